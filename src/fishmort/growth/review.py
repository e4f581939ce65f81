"""Sets a user's fit against the fish and against other fits, to decide what the user must be told first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishmort.concerns import Concern
from fishmort.errors import InputError
from fishmort.growth.agreement import (
    MOST_MISPLACED,
    TOLERATED_GAP,
    AgedCells,
    against_lengths,
    misplaced_rings,
)
from fishmort.growth.cautions import FAR_BEYOND
from fishmort.growth.model.bertalanffy import LeastSquaresCurve, least_squares
from fishmort.growth.model.estimate import GrowthEstimate, estimate
from fishmort.growth.model.likelihood import K, proportions
from fishmort.growth.model.method import GrowthMethod
from fishmort.growth.model.tally import Tally, coarser
from fishmort.growth.result import MISSES_FISH
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import AT_BOUND, CONVERGED, FAILED

SEASON = 0.25  # years by which the spawning date is moved each way
NO_ASYMPTOTE = 2  # times the largest fish: an L_inf beyond this only says that the curve is nearly straight
STILL_GROWING = (
    "Growth has not begun to slow in these fish, so they show no asymptote, and no von Bertalanffy "
    "curve can be recommended. Use their mean lengths at age, which --out writes, or add older fish."
)


@dataclass(frozen=True)
class CheckedFit:
    """A fit, with how far it lies from the fish's lengths and from their rings."""

    fit: GrowthEstimate
    lengths: pd.DataFrame  # from `against_lengths`
    misplaced: float  # from `misplaced_rings`

    @classmethod
    def of(cls, fit: GrowthEstimate, tally: Tally, fish: AgedCells) -> "CheckedFit":
        key = proportions(fit.scheme.numbers(fit.values))
        lengths = against_lengths(fish, fit.curve, fit.covariance)
        return cls(fit, lengths, misplaced_rings(tally, key, fit.method.seasons))

    @property
    def misses(self) -> bool:
        return bool(self.lengths.unexplained.any())

    @property
    def rings_misfit(self) -> bool:
        return self.misplaced > MOST_MISPLACED


def _follows(lengths: pd.DataFrame) -> bool:
    return bool((lengths.gap.abs() <= TOLERATED_GAP).all())


def _gap(lengths: pd.DataFrame) -> str:
    """The end of a sentence that describes the age group furthest from the curve."""
    group = lengths.loc[lengths.gap.abs().idxmax()]
    rings = " to ".join(dict.fromkeys([f"{group.least_rings}", f"{group.most_rings}"]))
    return (
        f"those with a ring count of {rings} average {group.mean_length:.4g}, and it gives "
        f"{group.curve:.4g}, {abs(group.gap):.0%} {'more' if group.gap > 0 else 'less'}"
    )


def _values(curve: Floats) -> str:
    return f"L_inf {curve[1]:.4g}, k {curve[0]:.3g} and t0 {curve[2]:.3g}"


@dataclass(frozen=True)
class Review:
    """The fit that the user asked for, beside the ordinary least-squares curve.

    `with_t0` is the fit that was tried because the requested one missed the fish.
    """

    requested: CheckedFit
    with_t0: CheckedFit | None
    ordinary: LeastSquaresCurve
    ordinary_lengths: pd.DataFrame
    largest: float  # the length of the largest fish

    def _has_asymptote(self, curve: Floats, se_of_k: float) -> bool:
        """Whether L_inf is near the fish, or at least not far off with a k that is clearly above zero."""
        k, L_inf, _ = curve
        near = L_inf <= FAR_BEYOND * self.ordinary_lengths.mean_length.max() or L_inf <= self.largest
        return bool(near or (L_inf <= NO_ASYMPTOTE * self.largest and k > 2 * se_of_k))

    @property
    def levels_off(self) -> bool:
        """Whether the fish's lengths show an asymptote, by the least-squares curve."""
        return self._has_asymptote(self.ordinary.estimate, self.ordinary.se[K])

    @property
    def mended(self) -> bool:
        """Whether estimating t0 gives a sound fit with an asymptote, which follows the lengths and ages."""
        if (tried := self.with_t0) is None or not self.levels_off:
            return False
        sound = tried.fit.status in (CONVERGED, AT_BOUND) and self._has_asymptote(
            tried.fit.curve, tried.fit.se[K]
        )
        return sound and _follows(tried.lengths) and not tried.rings_misfit

    def _instead(self) -> str:
        """A sentence on what to use in place of a fit that misses the fish."""
        if not self.levels_off:
            return STILL_GROWING
        if self.with_t0 and self.mended:
            return (
                "An offset in age mends that: use --estimate-t0, which gives "
                f"{_values(self.with_t0.fit.curve)}."
            )
        tried = "An offset in age (--estimate-t0) does not mend that. " if self.with_t0 else ""
        groups, curve = self.ordinary_lengths, self.ordinary.estimate
        if self.ordinary.status == FAILED or groups.fish[groups.unexplained].sum() > groups.fish.sum() / 10:
            return f"{tried}Least squares fails too, so use the fish's own mean lengths at age."
        safe = self.ordinary.status == CONVERGED and not groups.unexplained.any()
        within = (
            "" if safe and curve[1] < FAR_BEYOND * groups.mean_length.max() else ", at the well-sampled ages"
        )
        return f"{tried}Use the least-squares curve instead{within}: {_values(curve)}."

    def lead(self) -> list[Concern]:
        """The warning that must be read before any estimate. Empty if the fit agrees with the fish."""
        requested, sentences = self.requested, []
        if requested.misses:
            sentences.append(
                f"The curve misses the fish: {_gap(requested.lengths[requested.lengths.unexplained])}."
            )
        if requested.rings_misfit:
            sentences.append(
                f"The fit misses the rings: {requested.misplaced:.0%} of the fish have a count that it "
                "cannot explain at their length. Check --ring-date, --spawning-date and the dates of capture."
            )
        return [Concern(MISSES_FISH, " ".join([*sentences, self._instead()]))] if sentences else []

    def doubts(self) -> Iterator[Concern]:
        if not self.levels_off and not self.lead():
            yield Concern("no_asymptote", STILL_GROWING)
        if not self.requested.misses and not _follows(self.requested.lengths):
            advice = (
                " If they were aged at random, prefer the least-squares curve." if self.levels_off else ""
            )
            yield Concern(
                "far_from_fish",
                f"The curve is some way from the fish: {_gap(self.requested.lengths)}. Chance, or choosing "
                f"fish by length, could explain that.{advice}",
            )


def _with_t0(tally: Tally, fish: AgedCells, method: GrowthMethod) -> CheckedFit | None:
    try:
        return CheckedFit.of(estimate(tally, method.with_t0()), tally, fish)
    except InputError:  # the reference scheme has no t0
        return None


def review(tally: Tally, fish: AgedCells, fit: GrowthEstimate, method: GrowthMethod) -> Review:
    """Check a fit against the fish, and try an offset in age if it misses. `method` is the user's own."""
    requested = CheckedFit.of(fit, tally, fish)
    wrong = requested.misses or requested.rings_misfit
    tried = _with_t0(tally, fish, method) if wrong and not method.has_t0 else None
    ordinary = least_squares(fish.age, fish.length, fish.count, fish.weight)
    lengths = against_lengths(fish, ordinary.estimate, np.zeros((1, 1)))
    return Review(requested, tried, ordinary, lengths, float(fish.length.max()))


def k_by_spawning_date(tally: Tally, method: GrowthMethod) -> dict[float, float]:
    """The estimate of k with spawning a season earlier and a season later, where that fit succeeds."""
    quick, found = coarser(tally) if method.scheme == "exact" else tally, {}
    for shift in -SEASON, SEASON:
        date = round((method.seasons.spawning_date + shift) % 1, 6)
        try:
            fit = estimate(quick, replace(method, seasons=replace(method.seasons, spawning_date=date)))
        except InputError:  # a fixed t0 that some fish would then be younger than
            continue
        if fit.status != FAILED:
            found[date] = float(fit.values[K])
    return found

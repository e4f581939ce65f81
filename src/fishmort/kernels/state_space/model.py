"""The state-space model of one fishery: its data, its Normal terms and its bounds.

    log_F[y]                  ~ Normal(log q + log effort[y] - its expected error + creep * t, sd_F)
    log_F[y] - log_F[y - 1]   ~ Normal(0, sd_F)       instead, for a fleet with no effort
    shift[y] - shift[y - 1]   ~ Normal(0, sd_drift)   and 0 in the middle year
    log recruits[y]           ~ Normal(mean, sd_recruits)
    log catch[y]              ~ Normal(log predicted, sd_catch)

t is the year less the middle year. The departures of log_F from effort, and of recruitment from its mean,
persist in part from one year to the next. Effort, catch and weights are divided by their typical values, so
no result depends on their units.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishmort.fishing.ageing import ageing_matrix
from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.effort import expected_error
from fishmort.kernels.state_space.guesses import selectivity_guess
from fishmort.kernels.state_space.layout import UnknownsLayout
from fishmort.kernels.state_space.likelihood import KernelData
from fishmort.kernels.state_space.penalised import Terms
from fishmort.numerics.arrays import Flags, Floats, Ints

# Two assumptions, as the sd of a Normal about 0. They are what makes the interval honest about them.
CREEP_SD, DOME_SD = 0.02, 0.1
EFFORT_SHARE = (0.5, 0.3)  # the mean and sd of the part of sd_F^2 that is error in effort
PERSISTENCE = (0.35, 0.3)  # the same, of each persistence
# Weak priors, as a mean and an sd, which only keep the information from being singular.
WEAK_M, WEAK_LOG_F, WEAK_DECLINE = (0.3, 2.0), (math.log(0.5), 10.0), (-0.5, 3.0)
WEAK_A50_SD, WEAK_LOG_SLOPE_SD = 5.0, 2.0

M_RANGE, F_RANGE, SLOPE_RANGE = (0.001, 3.0), (1e-3, 30.0), (0.05, 20.0)
NO_VARIANCE = 1e-8  # stands for 0
LEVEL_SD = 0.01  # the sd that ties a fleet with no effort to its level
TERM_WIDTH = 4  # the most unknowns in one term


@dataclass(frozen=True)
class Observed:
    """The data that the state-space model is fitted to.

    `counts[fleet, year, age]`, and `effort` and `catch` by `[fleet, year]`. NaN is not known.

    A fleet has effort in every year or in none. It did not fish where its effort is 0, or, if it has none,
    where its catch is. With `weights[year, age]` the catch is in their unit, and otherwise in numbers.
    """

    counts: Floats
    effort: Floats
    catch: Floats
    ages: Ints
    weights: Floats | None = None
    plus_group: bool = False
    ageing_cv: float = 0.0

    @property
    def has_effort(self) -> Flags:
        return np.asarray(~np.isnan(self.effort[:, 0]))

    @property
    def fished(self) -> Flags:
        return np.asarray(np.where(self.has_effort[:, None], self.effort, self.catch) != 0)


@dataclass(frozen=True)
class Bounds:
    """The bounds of x (`lower`, `upper`) and of the errors (`least`, `most`). Equal bounds hold a value."""

    lower: Floats
    upper: Floats
    least: Floats
    most: Floats

    def copy(self) -> "Bounds":
        return Bounds(self.lower.copy(), self.upper.copy(), self.least.copy(), self.most.copy())


def usual_bounds(observed: Observed) -> Bounds:
    """The bounds that apply when the user has held or limited nothing."""
    layout = UnknownsLayout(*observed.counts.shape)
    ends = np.tile([-np.inf, np.inf], (layout.size, 1))
    ends[at.M] = M_RANGE
    landed = np.nansum(observed.catch, axis=1)
    share = np.where(landed > 0, landed / landed.sum(), F_RANGE[0])  # a small fleet has a small F
    ends[layout.own[:, at.LOG_Q]] = np.log([[F_RANGE[0] * own, F_RANGE[1]] for own in share])
    ends[layout.own[:, at.A50]] = -5, layout.ages + 5
    ends[layout.own[:, at.LOG_SLOPE]] = np.log(SLOPE_RANGE)
    ends[layout.own[~observed.has_effort][:, [at.CREEP, at.EFFORT_SHARE]]] = 0
    ends[layout.log_F[~observed.fished]] = 0
    ends[layout.shifts[:, layout.years // 2]] = 0
    errors = np.zeros((3, layout.kinds, 2))
    variance, persistence, shared = errors
    shared[:] = 0, np.inf
    variance[:], variance[layout.errors[:, at.SAMPLES]], variance[at.PRIORS] = (
        (NO_VARIANCE, 9),
        (1, np.inf),
        1,
    )
    persistence[[*layout.errors[observed.has_effort, at.LOG_F], at.RECRUITS]] = 0, 0.9
    return Bounds(ends[:, 0].copy(), ends[:, 1].copy(), errors[..., 0].copy(), errors[..., 1].copy())


def _rows(kind: int, target: Any, *parts: tuple[Any, Any]) -> Floats:
    """Make Normal terms, a row each: kind, target, places and factors. Each part is places and factors."""
    rows = np.zeros((np.size(parts[0][0]), 2 + 2 * TERM_WIDTH))
    rows[:, 0], rows[:, 1] = kind, target
    for n, (places, factors) in enumerate(parts):
        rows[:, 2 + n], rows[:, 2 + TERM_WIDTH + n] = places, factors
    return rows


def _typical(values: Floats) -> float:
    return float(np.exp(np.log(values[values > 0]).mean()))


class StateSpaceModel:
    """One fishery's data, scaled to their typical values, with the model's Normal terms and bounds."""

    def __init__(self, observed: Observed, bounds: Bounds | None = None) -> None:
        self.observed, self.bounds = observed, bounds or usual_bounds(observed)
        self.layout = layout = UnknownsLayout(*observed.counts.shape)
        self.held = self.bounds.lower == self.bounds.upper
        self.unknowns = int((~self.held).sum())
        fished, counts = observed.fished, np.array(observed.counts, dtype=np.float64, order="C")
        counts[~(np.nansum(counts, axis=2) > 0)] = np.nan
        weights = np.ones(counts.shape[1:]) if observed.weights is None else observed.weights
        self.catch_unit = _typical(observed.catch)
        self.fish_unit = self.catch_unit / _typical(weights)  # the number of fish that a cohort of 1 has
        # A sampled year's catch is that of the ages which its sample could show.
        within = ~np.isnan(counts) | np.isnan(counts).all(axis=2, keepdims=True)
        exact = observed.ageing_cv == 0
        self.data = KernelData(
            counts,
            np.ascontiguousarray(within * weights / _typical(weights)),
            np.ascontiguousarray(fished),
            np.empty((0, 0)) if exact else ageing_matrix(observed.ages, observed.ageing_cv).T.copy(),
            bool(observed.plus_group),
            layout.own,
            layout.cohorts,
            layout.log_F,
            layout.shifts,
        )
        self.effort_unit = typical_effort(observed)
        self.time = np.arange(layout.years) - (layout.years - 1) / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            self.log_effort = np.where(
                observed.effort > 0, np.log(observed.effort / self.effort_unit[:, None]), 0
            )
            log_catch = np.where(
                fished & (observed.catch > 0), np.log(observed.catch / self.catch_unit), np.nan
            )
        self.guesses = np.array([selectivity_guess(own) for own in counts])

        self._most_error = np.zeros(layout.kinds)
        rows = np.vstack([*self._fleets(), *self._stock()])
        self._terms = Terms(
            rows[:, 2 : 2 + TERM_WIDTH].astype(np.int64),
            rows[:, 2 + TERM_WIDTH :].copy(),
            rows[:, 1].copy(),
            rows[:, 0].astype(np.int64) % layout.kinds,
            np.ascontiguousarray(log_catch),
            self.held,
        )
        # The residuals behind each variance but the samples'.
        self.residuals = np.bincount(self._terms.kind, minlength=layout.kinds)
        self.residuals[layout.errors[:, at.CATCH]] = (~np.isnan(log_catch)).sum(axis=1)

    def terms(self, errors: Floats) -> Terms:
        """The Normal terms at these errors. The last factor, effort's expected error, grows with sd_F."""
        factors = self._terms.factors.copy()
        factors[:, -1] *= np.minimum(errors[at.SHARED], self._most_error)[self._terms.kind]
        return self._terms._replace(factors=factors)

    def log_F_residuals(self, x: Floats, errors: Floats) -> Floats:
        """log_F less its mean given effort, `[fleet, year]`, or 0 for a fleet with no effort."""
        terms, found = self.terms(errors), np.zeros(self.log_effort.shape)
        residuals = (terms.factors * x[terms.places]).sum(axis=1) - terms.target
        for fleet in np.flatnonzero(self.observed.has_effort):
            found[fleet, self.data.fished[fleet]] = residuals[
                terms.kind == self.layout.errors[fleet, at.LOG_F]
            ]
        return found

    def _priors(self, places: Any, means: Any, sds: Any) -> Floats:
        """The terms of Normal priors on the unknowns at `places`. Holding a value removes its prior."""
        scale = (self.bounds.lower[places] < self.bounds.upper[places]) / np.asarray(sds)
        return _rows(at.PRIORS, scale * np.asarray(means), (places, scale))

    def _fleets(self) -> Iterator[Floats]:
        layout = self.layout
        for fleet, (own, errors) in enumerate(zip(layout.own, layout.errors, strict=True)):
            fished, shifts = self.data.fished[fleet], layout.shifts[fleet]
            log_F, time, effort = (
                layout.log_F[fleet, fished],
                self.time[fished],
                self.log_effort[fleet, fished],
            )
            if self.observed.has_effort[fleet]:
                surprise, self._most_error[errors[at.LOG_F]] = expected_error(time, effort)
                means = (own[at.LOG_Q], -1), (own[at.CREEP], -time), (own[at.EFFORT_SHARE], surprise)
                yield _rows(errors[at.LOG_F], effort, (log_F, 1), *means)
            else:
                step = np.diff(time) ** -0.5
                yield _rows(errors[at.LOG_F], 0, (log_F[1:], step), (log_F[:-1], -step))
                yield _rows(
                    at.PRIORS, 0, (log_F[time.size // 2], 1 / LEVEL_SD), (own[at.LOG_Q], -1 / LEVEL_SD)
                )
            yield _rows(errors[at.DRIFT], 0, (shifts[1:], 1), (shifts[:-1], -1))
            a50, log_slope = self.guesses[fleet]
            priors = WEAK_LOG_F, (0, CREEP_SD), EFFORT_SHARE, (a50, WEAK_A50_SD)
            yield self._priors(own, *zip(*priors, (log_slope, WEAK_LOG_SLOPE_SD), (0, DOME_SD), strict=True))

    def _stock(self) -> Iterator[Floats]:
        older, (decline, sd) = self.layout.cohorts[: self.layout.ages], WEAK_DECLINE
        yield _rows(at.RECRUITS, 0, (self.layout.recruits, 1), (at.MEAN_RECRUITS, -1))
        yield _rows(at.PRIORS, decline / sd, (older[:-1], 1 / sd), (older[1:], -1 / sd))
        yield self._priors(at.M, *WEAK_M)


def typical_effort(observed: Observed) -> Floats:
    """Each fleet's geometric mean effort over the years that it fished, or 1 for a fleet with no effort."""
    return np.array(
        [
            _typical(own) if known else 1.0
            for own, known in zip(observed.effort, observed.has_effort, strict=True)
        ]
    )

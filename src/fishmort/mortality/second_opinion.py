"""A fit's M beside the second opinion, which is what is known of M from outside the data."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishmort.concerns import Concern
from fishmort.errors import InputError
from fishmort.mortality.life_history.formulas import Prior, longevity_prior
from fishmort.mortality.result import AnyFit, Fit, Interval
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import CUTOFF_95

POINTS = 4001


def stated_opinion(longevity: float | None, prior: str | Sequence[float] | None) -> Prior | None:
    """The second opinion that `--longevity` or `--prior` gives, if either was given."""
    if longevity is not None and prior is not None:
        raise InputError("Give --longevity or --prior, not both.")
    if prior is None:
        return None if longevity is None else longevity_prior(longevity)
    try:
        median, log_sd = map(float, prior.split(":") if isinstance(prior, str) else prior)
    except (TypeError, ValueError):
        raise InputError(f"--prior: {prior!r} must have the form MEDIAN:LOG_SD, such as 0.2:0.31.") from None
    if not (0.001 <= median <= 50 and 0.001 <= log_sd <= 10):
        raise InputError(
            f"--prior: the median must be from 0.001 to 50 a year and the log sd from 0.001 to 10, but they "
            f"are {median:g} and {log_sd:g}."
        )
    return Prior(median, log_sd)


def _rise(fit: Fit, M: Floats) -> Floats:
    """The profile's rise in nll at each M, scaled so that the interval, widened or not, ends at 1.92.

    Its signed square root is nearly straight, so that is interpolated, and continued past the last point.
    """
    points = fit.tables["profile"].replace(np.inf, np.nan).dropna().drop_duplicates("M")
    known, nll = points["M"].to_numpy(), points["nll"].to_numpy()
    scale = CUTOFF_95 / fit.cutoff / (fit.overdispersion if fit.widened else 1)
    root = np.sqrt(scale * (nll - nll.min())) * np.sign(known - known[nll.argmin()])
    steepness = root[-1] / max(known[-1] - known[nll.argmin()], 1e-9)
    return np.asarray((np.interp(M, known, root) + steepness * np.maximum(M - known[-1], 0)) ** 2)


def _curves(fit: Fit, prior: Prior) -> pd.DataFrame:
    """The rise in nll over a grid of M: from the data, from the second opinion, and the sum of the two."""
    shown, reach = fit.tables["profile"]["M"], math.exp(4 * min(prior.log_sd, 2))
    around = np.geomspace(prior.median / reach, prior.median * reach, POINTS // 4)
    M = np.unique([*np.linspace(shown.min(), max(shown.max(), min(around[-1], 3)), POINTS), *shown, *around])
    M = M[np.clip(M, max(shown.min(), 1e-6), fit.options.limits.bounds.get("M", (0, math.inf))[1]) == M]
    data, outside = _rise(fit, M), (np.log(M / prior.median) / prior.log_sd) ** 2 / 2
    return pd.DataFrame({"M": M, "data": data, "outside": outside, "combined": data + outside})


def interval_of(fit: Fit, source: str, cutoff: float) -> tuple[float, float]:
    """The least and the most M within this rise in the nll of the source: data, outside or combined."""
    prior = stated_opinion(fit.options.longevity, fit.options.prior)
    if prior and source == "outside":
        reach = math.exp(math.sqrt(2 * cutoff) * prior.log_sd)
        return prior.median / reach, prior.median * reach
    if prior and source == "combined":
        M, rise = _curves(fit, prior)[["M", "combined"]].to_numpy().T
    else:
        M = np.linspace(fit.M.lower, fit.M.upper, POINTS)
        rise = _rise(fit, M)
    within = M[rise <= rise.min() + cutoff]
    return float(within.min()), float(within.max())


def _with_prior(fit: AnyFit, prior: Prior) -> AnyFit:
    """Add the second opinion. It conflicts if a likelihood ratio rejects one M for both at the 5% level."""
    fit = replace(fit, outside=Interval(prior.median, prior.lower, prior.upper))
    if "profile" not in fit.tables:
        return replace(fit, conflict=fit.M_held and not prior.lower <= fit.M.estimate <= prior.upper)
    curves = _curves(fit, prior)
    least = float(curves["combined"].min())
    fit = replace(fit, conflict=least > CUTOFF_95)
    if not fit.options.traits.estimates_errors:  # an interval that is too narrow would only drown the prior
        return fit
    curves["combined"] -= least
    within = curves["M"][curves["combined"] <= CUTOFF_95]
    combined = Interval(
        float(curves["M"][curves["combined"].idxmin()]), float(within.min()), float(within.max())
    )
    shown = curves[curves[["data", "outside", "combined"]].min(axis=1) < 5 * CUTOFF_95]
    tables = fit.tables | {"opinions": shown.iloc[:: max(len(shown) // 400, 1)].reset_index(drop=True)}
    return replace(fit, combined=combined, tables=tables)


def _conflict(fit: Fit, outside: Interval) -> Concern:
    higher, traits = fit.M.estimate > outside.estimate, fit.options.traits
    causes = (
        f"{traits.raises_M} would all raise the data's value"
        if higher
        else f"{traits.lowers_M} would lower the data's value"
    )
    return Concern(
        "conflict",
        f"The data and the second opinion conflict: the data put M {'higher' if higher else 'lower'} than "
        f"{outside}. {causes}.",
        f"the data conflict with the second opinion of {outside.estimate:.3f}",
        "Or the second opinion may not suit this stock. Settle that before you use either.",
    )


def _too_high(fit: Fit) -> Concern | None:
    """A concern if M is too high for the oldest fish sampled, since the stock lives at least that long."""
    oldest, prior = fit.data.oldest, fit.ceiling
    if fit.status == "failed" or not (prior and fit.M.estimate > prior.upper):
        return None
    return Concern(
        "too_high_for_oldest",
        f"M = {fit.M.estimate:.3f} is too high for the oldest fish in the sample, aged {oldest}. A stock "
        f"with that longevity has an M near {prior.median:.3f}, and seldom above {prior.upper:.3f}; if it "
        "lives longer, M is lower still.",
        f"it is too high for a sample whose oldest fish are {oldest}",
    )


def with_second_opinion(fit: AnyFit, prior: Prior | None, longevity: float | None) -> AnyFit:
    """The fit with any second opinion, and with a concern if that or the oldest fish speaks against it."""
    fit = _with_prior(fit, prior) if prior else fit
    found = [_too_high(fit), _conflict(fit, fit.outside) if fit.conflict and fit.outside else None]
    notes = list(fit.notes)
    if longevity is not None and float(longevity) < fit.data.oldest:
        notes.append(
            f"--longevity {float(longevity):g} is below the oldest age in the sample, {fit.data.oldest}. "
            "It was used as given, since a large sample can hold such fish."
        )
    return replace(fit, concerns=[*fit.concerns, *filter(None, found)], notes=notes)

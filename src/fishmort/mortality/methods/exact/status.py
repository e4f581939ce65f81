"""The status of an exact fit, above all whether it tells M from F, and the warning for each status."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fishmort.concerns import Concern
from fishmort.mortality.cautions import FAILED, NO_FISHING, bound_warnings, likely_cause
from fishmort.mortality.methods.exact.estimate import ExactEstimate
from fishmort.mortality.methods.exact.profile import cutoff, without_fishing
from fishmort.numerics.optimiser import minimise


@dataclass(frozen=True)
class JudgedEstimate:
    """An estimate with its status."""

    fitted: ExactEstimate
    status: str
    unfished_nll: float  # of the best fit with no fishing mortality


def refitted(fitted: ExactEstimate, start: np.ndarray) -> ExactEstimate:
    """The better of the fit and another from `start`."""
    other = minimise(fitted.likelihood, start, fitted.lower, fitted.upper, fitted.max_step)
    return replace(fitted, optimum=other) if other.nll < fitted.nll else fitted


def judge(fitted: ExactEstimate) -> JudgedEstimate:
    """Give an estimate its status. M is not identified if a fit with no fishing is as good."""
    if not math.isfinite(fitted.nll):
        return JudgedEstimate(fitted, "failed", math.nan)
    unfished = without_fishing(fitted)
    if unfished and unfished.nll < fitted.nll - 1e-3:
        fitted = refitted(fitted, unfished.x)
    unfished_nll = unfished.nll if unfished else math.nan
    if fitted.inverse is None or unfished_nll <= fitted.nll + cutoff(fitted):
        status = "not_identified"
    elif not fitted.optimum.converged:
        status = "failed"
    else:
        status = "at_bound" if fitted.on_bound[: fitted.likelihood.rates.size].any() else "converged"
    return JudgedEstimate(fitted, status, unfished_nll)


def status_warnings(judged: JudgedEstimate) -> list[Concern]:
    """The warning for a fit that failed, is not identified or ended on a bound."""
    fitted, rates = judged.fitted, judged.fitted.likelihood.rates
    if judged.status == "failed":
        return [Concern("failed", FAILED, remedy="Try a simpler --selectivity, or --fix.")]
    cause = likely_cause(rates.samples.fishery, f"this selectivity ({fitted.name})")
    if judged.status == "not_identified":
        if judged.unfished_nll <= fitted.nll + cutoff(fitted):
            return [Concern("not_identified", f"{NO_FISHING} {cause}")]
        what = "M is" if fitted.estimated[0] else "The parameters are"
        why = "different values of the parameters fit these data equally well"
        return [Concern("not_identified", f"{what} not identified: {why}. {cause}")]
    values = rates.values(fitted.x)
    ends = [
        f"{rates.names[k]} ({'upper' if fitted.x[k] >= fitted.upper[k] else 'lower'}, {values[k]:.3g})"
        for k in np.flatnonzero(fitted.on_bound[: rates.size])
    ]
    return bound_warnings(ends, cause if fitted.on_bound[: rates.catchabilities.stop].any() else None)

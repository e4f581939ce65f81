"""Whether an estimate of M can be trusted, and how to say so."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishmort.analysis.estimate import Estimate
from fishmort.analysis.profile import cutoff, without_fishing
from fishmort.numerics.optimiser import minimise

OVERDISPERSED = 2.0
CLEARLY_BETTER = 10.0  # a difference in TIC
LITTLE_CONTRAST = 0.25  # a CV of effort


@dataclass(frozen=True)
class Judged:
    fitted: Estimate
    status: str
    unfished_nll: float  # of the best fit with no fishing mortality


def refitted(fitted: Estimate, start: np.ndarray) -> Estimate:
    """The better of the fit and another from `start`."""
    other = minimise(fitted.likelihood, start, fitted.lower, fitted.upper, fitted.max_step)
    return replace(fitted, optimum=other) if other.nll < fitted.nll else fitted


def judge(fitted: Estimate) -> Judged:
    if not math.isfinite(fitted.nll):
        return Judged(fitted, "failed", math.nan)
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
    return Judged(fitted, status, unfished_nll)


def _cause(fitted: Estimate) -> str:
    fishery = fitted.likelihood.rates.samples.fishery
    contrast = float((fishery.effort.std(axis=1) / fishery.effort.mean(axis=1)).max())
    if contrast < LITTLE_CONTRAST:
        return (
            f"The likely cause is too little contrast in effort: its CV is {contrast:.0%} "
            f"over {fishery.years.size} year{'s' * (fishery.years.size > 1)}."
        )
    return (
        f"Effort has contrast (CV {contrast:.0%}), so the likely cause is too few years, ages or fish for "
        f"this selectivity ({fitted.name}), or effort that does not track fishing mortality."
    )


def status_warnings(judged: Judged) -> list[str]:
    fitted, rates = judged.fitted, judged.fitted.likelihood.rates
    if judged.status == "failed":
        return [
            "The fit did not converge, so do not use its estimates. Try a simpler --selectivity, or --fix."
        ]
    warnings = []
    if judged.status == "not_identified":
        if judged.unfished_nll <= fitted.nll + cutoff(fitted):
            problem = (
                "M is not identified: these data cannot separate M from F. They are fitted as well with no "
                "fishing mortality at all, so the estimate may be total mortality, and has no interval."
            )
        else:
            what = "M is" if fitted.estimated[0] else "The parameters are"
            problem = (
                f"{what} not identified: different values of the parameters fit these data equally well."
            )
        warnings.append(f"{problem} {_cause(fitted)}")
    values = rates.values(fitted.x)
    ends = [
        f"{rates.names[k]} ({'upper' if fitted.x[k] >= fitted.upper[k] else 'lower'}, {values[k]:.3g})"
        for k in np.flatnonzero(fitted.on_bound[: rates.size])
    ]
    if ends and judged.status == "at_bound":
        if fitted.on_bound[: rates.catchabilities.stop].any():
            advice = f"That is a limit, not an estimate. {_cause(fitted)}"
        else:
            advice = "The data ask for a selectivity outside this form, or have no fish of that age."
        more = f" and {len(ends) - 6} more" if len(ends) > 6 else ""
        warnings.append(f"Ended on a bound: {', '.join(ends[:6])}{more}. {advice}")
    return warnings


def overdispersion_warnings(overdispersion: float, widened: tuple[float, float] | None) -> list[str]:
    if not overdispersion > OVERDISPERSED:
        return []
    interval = (
        f" Allowing for it, the interval for M is {widened[0]:.3f} to {widened[1]:.3f}." if widened else ""
    )
    return [
        f"Overdispersion is {overdispersion:.1f}: the samples scatter more than independent fish would, as "
        f"with clustered sampling or a wrong model, so the standard errors are too small.{interval}"
    ]


def choice_warnings(ranked: pd.DataFrame, lower: float, upper: float) -> list[str]:
    """Only the best age of flat-from competes: the others are a search, not another view of the gear."""
    rivals = ranked[ranked["status"] != "failed"]
    rivals = rivals[~rivals["selectivity"].str.partition(":")[0].duplicated()] if len(rivals) else rivals
    if not rivals["M"].max() - rivals["M"].min() > upper - lower:
        return []
    low, high = rivals.loc[rivals["M"].idxmin()], rivals.loc[rivals["M"].idxmax()]
    return [
        f"The choice of selectivity moves M by more than its interval ({lower:.3f} to {upper:.3f}): from "
        f"{low['M']:.3f} with {low['selectivity']} (TIC +{low['delta_tic']:.1f}) to {high['M']:.3f} with "
        f"{high['selectivity']} (TIC +{high['delta_tic']:.1f}). Use what you know of the gear to choose."
    ]


def better_form_warnings(chosen: Estimate, best: Estimate, lower: float, upper: float) -> list[str]:
    if chosen.tic - best.tic < CLEARLY_BETTER or lower <= best.x[0] <= upper:
        return []
    return [
        f"The choice of selectivity moves M by more than its interval: {best.name} fits better, by "
        f"{chosen.tic - best.tic:.0f} in TIC, and gives M = {best.x[0]:.3f}. "
        "Compare them with --selectivity auto."
    ]

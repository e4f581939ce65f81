"""A user's fit by the state-space method."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishmort.concerns import Concern
from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.diagnostics import misses_by_age, patterns
from fishmort.kernels.state_space.model import CREEP_SD, DOME_SD, M_RANGE
from fishmort.kernels.state_space.profile import ProfiledFit, profiled
from fishmort.mortality import cautions
from fishmort.mortality.methods.state_space import parameters as naming
from fishmort.mortality.methods.state_space import tables as state_space_tables
from fishmort.mortality.methods.state_space.inputs import input_notes, state_space_model
from fishmort.mortality.methods.state_space.parameters import NamedParameter
from fishmort.mortality.options import FitOptions
from fishmort.mortality.result import FLAG_HINT, Fit, Misfit
from fishmort.mortality.tables import in_brief
from fishmort.numerics.status import CUTOFF_95, USABLE
from fishmort.readers.fishery import Fishery

SAME_AGES = 3.0  # of `misfit_ages`, which is about 0.6 when the model is true
STRAYING = 0.5  # an sd_F at which effort says little about F
BEYOND_PRIOR = 2.5  # prior sds of creep or dome
PRIORS = {"creep": (CREEP_SD, "a year"), "dome": (DOME_SD, "an age")}


@dataclass(frozen=True, kw_only=True, repr=False)
class StateSpaceFit(Fit):
    __doc__ = Fit.__doc__

    estimate: ProfiledFit


def _fitted(fishery: Fishery, options: FitOptions) -> tuple[list[NamedParameter], ProfiledFit]:
    built = state_space_model(fishery, options)
    return naming.named_parameters(fishery, built.observed), profiled(built)


def _ends(named: list[NamedParameter], found: ProfiledFit) -> dict[str, str]:
    """The names of the parameters that ended on a bound, each with "lower" or "upper"."""
    sides = {each.name: naming.on_bound(each, found.best.solution, found.model.bounds) for each in named}
    return {name: side for name, side in sides.items() if side}


def _status(named: list[NamedParameter], found: ProfiledFit) -> str:
    if not found.best.solution.converged:
        return "failed"
    if found.fits_without_fishing:
        return "not_identified"
    return "at_bound" if _ends(named, found) else "converged"


def _parameters(named: list[NamedParameter], found: ProfiledFit, status: str) -> pd.DataFrame:
    parameters = naming.table(named, found.best.solution, found.model.bounds)
    parameters.loc["M", ["lower", "upper"]] = found.lower, found.upper
    if status not in USABLE:
        parameters.loc[:, parameters.columns != "estimate"] = np.nan
    return parameters


def refit(fishery: Fishery, options: FitOptions) -> dict[str, Any]:
    """M, q and the status, as one row."""
    named, found = _fitted(fishery, options)
    status, shown = _status(named, found), [each.name for each in named if each.parameter.name in ("M", "q")]
    return in_brief(_parameters(named, found, status), shown, status)


def _warnings(
    fishery: Fishery, named: list[NamedParameter], found: ProfiledFit, parameters: pd.DataFrame
) -> list[Concern]:
    status, bounds = _status(named, found), found.model.bounds
    if status == "failed":
        return [Concern("failed", cautions.FAILED, remedy="Try --fix dome=0, or --catch-cv.")]
    cause = cautions.likely_cause(fishery, "errors of this size")
    if status == "not_identified":
        ceiling = f"They show only that M is below {found.upper:.3f}."
        return [Concern("not_identified", f"{cautions.NO_FISHING} {ceiling} {cause}")]
    ends = _ends(named, found)
    sides = [f"{name} ({side}, {parameters.at[name, 'estimate']:.3g})" for name, side in ends.items()]
    rates = any(each.name in ends for each in named if each.parameter.name in ("M", "q", "F"))
    warnings = cautions.bound_warnings(sides, cause if rates else None)
    warnings += cautions.open_interval_warnings(parameters.loc["M"], bounds.lower[at.M], bounds.upper[at.M])
    if found.has_gap:
        warning = (
            "The profile of M has more than one dip: quite different values fit about as well, and the "
            "interval spans them."
        )
        warnings.append(Concern("several_dips", warning))
    return warnings


def _doubts(named: list[NamedParameter], found: ProfiledFit, parameters: pd.DataFrame) -> list[Concern]:
    """The doubts about an estimate whose data strain even this model."""
    if not found.model.observed.has_effort.any():
        return [
            Concern("no_effort", doubt="no fleet has effort, so M rests on F and recruitment changing slowly")
        ]
    doubts, has_effort = [], found.model.observed.has_effort
    strays = [each for each in named if each.parameter.name == "sd_F"]
    if all(parameters.at[each.name, "estimate"] > STRAYING for each in np.array(strays)[has_effort]):
        least = min(parameters.at[each.name, "estimate"] for each in np.array(strays)[has_effort])
        doubts.append(Concern("F_strays", doubt=f"F strays far from effort (sd_F is {least:.2f})"))
    if found.lower <= M_RANGE[0] < found.best.M:
        doubts.append(Concern("M_may_be_zero", doubt="the data do not rule out an M of zero"))
    for each in named:
        value = parameters.at[each.name, "estimate"]
        estimated = each.parameter.name in PRIORS and not found.model.held[each.place]
        if estimated and abs(value) > BEYOND_PRIOR * PRIORS[each.parameter.name][0]:
            doubt = f"{each.name} ({value:.2g}) is far beyond what its prior allows"
            doubts.append(Concern("beyond_prior", doubt=doubt))
    return doubts


def _misfit(fishery: Fishery, found: ProfiledFit, M: pd.Series) -> Misfit | None:
    """The misfit, if the fit misses the same ages in every year. Overdispersion is part of this model."""
    fitted = found.model, found.best.solution
    if not (found.best.solution.converged and (excess := patterns(*fitted)["misfit_ages"]) > SAME_AGES):
        return None
    misses = misses_by_age(*fitted)
    fleet, age = np.unravel_index(np.nanargmax(np.abs(misses)), misses.shape)
    piled = age == fishery.ages.size - 1 and misses[fleet, age] > 0 and not fishery.plus_group
    remedy = (
        "add --plus-group if the last age takes in older fish"
        if piled
        else "check those ages, or narrow --ages"
    )
    reason = f"it misses the same ages year after year, age {fishery.ages[age]} most of all"
    return Misfit([reason], cautions.widened(M, excess), remedy)


def _premises(named: list[NamedParameter], found: ProfiledFit, options: FitOptions) -> dict[str, str]:
    free = {
        each.parameter.name
        for each in named
        if each.parameter.name in PRIORS and not found.model.held[each.place]
    }
    priors = [f"{name} is Normal(0, {sd:g}) {unit}" for name, (sd, unit) in PRIORS.items() if name in free]
    ages = (
        f"are read with a CV of {options.ageing_cv:g}" if options.ageing_cv else "are exact (see --ageing-cv)"
    )
    stated = {"model": f"Assumed: M is the same at all ages and in all years, and ages {ages}."}
    if priors:
        stated["priors"] = f"Priors: {', and '.join(priors)}. The interval allows for that much."
        stated[FLAG_HINT] = "--fix removes a prior."
    return stated


def _tables(fishery: Fishery, found: ProfiledFit, status: str) -> dict[str, pd.DataFrame]:
    fitted = fishery, found.model, found.best.solution
    tables = {"fit": state_space_tables.fit_to_data(fishery, found.best.solution)}
    tables["selectivity"] = state_space_tables.selectivity(*fitted)
    if found.points:
        tables["profile"] = pd.DataFrame(
            [(point.M, point.nll) for point in found.points], columns=["M", "nll"]
        )
    if status in USABLE:
        tables["fishing_mortality"] = state_space_tables.fishing_mortality(*fitted)
        tables["fishing"] = state_space_tables.fishing(*fitted)
        tables["recruitment"] = state_space_tables.recruitment(*fitted)
    return tables


def fit(fishery: Fishery, options: FitOptions) -> StateSpaceFit:
    """Fit from several starts, and profile M with the errors estimated anew at each value."""
    named, found = _fitted(fishery, options)
    status, bounds = _status(named, found), found.model.bounds
    parameters = _parameters(named, found, status)
    estimated = sum(bool(np.less(*(ends[each.place] for ends in each.ends(bounds)))) for each in named) + 1
    nll = found.best.nll if math.isfinite(found.best.nll) else math.nan
    with np.errstate(all="ignore"):  # a failed fit may hold anything
        tables = _tables(fishery, found, status)
    samples = found.model.layout.errors[:, at.SAMPLES]
    misfit = _misfit(fishery, found, parameters.loc["M"])
    concerns = _warnings(fishery, named, found, parameters)
    concerns += _doubts(named, found, parameters) if status in USABLE and found.points else []
    if misfit:
        warning = f"The model does not fit: {misfit.reasons[0]}."
        concerns.insert(0, Concern("misfit", warning, remedy=f"To mend it, {misfit.remedy}."))
    return StateSpaceFit(
        status=status,
        nll=nll,
        aic=2 * nll + 2 * estimated,
        tic=2 * nll + 2 * estimated,
        parameters=parameters,
        concerns=concerns,
        tables=tables,
        method=options.method,
        selectivity="logistic, with a dome and drift",
        weighted=False,
        overdispersion=float(found.best.solution.errors[at.VARIANCE, samples].max()),
        misfit=misfit,
        widened=None,
        cutoff=CUTOFF_95,
        notes=input_notes(fishery, options),
        M_held=bool(found.model.held[at.M]),
        M_on_bound="M" in _ends(named, found),
        premises=_premises(named, found, options),
        options=options,
        data=fishery,
        estimate=found,
    )

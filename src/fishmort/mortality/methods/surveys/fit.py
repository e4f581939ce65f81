"""A user's fit to catch and surveys at age."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fishmort.errors import year_ranges
from fishmort.flag_values import flag_of
from fishmort.kernels.surveys.fitting import full_fit
from fishmort.kernels.surveys.parameters import CREEP_SD, named_by
from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.kernels.surveys.resumed import refitted
from fishmort.mortality.fitting import retrospective
from fishmort.mortality.methods.surveys import doubts, inputs, structures, tables
from fishmort.mortality.methods.surveys.peels import USUAL_PEELS, peels
from fishmort.mortality.methods.surveys.refits import refit as refit
from fishmort.mortality.methods.surveys.refits import refits
from fishmort.mortality.methods.surveys.result import AssumedM, SurveyFit
from fishmort.mortality.options import FitOptions
from fishmort.mortality.result import FLAG_HINT
from fishmort.mortality.second_opinion import stated_opinion
from fishmort.numerics.status import CUTOFF_95, USABLE
from fishmort.readers.assessed.stock import AssessedStock

PATTERNS = {
    "assumed": "keeps the assumed pattern by age and year",
    "lorenzen": "falls with the stock weight, as Lorenzen found",
}
INEXACT = (
    "these data say so little about the plus group that the usual Laplace approximation breaks down, so "
    "Gauss and Newton's form of it was used. No data were cut, but the nll cannot be compared with another "
    "fit's."
)
NO_YEAR_EFFECTS = (
    "surveys_sam takes a fleet's errors in one year to be independent, so on real data its interval is "
    "usually too narrow. The method surveys allows for that."
)


def _premises(stock: AssessedStock, found: SurveyOptimum, options: FitOptions) -> dict[str, str]:
    adults = stock.ages[inputs.adult_ages(stock)]
    level = "M is the same at all ages and in all years"
    if inputs.has_pattern(stock):
        ages = inputs.age_range(adults[0], adults[-1])
        level = f"M is that of adults ({ages}), and {PATTERNS[options.m_shape]}"
    creep = [found.parameters[name] for name in named_by("creep", found.parameters)]
    trend = "catchability does not change over the years"
    if free := not all(each.held for each in creep):
        trend = f"a survey's catchability creeps by Normal(0, {CREEP_SD:g}) a year"
    elif any(each.estimate for each in creep):
        trend = "catchability creeps as --fix says"
    ties = "the oldest two ages share one F, and each survey's oldest two ages share one catchability"
    if options.method == structures.FREE:
        ties = "total mortality follows F. The oldest age's F is a fixed multiple of that of the age before"
    stated = {"model": f"Assumed: {level}. What ties it down is that {ties}. Also, {trend}."}
    if free:
        stated[FLAG_HINT] = "--fix creep=0 removes the creep."
    if not creep:
        stated["no_year_effects"] = NO_YEAR_EFFECTS
    return stated


def _notes(stock: AssessedStock, found: SurveyOptimum) -> list[str]:
    notes = [] if found.exact else [INEXACT]
    if lacking := [flag_of(name) for name in ("stock_weights", "maturity") if getattr(stock, name) is None]:
        notes.append(
            "spawning biomass, the reference points and the decision table are not shown, since they need "
            f"{' and '.join(lacking)}."
        )
    elif stock.catch_weights is None:
        notes.append(
            "the catch in weight is found from the stock weights, since there are no --catch-weights."
        )
    if stock.closed.any():
        notes.append(f"F is zero in {year_ranges(stock.years[stock.closed].tolist())}, as --closed says.")
    if (uncaught := stock.ages[~(stock.catch_at_age > 0).any(axis=0)]).size:
        notes.append(
            f"no fish were caught at age {', '.join(map(str, uncaught))}. Such an age has no F if it is "
            "younger than all that were caught, and otherwise the F of the age before it."
        )
    return notes


def _tables(stock: AssessedStock, options: FitOptions, found: SurveyOptimum) -> dict[str, pd.DataFrame]:
    assumed, made = inputs.assumed_adult_M(stock), {"fit": tables.fit_to_data(stock, found)}
    if found.status in USABLE:
        made["by_year"] = tables.by_year(stock, found, assumed)
        made["at_age"] = tables.at_age(stock, found, assumed)
        made["fishing_mortality"] = tables.fishing_mortality(stock, found)
    if found.profile:
        made["profile"] = pd.DataFrame([(at.M, at.nll) for at in found.profile], columns=["M", "nll"])
        made["pull"] = tables.pull(stock, found)
    if found.profile or found.status in USABLE:
        made["advice"] = tables.advice(stock, found, assumed, options.spr)
    compare = options.compare and found.status in USABLE and bool(found.profile)
    if compare and len(changed := refits(stock, options, found)):
        made["refits"] = changed
    count = options.retro or (min(USUAL_PEELS, inputs.most_peels(stock)) if options.compare else 0)
    if count and (options.retro or compare):
        from_whole = partial(refit, whole=stock, start=found)
        made["retrospective"] = retrospective(from_whole, stock, replace(options, retro=count))
    M = found.M if assumed is None or found.parameters["M"].held else assumed
    can_peel = count and (found.status in USABLE or (assumed and found.profile))
    if can_peel and len(peeled := peels(stock, inputs.survey_model(options), M, found, count)):
        made["peels"] = peeled
    return made


def _shape_gain(stock: AssessedStock, options: FitOptions, found: SurveyOptimum) -> float | None:
    """How much lower the nll is with the shape that was asked for than with the assumed one."""
    if stock.M_shape is None or found.status == "failed":
        return None
    as_assumed = inputs.survey_data(replace(stock, M_shape=None))
    _, other = refitted(found, as_assumed, inputs.survey_model(options))
    return other.point.nll - found.best.nll if other else math.nan


def fit(stock: AssessedStock, options: FitOptions) -> SurveyFit:
    """Fit from several starts, profile M out to the assumed M and the second opinion, and look for doubts."""
    assumed, opinion = inputs.assumed_adult_M(stock), stated_opinion(options.longevity, options.prior)
    through = ([assumed] if assumed else []) + (
        [opinion.lower, opinion.median, opinion.upper] if opinion else []
    )
    data, model = inputs.survey_data(stock), inputs.survey_model(options)
    found = full_fit(data, model, through=through)
    methods = {options.method: structures.structure(found, model, assumed)}
    if options.compare and not found.parameters["M"].held:
        methods |= structures.other_structures(data, model, assumed, through)
    with np.errstate(all="ignore"):  # a failed fit may hold anything
        made = _tables(stock, options, found)
    aic = 2 * found.best.nll + 2 * sum(not each.held for each in found.parameters.values())
    adults = stock.ages[inputs.adult_ages(stock)].tolist()
    assert stock.mean_F_ages
    result = SurveyFit(
        status=found.status,
        nll=found.best.nll,
        aic=aic,
        tic=aic,
        parameters=tables.parameters(found),
        tables=made | {"structures": structures.table(methods)},
        structures=methods,
        method=options.method,
        selectivity="a random walk in F at each age",
        weighted=False,
        overdispersion=math.nan,
        widened=None,
        cutoff=CUTOFF_95,
        notes=_notes(stock, found),
        M_held=found.parameters["M"].held,
        M_on_bound=found.parameters["M"].at_bound,
        premises=_premises(stock, found, options),
        m_shape_gain=_shape_gain(stock, options, found),
        options=options,
        data=stock,
        estimate=found,
        assumed=AssumedM(assumed, structures.contradicted(methods, options.method)) if assumed else None,
        adult_ages=(adults[0], adults[-1]),
        mean_F_ages=stock.mean_F_ages,
    )
    return replace(result, concerns=doubts.concerns(result))

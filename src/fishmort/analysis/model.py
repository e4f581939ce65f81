"""A model as the user states it, fitted to a fishery."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fishmort.analysis import derived, judgement
from fishmort.analysis.choice import Selectivity, candidates, fit_model
from fishmort.analysis.estimate import Estimate
from fishmort.analysis.inputs import until
from fishmort.analysis.judgement import Judged, judge, refitted
from fishmort.analysis.likelihoods import Likelihood, Multinomial, Survival
from fishmort.analysis.profile import Profile, cutoff, profile
from fishmort.analysis.rates import Limits, Rates
from fishmort.analysis.residuals import residuals
from fishmort.analysis.samples import Samples, arrange
from fishmort.errors import InputError, suggest
from fishmort.numerics.result import FitResult
from fishmort.readers.fishery import Fishery

METHODS = ("survival", "multinomial", "multinomial_catch")


@dataclass(frozen=True)
class Model:
    selectivity: Selectivity = "auto"
    blocks: Sequence[int] = ()
    widths: Sequence[float] = ()
    limits: Limits = field(default_factory=Limits)
    weighted: bool = True
    method: str = "survival"
    catch_cv: float = 0.05

    def samples(self, fishery: Fishery) -> Samples:
        if self.method not in METHODS:
            raise InputError(f"--method: {self.method} is unknown. {suggest(self.method, METHODS)}")
        if self.method != "survival" and fishery.single_cohort:
            raise InputError(
                f"--method {self.method} needs several cohorts. Use the survival method for one."
            )
        if self.method == "multinomial_catch" and fishery.catch is None:
            raise InputError("--method multinomial_catch needs the catch. Give --catch FILE.")
        if not 1e-3 <= self.catch_cv <= 10:
            raise InputError(f"--catch-cv: must be from 0.001 to 10, but is {self.catch_cv:g}. 5% is 0.05.")
        if fishery.ages.size < 2 or fishery.years.size < 2:
            raise InputError(
                "Following a cohort takes at least two years and two ages. For one sample, "
                "use fishmort catch-curve."
            )
        return arrange(fishery, self.blocks, self.widths, self.weighted and self.method == "survival")

    def likelihood(self, rates: Rates) -> Likelihood:
        if self.method == "survival":
            return Survival(rates)
        return Multinomial(rates, self.catch_cv if self.method == "multinomial_catch" else None)

    def ranked(self, fishery: Fishery) -> list[Judged]:
        """Each candidate selectivity's fit, the best by TIC first."""
        models = candidates(self.selectivity, self.samples(fishery), self.limits)
        judged = [judge(fit_model(rates, self.likelihood)) for rates in models]
        return sorted(judged, key=lambda each: (each.status == "failed", round(each.fitted.tic, 4)))


@dataclass(frozen=True, kw_only=True)
class Fit(FitResult):
    """`tables` has `parameters`, `fit` and `selectivity`, and where they apply `candidates`, `profile`,
    `fishing_mortality`, `recruitment` and `retrospective`."""

    method: str
    selectivity: str
    weighted: bool
    tic: float
    overdispersion: float
    widened: tuple[float, float] | None  # the interval for M, times the root of a large overdispersion
    cutoff: float  # the rise in nll at the ends of the interval
    notes: list[str]
    model: Model = field(repr=False)
    estimate: Estimate = field(repr=False)

    @property
    def recruitment(self) -> pd.DataFrame | None:
        return self.tables.get("recruitment")

    def summary(self) -> dict[str, Any]:
        own = {
            name: getattr(self, name)
            for name in ("method", "selectivity", "weighted", "tic", "overdispersion")
        }
        shown = [name for name in ("candidates", "recruitment", "retrospective") if name in self.tables]
        tables = {name: self.tables[name].to_dict("records") for name in shown}
        extra = {
            "parameters": self.parameters.to_dict("index"),
            "widened_interval": self.widened,
            "notes": self.notes,
        }
        return super().summary() | own | extra | tables


def _row(judged: Judged) -> dict[str, Any]:
    """M and each q, with no standard error unless it means something."""
    table = derived.parameters(judged.fitted)
    row: dict[str, Any] = {}
    rates = judged.fitted.likelihood.rates
    for name in rates.names[: rates.catchabilities.stop]:
        usable = judged.status in ("converged", "at_bound")
        row |= {name: table.at[name, "estimate"], f"{name}_se": table.at[name, "se"] if usable else math.nan}
    return row | {"status": judged.status}


def _candidates(ranked: list[Judged]) -> pd.DataFrame:
    return pd.DataFrame(
        {"selectivity": each.fitted.name, **_row(each), "parameters": int(each.fitted.estimated.sum())}
        | {"nll": each.fitted.nll, "aic": each.fitted.aic, "tic": each.fitted.tic}
        | {"delta_tic": each.fitted.tic - ranked[0].fitted.tic}
        for each in ranked
    )


def retrospective(fishery: Fishery, model: Model, dropped: int) -> pd.DataFrame:
    """The fit with 0, 1, ... `dropped` of the last years left out. Each is weighted anew."""
    years = fishery.years.size
    if not 0 <= dropped <= years - 2:
        raise InputError(f"--retro: must be from 0 to {years - 2}, to leave two of the {years} years.")
    rows = []
    for kept in range(years, years - dropped - 1, -1):
        shorter = until(fishery, kept)
        blocks = [year for year in model.blocks if year <= shorter.years[-1]]
        gone = [f"_from_{year}" for year in model.blocks if year not in blocks]
        limits = model.limits.without(tuple(gone))
        best = replace(model, blocks=blocks, limits=limits).ranked(shorter)[0]
        rows.append({"dropped": years - kept, "last_year": int(shorter.years[-1]), **_row(best)})
    return pd.DataFrame(rows)


def _profiled(judged: Judged) -> tuple[Judged, Profile | None]:
    if judged.status == "failed" or not judged.fitted.estimated[0]:
        return judged, None
    curve = profile(judged.fitted)
    if curve.best.nll < judged.fitted.nll - 1e-3:  # the first optimum was only local
        judged = judge(refitted(judged.fitted, curve.best.x))
        curve = profile(judged.fitted)
    return judged, curve


def _notes(samples: Samples, model: Model, recruits: bool) -> list[str]:
    fishery, notes = samples.fishery, []
    uses_catch = samples.weighted or model.method == "multinomial_catch"
    if fishery.single_cohort:
        return ["took every age to be fully selected; --ages leaves out those that are not."] * (
            model.selectivity == "auto"
        )
    if model.method == "survival" and not samples.weighted:
        notes.append(
            "the samples are not weighted by catch, which biases M unless each year's sample is in "
            "proportion "
            "to its catch."
        )
    if uses_catch and fishery.catch_in_numbers is None:
        mend = (
            "Give --weights FILE" if fishery.catch_unit else "Give --catch-unit, with --weights for kg or t,"
        )
        notes.append(
            "used the catch as given, as if it were in proportion to numbers. "
            f"{mend} to estimate recruitment."
        )
    elif fishery.catch_in_numbers is not None and not recruits:
        notes.append(
            "recruitment is not estimated, since it needs a fit that identifies F and knows the catch."
        )
    return notes


def fit_fishery(fishery: Fishery, model: Model, retro: int = 0, compare: bool = True) -> Fit:
    ranked = model.ranked(fishery)
    ranked[0], curve = _profiled(ranked[0])
    judged, fitted = ranked[0], ranked[0].fitted
    trusted = judged.status in ("converged", "at_bound")
    parameters, misfit = derived.parameters(fitted), residuals(fitted)
    tables = {"fit": derived.fit_to_data(fitted, misfit), "selectivity": derived.selectivity(fitted)}
    warnings, widened = judgement.status_warnings(judged), None
    if len(ranked) > 1:
        tables["candidates"] = _candidates(ranked)
    if curve:
        tables["profile"] = pd.DataFrame({"M": curve.M, "nll": curve.nll})

    if not trusted:
        parameters.loc[:, parameters.columns != "estimate"] = np.nan
    elif curve:
        M, ends = fitted.x[0], np.array([curve.lower, curve.upper])
        parameters.loc["M", ["lower", "upper"]] = ends
        if misfit.overdispersion > judgement.OVERDISPERSED:
            low, high = M + (ends - M) * math.sqrt(misfit.overdispersion)
            widened = (max(float(low), 0.0), float(high))
        if curve.lower <= fitted.lower[0] < M or M < fitted.upper[0] <= curve.upper:
            warnings.append(
                "The interval for M runs to a bound, so the data say little about M on that side."
            )
        if len(ranked) > 1:
            warnings += judgement.choice_warnings(tables["candidates"], curve.lower, curve.upper)
        elif compare and fitted.name != "given" and set(model.limits.names) <= {"M", "q"}:
            best = replace(model, selectivity="auto").ranked(fishery)[0].fitted
            warnings += judgement.better_form_warnings(fitted, best, curve.lower, curve.upper)
    warnings += judgement.overdispersion_warnings(misfit.overdispersion, widened)

    if trusted:
        tables["fishing_mortality"] = derived.fishing_mortality(fitted)
        if (catch := fishery.catch_in_numbers) is not None and model.method != "multinomial":
            tables["recruitment"] = derived.recruitment(fitted, catch)
    if retro:
        chosen = model if fitted.name == "given" else replace(model, selectivity=fitted.name)
        tables["retrospective"] = retrospective(fishery, chosen, retro)
    samples = fitted.likelihood.rates.samples
    return Fit(
        status=judged.status,
        nll=fitted.nll,
        aic=fitted.aic,
        tic=fitted.tic,
        parameters=parameters,
        warnings=warnings,
        tables={"parameters": parameters.rename_axis("parameter").reset_index(), **tables},
        method=model.method,
        selectivity=fitted.name,
        weighted=samples.weighted,
        overdispersion=misfit.overdispersion,
        widened=widened,
        cutoff=cutoff(fitted),
        notes=[*fishery.notes, *_notes(samples, model, "recruitment" in tables)],
        model=model,
        estimate=fitted,
    )

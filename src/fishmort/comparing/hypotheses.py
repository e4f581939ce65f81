"""Fits every hypothesis to the real stock, and tabulates what each means for M and for the advice."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.kernels.surveys.changes import ChangeFit, StoryFits, fit_stories
from fishmort.kernels.surveys.parameters import CATCH_CHANGED, KINDS, M_CHANGED, SURVEYS_CHANGED
from fishmort.kernels.surveys.results import StockAtM, solution
from fishmort.kernels.surveys.resumed import refitted
from fishmort.mortality.methods.surveys import inputs, tables
from fishmort.mortality.methods.surveys.doubts import AFTER_FAILURE
from fishmort.mortality.methods.surveys.peels import USUAL_PEELS, mohns_rho, peels
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.study.adapters.changes import years_to_try
from fishmort.study.models.changes import Changes
from fishmort.study.models.own_data.fitted_changes import FittedChanges
from fishmort.study.models.own_data.stored_data import as_array

STEADY, ASSUMED = "steady", "assumed"
SETTINGS = {M_CHANGED: "M_change", CATCH_CHANGED: "catch_change", SURVEYS_CHANGED: "survey_change"}
COLUMNS = [
    *("name", "tested", "nll", "aic", "delta_aic", "M_before", "M_after"),
    *("factor", "factor_lower", "factor_upper", "first_year", "middle_year", "last_year"),
    *("mohns_rho", "mohns_rho_mean_F", "mohns_rho_recruits", "F_over_F_spr", "catch_at_F_spr"),
]


@dataclass(frozen=True)
class Hypothesis:
    """One account of the stock as it was fitted: a story, which the simulations test, or a table of M.

    `data` are as they would be if the account were true: with its pattern of M, and any change undone.
    """

    name: str
    data: AssessedStock
    stock: StockAtM
    parameters: int
    changes: Changes | None  # None for a table of M
    se: float = math.nan  # of the log of a change's factor


def _as_story(fit: SurveyFit, found: ChangeFit, parameters: int) -> Hypothesis:
    stock, (story, first, last) = fit.data, found.change
    stated = {SETTINGS[story]: math.exp(found.size)}
    changes = Changes(**stated, change_from=stock.years[0] + first, change_to=stock.years[0] + last)
    changed = changes.factors(stock.years)
    undone = replace(
        stock,
        catch_at_age=stock.catch_at_age * changed.catch,
        surveys=tuple(replace(survey, values=survey.values / changed.surveys) for survey in stock.surveys),
        M_shape=inputs.survey_data(stock).pattern * changed.M,
    )
    return Hypothesis(story, undone, found.stock, parameters + 1, changes, found.se)


def _adult_M(stock: AssessedStock, M: Floats) -> Floats:
    """The mean M of adults in each year of catch."""
    return np.asarray(M[stock.years <= stock.last_catch_year][:, inputs.adult_ages(stock)].mean(axis=1))


def _as_table(fit: SurveyFit, name: str, M: Floats, parameters: int) -> Hypothesis | None:
    stock = replace(fit.data, M_shape=M)
    model = replace(
        inputs.survey_model(fit.options), fixed={"M": float(M[:, inputs.adult_ages(stock)].mean())}
    )
    objective, found = refitted(fit.estimate, inputs.survey_data(stock), model)
    return found and Hypothesis(name, stock, solution(objective, found.point), parameters - 1, None)


@dataclass(frozen=True)
class RealFits:
    """The real stock's fit with no change, its search for each change, and the tables of M to hold."""

    fit: SurveyFit
    search: StoryFits
    held: dict[str, Floats]

    @cached_property
    def hypotheses(self) -> list[Hypothesis]:
        """Those whose fits converged: the stories, and then the tables."""
        count = sum(not each.held for each in self.fit.estimate.parameters.values())
        stories = [_as_story(self.fit, found, count) for found in self.search.best().values()]
        given = (_as_table(self.fit, name, M, count) for name, M in self.held.items())
        return [
            Hypothesis(STEADY, self.fit.data, self.search.steady, count, Changes()),
            *stories,
            *filter(None, given),
        ]

    def _advice(self, each: Hypothesis) -> dict[str, float]:
        fit, count = self.fit, min(USUAL_PEELS, inputs.most_peels(each.data))
        level = float(each.stock.M_at_age[:, inputs.adult_ages(each.data)].mean())
        rho = mohns_rho(peels(each.data, inputs.survey_model(fit.options), level, fit.estimate, count))
        named = {f"mohns_rho_{name}".removesuffix("_spawning_biomass"): value for name, value in rho.items()}
        return named | tables.status(each.data, each.stock, fit.options.spr)

    def _row(self, each: Hypothesis) -> dict[str, Any]:
        at, changes = each.stock, each.changes
        row = {
            "name": each.name,
            "tested": changes is not None,
            "nll": at.nll,
            "aic": 2 * (at.nll + each.parameters),
        }
        if changes is None:
            before, after = _adult_M(each.data, at.M_at_age)[[0, -1]]
            return row | {"M_before": before, "M_after": after}
        row |= {"M_before": at.M, "M_after": at.M * changes.M_change, "factor": 1.0}
        if changes.change_from is None or changes.change_to is None:
            return row
        factor = getattr(changes, SETTINGS[each.name])
        ends = np.clip(math.log(factor) + Z_95 * each.se * np.array([-1, 1]), *KINDS["change"][1:3])
        row |= {"factor": factor, "factor_lower": math.exp(ends[0]), "factor_upper": math.exp(ends[1])}
        years = {"first_year": changes.change_from, "last_year": changes.change_to}
        return row | years | {"middle_year": (changes.change_from + changes.change_to) / 2}

    @cached_property
    @np.errstate(all="ignore")
    def table(self) -> pd.DataFrame:
        """A row for each hypothesis. One whose fit failed has only its name."""
        rows = {each.name: self._row(each) | self._advice(each) for each in self.hypotheses}
        names = [STEADY, *SETTINGS, *self.held]
        table = pd.DataFrame(
            [rows.get(name, {"name": name, "tested": name not in self.held}) for name in names]
        )
        return table.reindex(columns=COLUMNS).pipe(
            lambda rows: rows.assign(delta_aic=rows["aic"] - rows["aic"].min())
        )

    def _histories(self) -> Iterator[pd.DataFrame]:
        for each in self.hypotheses:
            history = tables.history(each.data, each.stock)
            changed = (each.changes or Changes()).factors(history["year"].to_numpy())
            own = {"catch_factor": changed.catch[:, 0], "survey_factor": changed.surveys[:, 0]}
            yield history.assign(name=each.name, M=_adult_M(each.data, each.stock.M_at_age), **own)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """The history of the stock under each hypothesis, with the M of adults and the two factors."""
        return pd.concat(self._histories()).set_index("name").reset_index()

    def _gain_row(self, fit: ChangeFit) -> dict[str, Any]:
        story, first, last = fit.change
        row = {"name": story, "middle_year": self.fit.data.years[0] + (first + last) / 2}
        return row | {
            "gain": self.search.gain(fit),
            "M_before": fit.stock.M,
            "factor": math.exp(fit.size),
            "log_se": fit.se,
        }

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Each story's gain in the nll, with its M and its factor, at each middle year that was tried."""
        columns = ["name", "middle_year", "gain", "M_before", "factor", "log_se"]
        return pd.DataFrame(list(map(self._gain_row, self.search.changes)), columns=columns)


def real_fits(settings: FittedChanges) -> RealFits:
    """The fits to the real stock of a comparison's study, which are made only once in a process."""
    return _real_fits(settings.model_dump_json(include={"stock", "stated_change", "hypotheses"}))


@lru_cache(maxsize=2)
def _real_fits(text: str) -> RealFits:
    settings = FittedChanges.model_validate_json(text)
    if (fit := settings.stored.fit()).status == "failed":
        raise InputError(
            f"{fit.data.source}: the fit with no change does not converge, so none can be compared. "
            f"{AFTER_FAILURE}"
        )
    held = {} if fit.data.assumed_M is None else {ASSUMED: fit.data.assumed_M}
    held |= {
        name: np.resize(as_array(rows), fit.data.catch_at_age.shape)
        for name, rows in settings.hypotheses.items()
    }
    model, data = inputs.survey_model(fit.options), settings.real
    return RealFits(fit, fit_stories(fit.estimate, data, model, years_to_try(settings, data)), held)

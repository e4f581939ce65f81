"""A user's own assessed stock, as the tested method fits it at a given M, with ways to stress or improve it.

The years, ages, gaps and zeros are the real ones, and recruitment and catchability are the fit's. So is F,
since a new random walk would give the stock contrast that it never had. Each replicate draws anew the noise
in survival, the year effects and the error of each value.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, model_validator

from fishmort.estimator import Batch
from fishmort.fishing.ageing import ageing_matrix
from fishmort.fishing.baranov import catch_at_age, numbers_from
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.study.contract import OperatingModel
from fishmort.study.models.changes import Changes, Factors
from fishmort.study.models.own_data.stored_data import OwnData
from fishmort.study.models.own_data.stored_stock import StoredStock
from fishmort.study.seeds import Streams

if TYPE_CHECKING:
    from fishmort.kernels.surveys.data import SurveyData
    from fishmort.kernels.surveys.fitted_stock import SurveyedStock
    from fishmort.kernels.surveys.parameters import SurveyModel
    from fishmort.kernels.surveys.results import SurveyOptimum

RECENT_YEARS = 3  # whose gaps and errors the extra years repeat


class FittedSurveys(Changes, OwnData):
    """The settings of an assessed stock's check: the stock, its true M, and each stress and improvement."""

    unreported_at_end: float = Field(0.0, ge=0, lt=1)
    fishery_dome: float = Field(0.0, ge=-1, le=10)
    creep_sd: float | None = Field(None, ge=0, le=0.5)  # to draw each creep anew, in place of the fitted one
    M_rise: float = Field(0.0, gt=-1, le=10)
    survey_error_multiple: float = Field(1.0, gt=0, le=100)
    extra_surveys: int = Field(0, ge=0, le=10)
    stock: StoredStock | None = None

    @model_validator(mode="after")
    def _has_a_stock(self) -> Self:
        if self.model_fields_set and not self.stock:
            raise ValueError("settings.stock is missing. fishmort check writes a study that has it.")
        return self

    @property
    def stored(self) -> StoredStock:
        return self._with_opinion(self.stock)

    @property
    def cells(self) -> int:
        fleets, years, ages = self.stored.shape
        return (fleets + self.extra_surveys) * (years + self.extra_years) * ages

    @property
    def real(self) -> "SurveyData":
        """The real data, as the kernel takes them."""
        return _real(self.stored.model_dump_json())

    def fitted(self) -> "SurveyedStock":
        """The stock that best fits the data at this M, and with any changes."""
        changes = Changes(**{name: getattr(self, name) for name in Changes.model_fields})
        return _stock(self.stored.model_dump_json(), changes, tuple(self.held.items()), self.M)

    @property
    def changed(self) -> Factors:
        """The factors of the changes in each simulated year. Extra years keep those of the last."""
        real = self.factors(self.stored.first_year + np.arange(self.real.seen.shape[1]))
        years = self._years_with(np.full(self.extra_years, len(self.real.catch_at_age) - 1))
        return Factors(*(each[years] for each in real))

    @property
    def main_survey(self) -> int:
        """The position among the surveys of the one with the most values, which the improvements build on."""
        return int(self.real.seen[1:].sum(axis=(1, 2)).argmax())

    @property
    def source_surveys(self) -> Ints:
        """The real survey that each simulated one copies."""
        return np.array([*range(len(self.stored.surveys)), *[self.main_survey] * self.extra_surveys])

    def _years_with(self, extra: Ints) -> Ints:
        caught, years = len(self.real.catch_at_age), self.real.seen.shape[1]
        return np.concatenate([np.arange(caught), extra, np.arange(caught, years)])

    @property
    def fished_as(self) -> Ints:
        """The real year whose F and M each simulated one has. Extra years retrace the last ones, backward."""
        caught = len(self.real.catch_at_age)
        return self._years_with(np.pad(np.arange(caught), (0, self.extra_years), "reflect")[caught:])

    @property
    def observed_as(self) -> Ints:
        """The real year whose gaps and errors each simulated one has."""
        caught = len(self.real.catch_at_age)
        return self._years_with(np.resize(np.arange(caught)[-RECENT_YEARS:], self.extra_years))

    def copies(self, sample: Batch) -> Iterator["SurveyData"]:
        real = self.real
        caught, pattern = len(real.catch_at_age) + self.extra_years, real.pattern[self.fished_as]
        closed = ~real.open_years[self.fished_as[:caught]]
        for catch, surveys, timing in zip(
            sample["catch_at_age"], sample["surveys"], sample["timing"], strict=True
        ):
            yield replace(
                real,
                catch_at_age=catch[:caught],
                surveys=surveys,
                timing=timing,
                M_pattern=pattern,
                closed=closed,
            )


@lru_cache(maxsize=4)
def _real(text: str) -> "SurveyData":
    from fishmort.mortality.methods.surveys.inputs import survey_data

    return survey_data(StoredStock.model_validate_json(text).as_read())


def _without(changes: Changes, text: str) -> "SurveyData":
    """The real data, with the changes moved into the pattern of M, and undone in the catch and surveys."""
    real = _real(text)
    if changes == Changes():
        return real
    changed = changes.factors(
        StoredStock.model_validate_json(text).first_year + np.arange(real.seen.shape[1])
    )
    return replace(
        real,
        catch_at_age=real.catch_at_age * changed.catch[: len(real.catch_at_age)],
        surveys=real.observed[1:] / changed.surveys,
        M_pattern=real.pattern * changed.M,
    )


@lru_cache(maxsize=64)
def _stock(text: str, changes: Changes, held: tuple[tuple[str, float], ...], M: float) -> "SurveyedStock":
    from fishmort.kernels.surveys.fitted_stock import stock_at

    return stock_at(_without(changes, text), *_best(text, changes, held), M)


@lru_cache(maxsize=4)
def _best(
    text: str, changes: Changes, held: tuple[tuple[str, float], ...]
) -> tuple["SurveyModel", "SurveyOptimum"]:
    from fishmort.kernels.surveys.fitting import best_fit
    from fishmort.mortality.methods.surveys.inputs import check_limits, survey_model

    stored = StoredStock.model_validate_json(text)
    check_limits(_real(text), options := stored.options_for(stored.tested, dict(held)))
    model = replace(survey_model(options), on_profile=False)
    return model, best_fit(_without(changes, text), model)


def _normal(streams: Streams, source: str, years: int, ages: int) -> Floats:
    """Standard normal numbers `[replicate, year, age]`. Extra years leave the earlier ones unchanged."""
    return streams.normal(source, years * ages).reshape(-1, years, ages)


def _M_by_year_and_age(s: FittedSurveys) -> Floats:
    """Natural mortality. The stresses change its pattern, but not its mean over the adults and the years."""
    from fishmort.mortality.methods.surveys.inputs import adult_ages

    stock, pattern = s.stored.as_read(), s.real.pattern[s.fished_as]
    stressed = (
        pattern * (stock.ages + 0.5) ** -s.M_decline * np.linspace(1, 1 + s.M_rise, len(pattern))[:, None]
    )
    adults = adult_ages(stock)
    return np.asarray(s.M * stressed * pattern[:, adults].mean() / stressed[:, adults].mean() * s.changed.M)


def _dome(rate: float, seen: Flags) -> Floats:
    """The factor `[age]` on a fleet's F or catchability, which falls from the middle of its ages on."""
    ages = np.flatnonzero(seen.any(axis=0))
    return np.asarray(np.exp(-rate * np.maximum(np.arange(seen.shape[1]) - np.median(ages), 0)))


def _indices(s: FittedSurveys, streams: Streams, numbers: Floats, Z: Floats) -> Floats:
    """What each survey would find with no error, as `[replicate, survey, year, age]`."""
    stock, real, indices = s.fitted(), s.real, []
    for survey in s.source_surveys:
        seen = real.seen[1 + survey]
        year = np.arange(len(Z)) - np.flatnonzero(seen.any(axis=1)).mean()
        creep = stock.creep[survey]
        if s.creep_sd is not None:
            creep = s.creep_sd * streams.normal(f"creep {survey}", 1)[:, :, None]
        q = stock.q[survey] * _dome(s.extra_dome, seen) * np.exp((creep + s.extra_creep) * year[:, None])
        indices.append(q * s.changed.surveys * numbers * np.exp(-real.timing[survey] * Z))
    return np.stack(indices, axis=1)


def simulate(s: FittedSurveys, streams: Streams, in_full: bool = False) -> Batch:
    """The true catch at age of each replicate, and its surveys before their errors."""
    stock, count = s.fitted(), len(streams)
    F, real_years = stock.F[s.fished_as] * _dome(s.fishery_dome, s.real.seen[0]), len(stock.N)
    Z = _M_by_year_and_age(s) + F + s.unseen_fishing * F.mean(axis=0)
    log_recruits = np.log(stock.N[:, 0])
    later = log_recruits.mean() + log_recruits.std() * streams.normal("recruits", len(F) - real_years)
    recruits = np.exp(np.hstack([np.tile(log_recruits, (count, 1)), later]))
    noise = np.exp(stock.sd_survival * _normal(streams, "survival", *F.shape))
    numbers = numbers_from(
        stock.N[0], recruits, np.broadcast_to(Z, noise.shape).copy(), s.stored.plus_group, noise
    )
    rates = {"F_at_age": F, "M_at_age": _M_by_year_and_age(s)}
    truth = {"numbers": numbers} | {name: np.broadcast_to(each, noise.shape) for name, each in rates.items()}
    return {
        **(truth if in_full else {}),
        "M_true": np.full(count, s.M),
        "catch_at_age": catch_at_age(numbers, F, Z),
        "surveys": _indices(s, streams, numbers, Z),
        "sd": np.tile(stock.sd, (count, 1, 1, 1)),
        "sd_year": np.tile(stock.sd_year, (count, 1)),
    }


def sample(
    population: Batch, s: FittedSurveys, streams: Streams, strategies: Sequence[str]
) -> dict[str, Batch]:
    """Draw `catch_at_age[year, age]` and `surveys[survey, year, age]`, with the real gaps and zeros."""
    real, (years, ages) = s.stored.as_read(), population["catch_at_age"].shape[1:]
    reported = population["catch_at_age"] * np.linspace(1, 1 - s.unreported_at_end, years)[:, None]
    reported /= s.changed.catch
    values = np.concatenate([reported[:, None], population["surveys"]], axis=1)
    values = values @ ageing_matrix(real.ages, s.extra_ageing_cv)
    for place, fleet in enumerate([0, *(1 + s.source_surveys)]):
        errors = population["sd"][:, fleet, s.observed_as] * _normal(streams, f"fleet {place}", years, ages)
        errors += population["sd_year"][:, fleet, None, None] * _normal(streams, f"years {place}", years, 1)
        values[:, place] *= np.exp(errors * (s.survey_error_multiple if place == 1 + s.main_survey else 1))
    drawn = {
        "catch_at_age": np.where(real.catch_at_age[s.observed_as] == 0, 0, values[:, 0]),
        "surveys": values[:, 1:],
        "timing": np.tile(real.timing[s.source_surveys], (len(streams), 1)),
    }
    return dict.fromkeys(strategies, drawn)


FITTED_SURVEYS = OperatingModel(
    settings=FittedSurveys,
    shape=("M",),  # so each M has its own random numbers, and each stress shares those of its M
    data="assessed",
    strategies=("as sampled",),
    defaults={"replicates": 100, "estimators": ["surveys", "surveys_sam"]},
    description="Copies of your stock, as it is fitted at each true M, with their errors drawn anew.",
    topics=("check",),
    simulate=simulate,
    simulate_in_full=partial(simulate, in_full=True),
    sample=sample,
    seconds=lambda s: 1e-4 + 2e-7 * s.cells,
    values=lambda s: 6 * s.cells,
    startup=5,  # each shard fits the real stock again at every M
)

"""A stock that is seen through its total catch at age and its surveys at age.

    F[year, age] = peak_F * history[year] * noise[year] * selectivity[year, age]
    catch        = N F / Z (1 - exp(-Z)) * the share that is reported
    index        = N exp(-timing Z) * selectivity[survey, age] * (1 + creep)^year

Ages run from 1 to a plus group. What a fleet records is its total for the year, which has an error, split
by a multinomial sample of ages. Neither that nor the logistic selectivity is what the estimators assume.
"""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishmort.estimator import Batch
from fishmort.fishing.ageing import ageing_matrix
from fishmort.fishing.baranov import catch_at_age, numbers_from
from fishmort.fishing.selectivity import logistic
from fishmort.numerics.arrays import Floats
from fishmort.study.contract import OperatingModel
from fishmort.study.distributions import Distribution, Positive, uniform
from fishmort.study.models.age_sampling import CV, aged_fish, lognormal_error, shares
from fishmort.study.models.changes import Changes
from fishmort.study.seeds import Streams

# F as a share of its peak in the first year, at the turn, and in the last year.
HISTORIES = {"rise_and_fall": (0.3, 1, 0.25), "one_way": (0.3, 0.3 + 0.7 * 19 / 34, 1), "flat": (0.6,) * 3}
TURN = 19 / 34  # of the way through the years: the 20th of 35
TIMINGS = 0.2, 0.7  # which the surveys take in turn
SURVEY_Q = 1e-3
MOST_UNREPORTED = 0.95


class Surveyed(Changes):
    """The settings of a stock with catch and surveys at age. The defaults give it clean data."""

    years: int = Field(35, ge=8, le=100)  # the limits of `fit`
    ages: int = Field(10, ge=3, le=40)
    surveys: int = Field(2, ge=1, le=20)
    late_start: float = Field(0.3, ge=0, le=0.8)  # the share of the years that only the first survey covers
    sample_size: int = Field(500, ge=1, le=10_000_000)  # of each survey, a year
    catch_sample_size: int = Field(1000, ge=1, le=10_000_000)

    M: Distribution = uniform(0.1, 0.5)
    recruitment: Positive = Distribution(median=1e6, sigma=0.6)
    history: Literal["rise_and_fall", "one_way", "flat"] = "rise_and_fall"
    peak_F: Positive = uniform(0.5, 1.1)
    F_cv: CV = 0.1
    a50: Distribution = uniform(2, 3.5)
    survey_a50: Distribution = uniform(1, 2.5)
    beta: Distribution = uniform(2, 2)

    at_age_cv: CV = 0.15
    catch_cv: CV = 0.02
    year_effect_cv: CV = 0.05
    # Each of these is off at 0.
    survival_cv: CV = 0.0
    drift: float = Field(0.0, ge=0, le=3)
    ageing_cv: float = Field(0.0, ge=0, le=1)
    creep: float = Field(0.0, ge=-0.5, le=0.5)
    dome: float = Field(0.0, ge=0, le=10)
    survey_dome: float = Field(0.0, ge=0, le=10)
    unreported: float = Field(0.0, ge=0, le=MOST_UNREPORTED)  # in the first year
    unreported_trend: float = Field(0.0, ge=-1, le=1)  # what is added to it by the last
    M_decline: float = Field(0.0, ge=0, le=3)

    @property
    def cells(self) -> int:
        """How many values the catch and the surveys have together."""
        return (1 + self.surveys) * self.years * self.ages

    @model_validator(mode="after")
    def _reports_some_catch(self) -> Self:
        if not 0 <= (last := round(self.unreported + self.unreported_trend, 12)) <= MOST_UNREPORTED:
            raise ValueError(
                f"unreported plus unreported_trend is the share of the last year's catch that is missing, so "
                f"it must be from 0 to {MOST_UNREPORTED}, but is {last:g}."
            )
        return self


def _selectivity(age: Floats, a50: Floats, beta: Floats, dome: float) -> Floats:
    """A logistic curve, which a dome makes fall at that rate from one age past `a50`."""
    return np.asarray(logistic(age, beta * a50, beta) * np.exp(-dome * np.maximum(age - a50 - 1, 0)))


def _fishing(s: Surveyed, streams: Streams, age: Floats, beta: Floats) -> Floats:
    """Fishing mortality, as `[replicate, year, age]`."""
    history = np.interp(np.linspace(0, 1, s.years), [0, TURN, 1], HISTORIES[s.history])
    full = s.peak_F.draw(streams, "peak_F") * history * lognormal_error(streams, "F error", s.F_cv, s.years)
    walk = s.drift * streams.normal("drift", s.years).cumsum(axis=1)
    a50 = s.a50.draw(streams, "a50") + walk
    return np.asarray(full[:, :, None] * _selectivity(age, a50[:, :, None], beta, s.dome))


def _numbers(s: Surveyed, streams: Streams, Z: Floats) -> Floats:
    """Numbers at age, as `[replicate, year, age]`. The stock starts as if it had long had its first Z."""
    first = s.recruitment.draw(streams, "first cohorts", s.ages) * np.exp(Z[:, 0] - Z[:, 0].cumsum(axis=1))
    first[:, -1] /= np.maximum(-np.expm1(-Z[:, 0, -1]), 0.01)
    # Its mean is 0 on the scale of Z, so that `M_true` stays the mean rate of natural deaths.
    noise = np.sqrt(np.log1p(s.survival_cv**2)) * streams.normal("survival", s.years * s.ages)
    recruits = s.recruitment.draw(streams, "recruitment", s.years)
    return numbers_from(first, recruits, Z + noise.reshape(Z.shape), plus_group=True)


def simulate(settings: Surveyed, streams: Streams) -> Batch:
    """Simulate a batch of stocks, with their true catch and what each survey would find without error.

    `M_true` is the mean M of adults: the ages from the middle of the range up, before any change.
    """
    s, age = settings, np.arange(1.0, settings.ages + 1)
    M, beta = s.M.draw(streams, "M"), s.beta.draw(streams, "beta")[:, :, None]
    pattern = age**-s.M_decline
    M_at_age = M * pattern / pattern[s.ages // 2 :].mean()
    F = _fishing(s, streams, age, beta)
    changed = s.factors(np.arange(1, s.years + 1))
    M_by_year = M_at_age[:, None] * changed.M
    Z = F + M_by_year
    numbers = _numbers(s, streams, Z)

    timing = np.resize(TIMINGS, s.surveys)
    a50 = s.survey_a50.draw(streams, "survey_a50", s.surveys)[:, :, None]
    q = SURVEY_Q * _selectivity(age, a50, beta, s.survey_dome)[:, :, None]
    creep = (1 + s.creep) ** (np.arange(s.years) - (s.years - 1) / 2)
    return {
        "M_true": M[:, 0],
        "M_at_age": M_at_age if s.M_change == 1 else M_by_year,
        "F_at_age": F,
        "numbers": numbers,
        "catch_at_age": catch_at_age(numbers, F, Z),
        "surveys": q
        * (creep[:, None] * changed.surveys)
        * numbers[:, None]
        * np.exp(-timing[:, None, None] * Z[:, None]),
        "timing": np.tile(timing, (len(streams), 1)),
    }


def _recorded(true: Floats, fleet: str, fish: int, total_cv: float, s: Surveyed, streams: Streams) -> Floats:
    """What one fleet records of `true[replicate, year, age]`. An age that its sample misses is 0."""
    total = true.sum(axis=2) * lognormal_error(streams, f"{fleet} total", total_cv, s.years)
    noise = lognormal_error(streams, f"{fleet} at age", s.at_age_cv, s.years * s.ages).reshape(true.shape)
    read = np.einsum("nyt,tr->nyr", true, ageing_matrix(np.arange(1, s.ages + 1), s.ageing_cv))
    return np.asarray(total[:, :, None] * shares(aged_fish(read * noise, fish, streams, f"{fleet} sample")))


def sample(population: Batch, s: Surveyed, streams: Streams, strategies: Sequence[str]) -> dict[str, Batch]:
    """The recorded `catch_at_age` and `surveys`, which are NaN before a survey starts, and `timing`."""
    reported = 1 - s.unreported - s.unreported_trend * np.linspace(0, 1, s.years)
    landed = population["catch_at_age"] * reported[:, None] / s.factors(np.arange(1, s.years + 1)).catch
    surveys = np.stack(
        [
            _recorded(population["surveys"][:, k], f"survey {k}", s.sample_size, s.year_effect_cv, s, streams)
            for k in range(s.surveys)
        ],
        axis=1,
    )
    surveys[:, 1:, : int(round(s.late_start * s.years, 9))] = np.nan
    catch = _recorded(landed, "catch", s.catch_sample_size, s.catch_cv, s, streams)
    seen = {"catch_at_age": catch, "surveys": surveys, "timing": population["timing"]}
    return dict.fromkeys(strategies, seen)


SURVEYED = OperatingModel(
    settings=Surveyed,
    shape=("years", "ages"),
    data="surveys",
    strategies=("at_age",),
    defaults={
        "replicates": 100,
        "grid": {"history": list(HISTORIES)},
        "estimators": ["surveys", "surveys_sam"],
    },
    description="Fish stocks with logistic selectivity in age, a known history of fishing, and surveys.",
    topics=("axis", "surveys"),
    simulate=simulate,
    sample=sample,
    seconds=lambda s: 2e-4 + 3e-7 * s.cells,
    values=lambda s: 4 * s.cells,
)

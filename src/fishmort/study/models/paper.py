"""The operating model of Kienzle (2016), Table 1, with a setting for each way to break its assumptions."""

from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fishmort.estimator import Batch
from fishmort.fishing.baranov import catch_at_age, numbers_at_age
from fishmort.fishing.selectivity import logistic
from fishmort.numerics.arrays import Floats
from fishmort.study.contract import OperatingModel
from fishmort.study.distributions import Distribution, Positive, uniform
from fishmort.study.models.age_sampling import CV, STRATEGIES, AgeSampling, lognormal_error, sample_ages
from fishmort.study.seeds import Streams


class AgedStock(AgeSampling):
    """The settings of any stock that is sampled as a year-by-age table: its shape and its sampling."""

    cohorts: int = Field(35, ge=2, le=700)
    ages: int = Field(12, ge=2, le=200)

    @property
    def years(self) -> int:
        return self.cohorts - self.ages + 1

    @model_validator(mode="after")
    def _has_a_year(self) -> Self:
        if self.cohorts < self.ages:
            raise ValueError(
                f"cohorts ({self.cohorts}) is fewer than ages ({self.ages}), which leaves no year of data: "
                "years = cohorts - ages + 1."
            )
        return self


class Paper(AgedStock):
    """The settings of the paper's operating model."""

    recruitment: Positive = uniform(1e6, 1e7)
    M: Distribution = uniform(0.1, 0.8)
    q: Positive = uniform(3e-4, 1e-3)
    effort: Positive = uniform(1e3, 5e3)
    alpha: Distribution = uniform(8, 12)
    beta: Distribution = uniform(1, 3)
    a50: Distribution | None = None  # if given, alpha is a50 * beta
    effort_autocorrelation: float = Field(0.85, ge=0, le=1)  # of its wandering
    # Each of these departs from the paper's operating model, and is off at 0.
    effort_wander: float = Field(0.0, ge=0, le=3)
    drift: float = Field(0.0, ge=0, le=3)
    creep: float = Field(0.0, ge=-0.5, le=0.5)
    effort_saturation: float = Field(0.0, ge=-1, le=1)
    F_cv: CV = 0.0
    dome: float = Field(0.0, ge=0, le=10)
    M_decline: float = Field(0.0, ge=0, le=3)
    effort_flattening: float = Field(0.0, ge=0, le=1)


def _drifted(alpha: Floats, beta: Floats, s: Paper, streams: Streams) -> Floats:
    """alpha in each year, as the age at half selection takes a random walk through its true value."""
    if not s.drift:
        return alpha
    walk, middle = s.drift * streams.normal("drift", s.cohorts).cumsum(axis=1), s.ages - 1 + s.years // 2
    return np.asarray(alpha + beta * (walk - walk[:, [middle]]))


def simulate(settings: Paper, streams: Streams, in_full: bool = False) -> Batch:
    """Simulate a batch of stocks, and their catch at age.

    Every cohort is fished from birth, so `cohorts` years are simulated. The last `years` are seen.
    """
    s, span = settings, settings.cohorts
    seen = slice(s.ages - 1, None)
    truth = {name: getattr(s, name).draw(streams, name) for name in ("M", "q", "alpha", "beta")}
    if s.a50:
        truth["alpha"] = truth["beta"] * s.a50.draw(streams, "a50")
    effort = s.effort.draw(streams, "effort", span)
    if s.effort_wander:
        effort *= np.exp(s.effort_wander * streams.autocorrelated("wander", span, s.effort_autocorrelation))
    mean_effort = effort[:, seen].mean(axis=1, keepdims=True)
    effort += s.effort_flattening * (mean_effort - effort)

    # Each departure is centred on the middle of the data, so that the true M and q keep their meaning.
    year = np.arange(span) - (s.ages - 1 + span - 1) / 2
    fishing = truth["q"] * effort * (1 + s.creep) ** year * lognormal_error(streams, "F error", s.F_cv, span)
    fishing *= (effort / mean_effort) ** -s.effort_saturation
    a = np.arange(1.0, s.ages + 1)
    a50 = np.clip(truth["alpha"] / np.maximum(truth["beta"], 1e-9), 1, s.ages)
    dome = np.exp(-s.dome * np.maximum(a - a50 - 1, 0))
    alpha = _drifted(truth["alpha"], truth["beta"], s, streams)
    M = truth["M"] * (a / a50) ** -s.M_decline

    F = fishing[:, :, None] * (logistic(a, alpha[:, :, None], truth["beta"][:, :, None]) * dome[:, None, :])
    Z = M[:, None, :] + F
    numbers = numbers_at_age(s.recruitment.draw(streams, "recruitment", span), Z)[:, seen]
    return {
        **{f"{name}_true": value[:, 0] for name, value in truth.items()},
        "effort": effort[:, seen],
        "M_at_age": M,
        "Z_at_age": Z[:, seen].mean(axis=1),
        "F_by_year": fishing[:, seen],
        "selectivity": logistic(a, truth["alpha"], truth["beta"]) * dome,
        "first_numbers": numbers[:, 0],
        "recruits": numbers[:, :, 0],
        "catch_at_age": catch_at_age(numbers, F[:, seen], Z[:, seen]),
        **({"numbers": numbers, "F_at_age": F[:, seen]} if in_full else {}),
    }


PAPER = OperatingModel(
    settings=Paper,
    shape=("cohorts", "ages", "sample_size"),
    data="ages",
    strategies=STRATEGIES,
    defaults={
        "replicates": 100,
        "grid": {"cohorts": [25, 35, 45], "ages": [8, 12, 16], "sample_size": [125, 250, 500, 1000, 2000]},
        "estimators": ["survival"],
    },
    description=(
        "Fish stocks with logistic selectivity in age, fished in proportion to an effort that varies by year."
    ),
    topics=("axis", "robustness", "estimators", "paper"),
    simulate=simulate,
    simulate_in_full=partial(simulate, in_full=True),
    sample=sample_ages,
    seconds=lambda s: 5e-5 + 5e-7 * s.years * s.ages,
    values=lambda s: 4 * s.cohorts * s.ages,
)

"""A survey of fish simulated one by one and aged at random or by length."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishmort.errors import InputError
from fishmort.estimator import Batch
from fishmort.growth.model import individuals
from fishmort.growth.model.seasons import MAX_CONCENTRATION, Seasons
from fishmort.study.contract import OperatingModel, Settings
from fishmort.study.seeds import Streams

PARAMETERS = ("k", "L_inf", "alpha", "mu0")
TimeOfYear = Annotated[float, Field(ge=0, le=1)]


class Survey(Settings):
    """The settings of a growth study. Lengths are in cm, and are recorded to the `length_class` below."""

    k: float = Field(0.25, ge=0.02, le=5)
    L_inf: float = Field(100.0, gt=0, le=1e4)
    alpha: float = Field(0.25, gt=0)
    mu0: float = Field(25.0, ge=0)
    max_age: int = Field(60, ge=2, le=140)
    spawning_date: TimeOfYear = Seasons.spawning_date
    spawning_concentration: float = Field(Seasons.spawning_concentration, ge=0, le=MAX_CONCENTRATION)
    ring_date: TimeOfYear = Seasons.ring_date
    survey_dates: tuple[TimeOfYear, ...] = Field((0.125, 0.875), min_length=1, max_length=52)
    smallest_caught: float = Field(5.0, gt=0)
    catch_size: int = Field(3000, ge=10, le=1_000_000)
    sample_size: int = Field(500, ge=10)
    stratum_width: float = Field(5.0, gt=0)
    length_class: float = Field(1.0, gt=0)

    @property
    def seasons(self) -> Seasons:
        return Seasons(self.spawning_date, self.spawning_concentration, self.ring_date)

    @model_validator(mode="after")
    def _can_be_sampled(self) -> Self:
        speed = self.k * self.L_inf
        for name, value, least, most, why in (
            ("sample_size", self.sample_size, 10, self.catch_size, "fish are aged from the catch_size"),
            ("alpha", self.alpha, 1e-4 * speed, speed / 4, "lengths at age must vary by 1% to 50%"),
            ("mu0", self.mu0, 0, 5 * speed, "with more, too few fish grow up"),
            ("smallest_caught", self.smallest_caught, self.length_class, self.L_inf, "length_class to L_inf"),
        ):
            if not least <= value <= most:
                raise ValueError(f"{name} ({value:g}) must be from {least:g} to {most:g}: {why}.")
        return self


def simulate(survey: Survey, streams: Streams) -> Batch:
    """The catch of each replicate, in random order, with each fish's true age."""
    truth = {name: getattr(survey, name) for name in PARAMETERS}
    stock = individuals.GrowingStock(
        **truth,
        spawning_date=survey.spawning_date,
        spawning_concentration=survey.spawning_concentration,
        max_age=survey.max_age,
    )
    dates, failures = np.array(survey.survey_dates), [""] * len(streams)
    date, age, length = caught = np.ones((3, len(streams), survey.catch_size))
    for n, random in enumerate(streams.each("fish")):
        try:
            caught[:, n] = individuals.catch(stock, dates, survey.catch_size, survey.smallest_caught, random)
        except InputError as error:
            failures[n] = str(error)
    return {
        **{f"{name}_true": np.full(len(streams), value) for name, value in truth.items()},
        "date": date,
        "age": age,
        "length": length,
        "failure": np.array(failures),
    }


def sample(catch: Batch, survey: Survey, _: Streams, strategies: Sequence[str]) -> dict[str, Batch]:
    """Choose `sample_size` fish to age from the same catch, by each strategy."""
    recorded = {
        "date": catch["date"],
        "length": np.floor(catch["length"] / survey.length_class) * survey.length_class,
        "rings": individuals.rings_read(catch["date"], catch["age"], survey.ring_date),
    }
    number, width = survey.sample_size, survey.stratum_width
    chosen = {
        "random": np.arange(number)[None, :],
        "stratified": np.array(
            [individuals.by_length_strata(each, width, number) for each in recorded["length"]]
        ),
    }
    return {
        name: {
            column: np.take_along_axis(values, chosen[name], axis=1) for column, values in recorded.items()
        }
        for name in strategies
    }


GROWTH = OperatingModel(
    settings=Survey,
    shape=("catch_size", "sample_size"),
    data="age at size",
    strategies=("random", "stratified"),
    defaults={
        "replicates": 150,
        "grid": {"alpha": [0.25, 0.75], "sample_size": [250, 1000]},
        "estimators": ["rings_at_length", "least_squares"],
    },
    description="Survey catches of fish that grow one by one, with random variation, and die at random.",
    topics=("growth",),
    simulate=simulate,
    sample=sample,
    seconds=lambda survey: 0.005 + 3.5e-5 * survey.catch_size,
    values=lambda survey: 4 * survey.catch_size + 6 * survey.sample_size,
)

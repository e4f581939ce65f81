"""An age-size-structured stock, and the data that an assessment of it would have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from fishmort.assessment.inputs.observations import Observations, ObservedSeries, Source, composition, limits
from fishmort.assessment.jax_extra import require_jax
from fishmort.estimator import Batch, stacked_rows
from fishmort.study.contract import OperatingModel, Settings
from fishmort.study.models.sized_stock import JAX_LIBRARIES, JAX_MEGABYTES, PlatoonCV, logistic, true_stock
from fishmort.study.seeds import Streams

if TYPE_CHECKING:
    from fishmort.assessment.inputs.model import AssessmentModel

MAX_AGE = 12
QUANTITIES = ("spawning_biomass", "depletion")  # in the last year; the first two of the engine's `reported`
INDEX = Source("index", "survey")
FISHERY_SIZES, SURVEY_SIZES = Source("sizes", "fishery", "retained"), Source("sizes", "survey")
AGES = Source("ages", "survey")


class Structures(Settings):
    """The settings of the stock on which the structures of an assessment are compared."""

    years: int = Field(30, ge=5, le=100)
    sample_size: int = Field(100, ge=1, le=1_000_000)  # fish in each size sample, and aged, each year
    index_log_se: float = Field(0.2, ge=0.001, le=2)
    peak_F: float = Field(0.5, ge=0.01, le=3)
    platoon_cv: PlatoonCV = 0.0
    # The assessments know these three.
    M: float = Field(0.3, ge=0.05, le=1.5)
    steepness: float = Field(0.75, ge=0.25, le=1)
    sigma_R: float = Field(0.5, ge=0.01, le=1.5)


def model_file(
    s: Structures, platoon_cv: float, log_R0: Any, deviation: Any, **fleets: Any
) -> dict[str, Any]:
    """The contents of a model file for this stock, with the given recruitment and fleets."""
    deviations = {"years": [1, s.years], "values": deviation}
    return true_stock(s.years, MAX_AGE, platoon_cv) | {
        "M": s.M,
        "recruitment": {
            "log_R0": log_R0,
            "steepness": s.steepness,
            "sigma": s.sigma_R,
            "deviations": deviations,
        },
        "fleets": {name: {"type": name, **fleet} for name, fleet in fleets.items()},
    }


def built(document: dict[str, Any], s: Structures, catch: float) -> AssessmentModel:
    """Build a model with stand-in data of the right shape: each source every year, ages pooled over sizes."""
    from fishmort.assessment.inputs.model import build
    from fishmort.assessment.inputs.model_file import read_spec

    spec = read_spec(document)
    year, both, edges = np.arange(s.years), np.ones((1, 1)), spec.size_classes.edges

    def samples(kind: str, ages: Any, lower_edges: Any) -> Any:
        counts = np.ones((s.years, 1, ages.size, lower_edges.size))
        fish = np.full((s.years, 1, 1, 1), float(s.sample_size))
        return composition(kind, year, both, counts, fish, ages, limits(lower_edges), spec.ages.size, edges)

    sizes = samples("sizes", np.zeros(1), edges[:-1])
    compositions = {FISHERY_SIZES: sizes, SURVEY_SIZES: sizes}
    if spec.structure != "size":
        compositions[AGES] = samples("ages", spec.ages.astype(float), edges[:1])
    index = ObservedSeries(year, np.ones((s.years, 1)), np.ones(s.years), np.full(s.years, s.index_log_se))
    return build(spec, Observations(np.full((s.years, 1), catch), {INDEX: index}, compositions))


def _truth(settings: Structures) -> AssessmentModel:
    """The true model, in which F climbs to its peak over 60% of the years, and then falls to half of it."""
    F = settings.peak_F * np.interp(np.linspace(0, 1, settings.years), [0, 0.6, 1], [0.1, 1, 0.5])
    fishery = {"selectivity": {"size": logistic(36, 10)}, "missing_F": F.tolist()}
    survey = {"selectivity": {"size": logistic(20, 8)}, "index": {"q": 0.7}}
    return built(
        model_file(settings, settings.platoon_cv, 8, 0, fishery=fishery, survey=survey), settings, np.nan
    )


def simulate(settings: Structures, streams: Streams) -> Batch:
    """The truth, the catch, and what each source of data would show without error."""
    from fishmort.assessment.engine.objective import evaluate

    model = _truth(settings)
    rows = []
    for deviations in settings.sigma_R * streams.normal("recruitment", settings.years):
        outcome = evaluate(model, model.values({"recruitment.deviations": deviations}))
        last = outcome.population.spawning_biomass[-1]
        rows.append(
            {
                "spawning_biomass_true": last,
                "depletion_true": last / outcome.population.unfished_spawning_biomass,
                "catch": outcome.landed["fishery"],
                **{source.label: predicted for source, predicted in outcome.predicted.items()},
            }
        )
    return stacked_rows(rows)


def sample(
    population: Batch, settings: Structures, streams: Streams, strategies: Sequence[str]
) -> dict[str, Batch]:
    """Draw each source's data about its true values. The catch is known exactly."""
    from fishmort.assessment.inputs.observations import draw

    plan = _truth(settings).inputs.observations
    drawn = {"catch": population["catch"]}
    for source, data in plan.sources.items():
        replicates = zip(population[source.label], streams.each(source.label), strict=True)
        drawn[source.label] = np.array([draw(source, data, *each) for each in replicates])
    return dict.fromkeys(strategies, drawn)


STRUCTURES = OperatingModel(
    settings=Structures,
    shape=("years", "sample_size"),
    data="assessment",
    strategies=("yearly",),
    defaults={
        "replicates": 80,
        "grid": {"platoon_cv": [0, 0.15]},
        "estimators": ["age", "size", "age_size"],
    },
    description="Stocks that have both ages and sizes, under fishing that rises and then falls.",
    topics=("structures",),
    simulate=simulate,
    sample=sample,
    seconds=lambda s: 1e-4 * s.years,
    values=lambda s: 120 * s.years,
    require=require_jax,
    libraries=JAX_LIBRARIES,
    startup=4,
    megabytes=JAX_MEGABYTES,
)

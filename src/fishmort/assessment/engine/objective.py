"""The objective and its gradient, each compiled once for a layout."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from fishmort.assessment.engine.compilation import compiled_for_layout
from fishmort.assessment.engine.curves import Values
from fishmort.assessment.engine.population import Population, project
from fishmort.assessment.engine.predictions import Predictor
from fishmort.assessment.engine.stock import Gear, in_state, make_stock
from fishmort.assessment.model import Inputs, Layout, Model, Priors
from fishmort.assessment.observations import Composition, Series, Source
from fishmort.assessment.parameters import DEVIATIONS
from fishmort.numerics.arrays import Floats

LEAST_PROPORTION = 1e-10  # so that a fish where the model has none costs much, but not infinitely much


class Outcome(NamedTuple):
    nll: Array
    parts: dict[Source, Array]  # before weighting
    predicted: dict[Source, Array]
    population: Population
    biomass: Array  # of all fish, at the start of each year
    landed: dict[str, Array]  # by fishery, in the units of its catch
    dead_discards: dict[str, Array]  # the same
    gear: dict[str, Gear]


def lognormal(data: Series, predicted: Array) -> Array:
    return (jnp.log(data.log_se) + 0.5 * (jnp.log(data.observed / predicted) / data.log_se) ** 2).sum()


def multinomial(data: Composition, predicted: Array) -> Array:
    """Zero for a perfect fit."""
    ratio = (data.observed + LEAST_PROPORTION) / (predicted + LEAST_PROPORTION)
    return jnp.sum(data.sample_size * data.observed * jnp.log(ratio))


def _recruitment_penalty(layout: Layout, values: Values) -> Array:
    sigma = values["recruitment.sigma"].sum()
    penalty = 0.5 * ((values[DEVIATIONS] / sigma) ** 2).sum()
    if "recruitment.sigma" in layout.estimated:  # or else a larger sigma would always do better
        penalty += np.count_nonzero(layout.places[DEVIATIONS]) * jnp.log(sigma)
    return penalty


def _missing_F_penalty(layout: Layout, values: Values, fleet: str) -> Array:
    key = f"fleets.{fleet}.missing_F"
    log_F = jnp.log(values[key].ravel()[np.flatnonzero(layout.places[key])])
    return ((log_F - log_F.mean()) ** 2).sum()


def _prior_penalty(priors: Priors, vector: Array) -> Array:
    value = vector[priors.position]
    scaled = jnp.where(priors.on_log, jnp.log(jnp.where(priors.on_log, value, 1)), value)
    return 0.5 * (((scaled - priors.centre) / priors.sd) ** 2).sum()


def run(layout: Layout, vector: Array, held: Array, catch: ArrayLike) -> Predictor:
    """`held` equals `vector`. Keys that are wholly fixed read it, so that nothing differentiates them."""
    values = {key: (vector if key in layout.estimated else held)[at] for key, at in layout.places.items()}
    stock = make_stock(layout.spec, values)
    return Predictor(layout.spec, values, stock, project(layout, stock, values, jnp.asarray(catch)))


def _objective(layout: Layout, vector: Array, held: Array, inputs: Inputs) -> tuple[Array, Outcome]:
    observations = inputs.observations
    predictor = run(layout, vector, held, observations.catch)
    values, stock, population = predictor.values, predictor.stock, predictor.population
    predicted, parts = {}, {}
    for source in inputs.weights:
        if source in observations.series:
            predicted[source] = predictor.series(source, observations.series[source])
            parts[source] = lognormal(observations.series[source], predicted[source])
        elif source in observations.compositions:
            predicted[source] = predictor.composition(source, observations.compositions[source])
            parts[source] = multinomial(observations.compositions[source], predicted[source])
        elif source.kind == "recruitment":
            parts[source] = _recruitment_penalty(layout, values)
        elif source.kind == "missing_F":
            parts[source] = _missing_F_penalty(layout, values, source.fleet)
        elif source.kind == "priors":
            parts[source] = _prior_penalty(inputs.priors, vector)
        else:
            parts[source] = (population.shortfall**2).sum()
    nll = sum((inputs.weights[source] * part for source, part in parts.items()), jnp.zeros(()))
    biomass = (population.numbers * in_state(stock.weight, stock.start_sizes)).sum((1, 2, 3, 4))
    landed, dead = predictor.totals("retained"), predictor.totals("dead_discards")
    return nll, Outcome(nll, parts, predicted, population, biomass, landed, dead, stock.gear)


@compiled_for_layout
def outcome_at(layout: Layout, vector: Array, inputs: Inputs) -> Outcome:
    return _objective(layout, vector, vector, inputs)[1]


@compiled_for_layout
def gradient_at(layout: Layout, vector: Array, inputs: Inputs) -> tuple[Array, Outcome]:
    """The gradient is right in the estimated parameters only."""
    result: tuple[Array, Outcome] = jax.grad(_objective, 1, has_aux=True)(layout, vector, vector, inputs)
    return result


@compiled_for_layout
def catch_at_age(layout: Layout, vector: Array, catch: Array) -> Array:
    """`[year, age]`: the numbers that the first fishery lands."""
    predictor, fishery = run(layout, vector, vector, catch), layout.spec.fisheries[0]
    return predictor.caught(fishery, predictor.stock.gear[fishery].retained, "numbers").sum((1, 2, 4))


def evaluate(model: Model, values: Floats | None = None) -> Any:
    """The `Outcome` at the model's own values, or at others, in NumPy arrays."""
    return jax.device_get(
        outcome_at(model.layout, model.values() if values is None else values, model.inputs)
    )

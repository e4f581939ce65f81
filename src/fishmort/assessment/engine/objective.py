"""The objective and its gradient, each compiled once for a layout."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from fishmort.assessment.engine.compilation import compiled_for_layout
from fishmort.assessment.engine.curves import Values
from fishmort.assessment.engine.population import Population, project
from fishmort.assessment.engine.predictions import Predictor
from fishmort.assessment.engine.stock import Stock, in_state, make_stock
from fishmort.assessment.inputs.model import AssessmentModel, Inputs, ModelLayout, Priors
from fishmort.assessment.inputs.observations import Composition, ObservedSeries, Source
from fishmort.assessment.inputs.parameters import DEVIATIONS
from fishmort.numerics.arrays import Floats

LEAST_PROPORTION = 1e-10  # so that a fish where the model has none costs much, but not infinitely much


class Outcome(NamedTuple):
    """Everything that one run of the model gives: the objective, its parts, the predictions and the stock."""

    nll: Array
    parts: dict[Source, Array]  # before weighting
    predicted: dict[Source, Array]
    population: Population
    biomass: Array  # of all fish, at the start of each year
    landed: dict[str, Array]  # by fishery, in the units of its catch
    dead_discards: dict[str, Array]  # the same
    stock: Stock


def lognormal(data: ObservedSeries, predicted: Array) -> Array:
    """The negative log-likelihood of each row of a series."""
    return jnp.log(data.log_se) + 0.5 * (jnp.log(data.observed / predicted) / data.log_se) ** 2


def multinomial(data: Composition, predicted: Array) -> Array:
    """The negative log-likelihood of each year's composition, which is zero for a perfect fit."""
    ratio = (data.observed + LEAST_PROPORTION) / (predicted + LEAST_PROPORTION)
    return jnp.sum(data.sample_size * data.observed * jnp.log(ratio), (1, 2, 3))


def _recruitment_penalty(layout: ModelLayout, values: Values, inputs: Inputs) -> Array:
    sigma, counted = (
        values["recruitment.sigma"].sum(),
        inputs.counted & (layout.places[DEVIATIONS].ravel() > 0),
    )
    # Without this term, a larger sigma would always do better.
    spread = jnp.where(inputs.estimated[layout.places["recruitment.sigma"].item()], jnp.log(sigma), 0)
    return jnp.sum(0.5 * (values[DEVIATIONS].ravel() / sigma) ** 2 + spread, where=counted)


def _missing_F_penalty(layout: ModelLayout, values: Values, inputs: Inputs, fleet: str) -> Array:
    """A penalty that draws log F towards its mean, in the years with no catch whose F is estimated."""
    key = f"fleets.{fleet}.missing_F"
    pooled = inputs.estimated[layout.places[key].ravel()] & inputs.counted
    log_F = jnp.log(jnp.where(pooled, values[key].ravel(), 1))
    return jnp.sum((log_F - log_F.sum() / jnp.maximum(pooled.sum(), 1)) ** 2, where=pooled)


def _prior_penalty(priors: Priors, vector: Array) -> Array:
    value = vector[priors.position]
    scaled = jnp.where(priors.on_log, jnp.log(jnp.where(priors.on_log, value, 1)), value)
    return 0.5 * (((scaled - priors.centre) / priors.sd) ** 2).sum()


def by_key(layout: ModelLayout, vector: Array, held: Array) -> Values:
    """The parameters by their keys in the model file.

    `held` equals `vector`. Keys that are wholly fixed read it, so that nothing differentiates them.
    """
    return {key: (vector if key in layout.estimated else held)[at] for key, at in layout.places.items()}


def run(layout: ModelLayout, vector: Array, held: Array, catch: ArrayLike) -> Predictor:
    """Run the population through every year, and return what predicts the data from it."""
    values = by_key(layout, vector, held)
    stock = make_stock(layout.spec, values)
    return Predictor(layout.spec, values, stock, project(layout, stock, values, jnp.asarray(catch)))


def _objective(layout: ModelLayout, vector: Array, held: Array, inputs: Inputs) -> tuple[Array, Outcome]:
    observations = inputs.observations
    predictor = run(layout, vector, held, observations.catch)
    values, stock, population = predictor.values, predictor.stock, predictor.population
    predicted, parts = {}, {}
    for source in inputs.weights:
        if source in observations.series:
            series = observations.series[source]
            predicted[source] = predictor.series(source, series)
            parts[source] = lognormal(series, predicted[source]).sum(where=inputs.counted[series.year])
        elif source in observations.compositions:
            samples = observations.compositions[source]
            predicted[source] = predictor.composition(source, samples)
            parts[source] = multinomial(samples, predicted[source]).sum(where=inputs.counted[samples.year])
        elif source.kind == "recruitment":
            parts[source] = _recruitment_penalty(layout, values, inputs)
        elif source.kind == "missing_F":
            parts[source] = _missing_F_penalty(layout, values, inputs, source.fleet)
        elif source.kind == "priors":
            parts[source] = _prior_penalty(inputs.priors, vector)
        else:
            parts[source] = (population.shortfall**2).sum()
    nll = sum((inputs.weights[source] * part for source, part in parts.items()), jnp.zeros(()))
    biomass = (population.numbers * in_state(stock.weight, stock.start_sizes)).sum((1, 2, 3, 4))
    landed, dead = predictor.totals("retained"), predictor.totals("dead_discards")
    return nll, Outcome(nll, parts, predicted, population, biomass, landed, dead, stock)


@compiled_for_layout
def outcome_at(layout: ModelLayout, vector: Array, inputs: Inputs) -> Outcome:
    return _objective(layout, vector, vector, inputs)[1]


@compiled_for_layout
def gradient_at(layout: ModelLayout, vector: Array, inputs: Inputs) -> tuple[Array, Outcome]:
    """The objective's gradient, which is right in the estimated parameters only, and the outcome."""
    result: tuple[Array, Outcome] = jax.grad(_objective, 1, has_aux=True)(layout, vector, vector, inputs)
    return result


@compiled_for_layout
def catch_at_age(layout: ModelLayout, vector: Array, catch: Array) -> Array:
    """The numbers that the first fishery lands, as `[year, age]`."""
    predictor, fishery = run(layout, vector, vector, catch), layout.spec.fisheries[0]
    return predictor.caught(fishery, predictor.stock.gear[fishery].retained, "numbers").sum((1, 2, 4))


@compiled_for_layout
def numbers_and_Z_at_age(layout: ModelLayout, vector: Array, catch: Array) -> tuple[Array, Array]:
    """The numbers at the start of the year and their total mortality, over all sizes, as `[year, age]`."""
    population = run(layout, vector, vector, catch).population
    numbers, survivors = (
        each.sum((1, 2, 4)) for each in (population.numbers, population.numbers * jnp.exp(-population.Z))
    )
    return numbers, jnp.log(numbers / survivors)


def evaluate(model: AssessmentModel, values: Floats | None = None) -> Any:
    """The `Outcome` at the model's own values, or at others, in NumPy arrays."""
    return jax.device_get(
        outcome_at(model.layout, model.values() if values is None else values, model.inputs)
    )

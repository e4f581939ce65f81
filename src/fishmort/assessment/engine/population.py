"""The population, from unfished equilibrium through each year's recruitment, deaths, growth and ageing."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.linalg import solve_triangular

from fishmort.assessment.engine.catches import Harvest, solve_F
from fishmort.assessment.engine.curves import Values
from fishmort.assessment.engine.stock import Stock, in_state
from fishmort.assessment.model import Layout
from fishmort.assessment.parameters import DEVIATIONS
from fishmort.assessment.schema import ModelFile
from fishmort.numerics.arrays import Floats

TINY = 1e-100  # keeps logarithms and ratios finite when no fish are left


class Population(NamedTuple):
    """By year, burn-in included."""

    numbers: Array  # at the start of the year, with its recruits
    Z: Array
    recruits: Array
    spawning_biomass: Array
    F: Array  # [year, fishery]
    shortfall: Array  # [year, fishery]
    unfished_spawning_biomass: Array


def bias_ramp(layout: Layout) -> Floats:
    """The share of the full bias correction in each year. By default it is 1 where there is a deviation."""
    years, ramp = layout.spec.all_years, layout.spec.recruitment.bias_ramp
    if ramp is None:
        return np.where(layout.places[DEVIATIONS].ravel() > 0, 1.0, 0.0)
    return np.where((ramp[1] <= years) & (years <= ramp[2]), 1.0, np.interp(years, ramp, [0, 1, 1, 0], 0, 0))


def beverton_holt(depletion: Array, steepness: Array) -> Array:
    """Recruitment, as a share of its unfished level."""
    return 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion + TINY)


def _grow(numbers: Array, transition: Array) -> Array:
    return numbers if transition.shape[-1] == 1 else numbers @ transition


def _age(numbers: Array) -> Array:
    """Each age moves up one, and the oldest stays."""
    oldest = jnp.arange(numbers.shape[2]) == numbers.shape[2] - 1
    return jnp.pad(numbers[:, :, :-1], [(0, 0), (0, 0), (1, 0), (0, 0)]) + numbers * oldest[:, None]


def _unfished_survivors(stock: Stock) -> Array:
    """For each recruit, the numbers at equilibrium just before a year's recruits arrive."""
    settled = stock.settlement[0]
    sexes, platoons, ages, sizes = settled.shape
    step = jnp.broadcast_to(jnp.exp(-stock.M[0]) * stock.transition[0], (sexes, platoons, sizes, sizes))
    arriving, younger = jax.lax.scan(lambda n, _: (n @ step, n[:, :, 0]), settled[:, :, :1], length=ages - 1)
    # The plus group is a geometric series, and fish do not shrink, so its matrix is triangular.
    oldest = solve_triangular((jnp.eye(sizes) - step).mT, arriving.mT, lower=True).mT
    return _age(jnp.concatenate([jnp.moveaxis(younger, 0, 2), oldest], 2) @ step)


def _fishing(spec: ModelFile, stock: Stock, values: Values) -> dict[str, Array]:
    """The arrays that `Harvest` needs, with the fisheries on their second axis."""
    state, burn_in = stock.settlement.shape[1:], spec.all_years < spec.years[0]
    lethal, landable, stated_F = [], [], []
    for name in spec.fisheries:
        fleet, gear = spec.fleets[name], stock.gear[name]
        dead = [gear.retained, gear.dead_discards] if fleet.retention else [gear.retained]
        lethal.append(sum(in_state(part, stock.caught_sizes) for part in dead) + jnp.zeros(state))
        counted = gear.retained.times(stock.weight) if fleet.catch_units == "mass" else gear.retained
        landable.append(in_state(counted, stock.caught_sizes) + jnp.zeros(state))
        early, missing = (values[f"fleets.{name}.{key}"].ravel() for key in ("burn_in_F", "missing_F"))
        stated_F.append(jnp.where(burn_in, early, missing))
    arrays = {"lethal": lethal, "landable": landable, "stated_F": stated_F}
    return {key: jnp.stack(jnp.broadcast_arrays(*each), 1) for key, each in arrays.items() if each}


def project(layout: Layout, stock: Stock, values: Values, catch: Array) -> Population:
    spec = layout.spec
    R0, steepness = jnp.exp(values["recruitment.log_R0"].sum()), values["recruitment.steepness"].sum()
    sigma = values["recruitment.sigma"].sum() if "recruitment.sigma" in values else 0.0
    start = R0 * _unfished_survivors(stock)
    unfished_output = (stock.fecundity[0] * start).sum() + TINY

    inputs = _fishing(spec, stock, values) | {
        "catch": catch,
        "strength": R0 * jnp.exp(values[DEVIATIONS].ravel() - bias_ramp(layout) * sigma**2 / 2),
        **{key: getattr(stock, key) for key in ("M", "fecundity", "settlement", "transition")},
    }
    steady = {key: array[0] for key, array in inputs.items() if len(array) == 1}

    def year(survivors: Array, varying: dict[str, Array]) -> tuple[Array, tuple[Array, ...]]:
        now = steady | varying
        mature = now["fecundity"] * survivors
        recruits = now["strength"] * beverton_holt(mature.sum() / unfished_output, steepness)
        numbers = survivors + recruits * now["settlement"]
        Z = jnp.broadcast_to(now["M"], numbers.shape)
        F = shortfall = jnp.zeros(0)
        if spec.fisheries:
            landable, lethal = (
                (each).reshape(-1, Z.size) for each in (now["landable"] * numbers, now["lethal"])
            )
            F, shortfall = solve_F(
                Harvest(now["catch"], now["stated_F"], landable, lethal, Z.ravel(), spec.max_F)
            )
            Z = Z + (F[:, None] * lethal).sum(0).reshape(Z.shape)
        spawning = (mature * jnp.exp(-spec.spawning_time * Z) if spec.spawning_time else mature).sum()
        following = _age(_grow(numbers * jnp.exp(-Z), now["transition"]))
        return following, (numbers, Z, recruits, spawning, F, shortfall)

    varying = {key: array for key, array in inputs.items() if key not in steady}
    _, history = jax.lax.scan(year, start, varying, length=spec.all_years.size)
    unfished = (stock.fecundity[0] * start * jnp.exp(-spec.spawning_time * stock.M[0])).sum()
    return Population._make([*history, unfished])

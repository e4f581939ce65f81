"""The population, from unfished equilibrium through each year's recruitment, deaths, growth and ageing."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.linalg import solve_triangular

from fishmort.assessment.engine.catches import Harvest, solve_F
from fishmort.assessment.engine.curves import Values
from fishmort.assessment.engine.stock import Stock, in_state
from fishmort.assessment.inputs.model import ModelLayout
from fishmort.assessment.inputs.parameters import DEVIATIONS
from fishmort.assessment.inputs.schema import ModelFile
from fishmort.numerics.arrays import Floats

TINY = 1e-100  # keeps logarithms and ratios finite when no fish are left


class Renewal(NamedTuple):
    """The stock-recruit curve, which the unfished stock of the first time block sets for every year."""

    R0: Array
    steepness: Array
    sigma: Array
    mature: Array  # unfished mature mass, at the start of the year
    spawning_biomass: Array  # the same, at spawning time

    def recruits(self, mature: Array) -> Array:
        """The recruits that Beverton and Holt's curve expects from this mature mass."""
        depletion, h = mature / self.mature, self.steepness
        return self.R0 * 4 * h * depletion / (1 - h + (5 * h - 1) * depletion + TINY)


class Population(NamedTuple):
    """The history of the stock. All but `survivors` and `renewal` are by year, burn-in included."""

    numbers: Array  # at the start of the year, with its recruits
    Z: Array
    recruits: Array
    spawning_biomass: Array
    mature: Array  # the mass that made the year's recruits
    F: Array  # [year, fishery]
    shortfall: Array  # [year, fishery]
    survivors: Array  # at the start of the year after the last, before its recruits
    renewal: Renewal

    @property
    def unfished_spawning_biomass(self) -> Array:
        return self.renewal.spawning_biomass


def bias_ramp(layout: ModelLayout) -> Floats:
    """The share of the full bias correction in each year. By default it is 1 where there is a deviation."""
    years, ramp = layout.spec.all_years, layout.spec.recruitment.bias_ramp
    if ramp is None:
        return np.where(layout.places[DEVIATIONS].ravel() > 0, 1.0, 0.0)
    return np.where((ramp[1] <= years) & (years <= ramp[2]), 1.0, np.interp(years, ramp, [0, 1, 1, 0], 0, 0))


def _grow(numbers: Array, transition: Array) -> Array:
    return numbers if transition.shape[-1] == 1 else numbers @ transition


def _age(numbers: Array) -> Array:
    """Each age moves up one, and the oldest stays."""
    oldest = jnp.arange(numbers.shape[2]) == numbers.shape[2] - 1
    return jnp.pad(numbers[:, :, :-1], [(0, 0), (0, 0), (1, 0), (0, 0)]) + numbers * oldest[:, None]


def per_recruit(settled: Array, Z: Array, transition: Array) -> Array:
    """For each recruit, the numbers at equilibrium just before a year's recruits arrive."""
    sexes, platoons, _, sizes = settled.shape
    survival = jnp.broadcast_to(jnp.exp(-Z), settled.shape)

    def year(cohort: Array, living: Array) -> tuple[Array, Array]:
        return _grow(cohort * living[:, :, None], transition), cohort[:, :, 0]

    arriving, younger = jax.lax.scan(year, settled[:, :, :1], jnp.moveaxis(survival[:, :, :-1], 2, 0))
    # The plus group is a geometric series, and fish do not shrink, so its matrix is triangular.
    step = jnp.broadcast_to(survival[:, :, -1, :, None] * transition, (sexes, platoons, sizes, sizes))
    oldest = solve_triangular((jnp.eye(sizes) - step).mT, arriving.mT, lower=True).mT
    return _age(_grow(jnp.concatenate([jnp.moveaxis(younger, 0, 2), oldest], 2) * survival, transition))


def unfished(spec: ModelFile, stock: Stock, values: Values) -> tuple[Array, Renewal]:
    """The unfished numbers at the start, and the stock-recruit curve that they set."""
    R0, steepness = jnp.exp(values["recruitment.log_R0"].sum()), values["recruitment.steepness"].sum()
    sigma = values["recruitment.sigma"].sum() if "recruitment.sigma" in values else jnp.zeros(())
    start = R0 * per_recruit(stock.settlement[0], stock.M[0], stock.transition[0])
    mature = stock.fecundity[0] * start
    spawning = (mature * jnp.exp(-spec.spawning_time * stock.M[0])).sum()
    return start, Renewal(R0, steepness, sigma, mature.sum() + TINY, spawning)


def conditions(spec: ModelFile, stock: Stock) -> dict[str, Array]:
    """The arrays that `run_years` needs of the stock, by year.

    Those of fishing have the fisheries on their second axis.
    """
    state = jnp.zeros(stock.settlement.shape[1:])
    fishing: dict[str, list[Array]] = {"lethal": [], "landable": [], "landable_mass": []}
    for name in spec.fisheries:
        fleet, gear = spec.fleets[name], stock.gear[name]
        dead = [gear.retained, gear.dead_discards] if fleet.retention else [gear.retained]
        mass = in_state(gear.retained.times(stock.weight), stock.caught_sizes)
        counted = mass if fleet.catch_units == "mass" else in_state(gear.retained, stock.caught_sizes)
        fishing["lethal"].append(sum(in_state(part, stock.caught_sizes) for part in dead) + state)
        fishing["landable"].append(counted + state)
        fishing["landable_mass"].append(mass + state)
    stacked = {key: jnp.stack(jnp.broadcast_arrays(*each), 1) for key, each in fishing.items() if each}
    return stacked | {key: getattr(stock, key) for key in ("M", "fecundity", "settlement", "transition")}


def run_years(
    spec: ModelFile,
    renewal: Renewal,
    start: Array,
    inputs: dict[str, Array],
    solve: Callable[[Harvest], tuple[Array, Array]] = solve_F,
) -> Population:
    """Run the population from `start` through each year in turn.

    `inputs` are the `conditions`, with each year's `catch`, `stated_F` and `recruit_factor`, which multiplies
    the recruits that the curve expects.
    """
    steady = {key: array[0] for key, array in inputs.items() if len(array) == 1}

    def year(survivors: Array, varying: dict[str, Array]) -> tuple[Array, tuple[Array, ...]]:
        now = steady | varying
        mature = now["fecundity"] * survivors
        recruits = now["recruit_factor"] * renewal.recruits(mature.sum())
        numbers = survivors + recruits * now["settlement"]
        Z = jnp.broadcast_to(now["M"], numbers.shape)
        F = shortfall = jnp.zeros(0)
        if spec.fisheries:
            landable, lethal = (
                each.reshape(-1, Z.size) for each in (now["landable"] * numbers, now["lethal"])
            )
            F, shortfall = solve(
                Harvest(now["catch"], now["stated_F"], landable, lethal, Z.ravel(), spec.max_F)
            )
            Z = Z + (F[:, None] * lethal).sum(0).reshape(Z.shape)
        spawning = (mature * jnp.exp(-spec.spawning_time * Z) if spec.spawning_time else mature).sum()
        following = _age(_grow(numbers * jnp.exp(-Z), now["transition"]))
        return following, (numbers, Z, recruits, spawning, mature.sum(), F, shortfall)

    varying = {key: array for key, array in inputs.items() if key not in steady}
    survivors, history = jax.lax.scan(year, start, varying, length=len(inputs["recruit_factor"]))
    return Population._make([*history, survivors, renewal])


def project(layout: ModelLayout, stock: Stock, values: Values, catch: Array) -> Population:
    """Run the population from unfished equilibrium through every year, taking `catch[year, fishery]`."""
    spec = layout.spec
    start, renewal = unfished(spec, stock, values)
    recruit_factor = jnp.exp(values[DEVIATIONS].ravel() - bias_ramp(layout) * renewal.sigma**2 / 2)
    burn_in, stated_F = spec.all_years < spec.years[0], []
    for name in spec.fisheries:
        early, missing = (values[f"fleets.{name}.{key}"].ravel() for key in ("burn_in_F", "missing_F"))
        stated_F.append(jnp.where(burn_in, early, missing))
    fishing = {"catch": catch, "stated_F": jnp.stack(stated_F, 1)} if stated_F else {}
    return run_years(
        spec, renewal, start, conditions(spec, stock) | fishing | {"recruit_factor": recruit_factor}
    )

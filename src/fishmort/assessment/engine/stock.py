"""Turns the parameters into the biology of the fish and the gear of the fleets, before any year is run."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from fishmort.assessment.engine import growth
from fishmort.assessment.engine.curves import Share, Values, share
from fishmort.assessment.inputs.schema import Fleet, ModelFile


class Gear(NamedTuple):
    """The shares of the fish that a fleet catches, keeps, discards, and kills by discarding.

    Each is relative to a catch at full selection.
    """

    total: Share
    retained: Share
    discarded: Share
    dead_discards: Share


class Stock(NamedTuple):
    """The biology and gear that the parameters give, in arrays that do not depend on the numbers of fish."""

    M: Array
    weight: Share
    fecundity: Array  # mature female mass, for each fish in the state
    settlement: Array  # sums to 1 in each year
    transition: Array  # [year, sex, platoon, from, to]
    start_sizes: Array | None  # the age structure's size at age, at the start of the year
    caught_sizes: Array | None  # the same, as the fleets meet it
    gear: dict[str, Gear]


def in_state(of: Share, sizes: Array | None) -> Array:
    """A share for each cell of the state. The age structure averages it over size at age."""
    if sizes is None:
        return of.age * of.size
    return of.age * jnp.einsum("yspal,yspl->yspa", sizes, of.size[..., 0, :])[..., None]


def _gear(name: str, fleet: Fleet, values: Values, spec: ModelFile) -> Gear:
    key = f"fleets.{name}"
    selected = share(fleet.selectivity, f"{key}.selectivity", values, spec)
    kept = share(fleet.retention, f"{key}.retention", values, spec)
    # Retention is by age or by size, so its complement is still a product.
    by_age = fleet.retention and fleet.retention.age
    returned = selected.times(
        kept._replace(age=1 - kept.age) if by_age else kept._replace(size=1 - kept.size)
    )
    dead = returned._replace(age=returned.age * values[f"{key}.discard_mortality"][..., None])
    return Gear(selected, selected.times(kept), returned, dead)


def _natural_mortality(spec: ModelFile, values: Values, sizes: Array | None) -> Array:
    M = values["M"][..., None]
    if not spec.relative_M:
        return M
    if "relative_M.age" in values:
        return M * values["relative_M.age"][..., :, None]
    lorenzen = "relative_M.lorenzen" in values
    by_size = (
        values["relative_M.lorenzen"] / spec.size_classes.midpoints if lorenzen else values["relative_M.size"]
    )
    return in_state(Share(M, by_size[..., None, :]), sizes)


def make_stock(spec: ModelFile, values: Values) -> Stock:
    classes, growth_spec = spec.size_classes, spec.growth
    by_sex = np.array([spec.female_share, 1 - spec.female_share] if spec.sexes == 2 else [1.0])
    by_platoon = np.array(list(spec.platoons.values()))
    settlement = jnp.asarray(np.outer(by_sex, by_platoon / by_platoon.sum())[None, :, :, None, None])

    start_sizes = caught_sizes = None
    transition = jnp.ones((1, 1, 1, 1, 1))
    if spec.structure == "age" and growth_spec.size_at_age:
        start_sizes = growth.size_at_age(values, spec.ages.astype(float), classes)
        mid_year = growth_spec.size_at_age.mid_year
        caught_sizes = (
            growth.size_at_age(values, spec.ages.astype(float) + 0.5, classes) if mid_year else start_sizes
        )
    elif growth_spec.settlement and growth_spec.increment:
        settlement = settlement * growth.settlement(growth_spec.settlement, values, classes)
        transition = growth.transition(growth_spec.increment, values, classes)

    mass = values["weight.a"] * classes.midpoints ** values["weight.b"]
    weight = Share(jnp.ones((1, 1, 1, 1, 1)), mass[..., None, :])
    mature = in_state(share(spec.maturity, "maturity", values, spec).times(weight), start_sizes)
    return Stock(
        M=_natural_mortality(spec, values, caught_sizes),
        weight=weight,
        fecundity=mature * (np.arange(spec.sexes) == 0)[:, None, None, None],
        settlement=settlement * (spec.ages == 0)[:, None],
        transition=transition,
        start_sizes=start_sizes,
        caught_sizes=caught_sizes,
        gear={name: _gear(name, fleet, values, spec) for name, fleet in spec.fleets.items()},
    )

"""Predicts what each source of data should show, given the population."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from fishmort.assessment.engine.catches import mean_survival
from fishmort.assessment.engine.curves import Share, Values
from fishmort.assessment.engine.population import TINY, Population
from fishmort.assessment.engine.stock import Stock, in_state
from fishmort.assessment.inputs.observations import SAMPLE_AXES, Composition, ObservedSeries, Source
from fishmort.assessment.inputs.schema import ModelFile, Units
from fishmort.numerics.arrays import Ints

Years = Ints | slice
EVERY_YEAR = slice(None)


def _at(array: Array, year: Years) -> Array:
    return array if len(array) == 1 else array[year]


class Predictor(NamedTuple):
    """A population that has been run, from which catches, indices and compositions are predicted."""

    spec: ModelFile
    values: Values
    stock: Stock
    population: Population

    def exposed(self, fleet: str, year: Years, all_year: bool) -> Array:
        """The mean numbers over the year, or the numbers at the fleet's `timing`."""
        numbers, Z = self.population.numbers[year], self.population.Z[year]
        return numbers * (mean_survival(Z) if all_year else jnp.exp(-self.spec.fleets[fleet].timing * Z))

    def share(self, of: Share, units: Units, year: Years) -> Array:
        counted = of.times(self.stock.weight) if units == "mass" else of
        return _at(in_state(counted, self.stock.caught_sizes), year)

    def F(self, fleet: str, year: Years) -> Array:
        return self.population.F[year, self.spec.fisheries.index(fleet)]

    def caught(self, fleet: str, of: Share, units: Units, year: Years = EVERY_YEAR) -> Array:
        """Baranov's catch from each cell of the state."""
        F = self.F(fleet, year)[:, None, None, None, None]
        return F * self.exposed(fleet, year, all_year=True) * self.share(of, units, year)

    def totals(self, fate: str) -> dict[str, Array]:
        """Each fishery's yearly total of one field of `Gear`, in the units of its catch."""
        return {
            name: self.caught(name, getattr(gear, fate), self.spec.fleets[name].catch_units).sum((1, 2, 3, 4))
            for name, gear in self.stock.gear.items()
            if name in self.spec.fisheries
        }

    def series(self, source: Source, data: ObservedSeries) -> Array:
        name, year = source.fleet, data.year
        fleet, gear = self.spec.fleets[name], self.stock.gear[name]
        if source.kind == "discards":
            counted = gear.dead_discards if fleet.discards.of == "dead" else gear.discarded
            by_sex = self.caught(name, counted, fleet.discards.units, year).sum((2, 3, 4))
            return (by_sex * data.sexes).sum(1) + TINY
        q = _at(self.values[f"fleets.{name}.{source.kind}.q"].ravel(), year)
        if source.kind == "index" and fleet.index:
            available = self.exposed(name, year, all_year=False) * self.share(
                gear.total, fleet.index.units, year
            )
            return q * (available.sum((2, 3, 4)) * data.sexes).sum(1) + TINY
        return q * self.F(name, year) + TINY

    def composition(self, source: Source, data: Composition) -> Array:
        """The proportions that a source's samples should show.

        F cancels, so a year without catch has them too.
        """
        name, year, sizes = source.fleet, data.year, self.stock.caught_sizes
        of: Share = getattr(self.stock.gear[name], source.component or "total")
        met = self.exposed(name, year, all_year=self.spec.fleets[name].type == "fishery") * _at(of.age, year)
        by_size = _at(of.size, year)[:, :, 0, 0]
        if sizes is None:
            cells = (met.sum(2) * by_size[:, :, None]).mT @ data.age_bins
        elif source.kind == "sizes":
            cells = (jnp.einsum("yspa,yspal->ysl", met[..., 0], _at(sizes, year)) * by_size)[..., None]
        else:
            cells = ((met * _at(sizes, year)).sum(2) * by_size[:, :, None]).mT @ data.age_bins
        pooled = jnp.einsum("yslb,lc,gs->ygbc", cells, data.size_bins, data.sexes)
        return pooled / (pooled.sum(SAMPLE_AXES[source.kind], keepdims=True) + TINY)

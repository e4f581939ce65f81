"""Makes plus groups where a column marks the fish that are only known to be of their age or older."""

from dataclasses import replace

import numpy as np

from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.stratified import fish_in
from fishmort.readers.ages.tally import Axes, summed
from fishmort.readers.columns import contents
from fishmort.readers.columns.shapes import Shape
from fishmort.readers.tables.table import Table

MARK_NAMES = ("PlusGr", "plus group", "AgePlusGroup")
FEW = 0.05  # the share of a sample's fish of an age or older that may be marked without ending it there


def marked_rows(table: Table) -> Flags:
    """The rows whose fish are of their stated age or older."""
    if not (found := table.matching(*MARK_NAMES)):
        return np.zeros(len(table), bool)
    return table.passing(found[0], lambda text: text == "+")


def _species_apart(table: Table, shape: Shape) -> tuple[str, Ints]:
    """The name of the column of species, and a number for each row's species.

    Unless the groups keep the species apart, the name is empty and all the numbers are 0.
    """
    for column in (k for k in range(len(table.names)) if contents.holds_species(table, k)):
        if shape.group is not None:
            (groups, group), (names, species) = table.distinct(shape.group), table.distinct(column)
            if np.unique(group * len(names) + species).size == len(groups):
                return table.names[column], species
    return "", np.zeros(len(table), np.int64)


def _pooled(counts: Floats, last: int) -> Floats:
    """Add the older fish of `counts[year, age]` into the position `last`, and make the ages after it NaN."""
    pooled, older = counts.copy(), counts[:, last:]
    pooled[:, last] = np.where(np.isnan(older).all(axis=1), np.nan, np.nansum(older, axis=1))
    pooled[:, last + 1 :] = np.nan
    return pooled


def with_plus_marks(age_table: AgeTable, table: Table, shape: Shape, axes: Axes) -> AgeTable:
    """End each species at the youngest age that is marked, since no older age of it is fully counted.

    A few stray marks among many older fish are read as plain ages, and do not cost all those ages.
    """
    if shape.age is None or not (marked := marked_rows(table)).any():
        return age_table
    fish = fish_in(table, shape.counts)
    marks = np.broadcast_to(marked[:, None], fish.shape)
    ages, vague = age_table.ages, summed(axes, fish * marks)
    or_older = summed(axes, fish)[..., ::-1].cumsum(axis=2)[..., ::-1]
    ends = ((summed(axes, marks) > 0) & (vague >= FEW * or_older) & (ages > 0)).any(axis=1)
    last = np.where(ends.any(axis=1), ends.argmax(axis=1), ages.size)  # by group
    (column, species), group = _species_apart(table, shape), np.broadcast_to(axes.group, fish.shape)
    for each in np.unique(species):
        own = np.unique(group[species == each])
        last[own] = last[own].min()
    if stray := (vague.sum(axis=1) * (np.arange(ages.size) < last[:, None])).sum():
        table.notes.append(
            f"{table.source}: took {stray:,.0f} fish with a stray + to be of their stated age."
        )
    if (last == ages.size).all():
        return age_table

    counts = np.array(
        [_pooled(each, k) if k < ages.size else each for each, k in zip(age_table.counts, last, strict=True)]
    )
    plus_ages = {name: int(ages[k]) for name, k in zip(age_table.groups, last, strict=True) if k < ages.size}
    advice = "so all from that age are a plus group. --no-plus-group takes each age as it is stated."
    if np.ptp(last):
        which = ", ".join(f"{age}+ in {name}" for name, age in plus_ages.items())
        table.notes.append(f"{table.source}: some fish are only {which}, {advice}")
        age_table = replace(age_table, plus_ages=plus_ages, species=column)
    else:
        table.notes.append(f"{table.source}: some fish are only {ages[last[0]]}+, {advice}")
        age_table = replace(age_table, plus_group=True)
    kept = slice(last.max() + 1)
    by_age = None if age_table.effort_by_age is None else age_table.effort_by_age[:, kept]
    return replace(
        age_table, counts=counts[..., kept], ages=ages[kept], effort_by_age=by_age, last_age_in_doubt=False
    )

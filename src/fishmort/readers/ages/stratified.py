"""Finds a table's aged and unaged fish, and applies an age-length key or warns that one is needed."""

from dataclasses import replace

import numpy as np

from fishmort.errors import InputError
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.ages.age_length_key import MeasuredFish, lengths_differ, raising_factors
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.misreadings import looks_like_plus_group
from fishmort.readers.ages.tally import Axes, summed
from fishmort.readers.columns import contents, labels
from fishmort.readers.columns.lengths import length_columns, lengths_in, stated_factors
from fishmort.readers.columns.shapes import Shape
from fishmort.readers.formats.datras.fields import holds_aged_fish
from fishmort.readers.tables.table import Table

CHOSEN_BY_LENGTH = "So the fish were probably chosen by length, and their ages are not those of the catch."
REMEDY = "Give --age-length-key to raise them to all lengths, or --column length=none if they were random."


def fish_in(table: Table, among: list[int]) -> Floats:
    """The fish in these columns, as `[row, column]`. With no columns, each row is one fish."""
    values = [np.nan_to_num(contents.amounts(table, k, empty=0)) for k in among]
    return np.column_stack(values or [np.ones(len(table))])


def _strata(age_table: AgeTable, table: Table, year: int | None, group: int | None) -> Ints:
    """A number for each row's group and year, or -1 where the age table has no such group or year."""
    years = age_table.counts.shape[1]
    stratum, known = np.zeros(len(table), np.int64), np.ones(len(table), bool)
    if year is not None and age_table.years is not None and len(table):
        stratum = labels.years_down(table, year)[0] - age_table.years[0]
        known = (stratum >= 0) & (stratum < years)
    if group is not None:
        places = {labels.group_key(name): n for n, name in enumerate(age_table.groups)}
        texts, codes = table.distinct(group)
        place = np.array([places.get(labels.group_key(text or "NA"), -1) for text in texts], np.int64)[codes]
        stratum, known = stratum + years * place, known & (place >= 0)
    return np.where(known, stratum, -1)


def _raised(age_table: AgeTable, axes: Axes, values: Floats, factors: Floats) -> AgeTable:
    """Multiply each row's fish by its raising factor, and keep the numbers aged as the sample sizes."""
    counts = np.where(np.isnan(age_table.counts), np.nan, summed(axes, values * factors[:, None]))
    sizes = summed(axes, values * (factors > 0)[:, None]).sum(axis=2)
    # A key of shares does not say how many were aged.
    known = not (age_table.catch_at_age or (values % 1).any())
    counts[np.nansum(counts, axis=2) == 0] = np.nan
    # One old fish may stand for many, so only the fish that were aged can show a plus group.
    piled = not known or looks_like_plus_group(age_table.counts[age_table.sampled], True)
    age_table = replace(age_table, last_age_in_doubt=age_table.last_age_in_doubt and piled)
    return replace(
        age_table, counts=counts, raised=True, catch_at_age=True, sample_sizes=sizes if known else None
    )


def _from_length_by_age(age_table: AgeTable, table: Table, shape: Shape, axes: Axes, asked: bool) -> AgeTable:
    assert shape.length is not None
    values = fish_in(table, shape.counts)
    aged = values.sum(axis=1)
    measured = aged if shape.size is None else fish_in(table, [shape.size])[:, 0]
    if np.allclose(measured, aged):
        if asked or "length" not in table.roles:
            table.warn(
                "summed a table of length by age, which is right only if the fish were aged at random. If "
                "not, add the numbers measured, and name them with --column count=NAME. If so, give "
                f'--column "length={table.names[shape.length]}".'
            )
        return age_table
    if any(np.allclose(aged[aged > 0], whole, rtol=0.015) for whole in (1, 100)):  # the key is in shares
        values = values * (measured / np.maximum(aged, 1e-300))[:, None]
        age_table = replace(age_table, catch_at_age=True)
        aged = values.sum(axis=1)
    table.refuse(
        measured < aged - 1.01, shape.size or 0, "is fewer than were aged. Give --column count=NAME."
    )
    stratum, lengths = _strata(age_table, table, shape.year, shape.group), lengths_in(table, shape.length)
    unaged = MeasuredFish(stratum, lengths, np.maximum(measured - aged, 0))
    factors = raising_factors(table, MeasuredFish(stratum, lengths, aged), unaged)
    return _raised(age_table, axes, values, factors)


def _warn_if_chosen(table: Table, ageless_rows: Table, shape: Shape) -> None:
    if shape.length is None:
        return
    if holds_aged_fish(table):
        table.warn(f"in DATRAS, fish are chosen for ageing by their length. {REMEDY}")
    elif len(ageless_rows):
        try:
            lengths = [
                lengths_in(replace(each, notes=[]), shape.length, strict=False)
                for each in (table, ageless_rows)
            ]
            first, second = (fish_in(each, shape.counts).sum(axis=1) for each in (table, ageless_rows))
        except InputError:  # in a column that the command does not need
            return
        if lengths_differ(lengths[0], lengths[1], (first, second)):
            table.warn(
                f"the {second.sum():,.0f} fish with no age differ in length from the aged ones. "
                f"{CHOSEN_BY_LENGTH} {REMEDY}"
            )


def with_age_length_key(
    age_table: AgeTable, table: Table, ageless_rows: Table, shape: Shape, axes: Axes, asked: bool
) -> AgeTable:
    """Raise the ages to all lengths if `asked`, or if the table is a key. Otherwise warn if needed."""
    if shape.age is None and shape.length is not None:
        return _from_length_by_age(age_table, table, shape, axes, asked)
    if not asked:
        _warn_if_chosen(table, ageless_rows, shape)
        return age_table
    if (factors := stated_factors(table)) is not None:
        return _raised(age_table, axes, fish_in(table, shape.counts), factors)
    if shape.length is None or shape.across or shape.cohorts:
        raise table.error(
            "--age-length-key needs the length, the age and any year of capture on each row, and at most one "
            f"column of counts. {table.listing()} Name them with --column, as in --column length=NAME."
        )
    table.role("length", length_columns(table, shape.others(table)))
    aged, unaged = (
        MeasuredFish(
            _strata(age_table, each, shape.year, shape.group),
            lengths_in(each, shape.length),
            fish_in(each, shape.counts)[:, 0],
        )
        for each in (table, contents.without_totals(ageless_rows, shape.year, shape.group))
    )
    if not unaged.with_lengths().count.size:
        table.warn(
            "--age-length-key changed nothing, since no fish has a length but no age. Add those fish as rows."
        )
        return age_table
    return _raised(age_table, axes, aged.count[:, None], raising_factors(table, aged, unaged))

"""Reads what stands beside the counts in a table of ages: effort, catch and the sizes of the samples."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fishmort.errors import InputError
from fishmort.numerics.arrays import Floats
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.tally import Axes, one_value_per_cell
from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.columns.shapes import Shape, is_constant
from fishmort.readers.tables.table import Table


def _by_sample(table: Table, column: int, shape: Shape, axes: Axes, by_age: bool = False) -> Floats:
    """Read a column's one value for each `[group, year]`, or with `by_age` for each `[group, age]`.

    If the groups run across the table, they all take their row's value.
    """
    groups, years, ages = axes.size
    across = len(shape.counts) if shape.across == "group" else 1
    down = axes.group[:, :1] // across
    position, length, what = (axes.age, ages, "age") if by_age else (axes.year, years, "year")
    values = one_value_per_cell(table, column, down * length + position, (groups // across, length), what)
    return values.repeat(across, axis=0)


def _column_beside(age_table: AgeTable, table: Table, shape: Shape, axes: Axes, quantity: str) -> AgeTable:
    one_cohort = age_table.years is None
    if (shape.cohorts and shape.across) or (one_cohort and (quantity == "catch" or shape.age is None)):
        return age_table
    taken = {*shape.counts, shape.age, shape.year, shape.group, shape.size}
    free = [k for k in range(len(table.names)) if k not in taken]
    if (column := contents.quantity_column(table, quantity, free)) is None:
        return age_table
    values = _by_sample(table, column, shape, axes, by_age=one_cohort)
    if quantity == "catch":
        return replace(age_table, catch=values, catch_unit=vocabulary.catch_unit(table.names[column]))
    return replace(age_table, effort_by_age=values) if one_cohort else replace(age_table, effort=values)


def _rows_below(
    age_table: AgeTable, ageless_rows: Table, shape: Shape, axes: Axes, quantity: str
) -> AgeTable:
    """Add the effort or catch of a table with years across, where they are rows among the ages."""
    assert shape.age is not None
    keys = [labels.group_key(name) for name in age_table.groups]
    found, unit = np.full(axes.size[:2], np.nan), None
    groups = None if shape.group is None else ageless_rows.text(shape.group)
    for row, name in enumerate(ageless_rows.text(shape.age)):
        key = keys[0] if groups is None else labels.group_key(groups[row])
        if vocabulary.NAMES_QUANTITY[quantity](name) and key in keys:
            if not np.isnan(values := found[keys.index(key)]).all():
                raise ageless_rows.error(f"is a second row of {quantity}. Delete one.", row)
            values[axes.year] = [contents.amounts(ageless_rows, k)[row] for k in shape.counts]
            unit = vocabulary.catch_unit(name)
    if np.isnan(found).all():
        return age_table
    if quantity == "effort":
        return replace(age_table, effort=found)
    return replace(age_table, catch=found, catch_unit=unit)


def with_effort_and_catch(
    age_table: AgeTable, table: Table, ageless_rows: Table, shape: Shape, axes: Axes, needs: Collection[str]
) -> AgeTable:
    """Add any effort and catch that the table holds. A faulty one is refused only if it is in `needs`."""
    for quantity in "effort", "catch":
        try:
            if shape.across != "year":
                age_table = _column_beside(age_table, table, shape, axes, quantity)
            elif not shape.cohorts:
                age_table = _rows_below(age_table, ageless_rows, shape, axes, quantity)
        except InputError as error:
            if quantity in needs:
                raise InputError(f"{error} Or give --{quantity} FILE, or --column {quantity}=none.") from None
            table.notes.append(f"made no use of the {quantity} beside the ages. {error}")
    return age_table


def _size_column(age_table: AgeTable, table: Table, shape: Shape) -> int | None:
    """Find the column of sample sizes. Beside plain counts such a column is only a total, and is ignored."""
    totals = np.nansum(age_table.counts, axis=2)[age_table.sampled]
    shares = not age_table.could_be_samples or np.allclose(totals, 100, atol=2)
    named = [
        k
        for k in shape.others(table)
        if vocabulary.is_sample_size(table.names[k]) and shares and shape.counts
    ]
    named = [k for k in named if contents.holds_numbers(table, k) and is_constant(table, shape, k)]
    return table.role(
        "sample_size", [] if age_table.raised or shape.cohorts or shape.across == "year" else named
    )


def with_sample_sizes(age_table: AgeTable, table: Table, shape: Shape, axes: Axes) -> tuple[AgeTable, Shape]:
    """Add the number of fish behind each sample, if a column gives it, and mark that column in the shape."""
    if (column := _size_column(age_table, table, shape)) is None:
        return age_table, shape
    if shape.across == "year" or (shape.cohorts and shape.across):
        raise table.error("--column sample_size needs a table in which each row belongs to one year.")
    sizes = _by_sample(table, column, shape, axes)
    if (lacking := age_table.sampled & ~(sizes > 0)).any():
        year = " ".join(age_table.year_labels[int(np.argwhere(lacking)[0, 1]) :][:1]) or "a sample"
        raise table.error(
            f"has no sample size for {year}. Add it, or give --column sample_size=none.", column=column
        )
    table.notes.append(f"{table.source}: took the size of each sample from {table.names[column]!r}.")
    return replace(age_table, sample_sizes=sizes), replace(shape, size=column)

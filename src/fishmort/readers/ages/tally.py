"""Adds up the rows of a table into an array by group, year and age."""

import math
from dataclasses import dataclass

import numpy as np

from fishmort.errors import plural
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.columns import contents
from fishmort.readers.columns.labels import age_of
from fishmort.readers.columns.shapes import Shape
from fishmort.readers.tables.table import Table


@dataclass(frozen=True)
class Axes:
    """The group, year and age of every value, as positions that broadcast to `[row, column of counts]`."""

    group: Ints
    year: Ints
    age: Ints
    size: tuple[int, int, int]

    @property
    def cell(self) -> Ints:
        return (self.group * self.size[1] + self.year) * self.size[2] + self.age


def summed(axes: Axes, values: Floats | Flags) -> Floats:
    """Add up `values[row, column of counts]` into `[group, year, age]`."""
    cell = np.broadcast_to(axes.cell, values.shape).ravel()
    return np.bincount(cell, values.ravel(), math.prod(axes.size)).astype(float).reshape(axes.size)


def _refuse_repeats(table: Table, shape: Shape, cell: Ints) -> None:
    _, first, which = np.unique(cell[:, 0], return_index=True, return_inverse=True)
    again = np.flatnonzero(first[which] != np.arange(len(table)))
    if not again.size:
        return
    row = int(again[0])
    keys = [k for k in (shape.group, shape.year, shape.age) if k is not None]
    if not keys:
        raise table.error(
            "has several rows of counts, but no years. Give --column year=NAME, or --by COLUMN, or for an "
            "age-length key --column length=NAME."
        )
    what = ", ".join(f"{table.names[k]} {table.text(k)[row]}".strip() for k in keys)
    raise table.error(
        f"{what} appears twice, here and on {table.line_word} {table.lines[first[which[row]]]}. "
        "Name a column that tells them apart with --by, or add them up with --by none.",
        row,
    )


def first_to_last(observed: Flags) -> Flags:
    """Mark everything along the last axis from the first True to the last."""
    return np.asarray((observed.cumsum(axis=-1) > 0) & (observed[..., ::-1].cumsum(axis=-1)[..., ::-1] > 0))


def follows_one_cohort(observed: Flags) -> bool:
    """Whether the cells of `observed[group, year, age]` lie along one diagonal."""
    _, year, age = np.nonzero(observed)
    return bool(np.ptp(year) > 0 and np.ptp(year - age) == 0)


def _sums_of_observed(table: Table, shape: Shape, axes: Axes, values: Floats) -> Floats:
    """Add up the rows of each group, year and age. An `NA` among other rows is skipped, with a warning."""
    sums, unknown = summed(axes, np.nan_to_num(values)), np.isnan(values)
    if shape.length is not None or not unknown.any():
        return sums
    known = summed(axes, ~unknown) > 0
    short = unknown & known.ravel()[axes.cell]
    if shape.across == "age":  # a row with no counts at all is a group that was not sampled
        short &= ~unknown.all(axis=1, keepdims=True)
    if short.any():
        row, place = np.argwhere(short)[0]
        column = shape.counts[place]
        keys = [k for k in (shape.year, *shape.others(table)[:2], shape.age) if k is not None]
        what = [f"{table.names[k]} {table.text(k)[row][:30]}".strip() for k in keys]
        table.warn(
            f"added up rows with {plural(short.sum(), 'NA')}, first on {table.line_word} {table.lines[row]} "
            f"({', '.join(what)}) under {table.names[column]!r}, so those sums may be too low. Write 0 if "
            "there were no fish, or keep the rows apart with --by."
        )
    return np.where(known | (summed(axes, unknown) == 0), sums, np.nan)


def tally(table: Table, shape: Shape, axes: Axes) -> tuple[Floats, Flags]:
    """Add up a table's fish into `counts[group, year, age]`, with NaN where not observed.

    The flags mark each `[year]` in which the file itself says that something was not observed.
    """
    ages, size = axes.size[2], (len(table), max(len(shape.counts), 1))
    listed = counts = summed(axes, np.ones(size))
    values, empty = np.ones((1, 1)), np.zeros(axes.size)
    if shape.counts:
        values = np.column_stack([contents.amounts(table, k, empty=0) for k in shape.counts])
        if not shape.summed:
            _refuse_repeats(table, shape, np.broadcast_to(axes.cell, size))
        counts = _sums_of_observed(table, shape, axes, values)
        empty = summed(axes, np.column_stack([table.empty(k) for k in shape.counts]))
    sampled = np.nansum(counts, axis=2) > 0
    if not sampled.any():
        raise table.error("has no fish: every count is zero, empty or NA. Check that this is the right file.")

    # A tally leaves out the ages with no fish. Any other list shows its own range of ages.
    spanned = first_to_last(listed.sum(axis=1, keepdims=True) > 0)
    if shape.year is not None and ((values > 0) & (values % 1 == 0)).all():
        spanned[:] = True
    observed = sampled[:, :, None] & spanned
    if shape.across == "age":
        # Under the headers 0-1 and 2, age 1 is inside the first group, and is not an age with no fish.
        for age, k in zip(axes.age, shape.counts, strict=True):
            label = age_of(table.names[k])
            if label and label.upper and age + 1 < ages and age + 1 not in axes.age:
                observed[:, :, age + 1] = False
    if (shape.cohorts and shape.across) or (shape.counts and follows_one_cohort(listed > 0)):
        observed = listed > 0
    assumed = {
        "empty cell": ((empty * observed).sum(), "as zero"),
        "NA cell": (np.isnan(values).sum(), "as not observed"),
        "unlisted age": (((listed == 0) & observed).sum() if shape.counts else 0, "as zero"),
    }
    if readings := [f"{plural(count, what)} {how}" for what, (count, how) in assumed.items() if count]:
        table.notes.append(f"{table.source}: read {'; '.join(readings)}.")
    return np.where(observed, counts, np.nan), np.asarray(np.isnan(counts).any(axis=(0, 2)))


def one_value_per_cell(table: Table, column: int, cell: Ints, size: tuple[int, int], what: str) -> Floats:
    """A column's one value for each `cell`, such as a year's effort, in an array of this `size`.

    The value may be repeated on each row of its cell, or given on only one. Errors call a cell `what`.
    """
    values, cell = contents.amounts(table, column), np.broadcast_to(cell, (len(table), 1)).ravel()
    given = ~np.isnan(values)
    placed = np.full(math.prod(size), np.nan)
    placed[cell[given][::-1]] = values[given][::-1]
    message = f"differs from an earlier row of the same {what}. Give one value for each {what}."
    table.refuse(given & (values != placed[cell]), column, message)
    return placed.reshape(size)

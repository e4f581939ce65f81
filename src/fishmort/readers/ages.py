"""A table of ages, in any of its usual shapes, as counts by group, year and age."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fishmort.errors import InputError
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers import columns, labels
from fishmort.readers.lowestoft import read_any
from fishmort.readers.shapes import Shape, age_column, find_shape, year_headers
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Source, Table
from fishmort.readers.tally import Axes, first_to_last, plural, spread, tally

if TYPE_CHECKING:
    import pandas as pd

MAX_COUNTS = 5_000_000  # groups x years x ages
LARGEST_SAMPLE = 100_000  # more fish than anyone ages in a year
WHOLE = "all"  # the name of the one group of a table that has none


@dataclass(frozen=True)
class AgeTable:
    """`counts[group, year, age]`, NaN where not observed. Years and ages run without gaps.

    A table without groups has one, named `all`, and `group_column` None. A table without years has one
    too, and `years` None. `year_labels` are as written (`2004/05`), one for each of `years`.
    `effort[group, year]` and `catch[group, year]` are NaN where the file has none; without years, effort is
    `effort_by_age[group, age]`. `catch_at_age` marks values that are known not to be counts of aged fish.
    """

    source: str
    counts: Floats
    ages: Ints
    years: Ints | None = None
    year_labels: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=lambda: [WHOLE])
    group_column: str | None = None
    plus_group: bool = False
    effort: Floats | None = None
    effort_by_age: Floats | None = None
    catch: Floats | None = None
    catch_unit: str | None = None
    catch_at_age: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def sampled(self) -> Flags:
        """`[group, year]`: whether there are any fish."""
        return np.asarray(np.nansum(self.counts, axis=2) > 0)

    @property
    def could_be_samples(self) -> bool:
        """Whether each total could be a number of aged fish, and not a catch, a rate or a percentage."""
        totals = np.nansum(self.counts, axis=2)[self.sampled]
        whole = np.abs(totals - totals.round()).max() < 0.02
        if self.catch_at_age or totals.max() > LARGEST_SAMPLE:
            return False
        if not np.nansum(self.counts % 1):
            return True
        # An age-length key splits a sample's fish among ages, and seldom loses more than a few.
        shares = np.allclose(totals, 100, atol=0.5)
        return bool(not shares and np.median(totals) >= 10 and (whole or totals.max() <= 2000))

    @property
    def own_catch(self) -> Floats | None:
        """A table of catch at age is its own catch. One of percentages, with its totals alike, is not."""
        totals = np.nansum(self.counts, axis=2)
        alike = np.ptp(totals[self.sampled]) <= 0.02 * totals.max()
        return None if self.years is None or self.could_be_samples or alike else totals

    @property
    def oldest(self) -> int:
        """The oldest age that holds a fish, or in a table of amounts more than a trace."""
        fish = np.nansum(self.counts, axis=(0, 1))
        return int(self.ages[fish >= min(1e-6 * fish.sum(), fish.max())][-1])

    def within(self, age_range: tuple[float, float] | None, plus_group: bool = False) -> AgeTable:
        """Only these ages. With `plus_group` the last takes in all older fish; without, they are left out."""
        low, high = age_range or (-math.inf, math.inf)
        kept = (self.ages >= low) & (self.ages <= high)
        if not kept.any():
            raise InputError(
                f"--ages: {self.source} has ages {self.ages[0]} to {self.ages[-1]}, none in that range."
            )
        counts, older = self.counts[:, :, kept], self.counts[:, :, self.ages > high]
        if plus_group:
            counts[:, :, -1] += np.nansum(older, axis=2)
        by_age = None if self.effort_by_age is None else self.effort_by_age[:, kept]
        plus_group = plus_group or (self.plus_group and bool(kept[-1]))
        return replace(self, counts=counts, ages=self.ages[kept], plus_group=plus_group, effort_by_age=by_age)

    def summary(self) -> str:
        """What the table holds, in a sentence."""
        parts = [f"{plural(len(self.groups), 'group')} by {self.group_column!r}"] if self.group_column else []
        if self.years is not None:
            parts.append(
                f"{plural(self.years.size, 'year')} ({self.year_labels[0]} to {self.year_labels[-1]})"
            )
        parts.append(f"ages {self.ages[0]} to {self.ages[-1]}{'+ (a plus group)' if self.plus_group else ''}")
        parts.append(f"{np.nansum(self.counts):,.10g} {'fish' if self.could_be_samples else 'in all'}")
        if self.effort is not None or self.effort_by_age is not None:
            parts.append("effort")
        if self.catch is not None:
            parts.append(f"catch in {self.catch_unit or 'no stated unit'}")
        return f"{self.source}: {'; '.join(parts)}."

    def tidy(self) -> pd.DataFrame:
        """A row a cell, for the years with fish and the ages from a group's first observed to its last."""
        import pandas as pd

        spanned = first_to_last(np.isfinite(self.counts).sum(axis=1) > 0)
        group, year, age = np.nonzero(self.sampled[:, :, None] & spanned[:, None, :])
        rows = {"year": None if self.years is None else self.years[year], "age": self.ages[age]}
        frame = pd.DataFrame(rows | {"count": self.counts[group, year, age]})
        if self.group_column is not None:
            name = "fleet" if "fleet" in cells.words(self.group_column) else "group"
            frame[name] = np.array(self.groups, dtype=object)[group]
        return frame


def _aged_rows(table: Table, age: int) -> tuple[Table, Table]:
    """The rows with an age, and the rest: fish that were not aged, or effort and catch below years across."""
    texts, codes = table.distinct(age)
    yearly = bool(year_headers(table))
    other = np.array(
        [
            not t or cells.is_missing(t) or (yearly and (columns.is_effort(t) or columns.is_catch(t)))
            for t in texts
        ]
    )
    if other.all():
        raise table.error("has no fish with an age. Check that this is the right column.", column=age)
    return (table.where(~other[codes]), table.where(other[codes])) if other.any() else (table, table.head(0))


def _frame(table: Table, shape: Shape) -> tuple[AgeTable, Axes]:
    """The groups, years and ages, with no counts yet."""
    none = np.zeros((1, 1), dtype=np.int64)
    if shape.age is None:
        age, plus_group = labels.ages_across(table, shape.counts)
    else:
        age, plus_group = labels.ages_down(table, shape.age)
        age = age[:, None]
    year, spans = none, dict[int, str]()
    if shape.across == "year":
        year, spans = labels.years_across(table, shape.counts)
    elif shape.year is not None:
        year, spans = labels.years_down(table, shape.year)
        year = year[:, None]
    groups, group, group_column = [WHOLE], none, None
    if shape.across == "group":
        names = [table.names[k] for k in shape.counts]
        if twice := [k for k, name in enumerate(names) if name in names[:k]]:
            raise table.error("appears twice. Rename or delete one.", column=shape.counts[twice[0]])
        groups, group_column = sorted(names, key=labels.natural_order), "group"
        group = np.array([groups.index(name) for name in names])
    elif shape.group is not None:
        if shape.counts:
            table.refuse(table.empty(shape.group), shape.group, "names no group. Fill it in on every row.")
        groups, group = labels.groups_down(table, shape.group)
        group, group_column = group[:, None], table.names[shape.group] or "group"

    ages, years = np.arange(age.min(), age.max() + 1), np.arange(year.min(), year.max() + 1)
    size = (len(groups), years.size, ages.size)
    if math.prod(size) > MAX_COUNTS:
        raise table.error(
            f"groups x years x ages is {math.prod(size):,}; the limit is {MAX_COUNTS:,}. Split the file."
        )
    frame = AgeTable(
        table.source, np.empty(0), ages, groups=groups, group_column=group_column, plus_group=plus_group
    )
    if year is not none:
        frame = replace(
            frame, years=years, year_labels=[spans.get(each, str(each)) for each in years.tolist()]
        )
    return frame, Axes(group, year - years[0], age - ages[0], size)


def _with_fishing_beside(frame: AgeTable, table: Table, shape: Shape, axes: Axes) -> AgeTable:
    groups, years, ages = axes.size
    group = axes.group if shape.group is not None else 0

    def beside(column: int | None, position: Ints, length: int, what: str) -> Floats | None:
        if column is None:
            return None
        return spread(
            table, column, group * length + position, (int(np.max(group)) + 1, length), what
        ) + np.zeros((groups, 1))

    if frame.years is None:
        by_age = beside(shape.effort, axes.age, ages, "age") if shape.age is not None else None
        return replace(frame, effort_by_age=by_age)
    return replace(
        frame,
        effort=beside(shape.effort, axes.year, years, "year"),
        catch=beside(shape.catch, axes.year, years, "year"),
        catch_unit=None if shape.catch is None else columns.catch_unit(table.names[shape.catch]),
    )


def _with_fishing_below(frame: AgeTable, rest: Table, shape: Shape, axes: Axes, age: int) -> AgeTable:
    """With years across, effort and catch are rows among the ages."""
    keys = [labels.group_key(name) for name in frame.groups]
    found: dict[str, Floats] = {}
    unit, groups = None, None if shape.group is None else rest.text(shape.group)
    for row, name in enumerate(rest.text(age)):
        quantity = "effort" if columns.is_effort(name) else "catch" if columns.is_catch(name) else None
        key = keys[0] if groups is None else labels.group_key(groups[row])
        if quantity is None or key not in keys:
            continue
        values = found.setdefault(quantity, np.full(axes.size[:2], np.nan))[keys.index(key)]
        if not np.isnan(values).all():
            raise rest.error(f"is a second row of {quantity}. Delete one.", row)
        values[axes.year] = [columns.amounts(rest, k)[row] for k in shape.counts]
        unit = columns.catch_unit(name) if quantity == "catch" else unit
    return replace(frame, effort=found.get("effort"), catch=found.get("catch"), catch_unit=unit)


def first_few(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _account(frame: AgeTable, table: Table, rest: Table, shape: Shape) -> list[str]:
    """What was done that the counts themselves do not show."""
    notes = []
    unaged = 0 if shape.age is None else int((rest.empty(shape.age) | rest.missing(shape.age)).sum())
    if not shape.counts:
        notes.append(f"tallied {len(table):,} fish, one a row; {unaged:,} more had no age.")
    elif unaged:
        notes.append(f"left out {plural(unaged, 'row')} with no age.")
    if not shape.across and shape.counts and cells.words(table.names[shape.counts[0]]) != "count":
        notes.append(f"read the column {table.names[shape.counts[0]]!r} as the number of fish.")
    if unused := [repr(table.names[k][:30]) for k in shape.others(table) if table.names[k]]:
        pooled = "pooled the rows over" if shape.summed and shape.counts else "made no use of"
        notes.append(f"{pooled} {first_few(unused)}.")
    gaps = [
        " ".join([frame.groups[group]] * (len(frame.groups) > 1) + frame.year_labels[year : year + 1])
        for group, year in np.argwhere(~frame.sampled)
    ]
    if gaps:
        what = plural(len(gaps), "group" if frame.years is None else "year")
        notes.append(f"read {what} with no counts as not observed: {first_few(gaps)}.")
    return [f"{table.source}: {note}" for note in notes]


def read_ages(source: Source, by: str | None = None) -> AgeTable:
    """Read counts at age from a file or a DataFrame. docs/input-files.md lists the shapes.

    `by` names the column of groups, or is `none` to pool them. Without it, the group is the fleet, or the
    column that tells apart rows with the same age and year.
    """
    table, lowestoft = read_any(source, [*columns.AGE_NAMES, *columns.COUNT_NAMES], "the table of ages")
    age = age_column(table)
    table = columns.without_totals(table, age)
    table, rest = (table, table.head(0)) if age is None else _aged_rows(table, age)
    shape = find_shape(table, age, by)
    table = columns.without_totals(table, shape.year, shape.group)
    frame, axes = _frame(table, shape)
    frame = replace(frame, counts=tally(table, shape, axes))
    if age is not None and shape.across == "year":
        frame = _with_fishing_below(frame, rest, shape, axes, age)
    else:
        frame = _with_fishing_beside(frame, table, shape, axes)
    names = [table.names[k] for k in shape.counts if not shape.across]
    not_fish = any(columns.is_rate(name) or columns.catch_unit(name) == "thousands" for name in names)
    notes = table.notes + _account(frame, table, rest, shape)
    return replace(frame, catch_at_age=lowestoft or not_fish, notes=notes)

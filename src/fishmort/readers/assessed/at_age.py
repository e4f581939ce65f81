"""Values by year and age, from a tidy or a wide table, and their place on another grid."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishmort.errors import InputError, some
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.columns.age_column import age_column
from fishmort.readers.columns.headers import age_headers, year_headers
from fishmort.readers.tables.table import Table


@dataclass(frozen=True)
class ValuesAtAge:
    """`values[year, age]`, NaN where there is none. Without `years`, or `ages`, one value serves them all."""

    source: str
    values: Floats
    years: Ints | None = None
    ages: Ints | None = None
    plus_group: bool = False  # whether the oldest age is marked with a +

    def on(self, years: Ints, ages: Ints) -> Floats:
        """The values for these years and ages, and NaN for those that the table does not reach."""
        rows, columns = (
            np.zeros_like(wanted) if own is None else np.where(np.isin(wanted, own), wanted - own[0], -1)
            for own, wanted in ((self.years, years), (self.ages, ages))
        )
        return np.asarray(np.pad(self.values, (0, 1), constant_values=np.nan)[np.ix_(rows, columns)])

    def without_empty_end(self) -> "ValuesAtAge":
        """The table without its last years, if they have no values, as years for a forecast often do."""
        (filled,) = np.nonzero(np.isfinite(self.values).any(axis=1))
        if self.years is None or not filled.size:
            return self
        return replace(self, values=self.values[: filled[-1] + 1], years=self.years[: filled[-1] + 1])


def spanning(tables: Iterable[Any]) -> tuple[Ints, Ints]:
    """The years and the ages that cover all these tables or surveys."""
    years, ages = (np.concatenate(each) for each in zip(*((t.years, t.ages) for t in tables), strict=True))
    return np.arange(years.min(), years.max() + 1), np.arange(ages.min(), ages.max() + 1)


def from_cells(source: str, years: Floats, ages: Floats, values: Floats) -> ValuesAtAge:
    """A table from each value's year and age, which broadcast against the values and are checked."""
    for what, numbers, most in ("years", years, labels.MAX_YEARS), ("ages", ages, labels.MAX_AGE):
        if not (numbers.size and (numbers % 1 == 0).all() and numbers.min() >= 0 and np.ptp(numbers) < most):
            raise InputError(f"{source}: its {what} must be whole numbers, from 0 up and under {most} apart.")
    rows, columns = (np.broadcast_to(at - at.min(), values.shape).astype(int) for at in (years, ages))
    grid = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    grid[rows, columns] = np.where((values >= 0) & (values <= 1e18), values, np.nan)
    all_years, all_ages = (np.arange(int(at.min()), int(at.max()) + 1) for at in (years, ages))
    return ValuesAtAge(source, grid, all_years, all_ages)


def _value_column(table: Table, names: Collection[str], free: list[int]) -> int:
    named = [k for k in free if table.names[k]]
    if (column := table.find(*names)) is None and len(named) == 1 and contents.holds_numbers(table, named[0]):
        return named[0]
    return table.require(*names) if column is None else column


def _how_to_tell_apart(table: Table, free: list[int], taken: list[int | None]) -> str:
    others = [repr(table.names[k]) for k in free if k not in taken and len(table.distinct(k)[0]) > 1]
    differ = f" Its rows may differ in {some(others)}: keep one set of them." if others else ""
    return f"Give one row for each, or give each survey its own name.{differ}"


def is_long(table: Table) -> bool:
    """Whether the table has its values in one column, and neither its ages nor its years across."""
    has_ages = table.find(*vocabulary.AGE_NAMES) is not None
    return not year_headers(table) and (has_ages or not any(map(labels.age_of, table.names)))


def values_at_age(table: Table, names: Collection[str], used: Collection[int | None] = ()) -> ValuesAtAge:
    """Read a table with ages across, years across, or its values in a column that has one of the `names`.

    The columns that are `used` hold something else. Negative values are read as missing.
    """
    age = age_column(table) if year_headers(table) else table.find(*vocabulary.AGE_NAMES)
    lone = [k for k, name in enumerate(table.names) if labels.age_of(name)]
    across = (age_headers(table) or lone) if age is None else year_headers(table)
    free = [k for k in range(len(table.names)) if k not in (age, *across, *used)]
    year = None if across and age is not None else contents.year_column(table, free)
    if year is None and age is None and across and len(table) > 1 and 0 in free and not table.names[0]:
        year = 0
    table = contents.without_totals(table, age, year)

    years = None if year is None else labels.years_down(table, year)[0][:, None]
    ages, plus_group = None, False
    if age is not None:
        down, plus_group = labels.ages_down(table, age)
        ages, years = down[:, None], labels.years_across(table, across)[0] if across else years
    elif across:
        ages, plus_group = labels.ages_across(table, across)
    columns = across or [_value_column(table, names, [k for k in free if k != year])]
    others = [k for k in free if across and k != year and contents.holds_numbers(table, k)]
    if unused := [repr(table.names[k][:30]) for k in others if k or table.names[k]]:
        table.notes.append(f"{table.source}: made no use of the column {some(unused)}.")
    values = np.column_stack([table.numbers(k, np.nan, np.nan) for k in columns])
    for k, column in enumerate(columns):
        table.refuse(
            values[:, k] > 1e18, column, "is too large to be real. Correct it, or use a larger unit."
        )

    rows, places = (np.broadcast_to(0 if at is None else at - at.min(), values.shape) for at in (years, ages))
    repeated = np.ones(len(table), bool)
    repeated[np.unique(rows[:, 0] * (places.max() + 1) + places[:, 0], return_index=True)[1]] = False
    if repeated.any():
        row = int(repeated.argmax())
        keys = [f"{table.names[k] or 'year'} {table.text(k)[row]}" for k in (year, age) if k is not None]
        raise table.error(
            f"{', '.join(keys)} appears twice. {_how_to_tell_apart(table, free, [year, *columns])}"
            if keys
            else f"has several rows, but no years or ages. {table.listing()} Add a column year or age.",
            row,
        )
    grid = np.full((rows.max() + 1, places.max() + 1), np.nan)
    grid[rows, places] = np.where(values >= 0, values, np.nan)
    all_years, all_ages = (None if at is None else np.arange(at.min(), at.max() + 1) for at in (years, ages))
    return ValuesAtAge(table.source, grid, all_years, all_ages, plus_group)

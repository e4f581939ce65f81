"""Aged fish with their lengths and survey dates: one row a fish, or counts."""

import calendar
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishmort.errors import InputError, suggest
from fishmort.numerics.arrays import Flags, Floats
from fishmort.readers.columns import AGE_NAMES, COUNT_NAMES, YEAR_NAMES
from fishmort.readers.tables.table import Source, Table, at_noon, read_table

LENGTHS = (
    *("length", "len", "length class", "total length", "fork length", "standard length", "fish length"),
    *("tl", "fl", "sl", "size", "lngt class", "lngt", "l"),
)
RINGS = ("rings", "ring", "ring count", "annuli", "otolith rings", "age rings", *AGE_NAMES, "k")
COUNTS = tuple(name for name in COUNT_NAMES if name != "cpue")
DATES = (
    *("date", "survey date", "sample date", "sampling date", "capture date", "catch date", "date caught"),
    *("decimal year", "decimal date", "datetime"),
)
DAY_FIRST = {"day-first": True, "month-first": False}
MONTHS = {name.lower(): k for k in range(1, 13) for name in (calendar.month_name[k], calendar.month_abbr[k])}
NO_DATE = "Add a column named date, or give the time of year, such as --survey-date 0.75 for 1 October."


@dataclass(frozen=True)
class AgeAtSize:
    """A value for each row of `table`. Dates are decimal years. Only their being numbers has been checked."""

    date: Floats
    length: Floats
    rings: Floats
    count: Floats
    table: Table
    columns: dict[str, int | None]

    def refuse(self, wrong: Flags, name: str, message: str) -> None:
        """Raise at the first row that is `wrong`, naming its line and its cell of `name`."""
        if (column := self.columns[name]) is not None:
            self.table.refuse(wrong, column, message)


def _optional(table: Table, column: int) -> Floats:
    return table.numbers(column, empty=math.nan, missing=math.nan)


def _ring_column(table: Table) -> int:
    """Of `age` and `K`, one may be a decimal age or a condition factor. Rings are whole."""
    first = table.require(*RINGS)
    named = (column for name in RINGS if (column := table.find(name)) is not None)
    return next((column for column in named if not (_optional(table, column) % 1 > 0).any()), first)


def _count_column(table: Table) -> int | None:
    """A column `number` or `no` that counts up, through the file or through each haul, labels the fish."""
    column = table.find(*COUNTS)
    if column is None or column == table.find("count", "counts", "frequency", "freq") or len(table) < 10:
        return column
    steps = np.diff(values := _optional(table, column))
    serial = (steps > 0).all() or (steps == 1).mean() > 0.7 or (np.diff(np.sort(values)) == 1).all()
    return None if serial else column


def _whole(table: Table, column: int, most: int, names: Mapping[str, int] | None = None) -> Floats:
    texts, codes = table.distinct(column)
    named = np.array([(names or {}).get(text.lower().rstrip("."), math.nan) for text in texts])[codes]
    values = named.copy()
    values[np.isnan(named)] = _optional(table.where(np.isnan(named)), column)
    table.refuse((values < 1) | (values > most) | (values % 1 > 0), column, f"must be from 1 to {most}.")
    return values


def _from_parts(table: Table) -> tuple[Floats, int] | None:
    """Dates from columns of year, month and day, or the middle of a month or a quarter."""
    year = table.find(*YEAR_NAMES)
    month, day, quarter = (table.find(name) for name in ("month", "day", "quarter"))
    years = np.zeros(len(table)) if year is None else np.floor(_optional(table, year))
    if month is None:
        if quarter is None:
            return None
        table.notes.append("each fish is dated at the middle of its quarter.")
        return years + (_whole(table, quarter, 4, {f"q{k}": k for k in range(1, 5)}) - 0.5) / 4, quarter
    months = _whole(table, month, 12, MONTHS)
    if day is None:
        table.notes.append("each fish is dated at the middle of its month.")
        return years + (months - 0.5) / 12, month
    first = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    days = first + (_whole(table, day, 31) - 1).astype("timedelta64[D]")
    table.refuse(days >= first + 1, day, "is not a day of that month.")
    return at_noon(days), month if year is None else year


def _dates(table: Table, day_first: bool | None) -> tuple[Floats, int]:
    column = table.find(*DATES)
    if column is None and (parts := _from_parts(table)):
        return parts
    if column is None and (column := table.find(*YEAR_NAMES, "time", "survey")) is None:
        raise table.error(f"no column gives the date. {table.listing()} {NO_DATE}")
    dates = table.decimal_years(column, day_first)
    known = dates[~np.isnan(dates)]
    if known.size and (known > 1e7).all():
        digits = pd.Series(table.text(column))
        days = pd.to_datetime(digits, format="%Y%m%d", errors="coerce").to_numpy("datetime64[D]")
        table.refuse(np.isnat(days) & ~np.isnan(dates), column, "is not a date. Write it as 2024-01-31.")
        return at_noon(days), column
    if (known % 1 == 0).all() and ((known > 1) & (known < 3000)).any():
        if parts := _from_parts(table):
            return parts
        raise table.error(
            f"whole years do not say when in the year fish were caught. {NO_DATE}", None, column
        )
    return dates, column


def _table(source: "Source | Mapping[str, ArrayLike]") -> Table:
    if isinstance(source, Mapping):
        try:
            source = pd.DataFrame(dict(source))
        except ValueError:
            raise InputError("the table: its columns must be flat arrays, all of one length.") from None
    return read_table(source, expected=[*LENGTHS, *RINGS, *COUNTS, *DATES])


def read_age_at_size(
    source: "Source | Mapping[str, ArrayLike]", dates: str | None = None, survey_date: float | None = None
) -> AgeAtSize:
    """The rows that have a date, a length and a ring count. `table.notes` says what was left out.

    `dates` is `day-first` or `month-first`. `survey_date` is the time of year of every fish.
    """
    if dates is not None and dates not in DAY_FIRST:
        raise InputError(f"--dates: {dates!r} is unknown. {suggest(dates, DAY_FIRST)}")
    if survey_date is not None and not 0 <= survey_date < 3000:
        raise InputError(f"--survey-date: {survey_date:g} must be a fraction of the year, or a decimal year.")
    table = _table(source)
    length, rings, count = table.require(*LENGTHS), _ring_column(table), _count_column(table)
    if survey_date is None:
        date, date_column = _dates(table, DAY_FIRST.get(dates or ""))
    else:
        date, date_column = np.full(len(table), float(survey_date)), None
    values = {
        "date": date,
        "length": _optional(table, length),
        "rings": _optional(table, rings),
        "count": np.ones(len(table)) if count is None else table.numbers(count, empty=0, missing=math.nan),
    }
    columns = {"date": date_column, "length": length, "rings": rings, "count": count}

    kept = np.ones(len(table), bool)
    for name in ("rings", "length", "date", "count"):
        if lacking := int((kept & np.isnan(values[name])).sum()):
            table.notes.append(
                f"{table.source}: left out {lacking:,} of {len(table):,} rows for lack of {name}."
            )
            kept &= ~np.isnan(values[name])
    counted = "one fish a row" if count is None else f"counts from {table.names[count]!r}"
    table.notes.append(
        f"{table.source}: read lengths from {table.names[length]!r}, rings from {table.names[rings]!r} "
        f"and {counted}."
    )
    return AgeAtSize(
        **{name: each[kept] for name, each in values.items()}, table=table.where(kept), columns=columns
    )

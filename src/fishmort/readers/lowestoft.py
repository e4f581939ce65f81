"""The ICES Lowestoft formats, as tables with years down and ages across.

Numbers or weights at age: a title, two codes, the years, the ages, a layout code, then a row a year.
Tuning series: a title and a code; then for each series its name, the years, four numbers about timing, the
ages, and a row a year of effort followed by numbers at age.
"""

from collections.abc import Collection
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from fishmort.errors import InputError
from fishmort.readers.labels import CALENDAR, MAX_AGE, MAX_YEARS
from fishmort.readers.tables import cells
from fishmort.readers.tables.grid import Grid, from_rows
from fishmort.readers.tables.table import Source, Table, is_path, read_grid, read_table, table_of

MAX_LINES = 100_000


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def values(self) -> list[float]:
        """The numbers before any remark."""
        return [cells.number(word) for word in takewhile(cells.is_number, self.words)]


def _lines(grid: Grid, stop: int) -> list[Line]:
    rows = zip(grid.lines[:stop].tolist(), grid.rows(0, stop), strict=True)
    return [Line(number, " ".join(row).split()) for number, row in rows if any(row)]


def _opening(lines: list[Line], pattern: list[int]) -> int | None:
    """Where lines with these counts of numbers begin, below the title, with the years in their place."""
    for start in range(min(len(lines), 6)):
        values = [line.values for line in lines[start : start + len(pattern)]]
        if [len(each) for each in values] == pattern and all(year in CALENDAR for year in values[-3]):
            return start
    return None


def _span(source: str, lines: list[Line], at: int, what: str, most: int) -> range:
    line = lines[min(at, len(lines) - 1)]
    ends = line.values
    if (
        at >= len(lines)
        or len(ends) != 2
        or any(end % 1 for end in ends)
        or not 0 <= ends[1] - ends[0] < most
    ):
        raise InputError(
            f"{source}, line {line.number}: a Lowestoft file needs its first and last {what} here, "
            f"at most {most} apart. Correct this line, or the number of rows above it."
        )
    return range(int(ends[0]), int(ends[1]) + 1)


def _block(source: str, lines: list[Line], years: range, width: int) -> list[Line]:
    """The rows of numbers that `lines` begin with, which must be one a year."""
    rows = list(takewhile(lambda line: len(line.values) > 1 or len(line.words) == width, lines))
    rows = rows[:-1] if len(rows) > len(years) and not rows[len(years)].values else rows
    if len(rows) < len(years) or (len(rows) > len(years) and rows[len(years)].values):
        where = f", line {rows[0].number}" if rows else ""
        raise InputError(
            f"{source}{where}: the years {years[0]} to {years[-1]} need {len(years)} rows, but "
            f"{len(rows)} follow. Correct the years, or the rows."
        )
    for row in rows[: len(years)]:
        if len(row.words) != width:
            raise InputError(
                f"{source}, line {row.number}: has {len(row.words)} values where the range of ages calls for "
                f"{width}. Correct the line, or the ages above it."
            )
    return rows[: len(years)]


def _at_age(source: str, lines: list[Line]) -> tuple[list[str], list[Line]]:
    years, ages = _span(source, lines, 1, "year", MAX_YEARS), _span(source, lines, 2, "age", MAX_AGE)
    code, body = lines[3].values[0], lines[4:]
    if code not in (1, 2):
        raise InputError(
            f"{source}, line {lines[3].number}: layout {code:g} has no values by age. Use layout 1."
        )
    rows = _block(source, body[:1] * len(years) if code == 2 else body, years, len(ages))
    dated = [Line(row.number, [str(year), *row.words]) for year, row in zip(years, rows, strict=True)]
    return ["year", *map(str, ages)], dated


def _tuning(source: str, lines: list[Line]) -> tuple[list[str], list[Line]]:
    series, at = [], 1
    while at < len(lines):
        years = _span(source, lines, at + 1, "year", MAX_YEARS)
        ages = _span(source, lines, at + 3, "age", MAX_AGE)
        series.append(
            (" ".join(lines[at].words), years, ages, _block(source, lines[at + 4 :], years, len(ages) + 1))
        )
        at += 4 + len(years)
    every_age = sorted({age for _, _, ages, _ in series for age in ages})
    rows = []
    for name, years, ages, block in series:
        for year, (number, (effort, *counts)) in zip(years, block, strict=True):
            # A negative number is this format's mark for an age that was not observed.
            seen = {
                age: count for age, count in zip(ages, counts, strict=True) if not cells.number(count) < 0
            }
            rows.append(Line(number, [name, str(year), effort, *(seen.get(age, "NA") for age in every_age)]))
    return ["fleet", "year", "effort", *map(str, every_age)], rows


def read_any(source: Source, expected: Collection[str], label: str) -> tuple[Table, bool]:
    """The table in a Lowestoft file or any other source, and whether it was Lowestoft."""
    if not is_path(source):
        return read_table(source, expected, label), False
    notes: list[str] = []
    grid = read_grid(Path(source), notes, expected)
    for pattern, parse in (([2, 2, 2, 1], _at_age), ([1, 0, 2, 4, 2], _tuning)):
        if (start := _opening(_lines(grid, 30), pattern)) is not None:
            if grid.lines.size > MAX_LINES:
                raise InputError(
                    f"{grid.source}: has over {MAX_LINES:,} lines, the limit for a Lowestoft file."
                )
            names, rows = parse(grid.source, _lines(grid, MAX_LINES)[start:])
            body = from_rows(grid.source, [row.words for row in rows], [row.number for row in rows])
            titles = [" ".join(line.words) for line in _lines(grid, 30)[:start]]
            return Table(grid.source, names, body.columns, body.lines, 0, grid.delimiter, titles, notes), True
    return table_of(grid, notes, expected), False

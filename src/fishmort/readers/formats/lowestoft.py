"""Reads the ICES Lowestoft formats, as FLCore and SAM do, into tables.

Values at age: a title, two codes, the years, the ages, a layout code, and then the values. The second code
says what they are. Layout 1 has a row a year, 2 one row for all years, 3 one value, and 5 one value a year.
Tuning series: a title and a code; then for each series its name, the years, four numbers about timing, the
ages, and a row a year of effort followed by numbers at age. A negative number was not observed.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from fishmort.errors import InputError
from fishmort.readers.columns.labels import CALENDAR, MAX_AGE, MAX_YEARS
from fishmort.readers.columns.vocabulary import catch_unit
from fishmort.readers.tables import cells
from fishmort.readers.tables.grid import Grid, from_rows
from fishmort.readers.tables.table import Table

MAX_LINES = 100_000
CATCH, TUNING, TOTALS, WEIGHTS = "catch at age", "tuning series", "total catch", "weight at age"
TIMING = "the share of mortality before spawning"
NAMED_AS_CATCH = re.compile(r"(?i)(\b|_)(cn|canum)\.\w+$")
CONTENTS = {
    **{5: "natural mortality", 6: "maturity", 7: TIMING, 8: TIMING},
    **dict.fromkeys((3, 4, 23, 26), WEIGHTS),
    **dict.fromkeys((12, 27), "fishing mortality"),
    **dict.fromkeys((13, 28), "numbers in the stock"),
}


@dataclass(frozen=True)
class Line:
    """A line's words, and its number in the file."""

    number: int
    words: list[str]

    @cached_property
    def cells(self) -> list[str]:
        """The values before any remark."""
        return list(takewhile(lambda word: cells.is_number(word) or word.upper() == "NA", self.words))

    @property
    def values(self) -> list[float]:
        return [cells.number(word) for word in self.cells]

    @property
    def is_remark(self) -> bool:
        """Whether it is mostly words, even if it begins with a number, as `2018 was read again` does."""
        return len(self.cells) <= 2 and len(self.words) > 2 * len(self.cells)

    @property
    def is_years(self) -> bool:
        return len(self.values) == 2 and all(year in CALENDAR for year in self.values)


@dataclass
class File:
    """A Lowestoft file's lines, without comments, and the notes and warnings from reading them."""

    source: str
    lines: list[Line]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    seasons: dict[str, tuple[float, float]] = field(default_factory=dict)  # each series' start and end

    def error(self, at: int, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.lines[min(at, len(self.lines) - 1)].number}: {message}")

    def span(self, at: int, what: str, most: int) -> range:
        ends = self.lines[at].values[:2] if at < len(self.lines) else []
        if len(ends) != 2 or any(end % 1 for end in ends) or not 0 <= ends[1] - ends[0] < most:
            raise self.error(
                at,
                f"a Lowestoft file needs its first and last {what} here, at most {most} apart. Correct this "
                "line, or the number of rows above it.",
            )
        return range(int(ends[0]), int(ends[1]) + 1)

    def block(self, start: int, stop: int, count: int, width: int, first_year: int) -> list[Line]:
        """`count` rows of `width` values, from the lines between `start` and `stop`."""
        rows = list(takewhile(lambda line: line.cells, self.lines[start:stop]))
        while len(rows) > count and rows[-1].is_remark:
            self.notes.append(f"{self.source}: took line {rows.pop().number} for a remark.")
        if all(len(row.cells) > width and row.values[0] == year for year, row in enumerate(rows, first_year)):
            rows = [Line(row.number, row.words[1:]) for row in rows]  # each begins with its own year
        if len(rows) != count and sum(len(row.cells) for row in rows) == count * width:  # rows that run on
            flat = [Line(row.number, [word]) for row in rows for word in row.cells]
            parts = (flat[n * width : (n + 1) * width] for n in range(count))
            rows = [Line(part[0].number, [each.words[0] for each in part]) for part in parts]
        if len(rows) < count:
            raise self.error(
                start, f"the years need {count} rows, but {len(rows)} follow. Correct the years, or the rows."
            )
        for row in rows[:count]:
            if len(row.cells) < width:
                raise InputError(
                    f"{self.source}, line {row.number}: has {len(row.cells)} values where the range of ages "
                    f"calls for {width}. Correct the line, or the ages above it."
                )
        if rows[count:]:
            self.warnings.append(
                f"{self.source}: left out line {rows[count].number} and the rows after it, which are past "
                "the last year declared. If they are data, correct the years above them."
            )
        if longer := [row.number for row in rows[:count] if len(row.cells) > width]:
            self.notes.append(
                f"{self.source}: left out the values past the declared ages, from line {longer[0]}."
            )
        return [Line(row.number, list(map(_negative_as_missing, row.cells[:width]))) for row in rows[:count]]


def _negative_as_missing(word: str) -> str:
    return "NA" if word.startswith("-") and cells.number(word) < 0 else word


def _lines(grid: Grid, stop: int) -> list[Line]:
    rows = zip(grid.lines[:stop].tolist(), grid.rows(0, stop), strict=True)
    lines = [
        Line(number, words) for number, row in rows if (words := " ".join(row).replace("#", " #").split())
    ]
    kept: list[Line] = []
    for at, line in enumerate(lines):
        # A series' name may begin with # too. It then stands between a line of numbers and the years.
        if not line.words[0].startswith("#") or (
            kept and _begins_series(lines, at + 1) and kept[-1].cells == kept[-1].words
        ):
            kept.append(line)
    return kept


def _at_age(file: File, at: int, title: str) -> tuple[str, list[str], list[Line]]:
    """The kind, column names and rows of a file of values at age, whose line of years is `at`."""
    years, ages = file.span(at, "year", MAX_YEARS), file.span(at + 1, "age", MAX_AGE)
    layout, codes = file.lines[at + 2].values[0], file.lines[at - 1].values
    shapes = {1: (len(years), len(ages)), 2: (1, len(ages)), 3: (1, 1), 5: (len(years), 1)}
    if layout not in shapes:
        raise file.error(at + 2, f"layout {layout:g} is unknown. A Lowestoft file has layout 1, 2, 3 or 5.")
    if layout == 2 and len({tuple(line.cells) for line in file.lines[at + 3 :]}) == 1:
        del file.lines[at + 4 :]  # the one row, written out again for each year
    rows = file.block(at + 3, len(file.lines), *shapes[int(layout)], years[0])
    rows, repeats = rows * (len(years) // len(rows)), len(ages) if layout == 3 else 1
    dated = [
        Line(row.number, [str(year), *row.words * repeats]) for year, row in zip(years, rows, strict=True)
    ]
    kind = CONTENTS.get(
        int(codes[1]) if codes[1:] and codes[1] == codes[1] else 2, TOTALS if layout == 5 else CATCH
    )
    if layout != 5 and NAMED_AS_CATCH.search(file.source):
        kind = CATCH  # SAM ignores the codes, so its files may have any
    if layout == 5:
        unit = catch_unit(title)
        return kind, ["year", f"catch ({unit})" if unit in ("kg", "t") else "catch"], dated
    return kind, ["year", *map(str, ages)], dated


def _begins_series(lines: list[Line], at: int) -> bool:
    """Whether the lines from `at` hold a tuning series' years, timing and ages."""
    if at + 2 >= len(lines) or not lines[at].is_years:
        return False
    return len(lines[at + 1].cells) == 4 and len(lines[at + 2].cells) >= 2


def _tuning(file: File) -> tuple[str, list[str], list[Line]]:
    lines, series = file.lines, dict[str, tuple[range, range, list[Line]]]()
    starts = [at for at in range(len(lines)) if _begins_series(lines, at)]
    for at, following in zip(starts, [*starts[1:], len(lines) + 1], strict=True):
        name = " ".join(lines[at - 1].words).replace(" #", "#")
        name += f" ({len(series) + 1})" if name in series else ""
        file.seasons[cells.clean(name)] = lines[at + 1].values[2], lines[at + 1].values[3]
        if min(lines[at + 2].values[:2]) < 0:
            file.notes.append(f"{file.source}: left out {name!r}, an index of biomass that has no ages.")
            continue
        years, ages = file.span(at, "year", MAX_YEARS), file.span(at + 2, "age", MAX_AGE)
        series[name] = years, ages, file.block(at + 3, following - 1, len(years), len(ages) + 1, years[0])
        if lost := [n for n in range(at + 3 + len(years), min(following, len(lines))) if lines[n].is_years]:
            raise file.error(
                lost[0] + 1, "a series needs four numbers of timing here, and then its two ages."
            )
    if not series:
        raise file.error(0, "no series has numbers at age. Check that this is the right file.")
    every_age, rows = sorted({age for _, ages, _ in series.values() for age in ages}), []
    for name, (years, ages, block) in series.items():
        for year, line in zip(years, block, strict=True):
            effort, *counts = line.words
            by_age = dict(zip(ages, counts, strict=True))
            words = [name, str(year), effort, *(by_age.get(age, "NA") for age in every_age)]
            rows.append(Line(line.number, words))
    return TUNING, ["fleet", "year", "effort", *map(str, every_age)], rows


def read_lowestoft(grid: Grid, notes: list[str]) -> Table | None:
    """A Lowestoft file as a table with a row a year and ages across. None for any other kind of file."""
    top = _lines(grid, 60)[:12]
    at = next((n for n, line in enumerate(top[:8]) if line.is_years), 0)
    if not at and top[2:] and (top[0].words[:2], top[1].words) == (["Natural", "mortality"], ["1", "5"]):
        at = 2  # as `check` writes it, for a stock whose years may be only numbered
    tuning = at > 1 and _begins_series(top, at)
    if not (tuning or (at and [len(line.cells) for line in top[at + 1 : at + 3]] == [2, 1])):
        return None
    if grid.lines.size > MAX_LINES:
        raise InputError(f"{grid.source}: has over {MAX_LINES:,} lines, the limit for a Lowestoft file.")
    file = File(grid.source, _lines(grid, MAX_LINES), notes)
    titles = [" ".join(line.words) for line in top[: at - 1]]
    kind, names, rows = _tuning(file) if tuning else _at_age(file, at, " ".join(titles))
    body = from_rows(grid.source, [row.words for row in rows], [row.number for row in rows])
    return Table(
        grid.source,
        names,
        body.columns,
        body.lines,
        0,
        grid.delimiter,
        titles,
        notes,
        file.warnings,
        kind=kind,
        seasons=file.seasons,
    )

"""Finds the header and the rows of data among titles, units, comments, totals and footnotes."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fishmort.errors import InputError
from fishmort.numerics.arrays import Flags, Ints
from fishmort.readers.tables.cells import clean, is_missing, is_number, is_total, number, words
from fishmort.readers.tables.grid import Grid

SEARCHED = 200  # rows in which the header must stand
FOOT = 20  # rows at the end in which totals and footnotes are looked for
HEADER_WORDS = frozenset(
    {"age", "year", "count", "number", "n", "catch", "effort", "fleet", "length", "size", "weight", "date"}
)
UNIT = re.compile(
    r"[(\[].*[)\]]|-|%|#|units?|[mck]?[mg]|t|tonnes|y|yrs?|years?|months|weeks|d|days|h|hours|n|no\.?|fish|numbers?|thousands",
    re.IGNORECASE,
)
RULE = " \t\u00a0-=_`"  # a row of nothing else is empty, or a line drawn across the table


@dataclass(frozen=True)
class TableLayout:
    """Where the table lies in a grid: a name for each column, and the positions of the rows of data."""

    titles: list[str]
    names: list[str]
    header_line: int
    rows: Ints
    notes: list[str]


def _places(row: list[str]) -> list[int]:
    return [k for k, cell in enumerate(row) if cell.strip(RULE)]


def _score(cells: list[str], known: Collection[str]) -> int:
    names = {words(cell) for cell in cells if not cell.endswith(":")}
    return sum((name in known) + (name.partition(" ")[0] in known) for name in names)


def _spans(upper: list[int], lower: list[int]) -> bool:
    """Whether two rows are one header, as `Year, Age, , ` above ` , 0, 1, 2` is.

    Each row is given as the positions of its filled cells.
    """
    return len(lower) > 1 and upper[0] < lower[0] and lower[0] in upper and lower[1] not in upper


def find_header(rows: list[list[str]], expected: Collection[str] = ()) -> tuple[int, int]:
    """Find the header among the first rows of a grid. Returns its position, and a score for its known names.

    It is the row with the most known names, and then the most cells, down to the first row of numbers.
    """
    known = HEADER_WORDS | {words(name) for name in expected}
    places = [*map(_places, rows), []]
    usual = median_low([len(filled) for filled in places if filled] or [0])
    best, position = (-1, 0), 0
    for k, row in enumerate(rows):
        cells = [row[place] for place in places[k]]
        if not cells or len(cells) < usual / 2:
            continue
        if best[0] > 0 and k == position + 1 and _spans(places[position], places[k]):
            return k, best[0]
        width = len(cells) + (places[k][0] - 1 in places[k + 1])  # the corner may be empty
        numbers = sum(is_number(clean(cell)) for cell in cells)
        if numbers >= 2 and numbers > len(cells) / 2:
            # These are the first data, unless nothing above is wide enough to head them: then ages or years.
            score = _score(cells, ("year", "age"))
            narrow = best[1] <= max(len(cells) / 2, 1) or (best[0] == 0 and best[1] < len(cells) - 1)
            if narrow or (score and (score, width) > best):
                return k, max(score, _counts_up(cells))
            break
        if numbers and best[0] > 0 and best[1] >= len(cells) and not _score(cells, ("year", "age")):
            break  # data, in which N or a word such as `catch` is only a value
        if (rank := (_score(cells, known - {"n"} if numbers else known), width)) > best:
            best, position = rank, k
    return position, max(best[0], 0)


def _counts_up(cells: list[str]) -> bool:
    values = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 5]
    return len(values) > 2 and values == list(range(values[0], values[0] + len(values)))


def _names(rows: list[list[str]], header: int) -> tuple[list[str], int]:
    """The columns' names, and the position of the first row below the header and its units."""
    names = [clean(cell) for cell in rows[header]]
    above = rows[header - 1] if header else []
    if sum(map(bool, above)) > 1:
        names = [name or clean(upper) for name, upper in zip(names, above, strict=True)]
    below = [clean(cell) for cell in rows[header + 1]] if header + 1 < len(rows) else []
    if any(cell.strip(RULE) for cell in below) and all(UNIT.fullmatch(cell) for cell in below if cell):
        units = [cell.strip("()[]-") for cell in below]
        return [
            f"{name} ({unit})" if unit and not name[-1:].isdigit() else name
            for name, unit in zip(names, units, strict=True)
        ], header + 2
    return names, header + 1


def _rows_where(grid: Grid, among: Flags, test: Callable[[int, pa.Array], pa.Array]) -> Flags:
    """The rows whose cells all pass a test. Each column is asked only about the rows still in question."""
    passed = among.copy()
    for k, column in enumerate(grid.columns):
        if not passed.any():
            break
        passed[passed] = test(k, column.filter(passed)).to_numpy(zero_copy_only=False)
    return passed


def _not_data(grid: Grid, header: list[str]) -> Flags:
    """Mark the empty rows, the comments, and any repeat of the header where files were pasted together."""
    wordy = ~pc.ascii_is_decimal(grid.columns[0]).to_numpy(zero_copy_only=False)
    empty = _rows_where(grid, wordy, lambda _, cells: pc.equal(pc.utf8_trim(cells, RULE), ""))
    repeated = _rows_where(grid, wordy, lambda k, cells: pc.equal(cells, header[k]))
    comments = _rows_where(
        grid,
        wordy,
        lambda k, cells: (
            pc.invert(pc.match_substring_regex(cells, r"^\s*[\d.]+\s*$")) if k else pc.starts_with(cells, "#")
        ),
    )
    return empty | (repeated & (not all(map(is_number, header)))) | comments


def _adds_up(grid: Grid, rows: Ints, cells: list[str]) -> bool:
    """Whether a row with no label has two or more numbers, each the sum of those in the `rows` above it."""
    filled = _places(cells)
    if len(filled) < 2 or filled[0] == 0 or not 1 < rows.size < 5000:
        return False
    above = [[clean(text) for text in grid.columns[k].take(rows).to_pylist()] for k in filled]
    labelled = any(cell.strip() for cell in grid.columns[filled[0] - 1].take(rows).to_pylist())
    return labelled and any(
        np.allclose(
            [np.nansum([number(text, mark) for text in texts]) for texts in above],
            [number(cells[k], mark) for k in filled],
            rtol=1e-4,
        )
        for mark in ".,"
    )


def _without_foot(grid: Grid, rows: Ints, width: int, notes: list[str]) -> Ints:
    last = [[clean(column[row].as_py()) for column in grid.columns] for row in rows[-FOOT:]]
    firsts = [next(filter(None, cells), "") for cells in last]
    kept = rows.size
    for cells, first in zip(last[::-1], firsts[::-1], strict=True):
        prose = first[:1].isalpha() or first.startswith(("*", "("))
        footnote = prose and " " in first and sum(map(bool, cells)) == 1 and (width > 1 or ":" in first)
        total = any(map(is_total, [first, *cells[:2]])) and not all(any(map(is_total, row)) for row in last)
        total = total or _adds_up(grid, rows[: kept - 1], cells)
        if kept == 1 or is_missing(first) or not (footnote or total):
            break
        kept -= 1
        what = "totals" if total else "a footnote"
        notes.append(f"{grid.source}: left out line {grid.lines[rows[kept]]}, as {what}.")
    return rows[:kept]


def _aligned(grid: Grid, names: list[str], header: int, rows: Ints) -> list[str]:
    """Shift the names one column to the right if R wrote no header over its row names.

    Any other row that is wider than the header is refused.
    """
    width = int(grid.widths[header])
    spilled = np.zeros(rows.size, dtype=bool)
    for column in grid.columns[width:]:
        spilled |= pc.not_equal(pc.utf8_trim_whitespace(column), "").to_numpy(zero_copy_only=False)[rows]
    if not spilled.any():
        return names
    if (grid.widths[rows] == width + 1).all() and len(grid.columns[0].take(rows).unique()) == rows.size:
        return ["", *names[:-1]]
    row = rows[spilled.argmax()]
    raise InputError(
        f"{grid.source}, line {grid.lines[row]}: has {grid.widths[row]} cells, but the header on line "
        f"{grid.lines[header]} has {width}. Name every column, and put quotation marks around any cell that "
        f"holds {grid.delimiter!r}."
    )


def find_layout(grid: Grid, expected: Collection[str] = ()) -> TableLayout:
    top = grid.rows(0, SEARCHED)
    if not any(map(any, top)):
        raise InputError(f"{grid.source}: is empty. It needs a header and rows of data.")
    header, _ = find_header(top, expected)
    names, start = _names(top, header)
    skipped = _not_data(grid, [column[header].as_py() for column in grid.columns])
    skipped[:start] = True
    notes: list[str] = []
    rows = _without_foot(grid, np.flatnonzero(~skipped), sum(map(bool, names)), notes)
    if not rows.size:
        raise InputError(
            f"{grid.source}: has no rows of data below its header, on line {grid.lines[header]}."
        )
    titles = [" ".join(filter(None, row)) for row in top[:header] if any(row)]
    return TableLayout(titles, _aligned(grid, names, header, rows), int(grid.lines[header]), rows, notes)

"""Any file or DataFrame as a table of named columns, whose errors name the file, the line and the column.

    table = read_table(path, expected=["length", "size"])
    length = table.require("length", "size")      # a column, by the first of these names that it has
    count = table.find("count", "n")              # None if there is none
    lengths = table.numbers(length)               # refuses text, empty cells and NA, unless told otherwise
    table.refuse(lengths <= 0, length, "is not above zero. Correct it, or delete the row.")
    print_notes(table.notes)                      # last, since reading a column can add a note

A column is its position in `table.names`, so test `is None` and not truth.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fishmort.errors import FileError, InputError
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.tables import cells
from fishmort.readers.tables.grid import Grid
from fishmort.readers.tables.layout import find_layout
from fishmort.readers.tables.sheets import read_grid

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series"

SAMPLED = 20_000  # cells that are searched for the table's decimal mark
AFTER_NAME = re.compile(r"\s*[(\[].*|[ _.]in[ _.].*", re.IGNORECASE)


UNITS = re.compile(r" (mm|cm|m|g|kg|t|tonnes|y|yr|yrs|years|d|days|h|hours)$")


def bare_name(name: str) -> str:
    """A header's words without its unit: `Length (mm)`, `length_cm` and `Length in cm` are all `length`."""
    return UNITS.sub("", cells.words(AFTER_NAME.sub("", name)))


def at_noon(days: NDArray[np.datetime64]) -> Floats:
    """The decimal year of the middle of each day, so that 1 January is after the turn of the year."""
    years = days.astype("datetime64[Y]")
    start, end = years.astype(days.dtype), (years + 1).astype(days.dtype)
    return np.asarray(1970 + years.astype(float) + (days - start + np.timedelta64(12, "h")) / (end - start))


def _still_used(texts: list[str], codes: Ints) -> tuple[list[str], Ints]:
    used = np.bincount(codes, minlength=len(texts)) > 0
    return list(compress(texts, used)), (used.cumsum() - 1)[codes]


@dataclass(frozen=True)
class Table:
    """A file's rows of data, as columns of text, with what has been learnt in reading them.

    `names` are the headers as written, and an unnamed column's is empty. `lines[row]` is a row's line in the
    file, and `titles` the text above the header. `notes` say how the file was read, and `warnings` what may
    be wrong. `roles` are the columns that the user named, where None says that no column has that role.
    """

    source: str
    names: list[str]
    columns: list[pa.Array]
    lines: Ints
    header_line: int = 0
    delimiter: str = ""
    titles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    number_examples: list[str] = field(default_factory=list)  # by which a note shows the decimal mark
    roles: dict[str, int | None] = field(default_factory=dict)
    takes_options: bool = False  # whether errors may suggest flags such as --column and --missing
    kind: str = ""  # what a Lowestoft or DATRAS file holds; empty for a plain table
    seasons: dict[str, tuple[float, float]] = field(default_factory=dict)  # of a tuning file's series
    spent: frozenset[int] = frozenset()  # columns that have served, as to choose or to group the rows
    _all_rows: list[pa.Array] = field(default_factory=list, repr=False)  # from before `where`
    _distinct: dict[int, tuple[list[str], Ints]] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return self.lines.size

    @property
    def line_word(self) -> str:
        return "line" if self.delimiter else "row"

    def matching(self, *aliases: str) -> list[int]:
        """The columns with the first of these names, whatever their case, spaces, punctuation and unit."""
        for spelling in (cells.words, bare_name):
            keys = [spelling(name).replace(" ", "") for name in self.names]
            for alias in aliases:
                wanted = cells.words(alias).replace(" ", "")
                found = [
                    k for k, key in enumerate(keys) if (key == wanted if wanted else self.names[k] == alias)
                ]
                if found:
                    return found
        return []

    def one(self, found: list[int], what: str, remedy: str = "Rename or delete one.") -> int | None:
        """The only column that was `found`, or None. Two are refused, since both could be `what`."""
        if len(found) > 1:
            twins = " and ".join(repr(self.names[k]) for k in found[:2])
            raise self.error(f"the columns {twins} could both be {what}. {remedy}")
        return found[0] if found else None

    def find(self, *aliases: str) -> int | None:
        """The one column with the first of these names that the table has, or None."""
        return self.one(self.matching(*aliases), aliases[0])

    def role(self, role: str, found: list[int]) -> int | None:
        """The column that the user gave this role, or else the one that was `found`."""
        if role in self.roles:
            return self.roles[role]
        free = [k for k in found if k not in self.roles.values()]
        return self.one(free, f"the {role.replace('_', ' ')}", f"Choose with --column {role}=NAME.")

    def given(self, role: str) -> list[int]:
        """The column that the user gave this role, as a list that is empty if there is none."""
        return [] if (column := self.roles.get(role)) is None else [column]

    def require(self, *aliases: str) -> int:
        """The one column with the first of these names that the table has. A table without it is refused."""
        if (column := self.find(*aliases)) is None:
            raise self.error(f"no column is named {aliases[0]}. {self.listing()} Rename one, or add it.")
        return column

    def listing(self) -> str:
        """A sentence for messages that lists the table's columns."""
        shown = ", ".join(repr(name[:30]) for name in self.names[:12]) + (", ..." if self.names[12:] else "")
        where = f" on line {self.header_line}" if self.header_line else ""
        return f"The header{where} has {shown}."

    def error(self, message: str, row: int | None = None, column: int | None = None) -> InputError:
        """An error to raise: `FILE, line 7, column 'age': message`. Rows count from 0."""
        place = [self.source]
        if row is not None:
            place.append(f"{self.line_word} {self.lines[row]}")
        if column is not None:
            place.append(f"column {self.names[column][:40] or column + 1!r}")
        return FileError(f"{', '.join(place)}: {message}")

    def refuse(self, wrong: Flags, column: int, message: str) -> None:
        """Raise at the first row that is `wrong`, if any. The message follows the cell's own text."""
        if wrong.any():
            row = int(wrong.argmax())
            text = cells.clean(self.columns[column][row].as_py())
            raise self.error(f"{repr(text[:40]) if text else 'an empty cell'} {message}", row, column)

    def where(self, kept: Flags) -> Table:
        """A table of the `kept` rows alone. The two tables share their notes."""
        if kept.all():
            return self
        columns = [column.filter(kept) for column in self.columns]
        whole = self._all_rows or self.columns
        known = {k: _still_used(texts, codes[kept]) for k, (texts, codes) in self._distinct.items()}
        return replace(self, columns=columns, lines=self.lines[kept], _all_rows=whole, _distinct=known)

    def recoded(self, column: int, texts: list[str]) -> Table:
        """The table with these texts in place of a column's distinct cells."""
        cells_now = pa.array(texts, pa.string()).take(self.distinct(column)[1])
        columns = [cells_now if k == column else each for k, each in enumerate(self.columns)]
        known = {k: each for k, each in self._distinct.items() if k != column}
        return replace(self, columns=columns, _distinct=known)

    def rewritten(self, column: int, name: str, texts: list[str]) -> Table:
        """The table with a new name for a column, and a new cell in each of its rows."""
        names, columns = list(self.names), list(self.columns)
        names[column], columns[column] = name, pa.array(texts, pa.string())
        known = {k: each for k, each in self._distinct.items() if k != column}
        return replace(self, names=names, columns=columns, _distinct=known)

    def without(self, columns: Collection[int], spent: Collection[int] = ()) -> Table:
        """Mark the `spent` columns as used up, and blank the names of `columns`, so they take no role."""
        names = ["" if k in columns else name for k, name in enumerate(self.names)]
        return replace(self, names=names, spent=self.spent | {*columns, *spent})

    def warn(self, warning: str) -> None:
        self.warnings.append(f"{self.source}: {warning}")

    def head(self, rows: int) -> Table:
        columns = [column[:rows] for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[:rows], _distinct={})

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """A column's different cells, trimmed, in the file's order, and each row's position in them."""
        if column not in self._distinct:
            encoded = self.columns[column].dictionary_encode()
            texts = [cells.clean(text) for text in encoded.dictionary.to_pylist()]
            codes = encoded.indices.to_numpy().astype(np.int64)
            positions = {text: k for k, text in enumerate(dict.fromkeys(texts))}
            if len(positions) < len(texts):
                codes = np.array([positions[text] for text in texts])[codes]
            self._distinct[column] = list(positions), codes
        return self._distinct[column]

    def text(self, column: int) -> NDArray[np.object_]:
        """Each row's cell as a trimmed `str`."""
        texts, codes = self.distinct(column)
        return np.array(texts, dtype=object)[codes]

    def passing(self, column: int, test: Callable[[str], bool]) -> Flags:
        """Whether each row's cell passes the `test`, which is called once for each different cell."""
        texts, codes = self.distinct(column)
        return np.array([test(text) for text in texts], dtype=bool)[codes]

    def empty(self, column: int) -> Flags:
        return self.passing(column, lambda text: not text)

    def missing(self, column: int) -> Flags:
        """The cells that say `NA`, `n/a`, `NaN`, `-` or the like. Empty cells are not among them."""
        return self.passing(column, cells.is_missing)

    def numbers(self, column: int, empty: float | None = None, missing: float | None = None) -> Floats:
        """Read a column of finite numbers, however they are written.

        An empty cell takes the value `empty`, and `NA` the value `missing`; either may be NaN. Where no
        value is given such a cell is refused, as any other text is.
        """
        texts, codes = self.distinct(column)
        decimal = self._decimal_mark(column)
        values = np.array([cells.number(text, decimal) for text in texts], dtype=float)
        wrong = np.isnan(values)
        for k in np.flatnonzero(wrong):
            stand_in = empty if not texts[k] else missing if cells.is_missing(texts[k]) else None
            if stand_in is not None:
                values[k], wrong[k] = stand_in, False
        if wrong.any():
            self.refuse(
                wrong[codes], column, f"is not a number. Put a number there, or delete the row.{self._hint}"
            )
        return values[codes]

    def dates(self, column: int, day_first: bool | None = None) -> NDArray[np.datetime64]:
        """Read a column of days, NaT where empty or `NA`. Dates such as 01/02/2024 may need `day_first`."""
        texts, codes = self.distinct(column)
        given = np.array([not cells.is_blank(text) for text in texts], dtype=bool)
        readings = [
            np.array([cells.date(text, order) for text in texts], dtype="datetime64[D]")
            for order in ((True, False) if day_first is None else (day_first, day_first))
        ]
        best, other = sorted(readings, key=lambda days: int(np.isnat(days).sum()))
        self.refuse((given & np.isnat(best))[codes], column, "is not a date. Write it as 2024-01-31.")
        if not (given & np.isnat(other)).any():
            message = "could have the day or the month first. Give --dates day-first or --dates month-first."
            self.refuse((given & (best != other))[codes], column, message)
        return best[codes]

    def decimal_years(self, column: int, day_first: bool | None = None) -> Floats:
        """Read a column of decimal years, or of dates, each taken at noon. NaN where empty or `NA`."""
        texts, _ = self.distinct(column)
        if not any(cells.date(text, True) or cells.date(text, False) for text in texts[:100]):
            return self.numbers(column, math.nan, math.nan)
        return at_noon(self.dates(column, day_first))

    @property
    def _hint(self) -> str:
        return " If it means no value, give it to --missing." if self.takes_options else ""

    @cached_property
    def _proven_marks(self) -> set[str]:
        rows = SAMPLED // len(self.columns)
        return cells.decimal_marks(
            cells.clean(text)
            for column in self._all_rows or self.columns
            for text in column[:rows].unique().to_pylist()
        )

    def _decimal_mark(self, column: int) -> str:
        """Choose the decimal mark for cells such as `1,234`, from the column, the table or the delimiter."""
        texts, codes = self.distinct(column)
        doubtful = [text for text in texts if cells.reads_two_ways(text)]
        if not doubtful:
            return "."
        marks = cells.decimal_marks(texts) or self._proven_marks
        if len(marks) == 1:
            return next(iter(marks))
        usual, example = "," if self.delimiter == ";" else ".", doubtful[0]
        hundreds = any(text.isdigit() and len(text) == 3 for text in texts)
        if usual in example and self.delimiter in (",", "") and not marks:
            return usual
        if marks or (usual in example and hundreds):
            self.refuse(
                codes == texts.index(example),
                column,
                f"could be {cells.number(example, example[-4]):g} or {re.sub('[.,]', '', example)}. "
                "Save the file without thousands separators, and with one kind of decimal mark.",
            )
        if not self.number_examples:  # one is enough for a file
            self.number_examples.append(example)
            self.notes.append(
                f"{self.source}: read numbers such as {example} as {cells.number(example, usual):g}."
            )
        return usual


def table_of(grid: Grid, notes: list[str], expected: Collection[str] = ()) -> Table:
    """The table in a grid, without its titles, footnotes and empty columns."""
    layout = find_layout(grid, expected)
    rows = layout.rows
    unbroken = rows[-1] - rows[0] + 1 == rows.size
    names, columns = [], []
    for name, whole in zip(layout.names, grid.columns, strict=True):
        column = whole[rows[0] : rows[-1] + 1] if unbroken else whole.take(rows)
        if name or pc.any(pc.not_equal(pc.utf8_trim_whitespace(column), "")).as_py():
            names.append(name)
            columns.append(column)
    notes += layout.notes
    return Table(
        grid.source,
        names,
        columns,
        grid.lines[rows],
        layout.header_line,
        grid.delimiter,
        layout.titles,
        notes,
    )


def _frame_table(frame: pd.DataFrame | pd.Series, label: str) -> Table:
    frame = frame.to_frame(frame.name or "value") if frame.ndim == 1 else frame
    if frame.empty:
        raise InputError(f"{label}: has no rows of data.")
    levels = [(name, frame.index.get_level_values(k)) for k, name in enumerate(frame.index.names)]
    names, columns = [], []
    for name, values in [*levels, *frame.items()]:
        codes, distinct = values.factorize(use_na_sentinel=False)
        texts = [cells.typed_text(value) for value in distinct.tolist()]
        names.append("" if name is None else cells.typed_text(name[-1] if isinstance(name, tuple) else name))
        columns.append(pa.array(texts, pa.string()).take(codes))
    # pandas gives this name to a column that had none in its file.
    names = [re.sub(r"^Unnamed: \d+$", "", cells.clean(name)) for name in names]
    if not names[0] and "" in names[1:]:
        names, columns = names[1:], columns[1:]
    return Table(label, names, columns, np.arange(1, len(frame) + 1))


def is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def read_table(source: Source, expected: Collection[str] = (), label: str = "the table") -> Table:
    """Read a CSV, TSV or other delimited text file, an xlsx, xls or ods workbook, R's file or a DataFrame.

    Titles, comments, empty rows and columns, and a last row of totals are left out. R's row names and a
    DataFrame's unnamed index stay, as a first column whose name is empty. `expected` column names help to
    tell the header from titles. Messages call a DataFrame by `label`.
    """
    if not is_path(source):
        return _frame_table(source, label)
    notes: list[str] = []
    return table_of(read_grid(source, notes, expected), notes, expected)

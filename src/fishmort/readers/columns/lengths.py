"""Finds and reads the column of lengths, whose unit may change from row to row."""

import re

import numpy as np
import pyarrow as pa

from fishmort.numerics.arrays import Floats
from fishmort.readers.columns import vocabulary
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

LENGTH_NAMES = (
    *("length", "len", "length class", "total length", "fork length", "standard length", "fish length"),
    *("tl", "fl", "sl", "size", "lngt class", "lngt clas", "lngt", "l"),
    *("tlen", "flen", "lcat", "lngth", "lgth", "cm", "mm"),
)
LENGTH = re.compile(
    r"(?!.*\b(code|units?|type|method|mean|sd|net|gear|mesh)\b).*\b(len|length|lngt|[tf]l|longueur|lange|lengde|talla)\b.*"
)
UNIT_NAME = re.compile(r"((len|length|lngt|size|[tfs]l) (code|units?)|units?)")
# Centimetres in each unit, and the width of its classes in cm. The digits are the codes of ICES DATRAS.
UNITS = {"mm": (0.1, 0.0), "cm": (1.0, 0.0), "m": (100.0, 0.0), "in": (2.54, 0.0), "inches": (2.54, 0.0)}
CODES = {".": (0.1, 0.1), "0": (0.1, 0.5), "1": (1.0, 1.0), "2": (1.0, 2.0), "5": (1.0, 5.0)}
RAISING = "raising factor"  # the role of a column that a file's format has worked out, and no user names


def stated_factors(table: Table) -> Floats | None:
    """The fish of the catch that each aged fish stands for, if the file's format has said so."""
    column = table.roles.get(RAISING)
    return None if column is None else np.asarray(table.columns[column].cast(pa.float64()).to_numpy())


def length_columns(table: Table, among: list[int]) -> list[int]:
    free = [k for k in among if not vocabulary.is_count(table.names[k])]
    named = [k for k in table.matching(*LENGTH_NAMES) if k in free]
    return named or [k for k in free if LENGTH.fullmatch(vocabulary.parts(table.names[k]))]


def length_column(table: Table, among: list[int]) -> int | None:
    """The first column that could hold lengths. A second is no error, since a command may need neither."""
    return table.role("length", length_columns(table, among)[:1])


def unit_column(table: Table) -> int | None:
    return next(
        (k for k, name in enumerate(table.names) if UNIT_NAME.fullmatch(vocabulary.parts(name))), None
    )


def in_one_unit(table: Table, lengths: Floats, always: bool = False) -> Floats:
    """Turn the lengths into cm, if a column gives their units and those differ, or if `always`.

    They are then rounded down into the widest length classes that any row has.
    """
    if (column := unit_column(table)) is None:
        return lengths
    texts, codes = table.distinct(column)
    used = np.unique(codes[~np.isnan(lengths)])
    known = UNITS | (CODES if "code" in vocabulary.parts(table.names[column]) else {})
    units = np.array([known.get(text.lower(), (np.nan, np.nan)) for text in texts]).reshape(-1, 2)
    if np.isnan(units[used]).any():
        if used.size > 1 and (
            not np.isnan(units[used]).all() or " " in vocabulary.parts(table.names[column])
        ):
            wrong = np.isnan(units[codes, 0]) & ~np.isnan(lengths)
            table.refuse(
                wrong, column, "is no unit of length. Write mm or cm, or keep one unit with --where."
            )
        return lengths
    if len({tuple(unit) for unit in units[used]}) < 2 and not always:
        return lengths
    cm, width = np.round(lengths * units[codes, 0], 6), units[used, 1].max(initial=0)
    classes = f", in classes of {width:g} cm" if width else ""
    table.notes.append(
        f"{table.source}: turned the lengths into cm by their {table.names[column]!r}{classes}."
    )
    return np.asarray(np.floor(cm / width + 1e-6) * width if width else cm)


def lengths_in(table: Table, column: int, strict: bool = True) -> Floats:
    """Read a column of lengths, in cm if the rows state their unit, and NaN where there is none.

    A class such as `20-24` is read as its lower end. Other text is refused if `strict`.
    """
    texts, codes = table.distinct(column)
    values = np.array([cells.number(re.sub(r"^[<>]=? ?|(?<=\d) ?(-.*|\+)$", "", text)) for text in texts])
    blank = np.array([cells.is_blank(text) for text in texts], bool)
    table.refuse(
        (np.isnan(values) & ~blank & strict)[codes],
        column,
        "is not a length. Correct it, or give it to --missing.",
    )
    return in_one_unit(table, np.where(values > 0, values, np.nan)[codes], always=True)

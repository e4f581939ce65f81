"""Reads the data frames, matrices and arrays in a file that R saved, as grids. All else is passed over."""

import datetime
import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from rdata.parser import RObject, RObjectType

from fishmort.errors import InputError
from fishmort.readers.tables.cells import typed_text
from fishmort.readers.tables.grid import Grid, check_size
from fishmort.readers.tables.r_objects import attribute, found_in, pairs, refusing_damage, texts_of
from fishmort.readers.tables.r_parser import parsed

VECTORS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)
DAY = 86_400  # seconds


def _days(seconds: Any, zone: list[str]) -> list[str]:
    """Turn times into ISO dates. With no zone, times that all fall on half hours go to the nearest day."""
    if any(zone) and zone[0] != "NA":
        seconds = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone[0])
        return list(seconds.strftime("%Y-%m-%d"))
    days = np.floor(seconds / DAY + (0 if (seconds % 1800).any() else 0.5))
    return [(datetime.date(1970, 1, 1) + datetime.timedelta(day)).isoformat() for day in days]


def _cells(vector: RObject) -> pa.Array:
    """A vector as text: factors by their levels, and dates as 2024-01-31."""
    if vector.info.type is RObjectType.STR:
        return pa.array(texts_of(vector), pa.string())
    classes, values = attribute(vector, "class"), vector.value
    if "integer64" in classes:
        values = np.ma.masked_equal(np.asarray(values).view(np.int64), -(2**63))
    codes, distinct = pd.factorize(np.ma.filled(np.ma.asarray(values).astype(float), np.nan))
    if "factor" in classes:
        levels = attribute(vector, "levels")
        texts = [levels[int(code) - 1] for code in distinct]
    elif "Date" in classes:
        texts = _days(np.floor(distinct) * DAY, [])
    elif "POSIXct" in classes:
        texts = _days(distinct, attribute(vector, "tzone"))
    elif vector.info.type is RObjectType.LGL:
        texts = ["TRUE" if value else "FALSE" for value in distinct]
    else:
        texts = list(map(typed_text, distinct.tolist()))
    return pa.array(["NA", *texts], pa.string()).take(codes + 1)


def _frame_columns(frame: RObject, source: str) -> list[tuple[str, pa.Array]]:
    row_names = pairs(frame.attributes)["row.names"]
    numbered = np.ma.is_masked(row_names.value) if row_names.info.type is RObjectType.INT else False
    rows = abs(int(row_names.value[1])) if numbered else len(row_names.value)
    check_size(source, rows, len(frame.value))
    columns = [] if numbered else [("", _cells(row_names))]
    for name, column in zip(attribute(frame, "names"), frame.value, strict=True):
        texts = _cells(column) if column.info.type in VECTORS else pa.repeat("a list", rows)
        if len(texts) != rows or "data.frame" in attribute(column, "class"):
            raise InputError(
                f"{source}: the column {name!r} is a table itself. Give each part its own column."
            )
        columns.append((name, texts))
    return columns


def _array_columns(array: RObject, source: str) -> list[tuple[str, pa.Array]]:
    """The named columns of a matrix or an array.

    If all its dimensions have names, it gets a row for each value. Any other matrix keeps its layout.
    """
    attributes = pairs(array.attributes)
    shape, dimnames = attributes["dim"].value.tolist(), attributes.get("dimnames")
    labels = list(map(texts_of, dimnames.value)) if dimnames else [[]] * len(shape)
    names = (attribute(dimnames, "names") if dimnames else []) or [""] * len(shape)
    if len(shape) == 2 and labels[1] and not (all(names) and labels[0]):
        check_size(source, *shape)
        texts, rows = _cells(array), shape[0]
        columns = [(label, texts[k * rows : (k + 1) * rows]) for k, label in enumerate(labels[1])]
        return [(names[0], pa.array(labels[0], pa.string())), *columns] if labels[0] else columns
    if not (all(labels) and all(names)):
        raise InputError(
            f"{source}: does not say which are its ages and years. In R, give it dimnames, as in "
            "list(year = 2001:2020, age = 1:8)."
        )
    check_size(source, math.prod(shape), len(shape) + 1)
    places = np.unravel_index(np.arange(math.prod(shape)), shape, order="F")
    keys = [(name, pa.array(own).take(at)) for name, own, at in zip(names, labels, places, strict=True)]
    return [*keys, ("count" if "table" in attribute(array, "class") else "data", _cells(array))]


def _grid(table: RObject, source: str) -> Grid:
    with refusing_damage(source):
        named = (_frame_columns if table.info.type is RObjectType.VEC else _array_columns)(table, source)
    columns = [pa.concat_arrays([pa.array([name]), texts]) for name, texts in named]
    lines = np.arange(len(columns[0]) if columns else 0)  # the header is row 0, so that rows are R's
    return Grid(source, columns, lines, np.full(lines.size, len(columns)))


def _is_table(node: RObject) -> bool:
    is_frame = node.info.type is RObjectType.VEC and "data.frame" in attribute(node, "class")
    return is_frame or (node.info.type in VECTORS and "dim" in pairs(node.attributes))


def read_objects(raw: bytes, source: str) -> dict[str, Callable[[], Grid]]:
    """Each table's name in an unpacked .rds or .RData file, with the function that reads its cells."""
    with refusing_damage(source):
        tables = dict(found_in(parsed(raw, source), _is_table))
    if not tables:
        raise InputError(
            f"{source}: holds no data frame or matrix. In R, make your table one, and save that."
        )
    return {
        name: cache(partial(_grid, table, f"{source}, object {name!r}" if len(tables) > 1 else source))
        for name, table in tables.items()
    }

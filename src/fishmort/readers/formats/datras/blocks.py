"""Splits an exchange file into its hauls, measured fish and aged fish, each a table with its own header."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fishmort.errors import InputError
from fishmort.numerics.arrays import Ints
from fishmort.readers.formats.datras.fields import DATRAS, field_of
from fishmort.readers.tables import cells
from fishmort.readers.tables.grid import Grid
from fishmort.readers.tables.table import Table

RECORDS = ("hh", "hl", "ca", "lt")  # the last is litter
HEADERS = ("recordtype", "recordheader")
FEWEST_FIELDS = 20  # of a record that is taken for DATRAS without a header to say so


@dataclass(frozen=True, kw_only=True)
class Exchange(Table):
    """A DATRAS file: the table of its CA records, with its HH and HL records, which may be empty."""

    hauls: Table
    lengths: Table


def _kind(text: str) -> str:
    return cells.words(text[:40]).replace(" ", "")


def _under_header(grid: Grid, header: int, rows: Ints) -> dict[tuple[str, int], tuple[str, pa.Array]]:
    """The name and the cells of each column, for some rows that stand under one header.

    The key is the column's field and the number of earlier columns of that field, since one may recur.
    """
    names = [cells.clean(name) for name in grid.rows(header, header + 1)[0]]
    width, unbroken = max(k for k, name in enumerate(names) if name) + 1, rows[-1] - rows[0] + 1 == rows.size
    columns = [
        each[rows[0] : rows[-1] + 1] if unbroken else each.take(rows) for each in grid.columns[: width + 1]
    ]
    if len(columns) > width:
        extra = pc.not_equal(pc.utf8_trim_whitespace(columns[-1]), "").to_numpy(zero_copy_only=False)
        if extra.any() and not extra.all():
            raise InputError(
                f"{grid.source}, line {grid.lines[rows[extra.argmax()]]}: has more fields than its header, "
                f"on line {grid.lines[header]}, so they may have shifted. Correct it."
            )
    fields = [field_of(name) for name in names]
    return {
        (fields[k], fields[:k].count(fields[k])): (name, columns[k]) for k, name in enumerate(names) if name
    }


def _block(grid: Grid, rows: Ints, header_of: Ints) -> Table:
    """These rows as one table. They may stand under several headers, as when downloads are joined."""
    parts = np.split(rows, np.flatnonzero(np.diff(header_of[rows])) + 1) if rows.size else []
    found = [_under_header(grid, header_of[part[0]], part) for part in parts]
    names, columns = [], []
    for field in dict.fromkeys(field for each in found for field in each):
        names.append(next(each[field][0] for each in found if field in each))
        pieces = [
            each[field][1] if field in each else pa.repeat("", part.size)
            for each, part in zip(found, parts, strict=True)
        ]
        columns.append(pieces[0] if len(pieces) == 1 else pa.concat_arrays(pieces))
    return Table(grid.source, names, columns, grid.lines[rows], 0, grid.delimiter)


def _record_types(grid: Grid) -> pa.Array | None:
    """The column that says what each record is, which follows any row names from R. None if there is none."""
    for column in grid.columns[:2]:
        first = [kind for text in column[:20].to_pylist() if (kind := _kind(text))]
        start = next((n for n, kind in enumerate(first[:-1]) if kind in HEADERS), None)
        if start is not None and first[start + 1] in (*RECORDS, *HEADERS):
            return column
        if first and set(first) <= set(RECORDS) and len(grid.columns) >= FEWEST_FIELDS:
            raise InputError(
                f"{grid.source}: has DATRAS records with no headers, and the order of their fields has "
                "changed over the years. Download the exchange data from DATRAS, which adds the headers."
            )
    return None


def read_datras(grid: Grid, notes: list[str]) -> Exchange | None:
    """A DATRAS file's records. None for any other kind of file."""
    if (types := _record_types(grid)) is None:
        return None
    encoded = types.dictionary_encode()
    kinds = np.array([_kind(text) for text in encoded.dictionary.to_pylist()])
    codes = encoded.indices.to_numpy()
    header_of = np.maximum.accumulate(np.where(np.isin(kinds, HEADERS)[codes], np.arange(codes.size), -1))
    if (odd := ~np.isin(kinds, ["", *RECORDS, *HEADERS])[codes] & (header_of >= 0)).any():
        line = grid.lines[odd.argmax()]
        raise InputError(f"{grid.source}, line {line}: a DATRAS record begins with HH, HL or CA. Correct it.")
    rows = {kind: np.flatnonzero((kinds == kind)[codes] & (header_of >= 0)) for kind in RECORDS[:3]}
    headers = np.sort(np.concatenate([np.unique(header_of[each]) for each in rows.values()]))
    if (shared := headers[1:][np.diff(headers) == 0]).size:
        raise InputError(
            f"{grid.source}, line {grid.lines[shared[0]]}: records of different types stand under this one "
            "header. Put its own header above each block of HH, HL and CA records."
        )
    if not rows["ca"].size:
        raise InputError(
            f"{grid.source}: is a DATRAS file with no aged fish. Download it with its CA records."
        )
    hauls, lengths, aged = (_block(grid, each, header_of) for each in rows.values())
    notes.append(
        f"{grid.source}: read the {len(aged):,} CA records of a DATRAS file, in which -9 is missing."
    )
    return Exchange(
        *(aged.source, aged.names, aged.columns, aged.lines),
        delimiter=aged.delimiter,
        notes=notes,
        kind=DATRAS,
        hauls=hauls,
        lengths=lengths,
    )

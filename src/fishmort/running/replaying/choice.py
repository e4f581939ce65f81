"""Finding the row of fits.parquet that the user asked for."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fishmort.errors import InputError, some, suggest
from fishmort.numerics.arrays import Flags
from fishmort.study.tables import store
from fishmort.study.tables.results import about_fits

MISSING = ("", "na", "nan", "null", "none")
DIGITS = 1e-12  # a number that has been through a CSV file or a spreadsheet may differ by this share


def _matches(column: pa.ChunkedArray, text: str) -> Flags:
    if pa.types.is_string(column.type):
        return np.asarray(pc.equal(column.fill_null(""), text))
    if pa.types.is_boolean(column.type):
        return np.asarray(pc.equal(column.cast(pa.string()), text.lower()))
    values = np.asarray(column, dtype=float)
    try:
        return np.isnan(values) if text.lower() in MISSING else np.isclose(values, float(text), DIGITS, 0)
    except ValueError:
        return np.zeros(values.size, dtype=bool)


def _first_where(path: Path, wanted: Mapping[str, str]) -> tuple[int, int]:
    """The first row that has these values, and how many have."""
    firsts, count, start, seen = [], 0, 0, set()
    with store.opened(path) as file:
        names = file.schema_arrow.names
        if unknown := [name for name in wanted if name not in names]:
            raise InputError(f"--where {unknown[0]}: unknown column. {suggest(unknown[0], names)}")
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, list(wanted))
            matching = {name: _matches(table[name], text) for name, text in wanted.items()}
            rows = np.flatnonzero(np.logical_and.reduce(list(matching.values())))
            seen |= {name for name, own in matching.items() if own.any()}
            firsts += (start + rows[:1]).tolist()
            count, start = count + rows.size, start + len(table)
        if absent := [name for name in wanted if name not in seen]:
            values = some(file.read_row_group(0, absent[:1])[0].unique().to_pylist())
            raise InputError(
                f"--where {absent[0]}={wanted[absent[0]]}: no row has it. The values are {values}."
            )
    if not firsts:
        raise InputError("--where: no row has all of these values together.")
    return firsts[0], count


def chosen_row(outdir: Path, row: int | None, where: Mapping[str, object]) -> tuple[int, int]:
    """The position from 0 of a `row`, or of the first that has the values `where`, and how many have them."""
    about_fits(outdir)  # which refuses a folder with no finished study
    path = outdir / "fits.parquet"
    if row is not None and where:
        raise InputError("Give --row or --where, not both.")
    if where:
        return _first_where(path, {name: str(value) for name, value in where.items()})
    if row is None:
        raise InputError("Give --row N, or --where COLUMN=VALUE, such as --where status=failed.")
    with store.opened(path) as file:
        if not 0 <= row < (count := file.metadata.num_rows):
            raise InputError(f"--row {row}: the rows of {path} run from 0 to {count - 1}.")
    return int(row), 1

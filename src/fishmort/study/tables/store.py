"""Writes and reads Parquet files that carry checksums, and metadata about what made them."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from fishmort import __version__
from fishmort.errors import InputError
from fishmort.files import Damaged

FORMAT_VERSION = 1
PREFIX = "fishmort."


def _with_nulls(column: pa.ChunkedArray) -> pa.ChunkedArray | pa.Array:
    """Put nulls in place of NaN, which DuckDB and Polars sort above every number. pandas reads NaN again."""
    return pa.array(column.to_numpy(), from_pandas=True) if column.type == pa.float64() else column


def write(
    path: Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    about: Mapping[str, Any],
    distinct: Collection[str] = (),
) -> None:
    """Write the tables to a temporary `path`. `about` holds the `config`, and any other metadata.

    Estimates, and the columns named as `distinct`, seldom repeat a value, so they get no dictionary.
    """
    metadata = {f"{PREFIX}{key}": json.dumps(value) for key, value in about.items()}
    metadata |= {f"{PREFIX}format_version": str(FORMAT_VERSION), f"{PREFIX}version": __version__}
    repeating = [
        name
        for name in schema.names
        if not (name.endswith(("_hat", "_se")) or "nll" in name or name in distinct)
    ]
    options = {"use_dictionary": repeating, "write_page_checksum": True, "write_statistics": False}
    with pq.ParquetWriter(path, schema.with_metadata(metadata), **options) as writer:
        for table in tables:
            nulled = pa.Table.from_arrays(list(map(_with_nulls, table.columns)), schema=schema)
            writer.write_table(nulled, row_group_size=250_000)


@contextmanager
def opened(path: Path) -> Iterator[pq.ParquetFile]:
    """A Parquet file whose pages are checked as they are read."""
    with path.open("rb") as source:
        try:
            yield pq.ParquetFile(source, page_checksum_verification=True)
        except (pa.ArrowException, OSError, UnicodeDecodeError):
            raise Damaged(path) from None


def about(path: Path) -> dict[str, Any]:
    """The metadata that `write` stored. Raises InputError if this release cannot read the file's format."""
    with opened(path) as file:
        stored = {key.decode(): value for key, value in (file.schema_arrow.metadata or {}).items()}
    own = {
        key.removeprefix(PREFIX): value.decode() for key, value in stored.items() if key.startswith(PREFIX)
    }
    found, writer = own.get("format_version", ""), own.pop("version", "")
    if not found.isdigit():
        raise InputError(f"{path} has no format version, so it is not as fishmort wrote it.")
    if int(found) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {found}, written by fishmort {writer}. That is newer than this "
            f"fishmort ({__version__}), which reads up to version {FORMAT_VERSION}. Upgrade fishmort."
        )
    return {"version": writer} | {key: json.loads(value) for key, value in own.items()}

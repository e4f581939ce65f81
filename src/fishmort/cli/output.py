"""Results to standard output; notes and warnings to standard error."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishmort.errors import InputError
from fishmort.files import write_csv, write_text
from fishmort.report.text import cell_text

if TYPE_CHECKING:
    import pandas as pd

    from fishmort.numerics.result import FitResult


def _strict(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _printable(text: str) -> str:
    """A user's text cannot send control codes to the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(_strict(result), allow_nan=False, indent=2))


def print_lines(lines: Iterable[str]) -> None:
    print(*map(_printable, lines), sep="\n")


def print_notes(notes: Iterable[str], label: str = "note") -> None:
    for note in notes:
        print(f"{label}: {_printable(note)}", file=sys.stderr)


def print_table(table: pd.DataFrame) -> None:
    """Aligned columns, without the index, never wrapped or cut."""
    columns = []
    for name in table:
        cells = [_printable(text) for text in (str(name), *map(cell_text, table[name]))]
        align = str.rjust if table[name].dtype.kind in "iuf" else str.ljust
        width = max(map(len, cells))
        columns.append([align(cell, width) for cell in cells])
    for row in zip(*columns, strict=True):
        print("  ".join(row).rstrip())


def print_status(result: FitResult) -> None:
    print(f"Status: {result.status.replace('_', ' ')}. nll {result.nll:.3f}, AIC {result.aic:.2f}.\n")


def print_fit(result: FitResult, as_json: bool) -> None:
    """The warnings first, then the status and the parameters."""
    print_notes(result.warnings, "warning")
    if as_json:
        print_json(result.summary())
        return
    print_status(result)
    print_table(result.parameters.rename_axis("parameter").reset_index())


def write_out(
    folder: Path, tables: dict[str, pd.DataFrame], page: str, inputs: Iterable[Path | None]
) -> None:
    """Write what `--out` promises, but never over one of the command's own `inputs`."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out: {folder} is a file. Name a folder.")
    paths = {folder / f"{name}.csv": table for name, table in tables.items()}
    read = {path.resolve() for path in inputs if path}
    for path in paths:
        if path.resolve() in read:
            raise InputError(f"--out: writing {path} would replace an input file. Name another folder.")
    for path, table in paths.items():
        write_csv(path, table)
    write_text(folder / "report.html", page)
    print_notes([f"wrote {folder / 'report.html'} and {len(tables)} CSV tables."])

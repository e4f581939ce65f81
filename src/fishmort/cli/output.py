"""Printing results to standard output, and notes and warnings to standard error."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishmort.messages import print_notes, printable
from fishmort.report.text import cell_text

if TYPE_CHECKING:
    import pandas as pd

    from fishmort.results import FitResult


def _for_json(value: Any) -> Any:
    """The value in plain Python types, with None for NaN and infinity, which strict JSON lacks."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(_for_json(result), allow_nan=False, indent=2))


def print_lines(lines: Iterable[str]) -> None:
    print(*map(printable, lines), sep="\n")


def print_table(table: pd.DataFrame) -> None:
    """Print a table in aligned columns, without its index. It is never wrapped or cut."""
    columns = []
    for name in table:
        cells = [printable(text) for text in (str(name), *map(cell_text, table[name]))]
        align = str.rjust if table[name].dtype.kind in "iuf" else str.ljust
        width = max(map(len, cells))
        columns.append([align(cell, width) for cell in cells])
    for row in zip(*columns, strict=True):
        print("  ".join(row).rstrip())


def print_parts(parts: Iterable[str | pd.DataFrame]) -> None:
    """Print lines and tables in their order."""
    for part in parts:
        if isinstance(part, str):
            print_lines([part])
        else:
            print_table(part)


def print_study_result(
    result: Any, as_json: bool, parts: Callable[[], Iterable[str | pd.DataFrame]], notes: list[str], out: Path
) -> None:
    """Print the result of a study of the user's data, as JSON or as its `parts`, and then its warnings."""
    if as_json:
        print_json(result.summary())
    else:
        print_parts(parts())
    print_notes(result.warnings, "warning")
    print_notes(notes)
    if not as_json:
        print(f"\nReport: {out / 'report.html'}")


def print_status(result: FitResult) -> None:
    print(f"Status: {result.status.replace('_', ' ')}. nll {result.nll:.3f}, AIC {result.aic:.2f}.\n")


def print_written(out: Path | None, tables: Sized) -> None:
    """Say what `--out` wrote, if it was given."""
    if out:
        print_notes(
            [f"wrote {out / 'report.html'} and {len(tables)} CSV table(s). PDFs are in {out / 'figures'}."]
        )

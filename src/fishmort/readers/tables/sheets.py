"""Opens a file as a grid, choosing among the sheets of a workbook or the objects that R saved."""

import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from fishmort.errors import InputError, some, suggest
from fishmort.readers.tables.archives import unpacked, unpacked_start
from fishmort.readers.tables.delimited import read_delimited
from fishmort.readers.tables.grid import MAX_BYTES, Grid
from fishmort.readers.tables.layout import SEARCHED, find_header
from fishmort.readers.tables.quantity_names import (
    is_catch_at_age,
    is_not_fish,
    is_other_beside_catch,
    named_for,
)

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
R_FILE = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n)")
Sheets = Mapping[str, Callable[[], Grid]]  # each name, with the function that reads its cells


@dataclass(frozen=True)
class Sheet(os.PathLike[str]):
    """A file's path, the argument that it was given to, and the `name` of any sheet that the user chose."""

    path: str
    argument: str = ""
    name: str = ""

    def __fspath__(self) -> str:
        return self.path

    def __str__(self) -> str:
        return self.path

    def flag(self, name: str = "NAME") -> str:
        """The option that chooses this sheet of the file."""
        value = name if self.argument in ("", "counts") else f"{self.argument}={name}"
        return f"--sheet '{value}'" if re.search(r"[^\w.=-]", value) else f"--sheet {value}"


def own_name(source: str) -> str:
    """The name of the sheet, the object or else the file that a grid came from."""
    within = re.search(r", (?:sheet|object) ['\"](.*)['\"]$", source)
    return within[1].rpartition("$")[2] if within else Path(source).stem


def chosen_by_user(file: Sheet, names: list[str]) -> str:
    """The one among these names that `--sheet` stands for."""
    like = [name for name in names if file.name.casefold() in name.casefold().strip().rpartition("$")[2:]]
    if file.name not in names and len(like) != 1:
        raise InputError(
            f"--sheet: {file} has no table named {file.name!r}. {suggest(file.name, names[:40])}"
        )
    return file.name if file.name in names else like[0]


def _refuse_to_choose(file: Sheet, names: list[str]) -> InputError:
    example = next(iter(named_for(file.argument, names)), "NAME")
    shown = some(list(map(repr, names)))
    return InputError(f"{file}: holds several tables: {shown}. Choose one, as in {file.flag(example)}.")


def _chosen_object(file: Sheet, names: list[str]) -> str:
    """Choose among an R file's tables by their names, since they have no order.

    Several are refused unless exactly one is named for the argument. For the counts they always are.
    """
    named = [] if file.argument == "counts" else named_for(file.argument, names)
    if len(names) > 1 and len(named) != 1:
        raise _refuse_to_choose(file, names)
    return (named or names)[0]


def _chosen_sheet(file: Sheet, sheets: Sheets, expected: Collection[str]) -> str:
    """The first sheet with a table, unless the names show that another one holds what is wanted."""
    for first in sheets:
        top = (grid := sheets[first]()).rows(0, SEARCHED)
        if len(top) > 1 and len(grid.columns) > 1 and (header := find_header(top, expected))[1]:
            break
    else:
        return max(sheets, key=lambda name: sheets[name]().lines.size)
    named = named_for(file.argument, list(sheets))
    if file.argument == "counts":
        is_other = is_other_beside_catch if any(map(is_catch_at_age, named)) else is_not_fish
        return named[0] if len(named) == 1 and is_other(first) else first
    if not file.argument or named_for(file.argument, [first, *top[header[0]]]):
        return first
    if len(named) != 1 and len(sheets) > 1 and is_catch_at_age(first):
        raise _refuse_to_choose(file, list(sheets))
    return named[0] if len(named) == 1 else first


def is_r_file(path: Path) -> bool:
    """Whether R saved this file, to judge by its start. Nothing is raised."""
    return bool(R_FILE.match(unpacked_start(path)))


def bytes_of(path: Path) -> bytes:
    """A file's bytes, unpacked, within the limit on size."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            raw = b"" if size > MAX_BYTES else file.read(size or MAX_BYTES + 1)
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder, but one file is needed here. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if max(size, len(raw)) > MAX_BYTES:
        raise InputError(
            f"{path}: is over {MAX_BYTES // 10**6} MB, the limit. Keep only the columns you need."
        )
    return unpacked(unpacked(raw, str(path)), str(path))  # a zip may hold a file that R compressed


def read_grid(source: str | os.PathLike[str], notes: list[str], expected: Collection[str] = ()) -> Grid:
    """Read a file's cells, judging its kind by its content. `expected` column names help to find a table."""
    file, path = source if isinstance(source, Sheet) else Sheet(os.fspath(source)), Path(source)
    raw = bytes_of(path)
    if from_r := R_FILE.match(raw):
        from fishmort.readers.tables.r_files import read_objects

        sheets = read_objects(raw, str(path))
    elif raw.startswith(WORKBOOKS):
        from fishmort.readers.tables.workbooks import read_sheets

        sheets = read_sheets(raw, str(path), notes)
    elif file.name:
        raise InputError(f"--sheet: {path} is neither a workbook nor a file of R's, so it has no sheets.")
    else:
        return read_delimited(raw, str(path), notes)
    if file.name:
        return sheets[chosen_by_user(file, list(sheets))]()
    name = _chosen_object(file, list(sheets)) if from_r else _chosen_sheet(file, sheets, expected)
    if others := [repr(other) for other in sheets if other != name]:
        notes.append(f"read {sheets[name]().source}, and not {some(others)}. {file.flag()} chooses another.")
    return sheets[name]()

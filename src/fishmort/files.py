"""Writing files whole or not at all, and locking them."""

from __future__ import annotations

import errno
import os
import re
import tempfile
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

from fishmort.errors import NO_SPACE, DiskFull, InputError

UNFINISHED = re.compile(r"\..+\.[0-9a-f]{12}\.partial")  # the name of a file while it is being written
ENDINGS = {
    ".parquet": b"PAR1",
    ".json": b"}",
    ".png": b"IEND\xaeB`\x82",
    ".pdf": b"%%EOF\n",
}


class Damaged(OSError):
    """A file that fishmort wrote is cut short or corrupt."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is damaged. Run the study again, and it will be recomputed.")
        self.path = path


@contextmanager
def atomic(path: Path, make_room: Callable[[], object] | None = None) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` once the block ends without error.

    `make_room` is called at the last moment before that.
    """
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("r+b") as written:  # Windows syncs only a file that is open for writing
            os.fsync(written.fileno())  # a network file system may report a full disk only here
        if make_room:
            make_room()
        temporary.replace(path)
    except OSError as error:
        if error.errno in NO_SPACE:
            raise DiskFull(path, error) from None
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


def is_whole(path: Path) -> bool:
    """Whether a file ends as its format must. Damage inside is found by checksums when it is read."""
    if path.suffix == ".npz":
        return zipfile.is_zipfile(path)
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        tail = file.read()
    if path.suffix == ".html":  # an editor may add to the end
        return b"</html>" in tail
    return tail.endswith(ENDINGS.get(path.suffix, b"\n"))


def require_space(folder: Path) -> None:
    """Raise OSError unless a few KB can be written in the folder. A full disk still takes an empty file."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            for _ in range(4):
                file.write(bytes(8192))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


def require_writable(folder: Path) -> None:
    """Raise InputError, and change nothing, unless this folder can be written in or can be made."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        if error.errno in NO_SPACE:
            raise DiskFull(folder, error) from None
        place = folder if nearest == folder else f"{nearest}, where {folder} would be made"
        raise InputError(
            f"cannot write in {place}: {error.strerror}. Name a folder that you can write in."
        ) from None


def same_file(path: Path, other: Path) -> bool:
    """Whether both exist and are one file, under any links or spelling."""
    try:
        return path.samefile(other)
    except OSError:
        return False


def lock(descriptor: int, shared: bool = False, wait: bool = True) -> None:
    """Lock a file until it is closed. Raises OSError on Windows, and on a file system that has no locks."""
    try:
        import fcntl
    except ImportError:
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS)) from None
    fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))


def write_bytes(path: Path, data: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))


def as_text(cell: object) -> object:
    """Put an apostrophe before a cell that a spreadsheet would take for a formula."""
    formula = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if formula else cell


def csv_text(table: pd.DataFrame) -> str:
    """The table, without its index, as CSV in which a spreadsheet finds no formula."""
    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].astype(object).map(as_text)
    return str(safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n"))

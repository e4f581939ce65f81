"""The files between stages: NumPy archives, written and read a batch at a time."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishmort.estimator import Batch
from fishmort.files import Damaged, atomic


@lru_cache(maxsize=1024)
def _layout(header: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    return np.lib.format.read_array_header_1_0(io.BytesIO(header))


def _array(stored: bytes) -> NDArray[Any]:
    """Read the bytes of a .npy file, as `numpy.load` would, but parse each distinct header only once.

    A study's thousands of small arrays share a few headers, and parsing one takes longer than reading its
    numbers. This saves about 6% of the paper's run. The offsets are those of version 1.0 of the format.
    """
    start = 10 + int.from_bytes(stored[8:10], "little")
    shape, by_column, dtype = _layout(stored[8:start])
    values = np.frombuffer(stored, dtype, offset=start).copy()
    return values.reshape(shape, order="F" if by_column else "C")


def batch_name(scenario: int, replicates: range) -> str:
    """The name under which an archive holds these replicates of the scenario at that position."""
    return f"scenario {scenario}/replicates {replicates.start}-{replicates.stop}"


class Archive:
    """A NumPy archive of batches, each stored and fetched by its name.

    Its arrays are named `<batch>/<array>`, and `numpy.load` opens the file.
    """

    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self._entries: dict[str, list[str]] = defaultdict(list)
        for entry in file.namelist():
            self._entries[entry.rpartition("/")[0]].append(entry)

    def __setitem__(self, name: str, batch: Batch) -> None:
        for key, values in batch.items():
            with self._file.open(f"{name}/{key}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(values), allow_pickle=False)

    def __getitem__(self, name: str) -> Batch:
        batch = {}
        try:
            for entry in self._entries[name]:
                batch[entry[len(name) + 1 : -len(".npy")]] = _array(self._file.read(entry))
        except (zipfile.BadZipFile, ValueError, EOFError, TokenError):
            batch = {}
        if not batch:
            raise Damaged(Path(str(self._file.filename)))
        return batch


@contextmanager
def writing(path: Path) -> Iterator[Archive]:
    """Open a new archive, which appears at `path` only once it is whole."""
    with atomic(path) as temporary, zipfile.ZipFile(temporary, "w") as file:
        yield Archive(file)


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    """Open an archive to read, or raise Damaged."""
    try:
        file = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise Damaged(path) from None
    with file:
        yield Archive(file)

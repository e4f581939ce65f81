"""The files between stages: NumPy archives, written and read a batch at a time."""

import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError

import numpy as np

from fishmort.files import Damaged, atomic
from fishmort.study.contract import Batch


class Archive:
    """Arrays are named `<batch>/<array>`, and `numpy.load` opens the file."""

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
                with self._file.open(entry) as stored:
                    batch[entry[len(name) + 1 : -len(".npy")]] = np.lib.format.read_array(stored)
        except (zipfile.BadZipFile, ValueError, EOFError, TokenError):
            batch = {}
        if not batch:
            raise Damaged(Path(str(self._file.filename)))
        return batch


@contextmanager
def writing(path: Path) -> Iterator[Archive]:
    with atomic(path) as temporary, zipfile.ZipFile(temporary, "w") as file:
        yield Archive(file)


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    try:
        file = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise Damaged(path) from None
    with file:
        yield Archive(file)

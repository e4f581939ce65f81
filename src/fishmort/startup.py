"""Speeds up the start of fishmort's own processes, and tells the user when one has to compile.

Only the command and its jobs apply these settings. Importing the library never does.
"""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

NOTICES = {
    "kernels": "note: compiling, which takes up to a minute. Later runs reuse the result.",
    "assessment": "note: compiling the assessment model, which takes some seconds in every run.",
}
_unprinted: dict[str, str] = {}
_cache_failures: list[Exception] = []


def restart_if_r_swapped_python() -> None:
    """Start this command again if R, by which it was called, has given it another Python's library.

    R puts the system's libraries first in LD_LIBRARY_PATH. A Python from pyenv, say, then runs on the
    system's libpython, and cannot import some of its own modules.
    """
    searched, loaded = os.environ.get("LD_LIBRARY_PATH"), Path("/proc/self/maps")
    if not ("R_HOME" in os.environ and searched and loaded.exists()):
        return
    folder = Path(sys.base_prefix, "lib").resolve()
    lines = loaded.read_text(errors="replace").splitlines()
    used = next((Path(line.split(maxsplit=5)[-1]) for line in lines if "/libpython3" in line), None)
    if (
        used
        and used.parent != folder
        and (folder / used.name).exists()
        and not searched.startswith(f"{folder}:")
    ):
        os.execve(
            sys.executable,
            [sys.executable, *sys.orig_argv[1:]],
            os.environ | {"LD_LIBRARY_PATH": f"{folder}:{searched}"},
        )


def start_quickly() -> None:
    """Set up this process for short work. Call it before importing NumPy."""
    # The matrices are small: threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million objects that never die. Searching them for garbage is a fifth of a short job.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


class _DeferredPandas(ModuleType):
    """Stands for pandas, and imports it when one of its names is first used."""

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get("pandas") is self:
            del sys.modules["pandas"]
        import pandas as pd

        return getattr(pd, name)


@contextmanager
def deferring_pandas() -> Iterator[None]:
    """Have the modules that are imported in this block load pandas only if they come to use it."""
    sys.modules.setdefault("pandas", stand_in := _DeferredPandas("pandas"))
    try:
        yield
    finally:
        if sys.modules.get("pandas") is stand_in:
            del sys.modules["pandas"]


class _NoPandas:
    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


@contextmanager
def without_pandas() -> Iterator[None]:
    """Hide pandas in this block, unless it is loaded already. PyArrow loads it just to see if it is there."""
    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def announce_compiling() -> None:
    """From now on, print a note the first time that each kind of compiling makes the user wait."""
    _unprinted.update(NOTICES)


def compiling(what: str) -> None:
    """Print the note `NOTICES[what]`, if notes are turned on and it has not yet been printed."""
    if notice := _unprinted.pop(what, None):
        print(notice, file=sys.stderr, flush=True)


def cache_failed(error: Exception, folder: object = None) -> None:
    """Say, once, that a cache could not be written, which costs only time."""
    if not _cache_failures:
        place, cause = folder or getattr(error, "filename", None), getattr(error, "strerror", None) or error
        print(
            f"note: cannot write in {place or 'the home folder'} ({cause}), so compiled code is not kept "
            "and every run is slower. Free some space there, or set XDG_CACHE_HOME to another folder.",
            file=sys.stderr,
        )
    _cache_failures.append(error)


@cache
def cache_unsupported(version: str) -> None:
    """Say, once, that compiled code cannot be kept with this version of Numba."""
    print(
        f"note: fishmort cannot keep compiled code with Numba {version}, so every run is slower. The results "
        "are the same. Upgrade fishmort, or install the Numba of envs/requirements.txt.",
        file=sys.stderr,
    )

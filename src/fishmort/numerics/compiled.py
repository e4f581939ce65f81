"""Numba decorators with a cache that cannot go stale.

Numba notices an edit to a function's own file but not to its callees' files, so the cache folder is named
after a hash of all the source that a kernel can call: its own package and the layers below it.
"""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from fishmort.numerics.fingerprint import PACKAGE, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _cache_folder(family: str) -> str:
    name = f"{family}-{fingerprint(PACKAGE / part for part in ('numerics', 'fishing', family))}"
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = Path(home).expanduser() / "fishmort" / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return str(Path(_scratch().name) / name)
    return str(folder)


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """Without a writable home, code is compiled anew by each process."""
    return tempfile.TemporaryDirectory(prefix="fishmort-")


def _compile(function: Function, **options: Any) -> Function:
    # Numba reads its cache setting when a function is decorated. Other packages keep their own.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(function.__module__.split(".")[1])
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def compiled(function: Function) -> Function:
    """Compile and cache a function. Division by zero gives inf or NaN, as in NumPy."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, which spares it the reference counting of array views."""
    return _compile(function, _nrt=False, forceinline=True)


def inlined(function: Function) -> Function:
    """A short named formula of scalars, compiled into its callers."""
    return cast(Function, numba.njit(error_model="numpy", forceinline=True)(function))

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
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.startup import compiling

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


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own first readies the whole compiler, which takes 0.4 s. Loading needs only the runtime."""
        rtsys.initialize(context)
        if (loaded := self._load_overload(signature, context)) is None:
            context.refresh()
            compiling("kernels")
        return loaded


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    # Numba reads its setting when a cache is made. Other packages keep their own.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(function.__module__.split(".")[1])
    try:
        dispatcher._cache = _Cache(function)
    finally:
        numba.config.CACHE_DIR = theirs
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile and cache a function. Division by zero gives inf or NaN, as in NumPy."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, which spares it the reference counting of array views."""
    return _compile(function, _nrt=False, forceinline=True)


def allocator(function: Function) -> Function:
    """Compile a function that makes arrays into its callers, so that a constant there is a constant shape."""
    return _compile(function, forceinline=True)


def inlined(function: Function) -> Function:
    """A short named formula that allocates nothing, compiled into its callers."""
    return cast(Function, numba.njit(error_model="numpy", _nrt=False, forceinline=True)(function))

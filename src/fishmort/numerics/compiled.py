"""The decorators that compile a function with Numba. Division by zero then gives inf or NaN, as in NumPy."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from fishmort.numerics.cache import cached
from fishmort.numerics.numba_internals import known_options

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"error_model": "numpy"} | known_options(no_cfunc_wrapper=True)
NO_ALLOCATION = known_options(_nrt=False)  # which spares a function the reference counting of array views


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, cached(numba.njit(**OPTIONS, **options)(function)))


def compiled(function: Function) -> Function:
    """Compile and cache a function."""
    return _compile(function)


def allocator(function: Function) -> Function:
    """Compile a function that makes arrays into its callers, so that their constants are constant shapes."""
    return _compile(function, forceinline=True)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing into its callers. Python can call it too."""
    return _compile(function, **NO_ALLOCATION, forceinline=True)


def inlined(function: Function) -> Function:
    """Compile a kernel that only compiled code calls, which takes half as long to compile as a `kernel`."""

    @wraps(function)
    def refuse(*_: Any) -> None:
        raise TypeError(f"only compiled code can call {function.__name__}")

    options = OPTIONS | NO_ALLOCATION | {"forceinline": True}
    overload(refuse, options, strict=False)(lambda *_: function)
    return cast(Function, refuse)

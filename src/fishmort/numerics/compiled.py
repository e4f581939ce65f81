"""Numba decorators."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from fishmort.numerics.cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, cached(numba.njit(error_model="numpy", **options)(function)))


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

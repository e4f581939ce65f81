"""Fits the survival model to many tables at once, from arrays to a DataFrame."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishmort.errors import InputError
from fishmort.kernels.survival.stack import fit_stack
from fishmort.keywords import Keyword, documented
from fishmort.numerics.arrays import Floats

TABLES_AT_ONCE = 512  # keeps the working copies in the processor's cache
FIT_MANY = {
    "counts": Keyword(
        "The numbers of fish aged, in each of n tables. NaN counts, and years with no fish, were not "
        "observed.",
        python_type="array [n, years, ages]",
    ),
    "effort": Keyword("Fishing effort, in any unit. q is per that unit.", python_type="array [n, years]"),
    "catch": Keyword(
        "Total catch. With it, each year's sample is weighted by its catch, and the standard errors are "
        "sandwich errors.",
        python_type="array [n, years]",
    ),
}


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a rectangular array of numbers.") from None


def _by_year(values: ArrayLike, name: str, shape: tuple[int, ...]) -> Floats:
    array = _numbers(values, name)
    if array.shape != shape:
        raise InputError(f"{name} must have the shape [n, years] = {list(shape)}, not {list(array.shape)}.")
    if not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{name} must be finite and not negative.")
    return array


@cache
def _header(*names: str) -> pd.Index:
    return pd.Index(names)


def _table(columns: dict[str, Floats]) -> pd.DataFrame:
    """Make the DataFrame from one block of numbers, since separate columns cost as much as 15 fits."""
    status, *numbers = columns.values()
    table = pd.DataFrame(np.array([numbers[0], *numbers]).T, columns=_header(*columns).view(), copy=False)
    table.isetitem(0, status)
    return table


@documented(FIT_MANY)
def fit_many(counts: ArrayLike, effort: ArrayLike, catch: ArrayLike | None = None) -> pd.DataFrame:
    """Fit M, q and logistic selectivity to many tables of ages at once, by the survival method.

    This is the compiled path that studies take, for your own simulations or bootstraps. It runs on one
    core, and gives none of the intervals, checks and warnings of `fishmort.fit`.

    Returns
    -------
    DataFrame
        A row for each table, with its `status` and `nll`, and the estimate `X_hat` and standard error
        `X_se` of each X among M, q, alpha and beta.

    Raises
    ------
    InputError
        If the shapes do not agree, if a value is negative or infinite, if an effort or catch is NaN, or if
        effort is 0 in a year with aged fish.

    Examples
    --------
    >>> import fishmort
    >>> import pandas as pd
    >>> files = fishmort.example("simulated")
    >>> counts = pd.read_csv("simulated/ages.csv", index_col="Year").to_numpy()
    >>> effort, catch = pd.read_csv("simulated/fishery.csv", index_col="Year").to_numpy().T
    >>> decades = counts.reshape(2, 10, -1), effort.reshape(2, 10), catch.reshape(2, 10)
    >>> fits = fishmort.fit_many(*decades)
    >>> fits["M_hat"].round(2).tolist()
    [0.31, 0.31]
    """
    tables = _numbers(counts, "counts")
    if tables.ndim != 3 or 0 in tables.shape[1:]:
        raise InputError(f"counts must have the shape [n, years, ages], not {list(tables.shape)}.")
    if np.fmin.reduce(tables, None, initial=0) < 0 or np.fmax.reduce(tables, None, initial=0) == np.inf:
        raise InputError("counts must be finite and not negative.")
    efforts = _by_year(effort, "effort", tables.shape[:2])
    catches = None if catch is None else _by_year(catch, "catch", tables.shape[:2])
    if (idle := np.argwhere(efforts == 0)).size and (tables[tuple(idle.T)] > 0).any():
        raise InputError("effort is 0 in a year with aged fish. Give that year's effort.")
    parts = [slice(start, start + TABLES_AT_ONCE) for start in range(0, max(len(tables), 1), TABLES_AT_ONCE)]
    fits = [
        fit_stack(tables[part], efforts[part], None if catches is None else catches[part]) for part in parts
    ]
    return _table({name: np.concatenate([fit[name] for fit in fits]) for name in fits[0]})

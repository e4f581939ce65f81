"""Fitting the state-space model in a study: one start unless it fails, and no profile."""

import math
from collections.abc import Iterable

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.state_space import layout as at
from fishmort.state_space.fitting import Solution, solve
from fishmort.state_space.model import Model, Observed
from fishmort.state_space.starts import STARTS, start

COLUMNS = [f"{name}_{part}" for name in ("M", "q", "alpha", "beta") for part in ("hat", "se")]


def quick_fit(model: Model) -> Solution:
    for attempt in range(len(STARTS)):
        if (solution := solve(model, *start(model, attempt))).converged:
            break
    return solution


def _row(observed: Observed) -> tuple[str, list[float]]:
    """q and the curve are the first fleet's, in the middle year."""
    if not (np.nansum(observed.counts, axis=(1, 2)) > 0).all() or not (observed.catch > 0).any():
        return "failed", [math.nan] * len(COLUMNS)
    model = Model(observed)
    solution = quick_fit(model)
    x, places = solution.x, [at.M, *model.layout.own[0, [at.LOG_Q, at.A50, at.LOG_SLOPE]]]
    M, q, a50, beta = (
        x[at.M],
        math.exp(x[places[1]]) / model.effort_unit[0],
        x[places[2]],
        math.exp(x[places[3]]),
    )
    slopes = np.array([[1, 0, 0, 0], [0, q, 0, 0], [0, 0, beta, a50 * beta], [0, 0, 0, beta]])
    se = np.sqrt(np.diag(slopes @ solution.covariance[np.ix_(places, places)] @ slopes.T))
    values = (
        np.column_stack([[M, q, a50 * beta, beta], se if solution.converged else se * np.nan])
        .ravel()
        .tolist()
    )
    if not solution.converged:
        return "failed", values
    inside = (model.bounds.lower + 1e-9 < x) & (x < model.bounds.upper - 1e-9)
    return "converged" if (inside | model.held).all() else "at_bound", values


def fit_stack(fisheries: Iterable[Observed]) -> dict[str, Floats]:
    """The columns of fits.parquet."""
    statuses, rows = zip(*map(_row, fisheries), strict=True)
    return {"status": np.array(statuses), **dict(zip(COLUMNS, np.array(rows).T, strict=True))}

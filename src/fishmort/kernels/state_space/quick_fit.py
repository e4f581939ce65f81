"""Fitting the state-space model in a study: one start unless it fails, and no profile."""

import math
from typing import Any

import numpy as np

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import Solution, solve
from fishmort.kernels.state_space.model import Observed, StateSpaceModel
from fishmort.kernels.state_space.starts import STARTS, start

PARAMETERS = ("M", "q", "alpha", "beta")


def quick_fit(model: StateSpaceModel) -> Solution:
    """Fit from each start in turn, until one converges."""
    for attempt in range(len(STARTS)):
        if (solution := solve(model, *start(model, attempt))).converged:
            break
    return solution


def row(model: StateSpaceModel, solution: Solution) -> dict[str, Any]:
    """A fit as a row of fits.parquet. q and the curve are the first fleet's, in the middle year."""
    x, places = solution.x, [at.M, *model.layout.own[0, [at.LOG_Q, at.A50, at.LOG_SLOPE]]]
    M, log_q, a50, log_slope = x[places]
    q, beta = math.exp(log_q) / model.effort_unit[0], math.exp(log_slope)
    slopes = np.array([[1, 0, 0, 0], [0, q, 0, 0], [0, 0, beta, a50 * beta], [0, 0, 0, beta]])
    variances = np.diag(slopes @ solution.covariance[np.ix_(places, places)] @ slopes.T)
    inside = ((model.bounds.lower + 1e-9 < x) & (x < model.bounds.upper - 1e-9)) | model.held
    columns: dict[str, Any] = {
        "status": ("converged" if inside.all() else "at_bound") if solution.converged else "failed"
    }
    for name, value, variance in zip(PARAMETERS, (M, q, a50 * beta, beta), variances, strict=True):
        columns |= {
            f"{name}_hat": value,
            f"{name}_se": math.sqrt(variance) if solution.converged else math.nan,
        }
    return columns


def fit_row(observed: Observed) -> dict[str, Any]:
    """Fit these data, and return their row of fits.parquet. With no fish or no catch, the fit has failed."""
    if not (np.nansum(observed.counts) > 0 and (observed.catch > 0).any()):
        return {"status": "failed"}
    model = StateSpaceModel(observed)
    return row(model, quick_fit(model))

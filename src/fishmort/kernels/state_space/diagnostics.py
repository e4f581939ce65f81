"""Patterns in a fit's residuals that its errors do not explain."""

import numpy as np

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import Solution
from fishmort.kernels.state_space.model import StateSpaceModel
from fishmort.numerics.arrays import Floats

SPARSE = 5.0  # fish: a cell with no more than this, seen or expected, gives no residual


def misses_by_age(model: StateSpaceModel, solution: Solution) -> Floats:
    """The residual `[fleet, age]` of all years together, in which noise cancels. NaN where fish are few."""
    counts, expected = np.nansum(model.data.counts, axis=1), solution.prediction.expected.sum(axis=1)
    overdispersion = solution.errors[at.VARIANCE, model.layout.errors[:, [at.SAMPLES]]]
    residuals = (counts - expected) / np.sqrt(np.maximum(expected, SPARSE) * overdispersion)
    return np.where(np.maximum(counts, expected) > SPARSE, residuals, np.nan)


def patterns(model: StateSpaceModel, solution: Solution) -> dict[str, float]:
    """Two measures of pattern in the residuals, by name.

    `misfit_ages` is a chi-square of `misses_by_age` over its degrees of freedom. `misfit_years` is the
    correlation between one year's residual at an age and the next year's.
    """
    misses, expected = misses_by_age(model, solution), solution.prediction.expected
    residuals = np.where(expected > 1, model.data.counts - expected, 0) / np.sqrt(np.maximum(expected, 1))
    runs = (residuals[:, 1:] * residuals[:, :-1]).sum() / max((residuals**2).sum(), 1e-12)
    return {
        "misfit_ages": float(np.nansum(misses**2) / max(np.isfinite(misses).sum() - len(misses), 1)),
        "misfit_years": float(runs),
    }

"""The likelihood of Fournier and Archibald as a Python user would write it."""

import numpy as np
from scipy.optimize import minimize


def catch_at_age(x, effort, ages):
    """x is M, log F at mean effort, alpha, beta, and the log size of each cohort in its first cell."""
    years = effort.size
    selectivity = 1 / (1 + np.exp(x[2] - x[3] * np.arange(1, ages + 1)))
    F = np.exp(x[1]) * np.outer(effort / effort.mean(), selectivity)
    Z = x[0] + F
    earlier = np.zeros((years, ages))
    for age in range(1, ages):
        earlier[1:, age] = earlier[:-1, age - 1] + Z[:-1, age - 1]
    cohort = np.subtract.outer(np.arange(years), np.arange(ages)) + ages - 1
    return np.exp(x[4:][cohort] - earlier) * F / Z * (1 - np.exp(-Z))


def nll(x, counts, effort, catch, catch_cv):
    caught = catch_at_age(x, effort, counts.shape[1])
    totals = caught.sum(axis=1)
    value = -np.sum(counts * np.log(np.maximum(caught / totals[:, None], 1e-300)))
    return value + (np.sum(np.log(catch / totals) ** 2) / (2 * np.log1p(catch_cv**2)) if catch_cv else 0)


def plain_fit(counts, effort, catch, catch_cv):
    """L-BFGS-B with finite differences and SciPy's default tolerances."""
    cohorts, size = sum(counts.shape) - 1, np.log(10 * catch.mean())
    return minimize(
        nll,
        [0.45, 0.5, 10, 2, *[size] * cohorts],
        (counts, effort, catch, catch_cv),
        method="L-BFGS-B",
        bounds=[
            (0.001, 3),
            (np.log(1e-3), np.log(30)),
            (0, 40),
            (0.05, 20),
            *[(size - 30, size + 30)] * cohorts,
        ],
    )

"""The hazard likelihood as a Python user would write it."""

import numpy as np
from scipy.optimize import minimize


def probabilities(M, F, seen=True, widths=1.0, plus_group=False):
    """P for `F[fleet, year, age]`."""
    _, years, ages = F.shape
    F = F * widths
    Z = M * widths + F.sum(axis=0)
    earlier = np.zeros((years, ages))
    for age in range(1, ages):
        earlier[1:, age] = earlier[:-1, age - 1] + Z[:-1, age - 1]
    dies = 1 - np.exp(-Z)
    if plus_group:
        dies[:, -1] = 1
    chance = F / Z * dies * np.exp(-earlier) * seen
    cohort = np.subtract.outer(np.arange(years), np.arange(ages)) + ages - 1
    totals = np.bincount(cohort.ravel(), chance.sum(axis=0).ravel())
    return chance / np.where(totals > 0, totals, 1)[cohort]


def logistic_nll(counts, effort, M, q, alpha, beta):
    selectivity = 1 / (1 + np.exp(alpha - beta * np.arange(1, counts.shape[1] + 1)))
    P = probabilities(M, q * np.outer(effort, selectivity)[None])[0]
    return -np.sum(counts * np.log(np.maximum(P, 1e-300)))


def plain_objective(counts, effort):
    """`logistic_nll` of (q in 1e-4, M, alpha, beta), for one fleet, with all that is constant done once."""
    years, ages = counts.shape
    year = np.arange(years + ages - 1)[:, None] + np.arange(ages) - (ages - 1)  # a row a cohort
    inside, year, age = (year >= 0) & (year < years), year.clip(0, years - 1), np.arange(1.0, ages + 1)
    effort, counts = 1e-4 * effort[year] * inside, counts[year, np.arange(ages)] * inside
    cells, fish = np.flatnonzero(counts), counts.sum(axis=1)
    observed, so_far, ones = counts.ravel()[cells], -np.triu(np.ones((ages, ages))), np.ones(ages)

    def nll(x):
        q, M, alpha, beta = x
        F = effort * (q / (1 + np.exp(alpha - beta * age)))
        Z = F + M  # M before a cohort enters the table cancels from its proportions
        chance = F / Z * np.expm1(Z) * np.exp(Z @ so_far)
        return fish @ np.log(chance @ ones) - observed @ np.log(chance.take(cells))

    return nll


def plain_fit(counts, effort):
    """The plain baseline: L-BFGS-B with finite differences, from the start and within the bounds of SAFR."""
    bounds = [(0.05, 15), (0.01, 1), (1, 20), (1, 20)]
    return minimize(plain_objective(counts, effort), [0.2, 1, 10, 2], method="L-BFGS-B", bounds=bounds)

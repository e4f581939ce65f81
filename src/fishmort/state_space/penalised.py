"""The penalised likelihood: the samples, the catch, and the Normal terms that tie the unknowns together.

    nll = sum(deviance / overdispersion) + sum(residual^2 / variance) / 2

The residuals are those of the log catch, and of `Terms`, which are linear in x.
"""

import math
from typing import NamedTuple

import numpy as np

from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.numerics.compiled import compiled, kernel
from fishmort.state_space.layout import CATCH, ERRORS, SAMPLES
from fishmort.state_space.likelihood import Prediction


class Terms(NamedTuple):
    """Term i has the residual `sum(factors[i] * x[places[i]]) - target[i]`, and the variance of `error[i]`."""

    places: Ints
    factors: Floats
    target: Floats
    error: Ints
    log_catch: Floats  # [fleet, year], NaN where not known
    held: Flags  # [k]


@kernel
def _residual(t: Terms, term: int, x: Floats) -> float:
    residual = -t.target[term]
    for n in range(t.places.shape[1]):
        residual += t.factors[term, n] * x[t.places[term, n]]
    return float(residual)


@compiled
def squares(t: Terms, p: Prediction, x: Floats) -> Floats:
    """For each variance, what it divides: `nll = sum(squares / variances) / 2`."""
    fleets, years = t.log_catch.shape
    sums = np.zeros(ERRORS * fleets + 2)
    for term in range(t.target.size):
        sums[t.error[term]] += _residual(t, term, x) ** 2
    for fleet in range(fleets):
        sums[ERRORS * fleet + SAMPLES] = 2 * p.deviance[fleet]
        for year in range(years):
            if not math.isnan(t.log_catch[fleet, year]):
                sums[ERRORS * fleet + CATCH] += (p.log_catch[fleet, year] - t.log_catch[fleet, year]) ** 2
    return sums


@compiled
def curvature(t: Terms, p: Prediction, x: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The gradient and the expected information H. What is held has no gradient, and a row of the identity."""
    (fleets, years), size = t.log_catch.shape, x.size
    gradient, rows = np.zeros(size), np.zeros((fleets * years, size))
    for fleet in range(fleets):
        scale = 1 / math.sqrt(variances[ERRORS * fleet + CATCH])
        for year in range(years):
            residual = scale * (p.log_catch[fleet, year] - t.log_catch[fleet, year])
            if not math.isnan(residual):
                for k in range(size):
                    rows[fleet * years + year, k] = scale * p.catch_slopes[fleet, year, k]
                    gradient[k] += residual * scale * p.catch_slopes[fleet, year, k]
    H = np.dot(rows.T, rows)
    for fleet in range(fleets):
        precision = 1 / variances[ERRORS * fleet + SAMPLES]
        for k in range(size):
            gradient[k] += precision * p.gradient[fleet, k]
            for m in range(size):
                H[k, m] += precision * p.information[fleet, k, m]
    for term in range(t.target.size):
        residual = _residual(t, term, x)
        for n in range(t.places.shape[1]):
            pull = t.factors[term, n] / variances[t.error[term]]
            gradient[t.places[term, n]] += pull * residual
            for m in range(t.places.shape[1]):
                H[t.places[term, n], t.places[term, m]] += pull * t.factors[term, m]
    for k in range(size):
        if t.held[k]:
            for m in range(size):
                H[k, m] = H[m, k] = 0.0
            gradient[k], H[k, k] = 0.0, 1.0
    return gradient, H


@compiled
def complete(inverse: Floats, held: Flags) -> None:
    """Mirror the lower triangle of H's inverse, and give what is held no variance."""
    for k in range(held.size):
        for m in range(k):
            inverse[m, k] = inverse[k, m]
        if held[k]:
            inverse[k, k] = 0.0


@compiled
def pearson(p: Prediction, counts: Floats) -> tuple[Floats, Floats]:
    """Each fleet's chi-square, and its cells less its samples.

    A cell counts in full if it expects 1.5 fish, and not at all below 0.5. A sharp cut would make fits cycle.
    """
    fleets, years, ages = counts.shape
    chi_square, cells = np.zeros(fleets), np.zeros(fleets)
    for fleet in range(fleets):
        for year in range(years):
            used = 0.0
            for age in range(ages):
                expected = p.expected[fleet, year, age]
                if expected > 0.5:
                    weight = min(expected - 0.5, 1.0)
                    chi_square[fleet] += weight * (counts[fleet, year, age] - expected) ** 2 / expected
                    used += weight
            cells[fleet] += max(used - 1, 0.0)
    return chi_square, cells


@compiled
def leverages(t: Terms, p: Prediction, variances: Floats, covariance: Floats) -> Floats:
    """For each variance but the samples', `trace(H^-1 H_k)`: the unknowns that its residuals determine."""
    spent = np.zeros(variances.size)
    for term in range(t.target.size):
        places, factors = t.places[term], t.factors[term]
        for n in range(places.size):
            for m in range(places.size):
                spent[t.error[term]] += factors[n] * factors[m] * covariance[places[n], places[m]]
    for fleet in range(t.log_catch.shape[0]):
        spread = np.dot(p.catch_slopes[fleet], covariance)
        for year in range(t.log_catch.shape[1]):
            if not math.isnan(t.log_catch[fleet, year]):
                spent[ERRORS * fleet + CATCH] += np.dot(spread[year], p.catch_slopes[fleet, year])
    for error in range(spent.size):
        spent[error] /= variances[error]
    return spent

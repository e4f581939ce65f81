"""The penalised likelihood: the samples, the catch, and the Normal terms that tie the unknowns together.

    nll = sum(deviance / overdispersion) + sum(residual^2 / variance) / 2

The residuals are those of the log catch, and of `Terms`, which are linear in x.
"""

import math
from typing import NamedTuple

import numpy as np

from fishmort.kernels.state_space.layout import CATCH, ERRORS, SAMPLES
from fishmort.kernels.state_space.likelihood import Prediction
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.numerics.compiled import compiled, inlined


class Terms(NamedTuple):
    """The model's Normal terms, with the observed log catch and the unknowns that are held.

    Term i has the residual `sum(factors[i] * x[places[i]]) - target[i]`, and the variance of `kind[i]`.
    """

    places: Ints
    factors: Floats
    target: Floats
    kind: Ints
    log_catch: Floats  # [fleet, year], NaN where not known
    held: Flags  # [k]


@inlined
def _residual(t: Terms, term: int, x: Floats) -> float:
    residual = -t.target[term]
    for n in range(t.places.shape[1]):
        residual += t.factors[term, n] * x[t.places[term, n]]
    return float(residual)


@compiled
def independent(t: Terms, persistence: Floats) -> Terms:
    """Make the terms independent, by taking from each residual what persists of the last of its kind.

    Each is scaled so that its variance stays the same.
    """
    terms, width = t.places.shape
    places, factors = np.zeros((terms, 2 * width), np.int64), np.zeros((terms, 2 * width))
    target = t.target.copy()
    for term in range(terms):
        r = persistence[t.kind[term]] if term and t.kind[term - 1] == t.kind[term] else 0.0
        scale = 1 / math.sqrt(1 - r**2)
        target[term] = scale * (t.target[term] - r * t.target[term - 1])
        for n in range(width):
            places[term, n], factors[term, n] = t.places[term, n], scale * t.factors[term, n]
            places[term, width + n] = t.places[term - 1, n]
            factors[term, width + n] = -r * scale * t.factors[term - 1, n]
    return Terms(places, factors, target, t.kind, t.log_catch, t.held)


@inlined
def _covariance(t: Terms, first: int, second: int, covariance: Floats) -> float:
    """The covariance of two terms' residuals."""
    total = 0.0
    for n in range(t.places.shape[1]):
        if t.factors[first, n] != 0:
            for m in range(t.places.shape[1]):
                between = covariance[t.places[first, n], t.places[second, m]]
                total += t.factors[first, n] * t.factors[second, m] * between
    return total


@compiled
def autocorrelation(t: Terms, x: Floats, covariance: Floats, kinds: int) -> Floats:
    """The lag-one correlation of each kind's residuals, allowing for the uncertainty in x."""
    products, sums = np.zeros(kinds), np.full(kinds, 1e-300)
    for term in range(1, t.target.size):
        if t.kind[term - 1] == t.kind[term]:
            own, last = _residual(t, term, x), _residual(t, term - 1, x)
            unknown = _covariance(t, term, term, covariance) + _covariance(t, term - 1, term - 1, covariance)
            products[t.kind[term]] += own * last + _covariance(t, term, term - 1, covariance)
            sums[t.kind[term]] += (own**2 + last**2 + unknown) / 2
    for kind in range(kinds):
        products[kind] /= sums[kind]
    return products


@compiled
def squares(t: Terms, p: Prediction, x: Floats) -> Floats:
    """The sum of squares of each kind of error, such that `nll = sum(squares / variances) / 2`."""
    fleets, years = t.log_catch.shape
    sums = np.zeros(ERRORS * fleets + 2)
    for term in range(t.target.size):
        sums[t.kind[term]] += _residual(t, term, x) ** 2
    for fleet in range(fleets):
        sums[ERRORS * fleet + SAMPLES] = 2 * p.deviance[fleet]
        for year in range(years):
            if not math.isnan(t.log_catch[fleet, year]):
                sums[ERRORS * fleet + CATCH] += (p.log_catch[fleet, year] - t.log_catch[fleet, year]) ** 2
    return sums


@compiled
def curvature(t: Terms, p: Prediction, x: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The gradient and the expected information H, in which a held unknown has 0 and an identity row."""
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
            pull = t.factors[term, n] / variances[t.kind[term]]
            gradient[t.places[term, n]] += pull * residual
            for m in range(t.places.shape[1] if pull else 0):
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
    """Each fleet's Pearson chi-square, and its number of cells less its number of samples.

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
    """The degrees of freedom, `trace(H^-1 H_k)`, that the fit takes from each error but the samples'."""
    spent = np.zeros(variances.size)
    for term in range(t.target.size):
        spent[t.kind[term]] += _covariance(t, term, term, covariance)
    for fleet in range(t.log_catch.shape[0]):
        spread = np.dot(p.catch_slopes[fleet], covariance)
        for year in range(t.log_catch.shape[1]):
            if not math.isnan(t.log_catch[fleet, year]):
                spent[ERRORS * fleet + CATCH] += np.dot(spread[year], p.catch_slopes[fleet, year])
    for kind in range(spent.size):
        spent[kind] /= variances[kind]
    return spent

"""How far the samples are from the fit."""

import math
from dataclasses import dataclass

import numpy as np

from fishmort.mortality.methods.exact.estimate import ExactEstimate
from fishmort.numerics.arrays import Floats

SPARSE = 5.0  # cells are pooled until this many fish are expected


@dataclass(frozen=True)
class Residuals:
    """Each cell's observed and expected fish and its residual, as `[gear, year, age]`.

    A weighted cell's variance is its weight times its mean.
    """

    P: Floats
    observed: Floats
    expected: Floats
    pearson: Floats
    overdispersion: float


def _pooled(cells: Floats) -> Floats:
    """Rows of (observed, expected, variance, fish expected), with sparse neighbours summed."""
    pools = [np.zeros(4)]
    for cell in cells:
        if pools[-1][3] >= SPARSE:
            pools.append(np.zeros(4))
        pools[-1] += cell
    if len(pools) > 1 and pools[-1][3] < SPARSE:
        rest = pools.pop()
        pools[-1] += rest
    return np.array(pools)


def residuals(fitted: ExactEstimate) -> Residuals:
    """The Pearson residuals of a fit, and the overdispersion that they show."""
    samples = fitted.likelihood.rates.samples
    P, group = fitted.likelihood.proportions(fitted.x)
    weights = np.broadcast_to(samples.weights[:, :, None], P.shape)
    observed = samples.counts * weights
    seen = (observed >= 0) & (P > 0)
    expected = np.where(seen, P * np.bincount(group[seen], observed[seen], group.max() + 1)[group], np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        pearson = (observed - expected) / np.sqrt(weights * expected)
        cells = np.stack([observed, expected, weights * expected, expected / weights], axis=-1)

    chi_square, degrees = 0.0, -int(fitted.free.sum())
    used = seen & (expected > 0)
    ages = np.indices(P.shape)[2]
    for number in np.unique(group[used]):
        own = used & (group == number)
        pools = _pooled(cells[own][np.argsort(ages[own], kind="stable")])
        chi_square += float(((pools[:, 0] - pools[:, 1]) ** 2 / pools[:, 2]).sum())
        degrees += len(pools) - 1
    return Residuals(
        np.where(observed >= 0, P, np.nan),
        observed,
        expected,
        pearson,
        chi_square / degrees if degrees > 0 else math.nan,
    )

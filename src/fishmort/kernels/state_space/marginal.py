"""The state-space model's marginal likelihood, by which fits with different errors can be compared.

It is Laplace's approximation to the integral over the yearly unknowns: the penalised nll, the constants of
its Normal terms, and half the log determinant of the yearly unknowns' information.

The variances are estimated allowing for the constants' uncertainty (as in REML), so the constants'
determinant counts too. It is taken at one reference fit. Followed along M, it would reward an F near 0 merely
because the data then say nothing about q.
"""

import math

import numpy as np

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import SQUARES_FLOOR, Solution, half_log_determinant
from fishmort.kernels.state_space.model import PERSISTENCE, StateSpaceModel
from fishmort.kernels.state_space.penalised import curvature, independent, squares
from fishmort.numerics.arrays import Floats


def _normalising(model: StateSpaceModel, errors: Floats, floor: float) -> float:
    variances, r, _ = errors
    counts, samples, (mean, sd) = model.data.counts, model.layout.errors[:, at.SAMPLES], PERSISTENCE
    residuals = model.residuals.astype(float)
    residuals[samples] = np.maximum((counts > 0).sum(axis=2) - 1, 0).sum(axis=1)
    free = model.bounds.least < model.bounds.most
    free[at.VARIANCE, samples] = False
    normal = residuals @ np.log(variances) + (residuals - 1) @ np.log1p(-(r**2))
    priors = free[at.VARIANCE] @ (floor / variances) + free[at.PERSISTENCE] @ ((r - mean) / sd) ** 2
    return float(normal + priors) / 2


def marginal_nll(
    model: StateSpaceModel, solution: Solution, reference: Solution, floor: float = SQUARES_FLOOR
) -> float:
    """The marginal nll of a fit, which is infinite if the fit broke down.

    It can be compared only with others that have the same `reference`.
    """
    variances, yearly = solution.errors[at.VARIANCE], slice(model.layout.constants, None)
    terms = independent(model.terms(solution.errors), solution.errors[at.PERSISTENCE])
    own, at_reference = (
        curvature(terms, each.prediction, each.x, variances)[1] for each in (solution, reference)
    )
    nll = (
        squares(terms, solution.prediction, solution.x) @ (0.5 / variances)
        + _normalising(model, solution.errors, floor)
        + half_log_determinant(own[yearly, yearly])
        + half_log_determinant(at_reference)
        - half_log_determinant(at_reference[yearly, yearly])
    )
    return float(nll) if math.isfinite(nll) else math.inf

"""Turns a fit into a stock that can be simulated: the one that best fits the data at a given value of M.

The fit keeps every error a little above zero. Simulated at that size, an error that is not there would be
held against the methods that do not allow for it. So whatever the data cannot tell from zero is zero at every
value of M. That is decided once, at the best fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import Solution, solve
from fishmort.kernels.state_space.marginal import marginal_nll
from fishmort.kernels.state_space.model import Bounds, StateSpaceModel
from fishmort.kernels.state_space.profile import ProfiledFit, comparable_with
from fishmort.numerics.arrays import Floats

TEST_LEVEL = 0.01  # of each test. It is strict because a clean fishery must pass six of them
ABSENT_VARIANCE = 1e-5  # at which an absent error is fitted: as near to 0 as the search copes with


@dataclass(frozen=True)
class FittedStock:
    """The rates, errors and numbers of a fitted stock, from which an operating model draws its replicates.

    Numbers are in fish, or in the catch's unit. Unless said otherwise, an array is `[fleet]`.
    """

    M: float
    log_F: Floats  # [fleet, year]: its mean given effort, or its fitted path with none. -inf with no fishing
    log_F_from_effort: Floats  # the same, were F exactly proportional to effort
    creep: Floats
    a50: Floats  # the age group's position, from 1
    slope: Floats
    dome: Floats
    sd_F: Floats
    persistence_F: Floats
    sd_catch: Floats
    sd_drift: Floats
    overdispersion: Floats
    first_numbers: Floats  # [age]
    recruits: Floats  # [year]
    sd_recruits: float


def _plausible(chi_square: float, count: int) -> bool:
    return bool(chi_square < chdtri(count, TEST_LEVEL))


def _without(bounds: Bounds, kinds: list[int]) -> Bounds:
    bounds = bounds.copy()
    for ends in bounds.least, bounds.most:
        ends[at.VARIANCE, kinds], ends[at.SHARED, kinds] = ABSENT_VARIANCE, 0
    return bounds


def _absent_errors(fit: ProfiledFit) -> list[int]:
    """The kinds of error that a test of the ratio of likelihoods cannot tell from zero.

    If noise in F and noise in the catch stand in for each other, both stay.
    """
    model, best = fit.model, fit.best.solution
    bounds, full = comparable_with(best, model), marginal_nll(model, best, best, floor=0)

    def can_go(kinds: list[int]) -> bool:
        simpler = solve(model, best.x, best.errors, _without(bounds, kinds))
        return _plausible(2 * (marginal_nll(model, simpler, best, floor=0) - full), len(kinds))

    absent = []
    for errors, has_effort in zip(model.layout.errors.tolist(), model.observed.has_effort, strict=True):
        pair = [errors[at.CATCH], errors[at.LOG_F]]
        tested = [errors[at.DRIFT], *pair[: 1 + has_effort]]
        own = [
            kind for kind in tested if bounds.least[at.VARIANCE, kind] < ABSENT_VARIANCE and can_go([kind])
        ]
        absent += (
            [kind for kind in own if kind not in pair] if set(pair) <= set(own) and not can_go(pair) else own
        )
    return absent


def _absent_trends(fit: ProfiledFit) -> list[int]:
    """The places in x of each creep and dome that cannot be told from 0, or none if together they can."""
    model, x, covariance = fit.model, fit.best.solution.x, fit.best.solution.covariance
    places = model.layout.own[:, [at.CREEP, at.DOME]].ravel().tolist()
    absent = [k for k in places if not model.held[k] and _plausible(x[k] ** 2 / covariance[k, k], 1)]
    together = x[absent] @ np.linalg.solve(covariance[np.ix_(absent, absent)], x[absent])
    return absent if absent and _plausible(float(together), len(absent)) else []


def simplest(fit: ProfiledFit) -> Bounds:
    """The fit's bounds, with all that the data cannot tell from zero held there."""
    best, bounds = fit.best.solution, fit.model.bounds.copy()
    if not best.converged:
        return bounds
    bounds, trends = _without(bounds, _absent_errors(fit)), _absent_trends(fit)
    bounds.lower[trends] = bounds.upper[trends] = 0
    for kind in fit.model.layout.errors[:, at.SAMPLES]:
        phi, least = best.errors[at.VARIANCE, kind], bounds.least[at.VARIANCE, kind]
        alike = _plausible((phi - least) ** 2 * max(best.degrees[kind], 0) / 2, 1)
        bounds.least[at.VARIANCE, kind] = bounds.most[at.VARIANCE, kind] = least if alike else phi
    return bounds


def _stock_of(model: StateSpaceModel, solution: Solution) -> FittedStock:
    layout, x, (variances, persistence, _) = model.layout, solution.x, solution.errors
    own, errors, has_effort = x[layout.own].T, layout.errors.T, model.observed.has_effort
    sd = np.sqrt(np.where(variances > ABSENT_VARIANCE, variances, 0))
    log_F, exact = (
        np.where(model.data.fished, np.where(has_effort[:, None], each, x[layout.log_F]), -np.inf)
        for each in (
            x[layout.log_F] - model.log_F_residuals(x, solution.errors),
            own[at.LOG_Q, :, None] + model.log_effort,
        )
    )
    numbers = np.exp(x[layout.cohorts]) * model.fish_unit
    return FittedStock(
        M=float(x[at.M]),
        log_F=log_F,
        log_F_from_effort=exact,
        creep=own[at.CREEP],
        a50=own[at.A50],
        slope=np.exp(own[at.LOG_SLOPE]),
        dome=own[at.DOME],
        sd_F=sd[errors[at.LOG_F]] * has_effort,
        persistence_F=persistence[errors[at.LOG_F]],
        sd_catch=sd[errors[at.CATCH]],
        sd_drift=sd[errors[at.DRIFT]],
        overdispersion=variances[errors[at.SAMPLES]],
        first_numbers=numbers[layout.ages - 1 :: -1],
        recruits=numbers[layout.ages - 1 :],
        sd_recruits=float(sd[at.RECRUITS]),
    )


def stock_at(fit: ProfiledFit, simple: Bounds, M: float) -> FittedStock:
    """The stock that results from fitting again with M held, within the bounds that `simplest` gave."""
    bounds, near = simple.copy(), fit.holding(M).solution
    bounds.lower[at.M] = bounds.upper[at.M] = M
    model = StateSpaceModel(fit.model.observed, bounds)
    return _stock_of(model, solve(model, near.x, near.errors))

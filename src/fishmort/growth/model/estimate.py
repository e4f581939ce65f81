"""Fits the growth model to a tally by maximum likelihood, for a user's file and a study's replicate alike."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fishmort.errors import InputError
from fishmort.growth.model.exact import spread_of
from fishmort.growth.model.likelihood import ALPHA, L_INF, MU0, T0, K, Scheme, multinomial, proportions, t0_of
from fishmort.growth.model.method import GrowthMethod
from fishmort.growth.model.search_space import SearchSpace, asked_limits, search_space
from fishmort.growth.model.tally import Tally
from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.covariance import hessian, invert
from fishmort.numerics.optimiser import Optimum, minimise
from fishmort.numerics.status import AT_BOUND, CONVERGED, FAILED, NOT_IDENTIFIED, Z_95

SPREADS = (0.08, 0.04, 0.02, 0.01)  # the exact scheme's steps shrink until they resolve the fitted spread
MISSED = 5.0  # fish expected beyond the oldest seen; under the model, this many in about 1 sample in 150
MAX_EVALUATIONS = 200
UNKNOWN = 2.0  # a standard error of log k or log L_inf beyond which the estimate says nothing


@dataclass(frozen=True)
class GrowthEstimate:
    """The growth model's estimates and their uncertainty, with the scheme and method that gave them.

    Arrays are in the order of `NAMES`. A parameter that is fixed or on a bound has no `se` or `interval`.
    """

    values: Floats
    se: Floats
    interval: Floats  # [lower or upper, parameter]
    nll: float
    status: int
    space: SearchSpace
    on_bound: Flags
    scheme: Scheme
    spread: float  # the least coefficient of variation that the exact scheme's steps resolve
    method: GrowthMethod
    covariance: Floats  # zero for a parameter that is held, and everywhere if there is none
    missed: float = 0.0  # old fish that the sample lacks, if they made `estimate` set `method.max_age`

    @property
    def curve(self) -> Floats:
        """The von Bertalanffy parameters k, L_inf and t0."""
        return np.array([self.values[K], self.values[L_INF], t0_of(self.values)])


def _objective(scheme: Scheme, counts: Floats, space: SearchSpace, x: Floats) -> tuple[float, Floats, Floats]:
    scale = np.exp(x)
    values = scale - space.offset
    values[:T0] = np.maximum(values[:T0], space.lower[:T0] / 2)  # rounding must not take one below zero
    nll, gradient, information = multinomial(scheme.numbers(values), counts)
    return nll, gradient * scale, information * np.outer(scale, scale)


def _descend(tally: Tally, space: SearchSpace, scheme: Scheme, start: Floats) -> Optimum:
    nll = partial(_objective, scheme, tally.counts, space)
    limits = space.x(space.lower), space.x(space.upper)
    return minimise(nll, space.x(start), *limits, space.max_step, MAX_EVALUATIONS)


def _search(tally: Tally, method: GrowthMethod, space: SearchSpace) -> tuple[Optimum, Scheme, float]:
    search = partial(_descend, tally, space)
    spread = SPREADS[0]
    scheme = method.set_up(tally, tally.rows, spread)
    if scheme.load > 1:
        raise InputError(
            f"lengths to {tally.largest:g} in classes of {tally.rows.width:g}, and ages to "
            f"{method.oldest(tally):g}, need a grid {scheme.load - 1:,.1%} over the {method.scheme} scheme's "
            "limit. Give a wider --length-class, or a smaller --refine or --max-age."
        )
    found = search(scheme, space.start)
    for finer in SPREADS[1:] if method.scheme == "exact" else ():
        values = space.values(found.x)
        if spread_of(values) >= spread or (refined := method.set_up(tally, tally.rows, finer)).load > 1:
            break
        # What the coarser steps found below their own resolution is noise, and no place to start from.
        values[ALPHA] *= max(finer / spread_of(values), 1) ** 2
        scheme, spread, found = refined, finer, search(refined, values)
    if (t0 := t0_of(values := space.values(found.x))) > 0:
        scheme = method.set_up(tally, tally.rows, spread, t0)
        found = search(scheme, values)
    return found, scheme, spread


def _covariance(
    tally: Tally, scheme: Scheme, space: SearchSpace, found: Optimum, free: Flags, loose: Flags
) -> Floats | None:
    """The covariance of the `free` parameters.

    If it can, it also covers the `loose` ones, which are on a bound.
    """
    # On a bound the likelihood need not curve upwards, but the expected information does.
    if loose.any() and (covariance := invert(found.information, free | loose)) is not None:
        return covariance
    return invert(hessian(lambda x: _objective(scheme, tally.counts, space, x)[1], found.x, free), free)


def _maximise(tally: Tally, method: GrowthMethod) -> GrowthEstimate:
    least_spread = SPREADS[-1] if method.scheme == "exact" else 0.0
    space = search_space(tally, method.seasons, method.limits, least_spread)
    found, scheme, spread = _search(tally, method, space)
    values = space.values(found.x)
    free = (values > space.lower) & (values < space.upper)
    on_bound = ~free & (space.lower < space.upper)
    # mu0 trades off against k and L_inf, and ends at zero mostly because it is so poorly known.
    # Holding it there would make their standard errors several times too small.
    loose = on_bound & (np.arange(values.size) == MU0) & (method.limits[0] <= 0) & (values == space.lower)

    status, covariance, se_x = FAILED, None, np.full(values.size, np.nan)
    if found.converged:
        covariance = _covariance(tally, scheme, space, found, free, loose)
        if covariance is not None:
            se_x = np.where(free, np.sqrt(np.diag(covariance)), np.nan)
        unknown = covariance is None or (se_x[[K, L_INF]] > UNKNOWN).any()
        status = NOT_IDENTIFIED if unknown else AT_BOUND if on_bound.any() else CONVERGED
    se, reach = se_x * (values + space.offset), np.array([[-Z_95], [Z_95]])
    interval = np.exp(np.minimum(found.x + reach * se_x, space.x(space.upper))) - space.offset
    interval[:, MU0:] = values[MU0:] + reach * se[MU0:]
    interval = np.clip(interval, space.lower, space.upper)
    scale = np.outer(values + space.offset, values + space.offset)
    scale *= 0 if covariance is None else covariance
    return GrowthEstimate(
        values, se, interval, found.nll, status, space, on_bound, scheme, spread, method, scale
    )


def estimate(tally: Tally, method: GrowthMethod) -> GrowthEstimate:
    """Fit the model. Unless `method` has a maximum age, the data first say whether the stock has one.

    Where fishing or old age has removed the old fish, a model without end explains their absence by too high
    a k and mu0. The test uses no limits, so that fits to one sample with different limits can be compared.
    """
    if method.scheme == "reference" or method.max_age is not None:
        return _maximise(tally, method)
    endless = _maximise(tally, replace(method, limits=asked_limits({}, {}, method.has_t0)))
    key = proportions(endless.scheme.numbers(endless.values))
    missed = float(tally.counts.sum(axis=1) @ key[:, tally.most_rings + 1 :].sum(axis=1))
    if missed > MISSED:
        return replace(_maximise(tally, replace(method, max_age=method.oldest_seen(tally))), missed=missed)
    return _maximise(tally, method) if np.isfinite(method.limits).any() else endless

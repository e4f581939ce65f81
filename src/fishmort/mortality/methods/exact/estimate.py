"""The best fit of one form of selectivity, and the covariance of its parameters."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishmort.mortality.methods.exact.likelihoods import Likelihood
from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.covariance import hessian, invert
from fishmort.numerics.optimiser import Optimum, minimise

NO_INFORMATION = 1e-6


@dataclass(frozen=True)
class ExactEstimate:
    """A likelihood at its optimum. `x` holds the parameters, on the scale of the search."""

    likelihood: Likelihood
    optimum: Optimum
    lower: Floats
    upper: Floats
    max_step: Floats

    @property
    def x(self) -> Floats:
        return self.optimum.x

    @property
    def nll(self) -> float:
        return self.optimum.nll

    @property
    def name(self) -> str:
        return self.likelihood.rates.forms[0].name

    @property
    def estimated(self) -> Flags:
        return np.asarray(self.lower < self.upper)

    @cached_property
    def on_bound(self) -> Flags:
        """Which estimated parameters ended on a bound, or as good as on it.

        A value that falls toward 0 on a log scale loses its information long before it meets its bound.
        """
        vanished = np.diag(self.optimum.information) < NO_INFORMATION
        vanished[0] = False
        return np.asarray(self.estimated & ((self.x <= self.lower) | (self.x >= self.upper) | vanished))

    @cached_property
    def free(self) -> Flags:
        """Which parameters the covariance covers. An estimated M always is, since its profile needs that."""
        free = self.estimated & ~self.on_bound
        free[0] = self.estimated[0]
        return free

    @cached_property
    def expected_inverse(self) -> Floats | None:
        """The inverse of the expected information, or None if that is singular."""
        return invert(self.optimum.information, self.free)

    @cached_property
    def inverse(self) -> Floats | None:
        """The inverse of the observed information.

        On a bound or at a kink that may not be positive definite, and the expected information is used.
        """
        if self.expected_inverse is None or self.on_bound[0]:
            return self.expected_inverse
        observed = invert(hessian(lambda x: self.likelihood(x)[1], self.x, self.free), self.free)
        return self.expected_inverse if observed is None else observed

    @cached_property
    def V(self) -> Floats | None:
        return self.likelihood.score_variance(self.x)

    def sandwich(self, inverse: Floats | None) -> Floats:
        """The covariance of x: zero for what is held, and NaN if the information is singular."""
        if inverse is None:
            return np.full((self.x.size, self.x.size), np.nan)
        return inverse if self.V is None else inverse @ self.V @ inverse

    @cached_property
    def covariance(self) -> Floats:
        return self.sandwich(self.inverse)

    @property
    def aic(self) -> float:
        return 2 * self.nll + 2 * int(self.estimated.sum())

    @cached_property
    def tic(self) -> float:
        """Takeuchi's criterion, which is AIC with `trace(H^-1 V)` in place of the number of parameters.

        A parameter on a bound counts for as much as the average free one.
        """
        if self.V is None or self.inverse is None or not self.free.any():
            return self.aic
        each = float(np.trace(self.inverse @ self.V)) / int(self.free.sum())
        return 2 * self.nll + 2 * each * int(self.estimated.sum())

    def holding(self, held: dict[int, float], start: Floats) -> Optimum:
        """Refit from `start`, with the parameters at the positions in `held` fixed at its values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for k, value in held.items():
            lower[k] = upper[k] = value
        return minimise(self.likelihood, start, lower, upper, self.max_step)


def estimate(
    likelihood: Likelihood, starts: Iterable[Floats], enough: Callable[[ExactEstimate], bool] | None = None
) -> ExactEstimate:
    """The best optimum from the `starts`, or the first that is good `enough`."""
    rates = likelihood.rates
    lower, upper = rates.bounds()
    steps = [parameter.max_step for parameter in rates.parameters]
    found = []
    for start in starts:
        inside = np.clip(start[: rates.size], lower, upper)
        x, *limits = np.hstack([np.array([inside, lower, upper, steps]), likelihood.own_parameters(inside)])
        found.append(
            ExactEstimate(likelihood, minimise(likelihood, x, limits[0], limits[1], limits[2]), *limits)
        )
        if enough and enough(found[-1]):
            return found[-1]
    return min(found, key=_rank)


def _rank(fitted: ExactEstimate) -> float:
    """The nll, but so that a fit that converged wins a tie, and one that has no nll comes last."""
    if math.isnan(fitted.nll):
        return math.inf
    return fitted.nll if fitted.optimum.converged else fitted.nll + 1e-6

"""The objective of one model for one stock, as a function of its parameters, and its starting point."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fishmort.kernels.surveys import laplace
from fishmort.kernels.surveys.band import padded
from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.equations import MEAN, equations
from fishmort.kernels.surveys.parameters import (
    KEPT_FROM_ZERO,
    SurveyModel,
    box,
    kind_of,
    named_by,
    parameter_names,
)
from fishmort.numerics.arrays import Floats

STATE_TOLERANCE = 1e-5
START_LOG_F, START_LOG_N_OVER_CATCH = -1.1, 1.4


class Evaluation(NamedTuple):
    """The parameters x on their fitted scales, with the best states, the nll and its gradient there."""

    x: Floats
    states: Floats
    nll: float
    gradient: Floats


class Objective:
    """The Laplace approximation to the nll, plus the penalty of each prior."""

    def __init__(self, data: SurveyData, options: SurveyModel) -> None:
        self.data, self.method = data, options.method
        self.names = parameter_names(data, options.method)
        self.kinds = [kind_of(name) for name in self.names]
        self.lower, self.upper = box(self.names, options)
        self.at, self.terms = equations(data, self.names)
        self.longest_step = np.array([kind.longest_step for kind in self.kinds])
        self.precision = np.array([kind.prior_sd**-2 for kind in self.kinds]) * (self.lower < self.upper)
        kept = [name for key in KEPT_FROM_ZERO[options.method] for name in named_by(key, self.names)]
        self.kept_from_zero = np.isin(self.names, kept) * (self.lower < self.upper)
        reach = self.at.size // len(self.at.N) + 1
        self._work = laplace.workspace(self.terms, self.at.walks.flatten(), self.at.size, reach)

    def priors(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Each parameter's penalty, with its first and second derivatives.

        That is `(x / sd)^2 / 2` for a normal prior, and `sd - log sd` for an sd that is kept from zero.
        """
        kept = self.kept_from_zero
        sd = kept * np.exp(kept * x)
        return self.precision * x**2 / 2 + sd - kept * x, self.precision * x + sd - kept, self.precision + sd

    def at_parameters(self, x: Floats, near: Floats, tolerance: float = STATE_TOLERANCE) -> Evaluation:
        """Evaluate at x, seeking the states from `near`. The nll is NaN if they have no minimum."""
        states, (penalties, gradient, _) = near.copy(), self.priors(x)
        nll = penalties.sum() + laplace.evaluate(self._work, x, states, tolerance, gradient)
        return Evaluation(x, states, nll, gradient)

    def terms_at(self, point: Evaluation) -> laplace.Terms:
        """The terms, with the residuals and sds of this point until the next evaluation."""
        laplace.fill_residuals(self._work, point.x, point.states)
        return self.terms

    def information(self, point: Evaluation) -> Floats:
        """The average information, with that of the priors. It is NaN if the states are not determined."""
        size = point.x.size
        direct, through_states = np.diag(self.priors(point.x)[2]), np.zeros((self.at.size, padded(size)))
        self.terms_at(point)
        if not laplace.information_parts(self._work, direct, through_states):
            return np.full((size, size), np.nan)
        direct -= (through_states.T @ through_states)[:size, :size]
        return direct

    def start(self, values: Mapping[str, float]) -> Evaluation:
        """Evaluate at these values, named as in `SurveyModel.fixed`. A missing q is read off the catch."""
        x = np.zeros(len(self.names))
        given = np.zeros(x.size, bool)
        place = {name: k for k, name in enumerate(self.names)}
        for key, value in values.items():
            for name in [key] if key in place else named_by(key, self.names):
                x[place[name]], given[place[name]] = kind_of(name).fitted(value), True
        x = x.clip(self.lower, self.upper)
        states = np.zeros(self.at.size)
        states[self.at.N] = _filled_log_catch(self.data) + START_LOG_N_OVER_CATCH + x[laplace.M_INDEX]
        states[self.at.walks] = START_LOG_F
        terms = self.terms_at(Evaluation(x, states, math.nan, x))
        q, surveyed = terms["parameter"][:, MEAN], -terms["loading"][:, MEAN]
        sums, counts = np.bincount(q, surveyed * terms["residual"], x.size), np.bincount(q, surveyed, x.size)
        x += np.where(given, 0.0, sums / np.maximum(counts, 1))
        return self.at_parameters(x.clip(self.lower, self.upper), states)


def _filled_log_catch(data: SurveyData) -> Floats:
    """The log catch at age with its gaps filled: from other years, or the nearest age if never caught."""
    filled: Floats = np.log(data.observed[0])
    seen = data.seen[0]
    years, caught = np.arange(len(filled)), seen.any(axis=0)
    for age in np.flatnonzero(caught & ~seen.all(axis=0)):
        filled[:, age] = np.interp(years, years[seen[:, age]], filled[seen[:, age], age])
    for age in np.flatnonzero(~caught):
        filled[:, age] = filled[:, np.where(caught, abs(np.arange(caught.size) - age), np.inf).argmin()]
    return filled

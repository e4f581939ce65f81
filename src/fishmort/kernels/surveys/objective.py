"""The objective of one model for one stock, as a function of its parameters, and its starting point."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from fishmort.kernels.surveys import laplace
from fishmort.kernels.surveys.band import padded
from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.equations import equations, set_change
from fishmort.kernels.surveys.first_states import by_cohort_analysis, with_steady_F
from fishmort.kernels.surveys.laplace import M_INDEX, MEAN, POWER
from fishmort.kernels.surveys.parameters import (
    KEPT_FROM_ZERO,
    KINDS,
    SurveyModel,
    box,
    kind_of,
    named_by,
    parameter_names,
)
from fishmort.numerics.arrays import Floats

STATE_TOLERANCE = 1e-5


class Evaluation(NamedTuple):
    """The parameters x on their fitted scales, with the best states, the nll and its gradient there."""

    x: Floats
    states: Floats
    nll: float
    gradient: Floats


class Objective:
    """The Laplace approximation to the nll, plus the penalty of each prior."""

    def __init__(self, data: SurveyData, options: SurveyModel) -> None:
        self.data, self.method, self.exact = data, options.method, options.exact
        self.names = parameter_names(data, options.method) + (["change"] if options.change else [])
        self.kinds = [kind_of(name) for name in self.names]
        self.lower, self.upper = box(self.names, options)
        self.at, self.terms = equations(data, self.names)
        if options.change:
            set_change(data, self.at, self.terms, options.change, len(self.names) - 1)
        self.change = options.change
        self.first_states = by_cohort_analysis if self.method == "surveys_free" else with_steady_F
        self.longest_step = np.array([kind.longest_step for kind in self.kinds])
        self.precision = np.array([kind.prior_sd**-2 for kind in self.kinds]) * (self.lower < self.upper)
        kept = [name.startswith(KEPT_FROM_ZERO) and self.method != "surveys_sam" for name in self.names]
        self.kept_from_zero = np.where(self.lower < self.upper, kept, 0.0)
        reach = self.at.size // len(self.at.N) + 1
        self._work = laplace.workspace(
            self.terms, self.at.walks.flatten(), self.at.size, reach, options.exact
        )
        self._through_states = np.empty((self.at.size, padded(len(self.names))))

    @property
    def shares(self) -> Floats:
        """A view of the observations' log shares. Fits can be compared only if they have the same."""
        shares: Floats = self.terms["loading"][: np.count_nonzero(self.data.seen), POWER]
        return shares

    @contextmanager
    def with_M_free(self) -> Iterator[None]:
        """Within this block, M has its usual bounds in place of any that the user gave."""
        limits = self.lower[M_INDEX], self.upper[M_INDEX]
        self.lower[M_INDEX], self.upper[M_INDEX] = KINDS["M"].lower, KINDS["M"].upper
        try:
            yield
        finally:
            self.lower[M_INDEX], self.upper[M_INDEX] = limits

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
        direct, through_states = np.diag(self.priors(point.x)[2]), self._through_states
        through_states.fill(0.0)
        self.terms_at(point)
        if not laplace.information_parts(self._work, direct, through_states):
            return np.full((size, size), np.nan)
        direct -= (through_states.T @ through_states)[:size, :size]
        return direct

    def start(self, values: Mapping[str, float], tolerance: float = STATE_TOLERANCE) -> Evaluation:
        """Evaluate at these values, named as in `SurveyModel.fixed`. A missing q is read off the catch."""
        x = np.zeros(len(self.names))
        given = np.zeros(x.size, bool)
        place = {name: k for k, name in enumerate(self.names)}
        for key, value in values.items():
            for name in [key] if key in place else named_by(key, self.names):
                x[place[name]], given[place[name]] = kind_of(name).fitted(value), True
        x = x.clip(self.lower, self.upper)
        states = self.first_states(self.data, self.at, x[M_INDEX])
        terms = self.terms_at(Evaluation(x, states, math.nan, x))
        q, surveyed = terms["parameter"][:, MEAN], -terms["loading"][:, MEAN]
        sums, counts = np.bincount(q, surveyed * terms["residual"], x.size), np.bincount(q, surveyed, x.size)
        x += np.where(given, 0.0, sums / np.maximum(counts, 1))
        return self.at_parameters(x.clip(self.lower, self.upper), states, tolerance)

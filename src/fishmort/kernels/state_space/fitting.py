"""Fitting the state-space model. Each round takes three steps, until none of them moves.

1. One damped step of Fisher scoring on the penalised likelihood, in all the unknowns at once.
2. Each variance becomes its sum of squares over its degrees of freedom (Fellner-Schall), and each
   persistence follows its residuals.
3. Laplace's correction. The yearly unknowns should be integrated out, not maximised over, which adds half the
   log determinant of their information. Without it M runs low when F is noisy. Only its slope along the
   profile of M matters, and one more evaluation gives that. It also grows with each log slope of selectivity,
   by the drift's degrees of freedom. Without that, a curve would steepen to make its drift look small.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.likelihood import Prediction, predict
from fishmort.kernels.state_space.model import PERSISTENCE, Bounds, StateSpaceModel
from fishmort.kernels.state_space.penalised import (
    autocorrelation,
    complete,
    curvature,
    independent,
    leverages,
    pearson,
    squares,
)
from fishmort.numerics.arrays import Floats

SQUARES_FLOOR = 0.001  # added to each sum of squares, which keeps a variance off zero
NEAR_OPTIMUM = 2.0  # the variances wait until a step gains less than this
SETTLED = 2e-3  # the gain in nll below which a step has not moved
MOST_ROUNDS = 200
STRIDE_GROWTH = 1.4
LARGEST_FLEET_STEPS = (1.0, 0.1, 10.0, 2.0, 1.0, 0.3)  # from LOG_Q to DOME
NUDGE = 1e-5  # in M, for the slope of the determinant


@dataclass(frozen=True)
class Solution:
    """Where a search ended. `layout.py` describes the order of `x` and of `errors`."""

    x: Floats
    errors: Floats
    converged: bool
    covariance: Floats  # of x; NaN if the information is singular
    prediction: Prediction
    degrees: Floats  # of freedom, of each variance


def _within(values: Floats, least: Floats, most: Floats) -> Floats:
    """`np.clip`, without the checks that would take most of its time."""
    return np.minimum(np.maximum(values, least), most)


def _inverse(H: Floats, model: StateSpaceModel) -> Floats:
    factor, singular = dpotrf(H.T, clean=False, overwrite_a=True)
    if singular or not math.isfinite(factor[-1, -1]):
        return np.full(H.shape, np.nan)
    inverse: Floats = dpotri(factor, overwrite_c=True)[0].T
    complete(inverse, model.held)
    return inverse


def half_log_determinant(H: Floats) -> float:
    """Half the log determinant of H, or NaN if H is not positive definite."""
    factor, singular = dpotrf(H.T, clean=False)
    return math.nan if singular else float(np.log(factor.diagonal()).sum())


def _bounded(x: Floats, step: Floats, covariance: Floats, bounds: Bounds) -> Floats:
    """Follow the step to the first bound in its way, hold that unknown there, and aim again."""
    least, most = bounds.lower - x, bounds.upper - x
    stopped, reached, best = np.zeros(x.size, bool), np.zeros(x.size), step
    while (crossed := np.flatnonzero(((best < least) | (best > most)) & ~stopped)).size:
        parts = (_within(best, least, most) - reached)[crossed] / (best - reached)[crossed]
        reached += parts.min() * (best - reached)
        stopped[crossed[parts.argmin()]] = True
        columns = covariance[:, stopped]
        best = step + columns @ np.linalg.solve(columns[stopped], (reached - step)[stopped])
    return best


class _Pace:
    """Lengthens the steps of a value that keeps moving one way, and shortens those of one that swings."""

    def __init__(self, longest: float) -> None:
        self._longest, self._stride, self._last = longest, np.array(1 / STRIDE_GROWTH), np.array(0.0)

    def __call__(self, change: Floats) -> Floats:
        longer, shorter = (
            np.minimum(self._stride * STRIDE_GROWTH, self._longest),
            np.minimum(self._stride, 1.5) / 2,
        )
        self._stride, self._last = np.where(change * self._last >= 0, longer, shorter), change
        return np.asarray(self._stride * change)


class _Search:
    def __init__(self, model: StateSpaceModel, x: Floats, errors: Floats, bounds: Bounds) -> None:
        self.model, self.bounds, layout = model, bounds, model.layout
        self.x = np.clip(x, bounds.lower, bounds.upper)
        self.prediction = predict(model.data, self.x)
        self._take(errors)
        self.tilt = np.zeros(layout.size)  # the gradient of Laplace's correction
        self.degrees = np.zeros(layout.kinds)
        # Two variances that can stand in for each other crawl unless they are hurried.
        self._error_pace, self._tilt_pace = _Pace(longest=4), _Pace(longest=1)
        self._largest_step = np.full(layout.size, 2.0)
        self._largest_step[[at.MEAN_RECRUITS, *layout.cohorts]] = 4.0
        self._largest_step[layout.own], self._largest_step[at.M] = LARGEST_FLEET_STEPS, 0.3

    def _take(self, errors: Floats) -> None:
        variances = _within(
            errors[at.VARIANCE], self.bounds.least[at.VARIANCE], self.bounds.most[at.VARIANCE]
        )
        self.errors = _within(
            np.array([variances, errors[at.PERSISTENCE], variances]), self.bounds.least, self.bounds.most
        )
        self.variances, self._plain_terms = self.errors[at.VARIANCE], self.model.terms(self.errors)
        self.terms = independent(self._plain_terms, self.errors[at.PERSISTENCE])

    def _nll(self, x: Floats, prediction: Prediction) -> float:
        return float(squares(self.terms, prediction, x) @ (0.5 / self.variances) + self.tilt @ x)

    def move(self, step: Floats) -> None:
        """Take as much of the step as lowers the nll."""
        nll, part = self._nll(self.x, self.prediction), 1 / max((np.abs(step) / self._largest_step).max(), 1)
        for _ in range(12):
            x = _within(self.x + part * step, self.bounds.lower, self.bounds.upper)
            prediction = predict(self.model.data, x)
            if self._nll(x, prediction) <= nll + 1e-9:
                self.x, self.prediction = x, prediction
                return
            part *= 0.4

    def _variances(self, spent: Floats) -> Floats:
        model, samples = self.model, self.model.layout.errors[:, at.SAMPLES]
        sums, self.degrees = (
            squares(self.terms, self.prediction, self.x) + SQUARES_FLOOR,
            model.residuals - spent,
        )
        sums[samples], cells = pearson(self.prediction, model.data.counts)
        self.degrees[samples] = cells * (1 - (model.unknowns - spent.sum()) / max(cells.sum(), 1))
        return np.where(self.degrees > 0.01, sums / self.degrees, self.variances)

    def _persistence(self, covariance: Floats) -> Floats:
        """Each persistence after one step of scoring, with its prior."""
        r, (mean, sd) = self.errors[at.PERSISTENCE], PERSISTENCE
        seen = autocorrelation(self._plain_terms, self.x, covariance, r.size)
        score = self.model.residuals * (seen - r) + (1 - r**2) * (mean - r) / sd**2
        return np.asarray(r + score / (np.maximum(self.degrees, 0) + (1 - r**2) / sd**2))

    def rescale(self, spent: Floats, covariance: Floats) -> float:
        """Estimate the errors anew, and return roughly what that gains."""
        wanted = np.array([self._variances(spent), self._persistence(covariance)])
        variances, persistence = _within(
            wanted, self.bounds.least[: at.SHARED], self.bounds.most[: at.SHARED]
        )
        change = np.array([np.log(variances / self.variances), persistence - self.errors[at.PERSISTENCE]])
        reach = np.maximum(np.abs(change), [[1.0], [0.1]])
        log_factor, shift = _within(self._error_pace(change), -reach, reach)
        slopes, drifts = self.model.layout.own[:, at.LOG_SLOPE], self.model.layout.errors[:, at.DRIFT]
        self.tilt[slopes] = self.degrees[drifts] * ~self.model.held[slopes]
        self._take(np.array([self.variances * np.exp(log_factor), self.errors[at.PERSISTENCE] + shift]))
        return float((np.maximum(self.degrees, 4) * change**2).max() / 4)

    def correct(self, covariance: Floats) -> float:
        """Update the slope of Laplace's correction along M, and return what that gains in nll."""
        yearly = slice(self.model.layout.constants, None)
        nudged = self.x + NUDGE * covariance[at.M] / covariance[at.M, at.M]
        here, there = (
            half_log_determinant(curvature(self.terms, prediction, x, self.variances)[1][yearly, yearly])
            for x, prediction in ((self.x, self.prediction), (nudged, predict(self.model.data, nudged)))
        )
        change = (there - here - self.tilt @ (nudged - self.x)) / NUDGE
        self.tilt[at.M] += float(self._tilt_pace(np.array(change)))
        return float(change**2 * covariance[at.M, at.M] / 2)


def solve(
    model: StateSpaceModel, x: Floats, errors: Floats, bounds: Bounds | None = None, settled: float = SETTLED
) -> Solution:
    """Fit the model, starting from `x` and `errors`, until a round gains less than `settled` in nll.

    `bounds` may be tighter than the model's own, as for a profile. An unknown that only they hold still has
    its covariance, so the errors are estimated in the same way throughout.
    """
    bounds = bounds or model.bounds
    corrects, converged, since_correction = bounds.lower[at.M] < bounds.upper[at.M], False, 0
    with np.errstate(all="ignore"):
        search = _Search(model, x, errors, bounds)
        for _ in range(MOST_ROUNDS):
            gradient, H = curvature(search.terms, search.prediction, search.x, search.variances)
            covariance = _inverse(H, model)
            if not covariance[at.M, at.M] >= 0:
                break
            gradient += search.tilt
            step = _bounded(search.x, -covariance @ gradient, covariance, bounds)
            gain = abs(float(gradient @ step)) / 2
            spent = leverages(search.terms, search.prediction, search.variances, covariance)
            search.move(step)
            if gain < NEAR_OPTIMUM:
                rescaled, since_correction = search.rescale(spent, covariance), since_correction + 1
                converged = max(gain, rescaled) < settled
                if corrects and (converged or (since_correction >= 4 and rescaled < NEAR_OPTIMUM)):
                    converged, since_correction = search.correct(covariance) < settled and converged, 0
                if converged:
                    break
    return Solution(search.x, search.errors, bool(converged), covariance, search.prediction, search.degrees)

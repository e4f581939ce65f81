"""Fitting the state-space model. Each round takes three steps, until none of them moves.

1. One damped step of Fisher scoring on the penalised likelihood, in all the unknowns at once.
2. Each variance becomes its sum of squares over its degrees of freedom (Fellner-Schall).
3. Laplace's correction. The yearly unknowns should be integrated out, not maximised over, which adds half the
   log determinant of their information. Without it M runs low when F is noisy. Only its slope along the
   profile of M matters, and one more evaluation gives that.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from fishmort.numerics.arrays import Floats
from fishmort.state_space import layout as at
from fishmort.state_space.likelihood import Prediction, predict
from fishmort.state_space.model import Bounds, Model
from fishmort.state_space.penalised import complete, curvature, leverages, pearson, squares

FLOOR = 0.001  # added to each sum of squares, which keeps a variance off zero
NEAR = 2.0  # the variances wait until a step gains less than this
SETTLED = 2e-3  # the gain in nll below which a step has not moved
MOST_ROUNDS = 200
HURRY, LONGEST_STRIDE = 1.4, 4.0
NUDGE = 1e-5  # in M, for the slope of the determinant


@dataclass(frozen=True)
class Solution:
    x: Floats
    variances: Floats
    converged: bool
    covariance: Floats  # of x; NaN if the information is singular
    prediction: Prediction
    degrees: Floats  # of freedom, of each variance
    rounds: int


def _inverse(H: Floats, model: Model) -> Floats | None:
    factor, singular = dpotrf(H.T, clean=False, overwrite_a=True)
    if singular or not math.isfinite(factor[-1, -1]):
        return None
    inverse: Floats = dpotri(factor, overwrite_c=True)[0].T
    complete(inverse, model.held)
    return inverse


def half_log_determinant(H: Floats) -> float:
    factor, singular = dpotrf(H.T, clean=False)
    return math.nan if singular else float(np.log(factor.diagonal()).sum())


def _bounded(x: Floats, step: Floats, covariance: Floats, bounds: Bounds) -> Floats:
    """Follow the step to the first bound in its way, hold that unknown there, and aim again."""
    least, most = bounds.lower - x, bounds.upper - x
    stopped, reached, best = np.zeros(x.size, bool), np.zeros(x.size), step
    while (crossed := np.flatnonzero(((best < least) | (best > most)) & ~stopped)).size:
        parts = (np.clip(best, least, most) - reached)[crossed] / (best - reached)[crossed]
        reached += parts.min() * (best - reached)
        stopped[crossed[parts.argmin()]] = True
        columns = covariance[:, stopped]
        best = step + columns @ np.linalg.solve(columns[stopped], (reached - step)[stopped])
    return best


class _Search:
    def __init__(self, model: Model, x: Floats, variances: Floats, bounds: Bounds) -> None:
        self.model, self.bounds, layout = model, bounds, model.layout
        self.x, self.variances = np.clip(x, bounds.lower, bounds.upper), np.clip(variances, bounds.least, bounds.most)
        self.terms, self.prediction = model.terms(self.variances), predict(model.data, self.x)
        self.tilt = 0.0  # Laplace's correction, per unit of M
        self.degrees, self.last_change = np.zeros((2, layout.variances))
        self.stride = np.full(layout.variances, 1 / HURRY)
        self.last_tilt, self.tilt_stride = 0.0, 1.0
        self.largest_step = np.full(layout.size, 2.0)
        self.largest_step[layout.cohorts], self.largest_step[at.MEAN_RECRUITS] = 4.0, 4.0
        self.largest_step[layout.own] = 1.0, 0.1, 10.0, 2.0, 1.0, 0.3
        self.largest_step[at.M] = 0.3

    def _nll(self, x: Floats, prediction: Prediction) -> float:
        return float(squares(self.terms, prediction, x) @ (0.5 / self.variances) + self.tilt * x[at.M])

    def move(self, step: Floats) -> None:
        """As much of the step as lowers the nll."""
        nll, part = self._nll(self.x, self.prediction), 1 / max((np.abs(step) / self.largest_step).max(), 1)
        for _ in range(12):
            x = np.minimum(np.maximum(self.x + part * step, self.bounds.lower), self.bounds.upper)
            prediction = predict(self.model.data, x)
            if self._nll(x, prediction) <= nll + 1e-9:
                self.x, self.prediction = x, prediction
                return
            part *= 0.4

    def rescale(self, spent: Floats) -> float:
        """Estimate the variances anew, and return roughly what that gains.

        One that keeps moving the same way is hurried, since two that can stand in for each other crawl.
        """
        model, samples = self.model, self.model.layout.errors[:, at.SAMPLES]
        sums, self.degrees = squares(self.terms, self.prediction, self.x) + FLOOR, model.residuals - spent
        sums[samples], cells = pearson(self.prediction, model.data.counts)
        self.degrees[samples] = cells * (1 - (model.unknowns - spent.sum()) / max(cells.sum(), 1))
        known = self.degrees > 0.01
        wanted = np.where(known, sums / np.maximum(self.degrees, 0.01), self.variances)
        least, most = self.bounds.least, self.bounds.most
        change = np.log(np.minimum(np.maximum(wanted, least), most) / self.variances)
        steady = change * self.last_change >= 0
        self.stride = np.where(steady, np.minimum(self.stride * HURRY, LONGEST_STRIDE), 0.5 * np.minimum(self.stride, 1.5))
        self.last_change, size = change, np.abs(change)
        hurried = np.sign(change) * np.minimum(self.stride * size, np.maximum(size, 1.0))
        self.variances = np.minimum(np.maximum(self.variances * np.exp(hurried), least), most)
        self.terms = self.model.terms(self.variances)
        return float((np.maximum(self.degrees, 4) * change**2).max() / 4)

    def correct(self, covariance: Floats) -> float:
        """Renew Laplace's correction, and return what that gains."""
        yearly = slice(self.model.layout.constants, None)
        nudged = self.x + NUDGE * covariance[at.M] / covariance[at.M, at.M]
        here, there = (
            half_log_determinant(curvature(self.terms, prediction, x, self.variances)[1][yearly, yearly])
            for x, prediction in ((self.x, self.prediction), (nudged, predict(self.model.data, nudged)))
        )
        change = (there - here) / NUDGE - self.tilt
        self.tilt_stride = min(1.5 * self.tilt_stride, 1.0) if change * self.last_tilt >= 0 else self.tilt_stride / 2
        self.tilt += self.tilt_stride * change
        self.last_tilt = change
        return float(change**2 * covariance[at.M, at.M] / 2)


def solve(model: Model, x: Floats, variances: Floats, bounds: Bounds | None = None, settled: float = SETTLED) -> Solution:
    """Search from a start. `bounds` may be tighter than the model's own, as for a profile.

    What only they hold still has its covariance, so the variances are estimated in the same way throughout.
    """
    bounds = bounds or model.bounds
    search, corrects = _Search(model, x, variances, bounds), bounds.lower[at.M] < bounds.upper[at.M]
    converged, since_correction = False, 0
    with np.errstate(all="ignore"):
        for rounds in range(1, MOST_ROUNDS + 1):  # noqa: B007
            gradient, H = curvature(search.terms, search.prediction, search.x, search.variances)
            if (covariance := _inverse(H, model)) is None:
                covariance = np.full(H.shape, np.nan)
                break
            gradient[at.M] += search.tilt
            step = _bounded(search.x, -covariance @ gradient, covariance, bounds)
            gain = abs(gradient @ step) / 2
            spent = leverages(search.terms, search.prediction, search.variances, covariance)
            search.move(step)
            if gain < NEAR:
                still = max(gain, (rescaled := search.rescale(spent))) < settled
                since_correction += 1
                if corrects and (still or (since_correction >= 4 and rescaled < NEAR)):
                    still, since_correction = search.correct(covariance) < settled and still, 0
                if converged := still:
                    break
    return Solution(search.x, search.variances, converged, covariance, search.prediction, search.degrees, rounds)

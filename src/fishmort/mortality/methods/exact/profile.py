"""The profile likelihood of M, and the test of whether the data can tell M from F."""

import math
from dataclasses import dataclass

import numpy as np

from fishmort.mortality.methods.exact.estimate import ExactEstimate
from fishmort.mortality.methods.exact.rates import LEAST_F
from fishmort.numerics.arrays import Floats
from fishmort.numerics.crossing import crossing, excess
from fishmort.numerics.optimiser import Optimum
from fishmort.numerics.status import CUTOFF_95

CURVE_POINTS = 17


def cutoff(fitted: ExactEstimate) -> float:
    """How far the nll may rise within the 95% interval of M.

    That is 1.92, scaled for weighted samples by M's sandwich variance over its Hessian variance.
    """
    ratio = (
        fitted.covariance[0, 0] / fitted.inverse[0, 0] if fitted.inverse is not None and fitted.free[0] else 1
    )
    return CUTOFF_95 * float(ratio)


def without_fishing(fitted: ExactEstimate) -> Optimum | None:
    """The best fit in which fishing kills next to nothing, so that M is total mortality.

    Only M and the selectivity are then left, with the fleets' shares of the catch. None if M or a q is fixed.
    """
    rates = fitted.likelihood.rates
    fleets = rates.catchabilities
    if not (fitted.estimated[0] and fitted.estimated[fleets].all()):
        return None
    largest = 1 + int(fitted.x[fleets].argmax())
    shift = math.log(LEAST_F) - fitted.x[largest]
    start, lower = fitted.x.copy(), fitted.lower.copy()
    start[0] += 0.5 * np.exp(fitted.x[fleets]).sum()
    start[fleets] += shift
    lower[fleets] = 3 * math.log(LEAST_F)
    own = fitted.likelihood.own_parameters(start[: rates.size])
    upper = fitted.upper.copy()
    start[rates.size :], lower[rates.size :], upper[rates.size :] = own[:3]
    upper[0], upper[fleets] = max(upper[0], 10), math.log(LEAST_F) + 5
    widened = ExactEstimate(fitted.likelihood, fitted.optimum, lower, upper, fitted.max_step)
    return widened.holding({largest: math.log(LEAST_F)}, start)


@dataclass(frozen=True)
class Profile:
    """The negative log-likelihood along M, with the ends of the 95% interval and the best fit found."""

    M: Floats
    nll: Floats
    lower: float
    upper: float
    best: Optimum  # below the fit's own optimum, if that was only a local one


def _walk(fitted: ExactEstimate, values: Floats, ceiling: float, beyond: float) -> list[Optimum]:
    """Refit at values of M ever further from the estimate, until past both `beyond` and the `ceiling`."""
    path = [fitted.optimum]
    for M in values:
        start = path[-1].x.copy()
        # Catchability may have sunk to its bound, where the likelihood is too flat to bring it back.
        fleets = fitted.likelihood.rates.catchabilities
        start[fleets] += max(math.log(0.01) - start[fleets].max(), 0)
        path.append(fitted.holding({0: float(M)}, start))
        if path[-1].nll > ceiling and abs(M - fitted.x[0]) >= abs(beyond - fitted.x[0]):
            break
    return path


def _crossing(fitted: ExactEstimate, path: list[Optimum], rise: float) -> float:
    """The M at which the profile last passes the cutoff."""
    last = max(n for n, point in enumerate(path) if point.nll <= fitted.nll + rise)
    if last == len(path) - 1:
        return float(path[last].x[0])

    def position(point: Optimum) -> tuple[float, float]:
        return float(point.x[0]), excess(point.nll - fitted.nll, rise)

    def refit(M: float, near: Optimum) -> Optimum:
        return fitted.holding({0: M}, near.x)

    return crossing(
        path[last], path[last + 1], position, refit, lambda at: abs(position(at)[1]) < 1e-4, 20
    ).last_tried


def profile(fitted: ExactEstimate) -> Profile:
    """Refit with M held at values on both sides of the estimate, and find its 95% interval."""
    M, low, high, rise = fitted.x[0], fitted.lower[0], fitted.upper[0], cutoff(fitted)
    se = math.sqrt(fitted.covariance[0, 0]) if fitted.covariance[0, 0] > 0 else M
    shown = min(max(1.5 * M, M + 3 * se, 0.5), high)
    near = M + se * np.array([-3, -2, -1, -0.5, 0.5, 1, 2, 3])
    values = np.unique([*near, *np.linspace(low, shown, CURVE_POINTS), *np.linspace(shown, high, 8)])
    values = values[(values >= low) & (values <= high)]
    down = _walk(fitted, values[values < M][::-1], fitted.nll + rise, low)
    up = _walk(fitted, values[values > M], fitted.nll + rise, shown)
    points = [*down[::-1], *up[1:]]
    return Profile(
        np.array([point.x[0] for point in points]),
        np.array([point.nll for point in points]),
        _crossing(fitted, down, rise),
        _crossing(fitted, up, rise),
        min(points, key=lambda point: point.nll),
    )

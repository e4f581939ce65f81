"""The search for a minimum within bounds.

The curvature is the average information while steps gain much, and is updated by BFGS after that.
"""

import math
from typing import NamedTuple

import numpy as np

from fishmort.kernels.surveys import band
from fishmort.kernels.surveys.objective import STATE_TOLERANCE, Evaluation, Objective
from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.compiled import compiled, inlined

RIDGE = 1e-3  # added to the information, which an sd near zero would leave singular
LARGE_GAIN = 1.0
TOLERANCE = 1e-4  # the gain that a further step may promise at a minimum
LOOSEST_STATES = 0.5
STEPS, SHORTENINGS = 200, 8


class Minimum(NamedTuple):
    """Where a search ended, and the curvature that it had learnt."""

    point: Evaluation
    curvature: Floats
    converged: bool


def ridged_information(objective: Objective, point: Evaluation) -> Floats:
    """The average information, made positive definite."""
    information = objective.information(point)
    information.flat[:: point.x.size + 1] += RIDGE
    return information


@inlined
def _first_limit(step: Floats, target: Floats, least: Floats, most: Floats, free: Flags) -> tuple[int, float]:
    """The first free parameter to meet a limit on the way from `step` to `target`, and how far along."""
    first, reached = -1, 1.0
    for k in range(step.size):
        allowed = min(max(target[k], least[k]), most[k])
        if free[k] and allowed != target[k] and (allowed - step[k]) / (target[k] - step[k]) < reached:
            first, reached = k, (allowed - step[k]) / (target[k] - step[k])
    return first, reached


@inlined
def _subtract(vector: Floats, amount: float, direction: Floats) -> None:
    for k in range(vector.size):
        vector[k] -= amount * direction[k]


@compiled
def bounded_step(curvature: Floats, gradient: Floats, least: Floats, most: Floats) -> tuple[Floats, float]:
    """Go down the quadratic model. A parameter that meets its limit stays there, and the rest go on.

    Returns the step and the gain that it promises, which is NaN if the curvature is not positive.
    """
    size = gradient.size
    factor, responses = np.zeros((size, size + band.PAIR)), np.zeros((size, size))
    step, target = np.zeros(size), np.zeros(size)
    free, stopped = np.zeros(size, np.bool_), np.zeros(size, np.int64)
    for k in range(size):
        can_fall, can_rise = least[k] < 0, most[k] > 0
        free[k] = (can_fall and can_rise) or (can_fall if gradient[k] > 0 else can_rise)
        factor[k, 0], target[k] = (curvature[k, k], -gradient[k]) if free[k] else (1.0, 0.0)
        for m in range(k):
            factor[m, k - m] = curvature[k, m] if free[k] and free[m] else 0.0
    if not band.factorise(factor, size - 1, np.zeros(2 * size)):
        return step, math.nan
    band.solve(factor, size - 1, target)
    for count in range(size):
        first, reached = _first_limit(step, target, least, most, free)
        for k in range(size):
            step[k] += reached * (target[k] - step[k]) if free[k] else 0.0
        if first < 0:
            break
        # How the minimum moves with this parameter, while those that stopped earlier stay.
        response, free[first], stopped[count] = responses[count], False, first
        response[first] = 1.0
        band.solve(factor, size - 1, response)
        for earlier in range(count):
            k = stopped[earlier]
            _subtract(response, response[k] / responses[earlier, k], responses[earlier])
        _subtract(target, (target[first] - step[first]) / response[first], response)
    gain = 0.0
    for k in range(size):
        gain -= step[k] * gradient[k]
        for m in range(size):
            gain -= step[k] * curvature[k, m] * step[m] / 2
    return step, gain


def _step_from(
    objective: Objective, point: Evaluation, curvature: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float]:
    least = np.maximum(lower - point.x, -objective.longest_step)
    return bounded_step(curvature, point.gradient, least, np.minimum(upper - point.x, objective.longest_step))


def _line_search(
    objective: Objective, point: Evaluation, step: Floats, lower: Floats, upper: Floats
) -> Evaluation | None:
    slope, length = float(point.gradient @ step), 1.0
    for _ in range(SHORTENINGS):
        # The states need be only as exact as the gain at stake.
        tolerance = min(max(-0.01 * length * slope, STATE_TOLERANCE), LOOSEST_STATES)
        x = np.minimum(np.maximum(point.x + length * step, lower), upper)
        trial = objective.at_parameters(x, point.states, tolerance)
        rise = trial.nll - point.nll
        if rise <= 1e-4 * length * slope:
            return trial
        length *= max(0.1, slope * length / (2 * (slope * length - rise))) if math.isfinite(rise) else 0.25
    return None


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """The curvature after a BFGS update, with Powell's damping to keep it positive definite."""
    expected = curvature @ step
    modelled, found = step @ expected, step @ change
    if found < 0.2 * modelled:
        weight = 0.8 * modelled / (modelled - found)
        change, found = weight * change + (1 - weight) * expected, 0.2 * modelled
    return curvature + change[:, None] * (change / found) - expected[:, None] * (expected / modelled)


def minimise(
    objective: Objective,
    point: Evaluation,
    lower: Floats,
    upper: Floats,
    curvature: Floats | None = None,
    tolerance: float = TOLERANCE,
    low_enough: float = -math.inf,
) -> Minimum:
    """Search from a point within the bounds, with the curvature of a search nearby if there is one.

    The search ends when a step promises less than `tolerance`, or as soon as the nll is `low_enough`.
    """
    if not math.isfinite(point.nll):
        return Minimum(point, np.eye(point.x.size), False)
    fresh = curvature is None
    if curvature is None:
        curvature = ridged_information(objective, point)
    for _ in range(STEPS):
        step, promised = _step_from(objective, point, curvature, lower, upper)
        if 0 <= promised < tolerance or point.nll <= low_enough:
            return Minimum(point, curvature, True)
        trial = _line_search(objective, point, step, lower, upper) if promised > 0 else None
        if trial is None and fresh:
            break
        fresh = trial is None or point.nll - trial.nll > LARGE_GAIN
        if trial is not None and not fresh:
            curvature = _updated(curvature, trial.x - point.x, trial.gradient - point.gradient)
        point = trial or objective.at_parameters(point.x, point.states)
        if fresh:
            curvature = ridged_information(objective, point)
    return Minimum(point, curvature, False)


def one_step(objective: Objective, point: Evaluation) -> Evaluation:
    """The point after one step of a search, or the same point if no step lowers the nll."""
    step, promised = _step_from(
        objective, point, ridged_information(objective, point), objective.lower, objective.upper
    )
    return (
        _line_search(objective, point, step, objective.lower, objective.upper) if promised > 0 else None
    ) or point

"""Fisher scoring within bounds, with Levenberg-Marquardt damping and a capped step.

Numba cannot cache a function that takes another as an argument, so the caller holds the loop:

    search = new_search(lower, upper, max_step, MAX_EVALUATIONS)
    begin(search, start)
    while advance(search, evaluate(search.trial, gradient, information), gradient, information):
        pass

`minimise` is that loop for an objective written in Python. Equal bounds fix a parameter.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.cholesky import factorise, solve
from fishmort.numerics.compiled import allocator, inlined, kernel

MAX_EVALUATIONS = 500
TOLERANCE = 1e-8  # the fall in nll still promised by a full step, at convergence
LEAST_DAMPING = 1e-10
MOST_DAMPING = 1e10

# Positions in Search.state.
NLL, DAMPING, PROMISED, EVALUATIONS, CONVERGED = range(5)


class Search(NamedTuple):
    """The bounds, the best point so far and the working arrays of one minimisation."""

    lower: Floats
    upper: Floats
    max_step: Floats
    max_evaluations: int
    trial: Floats  # where to evaluate next
    best: Floats
    gradient: Floats  # at `best`
    information: Floats  # at `best`
    state: Floats
    held: Flags
    step: Floats
    factor: Floats


@allocator
def new_search(lower: Floats, upper: Floats, max_step: Floats, max_evaluations: int) -> Search:
    """Allocate a search. `max_step` is the most that each parameter may move in one step."""
    n = lower.size
    trial, best, gradient, step = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    information, factor = np.zeros((n, n)), np.zeros((n, n))
    state, held = np.zeros(5), np.zeros(n, np.bool_)
    return Search(
        lower, upper, max_step, max_evaluations, trial, best, gradient, information, state, held, step, factor
    )


@kernel
def begin(search: Search, start: Floats) -> None:
    """Reset the search, and make `start`, clipped to the bounds, its first trial."""
    for k in range(start.size):
        search.trial[k] = search.best[k] = min(max(start[k], search.lower[k]), search.upper[k])
    search.state[NLL] = math.inf
    search.state[DAMPING] = 1e-3
    search.state[PROMISED] = search.state[EVALUATIONS] = search.state[CONVERGED] = 0.0


@inlined
def _pushes_out(search: Search, k: int, direction: float) -> bool:
    at_lower, at_upper = search.best[k] <= search.lower[k], search.best[k] >= search.upper[k]
    return bool((at_lower and direction <= 0) or (at_upper and direction >= 0))


@inlined
def _solve_step(search: Search, damping: float) -> bool:
    """Solve for the damped scoring step in the parameters that are not held. False if it is singular."""
    n = search.step.size
    for k in range(n):
        for m in range(k):
            search.factor[k, m] = 0.0 if search.held[k] or search.held[m] else search.information[k, m]
        # Damping by the step cap as well keeps a parameter with no information from stalling the others.
        search.factor[k, k] = search.information[k, k] * (1 + damping) + damping / search.max_step[k] ** 2
        search.step[k] = 0.0 if search.held[k] else -search.gradient[k]
    if not factorise(search.factor, 0.0):
        return False
    solve(search.factor, search.step)
    return True


@inlined
def _feasible_step(search: Search, damping: float) -> bool:
    """Solve for the step, holding each parameter that the gradient or the step presses against a bound."""
    n = search.step.size
    for k in range(n):
        search.held[k] = _pushes_out(search, k, -search.gradient[k])
    while _solve_step(search, damping):
        blocked = False
        for k in range(n):
            if not search.held[k] and _pushes_out(search, k, search.step[k]):
                search.held[k] = blocked = True
        if not blocked:
            return True
    return False


@inlined
def _promised_fall(search: Search, end: Floats, start: Floats) -> float:
    """The fall in nll that the quadratic model predicts for the step `end - start`."""
    fall = 0.0
    for k in range(end.size):
        curvature = 0.0
        for m in range(end.size):
            curvature += search.information[k, m] * (end[m] - start[m])
        fall -= (end[k] - start[k]) * (search.gradient[k] + 0.5 * curvature)
    return fall


@inlined
def _is_negligible(search: Search) -> bool:
    """Whether the step is too small to matter. A large nll cannot resolve a small fall."""
    fall = 0.0
    for k in range(search.step.size):
        fall -= 0.5 * search.gradient[k] * search.step[k]
    return bool(fall < max(TOLERANCE, 1e-14 * abs(search.state[NLL])))


@inlined
def _move(search: Search, scale: float) -> float:
    """Set the trial `scale` steps from the best point, clipped to the bounds. Returns the promised fall."""
    for k in range(search.step.size):
        search.trial[k] = min(max(search.best[k] + scale * search.step[k], search.lower[k]), search.upper[k])
    return _promised_fall(search, search.trial, search.best)


@inlined
def _place_trial(search: Search) -> None:
    """Take as much of the step as the cap and the bounds allow."""
    capped = to_bound = 1.0
    for k in range(search.step.size):
        step = search.step[k]
        if step != 0:
            capped = min(capped, search.max_step[k] / abs(step))
            to_bound = min(
                to_bound, ((search.upper[k] if step > 0 else search.lower[k]) - search.best[k]) / step
            )
    if capped < 1:
        search.state[DAMPING] *= 4
    promised = _move(search, capped)
    if to_bound < capped:
        # Clipping bends the step, and may turn it uphill. Stopping at the first bound never does.
        stopped = _move(search, to_bound * (1 + 1e-9))
        promised = stopped if stopped > promised else _move(search, capped)
    search.state[PROMISED] = promised


@inlined
def _accept(search: Search, nll: float, gradient: Floats, information: Floats) -> None:
    search.state[NLL] = nll
    for k in range(gradient.size):
        search.best[k] = search.trial[k]
        search.gradient[k] = gradient[k]
        for m in range(gradient.size):
            search.information[k, m] = information[k, m]


@kernel
def advance(search: Search, nll: float, gradient: Floats, information: Floats) -> bool:
    """Take the evaluation at `search.trial`. True if another is wanted, at the new `search.trial`."""
    state = search.state
    state[EVALUATIONS] += 1
    fall = state[NLL] - nll
    usable = math.isfinite(nll)
    for k in range(gradient.size):
        usable = usable and math.isfinite(gradient[k] + information[k, k])
    if usable and fall >= 0:
        _accept(search, nll, gradient, information)
    elif state[EVALUATIONS] == 1:
        return False
    if not usable or fall < 0.25 * state[PROMISED]:
        state[DAMPING] = max(4 * state[DAMPING], 1e-4)
    elif fall > 0.75 * state[PROMISED]:
        state[DAMPING] = max(state[DAMPING] / 8, LEAST_DAMPING)

    while not _feasible_step(search, state[DAMPING]):
        state[DAMPING] = max(10 * state[DAMPING], 1e-6)
        if state[DAMPING] > MOST_DAMPING:
            return False
    if _is_negligible(search):
        # Damping shrinks any step, so while the nll still falls, judge by the undamped one.
        if not fall > TOLERANCE or not _feasible_step(search, LEAST_DAMPING) or _is_negligible(search):
            state[CONVERGED] = 1.0
            return False
        state[DAMPING] = max(state[DAMPING] / 100, LEAST_DAMPING)
        _feasible_step(search, state[DAMPING])
    _place_trial(search)
    return bool(state[EVALUATIONS] < search.max_evaluations)


@dataclass(frozen=True)
class Optimum:
    """The best point that `minimise` found, with the nll, gradient and information there."""

    x: Floats
    nll: float
    gradient: Floats
    information: Floats
    converged: bool


Objective = Callable[[Floats], tuple[float, Floats, Floats]]


def minimise(
    objective: Objective,
    start: Floats,
    lower: Floats,
    upper: Floats,
    max_step: Floats,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Optimum:
    """Minimise `objective(x) -> (nll, gradient, information)`. Any positive curvature will serve."""

    def own(values: Floats) -> Floats:
        # Each layout or read-only flag would be another signature to compile.
        return np.array(values, dtype=np.float64, order="C")

    search = new_search(own(lower), own(upper), own(max_step), max_evaluations)
    begin(search, own(start))
    wanted = True
    while wanted:
        nll, gradient, information = objective(search.trial.copy())
        wanted = advance(search, float(nll), own(gradient), own(information))
    state = search.state
    return Optimum(
        search.best, float(state[NLL]), search.gradient, search.information, bool(state[CONVERGED])
    )

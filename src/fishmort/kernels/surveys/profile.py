"""The profile of the nll over M, and its 95% interval.

The profile is followed outward from every known optimum along one grid, and each value of M keeps its lowest
fit. A fit that lands in another valley is followed back too.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fishmort.kernels.surveys.laplace import M_INDEX
from fishmort.kernels.surveys.objective import Objective
from fishmort.kernels.surveys.search import Minimum, bounded_step, minimise
from fishmort.numerics.crossing import crossing, excess
from fishmort.numerics.status import CUTOFF_95

HIGHEST_RISE = 4.0  # the profile is followed until the nll has risen by this much
LOWER = 0.01  # a smaller fall in the nll is no new optimum
JUMP = 0.1  # a miss by the slopes' forecast of the nll that suggests another valley
TOLERANCE = 1e-3
LONGEST_STEP = 0.15  # in M, from one fit to the next
REFINEMENTS, CLOSE = 4, 0.02  # of each end of the interval, and the miss in the nll that ends them


def M_of(fit: Minimum) -> float:
    """The M at which a search ended."""
    return float(fit.point.x[M_INDEX])


def held_at(
    objective: Objective, M: float, near: Minimum, tolerance: float = TOLERANCE, low_enough: float = -math.inf
) -> Minimum:
    """Refit with M held at this value, starting where the curvature of the fit `near` expects the optimum."""
    lower, upper = objective.lower.copy(), objective.upper.copy()
    x, states, _, _ = near.point
    change = M - x[M_INDEX]
    lower[M_INDEX] = upper[M_INDEX] = M
    least, most = (
        np.maximum(lower - x, -objective.longest_step),
        np.minimum(upper - x, objective.longest_step),
    )
    least[M_INDEX] = most[M_INDEX] = 0.0
    expected = x + bounded_step(near.curvature, change * near.curvature[M_INDEX], least, most)[0]
    fit = minimise(
        objective,
        objective.at_parameters(expected.clip(lower, upper), states),
        lower,
        upper,
        near.curvature,
        tolerance,
        low_enough,
    )
    if fit.converged:
        return fit
    return minimise(
        objective, objective.at_parameters(x.clip(lower, upper), states), lower, upper, None, tolerance
    )


def walked_to(objective: Objective, M: float, fit: Minimum, low_enough: float = -math.inf) -> Minimum:
    """Refit with M held at this value, reaching it from `fit` in steps short enough to stay in its valley."""
    *on_the_way, _ = np.linspace(M_of(fit), M, 2 + int(abs(M - M_of(fit)) / LONGEST_STEP))[1:]
    for value in on_the_way:
        fit = held_at(objective, value, fit)
    return held_at(objective, M, fit, low_enough=low_enough)


def _grid(objective: Objective, centre: float, se: float, through: Sequence[float]) -> list[float]:
    """The values of M for the profile, within its bounds.

    They are about half a standard error apart near the `centre`, and further apart away from it.
    """
    step = min(max(se / 2, 1e-3), 0.05) if math.isfinite(se) else 0.05
    values = np.append(centre + 4 * step * np.sinh(np.arange(-32, 33) / 4), through)
    return sorted(set(values.clip(objective.lower[M_INDEX], objective.upper[M_INDEX]).tolist()))


def _worth_trying(fit: Minimum, neighbour: Minimum | None, least: float) -> bool:
    if neighbour is None:
        return fit.point.nll < least + HIGHEST_RISE
    slope = (fit.point.gradient[M_INDEX] + neighbour.point.gradient[M_INDEX]) / 2
    return bool(fit.point.nll + slope * (M_of(neighbour) - M_of(fit)) < neighbour.point.nll - JUMP)


def follow(objective: Objective, optima: list[Minimum], se: float, through: Sequence[float]) -> list[Minimum]:
    """The profile, in order of M, through these optima (the best first) and these values of M.

    Fits that fail are left out.
    """
    grid, least = _grid(objective, M_of(optima[0]), se, through), optima[0].point.nll
    asked = [M_of(optima[0]), *through]
    found = {M_of(optima[0]): optima[0]}
    sources = [fit for fit in reversed(optima) if fit.point.nll < least + HIGHEST_RISE]
    while sources:
        source = sources.pop()
        below, above = [M for M in grid if M_of(source) > M], [M for M in grid if M_of(source) < M]
        for M in below[-1:] + above[:1]:
            if (M not in found and min(asked) <= M <= max(asked)) or _worth_trying(
                source, found.get(M), least
            ):
                fit = held_at(objective, M, source)
                if fit.converged and (M not in found or fit.point.nll < found[M].point.nll - LOWER):
                    found[M] = fit
                    sources.append(fit)
    return [found[M] for M in sorted(found)]


def dips(profile: list[Minimum]) -> list[Minimum]:
    """The points of a profile that are lower than their neighbours."""
    nll = [math.inf, *(fit.point.nll for fit in profile), math.inf]
    return [fit for k, fit in enumerate(profile) if nll[k + 1] < min(nll[k], nll[k + 2])]


def _end(objective: Objective, inward: list[Minimum], least: float, bound: float) -> float:
    """One end of the interval: the M at which the profile, read `inward`, first falls to the cutoff.

    If the profile starts below the cutoff, the end is M's `bound`, or NaN if the fits failed before that.
    """

    def position(fit: Minimum) -> tuple[float, float]:
        return M_of(fit), excess(fit.point.nll - least, CUTOFF_95)

    def refit(M: float, near: Minimum) -> Minimum | None:
        return fit if (fit := held_at(objective, M, near)).converged else None

    def is_close(fit: Minimum) -> bool:
        return abs(fit.point.nll - least - CUTOFF_95) < CLOSE

    if inward[0].point.nll - least <= CUTOFF_95:
        return bound if M_of(inward[0]) == bound else math.nan
    outer, inner = next(pair for pair in pairwise(inward) if pair[1].point.nll - least <= CUTOFF_95)
    return crossing(inner, outer, position, refit, is_close, REFINEMENTS).interpolated


def with_ends(objective: Objective, profile: list[Minimum], ends: tuple[float, float]) -> list[Minimum]:
    """The profile with a fit at each end of its interval, made from the nearest point within it."""
    within = [fit for fit in profile if not (M_of(fit) < ends[0] or M_of(fit) > ends[1])]
    fits = [
        held_at(objective, end, near)
        for end, near in zip(ends, (within[0], within[-1]), strict=True)
        if math.isfinite(end) and end != M_of(near)
    ]
    return sorted(profile + [fit for fit in fits if fit.converged], key=M_of)


def interval(objective: Objective, profile: list[Minimum], least: float) -> tuple[float, float]:
    """The least and the most M whose nll is within the 95% cutoff of `least`."""
    lower, upper = float(objective.lower[M_INDEX]), float(objective.upper[M_INDEX])
    return _end(objective, profile, least, lower), _end(objective, profile[::-1], least, upper)

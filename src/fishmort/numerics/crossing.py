"""Finding the value of M at which a profile likelihood passes its cutoff."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

Point = TypeVar("Point")


class Crossing(NamedTuple):
    """The last M that was fitted in the search, and the M that the fits then point to."""

    last_tried: float
    interpolated: float


def excess(rise: float, cutoff: float) -> float:
    """How far a rise in nll is above the cutoff, on a scale that is linear in M for a parabola."""
    return math.sqrt(min(max(rise, 0), 1e12)) - math.sqrt(cutoff)


def crossing(
    inside: Point,
    outside: Point,
    position: Callable[[Point], tuple[float, float]],
    refit: Callable[[float, Point], Point | None],
    is_close: Callable[[Point], bool],
    steps: int,
) -> Crossing:
    """Search between a fit within the cutoff and one beyond it, by the method of false position.

    `position` gives a fit's M and its `excess`. `refit(M, near)` holds M, and gives None if that fails.
    """

    def interpolate() -> float:
        (inner_M, inner), (outer_M, outer) = position(inside), position(outside)
        return inner_M - inner * (outer_M - inner_M) / (outer - inner)

    for _ in range(steps):
        if (middle := refit(M := interpolate(), inside)) is None:
            break
        inside, outside = (inside, middle) if position(middle)[1] > 0 else (middle, outside)
        if is_close(middle):
            break
    return Crossing(M, interpolate())

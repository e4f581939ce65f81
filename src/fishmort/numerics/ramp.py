"""A change that is spread evenly over some years."""

import numpy as np

from fishmort.numerics.arrays import Floats, Ints


def ramp(years: Ints, first: float, last: float) -> Floats:
    """0 up to the first year, 1 from the last, and a straight line between. If they are one year, a step."""
    return np.asarray(
        np.clip((years - first) / (last - first), 0, 1) if first < last else 1.0 * (years >= last)
    )

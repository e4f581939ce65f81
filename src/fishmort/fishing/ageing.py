"""Error in reading a fish's age."""

import numpy as np

from fishmort.numerics.arrays import Floats, Ints


def ageing_matrix(ages: Ints, cv: float) -> Floats:
    """`[true, read]`: a normal error of `cv` times the age (0.5 at age 0), rounded."""
    return misreading(ages, cv * np.maximum(ages, 0.5))


def misreading(ages: Ints, sd: Floats) -> Floats:
    """`[true, read]`: a normal error of `sd[true]` years, rounded. The end groups take the tails."""
    if not sd.any():
        return np.eye(ages.size)
    from scipy.special import ndtr

    with np.errstate(divide="ignore"):
        below = ndtr((ages[:-1] + 0.5 - ages[:, None]) / sd[:, None])
    return np.asarray(np.diff(below, prepend=0, append=1))

"""Error in reading a fish's age."""

import numpy as np

from fishmort.numerics.arrays import Floats, Ints


def ageing_matrix(ages: Ints, cv: float) -> Floats:
    """`[true, read]`: a normal error of `cv` times the age (0.5 at age 0), rounded.

    The end groups take the tails.
    """
    if cv == 0:
        return np.eye(ages.size)
    from scipy.special import ndtr

    true = ages[:, None]
    below = ndtr((ages[:-1] + 0.5 - true) / (cv * np.maximum(true, 0.5)))
    return np.asarray(np.diff(below, prepend=0, append=1))

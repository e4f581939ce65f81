"""Selectivity at age. `a` is the age group's position, from 1."""

import numpy as np

from fishmort.numerics.arrays import Floats


def logistic(a: Floats, alpha: Floats | float, beta: Floats | float) -> Floats:
    """`1 / (1 + exp(alpha - beta * a))`."""
    return np.asarray(1 / (1 + np.exp(np.minimum(alpha - beta * a, 700))))

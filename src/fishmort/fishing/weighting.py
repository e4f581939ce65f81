"""Raising age samples to the catch that they came from."""

import numpy as np

from fishmort.numerics.arrays import Floats


def catch_weights(counts: Floats, catch: Floats) -> Floats:
    """The weight of a fish in each stratum, for `counts[..., stratum, age]` and `catch[..., stratum]`.

    Weighted strata are in proportion to their catch, and add up to the number of fish aged. A stratum with
    no sample has no weight, and its catch is left out.
    """
    aged = np.nansum(counts, axis=-1)
    raised = np.where(aged > 0, catch, 0.0)
    with np.errstate(invalid="ignore", divide="ignore"):
        weights = raised / aged * (aged.sum(-1, keepdims=True) / raised.sum(-1, keepdims=True))
    return np.asarray(np.where(raised > 0, weights, 0.0))

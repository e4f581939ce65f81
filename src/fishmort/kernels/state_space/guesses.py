"""Rough values of selectivity and total mortality, read straight off the ages of the samples."""

import math

import numpy as np

from fishmort.numerics.arrays import Floats


def _pooled(counts: Floats) -> Floats:
    return np.asarray(np.nansum(counts.reshape(-1, counts.shape[-1]), axis=0))


def selectivity_guess(counts: Floats) -> tuple[float, float]:
    """Guess a50 and the log slope, from where one fleet's `counts[year, age]` rise to their first peak."""
    fish = _pooled(counts)
    peak = int(fish[: max(fish.size - 1, 1)].argmax())  # the last age may be a plus group
    rising = fish[: peak + 1] / max(fish[: peak + 1].sum(), 1e-300)
    lead = max(float(rising @ np.arange(peak, -1, -1)), 0.3)
    return peak + 1 - 0.7 * lead, math.log(1.6 / lead**0.5)


def total_mortality_guess(counts: Floats) -> float:
    """Guess Z a year, from the mean age of the fish at and after the peak."""
    fish = _pooled(counts)
    older = fish[int(fish[: max(fish.size - 1, 1)].argmax()) :]
    return min(max(math.log1p(older.sum() / max(older @ np.arange(older.size), 1e-300)), 0.1), 2.0)

"""Total mortality from one catch curve: regression, weighted regression and Chapman-Robson.

`counts[age]` start at the first fully selected age, and are NaN where not observed. `widths[age]` are in
years, 1 by default. With `plus_group` the last count holds all older fish.
"""

import math

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.numerics.mortality_rate import Rate


def log_curve(
    counts: Floats, widths: Floats | None = None, plus_group: bool = False
) -> tuple[Floats, Floats]:
    """Each group's middle, in years from the start, and its log count per year of age.

    Zeros have no logarithm and a plus group has no middle, so both are left out.
    """
    widths = np.ones(counts.size) if widths is None else widths
    used = counts > 0
    used[-1] &= not plus_group
    return (widths.cumsum() - widths / 2)[used], np.log(counts[used] / widths[used])


def _line(x: Floats, y: Floats, weights: Floats) -> tuple[Rate, Floats]:
    """Fit a line by weighted least squares. Returns minus its slope, as a rate, and the fitted values."""
    x, level = x - weights @ x / weights.sum(), weights @ y / weights.sum()
    spread = weights @ x**2
    slope = weights @ (x * y) / spread
    fitted = level + slope * x
    degrees = int(np.count_nonzero(weights)) - 2
    se = math.sqrt(weights @ (y - fitted) ** 2 / degrees / spread) if degrees else math.nan
    return Rate(float(-slope), se, degrees), fitted


def regression(counts: Floats, widths: Floats | None = None, plus_group: bool = False) -> Rate:
    """Estimate Z as minus the slope of log count on age. Two ages give a slope, but no standard error."""
    x, y = log_curve(counts, widths, plus_group)
    if x.size < 2:
        besides = ", besides the plus group" if plus_group else ""
        return Rate(problem=f"needs two ages with fish{besides}")
    return _line(x, y, np.ones(x.size))[0]


def weighted_regression(counts: Floats, widths: Floats | None = None, plus_group: bool = False) -> Rate:
    """Estimate Z by a regression weighted by the plain one's fitted log counts, or 0 where negative."""
    x, y = log_curve(counts, widths, plus_group)
    weights = np.maximum(_line(x, y, np.ones(x.size))[1], 0) if x.size > 2 else np.zeros(0)
    if np.count_nonzero(weights > 1e-12) < 3:
        return Rate(problem="needs three ages with a fitted count above 1, as its weights are log counts")
    return _line(x, y, weights)[0]


def chapman_robson(
    counts: Floats, widths: Floats | None = None, plus_group: bool = False, sample_ages: int | None = None
) -> Rate:
    """Chapman and Robson's estimator as Smith et al. (2012) advise: corrected for bias and overdispersion.

    With n fish whose ages past the first sum to T, survival is `S = T / (n + T - 1)` and
    `Z = -log(S) - (n - 1)(n - 2) / (n (T + 1)(n + T - 1))`. The m fish of a plus group have not yet shown
    when they die, so then `S = T / (n - m + T)`, which has no such correction.

    The variance is multiplied by chi-square over one less than the number of ages. FSA counts every age of
    the sample there, fitted or not, which gives a smaller standard error: `sample_ages` does the same.
    """
    if np.isnan(counts).any():
        return Rate(problem="needs a count for every age in the range")
    closed = np.ones(1) if widths is None else widths[: counts.size - plus_group]
    if closed.size and np.ptp(closed) > 0:
        return Rate(problem="needs age groups of equal width")
    steps = np.arange(counts.size)
    n, T = float(counts.sum()), float(counts @ steps)
    deaths = n - float(counts[-1]) * plus_group
    if np.count_nonzero(counts) < 2 or min(deaths, n - 1) <= 0:
        return Rate(problem="needs more than one fish, and two ages with fish")
    S = T / (deaths + T) if plus_group else T / (n + T - 1)
    Z = -math.log(S) - (0 if plus_group else (n - 1) * (n - 2) / (n * (T + 1) * (n + T - 1)))
    if Z <= 0:
        return Rate(problem="has too few fish for its correction of bias")
    variance = (1 - math.exp(-Z)) ** 2 / (deaths * math.exp(-Z))

    # The curve is drawn from the first count, or if that is zero from the count that the model expects.
    expected = np.maximum((counts[0] or n * (1 - S)) * S**steps, 1e-100)
    expected[-1] /= 1 - S * plus_group
    chi_square = float(((counts - expected) ** 2 / expected).sum())
    se = math.sqrt(variance * chi_square / ((sample_ages or counts.size) - 1))
    width = float(closed[0])
    return Rate(Z / width, se / width, overdispersion=chi_square / (counts.size - 1))

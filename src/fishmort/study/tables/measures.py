"""Performance measures with their Monte Carlo standard errors (Morris, White and Crowther 2019).

Each replicate has its own true value, so the measures are of the errors, `estimate - truth`.
"""

import math

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95

Measure = tuple[float, float]  # a value and its Monte Carlo standard error
NONE = (math.nan, math.nan)
UNBOUNDED = 1e100  # stands for the width of an interval that has no end, since a quantile of inf is NaN


def mean(values: Floats) -> Measure:
    """The mean and its Monte Carlo standard error."""
    if not values.size:
        return NONE
    error = float(values.std(ddof=1) / math.sqrt(values.size)) if values.size > 1 else math.nan
    return float(values.mean()), error


def _quantile(ordered: Floats, share: float) -> float:
    """As `numpy.quantile` gives it, whose checks take far longer than sorting a scenario's fits."""
    below, part = divmod((ordered.size - 1) * share, 1)
    low, high = float(ordered[int(below)]), float(ordered[min(int(below) + 1, ordered.size - 1)])
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)


def median(values: Floats) -> Measure:
    """The median and its Monte Carlo standard error.

    That comes from the order statistics of its 95% interval, and assumes no distribution.
    """
    if values.size < 2 or np.isnan(values).any():
        return mean(values)
    reach = min(Z_95 / (2 * math.sqrt(values.size)), 0.5)
    ordered = np.sort(values)
    low, middle, high = (_quantile(ordered, share) for share in (0.5 - reach, 0.5, 0.5 + reach))
    return middle, (high - low) / (4 * reach * math.sqrt(values.size))


def root_mean_square(values: Floats) -> Measure:
    square, error = mean(values**2)
    return math.sqrt(square), error / (2 * math.sqrt(square)) if square else error


def deviation(values: Floats) -> Measure:
    if values.size < 2:
        return NONE
    spread = float(values.std(ddof=1))
    return spread, spread / math.sqrt(2 * (values.size - 1))


def share(hits: int, count: int) -> Measure:
    """The proportion of hits and its Monte Carlo standard error."""
    return (hits / count, math.sqrt(hits / count * (1 - hits / count) / count)) if count else NONE


def with_errors(named: dict[str, Measure]) -> dict[str, float]:
    """Turn each measure into two columns, `NAME` and `NAME_mcse`."""
    return {
        f"{name}{suffix}": pair[i] for name, pair in named.items() for i, suffix in enumerate(("", "_mcse"))
    }


def of_own_intervals(truth: Floats, lower: Floats, upper: Floats) -> dict[str, float]:
    """The coverage and the median width of an estimator's own intervals. One that is lacking is a miss."""
    stated = lower <= upper
    covered = int(((lower <= truth) & (truth <= upper)).sum())
    with np.errstate(invalid="ignore"):  # an interval may have no end
        widths = np.nan_to_num(upper[stated] - lower[stated], nan=0, posinf=UNBOUNDED)
    width, error = median(widths)
    return with_errors(
        {
            "interval_coverage": share(covered, truth.size) if stated.any() else NONE,
            "median_interval_width": (math.inf, math.nan) if width > UNBOUNDED / 4 else (width, error),
        }
    )


def measures(truth: Floats, estimate: Floats, se: Floats) -> dict[str, float]:
    """Every performance measure of these fits, by name. A fit with no interval has not covered the truth."""
    errors = estimate - truth
    known = np.isfinite(errors)
    interval = known & np.isfinite(se)
    error, relative = errors[known], errors[known & (truth != 0)] / truth[known & (truth != 0)]
    covered = int((np.abs(errors[interval]) <= Z_95 * se[interval]).sum())
    with np.errstate(over="ignore", invalid="ignore"):
        named = {
            "bias": mean(error),
            "median_error": median(error),
            "median_abs_error": median(np.abs(error)),
            "median_rel_error": median(relative),
            "median_abs_rel_error": median(np.abs(relative)),
            "empirical_se": deviation(error),
            "model_se": root_mean_square(se[interval]),
            "median_model_se": median(se[interval]),
            "rmse": root_mean_square(error),
            "coverage": share(covered, truth.size) if interval.any() else NONE,
        }
    return {
        "without_estimate": int((~known).sum()),
        "without_interval": int((~interval).sum()),
    } | with_errors(named)

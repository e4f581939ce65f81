"""What a series of effort says about its own error.

Noise in F leaves F proportional to reported effort on average. Error in effort does not: a year whose effort
stands out from its neighbours' probably had less than was reported. If log effort has the covariance S about
its trend, and its error has the variance v, then the expected error is `v * S^-1 @ (log effort - trend)`.
"""

import numpy as np

from fishmort.numerics.arrays import Floats

MOST_ERROR = 0.8  # the share of effort's unpredictable variance that can be error
MOST_AUTOCORRELATION = 0.9


def expected_error(year: Floats, log_effort: Floats) -> tuple[Floats, float]:
    """Each year's expected error in log effort, per unit of v, and the largest v that the series allows.

    S is that of a first-order autoregression, whose inverse joins only neighbours.
    """
    if year.size < 4:
        return np.zeros(year.size), 0.0
    time, rest = year - year.mean(), log_effort - log_effort.mean()
    rest -= time * (time @ rest) / (time @ time)
    squares = rest @ rest + 1e-12
    r = rest[1:] @ rest[:-1] / squares
    r = min(max(r + (2 + 4 * r) / year.size, 0), MOST_AUTOCORRELATION)  # removing a trend biases it down
    innovation = squares / (year.size - 2) * (1 - r**2)
    surprise = rest.copy()
    surprise[1:-1] *= 1 + r**2
    surprise[1:] -= r * rest[:-1]
    surprise[:-1] -= r * rest[1:]
    return (surprise - surprise.mean()) / innovation, float(MOST_ERROR * innovation / (1 + r**2))

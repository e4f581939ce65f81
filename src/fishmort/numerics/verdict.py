"""The status and covariance of a finished search, for compiled fits."""

import math

from fishmort.numerics import optimiser
from fishmort.numerics.arrays import Floats
from fishmort.numerics.cholesky import factorise, solve
from fishmort.numerics.compiled import kernel
from fishmort.numerics.covariance import SINGULAR
from fishmort.numerics.optimiser import Search
from fishmort.numerics.status import AT_BOUND, CONVERGED, FAILED, NOT_IDENTIFIED


@kernel
def verdict(search: Search, inverse: Floats) -> int:
    """Return the status, and fill `inverse` with the first rows of the inverse information, or with NaN.

    Only the parameters that have a row are judged to be on a bound; any others are nuisances.
    """
    rows, size = inverse.shape
    inverse[:] = math.nan
    for k in range(size):
        for m in range(k + 1):
            search.factor[k, m] = search.information[k, m]
    if not math.isfinite(search.state[optimiser.NLL]):
        return FAILED
    if not factorise(search.factor, SINGULAR):
        return NOT_IDENTIFIED
    if not search.state[optimiser.CONVERGED]:
        return FAILED
    status = CONVERGED
    for k in range(rows):
        inverse[k] = 0.0
        inverse[k, k] = 1.0
        solve(search.factor, inverse[k])
        if search.best[k] <= search.lower[k] or search.best[k] >= search.upper[k]:
            status = AT_BOUND
    return status

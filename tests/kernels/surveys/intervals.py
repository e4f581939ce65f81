"""How often the intervals of `surveys` hold M in the stocks of `stocks.py`. Run it to print the table."""

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.fitting import full_fit
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.numerics.status import USABLE, Z_95
from tests.kernels.surveys.stocks import CLEAN, ORDINARY, simulate

STOCKS = {
    "clean": {"errors": CLEAN},
    "ordinary errors": {"errors": ORDINARY},
    "short series": {"errors": ORDINARY, "years": 24, "ages": 7, "fish": 250},
}


def measured(name, count):
    """The coverage of both intervals, the profile's median width, and the share of unusable fits."""
    rows = []
    for seed in range(count):
        truth, data = simulate(seed, **STOCKS[name])
        fit = full_fit(data, SurveyModel("surveys"))
        rows.append((truth["M"], fit.M, fit.se, *fit.interval, fit.status not in USABLE))
    M, estimate, se, lower, upper, unusable = np.array(rows).T
    return {
        "profile": np.mean((lower <= M) & (upper >= M)),
        "standard errors": np.mean(abs(estimate - M) <= Z_95 * se),
        "width": np.median(upper - lower),
        "unusable": unusable.mean(),
    }


if __name__ == "__main__":
    print(pd.DataFrame({name: measured(name, 300) for name in STOCKS}).T.round(3))

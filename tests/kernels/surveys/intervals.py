"""How often each method's intervals hold M in the stocks of `stocks.py`. Run it to print the table."""

from itertools import product
from multiprocessing import Pool

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.fitting import full_fit
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.mortality.methods.surveys.structures import FLAT, FREE, depends_on_oldest_ages, structure
from fishmort.numerics.status import USABLE, Z_95
from tests.kernels.surveys.stocks import CLEAN, DOMED, ORDINARY, simulate

STOCKS = {
    "clean": {"errors": CLEAN},
    "ordinary errors": {"errors": ORDINARY},
    "short series": {"errors": ORDINARY, "years": 24, "ages": 7, "fish": 250},
    "domes": {"errors": DOMED},
}


def _one(name, seed):
    truth, data = simulate(seed, **STOCKS[name])
    models = [SurveyModel(FLAT), SurveyModel(FREE)]
    fits = {model.method: structure(full_fit(data, model), model, truth["M"]) for model in models}
    return [
        {
            "method": method,
            "error": fit.M - truth["M"],
            "profile": fit.side == "holds",
            "standard errors": abs(fit.M - truth["M"]) <= Z_95 * fit.se,
            "width": fit.upper - fit.lower,
            "unusable": fit.status not in USABLE,
            "differ": depends_on_oldest_ages(fits),
        }
        for method, fit in fits.items()
    ]


def measured(name, count, starmap=lambda function, cases: [function(*each) for each in cases]):
    """By method: the median error and width, each interval's coverage, and the shares that fail or differ."""
    rows = pd.DataFrame(np.ravel(starmap(_one, list(product([name], range(count))))).tolist())
    by_method = rows.groupby("method")
    return by_method.mean().assign(**by_method[["error", "width"]].median())


if __name__ == "__main__":
    with Pool() as pool:
        print(pd.concat({name: measured(name, 300, pool.starmap) for name in STOCKS}).round(3).to_string())

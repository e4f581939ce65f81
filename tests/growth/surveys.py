"""Simulated surveys of a stock whose parameters are known."""

import numpy as np
import pandas as pd

from fishmort.growth.model import individuals

TRUTH = {"k": 0.4, "L_inf": 60.0, "alpha": 0.3, "mu0": 30.0}
SPAWNING = {"spawning_date": 0.4}  # the default, but unless it is given, other dates are fitted too


def survey(aged, seed=1, spawning_date=0.4, ring_date=0.0, max_age=40, t0=0.0, **truth):
    """One row a fish, chosen evenly by length from a catch five times as large."""
    stock = individuals.GrowingStock(
        **TRUTH | truth, spawning_date=spawning_date + t0, spawning_concentration=10, max_age=max_age
    )
    dates, random = np.array([2021.125, 2021.875]), np.random.default_rng(seed)
    date, age, length = individuals.catch(stock, dates, 5 * aged, 5, random)
    born = age + t0 > 0  # the stock's ages count from length zero
    date, age, length = date[born], age[born] + t0, length[born]
    rings = individuals.rings_read(date, age, ring_date)
    caught = pd.DataFrame({"date": date, "length": np.floor(length), "rings": rings})
    return caught.iloc[individuals.by_length_strata(length, 5, aged)].reset_index(drop=True)

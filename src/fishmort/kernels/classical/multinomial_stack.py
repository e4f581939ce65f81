"""Fitting the multinomial model with logistic selectivity to a stack of tables, in compiled code."""

import math

import numpy as np

from fishmort.fishing import logistic_fishery
from fishmort.fishing.logistic_fishery import LOWER, MAX_STEP, STARTS, UPPER, fishing_rate, starting_point
from fishmort.kernels.classical.multinomial import SIZE_STEP, catch_precision, evaluate, new_data, start_sizes
from fishmort.numerics.arrays import Floats
from fishmort.numerics.compiled import compiled
from fishmort.numerics.fit_status import final_status, improves
from fishmort.numerics.optimiser import MAX_EVALUATIONS, NLL, advance, begin, new_search
from fishmort.numerics.status import CONVERGED, FAILED


@compiled
def _fit(
    counts: Floats, effort: Floats, catch: Floats, precision: float
) -> tuple[Floats, Floats, Floats, Floats]:
    tables, _, years, ages = counts.shape
    size = 4 + years + ages - 1
    x, se = np.full((tables, 4), np.nan), np.full((tables, 4), np.nan)
    nll, status = np.full(tables, np.nan), np.full(tables, float(FAILED))
    search = new_search(np.empty(size), np.empty(size), np.full(size, SIZE_STEP), MAX_EVALUATIONS)
    rate, slopes, start, gradient = (
        np.empty((1, ages)),
        np.empty((4, 1, ages)),
        np.empty(size),
        np.empty(size),
    )
    information, inverse = np.empty((size, size)), np.empty((4, size))
    for k in range(4):
        search.lower[k], search.upper[k], search.max_step[k] = LOWER[k], UPPER[k], MAX_STEP[k]

    for n in range(tables):
        table = new_data(counts[n], effort[n], catch[n], precision, np.ones(ages), False, 4)
        for attempt in range(len(STARTS)):
            starting_point(counts[n, 0], attempt, start)
            fishing_rate(start, rate, slopes)
            sizes, lower, upper = start_sizes(table, start[0], rate, slopes)
            for k in range(4, size):
                start[k], search.lower[k], search.upper[k] = sizes[k - 4], lower[k - 4], upper[k - 4]
            begin(search, start)
            wanted = True
            while wanted:
                fishing_rate(search.trial, rate, slopes)
                trial = evaluate(table, search.trial, rate, slopes, gradient, information)
                wanted = advance(search, trial, gradient, information)
            outcome = final_status(search, inverse)
            if improves(search.state[NLL], outcome, nll[n], status[n]):
                nll[n], status[n] = search.state[NLL], outcome
                for k in range(4):
                    x[n, k], se[n, k] = search.best[k], math.sqrt(inverse[k, k])
            if status[n] == CONVERGED:
                break
    return x, se, nll, status


def fit_stack(counts: Floats, effort: Floats, catch: Floats, catch_cv: float | None) -> dict[str, Floats]:
    """Fit each table of unweighted `counts[n, year, age]`, into the columns of fits.parquet.

    `effort` and `catch` are `[n, year]`. Without `catch_cv`, the catch is not used.
    """
    mean_effort = effort.mean(axis=1)
    arrays = (counts, effort / mean_effort[:, None], catch)
    precision = catch_precision(catch_cv)
    one_gear = [np.array(values[:, None], dtype=np.float64, order="C") for values in arrays]
    return logistic_fishery.columns(*_fit(one_gear[0], one_gear[1], one_gear[2], precision), mean_effort)

"""Fitting the logistic model to a stack of tables, without leaving compiled code."""

import math

import numpy as np

from fishmort.fishing import logistic_fishery
from fishmort.fishing.logistic_fishery import LOWER, MAX_STEP, STARTS, UPPER, fishing_rate, starting_point
from fishmort.fishing.weighting import catch_weights
from fishmort.kernels.survival.cohorts import fill, new_cohorts
from fishmort.kernels.survival.likelihood import evaluate, score_variance, value
from fishmort.numerics.arrays import Floats
from fishmort.numerics.compiled import compiled
from fishmort.numerics.fit_status import final_status, improves
from fishmort.numerics.optimiser import MAX_EVALUATIONS, NLL, advance, begin, new_search
from fishmort.numerics.status import CONVERGED, FAILED


@compiled
def _fit(
    counts: Floats, weights: Floats, effort: Floats, sandwich: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    tables, _, years, ages = counts.shape
    x, se = np.full((tables, 4), np.nan), np.full((tables, 4), np.nan)
    nll, status = np.full(tables, np.nan), np.full(tables, float(FAILED))
    cohorts, widths = new_cohorts(1, years, ages, 4, False), np.ones(ages)
    search = new_search(LOWER.copy(), UPPER.copy(), MAX_STEP.copy(), MAX_EVALUATIONS)
    rate, slopes, start, gradient = np.empty((1, ages)), np.empty((4, 1, ages)), np.empty(4), np.empty(4)
    information, V, inverse = np.empty((4, 4)), np.empty((4, 4)), np.empty((4, 4))

    for n in range(tables):
        fill(cohorts, counts[n], weights[n], effort[n], widths)
        # A fit that ends on a bound may have stalled there, so it is tried again from elsewhere.
        for attempt in range(len(STARTS)):
            starting_point(counts[n, 0], attempt, start)
            begin(search, start)
            wanted = True
            while wanted:
                fishing_rate(search.trial, rate, slopes)
                trial = evaluate(cohorts, search.trial[0], rate, slopes, gradient, information)
                wanted = advance(search, trial, gradient, information)
            outcome = final_status(search, inverse)
            if improves(search.state[NLL], outcome, nll[n], status[n]):
                nll[n], status[n] = search.state[NLL], outcome
                if sandwich:
                    if trial != nll[n]:
                        fishing_rate(search.best, rate, slopes)
                        evaluate(cohorts, search.best[0], rate, slopes, gradient, information)
                    score_variance(cohorts, counts[n], weights[n], start, V)
                for k in range(4):
                    x[n, k] = search.best[k]
                    se[n, k] = math.sqrt(_sandwich(inverse[k], V) if sandwich else inverse[k, k])
            if status[n] == CONVERGED:
                break
    return x, se, nll, status


@compiled
def _sandwich(bread: Floats, V: Floats) -> float:
    variance = 0.0
    for k in range(bread.size):
        for m in range(bread.size):
            variance += bread[k] * V[k, m] * bread[m]
    return variance


@compiled
def _values(counts: Floats, weights: Floats, effort: Floats, x: Floats) -> Floats:
    tables, _, years, ages = counts.shape
    cohorts, widths = new_cohorts(1, years, ages, 4, False), np.ones(ages)
    rate, slopes, nll = np.empty((1, ages)), np.empty((4, 1, ages)), np.empty(tables)
    for n in range(tables):
        fill(cohorts, counts[n], weights[n], effort[n], widths)
        fishing_rate(x[n], rate, slopes)
        nll[n] = value(cohorts, x[n, 0], rate)
    return nll


def _one_gear(counts: Floats, effort: Floats, catch: Floats | None) -> tuple[Floats, Floats, Floats]:
    counts = np.require(counts, np.float64, ["C", "W"])
    weights = np.ones(effort.shape) if catch is None else catch_weights(counts, catch)
    if (unseen := (np.einsum("nya->ny", counts) == 0) | (weights == 0)).any():  # as a year with no fish is
        counts = np.where(unseen[..., None], np.nan, counts)
    with np.errstate(invalid="ignore"):
        relative = effort / effort.mean(axis=1, keepdims=True)
    return counts[:, None], np.ascontiguousarray(weights)[:, None], np.ascontiguousarray(relative)[:, None]


def fit_stack(counts: Floats, effort: Floats, catch: Floats | None = None) -> dict[str, Floats]:
    """Fit each table of `counts[n, year, age]`, given `effort[n, year]`, into the columns of fits.parquet.

    With `catch[n, year]`, the samples are weighted by it, and standard errors come from the sandwich.
    """
    x, se, nll, status = _fit(*_one_gear(counts, effort, catch), catch is not None)
    return logistic_fishery.columns(x, se, nll, status, effort.mean(axis=1))


def nll_at(counts: Floats, effort: Floats, catch: Floats | None, values: Floats) -> Floats:
    """The nll of each table at `values[n]` = (M, q, alpha, beta)."""
    x = np.array(values, dtype=np.float64, order="C")
    with np.errstate(divide="ignore"):
        x[:, 1] = np.log(x[:, 1] * effort.mean(axis=1))
    return _values(*_one_gear(counts, effort, catch), x)

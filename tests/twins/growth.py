"""The reference scheme of the age-at-size model in plain NumPy, fitted by SciPy with finite differences."""

import math

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import minimize

DT = 0.05


def cohort(parameters, cells, steps):
    """`G[age, cell]` on cells one unit wide."""
    k, L_inf, alpha, mu0 = parameters
    face = np.arange(1.0, cells + 1)  # the upper face of each cell
    v, D = k * (L_inf - face) - alpha, alpha * face
    rising, falling = DT * (np.maximum(v, 0) + D), DT * (np.maximum(-v, 0) + D)
    bands = np.zeros((3, cells))
    bands[0, 1:], bands[2, :-1] = -falling[:-1], -rising[:-1]
    bands[1] = 1 + rising + np.append(0, falling[:-1]) + DT * mu0 / (face - 0.5)
    G = np.zeros((steps + 1, cells))
    G[0, 0] = 1
    for step in range(steps):
        G[step + 1] = solve_banded((1, 1), bands, G[step], check_finite=False)
    return G


def rings_of(age, date, ring_date=0.0, min_ring_age=0.0):
    """Count the ring dates one by one."""
    formed = np.round(ring_date + np.arange(math.floor(date - age) - 1, math.ceil(date) + 1), 9)
    age_then = np.round(formed - (date - age), 9)
    return int(((age_then > 0) & (age_then >= min_ring_age) & (formed < round(date, 9))).sum())


def likelihood(date, length, rings, count, rounded="down", spawning_date=0.4, concentration=10, **ring_rule):
    """The nll as a function of (k, L_inf, alpha, mu0), for whole lengths."""
    cells, steps = math.ceil(1.1 * length.max()), round((rings.max() + 2) / DT)
    ages = np.arange(steps + 1) * DT
    dates, survey = np.unique(date, return_inverse=True)
    weights = np.zeros((dates.size, int(rings.max()) + 4, ages.size))
    for s, day in enumerate(dates):
        births = np.exp(concentration * np.cos(2 * np.pi * (day - ages - spawning_date)))
        weights[s, [rings_of(age, day, **ring_rule) for age in ages], np.arange(ages.size)] = births
    cell = length.astype(int) - (rounded == "up")

    def nll(parameters):
        fish = weights @ cohort(parameters, cells, steps)
        p = fish[survey, rings.astype(int), cell] / np.maximum(fish.sum(axis=1)[survey, cell], 1e-300)
        return -count @ np.log(p + 1e-9)

    return nll


def fit(nll, start):
    """The parameters and nll at the optimum. Each parameter is scaled by its start."""
    bounds = [(least, None) for least in np.array([1e-6, 1e-6, 5e-7, 1e-6]) / start]
    found = minimize(lambda x: nll(x * start), np.ones(4), method="L-BFGS-B", bounds=bounds)
    return found.x * start, found.fun

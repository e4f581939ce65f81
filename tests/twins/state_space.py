"""The state-space model's predictions and penalised likelihood, one cell at a time."""

import numpy as np
from scipy.stats import multivariate_normal, norm


def caught(M, log_F, shift, a50, slope, dome, older, recruits, plus_group):
    """`[fleet, year, age]`. `older` holds the first year's numbers from the second age."""
    a = np.arange(1, len(older) + 2)
    a50, slope, dome = (np.asarray(each)[:, None, None] for each in (a50, slope, dome))
    s = np.exp(-dome * np.logaddexp(0, 2 * (a - a50 - 1)) / 2) / (
        1 + np.exp(-slope * (a - a50 - shift[:, :, None]))
    )
    F = np.exp(log_F)[:, :, None] * s
    Z = M + F.sum(axis=0)
    N = np.zeros(Z.shape)
    N[:, 0], N[0, 1:] = recruits, older
    for year in range(1, len(N)):
        survivors = N[year - 1] * np.exp(-Z[year - 1])
        N[year, 1:] = survivors[:-1]
        N[year, -1] += survivors[-1] if plus_group else 0
    return N * F / Z * (1 - np.exp(-Z))


def misread(ages, cv):
    """`[true, read]`."""
    if not cv:
        return np.eye(len(ages))
    edges = [-np.inf, *(ages[:-1] + 0.5), np.inf]
    return np.array([np.diff(norm.cdf(edges, age, cv * (age or 0.5))) for age in ages])


def proportions(C, counts, ages, cv):
    seen = np.where(np.isnan(counts), 0, C @ misread(ages, cv))
    return seen / np.maximum(seen.sum(axis=2, keepdims=True), 1e-300)


def deviance(counts, P):
    fish = np.nansum(counts, axis=2, keepdims=True) * np.ones(counts.shape)
    used = counts > 0
    terms = np.zeros(counts.shape)
    terms[used] = counts[used] * np.log(counts[used] / fish[used] / P[used])
    return terms.sum(axis=(1, 2))


def autoregression_nll(residuals, variance, persistence):
    """Less its value when the residuals are 0."""
    lags = np.abs(np.subtract.outer(*[np.arange(len(residuals))] * 2))
    normal = multivariate_normal(np.zeros(len(residuals)), variance * persistence**lags)
    return normal.logpdf(0 * residuals) - normal.logpdf(residuals)

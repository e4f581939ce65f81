"""The tables that follow from a fit, with intervals by the delta method."""

from typing import Any

import numpy as np
import pandas as pd

from fishmort.mortality.methods.exact.estimate import ExactEstimate
from fishmort.mortality.methods.exact.likelihoods import Survival
from fishmort.mortality.methods.exact.residuals import Residuals
from fishmort.mortality.samples import cohort_numbers
from fishmort.mortality.tables import by_cohort, cells, from_log
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95


def _spread(slopes: Floats, covariance: Floats) -> Floats:
    """The standard errors of quantities whose derivatives are `slopes[k, ...]`."""
    size = len(slopes)
    variance = np.einsum("k...,km,m...->...", slopes, covariance[:size, :size], slopes)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def parameters(fitted: ExactEstimate) -> pd.DataFrame:
    """A row for each parameter, with its standard error and 95% interval.

    One that is held or on a bound has no standard error. `se_hessian` ignores any weighting.
    """
    rates, rows = fitted.likelihood.rates, {}
    values = rates.values(fitted.x)
    plain = np.full_like(fitted.covariance, np.nan) if fitted.inverse is None else fitted.inverse

    def row(value: float, slopes: Floats, logged: bool) -> dict[str, float]:
        se, hessian_se = (float(_spread(slopes, matrix)) or np.nan for matrix in (fitted.covariance, plain))
        if logged:
            columns = {key: float(each) for key, each in from_log(np.array(value), np.array(se)).items()}
            return columns | {"se_hessian": value * hessian_se}
        ends = {"lower": value - Z_95 * se, "upper": value + Z_95 * se}
        return {"estimate": value, "se": se, **ends, "se_hessian": hessian_se}

    unit, least, most = np.eye(rates.size), rates.values(fitted.lower), rates.values(fitted.upper)
    for k, (name, parameter) in enumerate(zip(rates.names, rates.parameters, strict=True)):
        rows[name] = row(values[k], unit[k], parameter.logged)
        for end in "lower", "upper":
            rows[name][end] = np.clip(rows[name][end], least[k], most[k])
        if parameter.name == "beta" and values[k] > 0:
            for label, logit in ("a50", 0.0), ("a95", np.log(19)):
                position = (values[k - 1] + logit) / values[k]
                age = position + rates.samples.fishery.ages[0] - 1
                rows[name.replace("beta", label, 1)] = row(
                    age, (unit[k - 1] - position * unit[k]) / values[k], False
                )
    return pd.DataFrame.from_dict(rows, orient="index")


def fit_to_data(fitted: ExactEstimate, residuals: Residuals) -> pd.DataFrame:
    """Observed and expected fish, and the residual, by fleet, year and age."""
    samples = fitted.likelihood.rates.samples
    named = {"count": samples.counts, "observed": residuals.observed, "expected": residuals.expected}
    named |= {"P": residuals.P, "residual": residuals.pearson}
    return cells(samples.fishery, {name: samples.by_fleet(values) for name, values in named.items()})


def fishing_mortality(fitted: ExactEstimate) -> pd.DataFrame:
    """F per year, by fleet, year and age."""
    rates = fitted.likelihood.rates
    rate, slopes = rates.at(fitted.x)
    F = rate[:, None, :] * rates.samples.effort[:, :, None]
    columns = from_log(F, _spread(slopes, fitted.covariance)[:, None, :])
    return cells(
        rates.samples.fishery, {name: rates.samples.by_fleet(values) for name, values in columns.items()}
    )


def selectivity(fitted: ExactEstimate) -> pd.DataFrame:
    """Selectivity at age with its interval, for each fleet and block of years."""
    rates, parts = fitted.likelihood.rates, []
    fishery = rates.samples.fishery
    for gear, form, own in zip(rates.samples.gears, rates.forms, rates.curves, strict=True):
        s, slopes = form.curve(fitted.x[own])
        columns = from_log(s, _spread(slopes, fitted.covariance[own, own]))
        columns["upper"] = np.minimum(columns["upper"], max(s.max(), 1))
        place = {
            "fleet": fishery.fleets[gear.fleet],
            "from_year": fishery.years[gear.years][0],
            "age": fishery.ages,
        }
        parts.append(pd.DataFrame(place | columns))
    return pd.concat(parts, ignore_index=True)


def recruitment(fitted: ExactEstimate, catch: Floats) -> pd.DataFrame:
    """Numbers at the first age, for the cohorts that have that age within the table.

    `catch[fleet, year]` is in numbers.
    """
    rates, likelihood = fitted.likelihood.rates, fitted.likelihood
    samples, fishery = rates.samples, rates.samples.fishery
    counts, cohort = np.nan_to_num(samples.counts), cohort_numbers(samples.counts.shape)
    fish = counts.sum(axis=2, keepdims=True)
    share = counts / np.where(fish > 0, fish, 1)
    caught = np.nan_to_num(samples.by_gear(catch, 0.0))[:, :, None] * share

    def summed(values: Any) -> Floats:
        return np.bincount(cohort.ravel(), values.ravel()).astype(float)

    total, step = summed(caught), 1e-5 * np.eye(fitted.x.size)
    with np.errstate(divide="ignore", invalid="ignore"):
        size = likelihood.log_sizes(fitted.x, total)
        slopes = np.array([(likelihood.log_sizes(fitted.x + shift, total) - size) / 1e-5 for shift in step])
        variance = _spread(slopes, fitted.covariance) ** 2
        if isinstance(likelihood, Survival):  # it takes each cohort's catch as given, but that is sampled too
            variance += summed(np.where(counts > 0, caught**2 * (1 - share) / counts, 0)) / total**2

    born = slice(fishery.ages.size - 1, None)
    columns = from_log(
        np.where(summed(samples.counts >= 0) > 0, np.exp(size), np.nan)[born], np.sqrt(variance)[born]
    )
    return by_cohort(fishery, columns, samples.counts >= 0, rates.at(fitted.x)[0][:, None, :])

"""The tables that follow from a state-space fit, with intervals by the delta method."""

import numpy as np
import pandas as pd

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import Solution
from fishmort.kernels.state_space.likelihood import selectivities
from fishmort.kernels.state_space.model import StateSpaceModel
from fishmort.mortality.tables import by_cohort, cells, from_log
from fishmort.numerics.arrays import Floats
from fishmort.readers.fishery import Fishery


def fit_to_data(fishery: Fishery, solution: Solution) -> pd.DataFrame:
    """Observed and expected fish, and the residual, by fleet, year and age."""
    counts = fishery.counts
    expected = np.where(counts >= 0, solution.prediction.expected, np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        P = expected / np.nansum(counts, axis=2, keepdims=True)
        residual = (counts - expected) / np.sqrt(expected)
    return cells(
        fishery, {"count": counts, "observed": counts, "expected": expected, "P": P, "residual": residual}
    )


def _log_se(model: StateSpaceModel, solution: Solution, first: int) -> tuple[Floats, Floats]:
    """Selectivity `[fleet, year, age]`, and the standard error of a logarithm in each of those cells.

    That is of log F if `first` is 0, and of log selectivity if `first` is 1.
    """
    s, slopes, places = selectivities(model.data, solution.x)
    slopes, places = slopes[..., first:], places[..., first:]
    covariance = solution.covariance[places[..., :, None], places[..., None, :]]
    return s, np.sqrt(np.maximum(np.einsum("fyan,fynm,fyam->fya", slopes, covariance, slopes), 0))


def selectivity(fishery: Fishery, model: StateSpaceModel, solution: Solution) -> pd.DataFrame:
    """Selectivity at age with its interval, for each fleet and year."""
    columns = from_log(*_log_se(model, solution, 1))
    return cells(fishery, columns).rename(columns={"year": "from_year"})


def fishing_mortality(fishery: Fishery, model: StateSpaceModel, solution: Solution) -> pd.DataFrame:
    """F per year with its interval, by fleet, year and age."""
    return cells(fishery, from_log(solution.prediction.F, _log_se(model, solution, 0)[1]))


def fishing(fishery: Fishery, model: StateSpaceModel, solution: Solution) -> pd.DataFrame:
    """A row for each fleet and year: F before selectivity, F from effort alone, the catch and its fit."""
    layout, x, fished = model.layout, solution.x, model.data.fished
    F = from_log(np.exp(x[layout.log_F]) * fished, np.sqrt(np.diag(solution.covariance))[layout.log_F])
    q, creep = (x[layout.own[:, [k]]] for k in (at.LOG_Q, at.CREEP))
    columns = {"effort": fishery.effort, "F": F.pop("estimate"), **F}
    columns["F_from_effort"] = np.exp(q + creep * model.time) * fishery.effort / model.effort_unit[:, None]
    columns["catch"] = model.observed.catch
    columns["fitted_catch"] = np.exp(solution.prediction.log_catch) * model.catch_unit * fished
    fleet, year = np.indices(fished.shape).reshape(2, -1)
    place = {"fleet": np.array(fishery.fleets)[fleet], "year": fishery.years[year]}
    return pd.DataFrame(place | {name: values.ravel() for name, values in columns.items()})


def recruitment(fishery: Fishery, model: StateSpaceModel, solution: Solution) -> pd.DataFrame:
    """Numbers at the first age in each year, with their intervals."""
    places, s = model.layout.recruits, selectivities(model.data, solution.x)[0]
    fish = np.exp(solution.x[places]) * model.fish_unit * fishery.catch_multiple
    columns = from_log(fish, np.sqrt(np.diag(solution.covariance))[places])
    return by_cohort(fishery, columns, fishery.counts >= 0, s)

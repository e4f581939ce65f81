"""A replayed sample of catch and surveys at age, as the tables and flags that `fishmort fit` takes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError, runs
from fishmort.estimator import Batch
from fishmort.kernels.surveys.parameters import fleet_name, named_by, parameter_names
from fishmort.mortality.limits import Limits
from fishmort.mortality.methods.catalogue import WITH_SURVEYS
from fishmort.mortality.methods.surveys.inputs import assumed_adult_M
from fishmort.mortality.methods.surveys.methods import SURVEYS
from fishmort.mortality.options import FitOptions
from fishmort.numerics.arrays import Floats
from fishmort.study.models.own_data.fitted_surveys import FittedSurveys

FIRST_YEAR, FIRST_AGE = 2001, 1  # of a stock that is not a user's own


def has_surveys(sample: Batch) -> bool:
    """Whether the sample is one of catch and surveys at age."""
    return {"catch_at_age", "surveys", "timing"} <= sample.keys()


def _first_year_and_age(settings: Any) -> tuple[int, int]:
    if isinstance(settings, FittedSurveys):
        return settings.stored.first_year, settings.stored.first_age
    return FIRST_YEAR, FIRST_AGE


def _years_by_ages(values: Floats, settings: Any) -> pd.DataFrame:
    first_year, first_age = _first_year_and_age(settings)
    table = pd.DataFrame(values).rename(columns=lambda position: f"age{first_age + position}")
    table.insert(0, "year", first_year + np.arange(len(table)))
    return table


def catch_table(sample: Batch, settings: Any) -> pd.DataFrame:
    """The catch, with years down and ages across, up to its last year with a value."""
    (years,) = np.nonzero(np.isfinite(sample["catch_at_age"]).any(axis=1))
    if not years.size:
        raise InputError("--export: this replicate has no catch to write. Its row's message says why.")
    return _years_by_ages(sample["catch_at_age"][: years[-1] + 1], settings)


def other_tables(sample: Batch, settings: Any) -> dict[str, pd.DataFrame]:
    """The surveys, and any assumed M, each under the flag that takes it."""
    first_year, first_age = _first_year_and_age(settings)
    survey, year, age = cells = np.nonzero(np.isfinite(sample["surveys"]))
    columns = {
        "survey": [fleet_name(1 + each) for each in survey.tolist()],
        "year": first_year + year,
        "age": first_age + age,
        "index": sample["surveys"][cells],
        "timing": sample["timing"][survey],
    }
    tables = {"--surveys": pd.DataFrame(columns)}
    if isinstance(settings, FittedSurveys) and settings.real.M_pattern is not None:
        stock = settings.stored.as_read()
        shaped = settings.real.pattern * (assumed_adult_M(stock) or settings.M)
        assumed = stock.assumed_M if stock.M_shape is None and stock.assumed_M is not None else shaped
        tables["--assumed-m"] = _years_by_ages(assumed[settings.fished_as], settings)
    return tables


def options_of(estimator: str, settings: Any, limits: Limits) -> FitOptions:
    """The options with which `fishmort fit` does as an estimator did that had `limits` of its own."""
    method = WITH_SURVEYS.get(estimator, SURVEYS)
    if not isinstance(settings, FittedSurveys):
        return FitOptions(traits=method.traits, fix=limits.fixed, bound=limits.bounds)
    name: Any = method.traits.name
    options, names = settings.stored.options_for(method), parameter_names(settings.real, name)
    closed = settings.stored.first_year + np.flatnonzero(~settings.real.open_years[settings.fished_as])
    return replace(
        options,
        m_shape="assumed",  # since the exported M has the shape
        closed=[(float(first), float(last)) for first, last in runs(closed.tolist())],
        fix={key: value for key, value in {**options.fix, **limits.fixed}.items() if named_by(key, names)},
        bound={key: ends for key, ends in {**options.bound, **limits.bounds}.items() if named_by(key, names)},
    )

"""The design of a comparison's study: the stock, what is compared, and a scenario for each story."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fishmort.comparing.hypotheses import ASSUMED, SETTINGS, STEADY, real_fits
from fishmort.errors import InputError
from fishmort.flag_values import year_spans
from fishmort.kernels.surveys.changes import FEWEST_YEARS, LENGTH
from fishmort.kernels.surveys.parameters import CREEP_SD
from fishmort.mortality.methods.surveys.inputs import read_stock, source_word
from fishmort.mortality.options import FitFiles, FitOptions
from fishmort.numerics.ramp import ramp
from fishmort.outputs.result_folder import source_name
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.study.models.own_data.fitted_changes import FittedChanges
from fishmort.study.models.own_data.stored_data import as_lists
from fishmort.study.models.own_data.stored_stock import StoredStock

LEAST_M = 1e-3  # that can be simulated
MOST_HYPOTHESES = 10


def _stated_years(change: Any, stock: AssessedStock) -> list[float] | None:
    years = stock.years[stock.years <= stock.last_catch_year]
    if change is None:
        if years.size < FEWEST_YEARS:
            raise InputError(
                f"{stock.source}: has {years.size} years of catch, too few to search for a change of "
                f"{LENGTH} years, which needs {FEWEST_YEARS}. State its years with --change LO:HI."
            )
        return None
    spans = year_spans(change, "--change")
    if len(spans) != 1 or not math.isfinite(sum(spans[0])) or np.ptp(ramp(years, *spans[0])) < 0.5:
        raise InputError(
            f"--change: must be a first and a last year, LO:HI, mostly within the catch's {years[0]} to "
            f"{years[-1]}."
        )
    return [as_lists(end) for end in spans[0]]


def _tables_of_M(given: Any, files: FitFiles, options: FitOptions, stock: AssessedStock) -> dict[str, Any]:
    """Read each hypothesis as the assumed M would be read, so that it is cut and summed in the same way."""
    if not isinstance(given, Mapping) or len(given) > MOST_HYPOTHESES:
        raise InputError(
            f"--hypothesis: give up to {MOST_HYPOTHESES}, each as NAME=FILE. In Python, give a dict."
        )
    found = {}
    for name, source in given.items():
        if name in (STEADY, ASSUMED, *SETTINGS):
            raise InputError(
                f"--hypothesis: {name} is the name of one that is always fitted. Choose another."
            )
        try:
            other, _ = read_stock(replace(files, assumed_m=source), options)
        except InputError as error:
            raise InputError(
                f"--hypothesis {name}: {str(error).replace('--assumed-m', '--hypothesis')}"
            ) from None
        if other.assumed_M is None or other.assumed_M.shape != stock.catch_at_age.shape:
            raise InputError(f"--hypothesis {name}: needs an M at each age and year of the catch.")
        found[str(name)] = as_lists(other.assumed_M)
    return found


def study_document(
    files: FitFiles, options: FitOptions, change: Any, hypotheses: Any, run: dict[str, Any]
) -> dict[str, Any]:
    """Read and fit the stock, and make its study file. `run` holds such keys as the seed."""
    stock, options = read_stock(files, options)
    years, tables = _stated_years(change, stock), _tables_of_M(hypotheses, files, options, stock)
    words = ["--change", f"{years[0]}:{years[1]}"] if years else []
    words += [
        word
        for name, source in hypotheses.items()
        for word in ("--hypothesis", f"{name}={source_word(source)}")
    ]
    stock = replace(stock, arguments=f"{stock.arguments} {shlex.join(words)}".strip())
    # The fit with no change passes part of a real change off as creep. Copies that kept that creep would
    # have a change too, so each draws its own.
    settings: dict[str, Any] = {"creep_sd": CREEP_SD} | ({"stated_change": years} if years else {})
    settings |= StoredStock.of(source_name(files.counts), stock, options).as_settings()
    settings |= {"hypotheses": tables} if tables else {}
    scenarios = {
        each.name: {"M": max(each.stock.M, LEAST_M)} | each.changes.model_dump(exclude_defaults=True)
        for each in real_fits(FittedChanges(**settings)).hypotheses
        if each.changes is not None
    }
    rounded = {
        name: {key: float(f"{value:.6g}") for key, value in own.items()} for name, own in scenarios.items()
    }
    return {
        "model": "fitted_changes",
        **run,
        "estimators": ["changes"],
        "scenarios": rounded,
        "settings": settings,
    }

"""The steps of a fit that every method shares: reading, fitting, the retrospective and the second opinion."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from fishmort.concerns import Concern
from fishmort.errors import InputError
from fishmort.mortality.inputs import read_inputs
from fishmort.mortality.method import FitMethod, Fitter, Row
from fishmort.mortality.options import FitFiles, FitOptions
from fishmort.mortality.result import AnyFit, Fit
from fishmort.mortality.second_opinion import stated_opinion, with_second_opinion
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.readers.fishery import Fishery


def retrospective(
    refit: Callable[[Any, FitOptions], Row], fishery: Fishery | AssessedStock, options: FitOptions
) -> pd.DataFrame:
    """Refit without the last 0, 1, ... `retro` years, giving a row for each. Each fit is weighted anew."""
    years, rows = fishery.years[fishery.years <= fishery.last_catch_year].tolist(), []
    for dropped, last in enumerate(years[::-1][: options.retro + 1]):
        shorter, blocks = fishery.until(last), [year for year in options.blocks if year <= last]
        limits = options.limits.without(
            tuple(f"_from_{year}" for year in options.blocks if year not in blocks)
        )
        row = refit(shorter, replace(options, blocks=blocks, fix=limits.fixed, bound=limits.bounds))
        rows.append({"dropped": dropped, "last_year": last, **row})
    return pd.DataFrame(rows)


def fit_fishery(fitter: Fitter[Any, AnyFit], fishery: Fishery | AssessedStock, options: FitOptions) -> AnyFit:
    """Fit a fishery that has been read, and add the notes and warnings that came from reading it.

    The retrospective is made here, unless the method has made its own.
    """
    years = fishery.years.size
    if options.retro and not 0 <= options.retro <= years - 2:
        raise InputError(
            f"--retro: must be from 0 to {max(years - 2, 0)}, to leave two of the {years} years."
        )
    result = fitter.fit(fishery, options)
    tables = {"parameters": result.parameters.rename_axis("parameter").reset_index(), **result.tables}
    if options.retro and "retrospective" not in tables:
        chosen = replace(options, selectivity=result.selectivity) if "candidates" in tables else options
        tables["retrospective"] = retrospective(fitter.refit, fishery, chosen)
    misread = [Concern("reading", text) for text in fishery.warnings]
    concerns = [*misread, *options.concerns, *result.concerns]
    if misread:
        concerns.append(Concern("reading", doubt="the data may not have been read as they are meant"))
    return replace(result, tables=tables, notes=[*fishery.notes, *result.notes], concerns=concerns)


def fit_data(method: FitMethod, data: Fishery | AssessedStock, options: FitOptions) -> Fit:
    """Fit data that have been read, and set the result beside any second opinion."""
    opinion = stated_opinion(options.longevity, options.prior)
    fit = with_second_opinion(fit_fishery(method.load_fitter(), data, options), opinion, options.longevity)
    return method.conclude(fit) if method.conclude else fit


def fit_files(method: FitMethod, files: FitFiles, options: FitOptions) -> Fit:
    """Read a user's data and fit them. An option that is wrong is refused before anything is read."""
    ignored = options.unusable(files)
    stated_opinion(options.longevity, options.prior)
    read = method.load_reader() if method.load_reader else read_inputs
    result = fit_data(method, *read(files, options))
    return replace(result, concerns=result.concerns + ignored)

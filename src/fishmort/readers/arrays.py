"""Lets the Python functions take arrays as well as files, and scales counts to a sample size."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.numerics.arrays import Floats
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.counts import read_ages
from fishmort.readers.fishery import OWN_CATCH, Fishery
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables.table import is_path

NOMINAL_SAMPLE = 1000


def _is_labelled(source: Any) -> bool:
    """Whether this is a file, or a pandas object to join by year. A bare Series goes by position."""
    by_position = isinstance(source, pd.Series) and source.index.equals(pd.RangeIndex(len(source)))
    return is_path(source) or (isinstance(source, pd.DataFrame | pd.Series) and not by_position)


def _amounts(values: Any, name: str) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a rectangular array of numbers, a DataFrame or a file.") from None
    if (array < 0).any() or np.isinf(array).any():
        raise InputError(f"{name} must be finite and not negative.")
    return array


def _from_array(counts: Any, first_year: int, first_age: int) -> AgeTable:
    array = _amounts(counts, "counts")
    if not 1 <= array.ndim <= 3 or not np.nansum(array) > 0:
        raise InputError("counts must be [age], [year, age] or [fleet, year, age], and hold some fish.")
    cube = array.reshape((1,) * (3 - array.ndim) + array.shape)
    table = AgeTable("counts", cube, first_age + np.arange(cube.shape[2]))
    if array.ndim > 1:
        years = first_year + np.arange(cube.shape[1])
        table = replace(table, years=years, year_labels=list(map(str, years)))
    if len(cube) > 1:
        table = replace(table, groups=[str(fleet + 1) for fleet in range(len(cube))], group_column="fleet")
    return table


def _is_bare(frame: Any) -> bool:
    """Whether this is a DataFrame that was made from an array, and so has no years or ages."""
    numbered = isinstance(frame, pd.DataFrame) and frame.index.equals(pd.RangeIndex(len(frame)))
    return bool(numbered and frame.columns.equals(pd.RangeIndex(frame.shape[1])))


def age_table(
    counts: Any, series: dict[str, Any], options: ReadOptions, first_year: int, first_age: int
) -> AgeTable:
    """Read the counts from a file, a DataFrame or an array.

    Any of `series` (effort and catch) that is an array joins the table, and is set to None in `series`.
    """
    bare = not _is_labelled(counts) or _is_bare(counts)
    if bare and (options.column or options.where or options.missing or options.age_length_key):
        raise InputError(
            "column, where, missing and age_length_key describe a table, but counts is an array."
        )
    counts = options.in_sheet(counts, "counts")
    # A role of effort or catch is in that quantity's own file, if it has one.
    needs = [name for name, source in series.items() if source is None]
    elsewhere = {name for name in ("effort", "catch") if name in series and name not in needs}
    for_counts = replace(
        options, column={role: name for role, name in options.column.items() if role not in elsewhere}
    )
    table = _from_array(counts, first_year, first_age) if bare else read_ages(counts, for_counts, needs)
    table = replace(table, catch_at_age=table.catch_at_age or options.catch_at_age)
    for name, values in series.items():
        if values is None or (_is_labelled(values) and not (bare and isinstance(values, pd.Series))):
            continue
        array, cohort = np.atleast_2d(_amounts(values, name)), table.years is None
        shape = (len(table.groups), table.counts.shape[2 if cohort else 1])
        if array.shape != shape or (cohort and name == "catch"):
            raise InputError(
                f"{name} has {np.shape(values)} values, but the counts have {shape[0]} fleet(s) and "
                f"{shape[1]} year(s). Give one value for each, in order of year."
            )
        changes: dict[str, Any] = {"effort_by_age" if cohort else name: array}
        table, series[name] = replace(table, **changes), None
    return table


def with_totals_as_catch(table: AgeTable) -> AgeTable:
    """Give a table of catch at age its yearly totals as its catch, if it has no other."""
    if table.catch is not None or (totals := table.own_catch) is None:
        return table
    return replace(table, catch=totals, notes=[*table.notes, OWN_CATCH])


def with_sample_size(fishery: Fishery, size: float | None, trusted: bool, estimable: bool) -> Fishery:
    """Scale each year's counts to `size` fish, or else to the sample sizes that the file gave.

    With neither, totals that do not look like numbers of aged fish are refused. There are two exceptions:
    `trusted` counts stay as they are, and a method for which the effective size is `estimable` gets
    `NOMINAL_SAMPLE` fish a year.
    """
    if size is None and fishery.sample_sizes is not None:
        totals = np.nansum(fishery.counts, axis=2)
        scale = fishery.sample_sizes / np.where(totals > 0, totals, np.nan)
        return replace(fishery, counts=fishery.counts * scale[:, :, None], sample_sizes=None)
    trusted = trusted and not fishery.catch_at_age
    if size is None and estimable and not (fishery.could_be_samples or trusted):
        note = (
            f"these totals are not numbers of aged fish, so each year counts as {NOMINAL_SAMPLE:,} fish, "
            "divided by the estimated overdispersion. --sample-size N states another number."
        )
        fishery, size = replace(fishery, notes=[*fishery.notes, note]), NOMINAL_SAMPLE
    if size is None:
        if not (fishery.could_be_samples or trusted):
            raise InputError(
                "These totals look like catch at age, rates or percentages, not numbers of aged fish, so "
                "standard errors would depend on their unit. Give the effective number aged a year with "
                "--sample-size N, or name a column of them with --column sample_size=NAME."
            )
        return fishery
    if not 2 <= size <= 1e9:
        raise InputError(f"--sample-size: must be from 2 to a billion fish, but is {size:g}.")
    if fishery.single_cohort:
        return replace(fishery, counts=fishery.counts * size * fishery.years.size / np.nansum(fishery.counts))
    totals = np.nansum(fishery.counts, axis=2)
    return replace(fishery, counts=fishery.counts * size / np.where(totals > 0, totals, np.nan)[:, :, None])

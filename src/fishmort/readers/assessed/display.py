"""What `read` shows of an assessment's files: the catch or the surveys as written, and what else is there."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError, plural, year_ranges
from fishmort.readers.assessed.at_age import spanning
from fishmort.readers.assessed.biology import QUANTITIES
from fishmort.readers.assessed.contents import StockContents
from fishmort.readers.assessed.duplicates import duplicate_warning, duplicates
from fishmort.readers.assessed.reading import MOST_SURVEYS, closed_years
from fishmort.readers.assessed.settling import settled_surveys, without_timing
from fishmort.readers.assessed.sources import is_stock, read_contents, read_surveys
from fishmort.readers.assessed.surveys import SurveyAtAge, tidy_surveys, unusable_values
from fishmort.readers.fishery import Span
from fishmort.readers.options import ReadOptions
from fishmort.readers.result import Ages
from fishmort.readers.tables.table import Source, is_path


def _summary(survey: SurveyAtAge) -> str:
    timing = "no timing" if np.isnan(survey.timing) else f"timing {survey.timing:.3g}"
    parts = [survey.extent, timing, unusable_values(survey.values)]
    if survey.commercial:
        parts.append("it looks commercial")
    return f"{survey.name}: {'; '.join(filter(None, parts))}."


def _rest_of(contents: StockContents, closed: Sequence[Span]) -> list[str]:
    """Notes on what the stock holds besides its catch and surveys."""
    notes = []
    for key, table in contents.biology.items():
        low, high = (f"{end.reduce(table.values, axis=None):.3g}" for end in (np.fmin, np.fmax))
        values = low if low == high else f"from {low} to {high}"
        notes.append(f"{QUANTITIES[key].label}: {values}.")
    if contents.mean_F_ages:
        notes.append("mean F: over ages {} to {}.".format(*contents.mean_F_ages))
    if contents.catch.plus_group and (contents.plus_age or np.inf) < contents.catch.ages[-1]:
        notes.append(f"a fit sums the catch into a plus group of {contents.plus_age}+.")
    if closed:
        notes.append(f"no fishing in {year_ranges(closed_years(contents, closed))}.")
    return notes


def stock_as_read(
    source: Source, files: Any, options: ReadOptions, closed: Sequence[Span], only_surveys: bool
) -> Ages:
    """Read a stock's catch, and its surveys or those in other `files`.

    With `only_surveys` and no other files, the source may be a file of surveys too.
    """
    counts = pd.DataFrame(columns=["year", "age", "count"])
    name = str(source) if is_path(source) else "the table"
    notes, warnings, description = list[str](), list[str](), f"{name}:"
    if files is not None or not only_surveys or is_stock(source, options.first_sheet):
        contents = read_contents(source, {"surveys": files}, options)
        surveys, notes, warnings = (
            contents.surveys,
            contents.notes + _rest_of(contents, closed),
            contents.warnings,
        )
        if files is not None or not only_surveys:
            counts, description = contents.catch.tidy(), f"{contents.catch.summary().removesuffix('.')};"
    else:
        surveys = read_surveys([options.in_sheet(source)], options, notes, warnings).at_age
        surveys = settled_surveys(surveys, options, notes)
    if only_surveys and not surveys:
        raise InputError(f"{name}: has no survey at age. Name the file that holds the surveys.")
    if fault := without_timing(surveys):
        if only_surveys:
            raise InputError(fault)
        warnings.append(fault)
    if 1 < len(surveys) <= MOST_SURVEYS:
        warnings += [duplicate_warning(*pair) for pair in duplicates(surveys, *spanning(surveys))]
    notes = list(dict.fromkeys([*notes, *map(_summary, surveys)]))
    fishery = pd.DataFrame(columns=["year", "effort", "catch"])
    description += f" {plural(len(surveys), 'survey')} at age."
    return Ages(counts, fishery, description, notes, warnings, tidy_surveys(surveys))

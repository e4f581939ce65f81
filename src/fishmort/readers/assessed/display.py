"""What `read` shows of an assessment's files: the catch or the surveys as written, and what else is there."""

import numpy as np
import pandas as pd

from fishmort.errors import InputError, plural
from fishmort.readers.assessed.folders import is_stock
from fishmort.readers.assessed.sources import QUANTITIES, read_contents
from fishmort.readers.assessed.surveys import SurveyAtAge, read_surveys, tidy_surveys, unusable_values
from fishmort.readers.options import ReadOptions
from fishmort.readers.result import Ages
from fishmort.readers.tables.table import Source, is_path


def _summary(survey: SurveyAtAge) -> str:
    parts = [survey.extent, f"timing {survey.timing:.3g}", unusable_values(survey.values)]
    if survey.commercial:
        parts.append("it looks commercial")
    return f"{survey.name}: {'; '.join(filter(None, parts))}."


def stock_as_read(source: Source, options: ReadOptions, only_surveys: bool) -> Ages:
    """Read a stock's catch and surveys. With `only_surveys`, the source may be a file of surveys too."""
    counts = pd.DataFrame(columns=["year", "age", "count"])
    name = str(source) if is_path(source) else "the table"
    notes, warnings = list[str](), list[str]()
    if is_stock(source):
        contents = read_contents(source, {}, options)
        surveys, notes, warnings = contents.surveys, contents.notes, contents.warnings
        for key, table in contents.biology.items():
            low, high = np.fmin.reduce(table.values, axis=None), np.fmax.reduce(table.values, axis=None)
            values = f"{low:.3g}" if low == high else f"from {low:.3g} to {high:.3g}"
            notes.append(f"{QUANTITIES[key].label}: {values}.")
        if contents.mean_F_ages:
            notes.append("mean F: over ages {} to {}.".format(*contents.mean_F_ages))
    else:
        surveys = read_surveys([options.in_sheet(source)], options, notes, warnings)
    if only_surveys and not surveys:
        raise InputError(f"{name}: has no survey at age. Name the file that holds the surveys.")
    description = f"{name}: {plural(len(surveys), 'survey')} at age."
    if not only_surveys:
        counts = contents.catch.tidy()
        description = (
            f"{contents.catch.summary().removesuffix('.')}; {plural(len(surveys), 'survey')} at age."
        )
    notes = list(dict.fromkeys([*notes, *map(_summary, surveys)]))
    fishery = pd.DataFrame(columns=["year", "effort", "catch"])
    return Ages(counts, fishery, description, notes, warnings, tidy_surveys(surveys))

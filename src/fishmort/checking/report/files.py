"""The files that a check of an assessed stock writes for its working group."""

import numpy as np
import pandas as pd

from fishmort.checking.result import Check
from fishmort.files import csv_text
from fishmort.mortality.methods.surveys.inputs import survey_data
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.numerics.arrays import Floats, Ints

NATURAL_MORTALITY = 5  # Lowestoft's code for it


def _lowestoft(years: Ints, ages: Ints, M: Floats) -> str:
    head = ["Natural mortality to use, from fishmort check", f"1 {NATURAL_MORTALITY}"]
    head += [f"{years[0]} {years[-1]}", f"{ages[0]} {ages[-1]}", "1"]
    return "\n".join([*head, *(" ".join(map(repr, row)) for row in M.tolist())]) + "\n"


def files(result: Check) -> dict[str, str]:
    """The text of each file by name: the tables of the fit, and any M to use, by year and age."""
    if not isinstance(fit := result.fit, SurveyFit):
        return {}
    written = {f"{name}.csv": csv_text(table) for name, table in fit.tables.items()}
    if result.use:
        years, ages, M = fit.data.years, fit.data.ages, result.use.estimate * survey_data(fit.data).pattern
        tidy = pd.DataFrame(
            {"year": years.repeat(ages.size), "age": np.tile(ages, years.size), "M": M.ravel()}
        )
        written |= {"M_to_use.csv": csv_text(tidy), "M_to_use.dat": _lowestoft(years, ages, M)}
    return written

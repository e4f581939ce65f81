"""The parts from which every method builds its result tables."""

from typing import Any

import numpy as np
import pandas as pd

from fishmort.mortality.samples import cohort_numbers
from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.status import USABLE, Z_95
from fishmort.readers.fishery import Fishery

BRIEF = 3  # a cohort seen in fewer years than this is marked


def from_log(value: Floats, log_se: Floats) -> dict[str, Floats]:
    """Columns for an estimate, its standard error, and a 95% interval that is symmetric on the log scale."""
    reach = np.exp(np.minimum(Z_95 * log_se, 300))
    return {"estimate": value, "se": value * log_se, "lower": value / reach, "upper": value * reach}


def in_brief(parameters: pd.DataFrame, names: list[str], status: str) -> dict[str, Any]:
    """A fit as one row: the parameters with these `names`, their standard errors if usable, and status."""
    row: dict[str, Any] = {}
    for name in names:
        se = parameters.at[name, "se"] if status in USABLE else np.nan
        row |= {name: parameters.at[name, "estimate"], f"{name}_se": se}
    return row | {"status": status}


def cells(fishery: Fishery, columns: dict[str, Any]) -> pd.DataFrame:
    """A tidy table, with a row for each fleet, year and age, from arrays of that shape."""
    fleet, year, age = np.indices(fishery.counts.shape).reshape(3, -1)
    place = {"fleet": np.array(fishery.fleets)[fleet], "year": fishery.years[year], "age": fishery.ages[age]}
    return pd.DataFrame(place | {name: values.ravel() for name, values in columns.items()})


def by_cohort(fishery: Fishery, columns: dict[str, Floats], seen: Flags, selectivity: Floats) -> pd.DataFrame:
    """The table of recruitment, from `columns` that have a value for each year's recruits.

    `seen[gear, year, age]` marks the sampled cells. A cohort is `brief` if it was seen in too few years, or
    never at an age that the gear selects well.
    """
    cohort, born = cohort_numbers(seen.shape)[0].ravel(), slice(fishery.ages.size - 1, None)
    well_selected = seen & (selectivity >= 0.5 * selectivity.max(axis=2, keepdims=True))
    years_seen, years_selected = (
        np.bincount(cohort, each.any(axis=0).ravel())[born] for each in (seen, well_selected)
    )
    brief = (years_seen < min(BRIEF, fishery.ages.size)) | (years_selected == 0)
    place = {"cohort": fishery.years, "year": fishery.year_labels}
    return pd.DataFrame(place | columns | {"years_seen": years_seen.astype(int), "brief": brief})

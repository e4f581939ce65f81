"""Reads files of mean weight at age, for each year or for all years alike."""

import re

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.columns.age_column import age_column
from fishmort.readers.columns.headers import age_headers, with_plain_years, year_headers
from fishmort.readers.formats import lowestoft
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

WEIGHT_NAMES = ("weight", "weights", "mean weight", "weight at age", "wt", "w", "mass", "kg", "g")


def _kilograms(table: Table, headers: list[str]) -> float:
    """Kilograms in the file's unit, which is kg unless a header or a title says otherwise."""
    text = cells.words(" ".join(headers + table.titles))
    if re.search(r"\b(lbs?|pounds|oz)\b", text):
        raise table.error("the weights are in pounds or ounces. Give them in kg.")
    if re.search(r"\b(kgs?|kilogram(me)?s?)\b", text):
        return 1.0
    grams = bool(re.search(r"\b(g|gram(me)?s?)\b", text))
    table.notes.append(
        f"{table.source}: read the weights as {'grams' if grams else 'kg; it states no unit'}."
    )
    return 0.001 if grams else 1.0


def _value_columns(table: Table, age: int | None) -> list[int]:
    if across := age_headers(table) if age is None else year_headers(table):
        return across
    if age is None:
        raise table.error(f"no ages found. {table.listing()} Give it the columns age and weight.")
    column = table.find(*WEIGHT_NAMES)
    others = [
        k for k, name in enumerate(table.names) if name and k not in (age, table.find(*vocabulary.YEAR_NAMES))
    ]
    return others if column is None and len(others) == 1 else [table.require(*WEIGHT_NAMES)]


def read_weights(table: Table, ages: AgeTable) -> Floats:
    """`weights[year, age]` in kg for the years and ages of an age table. NaN where the file has none."""
    if table.kind not in ("", lowestoft.WEIGHTS, lowestoft.CATCH):
        raise table.error(
            f"is a file of {table.kind}, by its codes, and not of weights. Give --weights another."
        )
    if table.kind == lowestoft.CATCH:
        table.warn(
            "its codes say that it holds numbers, not weights. Check that --weights names the right file."
        )
    table, words = with_plain_years(table, "weight")
    age = age_column(table)
    age = 0 if age is None and not table.names[0] and not age_headers(table) else age
    across = _value_columns(table, age)
    others = [k for k in range(len(table.names)) if k != age and k not in across]
    year = contents.year_column(table, others)
    if year is None and age is None and len(table) > 1 and 0 in others:
        year = 0
    table = contents.without_totals(table, age, year)

    age_at = labels.ages_across(table, across)[0] if age is None else labels.ages_down(table, age)[0][:, None]
    year_at = np.array(-1)  # any year
    if age is not None and year_headers(table):
        year_at = labels.years_across(table, across)[0]
    elif year is not None:
        year_at = labels.years_down(table, year)[0][:, None]
    as_written = np.column_stack([contents.amounts(table, k) for k in across])
    values = as_written * _kilograms(table, [*table.names, words])

    known: dict[tuple[int, int], float] = {}
    for k, (when, how_old, weight) in enumerate(np.broadcast(year_at, age_at, values)):
        if (when, how_old) in known:
            message = f"gives a second weight for age {how_old}. Give one for each age, or each year and age."
            raise table.error(message, k // len(across))
        known[when, how_old] = weight
    years = [-1] if ages.years is None else ages.years.tolist()
    return np.array(
        [[known.get((y, a), known.get((-1, a), np.nan)) for a in ages.ages.tolist()] for y in years]
    )

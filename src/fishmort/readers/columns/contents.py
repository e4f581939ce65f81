"""Tells what a column holds from its cells and header, and finds the years, groups, effort and catch."""

import re

import numpy as np

from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.columns import labels
from fishmort.readers.columns.vocabulary import (
    FLEET_NAMES,
    LATIN,
    NAMES_QUANTITY,
    SPECIES,
    YEAR_NAMES,
    is_catch,
    is_cohort,
    is_count,
    is_effort,
    is_key,
    is_total,
    parts,
)
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table, bare_name

MISSING_CODES = (-9, -99, -999, -9999)


def quantity_column(table: Table, quantity: str, among: list[int]) -> int | None:
    """The one column that holds the `quantity`, effort or catch. A total is preferred to its parts."""
    found = [k for k in among if NAMES_QUANTITY[quantity](table.names[k])]
    found = [k for k in found if bare_name(table.names[k]) == quantity] or found
    return table.role(quantity, [k for k in found if is_total(table.names[k])] or found)


def _first_cells(table: Table, column: int, rows: int | None = 2000) -> list[str]:
    """Some of a column's different values. Where the first `rows` have none, the rest are searched."""
    texts = map(cells.clean, table.columns[column][:rows].unique()[:200].to_pylist())
    found = [text for text in texts if not (cells.is_blank(text) or is_total(text))]
    return found if found or rows is None else _first_cells(table, column, None)


def holds_numbers(table: Table, column: int) -> bool:
    """Whether at least half of a column's different values are numbers, which allows for typing mistakes."""
    texts = _first_cells(table, column)
    return 2 * sum(map(cells.is_number, texts)) >= max(len(texts), 1)


def lacking(table: Table, column: int) -> Flags:
    """The cells that are empty, or say `NA`."""
    return table.passing(column, cells.is_blank)


def combinations(table: Table, *columns: int) -> Ints:
    """Number the rows from 0, so that two share a number if they agree in all these columns."""
    numbers = np.zeros(len(table), np.int64)
    for texts, codes in map(table.distinct, columns):
        numbers = np.unique(numbers * len(texts) + codes, return_inverse=True)[1]
    return numbers


def holds_species(table: Table, column: int) -> bool:
    name = table.names[column]
    return (
        bool(SPECIES.fullmatch(parts(name)))
        and "#" not in name
        and len(_first_cells(table, column, None)) > 1
    )


def holds_latin_names(table: Table, column: int) -> bool:
    first, diet = _first_cells(table, column), re.search("prey|bait|diet", table.names[column].lower())
    return not diet and all(map(LATIN.fullmatch, first)) and len(_first_cells(table, column, None)) > 1


def holds_years(table: Table, column: int) -> bool:
    texts = _first_cells(table, column)
    return sum(map(labels.is_calendar_year, texts)) > 0.7 * len(texts)


def year_column(table: Table, among: list[int]) -> int | None:
    """The column named as years, or else the first that holds them and is not named as something else."""
    if "year" in table.roles:
        return table.roles["year"]
    if (column := table.role("year", table.matching(*YEAR_NAMES))) is not None and column in among:
        return column if any(table.distinct(column)[0]) else None
    for k in among:
        name = table.names[k]
        other = any(test(name) for test in (is_effort, is_catch, is_count, is_cohort, is_key))
        if (
            not other or ({"year", "yr", "time"} & set(parts(name).split()) and not is_cohort(name))
        ) and holds_years(table, k):
            return k
    return None


def grouping_column(table: Table) -> int | None:
    """The column that `--by` names, or else the fleet's."""
    if "group" in table.roles:
        return table.roles["group"]
    return table.one(table.matching(*FLEET_NAMES), "the fleet", "Choose with --by.")


def without_totals(table: Table, *columns: int | None) -> Table:
    """Leave out the rows of totals and subtotals that are marked in these columns."""
    for column in columns:
        if column is None:
            continue
        texts, codes = table.distinct(column)
        totals = np.array([is_total(text) for text in texts[: labels.MAX_GROUPS + 1]])
        if totals.any() and not totals.all() and totals.size == len(texts):
            rows = totals[codes]
            lines = ", ".join(map(str, table.lines[rows][:5])) + (", ..." if rows.sum() > 5 else "")
            table.notes.append(f"{table.source}: left out the totals on {table.line_word} {lines}.")
            table = table.where(~rows)
    return table


def amounts(table: Table, column: int, empty: float = np.nan) -> Floats:
    """Read a column of counts, effort, catch or weight, none of which may be negative. `NA` becomes NaN."""
    values = table.numbers(column, empty, np.nan)
    if (coded := np.isin(values, MISSING_CODES)).any():
        table.notes.append(f"{table.source}: read {values[coded][0]:g} as not observed.")
        values[coded] = np.nan
    table.refuse(
        values < 0, column, "is negative. Correct it, or if it was not observed, give it to --missing."
    )
    table.refuse(values > 1e18, column, "is too large to be real. Correct it, or use a larger unit.")
    return values


def optional_numbers(table: Table, column: int, empty: float = np.nan) -> Floats:
    """Read a column of any numbers, with NaN for `NA` and for codes such as -9."""
    values = table.numbers(column, empty, np.nan)
    return np.where(np.isin(values, MISSING_CODES), np.nan, values)

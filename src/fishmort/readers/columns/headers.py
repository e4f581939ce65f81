"""Finds the columns whose headers are ages or years."""

import re
from collections import defaultdict
from dataclasses import replace

from fishmort.readers.columns import labels, vocabulary
from fishmort.readers.tables.table import Table

YEAR_AMONG_WORDS = re.compile(r"(\D*)((?:18|19|20|21)\d\d(?:[-/_.]\d{2,4})?)(\D*)")


def age_headers(table: Table) -> list[int]:
    """The columns headed by an age. Mistyped ages and dates are included, so that they are refused later."""
    names = table.names
    found = [k for k, name in enumerate(names) if labels.age_of(name) and not labels.is_calendar_year(name)]
    dates = [k for k, name in enumerate(names) if labels.looks_like_date(name)]
    if len(found) + len(dates) < 2:
        return []
    slips = [
        k
        for k, name in enumerate(names)
        if any(map(str.isdigit, name)) and not name.lower().removeprefix("age")[:1].isalpha()
    ]
    return sorted({*found, *dates, *slips})


def year_headers(table: Table) -> list[int]:
    """The columns headed by a year. Others that start with a digit are included, to be refused later."""
    found = [k for k, name in enumerate(table.names) if labels.is_year_header(name)]
    slips = [k for k, name in enumerate(table.names) if name[:1].isdigit()]
    return sorted({*found, *slips}) if len(found) > len(slips) / 2 else []


def with_plain_years(table: Table, quantity: str = "count") -> tuple[Table, str]:
    """The table with headers such as `c1974` and `catch2001` made plain years, and the words they shared.

    A table that has a column of years, or of the `quantity`, is not one with years across.
    """
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for k, name in enumerate(table.names):
        if (match := YEAR_AMONG_WORDS.fullmatch(name)) and labels.is_calendar_year(match[2]):
            families[f"{match[1]} {match[3]}".strip(" _.").lower()][k] = match[2]
    given = {"year", quantity} & set(table.roles)
    long = table.matching(*vocabulary.YEAR_NAMES, *vocabulary.COUNT_NAMES, quantity) or given
    found = {words: years for words, years in families.items() if len(years) > 1}
    if long or not found or year_headers(table):
        return table, ""
    found = {words: years for words, years in found.items() if quantity in words} or found
    if len(found) > 1:
        twins = " and ".join(repr(table.names[min(years)]) for years in list(found.values())[:2])
        raise table.error(f"has two sets of columns by year, from {twins}. Keep one set in the file.")
    ((words, years),) = found.items()
    table.notes.append(f"{table.source}: read the columns from {table.names[min(years)]!r} on as years.")
    return replace(table, names=[years.get(k, name) for k, name in enumerate(table.names)]), words

"""Finds the column of ages, and turns what it holds into whole years."""

import math
import re

import numpy as np

from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.columns.headers import age_headers, year_headers
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

UNITS_PER_YEAR = {"months": 12, "weeks": 365.25 / 7, "days": 365.25, "quarters": 4}
UNITS = {
    "months": r"months?|mo[ns]?|mths?|mnths?|meses|mois|monate|maanden",
    "weeks": r"weeks?|wks?",
    "days": r"days?|d|daily|dp[hf]|dias|jours|tage",
    "quarters": r"quarters?|qtrs?",
}
ABOUT_AGES = (
    r"source|method|met|quality|qual|code|flag|conf\w*|struct\w*|id|units?|prep|date|error|sd|cv|plus|at|lab|"
    r"min|max|pop|measure\w*"
)
NO_AGE = (-1, *contents.MISSING_CODES)


def could_be_age(table: Table, column: int) -> bool:
    name = vocabulary.parts(table.names[column])
    named = re.search(r"\b(ages?|rings?|annuli)\b", name) and not re.search(rf"\b({ABOUT_AGES})\b", name)
    return (
        bool(named)
        and not (vocabulary.is_count(name) or vocabulary.is_rate(name))
        and contents.holds_numbers(table, column)
    )


def age_column(table: Table) -> int | None:
    """The column of ages, or None if the ages run across.

    In the corner of a table with years across, its name may be odd or absent.
    """
    column = table.role("age", table.matching(*vocabulary.AGE_NAMES))
    if "age" in table.roles:
        return column
    if column is not None:
        return None if age_headers(table) and contents.holds_years(table, column) else column
    if years := year_headers(table):
        before = [k for k in range(years[0]) if contents.holds_numbers(table, k)] or list(range(years[0]))
        return before[-1] if before else None
    if age_headers(table) and not readings_of_one_fish(table):
        return None
    named = [
        k
        for k, name in enumerate(table.names)
        if "age" in vocabulary.parts(name).split() and not labels.age_of(name)
    ]
    return table.role("age", [k for k in range(len(table.names)) if could_be_age(table, k)] or named)


def readings_of_one_fish(table: Table) -> bool:
    """Whether `Age1` and `Age2` are two readers' ages, and not the numbers at ages 1 and 2."""
    across = age_headers(table)
    if len(table) < 10 or len(across) > 3 or not all(could_be_age(table, k) for k in across):
        return False
    first, second = (table.text(k)[:1000] for k in across[:2])
    return bool(np.mean((first == second) & (first != "0")) > 0.3)


def units_per_year(table: Table, column: int) -> float:
    """How many of the age column's units make a year, such as 12 for months.

    A unit other than years is refused unless the user named the column with `--column age`.
    """
    header = re.sub(r"\bper .*", "", vocabulary.parts(table.names[column]))
    unit_columns = [
        k for k, name in enumerate(table.names) if re.fullmatch(r"(age )?units?", vocabulary.parts(name))
    ]
    header += "".join(
        f" {unit}" for unit in re.findall(r"\bages? (?:in )?(\w+)", cells.words(" ".join(table.titles)))
    )
    unit_cells = {text.lower() for k in unit_columns for text in table.distinct(k)[0][:100]}
    for unit, words in UNITS.items():
        if any(re.fullmatch(words, text) for text in unit_cells if len(text) > 2):
            if len(unit_cells) > 1:
                raise table.error(
                    f"some ages are in {unit}. Keep one unit, with --where.", column=unit_columns[0]
                )
        elif not re.search(rf"\b({words})\b", header):
            continue
        if table.roles.get("age") != column:
            raise table.error(
                f"these ages are in {unit}, and rates here are by the year. To count them in completed "
                f'years, give --column "age={table.names[column]}".',
                column=column,
            )
        table.notes.append(f"{table.source}: turned the ages from {unit} into years.")
        return UNITS_PER_YEAR[unit]
    return 1


def in_whole_years(table: Table, column: int) -> Table:
    """The table with its ages in completed years.

    A lone fraction among whole ages is left as it is, to be reported as a slip.
    """
    texts, unit = table.distinct(column)[0], units_per_year(table, column)
    values = [cells.number(text, ",") if "," in text else cells.number(text) for text in texts]
    if coded := [text for text, value in zip(texts, values, strict=True) if value in NO_AGE]:
        table.notes.append(f"{table.source}: read {coded[0]} as no age.")
    fractions = sum(value % 1 > 0 for value in values)
    floored = unit != 1 or fractions > (0 if "age" in table.roles else 1)
    if floored and unit == 1:
        table.notes.append(f"{table.source}: rounded decimal ages down, to completed years.")
    if coded or floored:
        whole = [
            "NA" if value in NO_AGE else str(math.floor(value / unit)) if floored and value >= 0 else text
            for text, value in zip(texts, values, strict=True)
        ]
        table = table.recoded(column, whole)
    return table

"""What a column holds, as its header or its cells show."""

import re

import numpy as np

from fishmort.errors import suggest
from fishmort.numerics.arrays import Floats
from fishmort.readers import labels
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table, bare_name

AGE_NAMES = (
    *("age", "ages", "age group", "age class", "final age", "fish age", "otolith age", "oto age"),
    *("age at capture", "annuli", "rings", "edad", "alter", "alder", "idade", "leeftijd"),
)
YEAR_NAMES = (
    *("year", "years", "yr", "fishing year", "sample year", "sampling year", "survey year", "catch year"),
    *("capture year", "fy", "annee", "ano", "anno", "jahr", "jaar", "ar"),
)
FLEET_NAMES = ("fleet", "fleet name", "fleet id", "fishery", "group")
COUNT_NAMES = (
    *("count", "counts", "frequency", "freq", "number", "numbers", "n", "num", "no", "nr", "#", "n fish"),
    *("num fish", "no fish", "no of fish", "number of fish", "fish count", "number aged", "n aged"),
    *("number at age", "numbers at age", "number caught", "caught", "abundance", "individuals", "anzahl"),
    *("nombre", "numero", "antall", "catch at age", "catch n", "catch numbers", "catch", "ct", "cpue"),
)
CATCH_UNITS = {
    "thousands": r"thousands?|000s?|1000s?",
    "kg": r"kgs?|kilos?|kilogram(me)?s?",
    "t": r"t|mt|tonnes?|metric tons?",
    "numbers": r"n|nos?|num|numbers?|fish|individuals",
}
EFFORT = re.compile(
    r"(?!.*\b(per|cpue|catch)\b).*\b(effort|esfuerzo|aufwand|(days|hours) fished|(fishing|boat) days)\b.*"
)
CATCH = re.compile(r"(?!.*\b(per|rate|effort|year|date|id)\b).*\b(catch|catches|landings?|yield|harvest)\b.*")
# Measurements of a fish and keys of a record, which are never counts.
NOT_COUNTS = re.compile(
    r"l|w|g|lat|lon|long|.*\b(len|length|lengths|lenght|lngt|size|[tfs]l|mm|cm|weight|wt|wgt|mass|kg|girth"
    r"|radius|gonad|id|tag|specimen|index|row|sex|maturity|month|day|date|depth|latitude|longitude|cohort"
    r"|year ?class|sd|cv)\d*\b.*|.* g|se"
)
RATE = re.compile(r".*\b(cpue|per|rate|density|proportion|prop|percent|pct)\b.*")


def is_total(text: str) -> bool:
    return cells.is_total(text) or text.lower() in ("all", "all years", "all ages", "mean", "average")


def is_effort(name: str) -> bool:
    return bool(EFFORT.fullmatch(cells.words(name)))


def is_catch(name: str) -> bool:
    return bool(CATCH.fullmatch(cells.words(name))) and not re.search(r"[a-z] ?/ ?[a-z]", name.lower())


def is_measurement(name: str) -> bool:
    return bool(NOT_COUNTS.fullmatch(cells.words(name)))


def is_rate(name: str) -> bool:
    return "%" in name or bool(RATE.fullmatch(cells.words(name)))


def catch_unit(name: str) -> str | None:
    """The unit that a header states. None for no unit, or for another one such as `1000 t` or `lb`."""
    text = cells.words(name)
    found = [unit for unit, pattern in CATCH_UNITS.items() if re.search(rf"\b({pattern})\b", text)]
    if re.search(
        r"\b(millions?|hundreds?|lbs?|pounds|tons?|kt|g|(?!1000\b|000\b)\d+)\b",
        text.replace("metric ton", ""),
    ):
        return None
    if "thousands" in found:
        return "thousands" if not {"kg", "t"} & set(found) else None
    return found[0] if found else None


def named(table: Table, quantity: str, among: list[int]) -> int | None:
    """The one column of effort, or of catch."""
    test = is_effort if quantity == "effort" else is_catch
    found = [k for k in among if test(table.names[k])]
    found = [k for k in found if bare_name(table.names[k]) == quantity] or found
    if len(found) > 1:
        twins = " and ".join(repr(table.names[k]) for k in found[:2])
        raise table.error(f"the columns {twins} could both be {quantity}. Rename or delete one.")
    return found[0] if found else None


def _first_cells(table: Table, column: int) -> list[str]:
    texts = map(cells.clean, table.columns[column][:2000].unique().to_pylist()[:200])
    return [text for text in texts if text and not cells.is_missing(text) and not is_total(text)]


def holds_numbers(table: Table, column: int) -> bool:
    """Mostly, so that a slip in a column of numbers is reported and does not change what the column is."""
    texts = _first_cells(table, column)
    return 2 * sum(map(cells.is_number, texts)) >= max(len(texts), 1)


def holds_years(table: Table, column: int) -> bool:
    texts = _first_cells(table, column)
    return sum(map(labels.is_calendar_year, texts)) > 0.7 * len(texts)


def year_column(table: Table, among: list[int]) -> int | None:
    """The column named as years, or else the first that holds them and is not named as something else."""
    if (column := table.find(*YEAR_NAMES)) is not None and column in among:
        return column if any(table.distinct(column)[0]) else None
    for k in among:
        name = table.names[k]
        if not (is_effort(name) or is_catch(name) or bare_name(name) in COUNT_NAMES) and holds_years(
            table, k
        ):
            return k
    return None


def grouping_column(table: Table, by: str | None) -> int | None:
    """The column that `--by` names, or else the fleet's. `--by none` names no column."""
    if by is None:
        return table.find(*FLEET_NAMES)
    column = table.find(by)
    if column is None and by.lower() != "none":
        raise table.error(f"--by: no column is named {by!r}. {suggest(by, filter(None, table.names[:30]))}")
    return column


def without_totals(table: Table, *columns: int | None) -> Table:
    """Leave out the rows of totals and subtotals that are marked in these columns."""
    for column in columns:
        if column is None:
            continue
        texts, codes = table.distinct(column)
        totals = np.array([is_total(text) for text in texts[: labels.MAX_GROUPS + 1]])
        if totals.any() and not totals.all() and totals.size == len(texts):
            rows = totals[codes]
            lines = ", ".join(map(str, table.lines[rows][:5])) + ", ..." * int(rows.sum() > 5)
            table.notes.append(f"{table.source}: left out the totals on {table.line_word} {lines}.")
            table = table.where(~rows)
    return table


def amounts(table: Table, column: int, empty: float = np.nan) -> Floats:
    """A column of counts, effort, catch or weight. NaN where it says `NA`."""
    values = table.numbers(column, empty, np.nan)
    table.refuse(values < 0, column, "is negative. Correct it, or write NA if it was not observed.")
    table.refuse(values > 1e18, column, "is too large to be real. Correct it, or use a larger unit.")
    return values

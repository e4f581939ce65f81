"""Reads surveys at age from a Lowestoft tuning file or a table."""

import re
from dataclasses import replace

import numpy as np

from fishmort.errors import some
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.assessed.at_age import is_long, values_at_age
from fishmort.readers.assessed.surveys import SurveyAtAge, survey_of
from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.formats import lowestoft
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

SURVEY_NAMES = ("survey", "surveys", "survey name", "series", *vocabulary.FLEET_NAMES, "name")
# The names of a column of values. Those of an earlier group are preferred.
INDEX_NAMES = ("index", "indices"), ("value", "obs", "data", "cpue", "abundance"), vocabulary.COUNT_NAMES
TIMING_NAMES = (
    *("timing", "time of year", "survey timing", "survey time", "fraction of year"),
    *("samp time", "sample time", "sample times", "sampling time"),
)
SEASON_NAMES = ("startf",), ("endf",)
WITHOUT_AGES = ("all", "total", "biomass", "ssb", "-1", "na", "")
LOGARITHM = re.compile(r"\b(log|ln)(obs|index|cpue|\d*\b)")
FEWEST_LABELLED = 10  # rows for each value of a column that only numbers the surveys


def _only_numbers_rows(table: Table, column: int) -> bool:
    """Whether a column numbers the rows, as pandas' `index` does, or a few groups of them."""
    if not all(map(str.isdigit, texts := table.distinct(column)[0])):
        return False
    few = len(texts) * FEWEST_LABELLED <= len(table) and max(map(int, texts)) <= len(texts)
    return few or (len(table) > 2 and np.mean(np.diff(table.numbers(column)) == 1) > 0.6)


def _index_column(table: Table, taken: list[int | None]) -> int | None:
    """The one column that holds the index. Several that could are refused."""
    keys = [*taken, *table.matching(*vocabulary.YEAR_NAMES), *table.matching(*vocabulary.AGE_NAMES)]
    numeric = [
        k for k, name in enumerate(table.names) if name and k not in keys and contents.holds_numbers(table, k)
    ]
    free = [k for k in numeric if not _only_numbers_rows(table, k)] or (numeric if len(numeric) == 1 else [])
    named = ([k for k in free if any(k in table.matching(name) for name in names)] for names in INDEX_NAMES)
    column = table.role(
        "index", next(filter(None, named), [k for k in free if not contents.holds_years(table, k)])
    )
    if column is None:
        raise table.error(f"no column is named index. {table.listing()} Give --column index=NAME.")
    if LOGARITHM.search(vocabulary.parts(name := table.names[column])):
        raise table.error("holds logarithms, to judge by its name. Give the index itself.", column=column)
    if name.lower() != "index" or len(numeric) > 1:
        table.notes.append(
            f"{table.source}: took the index from {name!r}. --column index=NAME chooses another."
        )
    return column


def _timing(rows: Table, column: int, name: str) -> float:
    times = rows.numbers(column, np.nan, np.nan)
    message = "is not within the year. Give the timing from 0 to 1, such as 0.75 for 1 October."
    rows.refuse((times < 0) | (times > 1), column, message)
    if not (times := times[~np.isnan(times)]).size:
        return np.nan
    if not np.ptp(times):
        return float(times[0])
    said = f"the timing of {name!r} runs from {times.min():g} to {times.max():g}, and its mean was used."
    if np.ptp(times) > 0.25:
        rows.warn(f"{said} If these are different surveys, give each its own name.")
    else:
        rows.notes.append(f"{rows.source}: {said}")
    return float(times.mean())


def _effort(rows: Table, effort: int) -> Floats:
    """`effort[year, age]` from a tidy table, or `effort[year, 1]` from one with its ages across."""
    keys = rows.matching(*vocabulary.YEAR_NAMES) + rows.matching(*vocabulary.AGE_NAMES)
    kept = [*keys, effort]
    alone = replace(
        rows, names=[rows.names[k] for k in kept], columns=[rows.columns[k] for k in kept], _distinct={}
    )
    if not rows.kind:
        rows.notes.append(f"{rows.source}: divided the values by {rows.names[effort]!r}.")
    return values_at_age(alone, ["effort"]).values


def _copied_years(survey: SurveyAtAge) -> list[int]:
    values = np.nan_to_num(survey.values)
    same = (values[1:] == values[:-1]).all(axis=1) & ((values[1:] > 0).sum(axis=1) > 1)
    return list(survey.years[1:][same].tolist())


def _names(table: Table, group: int | None, unnamed: str) -> tuple[list[str], Ints]:
    if group is None:
        return [unnamed], np.zeros(len(table), np.int64)
    table.refuse(table.empty(group), group, "names no survey. Fill it in on every row.")
    return table.distinct(group) if table.seasons else labels.groups_down(table, group)


def _has_ages(rows: Table) -> bool:
    if (age := rows.find(*vocabulary.AGE_NAMES)) is None:
        return not is_long(rows)
    return not all(text.lower() in WITHOUT_AGES for text in rows.distinct(age)[0])


def surveys_in(table: Table, unnamed: str) -> list[SurveyAtAge]:
    """Every series with ages in a table. If no column names them, it holds one, which is called `unnamed`."""
    if table.kind not in ("", lowestoft.TUNING):
        raise table.error(f"is a file of {table.kind}, and not of surveys. Give --surveys a tuning file.")
    group, effort = table.find(*SURVEY_NAMES), table.find("effort")
    if group is None and (found := table.matching("index")) and not contents.holds_numbers(table, found[0]):
        group = found[0]
    times = [k for names in (TIMING_NAMES, *SEASON_NAMES) if (k := table.find(*names)) is not None]
    declared = [int(title) - 100 for title in table.titles if re.fullmatch("1[0-9][0-9]", title)]
    if table.seasons and declared and declared[-1] > len(table.seasons):
        table.warn(f"declares {declared[-1]} series, but holds {len(table.seasons)}. It may be cut short.")
    if not times:  # as in TAF, which keeps the survey NAME in survey_NAME.csv
        unnamed = re.sub(r"(?i)^surveys?[ _.-]+(?=.)", "", unnamed)
    (names, codes), used = _names(table, group, unnamed), [group, effort, *times]
    index = _index_column(table, used) if is_long(table) and _has_ages(table) else None
    header = "" if index is None else table.names[index]
    # Beside an index, which is already a rate, effort is only a remark.
    is_rate = cells.words(header) == "index" or vocabulary.is_rate(header)
    surveys = []
    for code in dict.fromkeys(codes.tolist()):
        name, rows = names[code], table.where(codes == code)
        if not _has_ages(rows):
            table.notes.append(f"{table.source}: left out {name!r}, an index that has no ages.")
            continue
        read = values_at_age(rows, [header], used)
        if effort is not None and not is_rate:
            divisor = _effort(rows, effort)
            read = replace(read, values=read.values / np.where(divisor > 0, divisor, np.nan))
        stated = [_timing(rows, k, name) for k in (times[:1] if len(times) == 3 else times)]
        season = (stated[0], stated[-1]) if stated else table.seasons.get(name, (np.nan, np.nan))
        surveys.append(survey_of(name, read, season))
        if copies := _copied_years(surveys[-1]):
            table.notes.append(f"{name}: kept {some(copies)}, though it repeats the year before.")
    return surveys

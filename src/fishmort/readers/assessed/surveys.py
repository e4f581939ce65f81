"""Surveys at age, from a Lowestoft tuning file or a table, and how each is matched to the catch's ages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishmort.errors import InputError, plural, some
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.ages.tally import first_to_last
from fishmort.readers.assessed.at_age import ValuesAtAge, values_at_age
from fishmort.readers.columns import labels, vocabulary
from fishmort.readers.formats import lowestoft
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.options import ReadOptions, with_options
from fishmort.readers.tables import cells
from fishmort.readers.tables.sheets import own_name
from fishmort.readers.tables.table import Source, Table, is_path

SURVEY_NAMES = ("survey", "surveys", "survey name", "series", *vocabulary.FLEET_NAMES, "name")
INDEX_NAMES = ("index", "indices", "value", "obs", "data", *vocabulary.COUNT_NAMES)
TIMING_NAMES = ("timing", "time of year", "survey timing", "survey time", "fraction of year")
COMMERCIAL = re.compile(
    r"[lc]pue|commerc|recreat|logbook|landings|fishery|\bcomm?\b|(trawl|sein|lin|nett)ers?\b|pair ?trawl"
)
SCIENTIFIC = re.compile(r"surv|ibts|acoustic|independent")
MOST_UNSEEN = 0.1  # the usual share of a plus group that its missing ages may hold, if it is to be summed


@dataclass(frozen=True)
class SurveyAtAge:
    """One series: `values[year, age]`, NaN where not observed. Zeros are kept, so that ages can be summed.

    `timing` is the middle of its season, as a part of the year. It is `commercial` if its name or a season
    of the whole year suggests a fishing fleet. `plus_group` says that its oldest age was marked with a +.
    """

    name: str
    source: str
    years: Ints
    ages: Ints
    values: Floats
    timing: float
    commercial: bool = False
    plus_group: bool = False

    def on(self, years: Ints, ages: Ints) -> "SurveyAtAge":
        """The same series on another grid, without whatever lies outside it."""
        values = ValuesAtAge(self.source, self.values, self.years, self.ages).on(years, ages)
        return replace(self, years=years, ages=ages, values=values)

    @property
    def extent(self) -> str:
        """The years and ages in which it found fish, in words."""
        rows, columns = np.nonzero(self.values > 0)
        if not rows.size:
            return "no fish"
        years, ages = self.years[rows], self.ages[columns]
        return f"{years.min()} to {years.max()}, ages {ages.min()} to {ages.max()}"


def survey_of(name: str, read: ValuesAtAge, season: tuple[float, float]) -> SurveyAtAge:
    """A survey from its values, and from the start and end of its season, which are checked."""
    if read.years is None or read.ages is None:
        raise InputError(
            f"{read.source}: has no {'years' if read.years is None else 'ages'}. A table of surveys has the "
            "columns survey, year, age, index and timing, or its ages across."
        )
    start, end = season
    if not 0 <= start <= end <= 1:
        stated = f"{start:g}" if end == start else f"{start:g} to {end:g}"
        raise InputError(
            f"{read.source}: the timing of {name!r}, {stated}, is not "
            "within the year. Give it as a part of the year, from 0 to 1, such as 0.75 for 1 October."
        )
    words = cells.words(name)
    commercial = bool(end - start > 0.9 or (COMMERCIAL.search(words) and not SCIENTIFIC.search(words)))
    timing = float(start + end) / 2
    return SurveyAtAge(
        name, read.source, read.years, read.ages, read.values, timing, commercial, read.plus_group
    )


def _timing(rows: Table, column: int, name: str) -> float:
    times = rows.numbers(column, np.nan, np.nan)
    message = "is not within the year. Give the timing from 0 to 1, such as 0.75 for 1 October."
    rows.refuse((times < 0) | (times > 1), column, message)
    if not (times := times[~np.isnan(times)]).size:
        raise rows.error(f"{name!r} has no timing. Give it as a part of the year, from 0 to 1.", 0, column)
    if not np.ptp(times):
        return float(times[0])
    said = f"the timing of {name!r} runs from {times.min():g} to {times.max():g}, and its mean was used."
    if np.ptp(times) > 0.25:
        rows.warn(f"{said} If these are different surveys, give each its own name.")
    else:
        rows.notes.append(f"{rows.source}: {said}")
    return float(times.mean())


def _surveys_in(table: Table, unnamed: str) -> list[SurveyAtAge]:
    if table.kind not in ("", lowestoft.TUNING):
        raise table.error(f"is a file of {table.kind}, and not of surveys. Give --surveys a tuning file.")
    group, timing, effort = table.find(*SURVEY_NAMES), table.find(*TIMING_NAMES), table.find("effort")
    if timing is None and not table.seasons:
        raise table.error(
            f"has no timing for its surveys. {table.listing()} Add a column timing, with the part of the "
            "year that has passed, such as 0.75 for 1 October."
        )
    declared = [int(title) - 100 for title in table.titles if re.fullmatch("1[0-9][0-9]", title)]
    if table.seasons and declared and declared[-1] > len(table.seasons):
        table.warn(f"declares {declared[-1]} series, but holds {len(table.seasons)}. It may be cut short.")
    names, codes = [unnamed], np.zeros(len(table), np.int64)
    if group is not None:
        table.refuse(table.empty(group), group, "names no survey. Fill it in on every row.")
        names, codes = table.distinct(group) if table.seasons else labels.groups_down(table, group)
    surveys = []
    for code in dict.fromkeys(codes.tolist()):
        name, rows = names[code], table.where(codes == code)
        read = values_at_age(rows, INDEX_NAMES, (group, timing, effort))
        # Beside a column named index, which is already a rate, effort is only a remark.
        if effort is not None and not table.matching("index"):
            divisor = _effort(rows, effort)
            read = replace(read, values=read.values / np.where(divisor > 0, divisor, np.nan))
        season = (
            table.seasons.get(name, (np.nan,) * 2) if timing is None else (_timing(rows, timing, name),) * 2
        )
        surveys.append(survey_of(name, read, season))
    return surveys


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


def read_surveys(
    sources: Sequence[Source], options: ReadOptions, notes: list[str], warnings: list[str]
) -> list[SurveyAtAge]:
    """Every series with ages in these files or DataFrames, as written, in the order of the files."""
    surveys: dict[str, SurveyAtAge] = {}
    for number, source in enumerate(options.in_sheets(list(sources)), 1):
        if not (is_path(source) or isinstance(source, pd.DataFrame)):
            raise InputError("surveys must be a file, a DataFrame, or a list of them.")
        table = read_any(source, ["survey", "index", "timing"], "the table of surveys")
        table = with_options(table, ReadOptions(missing=options.for_series(table, "index").missing))
        for survey in _surveys_in(table, own_name(table.source) if is_path(source) else f"survey {number}"):
            if surveys.setdefault(survey.name, survey) is not survey:
                raise table.error(
                    f"{survey.name!r} is also in {surveys[survey.name].source}. Give each survey once, "
                    "under a name of its own."
                )
            if copies := _copied_years(survey):
                table.notes.append(f"{survey.name}: kept {some(copies)}, though it repeats the year before.")
        notes += table.notes
        warnings += table.warnings
    return list(surveys.values())


def tidy_surveys(surveys: Sequence[SurveyAtAge]) -> pd.DataFrame:
    """A row for each observed value, with the columns survey, year, age, index and timing."""
    rows = [
        (
            survey.name,
            survey.years[y],
            f"{survey.ages[a]}+" if survey.plus_group and a == survey.ages.size - 1 else survey.ages[a],
            survey.values[y, a],
            survey.timing,
        )
        for survey in surveys
        for y, a in np.argwhere(np.isfinite(survey.values))
    ]
    return pd.DataFrame(rows, columns=["survey", "year", "age", "index", "timing"])


def summed_from(values: Floats, first: int) -> Floats:
    """`values[year, age]`, with the ages from the position `first` on summed into one.

    A year's sum is missing if it lacks ages that usually hold more than a tenth of it.
    """
    tail = values[:, first:]
    seen = np.isfinite(tail)
    usual = np.nansum(tail, axis=0) / np.maximum(seen.sum(axis=0), 1)
    whole = seen.any(axis=1) & (~seen @ usual <= MOST_UNSEEN * usual.sum())
    return np.column_stack([values[:, :first], np.where(whole, np.nansum(tail, axis=1), np.nan)])


def matched(survey: SurveyAtAge, years: Ints, ages: Ints, plus_group: bool, notes: list[str]) -> SurveyAtAge:
    """The survey on the catch's grid. Its fish at or above the catch's plus group are summed into it."""
    done, values, own = [], survey.values, survey.ages
    if survey.plus_group and not (plus_group and own[-1] >= ages[-1]):
        if found := int((values[:, -1] > 0).sum()):
            done.append(f"left out its own plus group, {own[-1]}+ ({plural(found, 'value')})")
        values = np.where(own < own[-1], values, np.nan)
    elif plus_group and (values[:, own > ages[-1]] > 0).any():
        done.append(f"summed its ages up to {own[(values > 0).any(axis=0)][-1]} into {ages[-1]}+")
        own = np.arange(min(own[0], ages[-1]), own[-1] + 1)
        values = summed_from(survey.on(survey.years, own).values, ages[-1] - own[0])
        own = own[: values.shape[1]]
    other_years = ~np.isin(survey.years, years)
    outside = {"years": values[other_years], "ages": values[~other_years][:, ~np.isin(own, ages)]}
    for what, lost in outside.items():
        if found := int((lost > 0).sum()):
            done.append(f"left out {plural(found, 'value')} outside the {what} used")
    if done:
        notes.append(f"{survey.name}: {'; '.join(done)}.")
    return replace(survey, ages=own, values=values, plus_group=False).on(years, ages)


def unusable_values(values: Floats) -> str:
    """The zeros, and the gaps between the first and last observed year and age, counted in words."""
    seen = np.isfinite(values)
    inside = np.outer(*(first_to_last(np.asarray(seen.any(axis=axis))) for axis in (1, 0)))
    counts = {"zero": (values == 0).sum(), "missing or negative value": (inside & ~seen).sum()}
    return " and ".join(plural(count, what) for what, count in counts.items() if count)

"""A survey at age, and how it is matched to the catch's ages."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishmort.errors import InputError, plural
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.ages.tally import first_to_last
from fishmort.readers.assessed.at_age import ValuesAtAge
from fishmort.readers.tables import cells

COMMERCIAL = re.compile(
    r"[lc]pue|commerc|recreat|logbook|landings|fishery|\bcomm?\b|(trawl|sein|lin|nett)ers?\b|pair ?trawl"
)
SCIENTIFIC = re.compile(r"surv|ibts|acoustic|independent")
MOST_UNSEEN = 0.1  # the usual share of a plus group that its missing ages may hold, if it is to be summed


@dataclass(frozen=True)
class SurveyAtAge:
    """One series: `values[year, age]`, NaN where not observed. Zeros are kept, so that ages can be summed.

    `timing` is the middle of its season, as a part of the year. It is `commercial` if its name or a season
    of the whole year suggests a fishing fleet. `plus_group` says that its last age takes in all older fish.
    While the files are being read, `timing` is NaN if they give none.
    """

    name: str
    source: str
    years: Ints
    ages: Ints
    values: Floats
    timing: float
    commercial: bool = False
    plus_group: bool = False
    plus_by_default: bool = False  # its file calls the last age a plus group, as it would any last age

    def on(self, years: Ints, ages: Ints) -> "SurveyAtAge":
        """The same series on another grid, without whatever lies outside it."""
        values = ValuesAtAge(self.source, self.values, self.years, self.ages).on(years, ages)
        return replace(self, years=years, ages=ages, values=values)

    @property
    def last_age(self) -> int:
        """The oldest age at which it has a value, if only a zero."""
        return int(self.ages[np.isfinite(self.values).any(axis=0)].max(initial=self.ages[0]))

    def with_own_plus_group(self) -> "SurveyAtAge":
        """The same series, with its last age known to take in all older fish."""
        return replace(self.on(self.years, self.ages[self.ages <= self.last_age]), plus_group=True)

    @property
    def extent(self) -> str:
        """The years and ages in which it found fish, in words."""
        rows, columns = np.nonzero(self.values > 0)
        if not rows.size:
            return "no fish"
        years, ages = self.years[rows], self.ages[columns]
        plus = "+" if self.plus_group else ""
        return f"{years.min()} to {years.max()}, ages {ages.min()} to {ages.max()}{plus}"


def survey_of(name: str, read: ValuesAtAge, season: tuple[float, float]) -> SurveyAtAge:
    """A survey from its values, and from the start and end of its season, which are checked."""
    if read.years is None or read.ages is None:
        raise InputError(
            f"{read.source}: has no {'years' if read.years is None else 'ages'}. A table of surveys has the "
            "columns survey, year, age, index and timing, or its ages across."
        )
    start, end = season
    if not (0 <= start <= end <= 1 or np.isnan(season).all()):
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


def within_reach(survey: SurveyAtAge, plus_age: int, needed: int, notes: list[str]) -> SurveyAtAge:
    """The survey without its ages in a new plus group, if it stops short of the age `needed` for that."""
    if survey.plus_group or not plus_age <= survey.last_age < needed:
        return survey
    notes.append(
        f"{survey.name}: left out its fish of age {plus_age} or more, since it ends at age {survey.last_age} "
        f"and so has not counted all of {plus_age}+. If its last age takes in all older fish, give "
        f"--survey-plus-group {shlex.quote(survey.name)}."
    )
    return replace(survey, values=np.where(survey.ages < plus_age, survey.values, np.nan))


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

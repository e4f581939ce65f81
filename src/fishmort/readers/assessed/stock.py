"""An assessed stock's data on one grid of years and ages, and the ways in which a fit may cut them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fishmort.errors import InputError, plural, suggest
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.assessed.surveys import (
    MOST_UNSEEN,
    SurveyAtAge,
    matched,
    summed_from,
    unusable_values,
    within_reach,
)

FEWEST_VALUES = 5  # above zero, in a survey that is used
BIOLOGY = (
    "assumed_M",
    "stock_weights",
    "catch_weights",
    "maturity",
    "F_before_spawning",
    "M_before_spawning",
    "M_shape",
)


@dataclass(frozen=True, kw_only=True)
class AssessedStock:
    """The total catch at age, the surveys, and what the assessment assumes. Every array is `[year, age]`.

    `years` are those of the catch, and one more if a survey reaches it. `catch_at_age` is NaN where it is
    missing, as in that further year, and keeps its zeros: a fit uses only the values above zero.
    `plus_group` says whether the last age takes in all older fish.

    Each array named in `BIOLOGY` is None or has a value in every cell. Weights are in their file's unit,
    and the two shares before spawning are from 0 to 1. `mean_F_ages` are the first and last age over which
    the assessment averages F. `oldest` is the oldest age with fish in the files, before any cut.

    `M_shape` is the pattern of M that is fitted, at any scale, if that is not the assumed M's own.

    For the record, `sources` names the file of the `catch`, the `surveys` and each table of biology, and
    `arguments` are the words that give a command these data and options.

    The user has said that there was no fishing in the `closed_years`, whose catch is zero. The `empty_years`
    have no catch either, and nothing says whether they were closed or not observed.
    """

    source: str
    years: Ints
    ages: Ints
    plus_group: bool
    catch_at_age: Floats
    oldest: int
    surveys: tuple[SurveyAtAge, ...] = ()
    assumed_M: Floats | None = None
    stock_weights: Floats | None = None
    catch_weights: Floats | None = None
    maturity: Floats | None = None
    F_before_spawning: Floats | None = None
    M_before_spawning: Floats | None = None
    M_shape: Floats | None = None
    mean_F_ages: tuple[int, int] | None = None
    closed_years: tuple[int, ...] = ()
    empty_years: tuple[int, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)
    arguments: str = ""
    reading_notes: tuple[str, ...] = ()
    reading_warnings: tuple[str, ...] = ()

    @property
    def survey_names(self) -> list[str]:
        return [survey.name for survey in self.surveys]

    @property
    def index(self) -> Floats:
        """`index[survey, year, age]`: above zero, or NaN where the survey saw nothing."""
        values = np.reshape([survey.values for survey in self.surveys], (-1, *self.catch_at_age.shape))
        return np.where(values > 0, values, np.nan)

    @property
    def timing(self) -> Floats:
        """`timing[survey]`: the middle of its season, as a part of the year."""
        return np.array([survey.timing for survey in self.surveys], dtype=float)

    @property
    def commercial(self) -> Flags:
        """`commercial[survey]`: whether it looks like a commercial fleet's series."""
        return np.array([survey.commercial for survey in self.surveys], dtype=bool)

    @property
    def closed(self) -> Flags:
        """`closed[year]`: whether there was no fishing."""
        return np.isin(self.years, self.closed_years)

    @cached_property
    def last_catch_year(self) -> int:
        """The last year whose catch is known, be it only that the fishery was closed."""
        return int(self.years[(self.catch_at_age > 0).any(axis=1) | self.closed].max(initial=self.years[0]))

    @property
    def notes(self) -> list[str]:
        """How the files were read and cut, and how many of the values that remain a fit cannot use."""
        series = [
            ("the catch", self.catch_at_age[~self.closed]),
            *((each.name, each.values) for each in self.surveys),
        ]
        gaps = [f"{name}: left out {what}." for name, values in series if (what := unusable_values(values))]
        return list(dict.fromkeys([*self.reading_notes, *gaps]))

    @property
    def warnings(self) -> list[str]:
        """What may have been misread."""
        return list(dict.fromkeys(self.reading_warnings))

    @property
    def commercial_warnings(self) -> list[str]:
        """A warning for each series that looks like a commercial fleet's."""
        return [
            f"{survey.name} looks like a commercial fleet's series, by its name or its season. Such a "
            "fleet's catchability is seldom constant, and a trend in it biases M."
            for survey in self.surveys
            if survey.commercial
        ]

    def until(self, last_catch_year: int) -> "AssessedStock":
        """The data as they stood when the catch ended in this year, for a retrospective fit.

        The surveys run a year further only if they do so in the whole data. Those left with too few values
        are dropped, so check that `surveys` is not empty.
        """
        if not (self.catch_at_age[self.years <= last_catch_year] > 0).any():
            raise InputError(f"{self.source}: has no catch by {last_catch_year}. Leave out fewer years.")
        ahead = self.years[-1] > self.last_catch_year
        cut = self.in_years(self.years <= last_catch_year + ahead)
        catch = np.where(cut.years[:, None] <= last_catch_year, cut.catch_at_age, np.nan)
        closed = tuple(year for year in self.closed_years if year <= last_catch_year)
        return replace(cut, catch_at_age=catch, closed_years=closed).with_surveys(
            survey.on(cut.years, cut.ages) for survey in self.surveys
        )

    def without_survey(self, name: str) -> "AssessedStock":
        """The data without this survey, and without the year after the catch if no other reaches it."""
        if name not in self.survey_names:
            raise InputError(f"{self.source}: has no survey {name!r}. {suggest(name, self.survey_names)}")
        return self.with_surveys(survey for survey in self.surveys if survey.name != name)

    def with_plus_group(self, age: int) -> "AssessedStock":
        """The data with the catch and the surveys summed from this age on, with a note.

        The group's M, weight and maturity are the means of its ages, weighted by their catch over all years.
        """
        first = int(age - self.ages[0])
        if not 0 <= first < self.ages.size:
            raise InputError(f"{self.source}: has ages {self.ages[0]} to {self.ages[-1]}, and not {age}.")
        if first == self.ages.size - 1:
            return self if self.plus_group else replace(self, plus_group=True)
        fish = np.nansum(self.catch_at_age[:, first:], axis=0) + 1e-100

        def averaged(values: Floats) -> Floats:
            tail = values[:, first:]  # in which a weight of zero only says that no fish was weighed
            shares = fish * (tail > 0)
            most = np.fmax.reduce(tail, axis=1)  # taken out first, so that equal values stay exactly equal
            short = np.nansum(shares * (most[:, None] - tail), axis=1) / np.maximum(
                shares.sum(axis=1), 1e-300
            )
            return np.column_stack([values[:, :first], most - short])

        note = f"summed the catch of ages {age} to {self.ages[-1]} into a plus group, {age}+."
        summed = replace(
            self._with_biology(averaged)._with_ages(self.ages[: first + 1]),
            plus_group=True,
            catch_at_age=summed_from(self.catch_at_age, first),
            reading_notes=(*self.reading_notes, f"{self.source}: {note}"),
        )
        if not self.surveys:
            return summed
        surveys, notes = self.reaching(self.surveys, age)
        return replace(summed, reading_notes=(*summed.reading_notes, *notes)).with_surveys(surveys)

    def reaching(self, surveys: Iterable[SurveyAtAge], age: int) -> tuple[list[SurveyAtAge], list[str]]:
        """The surveys as a plus group from this age can use them, and notes on what that leaves out.

        A survey counts the group only if the ages past its last hold at most a tenth of the group's catch.
        """
        ages, notes = self.ages[self.ages >= age], list[str]()
        fish = np.nansum(self.catch_at_age[:, self.ages >= age], axis=0).cumsum()
        needed = int(ages[np.argmax(fish >= (1 - MOST_UNSEEN) * fish[-1])])
        return [within_reach(survey, age, needed, notes) for survey in surveys], notes

    def in_years(self, kept: Flags) -> "AssessedStock":
        """Only these years, in the catch, the surveys and the biology alike."""
        return replace(
            self._with_biology(lambda values: values[kept]),
            years=self.years[kept],
            catch_at_age=self.catch_at_age[kept],
            surveys=tuple(survey.on(self.years[kept], self.ages) for survey in self.surveys),
        )

    def in_ages(self, kept: Flags) -> "AssessedStock":
        """Only these ages. The fish of the others are left out, and not summed."""
        cut = replace(
            self._with_biology(lambda values: values[:, kept])._with_ages(self.ages[kept]),
            plus_group=self.plus_group and bool(kept[-1]),
            catch_at_age=self.catch_at_age[:, kept],
        )
        return cut.with_surveys(self.surveys) if self.surveys else cut

    def with_surveys(self, surveys: Iterable[SurveyAtAge]) -> "AssessedStock":
        """Replace the surveys with these, matched to the stock's grid. Those with few values are left out."""
        notes, kept = list(self.reading_notes), []
        reached = self.years <= self.last_catch_year
        for survey in surveys:
            placed = matched(survey, self.years, self.ages, self.plus_group, said := list[str]())
            if (count := int((placed.values > 0).sum())) < FEWEST_VALUES:
                notes.append(
                    f"{survey.name}: left out, since it has {plural(count, 'value')} above zero in the years "
                    f"and ages used, and a survey needs {FEWEST_VALUES}."
                )
                continue
            kept.append(placed)
            notes += said
            reached |= (placed.values > 0).any(axis=1)
        stock = replace(self, surveys=tuple(kept), reading_notes=tuple(notes))
        return stock.in_years(self.years <= self.years[reached][-1])

    def _with_biology(self, change: Callable[[Floats], Floats]) -> "AssessedStock":
        changed: dict[str, Any] = {
            name: change(values) for name in BIOLOGY if (values := getattr(self, name)) is not None
        }
        return replace(self, **changed)

    def _with_ages(self, ages: Ints) -> "AssessedStock":
        ends = self.mean_F_ages and np.clip(self.mean_F_ages, ages[0], ages[-1]).tolist()
        return replace(self, ages=ages, mean_F_ages=(ends[0], ends[1]) if ends else None)

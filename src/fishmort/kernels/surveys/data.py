"""The catch at age and the surveys at age of one stock, and the search for a sparse tail of ages."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fishmort.numerics.arrays import Flags, Floats

FEWEST_AGES = 2
SPARSE = 0.1  # an age is sparse if more than this share of its yearly samples lack it


@dataclass(frozen=True, eq=False)
class SurveyData:
    """What the models fit. Years and ages are consecutive, and start at the same place in every array.

    A value that is NaN, infinite, zero or negative is left out. Shapes that disagree, a timing outside the
    year, a bad pattern, or no catch or survey value at all raise ValueError. Other checks are the caller's.

    Attributes:
        catch_at_age: `[year, age]`, the total catch in numbers.
        surveys: `[survey, year, age]`, each in any unit, with the years of the catch or one more.
        timing: `[survey]`, the middle of each survey's season, from 0 to 1.
        plus_group: Whether the last age holds all older fish too.
        M_pattern: `[year, age]`. Mortality is M times this, and a year past its end takes its last row.
            None stands for ones.
        first_age: The age of the first column. It is used only to name the catchabilities.
        closed: `[year]`, marking those in which there was no fishing. None stands for none.
    """

    catch_at_age: Floats
    surveys: Floats
    timing: Floats
    plus_group: bool = True
    M_pattern: Floats | None = None
    first_age: int = 1
    closed: Flags | None = None

    def __post_init__(self) -> None:
        years, ages = self.catch_at_age.shape
        count = self.timing.size
        if self.surveys.shape not in {(count, years, ages), (count, years + 1, ages)}:
            raise ValueError("surveys must have a timing each, and the catch's ages and years or one more")
        if years < 2 or ages < FEWEST_AGES:
            raise ValueError("the catch must have two years and two ages at least")
        if not ((self.timing >= 0) & (self.timing <= 1)).all():
            raise ValueError("timing must be from 0 to 1")
        if not (self.seen[0].any() and self.seen[1:].any()):
            raise ValueError("the catch and the surveys must each have a positive value")
        if self.M_pattern is not None:
            if self.M_pattern.shape[1:] != (ages,) or len(self.M_pattern) < years:
                raise ValueError("M_pattern must have the catch's years and ages")
            if not (np.isfinite(self.pattern) & (self.pattern >= 0)).all():
                raise ValueError("M_pattern must be finite and not negative")

    @cached_property
    def observed(self) -> Floats:
        """`[fleet, year, age]`, with NaN for what is left out. Fleet 0 is the catch, and the surveys follow.

        These are the years of a fit: those of the catch, and one more if a survey has a value in it.
        """
        years, ages = self.catch_at_age.shape
        values = np.full((1 + len(self.surveys), years + 1, ages), np.nan)
        values[0, :years], values[1:, : self.surveys.shape[1]] = self.catch_at_age, self.surveys
        values[(values <= 0) | np.isinf(values)] = np.nan
        return values[:, :years] if np.isnan(values[:, years]).all() else values

    @cached_property
    def seen(self) -> Flags:
        """`[fleet, year, age]`: which cells are fitted."""
        return ~np.isnan(self.observed)

    @cached_property
    def pattern(self) -> Floats:
        """The pattern of M over the years of a fit."""
        _, years, ages = self.observed.shape
        if self.M_pattern is None:
            return np.ones((years, ages))
        return self.M_pattern[np.minimum(np.arange(years), len(self.M_pattern) - 1)]

    @cached_property
    def open_years(self) -> Flags:
        """`[year]`: those of a fit in which there is fishing. One past the catch is like the catch's last."""
        years = np.minimum(np.arange(self.observed.shape[1]), len(self.catch_at_age) - 1)
        return np.ones(years.size, bool) if self.closed is None else ~self.closed[years]

    def unseen_cohorts(self) -> Flags:
        """Mark by `[age]` the first year's cohorts that are never seen before they leave or are pooled."""
        seen = np.asarray(self.seen.any(axis=0))
        if self.plus_group:
            seen[1:, -1] = False
        year, age = np.nonzero(seen)
        return np.bincount((age - year)[age >= year], minlength=seen.shape[1]) < 1

    def summed_from(self, column: int) -> Self:
        """The same data with the ages from this column on summed into a plus group.

        A survey that reaches the oldest age, if only with zeros, is summed too. One that stops short of it
        has not counted the whole group, so it loses those ages. The pattern of M keeps this column's.
        """
        catch, surveys = _summed(self.catch_at_age, column), _summed(self.surveys, column)
        surveys[~(self.surveys[:, :, -1] >= 0).any(axis=1), :, -1] = np.nan
        pattern = None if self.M_pattern is None else self.M_pattern[:, : column + 1]
        return replace(self, catch_at_age=catch, surveys=surveys, plus_group=True, M_pattern=pattern)


def _summed(values: Floats, column: int) -> Floats:
    tail = values[..., column:]
    total = np.where(np.isfinite(tail) & (tail > 0), tail, 0.0).sum(axis=-1, keepdims=True)
    return np.concatenate([values[..., :column], total], axis=-1)


def _has_sparse_tail(data: SurveyData) -> bool:
    caught = data.seen[0][data.seen[0].any(axis=1)]
    return bool((~caught[:, -2:]).mean(axis=0).max() > SPARSE)


def sparse_tail(data: SurveyData) -> int | None:
    """The column from which ages must be summed into the plus group, for `summed_from`, or None if none must.

    Ages must be summed only if the model has no start in its data, since one of the first year's oldest two
    cohorts is never seen, and that is no accident, since one of the oldest two ages is sparse. The plus group
    then starts at the oldest age that leaves neither sparse. If there is no such age, or no plus group, the
    answer is None, and the fit gives the unseen cohorts a prior.
    """
    if not (data.plus_group and data.unseen_cohorts()[-2:].any() and _has_sparse_tail(data)):
        return None
    youngest_surveyed = int(data.seen[1:].any(axis=(0, 1)).argmax())
    columns = range(data.catch_at_age.shape[1] - 2, max(youngest_surveyed, 1), -1)
    return next((column for column in columns if not _has_sparse_tail(data.summed_from(column))), None)

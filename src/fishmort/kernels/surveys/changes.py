"""Fits each story of a change at each of its possible years, with the shares of the fit that has none."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.laplace import M_INDEX
from fishmort.kernels.surveys.objective import Evaluation, Objective
from fishmort.kernels.surveys.parameters import M_CHANGED, STORIES, StoryOfChange, SurveyModel
from fishmort.kernels.surveys.profile import LOWER
from fishmort.kernels.surveys.results import StockAtM, SurveyOptimum, solution
from fishmort.kernels.surveys.resumed import best_from, objective_like
from fishmort.kernels.surveys.search import LOOSEST_STATES, ridged_information

LENGTH = 10  # of a change whose years are searched for
FIRST_MIDDLE, LAST_MIDDLE, STEP = 8, 5, 3  # the 8th year, the 5th from last, and every third between
FEWEST_YEARS = FIRST_MIDDLE + LAST_MIDDLE - 1
# With M near zero a factor on it has no slope, so a search also starts from a rise and from a fall.
# Each start is an M and the log of its factor.
NEAR_ZERO, AWAY_FROM_ZERO = 0.05, ((0.05, 1.5), (0.2, -1.5))
FAR = 2.0  # a gain in the nll, past which a fit may lie in another valley
POOLING_SCALE = 4.0  # in the nll. Near zero the pooled gain would be the best gain, and far above it the mean
Window = tuple[float, float]  # the positions of the years in which a change starts and ends


class ChangeFit(NamedTuple):
    """The best fit of one change. `size` is the log of its factor, and `se` the standard error of that."""

    change: StoryOfChange
    stock: StockAtM
    size: float
    se: float


class StoryFits(NamedTuple):
    """The fit with no change, and every fit of a change that converged."""

    steady: StockAtM
    changes: list[ChangeFit]

    def best(self) -> dict[str, ChangeFit]:
        """The best fit of each story that has one."""
        ranked = sorted(self.changes, key=lambda fit: -fit.stock.nll)
        by_story = {fit.change.story: fit for fit in ranked}
        return {story: by_story[story] for story in STORIES if story in by_story}

    def gain(self, fit: ChangeFit | None) -> float:
        """How far a change lowers the nll."""
        return max(self.steady.nll - fit.stock.nll, 0.0) if fit else math.nan

    def pooled_gain(self) -> float:
        """The gains of every story at all its years, as one."""
        return pooled([self.gain(fit) for fit in self.changes])


def pooled(gains: Sequence[float]) -> float:
    """An average of gains that leans toward the largest, after Andrews and Ploberger (1994).

    A lasting change also gains at the years around its own. Chance seldom does, so this tells the two apart
    better than the best gain alone.
    """
    if not len(gains):
        return math.nan
    log_mean = np.logaddexp.reduce(np.divide(gains, POOLING_SCALE)) - math.log(len(gains))
    return max(POOLING_SCALE * float(log_mean), 0.0)  # which rounding could take below zero


def windows(data: SurveyData, stated: Window | None) -> list[Window]:
    """The years to try: those that were `stated`, or else all that are searched."""
    middles = range(FIRST_MIDDLE - 1, len(data.catch_at_age) - LAST_MIDDLE + 1, STEP)
    return [stated] if stated else [(middle - LENGTH / 2, middle + LENGTH / 2) for middle in middles]


def _starts(
    objective: Objective, story: str, steady: Evaluation, last: ChangeFit | None
) -> Iterator[Evaluation]:
    """Start with no change, and also from the fit of the years before if that lies far from it."""
    x = np.append(steady.x, 0.0)
    yield objective.at_parameters(x, steady.states)
    if last and steady.nll - last.stock.nll > FAR:
        yield objective.at_parameters(last.stock.point.x, last.stock.point.states, LOOSEST_STATES)
    if story == M_CHANGED and x[M_INDEX] < NEAR_ZERO:
        for M, size in AWAY_FROM_ZERO:
            yield objective.at_parameters(np.array([M, *x[1:-1], size]), steady.states, LOOSEST_STATES)


def _fitted(objective: Objective, change: StoryOfChange, starts: Iterator[Evaluation]) -> ChangeFit | None:
    if (fit := best_from(objective, starts)) is None:
        return None
    x = fit.point.x
    free = (objective.lower < x) & (x < objective.upper)
    free[-1] = True
    variance = np.linalg.inv(ridged_information(objective, fit.point)[free][:, free])[-1, -1]
    return ChangeFit(change, solution(objective, fit.point), float(x[-1]), float(np.sqrt(variance)))


@np.errstate(all="ignore")
def fit_stories(
    found: SurveyOptimum, data: SurveyData, model: SurveyModel, years: Sequence[Window]
) -> StoryFits:
    """Fit every story at each of these years, given the fit with no change.

    That fit is then searched for again from each story's best, so that a better optimum of its own is
    never counted as a story's gain.
    """
    changes: list[ChangeFit] = []
    for story in STORIES:
        last = None
        for window in years:
            objective = objective_like(
                found, data, replace(model, change=(change := StoryOfChange(story, *window)))
            )
            if last := _fitted(objective, change, _starts(objective, story, found.best.point, last)):
                changes.append(last)
    fits, objective = StoryFits(found.best, changes), objective_like(found, data, model)
    points = (fit.stock.point for fit in fits.best().values() if fits.gain(fit) > FAR)
    again = best_from(objective, (objective.at_parameters(point.x[:-1], point.states) for point in points))
    if again and again.point.nll < found.best.nll - LOWER:
        return fits._replace(steady=solution(objective, again.point))
    return fits

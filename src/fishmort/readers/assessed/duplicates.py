"""Finds surveys that hold the same fish twice: under two names, in two units, or by number and by weight."""

import re
import shlex
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.assessed.surveys import SurveyAtAge
from fishmort.readers.tables import cells

ROUNDING = 0.01  # of a log value
# A correlation between two surveys' errors. Distinct real surveys had at most 0.43, and a survey's copy by
# weight had at least 0.77.
IN_STEP = 0.75
FEWEST_RATIOS, FEWEST_STEPS = 4, 20  # degrees of freedom for each test
BY_WEIGHT = re.compile(r" ?\b(in |by )?(biomass|weights?|wt|kg|tonnes)\b")


def _centred(values: Floats, axis: int) -> Floats:
    count = np.maximum(np.isfinite(values).sum(axis, keepdims=True), 1)
    return np.asarray(values - np.nansum(values, axis, keepdims=True) / count)


def _is_multiple(first: Floats, second: Floats) -> bool:
    """Whether the logs of two surveys differ only by a constant at each age."""
    seen = np.isfinite(ratio := first - second)
    if seen.sum() - seen.any(axis=0).sum() < FEWEST_RATIOS:
        return False
    return bool(np.quantile(abs(_centred(ratio, 0)[seen]), 0.8) < ROUNDING)


def _are_in_step(first: Floats, second: Floats) -> bool:
    """Whether two surveys share their errors, as the same fish do when weights vary from year to year.

    The errors are those of each cohort's change from one year to the next, less the means by age and year.
    """
    steps = np.array([logs[1:, 1:] - logs[:-1, :-1] for logs in (first, second)])
    seen = np.isfinite(steps).all(axis=0)
    if seen.sum() - seen.any(axis=0).sum() - seen.any(axis=1).sum() < FEWEST_STEPS:
        return False
    one, other = _centred(_centred(np.where(seen, steps, np.nan), 1), 2)[:, seen]
    return bool(one @ other > IN_STEP * np.sqrt((one @ one) * (other @ other)) > 0)


def _are_named_alike(first: str, second: str) -> bool:
    """Whether one name is the other, with a word such as `biomass` added."""
    shorter, longer = sorted(map(cells.words, (first, second)), key=len)
    return shorter != longer and BY_WEIGHT.sub("", longer).strip() == shorter


def duplicates(surveys: Sequence[SurveyAtAge], years: Ints, ages: Ints) -> list[tuple[str, str]]:
    """The names of each pair of surveys that seem to be the same fish, within these years and ages."""
    placed = {survey.name: survey.on(years, ages).values for survey in surveys}
    logs = {name: np.log(np.where(values > 0, values, np.nan)) for name, values in placed.items()}
    return [
        (first, second)
        for (first, one), (second, other) in combinations(logs.items(), 2)
        if np.isfinite(one + other).any()
        and (_is_multiple(one, other) or _are_in_step(one, other) or _are_named_alike(first, second))
    ]


def duplicate_warning(first: str, second: str) -> str:
    """What to tell the user of one such pair."""
    return (
        f"The surveys {first} and {second} seem to be the same fish, which would then count twice. Keep the "
        f"one that is in numbers, as with --drop-survey {shlex.quote(second)}."
    )

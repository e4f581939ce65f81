"""Splits a study's results into cases, and chooses which to describe or draw when there are many.

An axis of the grid is the user's question, and so is a named scenario, so each value is answered by itself.
Only `cohorts` and `ages` are pooled. A topic reads its results through the cases that this module gives it.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishmort.numerics.arrays import Floats
from fishmort.study.report.tables import StudyTables

SIZE = "sample_size"
MOST_SENTENCES = 18  # of one topic, before it is cut to its leading cases
LEADING = 3  # cases that are then described
ERROR_WEIGHT = 0.3  # of the log of an error, so that doubling it counts like 20 points of coverage


def value_text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def case_name(labels: dict[str, Any], between: str = ", ") -> str:
    """Name a case by its labels, as in `creeping, ageing_cv 0.1`, where the first is a scenario's name."""
    return between.join(
        value_text(value) if axis == "scenario" else f"{axis} {value_text(value)}"
        for axis, value in labels.items()
    )


@dataclass(frozen=True)
class Case:
    """A part of a study's results that gets its own finding or panel."""

    labels: dict[str, Any]  # what tells it from the others, which is nothing if it is the only one
    rows: list[int]  # its positions in `StudyTables.groups`, and so in each method's summary

    def after(self, subject: str) -> str:
        """The subject and then any labels of this case, as in `weighted, at ageing_cv 0.1`."""
        return f"{subject}, {self.place}" if self.labels else subject

    @property
    def place(self) -> str:
        """The case as a phrase, such as `at ageing_cv 0.1` or `in creeping`."""
        return f"{'in' if 'scenario' in self.labels else 'at'} {case_name(self.labels)}"


def _grouped(labels: Sequence[dict[str, Any]]) -> list[Case]:
    rows = defaultdict(list)
    for row, own in enumerate(labels):
        rows[tuple(own.items())].append(row)
    return [Case(dict(items), members) for items, members in rows.items()]


def cases(tables: StudyTables, along: Collection[str] = ()) -> list[Case]:
    """Make a case for each combination of the axes' values.

    The axes in `along` do not split cases, since the caller sets their values out within each case.
    """
    return _grouped(
        [{axis: value for axis, value in own.items() if axis not in along} for own in tables.distinctions]
    )


def main_methods(tables: StudyTables, parameter: str, most: int) -> list[int]:
    """The methods of a parameter. If there are too many, each estimator keeps only its most practical one."""
    methods, positions = tables.study.methods, tables.methods_of(parameter)
    if len(positions) <= most:
        return positions
    rank = {"weighted": 0, "ss2": 1}
    chosen: dict[str, int] = {}
    for position in sorted(positions, key=lambda n: rank.get(methods[n].strategy, len(rank))):
        chosen.setdefault(methods[position].estimator, position)
    return [chosen[name] for name in tables.study.estimators if name in chosen]


def sample_sizes(tables: StudyTables, case: Case) -> dict[int, int]:
    """Map each sample size, from the smallest, to its row. The case must have been made `along` SIZE."""
    return dict(sorted((tables.settings(row).sample_size, row) for row in case.rows))


def _badness(tables: StudyTables) -> Floats:
    """How badly each method does, `[row, measure]`: its shortfall in coverage, and its log error.

    These are of mortality, if the study estimates any.
    """
    parameters = tables.mortalities or tables.fits.parameters
    columns = [np.zeros(len(tables.groups))]
    for parameter in parameters:
        for method in tables.methods_of(parameter):
            rows = tables.summary(parameter, tables.study.methods[method])
            errors = np.log(rows["median_abs_error"].astype(float).clip(lower=1e-12))
            columns.append(0.95 - rows["coverage"].astype(float).fillna(0).to_numpy())
            columns.append(ERROR_WEIGHT * errors.fillna(errors.max()).fillna(0).to_numpy())
    return np.column_stack(columns)


def leading(tables: StudyTables, among: Sequence[Case], most: int) -> list[Case]:
    """Choose up to `most` cases: the worst, the first, and then in turn the least like any yet chosen."""
    if len(among) <= most:
        return list(among)
    by_row = _badness(tables)
    badness = np.array([by_row[case.rows].mean(axis=0) for case in among])
    chosen = list(dict.fromkeys([int(badness.sum(axis=1).argmax()), 0]))[:most]
    while len(chosen) < most:
        unlike = np.min([np.linalg.norm(badness - badness[n], axis=1) for n in chosen], axis=0)
        unlike[chosen] = -1
        chosen.append(int(unlike.argmax()))
    return [among[n] for n in chosen]


def to_describe(tables: StudyTables, along: Collection[str] = (), sentences: int = 1) -> list[Case]:
    """Choose the cases that the findings have room for, if each takes so many `sentences`."""
    every, room = cases(tables, along), max(MOST_SENTENCES // max(sentences, 1), LEADING)
    return every if len(every) <= room else leading(tables, every, LEADING)


def _strongest_axis(tables: StudyTables, axes: list[str]) -> str | None:
    """The axis that changes the results most when the others are held, if it leads by far."""
    badness, labels = pd.DataFrame(_badness(tables)), pd.DataFrame(tables.distinctions).astype(str)
    effects = {}
    for axis in axes:
        held = [labels[other] for other in labels if other != axis]
        effects[axis] = (badness - badness.groupby(held, dropna=False).transform("mean")).abs().sum().sum()
    first, second, *_ = sorted(effects, key=lambda axis: -effects[axis])
    return first if effects[first] > 2 * effects[second] else None


def left_out(tables: StudyTables, shown: Sequence[Case], along: Collection[str] = ()) -> list[str]:
    """The finding which says that only the `shown` cases follow, or no finding if they are all."""
    every = cases(tables, along)
    if len(shown) == len(every):
        return []
    axes = list(dict.fromkeys(axis for case in every for axis in case.labels))
    strongest = _strongest_axis(tables, axes) if len(axes) > 1 else None
    lead = f"Of the axes, {strongest} changes the results most. " if strongest else ""
    return [
        f"{lead}{len(shown)} of the {len(every):,} cases follow, from the worst, chosen to show how far "
        "results differ. The rest are in performance.csv."
    ]


def to_draw(
    tables: StudyTables, among: Sequence[Case], most: int, noun: str = "cases"
) -> tuple[list[Case], str]:
    """Choose up to `most` cases for a figure, in the grid's order, with a footnote if some are left out."""
    shown = sorted(leading(tables, among, most), key=lambda case: case.rows[0])
    chosen = "the worst and those that differ most" if len(shown) > 1 else "the worst"
    note = f"Shown: {len(shown)} of {len(among):,} {noun}, {chosen}."
    return shown, note if len(shown) < len(among) else ""


@dataclass(frozen=True)
class Sweep:
    """The cases of a figure, each set out along the `values` of one axis.

    The axis is "" if there is none to set them out along. `note` says what was left out, if anything.
    """

    axis: str
    values: list[Any]
    cases: list[Case]
    places: dict[int, int]  # for each row that is drawn, the position of its value
    note: str

    @property
    def label(self) -> str:
        return "Fish aged a year" if self.axis == SIZE else self.axis

    def title(self, place: int) -> str:
        value = self.values[place]
        if self.axis == SIZE and isinstance(value, int):
            return f"{value:,} fish a year"
        return case_name({self.axis: value}) if self.axis else ""

    def points(self, case: Case) -> tuple[list[int], list[int]]:
        """The positions of a case's values along the axis, in order, and their rows."""
        rows = sorted((row for row in case.rows if row in self.places), key=self.places.__getitem__)
        return [self.places[row] for row in rows], rows


def usual_axis(tables: StudyTables) -> str:
    """Sample size if that varies, and otherwise the longest axis that every case has."""
    shared = [axis for axis in tables.varied if all(axis in own for own in tables.distinctions)]
    if len(tables.varied) > 1:
        shared = [axis for axis in shared if axis != "scenario"]
    counts = {axis: len({own[axis] for own in tables.distinctions}) for axis in shared}
    return SIZE if SIZE in tables.varied or not counts else max(counts, key=counts.__getitem__)


def sweep(tables: StudyTables, most_cases: int, most_values: int = 40) -> Sweep:
    """Choose a figure's axis, and the cases and values that fit on it."""
    axis = usual_axis(tables)
    by_value = _grouped(
        [
            {axis: tables.settings(row).sample_size if axis == SIZE else labels[axis]}
            for row, (labels, _) in enumerate(tables.groups)
        ]
    )
    values, cut_values = to_draw(tables, by_value, most_values, f"values of {axis}")
    if axis == SIZE:
        values.sort(key=lambda each: each.labels[axis])
    places = {row: place for place, each in enumerate(values) for row in each.rows}
    drawn = [case for case in cases(tables, [axis]) if any(row in places for row in case.rows)]
    shown, cut_cases = to_draw(tables, drawn, most_cases)
    note = "\n".join(filter(None, [cut_values, cut_cases]))
    return Sweep(axis, [each.labels[axis] for each in values], shown, places, note)

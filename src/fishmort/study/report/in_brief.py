"""A few findings that stand for the many of a large study: one for each estimator, and which is best.

They follow one axis, the user's own if there is one, through the worst case of the others.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fishmort.study.report.cases import Case, case_name, cases, leading, main_methods, usual_axis
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topic import added_axes
from fishmort.study.report.topics.accuracy import bias, intervals
from fishmort.study.report.topics.estimators import too_close
from fishmort.study.tables.performance import UNDECIDED

MOST_METHODS = 4


class _Point(NamedTuple):
    row: int
    place: str  # such as "ageing_cv 0.1", or empty if the study has only one row


def _points(tables: StudyTables, axis: str, case: Case) -> list[_Point]:
    """The worst of a case's values along the axis, with both ends of numbers, or the first of others."""
    values = {row: tables.distinctions[row].get(axis) for row in case.rows}
    if len(values) == 1:
        return [_Point(case.rows[0], "")]
    is_numeric = all(type(value) in (int, float) for value in values.values())
    rows = sorted(values, key=lambda row: values[row] or 0) if is_numeric else case.rows
    unlike = leading(tables, [Case({}, [row]) for row in rows], 1 if is_numeric else 2)
    chosen = {*(each.rows[0] for each in unlike), *([rows[0], rows[-1]] if is_numeric else [])}
    return [_Point(row, case_name({axis: values[row]})) for row in rows if row in chosen]


def _after(place: str, clause: str) -> str:
    return f"At {place}, {clause}" if place else clause[0].upper() + clause[1:]


def _of_method(tables: StudyTables, parameter: str, position: int, points: list[_Point]) -> str:
    method, truth = tables.study.methods[position], tables.fits[f"{parameter}_true"][:, :, position]
    errors, said = tables.fits[f"{parameter}_hat"][:, :, position] - truth, defaultdict(list)
    rows = tables.summary(parameter, method).iloc[[point.row for point in points]]
    if rows["median_abs_error"].isna().all():
        return f"{tables.explained(method)} gave no estimate of {parameter}."
    for point, miss in zip(points, rows["median_abs_error"], strict=True):
        members = tables.scenarios(point.row)
        if np.isnan(miss):
            said[f"it gave no estimate of {parameter}."].append(point.place)
        else:
            verdict = bias(tables, parameter, truth[:, members], errors[:, members])
            said[f"{verdict}, and it typically misses by {miss:.3f}."].append(point.place)
    sentences = (_after(" and at ".join(places), clause) for clause, places in said.items())
    return " ".join([f"{tables.explained(method)}.", *sentences, intervals(rows)])


def _best(tables: StudyTables, parameter: str, positions: list[int], point: _Point) -> str:
    """Say which estimator has the least typical error at a point, and whether it clearly beats the next."""
    methods = (tables.study.methods[position] for position in positions)
    misses = [(tables.summary(parameter, each)["median_abs_error"].iloc[point.row], each) for each in methods]
    ranked = [
        each for miss, each in sorted((pair for pair in misses if pair[0] >= 0), key=lambda pair: pair[0])
    ]
    if not (rivals := [each for each in ranked if each.estimator != ranked[0].estimator]):
        return ""
    first, second = sorted([ranked[0], rivals[0]], key=tables.study.methods.index)
    key = ["parameter", "strategy", "estimator", "other_strategy", "other_estimator"]
    named = [parameter, first.strategy, first.estimator, second.strategy, second.estimator]
    pair = tables.paired[(tables.paired[key] == named).all(axis=1)].iloc[[point.row]]
    if not pair["pairs"].iloc[0]:
        return ""
    if (winner := pair["winner"].iloc[0]) == UNDECIDED:
        between = f"between {tables.label(first)} and {tables.label(second)}"
        return _after(point.place, f"{between} {too_close(tables, pair)}.")
    won, lost = (first, second) if winner == first.estimator else (second, first)
    lead = abs(pair["abs_error_difference"].iloc[0])
    return _after(
        point.place,
        f"the better is {tables.label(won)}, whose mean error is {lead:.3f} less than that of "
        f"{tables.label(lost)}.",
    )


def findings(tables: StudyTables) -> tuple[list[str], str]:
    """The findings in brief, and a sentence on what they leave out, which is empty if nothing."""
    axis = next(iter(added_axes(tables.study)), None) or usual_axis(tables)
    every = cases(tables, [axis])
    case = leading(tables, every, 1)[0]
    points = _points(tables, axis, case)
    subjects = {
        n: name for name in tables.mortalities[::-1] for n in main_methods(tables, name, MOST_METHODS)
    }
    shown = sorted(subjects, key=lambda n: (subjects[n], n))[:MOST_METHODS]
    found = [_of_method(tables, subjects[n], n, points) for n in shown]
    parameter = tables.mortalities[0]
    rivals = [n for n in subjects if subjects[n] == parameter]
    if compared := " ".join(filter(None, (_best(tables, parameter, rivals, point) for point in points))):
        found.append(
            f"The two estimators of {parameter} that typically miss by least, on the same populations. "
            f"{compared}"
        )
    scope = []
    if len(every) > 1:
        scope.append(f"{case_name(case.labels)}, the worst of {len(every):,} cases")
    if len(shown) < len(tables.study.methods):
        scope.append(f"{len(shown)} of the {len(tables.study.methods)} methods")
    return found, f"These findings are for {', and for '.join(scope)}." if scope else ""

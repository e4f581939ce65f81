"""Panels that set the methods side by side in each scenario."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fishmort.numerics.arrays import Floats
from fishmort.study.report import marks
from fishmort.study.report.cases import Case, cases, to_draw, value_text
from fishmort.study.report.tables import StudyTables

MOST_CASES = 6


def scenario_name(tables: StudyTables, case: Case) -> str:
    """Name a case as in `selection size, platoon_cv 0.1`, including the axes that have one value."""
    labels, _ = tables.groups[case.rows[0]]
    axes = tables.informative(list(labels))
    return ", ".join(f"{axis} {value_text(labels[axis])}" for axis in axes) or "all scenarios"


def rows_along(axes: Axes, tables: StudyTables) -> list[int]:
    """Label the x axis with the cases that fit on it, and return their rows."""
    shown, note = to_draw(tables, cases(tables), MOST_CASES)
    rows, names = [case.rows[0] for case in shown], tables.varied or tables.fits.summary_axes
    ticks = ["\n".join(value_text(tables.groups[row][0][axis]) for axis in names) for row in rows]
    marks.categories(axes, ticks, marks.LETTERS // 2)
    marks.footnote(axes.figure, ", above ".join(names), note)  # type: ignore[arg-type]
    return rows


def method_positions(tables: StudyTables, parameter: str, count: int) -> Iterator[tuple[int, Floats, float]]:
    """Each method of a parameter, its position beside the others in each case, and the room that it has."""
    methods, width = tables.methods_of(parameter), 0.75 / len(tables.study.methods)
    for order, method in enumerate(methods):
        yield method, np.arange(count, dtype=float) + (order - (len(methods) - 1) / 2) * width, width


def errors(axes: Axes, tables: StudyTables, parameter: str, relative: bool) -> None:
    """Box plots of the estimate less the truth, as it is or as a percentage of the truth."""
    truth = tables.fits[f"{parameter}_true"]
    error = (tables.fits[f"{parameter}_hat"] - truth) * (100 / truth if relative else 1)
    rows = rows_along(axes, tables)
    for method, x, width in method_positions(tables, parameter, len(rows)):
        samples = [error[:, tables.scenarios(row), method].ravel() for row in rows]
        marks.boxes(axes, list(x), samples, 0.8 * width, marks.look(tables, method))
    marks.reference(axes, 0)
    axes.autoscale(axis="y")


def coverage(axes: Axes, tables: StudyTables, parameter: str) -> None:
    """Plot each method's coverage of the parameter in each case."""
    rows = rows_along(axes, tables)
    for method, x, _ in method_positions(tables, parameter, len(rows)):
        own = tables.summary(parameter, tables.study.methods[method]).iloc[rows]
        marks.measure(axes, x, own, "coverage", marks.look(tables, method) | {"ls": "none"}, 100)
    marks.reference(axes, 95)
    axes.set(ylabel="Coverage of 95% intervals (%)", ylim=(0, 103))


def measured(row: dict[str, Any], name: str, form: str) -> str:
    """Format a measure, with its Monte Carlo standard error if it has one."""
    value, error = row[name], row[f"{name}_mcse"]
    if np.isnan(value):
        return "unknown"
    if name == "coverage" and value in (0, 1):  # where the formula gives an error of zero
        return f"{value * row['fits']:.0f} of {row['fits']:.0f}"
    return format(value, form) + (
        "" if np.isnan(error) else f" \N{PLUS-MINUS SIGN} {error:{form.lstrip('+z')}}"
    )

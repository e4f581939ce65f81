"""Panels that set the methods side by side in each scenario."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fishmort.report.study import marks
from fishmort.report.study.tables import Tables
from fishmort.report.text import cell_text

MAX_LABELS = 9


def described(labels: dict[str, Any]) -> str:
    """`selection size, platoon_cv 0.1`."""
    return ", ".join(f"{axis} {cell_text(value)}" for axis, value in labels.items()) or "all scenarios"


def _positions(axes: Axes, tables: Tables) -> tuple[list[list[int]], Any, float]:
    """Label the axis. Returns each group's scenarios, `x[method, group]`, and the width of a method."""
    groups, methods = tables.fits.groups(tables.fits.summary_axes), len(tables.study.methods)
    shown = range(0, len(groups), -(-len(groups) // MAX_LABELS))
    axes.set_xticks(list(shown), ["\n".join(map(cell_text, groups[n][0].values())) for n in shown])
    axes.set(xlim=(-0.6, len(groups) - 0.4), xlabel=", ".join(tables.fits.summary_axes))
    width = 0.75 / methods
    x = np.arange(len(groups)) + width * (np.arange(methods)[:, None] - (methods - 1) / 2)
    return [members for _, members in groups], x, width


def errors(axes: Axes, tables: Tables, parameter: str, relative: bool) -> None:
    """Box plots of the estimate less the truth, as it is or as a percentage of the truth."""
    truth = tables.fits[f"{parameter}_true"]
    error = (tables.fits[f"{parameter}_hat"] - truth) * (100 / truth if relative else 1)
    groups, x, width = _positions(axes, tables)
    for method in tables.methods_of(parameter):
        samples = [error[:, members, method].ravel() for members in groups]
        marks.boxes(axes, x[method], samples, 0.8 * width, marks.look(tables, method))
    marks.reference(axes, 0)
    axes.autoscale(axis="y")


def coverage(axes: Axes, tables: Tables, parameter: str) -> None:
    _, x, _ = _positions(axes, tables)
    for method in tables.methods_of(parameter):
        rows = tables.summary(parameter, tables.study.methods[method])
        marks.measure(axes, x[method], rows, "coverage", marks.look(tables, method) | {"ls": "none"}, 100)
    marks.reference(axes, 95)
    axes.set(ylabel="Coverage of 95% intervals (%)", ylim=(0, 103))


def measured(row: dict[str, Any], name: str, form: str) -> str:
    """A measure, with its Monte Carlo standard error if it has one."""
    value, error = row[name], row[f"{name}_mcse"]
    if np.isnan(value):
        return "unknown"
    return format(value, form) + (
        "" if np.isnan(error) else f" \N{PLUS-MINUS SIGN} {error:{form.lstrip('+z')}}"
    )

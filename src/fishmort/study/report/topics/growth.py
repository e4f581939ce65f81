"""Bias and coverage in a study of growth from age-at-size samples."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.numerics.arrays import Floats
from fishmort.report.style import BLUE, ORANGE, RED, SKY, legend_above, panels
from fishmort.study.models.growth import PARAMETERS
from fishmort.study.report import marks
from fishmort.study.report.cases import SIZE, left_out, to_describe
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topics import scenario_panels
from fishmort.study.report.topics.accuracy import extent
from fishmort.study.tables.measures import measures

COLOURS = {
    ("rings_at_length", "random"): SKY,
    ("rings_at_length", "stratified"): BLUE,
    ("least_squares", "random"): ORANGE,
    ("least_squares", "stratified"): RED,
}


def _look(tables: StudyTables, position: int) -> dict[str, Any]:
    method, look = tables.study.methods[position], marks.look(tables, position)
    return look | {"color": COLOURS.get((method.estimator, method.strategy), look["color"])}


def _relative(tables: StudyTables, parameter: str, part: str) -> Floats:
    """A parameter's `part` over its true value, `[replicate, scenario, method]`. NaN where that is zero."""
    truth = tables.fits[f"{parameter}_true"]
    return tables.fits[f"{parameter}_{part}"] / np.where(truth == 0, np.nan, truth)


def _measured(tables: StudyTables, parameter: str, method: int, rows: list[int]) -> pd.DataFrame:
    columns = [_relative(tables, parameter, part)[:, :, method] for part in ("true", "hat", "se")]
    groups = ([column[:, tables.scenarios(row)].ravel() for column in columns] for row in rows)
    return pd.DataFrame({"fits": group[0].size, **measures(*group)} for group in groups)


def _panels(tables: StudyTables, label: str, sharey: bool) -> tuple[Figure, list[tuple[str, Axes]]]:
    """Make a figure with a panel for each parameter."""
    parameters = [name for name in PARAMETERS if name in tables.fits.parameters]
    figure, axes = panels(max(len(parameters), 1), columns=2, sharex=True, sharey=sharey)
    if not parameters:
        marks.nothing_to_show(axes[0], "No fit gave an estimate.")
    for panel, parameter in zip(axes, parameters, strict=False):
        panel.set_title(parameter)
    figure.supylabel(label)
    return figure, list(zip(parameters, axes, strict=False))


def growth_bias(tables: StudyTables) -> Figure:
    figure, parameters = _panels(tables, "Error (% of the true value)", sharey=False)
    for parameter, panel in parameters:
        errors = 100 * (_relative(tables, parameter, "hat") - 1)
        rows = scenario_panels.rows_along(panel, tables)
        for method, x, width in scenario_panels.method_positions(tables, parameter, len(rows)):
            samples = [errors[:, tables.scenarios(row), method].ravel() for row in rows]
            marks.boxes(panel, list(x), samples, 0.85 * width, _look(tables, method))
        marks.reference(panel, 0)
    legend_above(figure, columns=2)
    return figure


def growth_coverage(tables: StudyTables) -> Figure:
    figure, parameters = _panels(tables, "Coverage of the 95% interval (%)", sharey=True)
    for parameter, panel in parameters:
        rows = scenario_panels.rows_along(panel, tables)
        for method, x, _ in scenario_panels.method_positions(tables, parameter, len(rows)):
            style = _look(tables, method) | {"linestyle": "none"}
            marks.measure(panel, x, _measured(tables, parameter, method, rows), "coverage", style, 100)
        marks.reference(panel, 95)
        panel.set_ylim(-3, 103)
    legend_above(figure, columns=2)
    return figure


def _accuracy(parameter: str, rows: pd.DataFrame) -> str:
    errors, coverage = rows["bias"].dropna().tolist(), rows["coverage"].dropna().tolist()
    if not errors:
        return f"There is no estimate of {parameter}."
    covers = f"its 95% interval covers {extent(coverage, '.0%')}" if coverage else "it has no interval"
    return f"The bias of {parameter} is {extent(errors, '+.1%')}, and {covers}."


def findings(tables: StudyTables) -> list[str]:
    """A finding for each method and case, with the range over the sample sizes."""
    shown = to_describe(tables, [SIZE], len(tables.study.methods))
    sentences = left_out(tables, shown, [SIZE])
    for position, method in enumerate(tables.study.methods):
        for case in shown:
            said = (_accuracy(name, _measured(tables, name, position, case.rows)) for name in ("k", "L_inf"))
            subject = case.after(f"{method.estimator}, on {method.strategy} samples")
            sentences.append(f"{subject}. {' '.join(said)}")
    return sentences

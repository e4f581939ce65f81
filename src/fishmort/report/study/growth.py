"""Bias and coverage in a study of growth from age-at-size samples."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.numerics.arrays import Floats
from fishmort.report.study import marks
from fishmort.report.study.accuracy import extent
from fishmort.report.study.tables import Tables
from fishmort.report.style import BLUE, MARKERS, ORANGE, RED, SKY, legend_above, panels
from fishmort.report.text import cell_text
from fishmort.study.measures import measures
from fishmort.study.models.growth import PARAMETERS

COLOURS = {
    ("rings_at_length", "random"): SKY,
    ("rings_at_length", "stratified"): BLUE,
    ("least_squares", "random"): ORANGE,
    ("least_squares", "stratified"): RED,
}


def _look(tables: Tables, position: int) -> dict[str, Any]:
    method, look = tables.study.methods[position], marks.look(tables, position)
    colour = COLOURS.get((method.estimator, method.strategy), look["color"])
    return look | {"color": colour, "marker": MARKERS[position % len(MARKERS)]}


def _relative(tables: Tables, parameter: str, part: str) -> Floats:
    """`[replicate, scenario, method]`, over the true value. NaN where that is zero."""
    truth = tables.fits[f"{parameter}_true"]
    return tables.fits[f"{parameter}_{part}"] / np.where(truth == 0, np.nan, truth)


def _by_scenario(tables: Tables, parameter: str, method: int) -> pd.DataFrame:
    columns = [_relative(tables, parameter, part)[:, :, method].T for part in ("true", "hat", "se")]
    return pd.DataFrame([measures(*scenario) for scenario in zip(*columns, strict=True)])


def _panels(tables: Tables, label: str, sharey: bool) -> tuple[Figure, list[tuple[str, Axes]]]:
    """A panel a parameter, with the scenarios along it."""
    parameters = [name for name in PARAMETERS if name in tables.fits.parameters]
    scenarios = tables.study.scenarios
    varied = [axis for axis in tables.study.axes if len(tables.fits.groups([axis])) > 1]
    figure, axes = panels(max(len(parameters), 1), columns=2, sharex=True, sharey=sharey)
    if not parameters:
        marks.nothing_to_show(axes[0], "No fit gave an estimate.")
    for panel, parameter in zip(axes, parameters, strict=False):
        marks.categories(
            panel, ["\n".join(cell_text(each.labels[axis]) for axis in varied) for each in scenarios]
        )
        panel.set_title(parameter)
    marks.footnote(figure, ", above ".join(varied), f"{tables.tally()}.")
    figure.supylabel(label)
    return figure, list(zip(parameters, axes, strict=False))


def _places(tables: Tables, parameter: str, step: float) -> Iterator[tuple[int, Floats]]:
    """Each method of a parameter, and its position beside the others in each scenario."""
    methods = tables.methods_of(parameter)
    for order, method in enumerate(methods):
        yield (
            method,
            np.arange(len(tables.study.scenarios), dtype=float) + (order - (len(methods) - 1) / 2) * step,
        )


def growth_bias(tables: Tables) -> Figure:
    figure, parameters = _panels(tables, "Error (% of the true value)", sharey=False)
    step = 0.8 / len(tables.study.methods)
    for parameter, panel in parameters:
        errors = 100 * (_relative(tables, parameter, "hat") - 1)
        for method, x in _places(tables, parameter, step):
            marks.boxes(panel, list(x), list(errors[:, :, method].T), 0.85 * step, _look(tables, method))
        marks.reference(panel, 0)
    legend_above(figure, columns=2)
    return figure


def growth_coverage(tables: Tables) -> Figure:
    figure, parameters = _panels(tables, "Coverage of the 95% interval (%)", sharey=True)
    for parameter, panel in parameters:
        for method, x in _places(tables, parameter, 0.5 / len(tables.study.methods)):
            style = _look(tables, method) | {"linestyle": "none"}
            marks.measure(panel, x, _by_scenario(tables, parameter, method), "coverage", style, 100)
        marks.reference(panel, 95)
        panel.set_ylim(-3, 103)
    legend_above(figure, columns=2)
    return figure


def findings(tables: Tables) -> list[str]:
    """A sentence a method, with the range over the scenarios."""
    sentences = []
    for position, method in enumerate(tables.study.methods):
        clauses = []
        for parameter in ("k", "L_inf"):
            rows = _by_scenario(tables, parameter, position)
            errors, coverage = rows["bias"].dropna().tolist(), rows["coverage"].dropna().tolist()
            covers = (
                f"its 95% interval covers {extent(coverage, '.0%')}" if coverage else "it has no interval"
            )
            clauses.append(
                f"The bias of {parameter} is {extent(errors, '+.1%')}, and {covers}."
                if errors
                else f"There is no estimate of {parameter}."
            )
        sentences.append(f"{method.estimator}, on {method.strategy} samples. {' '.join(clauses)}")
    return sentences

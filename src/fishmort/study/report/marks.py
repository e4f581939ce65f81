"""Marks that the figures of studies share."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from fishmort.numerics.arrays import Floats
from fishmort.report.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    MARKERS,
    ORANGE,
    PINK,
    RED,
    SKY,
    legend_above,
    panels,
)
from fishmort.study.report.cases import Case, Sweep, case_name, value_text
from fishmort.study.report.tables import StudyTables

STRATEGY_COLOURS = {"ss1": GREEN, "ss2": ORANGE, "weighted": BLUE}
ESTIMATOR_COLOURS = {
    "survival": BLUE,
    "multinomial_catch": RED,
    "state_space": PINK,
    "surveys": BLUE,
    "surveys_sam": ORANGE,
    "surveys_free": GREEN,
}
OTHER_COLOURS = (RED, PINK, SKY, BLACK, GREY, "#882255", "#999933", "#332288")
LETTERS = 96  # that fit across a figure's panels
QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
FEWEST_IN_BOX = 5  # fits
WHISKERS, POINTS = "whiskers", "points"  # by which `mark_cut_ends` finds them
MEASURES = {  # each with its label, its scale and its ideal
    "median_error": ("Median error of M (per year)", 1, 0),
    "median_abs_error": ("Median |error| (per year)", 1, 0),
    "coverage": ("Coverage (%)", 100, 95),
}


def look(tables: StudyTables, position: int) -> dict[str, Any]:
    """A method's colour, marker and label. The first estimator keeps each strategy's own colour."""
    methods = tables.study.methods
    method = methods[position]
    own = [
        each
        for each in methods
        if each.estimator == methods[0].estimator and each.strategy in STRATEGY_COLOURS
    ]
    colours = {methods.index(each): STRATEGY_COLOURS[each.strategy] for each in own}
    for n, each in sorted(enumerate(methods), key=lambda pair: pair[1].estimator not in ESTIMATOR_COLOURS):
        spare = [
            colour
            for colour in (ESTIMATOR_COLOURS.get(each.estimator), *OTHER_COLOURS)
            if colour and colour not in colours.values()
        ]
        colours.setdefault(n, spare[0] if spare else GREY)
    colour = colours[position]
    return {"color": colour, "marker": MARKERS[position % len(MARKERS)], "label": tables.explained(method)}


def boxes(
    axes: Axes, x: Sequence[float], samples: Sequence[Floats], width: float, style: dict[str, Any]
) -> float:
    """A box plot at each x, as three collections for speed. Returns the top of the highest box.

    A sample that is too small for a box is drawn as its points.
    """
    finite = [(at, values[np.isfinite(values)]) for at, values in zip(x, samples, strict=True)]
    rows = [(at, *np.quantile(values, QUANTILES)) for at, values in finite if values.size >= FEWEST_IN_BOX]
    at, lowest, low, middle, high, highest = np.array(rows).reshape(-1, 6).T
    left, right = at - width / 2, at + width / 2
    corners = np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1)
    axes.vlines(at, lowest, highest, color=style["color"], linewidth=0.8, gid=WHISKERS)
    axes.add_collection(
        PolyCollection(list(corners), color=style["color"], label=style["label"], linewidth=0.3)
    )
    axes.hlines(middle, left, right, color=BLACK, linewidth=1.0, zorder=3)
    if points := [(at, value) for at, values in finite if values.size < FEWEST_IN_BOX for value in values]:
        axes.plot(*np.transpose(points), "o", color=style["color"], markersize=2, gid=POINTS)
    return float(max([high.max(initial=-np.inf), *(value for _, value in points)]))


def mark_cut_ends(axes: Axes) -> None:
    """Put an arrowhead on each whisker, and in place of each point, that lies beyond the axis."""
    bottom, top = axes.get_ylim()
    ends = [
        (np.reshape(each.get_segments(), (-1, 2)), each.get_color()[0])
        for each in axes.collections
        if isinstance(each, LineCollection) and each.get_gid() == WHISKERS
    ]
    ends += [
        (np.asarray(each.get_xydata()), each.get_color()) for each in axes.lines if each.get_gid() == POINTS
    ]
    for points, colour in ends:
        x, y = points.T
        for cut, edge, head in (x[y < bottom], bottom, "v"), (x[y > top], top, "^"):
            if cut.size:
                style: dict[str, Any] = {"color": colour, "markersize": 3.5, "clip_on": False}
                axes.plot(cut, np.full(cut.size, edge), head, scaley=False, **style)


def bars(rows: pd.DataFrame, name: str) -> Floats:
    """How far a measure's bars reach below and above it: two Monte Carlo errors, within what is possible.

    A coverage has Wilson's interval, which is not empty when every interval holds the truth.
    """
    values, reach = rows[name].to_numpy(float), 2 * rows[f"{name}_mcse"].to_numpy(float)
    if name.endswith("coverage"):
        pull = 4 / rows["fits"].to_numpy(float)
        centre, half = (values + pull / 2) / (1 + pull), np.hypot(reach, pull / 2) / (1 + pull)
        return np.maximum([values - centre + half, centre + half - values], 0)
    return np.array([np.minimum(reach, values) if "abs" in name else reach, reach])


def measure(
    axes: Axes, x: Any, rows: pd.DataFrame, name: str, style: dict[str, Any], scale: float = 1
) -> None:
    """Plot a performance measure, with its bars."""
    axes.errorbar(x, scale * rows[name].to_numpy(float), scale * bars(rows, name), elinewidth=0.8, **style)


def categories(axes: Axes, values: Sequence[Any], room: int = 60) -> None:
    """Label the positions 0, 1, ... with at most seven of the values, on an axis `room` letters wide."""
    shown = range(0, len(values), -(-len(values) // 7))
    texts = [value_text(values[n]) for n in shown]
    crowded = len(texts) * (1 + max(len(line) for text in texts for line in text.split("\n"))) > room
    axes.set_xticks(list(shown), texts, rotation=40 if crowded else 0, ha="right" if crowded else "center")
    axes.set_xlim(-0.6, len(values) - 0.4)


def in_rows(axes: list[Axes], columns: int) -> list[list[Axes]]:
    """Split a figure's panels into its rows."""
    return [axes[start : start + columns] for start in range(0, len(axes), columns)]


def wrapped(text: str, columns: int) -> str:
    """Wrap the text to the width of one panel, in a figure of so many `columns`."""
    return "\n".join(textwrap.fill(line, LETTERS // columns) for line in text.split("\n"))


def title(case: Case, columns: int) -> str:
    """The title of a case's panel, in a figure of so many `columns`."""
    return wrapped(case_name(case.labels, "\n"), columns)


def name_row(last: Axes, case: Case, method: str = "") -> None:
    """Write what a row shows to the right of its `last` panel."""
    lines = filter(None, [method, *(case_name({axis: value}) for axis, value in case.labels.items())])
    if text := "\n".join(textwrap.fill(line, 20) for line in lines):
        last.text(1.04, 0.5, text, transform=last.transAxes, rotation=90, va="center", ma="center")


def measured_along(
    axes: Axes, tables: StudyTables, drawn: Sweep, case: Case, parameter: str, name: str
) -> None:
    """Plot each method's measure in one case, at each value of the figure's axis."""
    (places, rows), methods = drawn.points(case), tables.methods_of(parameter)
    joined = {"linestyle": "none"} if isinstance(drawn.values[0], str | bool) else {}
    for order, method in enumerate(methods):
        x = np.array(places) + (order - (len(methods) - 1) / 2) * 0.06
        own = tables.summary(parameter, tables.study.methods[method]).iloc[rows]
        measure(axes, x, own, name, look(tables, method) | joined, MEASURES[name][1])
    columns = axes.get_gridspec().ncols  # type: ignore[union-attr]
    categories(axes, drawn.values, LETTERS // columns)
    if name == "coverage":
        reference(axes, 95)
        axes.set_ylim(-3, 105)


def _rows_named(axes: Axes, names: Sequence[str], ideal: float) -> None:
    """Give each name a horizontal band, from the top down, and draw a line at the `ideal` value."""
    axes.set_yticks(range(len(names)), [textwrap.fill(name.replace("_", " "), 30) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f5", linewidth=0, zorder=-1)
    axes.axvline(ideal, color=GREY, linewidth=0.8, linestyle="--", zorder=0)


def side_by_side(
    names: Sequence[str],
    measured: Sequence[pd.DataFrame],
    looks: Sequence[dict[str, Any]],
    shown: Sequence[str],
) -> Figure:
    """Draw a panel for each measure `shown`, with a band for each name and in it a mark for each method."""
    figure, axes = panels(len(shown), height=0.9 + 0.11 * len(names) * (1 + len(looks) / 2), sharey=True)
    for panel, name in zip(axes, shown, strict=True):
        label, scale, ideal = MEASURES[name]
        for order, (rows, style) in enumerate(zip(measured, looks, strict=True)):
            y = np.arange(len(rows)) + (order - (len(looks) - 1) / 2) * 0.7 / len(looks)
            errors = scale * bars(rows, name)
            panel.errorbar(scale * rows[name], y, xerr=errors, elinewidth=0.8, ls="none", **style)
        _rows_named(panel, names, ideal)
        panel.locator_params(axis="x", nbins=5)
        panel.set(xlabel=label, xlim=(-3, 103) if name == "coverage" else panel.get_xlim())
    legend_above(figure)
    return figure


def measures_of_M(tables: StudyTables, rows: list[int], names: Sequence[str], note: str) -> Figure:
    """Draw each method's errors and coverage of M side by side, with a named band for each of the `rows`."""
    methods = tables.methods_of("M")
    measured = [tables.summary("M", tables.study.methods[method]).iloc[rows] for method in methods]
    figure = side_by_side(names, measured, [look(tables, method) for method in methods], list(MEASURES))
    footnote(figure, "", note)
    return figure


def reference(axes: Axes, value: float) -> None:
    """Draw a dashed line across the panel, at the value that a perfect method would have."""
    axes.axhline(value, color=GREY, linewidth=0.8, linestyle="--", zorder=0)


def footnote(figure: Figure, label: str, note: str) -> None:
    """Label the x axes, and add a `note` if cases were left out. All else belongs in the caption."""
    if text := "\n".join(filter(None, [label, note])):
        figure.supxlabel(text, linespacing=1.6)


def nothing_to_show(axes: Axes, reason: str) -> None:
    """Fill an empty panel with the reason why it is empty."""
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set(xticks=[], yticks=[])

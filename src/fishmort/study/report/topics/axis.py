"""Bias, error and coverage along a numeric axis that the user added to the grid."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.report.style import legend_above, letter_panels, panels
from fishmort.study.report import marks
from fishmort.study.report.cases import Case, cases, main_methods, to_draw
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topic import added_axes
from fishmort.study.report.topics.paper import nothing

MOST_COLUMNS = 5
MOST_METHODS = 4
LOG_SPAN = 30  # an axis whose largest value is so many times its least is drawn on a log scale
LABELS = {
    "median_error": "Bias of {}: median\nerror (per year)",
    "median_abs_error": "Median |error| of\n{} (per year)",
    "coverage": "Coverage (%)",
}


def _lines(tables: StudyTables) -> list[tuple[str, int]]:
    """The parameter and the method of each line. A method that estimates only Z is drawn for that."""
    lines = {n: name for name in tables.mortalities[::-1] for n in main_methods(tables, name, MOST_METHODS)}
    return [(lines[n], n) for n in sorted(lines)]


def _draw(column: list[Axes], tables: StudyTables, axis: str, case: Case) -> None:
    rows = sorted(case.rows, key=lambda row: tables.groups[row][0][axis])
    x = np.array([tables.groups[row][0][axis] for row in rows])
    for panel, name in zip(column, LABELS, strict=True):
        _, scale, ideal = marks.MEASURES[name]
        for parameter, method in _lines(tables):
            style = marks.look(tables, method)
            if parameter != tables.mortalities[0]:
                style["label"] += f", for {parameter}"
            own = tables.summary(parameter, tables.study.methods[method]).iloc[rows]
            marks.measure(panel, x, own, name, style | {"markersize": 3}, scale)
        marks.reference(panel, ideal)
        if x[0] > 0 and x[-1] >= LOG_SPAN * x[0]:
            panel.set_xscale("log")
        else:
            panel.locator_params("x", nbins=4, integer=bool(x.dtype.kind == "i"))
    column[-1].set(xlabel=axis, ylim=(-3, 118), yticks=range(0, 101, 25))


def along_axis(tables: StudyTables) -> Figure:
    """A row for each measure. Each added axis has a column for each case of the other axes."""
    if not tables.mortalities:
        return nothing("M")
    shown, columns, notes = added_axes(tables.study)[:MOST_COLUMNS], [], []
    for axis in shown:
        drawn, note = to_draw(tables, cases(tables, [axis]), MOST_COLUMNS // len(shown))
        columns += [(axis, case) for case in drawn]
        notes.append(note)
    figure, axes = panels(len(LABELS) * len(columns), len(columns), 1.6)
    grid = marks.in_rows(axes, len(columns))
    for place, (axis, case) in enumerate(columns):
        _draw([row[place] for row in grid], tables, axis, case)
        grid[0][place].set_title(marks.title(case, len(columns)))
    for row, label in zip(grid, LABELS.values(), strict=True):
        low, high = min(panel.get_ylim()[0] for panel in row), max(panel.get_ylim()[1] for panel in row)
        room = 0 if row is grid[-1] else 0.15 * (high - low)  # for the letters
        row[0].set_ylabel(label.format(tables.mortalities[0]))
        for panel in row:
            panel.set_ylim(low, high + room)
            panel.tick_params(labelleft=panel is row[0], labelbottom=row is grid[-1])
    letter_panels(axes)
    marks.footnote(figure, "", "\n".join(filter(None, dict.fromkeys(notes))))
    legend_above(figure)
    return figure


def findings(_: StudyTables) -> list[str]:
    """The other topics describe each value of an axis, and `in_brief.py` sums them up if they are many."""
    return []

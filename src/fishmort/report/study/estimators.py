"""Which estimator wins where."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishmort.report.study import marks
from fishmort.report.study.accuracy import extent
from fishmort.report.study.tables import Tables
from fishmort.report.style import legend_above, panels
from fishmort.report.text import cell_text, listed

MOST_COLUMNS = 4


def _varied(tables: Tables) -> list[str]:
    fits = tables.fits
    return [axis for axis in fits.summary_axes if len(fits.groups([axis])) > 1]


def estimators(tables: Tables) -> Figure:
    """Errors and coverage for M and Z, along sample size, with a column for each value of the next axis."""
    varied = sorted(_varied(tables), key=lambda axis: axis != "sample_size") or ["sample_size"]
    split = varied[1:2] if len(varied) == 2 and len(tables.fits.groups(varied[1:])) <= MOST_COLUMNS else []
    along = [axis for axis in varied if axis not in split and axis in tables.study.axes]
    columns = [labels for labels, _ in tables.fits.groups(split)]
    ticks = [" / ".join(map(cell_text, labels.values())) for labels, _ in tables.fits.groups(along)]
    shown = (
        [name for name in ("M", "Z") if name in tables.fits.parameters] or tables.fits.parameters[:1] or ["M"]
    )
    rows = [(name, what) for name in shown for what in ("median_abs_error", "coverage")]
    figure, axes = panels(len(rows) * len(columns), len(columns), 1.7, sharex=True)
    for panel, ((name, what), column) in zip(
        axes, ((row, column) for row in rows for column in columns), strict=True
    ):
        for method in tables.methods_of(name):
            own = tables.summary(name, tables.study.methods[method])
            own = own[(own[list(column)] == pd.Series(column, dtype=object)).all(axis=1)]
            marks.measure(
                panel,
                np.arange(len(own)),
                own,
                what,
                marks.look(tables, method),
                100 if what == "coverage" else 1,
            )
        marks.categories(panel, ticks)
        if what == "coverage":
            marks.reference(panel, 95)
            panel.set_ylim(-3, 105)
        else:
            panel.set_ylim(0, 1.1 * np.nanmax([1e-9, *tables.summary(name)[what]]))
        if column is columns[0]:
            panel.set_ylabel(
                f"Coverage of {name} (%)" if what == "coverage" else f"Median |error| of {name}\n(per year)"
            )
    for panel, column in zip(axes, columns, strict=False):
        panel.set_title(_place(column))
    marks.footnote(figure, " / ".join(along).replace("sample_size", "Fish aged a year"), f"{tables.tally()}.")
    legend_above(figure, columns=3)
    return figure


def _place(labels: dict[str, Any]) -> str:
    return ", ".join(f"{axis} {cell_text(value)}" for axis, value in labels.items())


def _where(rows: pd.DataFrame, among: pd.DataFrame, axes: list[str]) -> str:
    """The rows in few words: whole levels of one axis where they can be, and the rest one by one."""
    if len(rows) == len(among):
        return "in every case" if len(among) > 1 else "here"

    def described(axis: str) -> list[str]:
        parts = []
        for value, own in rows.groupby(axis, sort=False):
            rest = [other for other in axes if other != axis]
            whole = len(own) == (among[axis] == value).sum()
            cases = listed(_place(labels) for labels in own[rest].to_dict("records"))
            parts.append(_place({axis: value}) + ("" if whole else f" (with {cases})"))
        return parts

    shortest = min((listed(described(axis)) for axis in axes), key=len)
    return f"at {shortest}" if len(shortest) < 160 else f"in {len(rows)} of {len(among)} cases"


def findings(tables: Tables) -> list[str]:
    pairs, axes, sentences = tables.paired, _varied(tables), []
    if not len(pairs):
        return []
    pairs = pairs[pairs["parameter"].isin(["M", "Z"])]
    methods = {(method.strategy, method.estimator): tables.label(method) for method in tables.study.methods}
    keys = ["parameter", "strategy", "estimator", "other_strategy", "other_estimator"]
    for (parameter, *names), rows in pairs.groupby(keys, sort=False):
        first, second = methods[names[0], names[1]], methods[names[2], names[3]]
        if parameter == "M" and "survival" in tables.study.config.estimators and "survival" not in names:
            continue  # the table of paired differences has these
        outcomes = {
            names[1]: f"{first} wins",
            names[3]: f"{first} loses",
            "undecided": "it is too close to call",
        }
        parts = [
            f"{words} {_where(own, rows, axes)}"
            for winner, words in outcomes.items()
            if len(own := rows[rows["winner"] == winner])
        ]
        known = rows["abs_error_difference"].dropna().tolist()
        size = f" The paired difference in mean absolute error is {extent(known, '+.3f')}." if known else ""
        sentences.append(f"For {parameter}, {first} against {second}: {'; '.join(parts)}.{size}")
    costs = zip(methods.values(), tables.cost["cpu_ms_per_fit"], strict=True)
    return [*sentences, f"CPU milliseconds a fit: {listed(f'{label} {ms:.2g}' for label, ms in costs)}."]

"""Bias and coverage of M in each named scenario, against the strength of what it changes."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishmort.report.study import marks
from fishmort.report.study.tables import Tables, of_method
from fishmort.report.style import legend_above, panels
from fishmort.report.text import listed

MOST_SCENARIOS = 24
FEW = 6  # scenarios that can each have a finding
COLUMNS = 3
BROKEN = 0.85  # the coverage below which an interval misleads


def _scenarios(tables: Tables) -> Iterator[tuple[str, list[str], pd.DataFrame]]:
    """Each name, the axes that vary within it, and its rows for M."""
    for name, rows in tables.summary("M").groupby("scenario", sort=False):
        axes = [axis for axis in tables.fits.summary_axes if rows[axis].nunique() > 1]
        yield name, axes, rows.assign(strength=tables.strength_of(rows) if axes else "")


def _side_by_side(tables: Tables) -> Figure:
    """A row a scenario, for those that have no strengths."""
    names = list(tables.study.config.scenarios)[: 2 * MOST_SCENARIOS]
    methods = tables.methods_of("M")
    rows = [tables.summary("M", tables.study.methods[method]).head(len(names)) for method in methods]
    figure = marks.side_by_side(
        names, rows, [marks.look(tables, method) for method in methods], list(marks.MEASURES)
    )
    marks.footnote(figure, "", f"{tables.tally()}.")
    return figure


def robustness(tables: Tables) -> Figure:
    if not tables.strengths:
        return _side_by_side(tables)
    scenarios = list(_scenarios(tables))[:MOST_SCENARIOS]
    columns = max(min(len(scenarios), COLUMNS), 1)
    figure, axes = panels(2 * columns * max(math.ceil(len(scenarios) / columns), 1), columns, 1.45)
    grid = np.array(axes, dtype=object).reshape(-1, 2, columns).transpose(0, 2, 1).reshape(-1, 2)
    for (bias, coverage), (name, varied, rows) in zip(grid, scenarios, strict=False):
        for method in tables.methods_of("M"):
            own, style = of_method(rows, tables.study.methods[method]), marks.look(tables, method)
            marks.measure(bias, np.arange(len(own)), own, "median_error", style)
            marks.measure(coverage, np.arange(len(own)), own, "coverage", style, 100)
        for panel, level in (bias, 0), (coverage, 95):
            marks.reference(panel, level)
            marks.categories(panel, list(dict.fromkeys(rows["strength"])))
        if sum(map(len, set(rows["strength"]))) > 18:  # too long to stand side by side
            coverage.tick_params(axis="x", labelrotation=30)
        low, high = bias.get_ylim()
        bias.set(ylim=(min(low, -0.1), max(high, 0.1)), xticklabels=[])
        bias.set_title(textwrap.fill(name.replace("_", " "), 30), fontweight="bold")
        coverage.set(xlabel=" / ".join(varied), ylim=(-3, 105))
    for bias, coverage in grid[::columns]:
        bias.set_ylabel("Median error of M\n(per year)")
        coverage.set_ylabel("Coverage (%)")
    for panel in grid[len(scenarios) :].flat:
        panel.set_axis_off()
    more = len(tables.study.config.scenarios) - len(scenarios)
    marks.footnote(
        figure, "", f"{tables.tally()}." + f"\n{more} more scenarios are in the tables only." * (more > 0)
    )
    legend_above(figure)
    return figure


def _compared(tables: Tables) -> Iterator[str]:
    for name, _, rows in _scenarios(tables):
        own = [(tables.label(method), of_method(rows, method)) for method in tables.study.methods]
        parts = (
            f"{label} {row['median_abs_error'].item():.3f} and {row['coverage'].item():.0%}"
            for label, row in own
            if len(row) and row["coverage"].notna().all()
        )
        if said := "; ".join(parts):
            yield f"{name}, median absolute error and coverage of M: {said}."


def findings(tables: Tables) -> list[str]:
    if not tables.strengths and len(tables.study.config.scenarios) <= FEW and len(tables.study.methods) > 1:
        return list(_compared(tables))
    sentences = []
    for method in tables.methods_of("M"):
        broken, sound = [], []
        for name, varied, rows in _scenarios(tables):
            own, words = of_method(rows, tables.study.methods[method]), name.replace("_", " ")
            bad = own[own["coverage"] + 2 * own["coverage_mcse"] < BROKEN]
            if len(bad):
                first = bad.iloc[0]
                at = f"from {' / '.join(varied)} {first['strength']}: " if varied else ""
                broken.append(
                    f"{words} ({at}{first['coverage']:.0%}, median error {first['median_error']:+.2f})"
                )
            elif own["coverage"].notna().any():
                sound.append(words)
        label = tables.explained(tables.study.methods[method])
        if broken:
            sentences.append(f"{label}: coverage of M falls below {BROKEN:.0%} with {listed(broken)}.")
        if sound:
            sentences.append(
                f"{label}: coverage of M is not clearly below {BROKEN:.0%} with {listed(sound)}."
            )
    return sentences

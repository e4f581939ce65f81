"""Bias and coverage of M in each named scenario, against the strength of what it changes."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fishmort.report.style import legend_above, panels
from fishmort.report.text import listed
from fishmort.study.report import marks
from fishmort.study.report.cases import (
    SIZE,
    Case,
    case_name,
    cases,
    left_out,
    sweep,
    to_describe,
    to_draw,
    value_text,
)
from fishmort.study.report.tables import StudyTables

MOST_SCENARIOS = 24
MOST_COMPARED = 6  # scenarios that can each have a finding
COLUMNS = 3
LEAST_COVERAGE = 0.85  # the coverage below which an interval misleads


def misleads(measured: Mapping[Any, Any]) -> bool:
    """Whether the coverage in a row of measures is clearly below the least that will do."""
    return bool(measured["coverage"] + 2 * measured["coverage_mcse"] < LEAST_COVERAGE)


def _name(tables: StudyTables, row: int) -> str:
    return str(tables.groups[row][0]["scenario"])


def _strengths(tables: StudyTables, case: Case, rows: list[int]) -> tuple[str, list[str]]:
    """The axes that vary among the rows of one scenario in a case, and each row's values of them."""
    axes = [axis for axis in tables.distinctions[rows[0]] if axis not in (*case.labels, "scenario")]
    values = [" / ".join(value_text(tables.distinctions[row][axis]) for axis in axes) for row in rows]
    return " / ".join(axes), values


def _side_by_side(tables: StudyTables) -> Figure:
    """Draw a row for each scenario, in a study whose scenarios have no strengths."""
    shown, note = to_draw(tables, cases(tables), 2 * MOST_SCENARIOS, "scenarios")
    rows = [case.rows[0] for case in shown]
    return marks.measures_of_M(tables, rows, [_name(tables, row) for row in rows], note)


def robustness(tables: StudyTables) -> Figure:
    """Two panels for each scenario and each value of the grid's axes. Strengths run along them."""
    if not set(tables.varied) - {"scenario"}:
        return _side_by_side(tables)
    shown, note = to_draw(tables, cases(tables, tables.strengths or [sweep(tables, 1).axis]), MOST_SCENARIOS)
    columns = min(len(shown), COLUMNS) if len(shown) != 4 else 2
    figure, axes = panels(2 * columns * math.ceil(len(shown) / columns), columns, 1.45)
    grid = np.array(axes, dtype=object).reshape(-1, 2, columns).transpose(0, 2, 1).reshape(-1, 2)
    for (bias, coverage), case in zip(grid, shown, strict=False):
        varied, strengths = _strengths(tables, case, case.rows)
        for method in tables.methods_of("M"):
            own = tables.summary("M", tables.study.methods[method]).iloc[case.rows]
            style = marks.look(tables, method)
            marks.measure(bias, np.arange(len(own)), own, "median_error", style)
            marks.measure(coverage, np.arange(len(own)), own, "coverage", style, 100)
        for panel, level in (bias, 0), (coverage, 95):
            marks.reference(panel, level)
            marks.categories(panel, strengths, marks.LETTERS // columns - 4)
        low, high = bias.get_ylim()
        bias.set(ylim=(min(low, -0.1), max(high, 0.1)), xticklabels=[])
        name = case_name(case.labels | {"scenario": _name(tables, case.rows[0]).replace("_", " ")})
        bias.set_title(textwrap.fill(name, 30), fontweight="bold")
        coverage.set(xlabel=varied, ylim=(-3, 105))
    for bias, coverage in grid[::columns]:
        bias.set_ylabel("Median error of M\n(per year)")
        coverage.set_ylabel("Coverage (%)")
    for panel in grid[len(shown) :].flat:
        panel.set_axis_off()
    marks.footnote(figure, "", note)
    legend_above(figure)
    return figure


def _compared(tables: StudyTables, case: Case) -> Iterator[str]:
    methods = [tables.study.methods[position] for position in tables.methods_of("M")]
    for row in case.rows:
        own = [(tables.label(method), tables.summary("M", method).iloc[row]) for method in methods]
        parts = (
            f"{label} {found['median_abs_error']:.3f} and {found['coverage']:.0%}"
            for label, found in own
            if not math.isnan(found["coverage"])
        )
        if said := "; ".join(parts):
            yield f"{case.after(_name(tables, row))}, median absolute error and coverage of M: {said}."


def _where(varied: str, strengths: list[str], bad: list[int], coverage: list[float]) -> tuple[int, str]:
    """Choose the strength at which to report a failure, and return its position and a phrase naming it.

    It is the first of the `bad` ones if all that follow are bad too, and otherwise the worst.
    """
    if not varied:
        return 0, ""
    if " / " not in varied and bad == list(range(bad[0], len(strengths))):
        return bad[0], f"from {varied} {strengths[bad[0]]}: "
    worst = min(bad, key=coverage.__getitem__)
    count = f"in {len(bad)} of {len(strengths)} cases, and worst " if len(bad) > 1 else ""
    return worst, f"{count}at {varied} {strengths[worst]}: "


def _broken(tables: StudyTables, case: Case, label: str, measured: list[dict[str, Any]]) -> Iterator[str]:
    """Sentences on the scenarios in which one method's intervals fail, and on those in which they hold."""
    scenarios, broken, sound = defaultdict(list), [], []
    for row in case.rows:
        scenarios[_name(tables, row).replace("_", " ")].append(row)
    for name, rows in scenarios.items():
        own = [measured[row] for row in rows]
        coverage = [each["coverage"] for each in own]
        if bad := [n for n, each in enumerate(own) if misleads(each)]:
            n, at = _where(*_strengths(tables, case, rows), bad, coverage)
            said = f"{name} ({at}{coverage[n]:.0%}, median error {own[n]['median_error']:+.2f})"
            broken.append((coverage[n], said))
        elif not np.isnan(coverage).all():
            sound.append(name)
    if len(broken) > MOST_SCENARIOS:
        broken.sort()
    if broken:
        failing = listed(said for _, said in broken)
        yield f"{label}: coverage of M falls below {LEAST_COVERAGE:.0%} with {failing}."
    if sound:
        yield f"{label}: coverage of M is not clearly below {LEAST_COVERAGE:.0%} with {listed(sound)}."


def findings(tables: StudyTables) -> list[str]:
    methods, names = tables.study.methods, len(tables.study.config.scenarios)
    along = ["scenario", SIZE, *tables.named]
    compared = (
        not tables.strengths and SIZE not in tables.varied and names <= MOST_COMPARED and len(methods) > 1
    )
    shown = to_describe(tables, along, names if compared else 2 * len(methods))
    sentences = left_out(tables, shown, along)
    if compared:
        return sentences + [sentence for case in shown for sentence in _compared(tables, case)]
    for method in (methods[position] for position in tables.methods_of("M")):
        measured = tables.summary("M", method)[["coverage", "coverage_mcse", "median_error"]]
        records = measured.to_dict("records")
        for case in shown:
            sentences += _broken(tables, case, case.after(tables.explained(method)), records)
    return sentences

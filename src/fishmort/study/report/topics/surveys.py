"""When catch and surveys at age can estimate M, for any operating model that makes such data.

The map and the first findings take in every case. The rest describe a few cases in full.
"""

import math
import textwrap
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishmort.report.style import WIDTH, panels
from fishmort.report.text import listed
from fishmort.study.report import marks
from fishmort.study.report.cases import Case, Sweep, case_name, cases, to_draw, value_text
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topics import paper
from fishmort.study.report.topics.accuracy import FEWEST, clear_direction, coverage_text, extent
from fishmort.study.report.topics.robustness import LEAST_COVERAGE, misleads

MOST_VALUES = 4  # across a panel of the map
MOST_MAPPED = 40
MOST_METHODS = 4
IN_FULL = 3  # cases
MOST_LISTED = 6
WIDEST = 0.4  # per year. A wider interval would span the M of most stocks
OUTCOMES = {
    "holds": (f"holds, at most {WIDEST} wide", "#9ecae9"),
    "wide": ("holds, but wider", "#f6e8a6"),
    "misleads": (f"covers clearly under {LEAST_COVERAGE:.0%}", "#f0a070"),
    "unknown": ("unknown", "#e6e6e6"),
}

Measured = dict[Any, Any]


def _measured(tables: StudyTables) -> dict[str, list[Measured]]:
    """For each method that estimates M, by its label, the measures in each row."""
    methods = (tables.study.methods[n] for n in tables.methods_of("M"))
    return {tables.label(method): tables.summary("M", method).to_dict("records") for method in methods}


def _outcome(measured: Measured) -> str:
    """Which of the `OUTCOMES` a method's intervals have in one row."""
    if math.isnan(measured["coverage"]) or measured["fits"] < FEWEST:
        return "unknown"
    return "misleads" if misleads(measured) else "wide" if measured["width"] > WIDEST else "holds"


def _across(tables: StudyTables, most_cases: int) -> Sweep:
    """Set the cases out along the first axis that has few enough values, or along none if none has."""
    for axis in tables.distinctions[0]:
        values = list(dict.fromkeys(labels[axis] for labels, _ in tables.groups))
        if axis != "scenario" and len(values) <= MOST_VALUES:
            shown, note = to_draw(tables, cases(tables, [axis]), most_cases)
            places = {row: values.index(labels[axis]) for row, (labels, _) in enumerate(tables.groups)}
            return Sweep(axis, values, shown, places, note)
    shown, note = to_draw(tables, cases(tables), most_cases)
    return Sweep("", [""], shown, dict.fromkeys(range(len(tables.groups)), 0), note)


def _in_full(tables: StudyTables) -> Sweep:
    """Choose the few cases that are described in full.

    If the cases differ only in their named scenario, the first few are chosen, since the others usually build
    on those. Otherwise the leading cases are.
    """
    drawn = _across(tables, len(tables.groups))
    if (
        len(drawn.cases) <= IN_FULL
        or not drawn.axis
        or any(len(each.labels) > 1 or "scenario" not in each.labels for each in drawn.cases)
    ):
        return _across(tables, IN_FULL if drawn.axis else MOST_LISTED)
    note = f"Shown: the first {IN_FULL} of {len(drawn.cases):,} named scenarios."
    return replace(drawn, cases=drawn.cases[:IN_FULL], note=note)


def _rows(drawn: Sweep) -> list[int]:
    return [row for case in drawn.cases for row in drawn.points(case)[1]]


def _cell_text(measured: Measured) -> str:
    error, coverage = measured["median_error"], measured["coverage"]
    if math.isnan(error):
        return "no estimate"
    return f"{error:+z.2f}" + ("" if math.isnan(coverage) else f"\n{coverage:.0%}")


def _map(axes: Axes, drawn: Sweep, measured: list[Measured], columns: int) -> None:
    for y, case in enumerate(drawn.cases):
        for x, row in zip(*drawn.points(case), strict=True):
            colour, text = OUTCOMES[_outcome(measured[row])][1], _cell_text(measured[row])
            axes.bar(x, 0.92, 0.96, y - 0.46, color=colour)
            axes.text(x, y, text.replace("\n", "  " if columns <= 6 else "\n"), ha="center", va="center")
    values = [marks.wrapped(value_text(value).replace("_", " "), columns + 2) for value in drawn.values]
    axes.set_xticks(range(len(values)), values)
    axes.set(xlim=(-0.5, len(values) - 0.5), ylim=(len(drawn.cases) - 0.5, -0.5))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def what_breaks(tables: StudyTables) -> Figure:
    """A map with a cell for each method in each case, coloured by what its intervals are worth."""
    if not (measured := _measured(tables)):
        return paper.nothing("M")
    drawn, shown = _across(tables, MOST_MAPPED), list(measured)[:MOST_METHODS]
    across = min(len(shown), MOST_METHODS if len(drawn.values) <= 2 else 2)
    columns = across * len(drawn.values)
    names = [textwrap.fill(case_name(case.labels).replace("_", " "), 30) for case in drawn.cases]
    lines = max(1 + (columns > 6), *(name.count("\n") + 1 for name in names))
    figure, axes = panels(len(shown), across, 0.9 + (0.1 + 0.14 * lines) * len(names), sharey=True)
    figure.set_figwidth(WIDTH)
    for panel, label in zip(axes, shown, strict=True):
        _map(panel, drawn, measured[label], columns)
        panel.set_title(marks.wrapped(label, across + 1), fontweight="bold")
    axes[0].set_yticks(range(len(names)), names)
    cut = (
        f"Shown: the first {MOST_METHODS} of {len(measured)} methods." if len(measured) > MOST_METHODS else ""
    )
    marks.footnote(figure, drawn.label, f"{drawn.note}\n{cut}".strip())
    key = [Patch(color=colour, label=words) for words, colour in OUTCOMES.values()]
    figure.legend(handles=key, loc="outside upper center", ncols=len(key), title="The 95% interval for M")
    return figure


def estimated_M(tables: StudyTables) -> Figure:
    return paper.against_truth(tables, "M", tables.study.config.figures.M_bin, "per year", _in_full(tables))


def error_and_coverage(tables: StudyTables) -> Figure:
    if not tables.methods_of("M"):
        return paper.nothing("M")
    drawn = _in_full(tables)
    names = [case_name(tables.distinctions[row]) for row in _rows(drawn)]
    return marks.measures_of_M(tables, _rows(drawn), names, drawn.note)


def _overview(tables: StudyTables, label: str, part: Case, measured: list[Measured]) -> str:
    """Say in how many of a part's cases a method's intervals are of use, and in which they mislead."""
    outcomes = [_outcome(measured[row]) for row in part.rows]
    if set(outcomes) == {"unknown"}:
        return ""
    said = (
        f"{part.after(label)}: its interval holds M, and is at most {WIDEST} wide, in "
        f"{outcomes.count('holds')} of {len(outcomes):,} cases."
    )
    wide, broken = (
        [row for row in part.rows if _outcome(measured[row]) == each] for each in ("wide", "misleads")
    )
    if wide:
        errors = extent([measured[row]["median_error"] for row in wide], "+z.2f")
        said += f" It holds M but is wider in {len(wide):,} (median error {errors})."
    worst = []
    for row in sorted(broken, key=lambda row: measured[row]["coverage"])[:MOST_LISTED]:
        name = case_name({k: v for k, v in tables.distinctions[row].items() if k not in part.labels})
        worst.append(
            f"{name} ({measured[row]['coverage']:.0%}, median error {measured[row]['median_error']:+z.2f})"
        )
    if broken:
        lead = ", the worst being" if len(broken) > MOST_LISTED else ":"
        said += f" It covers clearly under {LEAST_COVERAGE:.0%} in {len(broken):,}{lead} {listed(worst)}."
    return said


def _result(label: str, measured: Measured) -> str:
    """One method's error and coverage in one row."""
    error = measured["median_error"]
    if math.isnan(error):
        return f"{label} gave no estimate."
    said = f"{label} typically misses M by {measured['median_abs_error']:.3f}"
    if measured["fits"] >= FEWEST and (direction := clear_direction(error, measured["median_error_mcse"])):
        said += f" and runs {direction} ({error:+.3f})"
    if math.isnan(measured["coverage"]):
        return f"{said}; it gives no intervals."
    return f"{said}; its intervals cover {coverage_text(measured)}, and are {measured['width']:.2f} wide."


def findings(tables: StudyTables) -> list[str]:
    if not (measured := _measured(tables)):
        return ["No fit has both an estimate and a true value of M."]
    drawn = _in_full(tables)
    parts = [
        Case(
            {drawn.axis: value} if drawn.axis else {},
            [row for row in drawn.places if drawn.places[row] == place],
        )
        for place, value in enumerate(drawn.values)
    ]
    overviews = [
        _overview(tables, label, part, own)
        for part in parts
        for label, own in measured.items()
        if len(part.rows) > 1
    ]
    sentences = [*filter(None, overviews)]
    if drawn.note:
        sentences.append(
            f"{len(_rows(drawn))} of the {len(tables.groups):,} cases follow. performance.csv has all."
        )
    for row in _rows(drawn):
        case = Case(tables.distinctions[row], [row])
        place = f"{case.place[0].upper()}{case.place[1:]}: " if case.labels else ""
        sentences.append(place + " ".join(_result(label, own[row]) for label, own in measured.items()))
    return sentences

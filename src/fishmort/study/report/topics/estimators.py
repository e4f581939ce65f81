"""The figure and the findings that compare a study's estimators with each other."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishmort.report.style import legend_above, panels
from fishmort.report.text import listed
from fishmort.study.report import marks
from fishmort.study.report.cases import SIZE, left_out, sample_sizes, sweep
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topics.accuracy import FEWEST, cases_to_describe, extent
from fishmort.study.report.undecided import multiple_to_settle
from fishmort.study.tables.performance import DECISIVE, UNDECIDED

NO_PAIRS = "no pairs"  # in place of a winner
MOST_COLUMNS = 4
MOST_SIZES = 6  # that a sentence names
DIFFERENCE = "paired difference in mean absolute error"


def estimators(tables: StudyTables) -> Figure:
    """Errors and coverage for M and Z, with a column for each case."""
    drawn, shown = sweep(tables, MOST_COLUMNS), tables.mortalities or tables.fits.parameters[:1] or ["M"]
    rows, columns = [(name, what) for name in shown for what in ("median_abs_error", "coverage")], drawn.cases
    figure, axes = panels(len(rows) * len(columns), len(columns), 1.7, sharex=True)
    for (name, what), row in zip(rows, marks.in_rows(axes, len(columns)), strict=True):
        for panel, case in zip(row, columns, strict=True):
            marks.measured_along(panel, tables, drawn, case, name, what)
        if what == "coverage":
            row[0].set_ylabel(f"Coverage of {name} (%)")
            continue
        row[0].set_ylabel(f"Median |error| of {name}\n(per year)")
        summaries = (tables.summary(name, tables.study.methods[n]) for n in tables.methods_of(name))
        seen = [index for case in columns for index in drawn.points(case)[1]]
        top = np.nanmax([1e-9, *(error for each in summaries for error in each[what].iloc[seen])])
        for panel in row:
            panel.set_ylim(0, 1.1 * top)
    for panel, case in zip(axes, columns, strict=False):
        panel.set_title(marks.title(case, len(columns)))
    marks.footnote(figure, drawn.label, drawn.note)
    legend_above(figure, columns=3)
    return figure


def too_close(tables: StudyTables, pairs: pd.DataFrame) -> str:
    """Say that these paired differences are undecided, and how many replicates would decide the clearest."""
    if not pairs["abs_error_difference"].any() and not pairs["abs_error_difference_mcse"].any():
        return "they give the same estimates"
    multiples = [
        multiple_to_settle(row.abs_error_difference, row.abs_error_difference_mcse, DECISIVE)
        if row.pairs > 1
        else FEWEST
        for row in pairs.itertuples()
    ]
    return f"it is too close to call without {tables.undecided.replicates(min(multiples))}"


def _outcomes(tables: StudyTables, rows: pd.DataFrame, sizes: list[int], first: str) -> list[str]:
    """Clauses on the sample sizes at which the `first` method wins and loses. `rows` has one for each."""
    winners = rows["winner"].where(rows["pairs"] > 0, NO_PAIRS)
    outcomes = {
        rows["estimator"].iloc[0]: f"{first} wins",
        rows["other_estimator"].iloc[0]: f"{first} loses",
        UNDECIDED: too_close(tables, rows[winners == UNDECIDED]) if (winners == UNDECIDED).any() else "",
        NO_PAIRS: "no population has an estimate by both",
    }
    parts = []
    for winner, words in outcomes.items():
        own = [size for size, found in zip(sizes, winners, strict=True) if found == winner]
        if len(own) == len(sizes):
            parts.append(f"{words} {'in every case' if len(sizes) > 1 else 'here'}")
        elif own:
            parts.append(f"{words} at {listed((f'{SIZE} {size}' for size in own), MOST_SIZES)}")
    return parts


def findings(tables: StudyTables) -> list[str]:
    pairs, shown = tables.paired, cases_to_describe(tables)
    if not len(pairs):
        return []
    pairs, sentences = pairs[pairs["parameter"].isin(["M", "Z"])], left_out(tables, shown, [SIZE])
    methods = {(method.strategy, method.estimator): tables.label(method) for method in tables.study.methods}
    keys = ["parameter", "strategy", "estimator", "other_strategy", "other_estimator"]
    for (parameter, *names), rows in pairs.groupby(keys, sort=False):
        first, second = methods[names[0], names[1]], methods[names[2], names[3]]
        if parameter == "M" and "survival" in tables.study.estimators and "survival" not in names:
            continue  # the table of paired differences has these
        if not rows["pairs"].any():
            continue  # the finding on each method says which gave no estimate
        sentence = f"For {parameter}, {first} against {second}"
        sentence += f", with the {DIFFERENCE} in brackets." if len(shown) > 1 else ":"
        for case in shown:
            sizes = sample_sizes(tables, case)
            own = rows.iloc[list(sizes.values())]
            said = "; ".join(_outcomes(tables, own, list(sizes), first))
            known = own["abs_error_difference"].dropna().tolist()
            if len(shown) > 1:
                said = said.replace("in every case", "at every sample size").removesuffix(" here")
                size = f" ({extent(known, '+.3f')})" if known else ""
                sentence += f" {case.place[0].upper()}{case.place[1:]}: {said}{size}."
            else:
                sentence += f" {said}." + (f" The {DIFFERENCE} is {extent(known, '+.3f')}." if known else "")
        sentences.append(sentence)
    costs = zip(methods.values(), tables.cost["cpu_ms_per_fit"], strict=True)
    over = ", over the whole study" if len(shown) > 1 else ""
    return [*sentences, f"CPU milliseconds a fit{over}: {listed(f'{name} {ms:.2g}' for name, ms in costs)}."]

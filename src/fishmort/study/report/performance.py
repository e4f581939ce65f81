"""A study's measures, as tables to read."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishmort.numerics.status import STATUSES
from fishmort.report.page import PageTable
from fishmort.report.text import listed, power_of_ten
from fishmort.study.report.tables import StudyTables, with_own_intervals

MAIN = {
    "bias": "bias",
    "median_error": "median error",
    "median_abs_error": "median |error|",
    "coverage": "coverage",
}
SPREAD = {"empirical_se": "empirical SE", "model_se": "model SE", "rmse": "RMSE"}
PAIRED = {"abs_error_difference": "mean difference in |error|", "closer": "closer"}
SHARES = {"coverage": "fits", "closer": "pairs"}  # each with what it is a share of
GUIDE = (
    "An error is an estimate less its true value. Monte Carlo standard errors are in brackets, and each "
    "column has the decimals that they justify. A few uninformative samples can dominate the bias, the "
    "standard errors and the RMSE, so read the medians beside them. Coverage is that of an estimator's own "
    "intervals if it gives any, and a share of all or none is given as a count. performance.csv holds every "
    "digit."
)


def with_errors(title: str, values: pd.Series, errors: pd.Series) -> tuple[str, list[str]]:
    """Format a column of values with their Monte Carlo errors, and return its heading and its cells.

    Values are rounded to the first significant digit of the smaller errors.
    """
    known = errors[np.isfinite(errors) & (errors > 0)]
    sizes = values.abs()[np.isfinite(values) & (values != 0)]
    step = max(known.min(), known.median() / 2) if len(known) else sizes.max() / 100 if len(sizes) else 1
    decimals, power = max(-math.floor(math.log10(step)), 0), 0
    if decimals > 5:
        power, decimals = decimals - 2, 2
        title = f"{title} (\N{MULTIPLICATION SIGN}{power_of_ten(-power)})"

    def text(value: float) -> str:
        return format(value * 10**power, f"z.{decimals}f" if abs(value) < 1e7 else ".2g")

    return title, [
        "" if math.isnan(value) else text(value) if math.isnan(error) else f"{text(value)} ({text(error)})"
        for value, error in zip(values, errors, strict=True)
    ]


def _readable(
    rows: pd.DataFrame, before: list[str], measures: dict[str, str], after: list[str]
) -> pd.DataFrame:
    """A table to read: the columns `before`, each measure with its error in brackets, and those `after`."""
    shown = {name.replace("_", " "): rows[name].tolist() for name in before}
    for name, title in measures.items():
        scale, unit = (100, " (%)") if name in SHARES else (1, "")
        heading, cells = with_errors(title + unit, scale * rows[name], scale * rows[f"{name}_mcse"])
        if name in SHARES:  # for all or none, the formula gives an error of zero however few there are
            counted = zip(cells, rows[name], rows[SHARES[name]], strict=True)
            cells = [
                f"{value * count:.0f} of {count}" if value in (0, 1) else cell
                for cell, value, count in counted
            ]
        shown[heading] = cells
    return pd.DataFrame(shown | {name.replace("_", " "): rows[name].tolist() for name in after})


def main_rows(performance: pd.DataFrame) -> pd.DataFrame:
    """The summary of the first parameter, from the stored table alone."""
    rows = with_own_intervals(performance[performance["level"] == "summary"])
    rows = rows[rows["parameter"] == rows["parameter"].iloc[0]].sort_values(["strategy", "estimator"])
    axes = [axis for axis in rows.loc[:, :"strategy"].columns[1:-1] if rows[axis].nunique() > 1]
    return _readable(rows, ["parameter", "strategy", "estimator", *axes], MAIN, ["fits"])


def _of_parameter(tables: StudyTables, parameter: str) -> Iterator[PageTable]:
    study, fits = tables.study, tables.fits
    method = ["strategy", "estimator"] if len(study.estimators) > 1 else ["strategy"]
    rows = tables.as_reported[tables.as_reported["parameter"] == parameter].sort_values(method, kind="stable")
    summary, axes = rows[rows["level"] == "summary"], tables.informative(fits.summary_axes)
    # With one method for each estimator its name is enough, and a scenario's strengths share one column.
    names = method[-1:] if len(study.methods) == len(study.estimators) else method
    if len(tables.strengths) > 1:
        summary = summary.assign(strength=tables.strength_of(summary))
        axes = [*(axis for axis in axes if axis not in tables.strengths), "strength"]
    keys, by = [*names, *axes], f"by {listed([*names, *axes])}".replace("_", " ")
    yield PageTable(
        _readable(summary, keys, MAIN, []),
        f"{parameter}: bias, error and coverage, {by}",
        folded=parameter != fits.parameters[0] or len(summary) > 40,
    )
    counts = ["fits", *STATUSES, "without_interval"]
    yield PageTable(
        _readable(summary, keys, SPREAD, counts), f"{parameter}: spread and status, {by}", folded=True
    )
    if fits.summary_axes != study.axes and len(each := rows[rows["level"] == "scenario"]) > len(summary):
        table = _readable(each, [*names, *tables.informative(study.axes)], MAIN, ["fits"])
        yield PageTable(table, f"{parameter}: bias, error and coverage in each full scenario", folded=True)


def blocks(tables: StudyTables) -> Iterator[str | PageTable]:
    """The text and tables of the page's section on performance."""
    yield GUIDE
    for parameter in tables.fits.parameters:
        yield from _of_parameter(tables, parameter)
    if len(tables.paired):
        pair = ["parameter", "estimator", "strategy", "other_estimator", "other_strategy"]
        before = [*tables.informative(tables.fits.summary_axes), *pair]
        after = ["pairs", "unpaired", "winner"]
        caption = "Paired differences, replicate by replicate. Below 0 favours the first estimator."
        yield PageTable(_readable(tables.paired, before, PAIRED, after), caption, folded=True)
    cost = tables.cost.rename(columns=lambda name: name.replace("_", " "))
    yield PageTable(cost, "Fits by status, and their cost in CPU milliseconds, over the whole study.")
    if messages := tables.fits.messages():
        commonest = sorted(messages.items(), key=lambda item: -item[1])[:20]
        yield PageTable(pd.DataFrame(commonest, columns=["message", "fits"]), "The commonest messages.")

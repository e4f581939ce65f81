"""The figures of a fit to surveys."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.methods.surveys.tables import CATCH, PROCESS
from fishmort.numerics.status import CUTOFF_95, USABLE, Z_95
from fishmort.report import style
from fishmort.report.style import BLACK, BLUE, GREY, ORANGE, legend_above, panels

M_LABEL = "Natural mortality M (per year)"
SURVEY_COLOURS = (BLUE, style.GREEN, style.PINK, style.RED, style.SKY)
LONGEST_LABEL = 40
MOST_FLEETS, MOST_AGES = 8, 16  # that get a figure, and a panel in it


def short_label(label: str) -> str:
    """A user's name as a label. Matplotlib hides one that starts with an underscore."""
    label = label.lstrip("_")
    return label if len(label) <= LONGEST_LABEL else f"{label[:24]}...{label[-12:]}"


def mark_M(axes: Axes, result: SurveyFit) -> None:
    """Shade the data's interval on an axis of M, and draw a line at any assumed M."""
    if not math.isnan(result.M.lower + result.M.upper):
        axes.axvspan(result.M.lower, result.M.upper, color=BLUE, alpha=0.1, linewidth=0, label="95% interval")
    if result.assumed:
        axes.axvline(result.assumed.M, color=ORANGE, linestyle="--", label="assumed M")


def profile(result: SurveyFit) -> Figure:
    """The rise in the nll along M, beside each source's part of it."""
    figure, (whole, parts) = panels(2, height=2.8, sharex=True)
    points = result.tables["advice"]
    whole.plot(points["M"], points["nll_rise"], color=BLACK, marker="o", markersize=2.5)
    whole.axhline(CUTOFF_95, color=GREY, linestyle="--", linewidth=0.8)
    whole.set(title="All the data", ylabel="nll above that of the best fit")
    for n, (source, rows) in enumerate(result.tables["pull"].groupby("source", sort=False)):
        turn, place = divmod(n - 1, len(SURVEY_COLOURS))
        usual = SURVEY_COLOURS[place], ("-", "--", "-.", ":")[turn % 4]
        colour, line = {CATCH: (BLACK, "-"), PROCESS: (GREY, ":")}.get(source, usual)
        parts.plot(rows["M"], rows["nll_rise"], color=colour, linestyle=line, label=short_label(source))
    parts.set(title="By source", ylabel="Change in its part of the nll")
    for axes in whole, parts:
        mark_M(axes, result)
        axes.set_xlabel(M_LABEL)
    legend_above(figure)
    return figure


def structures(result: SurveyFit) -> Figure:
    """M and its interval by each method. One that gave no estimate has its status in place of a point."""
    rows = result.tables["structures"]
    figure, (axes,) = panels(1, height=0.7 + 0.3 * len(rows))
    for row in rows.itertuples():
        colour = BLUE if row.method == result.method else BLACK
        if row.status in USABLE:
            axes.hlines(row.Index, row.lower, row.upper, color=colour)
            axes.plot(row.M, row.Index, "o", color=colour, clip_on=False)
        else:
            words = f"no estimate: {row.status.replace('_', ' ')}"
            axes.text(0.02, row.Index, words, transform=axes.get_yaxis_transform(), va="center", color=GREY)
    if result.assumed:
        axes.axvline(result.assumed.M, color=ORANGE, linestyle="--", label="assumed M")
    axes.set_yticks(rows.index, rows["method"])
    axes.set(xlabel=M_LABEL, ylim=(len(rows) - 0.5, -0.5), xlim=(0, None))
    legend_above(figure)
    return figure


def refits(result: SurveyFit) -> Figure:
    """M from each refit. One that gave no estimate has its status in place of a point."""
    rows = result.tables["refits"]
    figure, (axes,) = panels(1, height=0.8 + 0.28 * len(rows))
    found = rows[rows["status"] == "converged"]
    reach = Z_95 * found["M_se"]
    axes.errorbar(found["M"], found.index, xerr=[np.minimum(reach, found["M"]), reach], fmt="o", color=BLACK)
    for row in rows.drop(found.index).itertuples():
        status = f"on its bound, {row.M:g}" if row.status == "at_bound" else row.status.replace("_", " ")
        words = f"no estimate: {status}"
        axes.text(0.02, row.Index, words, transform=axes.get_yaxis_transform(), va="center", color=GREY)
    mark_M(axes, result)
    axes.set_yticks(rows.index, list(map(short_label, rows["refit"])))
    axes.set(xlabel=M_LABEL, ylim=(len(rows) - 0.5, -0.5), xlim=(0, None))
    legend_above(figure)
    return figure


def fit_to_fleet(cells: pd.DataFrame) -> Figure:
    """One fleet's values and their fit over the years, with a panel for each age."""
    ages = list(cells.groupby("age"))[:MOST_AGES]
    figure, axes = panels(len(ages), columns=4, height=1.35 if len(ages) > 1 else 1.8, sharex=True)
    for panel, (age, rows) in zip(axes, ages, strict=True):
        rows = rows.set_index("year").reindex(range(rows["year"].min(), rows["year"].max() + 1))
        panel.plot(rows.index, np.log(rows["observed"]), "o", color=BLUE, markersize=2, label="observed")
        panel.plot(rows.index, np.log(rows["expected"]), color=BLACK, linewidth=0.9, label="fitted")
        panel.set_title(f"Age {age}")
        panel.locator_params(nbins=3, integer=True, axis="x")
    figure.supxlabel("Year")
    figure.supylabel("Log catch" if cells["fleet"].iloc[0] == CATCH else "Log index")
    legend_above(figure)
    return figure

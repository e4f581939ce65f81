"""The figures of a fit to surveys."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.mortality.methods.surveys.report.findings import SERIES
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.methods.surveys.tables import CATCH, PROCESS
from fishmort.numerics.status import CUTOFF_95, USABLE, Z_95
from fishmort.report import style
from fishmort.report.style import BLACK, BLUE, GREY, ORANGE, legend_above, panels, whole_numbers

M_LABEL = "Natural mortality M (per year)"
UNITS = {"mean_F": "Mean F (per year)", "spawning_biomass": "Spawning biomass\n(catch unit times weight)"}
SURVEY_COLOURS = (BLUE, style.GREEN, style.PINK, style.RED, style.SKY)
LONGEST_LABEL = 40
MOST_FLEETS, MOST_AGES = 8, 16  # that get a figure, and a panel in it


def _short(label: str) -> str:
    """A user's name as a label. Matplotlib hides one that starts with an underscore."""
    label = label.lstrip("_")
    return label if len(label) <= LONGEST_LABEL else f"{label[:24]}...{label[-12:]}"


def _mark_M(axes: Axes, result: SurveyFit) -> None:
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
        parts.plot(rows["M"], rows["nll_rise"], color=colour, linestyle=line, label=_short(source))
    parts.set(title="By source", ylabel="Change in its part of the nll")
    for axes in whole, parts:
        _mark_M(axes, result)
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


def advice(result: SurveyFit) -> Figure:
    """Draw the last year's mean F and spawning biomass against M, both plain and over their means."""
    rows, year = result.tables["advice"], result.data.last_catch_year
    names = [name for name in SERIES if name in rows]
    figure, axes = panels(2 * len(names), columns=2, height=2.1, sharex=True)
    for name, own, relative in zip(names, axes[::2], axes[1::2], strict=True):
        own.plot(rows["M"], rows[name], color=BLACK)
        own.set(ylabel=UNITS[name], ylim=(0, 1.1 * rows[name].max() or 1))
        relative.plot(rows["M"], rows[f"{name}_relative"], color=BLACK)
        relative.axhline(1, color=GREY, linewidth=0.6)
        top = 1.1 * np.fmax(rows[f"{name}_relative"].max(), 1)
        relative.set(ylabel=f"Relative {SERIES[name]}", ylim=(0, top))
    axes[0].set_title(f"In {year}")
    axes[1].set_title(f"In {year}, over the mean of all years")
    for panel in axes:
        _mark_M(panel, result)
    figure.supxlabel(M_LABEL)
    legend_above(figure)
    return figure


def by_year(rows: pd.DataFrame) -> Figure:
    """Mean F and spawning biomass over the years, at each marked value of M."""
    looks = {
        "lower": ("lower end", BLUE, ":"),
        "estimate": ("best fit", BLACK, "-"),
        "upper": ("upper end", BLUE, "-."),
        "assumed": ("assumed", ORANGE, "--"),
    }
    names = [name for name in SERIES if name in rows]
    figure, axes = panels(len(names))
    for panel, name in zip(axes, names, strict=True):
        for point, own in rows.groupby("point", sort=False):
            label, colour, line = looks[point]
            label = f"{label}, M = {own['M'].iloc[0]:.2f}"
            panel.plot(own["year"], own[name], color=colour, linestyle=line, label=label)
        panel.set(xlabel="Year", ylabel=UNITS[name], ylim=(0, None))
        whole_numbers(panel)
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
    _mark_M(axes, result)
    axes.set_yticks(rows.index, list(map(_short, rows["refit"])))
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

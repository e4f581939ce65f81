"""The figures of the fitted stock: its M, its history, its advice and its decision table."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.mortality.methods.surveys.report.consequences import reference
from fishmort.mortality.methods.surveys.report.figures import M_LABEL, mark_M
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.numerics.arrays import Floats, Ints
from fishmort.report.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    MARKERS,
    ORANGE,
    PINK,
    legend_above,
    panels,
    scale_to,
    whole_numbers,
)
from fishmort.report.text import three_digits

UNITS = {
    "spawning_biomass": "Spawning biomass\n(numbers times weight)",
    "mean_F": "Mean F (per year)",
    "recruits": "Recruits\n(unit of the catch)",
}


def advice(result: SurveyFit) -> Figure:
    """Next year's catch and the stock's status against M. Without weights, only mean F."""
    rows, year, F_spr = result.tables["advice"], result.data.last_catch_year, reference(result)
    labels = {"mean_F": f"Mean F in {year} (per year)"}
    if "F_spr" in rows:
        labels = {
            "catch_at_F_spr": f"Catch at {F_spr} in {year + 1}\n(numbers times weight)",
            "F_spr": f"{F_spr} (per year)",
            "F_over_F_spr": f"F in {year} over {F_spr}",
            "biomass_over_B_spr": f"Spawning biomass in {year}\nover {reference(result, 'B')}",
        }
    figure, axes = panels(len(labels), columns=2, height=2.1, sharex=True)
    for panel, (name, label) in zip(axes, labels.items(), strict=True):
        panel.plot(rows["M"], rows[name], color=BLACK)
        if "_over_" in name:
            panel.axhline(1, color=GREY, linewidth=0.6)
        panel.set_ylabel(label)
        scale_to(panel, rows[name])
        mark_M(panel, result)
        if result.plausible and result.plausible.source != "data":
            for end in result.plausible.advice["M"].iloc[[0, -1]]:
                panel.axvline(end, color=GREEN, linestyle=":", label="plausible M")
    figure.supxlabel(M_LABEL)
    legend_above(figure)
    return figure


def decisions(result: SurveyFit) -> Figure:
    """The F, and the change in biomass, that each advised catch would cause at each true M."""
    figure, (fishing, biomass) = panels(2, sharex=True)
    colours = iter((BLUE, GREEN, PINK))
    for marker, (M, cells) in zip(MARKERS, result.tables["decisions"].groupby("advised_M"), strict=False):
        is_assumed = result.assumed and M == result.assumed.M
        catch = (
            "no catch"
            if np.isnan(cells["catch"].iloc[0])
            else f"catch {three_digits(cells['catch'].iloc[0])}"
        )
        look: dict[str, Any] = {
            "color": ORANGE if is_assumed else next(colours),
            "linestyle": "--" if is_assumed else "-",
            "marker": marker,
        }
        label = f"{'assumed' if is_assumed else 'advised at'} M = {M:.3f}, {catch}"
        fishing.plot(cells["true_M"], cells["F_over_F_spr"], label=label, **look)
        biomass.plot(cells["true_M"], 100 * cells["biomass_change"], **look)
    fishing.axhline(1, color=GREY, linewidth=0.6)
    biomass.axhline(0, color=GREY, linewidth=0.6)
    fishing.set_ylabel(f"F over the true {reference(result)}")
    scale_to(fishing, result.tables["decisions"]["F_over_F_spr"])
    biomass.set_ylabel("Change in mature biomass (%)")
    figure.supxlabel("True natural mortality M (per year)")
    legend_above(figure, columns=2)
    return figure


def _over_years(rows: pd.DataFrame, names: list[str]) -> tuple[Figure, dict[str, Axes]]:
    figure, axes = panels(len(shown := [name for name in names if name in rows]))
    for panel, name in zip(axes, shown, strict=True):
        panel.set(xlabel="Year", ylabel=UNITS[name])
        whole_numbers(panel)
    return figure, dict(zip(shown, axes, strict=True))


def by_year(rows: pd.DataFrame) -> Figure:
    """Mean F and spawning biomass over the years, at each marked value of M."""
    looks = {
        "lower": ("lower end", BLUE, ":"),
        "estimate": ("best fit", BLACK, "-"),
        "upper": ("upper end", BLUE, "-."),
        "assumed": ("assumed", ORANGE, "--"),
    }
    figure, axes = _over_years(rows, ["mean_F", "spawning_biomass"])
    for name, panel in axes.items():
        for point, own in rows.groupby("point", sort=False):
            label, colour, line = looks[point]
            panel.plot(
                own["year"],
                own[name],
                color=colour,
                linestyle=line,
                label=f"{label}, M = {own['M'].iloc[0]:.2f}",
            )
        scale_to(panel, rows[name], may_be_log=name != "mean_F")
    legend_above(figure)
    return figure


def peels(result: SurveyFit) -> Figure:
    """The last years of the stock's history, by the whole fit and by each peel."""
    rows = result.tables["peels"]
    rows = rows[rows["year"] >= rows["year"].max() - rows["dropped"].max() - 14]
    figure, axes = _over_years(rows, list(UNITS))
    for name, panel in axes.items():
        for dropped, own in rows.groupby("dropped"):
            colour = colormaps["viridis"](0.85 * dropped / rows["dropped"].max()) if dropped else BLACK
            panel.plot(
                own["year"], own[name], color=colour, linewidth=0.9, marker="o", markevery=[-1], markersize=3
            )
        panel.set_title(f"Mohn's rho {result.mohns_rho[name]:+z.2f}", loc="right")
        scale_to(panel, rows[name], may_be_log=name != "mean_F")
    return figure


def M_by_age(years: Ints, ages: Ints, tables: dict[str, Floats], adults: tuple[int, int]) -> Figure:
    """Tables of M as `[year, age]`, by age and, if any of them changes, by year."""
    changes = any(np.ptp(M, axis=0).any() for M in tables.values())
    figure, axes = panels(2 if changes else 1)
    for (label, M), (colour, line) in zip(tables.items(), ((BLACK, "-"), (ORANGE, "--")), strict=False):
        axes[0].plot(ages, M.mean(axis=0), color=colour, linestyle=line, marker="o", label=label)
        axes[0].fill_between(ages, M.min(axis=0), M.max(axis=0), color=colour, alpha=0.15, linewidth=0)
        if changes:
            axes[1].plot(years, M[:, ages >= adults[0]].mean(axis=1), color=colour, linestyle=line)
    for panel, across, of in zip(axes, ("Age", "Year"), ("M", "M of adults"), strict=False):
        panel.set(xlabel=across, ylabel=f"{of} (per year)", ylim=(0, 1.05 * panel.get_ylim()[1]))
        whole_numbers(panel)
    legend_above(figure)
    return figure

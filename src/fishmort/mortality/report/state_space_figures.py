"""The figures of a fit that estimates the errors in its data, for the pages of `fit` and `check`."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from fishmort.mortality.result import Fit
from fishmort.numerics.status import CUTOFF_95
from fishmort.report.page import Picture
from fishmort.report.style import BLACK, BLUE, GREY, ORANGE, legend_above, panels, whole_numbers

MOST_FLEETS = 6
PARAMETERS = (
    "q and a50, the age at half selection, are those of the middle year. creep is the yearly growth of log "
    "q, and dome the rate at which selectivity falls with age. sd_F, sd_catch and sd_recruits are on the "
    "log scale, so 0.1 is about 10%. effort_share is the part of F's straying that is error in effort. "
    "sd_drift is the yearly step of a50. A persistence is the correlation between one year's error and the "
    "next."
)


def opinions(result: Fit) -> Picture:
    """The profile of M from the data, from the second opinion, and from both."""
    curves = result.tables["opinions"]
    figure, (axes,) = panels(1)
    looks = {
        "data": ("the data alone", BLUE),
        "outside": ("from outside", ORANGE),
        "combined": ("combined", BLACK),
    }
    for name, (label, colour) in looks.items():
        axes.plot(curves["M"], np.exp(-curves[name]), color=colour, label=label)
    axes.axhline(np.exp(-CUTOFF_95), color=GREY, linestyle="--", linewidth=0.8)
    seen = curves["M"][curves[list(looks)].min(axis=1) < 2.5 * CUTOFF_95]
    axes.set(xlabel="Natural mortality M (per year)", ylabel="Support, relative to the best", ylim=(0, 1.05))
    axes.set_xlim(0, 1.05 * seen.max())
    legend_above(figure)
    caption = (
        "What the data, the second opinion and the two together say of M. Each 95% interval is above the "
        "dashed line."
    )
    return Picture("opinions", figure, caption)


def selectivity(curves: pd.DataFrame) -> Picture:
    """Each fleet's selectivity, as it drifts over the years."""
    fleets = list(curves.groupby("fleet", sort=False))[:MOST_FLEETS]
    figure, axes = panels(len(fleets), columns=2)
    years = ScalarMappable(
        Normalize(curves["from_year"].min(), curves["from_year"].max()), colormaps["viridis"]
    )
    for panel, (fleet, rows) in zip(axes, fleets, strict=True):
        for year, curve in rows.groupby("from_year"):
            panel.plot(curve["age"], curve["estimate"], color=years.to_rgba(year), linewidth=0.9)
        panel.set(xlabel="Age", ylabel="Selectivity", title=fleet if len(fleets) > 1 else "", ylim=(0, None))
        whole_numbers(panel)
    figure.colorbar(years, ax=axes, label="Year", ticks=MaxNLocator(5, integer=True))
    return Picture("selectivity", figure, "Selectivity at age, in each year.")


def fishing(years: pd.DataFrame) -> Picture:
    """Each fleet's F by year and against effort, and the fit to its catch."""
    fleets = list(years.groupby("fleet", sort=False))[:MOST_FLEETS]
    figure, axes = panels(3 * len(fleets), columns=3, height=2.1)
    for n, (fleet, rows) in enumerate(fleets):
        by_year, by_effort, catch = axes[3 * n : 3 * n + 3]
        by_year.fill_between(rows["year"], rows["lower"], rows["upper"], color=BLUE, alpha=0.2, linewidth=0)
        by_year.plot(rows["year"], rows["F"], color=BLUE, label="fitted")
        by_year.set(
            xlabel="Year", ylabel="F (per year)", ylim=(0, None), title=fleet if len(fleets) > 1 else ""
        )
        if rows["effort"].notna().any():
            by_year.plot(rows["year"], rows["F_from_effort"], "--", color=ORANGE, label="from effort alone")
            by_effort.plot(rows["effort"], rows["F"], "o", color=BLUE, markersize=3)
            by_effort.set(xlabel="Effort", ylabel="F (per year)", xlim=(0, None), ylim=(0, None))
        else:
            by_effort.text(0.5, 0.5, "No effort", ha="center", color=GREY)
            by_effort.set_axis_off()
        catch.plot(rows["year"], rows["fitted_catch"], color=BLUE)
        catch.plot(rows["year"], rows["catch"], "o", color=BLACK, markersize=2.5, label="reported")
        catch.set(xlabel="Year", ylabel="Catch", ylim=(0, None))
        whole_numbers(by_year)
        whole_numbers(catch)
    legend_above(figure)
    caption = (
        "F before selectivity, by year with its 95% interval and against effort; and the fit to the catch."
    )
    return Picture("fishing", figure, caption)

"""The figures of `fishmort assess`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishmort.numerics.status import Z_95
from fishmort.report.style import BLUE, GREY, legend_above, panels

MAX_LEGEND = 8


def _by_year(axes: Axes, label: str, from_zero: bool = True) -> None:
    axes.set(xlabel="Year", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    if from_zero:
        axes.set_ylim(bottom=0)


def _trajectory(axes: Axes, years: pd.DataFrame, name: str, label: str) -> None:
    axes.fill_between(years["year"], years[f"{name}_lower"], years[f"{name}_upper"], alpha=0.2, lw=0)
    axes.plot(years["year"], years[name], color=BLUE)
    _by_year(axes, label)


def _legend(axes: Axes) -> None:
    if 1 < len(axes.lines) <= MAX_LEGEND:
        axes.legend(axes.lines, [str(line.get_label()) for line in axes.lines])


def biomass(years: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(2)
    _trajectory(left, years, "spawning_biomass", "Spawning biomass (unit of catch)")
    _trajectory(right, years, "depletion", "Spawning biomass / unfished")
    return figure


def recruits_and_F(years: pd.DataFrame, fishing: pd.DataFrame | None) -> Figure:
    figure, axes = panels(1 if fishing is None else 2)
    _trajectory(axes[0], years, "recruits", "Recruits (unit of R0)")
    if fishing is not None:
        for fleet, rows in fishing.groupby("fleet", sort=False):
            axes[1].plot(rows["year"], rows["F"], label=fleet)
        _by_year(axes[1], "F (per year)")
        _legend(axes[1])
    return figure


def selectivity(curves: pd.DataFrame) -> Figure:
    groups = curves.groupby(["fleet", "by"], sort=False)
    figure, all_axes = panels(len(groups), sharey=True)
    for axes, ((fleet, by), own) in zip(all_axes, groups, strict=True):
        varying = [name for name in ("curve", "sex", "from_year") if own[name].nunique() > 1] or ["curve"]
        for key, rows in own.groupby(varying, sort=False):
            label = ", ".join(part if isinstance(part, str) else f"from {part}" for part in key if part != "")
            axes.plot(rows["at"], rows["value"], "--" if "retained" in key else "-", label=label)
        axes.set(title=fleet, xlabel=by.capitalize(), ylabel="Share", ylim=(0, 1.03))
        _legend(axes)
    return figure


def series(fits: pd.DataFrame) -> Figure:
    groups = fits.groupby(["data", "fleet", "sex"], sort=False)
    figure, all_axes = panels(len(groups), columns=2 if len(groups) == 4 else 3)
    for axes, ((data, *who), rows) in zip(all_axes, groups, strict=True):
        observed, factor = rows["observed"], np.exp(np.minimum(Z_95 * rows["log_se"], 10))
        reach = [observed - observed / factor, observed * factor - observed]
        axes.errorbar(rows["year"], observed, reach, fmt="o", color=GREY, ms=3, lw=0.7, label="Observed")
        axes.plot(
            rows["year"], rows["predicted"], ".-" if len(rows) == 1 else "-", zorder=3, label="Predicted"
        )
        axes.set_title(", ".join(filter(None, who)))
        _by_year(axes, data.capitalize())
    legend_above(figure)
    return figure


def _yearly_means(rows: pd.DataFrame) -> pd.DataFrame:
    """Observed and predicted means of `x`, and the standard error that the prediction implies."""
    sample = ["year", "sex", "size_from", "size_to"] if "age" in rows else ["year", "sexed"]
    rows = rows.assign(sexed=rows["sex"] != "", mean=rows["predicted"] * rows["x"])
    centre = rows.groupby(sample, dropna=False)["mean"].transform("sum")
    terms = {
        "fish": rows["expected"],
        "observed": rows["seen"] * rows["x"],
        "predicted": rows["expected"] * rows["x"],
        "variance": rows["expected"] * (rows["x"] - centre) ** 2,
    }
    sums = pd.DataFrame(terms).groupby(rows["year"]).sum()
    return sums.assign(se=np.sqrt(sums["variance"])).div(sums["fish"], axis="index")


def composition(rows: pd.DataFrame, column: str) -> Figure:
    """One fleet's samples of size (`column` is size_from) or of age."""
    what = "age (years)" if column == "age" else "size"
    x, width = rows[column], 1
    if column != "age":
        width = (
            (rows["size_to"] - x).ffill().fillna(1)
        )  # the open last bin is drawn as wide as the one before
        x = x + width / 2
    rows = rows.assign(
        x=x, seen=rows["observed"] * rows["sample_size"], expected=rows["predicted"] * rows["sample_size"]
    )
    figure, (pooled, yearly) = panels(2)
    for sex, own in rows.groupby("sex"):
        density = rows[["seen", "expected"]].div(width, axis="index").loc[own.index]
        shares = density.groupby(own["x"]).sum() / rows["seen"].sum()
        (line,) = pooled.plot(shares.index, shares["expected"], label=sex or "Both sexes")
        pooled.scatter(shares.index, shares["seen"], s=9, color=line.get_color())
    label = "Share of the fish sampled" if column == "age" else "Share of the fish, per unit of size"
    pooled.set(xlabel=what.capitalize(), ylabel=label, ylim=(0, None))
    _legend(pooled)

    means = _yearly_means(rows)
    yearly.errorbar(means.index, means["observed"], Z_95 * means["se"], fmt="o", color=GREY, ms=3, lw=0.7)
    yearly.plot(means.index, means["predicted"], ".-" if len(means) == 1 else "-", color=BLUE, zorder=3)
    _by_year(yearly, f"Mean {what}", from_zero=False)
    return figure

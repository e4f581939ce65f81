"""The findings, figures and page of `fishmort catch-curve`."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from fishmort.catch_curves.result import CatchCurves
from fishmort.files import write_bytes
from fishmort.report import style
from fishmort.report.page import Page, PageHead, PageTable, Picture, Section, figures_in

MAX_PANELS = 60
METHOD_STYLES = {
    "survival": ("Survival", style.BLUE, "-"),
    "regression": ("Regression", style.ORANGE, "--"),
    "weighted_regression": ("Weighted regression", style.GREEN, "-."),
    "chapman_robson": ("Chapman-Robson", style.PINK, ":"),
}


def _short(name: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in name)
    return printable if len(printable) <= 24 else f"{printable[:11]}…{printable[-12:]}"


def _draw_curve(axes: Axes, curve: pd.DataFrame) -> None:
    fish = curve[curve["count"] > 0]
    for label, rows, face in (
        ("Ages used", fish[fish.used], "black"),
        ("Not used", fish[~fish.used], "white"),
    ):
        if len(rows):
            axes.plot(rows.age, rows["count"], "o", color="black", mfc=face, mew=0.8, label=label, zorder=3)
    if len(zeros := curve[curve["count"] == 0]):
        along_axis = axes.get_xaxis_transform()
        axes.plot(
            zeros.age, [0.03] * len(zeros), "x", color=style.GREY, transform=along_axis, label="No fish"
        )
    for method, (label, colour, dashes) in METHOD_STYLES.items():
        if curve[method].notna().any():
            axes.plot(curve.age, curve[method], dashes, color=colour, label=label)
    low, high = fish["count"].min() / 3, fish["count"].max() * 2.5
    axes.set(yscale="log", ylim=(low, high))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if high / low < 100 else (1,), numticks=8))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def curves_figure(estimates: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """A panel for each of the first `MAX_PANELS` samples: counts on a log scale, and each method's curve."""
    samples = list(curves.groupby("group", sort=False))[:MAX_PANELS]
    figure, panels = style.panels(
        len(samples), 3 if len(samples) < 13 else 4, 2.9 if len(samples) == 1 else 1.7
    )
    survival = estimates[estimates.method == "survival"]
    for axes, (name, curve), Z in zip(panels, samples, survival.Z, strict=False):
        _draw_curve(axes, curve)
        title = [_short(name)] if len(samples) > 1 or name != "all" else []
        if pd.notna(Z):
            title.append(f"Z = {Z:.2f}")
        axes.set_title(("\n" if len(name) > 8 else ": ").join(title))
    figure.supxlabel("Age (years)")
    figure.supylabel("Number at age (log scale)")
    style.legend_above(figure, 3 if len(samples) == 1 else 4)
    return figure


def _estimates_figure(estimates: pd.DataFrame) -> Figure:
    shown = estimates.head(MAX_PANELS * len(METHOD_STYLES))
    names = list(shown.group[:: len(METHOD_STYLES)])
    figure, (axes,) = style.panels(1, height=0.8 + 0.3 * len(names))
    for k, (method, (label, colour, _)) in enumerate(METHOD_STYLES.items()):
        rows = shown[shown.method == method]
        places = [row + 0.18 * (k - 1.5) for row in range(len(names))]
        axes.hlines(places, rows.lower, rows.upper, color=colour, linewidth=1)
        axes.plot(rows.Z, places, style.MARKERS[k], color=colour, markersize=3, label=label)
    axes.set_yticks(range(len(names)), map(_short, names))
    axes.set(xlabel="Total mortality Z (per year)", ylim=(len(names) - 0.5, -0.5))
    style.legend_above(figure, 2)
    return figure


def findings(result: CatchCurves) -> list[str]:
    estimates, findings = result.estimates, []
    for method, (label, _, _) in METHOD_STYLES.items():
        every = estimates[estimates.method == method]
        rows = every.dropna(subset="Z")
        if not len(rows):
            findings.append(f"{label}: no estimate. It {every.problem.iloc[0]}.")
        elif len(every) == 1:
            row = rows.iloc[0]
            interval = f" (95% interval {row.lower:.3f} to {row.upper:.3f})" if pd.notna(row.se) else ""
            findings.append(f"{label}: Z = {row.Z:.3f} a year{interval}.")
        else:
            findings.append(
                f"{label}: Z runs from {rows.Z.min():.2f} to {rows.Z.max():.2f} a year over {len(rows)} of "
                f"{len(every)} samples, with a median of {rows.Z.median():.2f}."
            )
    return findings


def _sections(result: CatchCurves) -> list[Section]:
    estimates, curves = result.estimates, result.curves
    samples = len(estimates) // len(METHOD_STYLES)
    cut = f" The first {MAX_PANELS} of {samples} samples are drawn." if samples > MAX_PANELS else ""
    caption = f"Numbers at age, and what each method expects. Titles give the survival estimate.{cut}"
    caption += " The last age is a plus group." if estimates.plus_group.any() else ""
    shown = estimates.drop(columns=["year", "plus_group"])
    if not estimates.problem.any():
        shown = shown.drop(columns="problem")
    assumed = (
        "Every method assumes that mortality and selectivity are the same at all the ages used. A sample "
        "from one year also assumes that its cohorts began equally large. "
        "Z is natural and fishing mortality together."
    )
    intervals = Picture("estimates", _estimates_figure(estimates), f"Estimates and 95% intervals.{cut}")
    sections = [
        Section("Curves", [Picture("curves", curves_figure(estimates, curves), caption), assumed]),
        Section(
            "Estimates",
            [intervals, PageTable(shown, "Total mortality a year, by sample and method.", samples > 5)],
        ),
    ]
    return [*sections, Section("Notes on the data", result.notes)] if result.notes else sections


def main_table(result: CatchCurves) -> pd.DataFrame:
    return result.estimates_in_brief


def figures(result: CatchCurves) -> dict[str, Figure]:
    return figures_in(_sections(result))


def page(result: CatchCurves, source: str) -> Page:
    warnings = [f"Warning: {text}" for text in result.warnings]
    return Page(PageHead(f"Catch curves of {source}"), findings(result), _sections(result), warnings)


def save_plot(result: CatchCurves, path: Path) -> None:
    """Draw the curves to a file, in the format that its name ends in."""
    write_bytes(path, style.render(curves_figure(result.estimates, result.curves), path.suffix[1:].lower()))

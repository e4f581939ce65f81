"""The page that `fishmort fit --out` writes."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishmort.mortality.report import state_space_figures
from fishmort.mortality.report.findings import details, headline, opinions
from fishmort.mortality.result import Fit
from fishmort.numerics.status import USABLE, Z_95
from fishmort.report.page import Page, PageHead, PageTable, Picture, Section, figures_in
from fishmort.report.style import (
    BLACK,
    GREY,
    SKY,
    legend_above,
    panels,
    residual_colours,
    whole_numbers,
)

MOST_PANELS = 40


def _fit_to_data(cells: pd.DataFrame) -> Picture:
    seen = cells.dropna(subset="observed")
    one_cohort = seen.groupby(["fleet", "year"]).size().max() == 1
    samples = list(seen.groupby(["fleet"] if one_cohort else ["fleet", "year"]))
    shown, fleets = samples[-MOST_PANELS:], cells["fleet"].nunique()
    figure, axes = panels(len(shown), columns=5, height=1.15 if len(shown) > 5 else 2.4, sharex=True)
    for panel, (key, rows) in zip(axes, shown, strict=True):
        panel.bar(rows["age"], rows["observed"], color=SKY, label="observed")
        panel.plot(rows["age"], rows["expected"], color=BLACK, linewidth=1, label="fitted")
        panel.set_title(" ".join(str(part)[:16] for part in key[fleets == 1 :]))
        whole_numbers(panel)
    figure.supxlabel("Age")
    figure.supylabel("Fish")
    legend_above(figure)
    caption = "Each sample, after any weighting, and its fit."
    if len(samples) > MOST_PANELS:
        caption += f" The last {MOST_PANELS} of {len(samples)} are shown; fit.csv has all."
    return Picture("fit", figure, caption)


def residual_bubbles(cells: pd.DataFrame) -> Figure:
    """Each fleet's residuals, by year and age."""
    fleets = list(cells.dropna(subset="residual").groupby("fleet"))[:MOST_PANELS]
    figure, axes = panels(max(len(fleets), 1), columns=2, height=3)
    largest = max(min(cells["residual"].abs().max(), 10), 3)
    for panel, (fleet, rows) in zip(axes, fleets, strict=False):
        for sign, label in (1, "more than fitted"), (-1, "fewer"):
            own, colour = rows[sign * rows["residual"] > 0], residual_colours([sign])
            area = 150 * own["residual"].abs().clip(upper=largest) / largest
            panel.scatter(own["year"], own["age"], area, colour, alpha=0.75, linewidths=0)
            panel.scatter([], [], 150 * 2 / largest, colour, alpha=0.75, label=f"{label} (residual of 2)")
        panel.set(xlabel="Year", ylabel="Age", title=fleet if len(fleets) > 1 else "")
        panel.yaxis.set_major_locator(MaxNLocator(integer=True))
        whole_numbers(panel)
    legend_above(figure)
    return figure


def _selectivity(curves: pd.DataFrame, intervals: bool) -> Figure:
    figure, (axes,) = panels(1)
    for (fleet, year), rows in curves.groupby(["fleet", "from_year"]):
        names = [f" {fleet}"] if curves["fleet"].nunique() > 1 else []
        if curves["from_year"].nunique() > 1:
            names.append(f"from {year}")
        (line,) = axes.plot(rows["age"], rows["estimate"], marker="o", label=" ".join(names) or None)
        if intervals:
            axes.fill_between(
                rows["age"], rows["lower"], rows["upper"], color=line.get_color(), alpha=0.2, linewidth=0
            )
    axes.set(xlabel="Age", ylabel="Selectivity")
    whole_numbers(axes)
    legend_above(figure)
    return figure


def _profile(result: Fit) -> Figure:
    points = result.tables["profile"]
    rise = points["nll"] - min(points["nll"].min(), result.nll)
    figure, (axes,) = panels(1)
    axes.plot(points["M"], rise, marker="o", markersize=2.5)
    axes.axhline(result.cutoff, color=GREY, linestyle="--", linewidth=0.8)
    top = min(1.05 * rise.max(), (40 if result.status == "not_identified" else 8) * result.cutoff)
    top = max(top, 1.5 * result.cutoff)
    within = np.flatnonzero(rise <= top)
    ends = points["M"].iloc[[max(within[0] - 1, 0), min(within[-1] + 1, len(points) - 1)]].to_numpy()
    axes.set(
        xlabel="Natural mortality M (per year)",
        ylabel="nll above its minimum",
        ylim=(-0.03 * top, top),
        xlim=ends,
    )
    return figure


def _recruitment(rows: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(1)
    for brief, own in rows[rows["estimate"] > 0].groupby("brief"):
        reach = [own["estimate"] - own["lower"], own["upper"] - own["estimate"]]
        style = {"color": GREY, "markerfacecolor": "white", "label": "seen too briefly"} if brief else {}
        axes.errorbar(own["cohort"], own["estimate"], reach, fmt="o", elinewidth=0.9, **style)  # type: ignore[arg-type]
    axes.set(xlabel="Cohort", ylabel="Fish at the first age", ylim=(0, 1.6 * max(rows["estimate"].max(), 1)))
    whole_numbers(axes)
    legend_above(figure)
    return figure


def _retrospective(rows: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(1)
    axes.errorbar(rows["last_year"], rows["M"], Z_95 * rows["M_se"], fmt="o-", elinewidth=0.9)
    axes.set(xlabel="Last year of data", ylabel="M (per year)")
    whole_numbers(axes)
    return figure


def retrospective_section(rows: pd.DataFrame) -> Section:
    """The section of a page that shows M as the last years are dropped."""
    picture = Picture("retrospective", _retrospective(rows), "M as the last years are dropped.")
    return Section("Retrospective", [picture, PageTable(rows, "Each refit.")])


def _estimates(result: Fit) -> Section:
    tables = result.tables
    blocks: list[str | Picture | PageTable] = [
        PageTable(tables["parameters"], "Estimates, standard errors and 95% intervals.")
    ]
    if result.options.traits.estimates_errors:
        blocks.append(state_space_figures.PARAMETERS)
    if "candidates" in tables:
        blocks.append(PageTable(tables["candidates"], "The selectivities tried, the best by TIC first."))
    if "opinions" in tables:
        blocks.append(state_space_figures.opinions(result))
    elif "profile" in tables:
        blocks.append(
            Picture(
                "profile", _profile(result), "The profile of M. Values below the dashed line fit the data."
            )
        )
    if result.options.traits.estimates_errors:
        blocks.append(state_space_figures.selectivity(tables["selectivity"]))
    else:
        curves = _selectivity(tables["selectivity"], result.status in USABLE)
        blocks.append(Picture("selectivity", curves, "Selectivity at age."))
    return Section("Estimates", blocks)


def fit_to_data(cells: pd.DataFrame) -> Section:
    """The section of a page that shows each sample with its fit, and the residuals."""
    bubbles = (
        "Pearson residuals. Area is in proportion to size, up to 10. Runs of one colour point to a wrong "
        "model."
    )
    return Section(
        "Fit to the data", [_fit_to_data(cells), Picture("residuals", residual_bubbles(cells), bubbles)]
    )


def _sections(result: Fit) -> list[Section]:
    tables = result.tables
    sections = [_estimates(result), fit_to_data(tables["fit"])]
    if "recruitment" in tables:
        picture = Picture(
            "recruitment", _recruitment(tables["recruitment"]), "Recruitment, with 95% intervals."
        )
        sections.append(
            Section("Recruitment", [picture, PageTable(tables["recruitment"], "By cohort", folded=True)])
        )
    if "fishing_mortality" in tables:
        by_year = [state_space_figures.fishing(tables["fishing"])] if "fishing" in tables else []
        by_age = PageTable(tables["fishing_mortality"], "F by year and age", folded=True)
        sections.append(Section("Fishing mortality", [*by_year, by_age]))
    if "retrospective" in tables:
        sections.append(retrospective_section(tables["retrospective"]))
    if result.notes:
        sections.append(Section("Notes", [f"Note: {note}" for note in result.notes]))
    return sections


def findings(result: Fit) -> list[str]:
    return [headline(result), *opinions(result), *details(result)]


def main_table(result: Fit) -> pd.DataFrame:
    return result.tables["parameters"][["parameter", "estimate", "se", "lower", "upper"]]


def figures(result: Fit) -> dict[str, Figure]:
    return figures_in(_sections(result))


def page(result: Fit, name: str) -> Page:
    sound = result.status == "converged" and not (result.misfit or result.doubts)
    lead, *rest = findings(result)
    return Page(PageHead(f"Mortality from {name}", lead, sound), rest, _sections(result), result.warnings)

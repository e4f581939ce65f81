"""The findings, figures and page of `fishmort growth`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishmort.errors import plural
from fishmort.growth.result import GrowthFit
from fishmort.report.page import Page, PageHead, PageTable, Picture, Section, figures_in
from fishmort.report.style import (
    BLACK,
    BLUE,
    GREY,
    MARKERS,
    ORANGE,
    PALETTE,
    RED,
    legend_above,
    panels,
    residual_colours,
)
from fishmort.report.text import cell_text

LENGTH = "Length (unit of the file)"
LARGEST_RESIDUAL = 4
MEANINGS = {
    "k": "growth rate, a year",
    "L_inf": "mean asymptotic length",
    "alpha": "diffusion, length a year",
    "mu0": "mortality times length, length a year",
    "t0": "age at length zero, years",
}


def _survey_panels(cells: pd.DataFrame) -> tuple[Figure, list[tuple[Axes, str, pd.DataFrame]]]:
    surveys = list(cells.groupby("survey", sort=False))
    figure, axes = panels(len(surveys), columns=3 if len(surveys) < 10 else 4, sharex=True, sharey=True)
    for each, (name, rows) in zip(axes, surveys, strict=True):
        each.set_title(f"{name}: {rows.observed.sum():,.0f} fish")
        each.yaxis.set_major_locator(MaxNLocator(integer=True))
    figure.supxlabel(LENGTH)
    figure.supylabel("Rings")
    return figure, [(each, name, rows) for each, (name, rows) in zip(axes, surveys, strict=True)]


def rings_figure(cells: pd.DataFrame, key: pd.DataFrame) -> Figure:
    figure, surveys = _survey_panels(cells)
    for axes, name, rows in surveys:
        survey_key = key[key.survey == name]
        shares = survey_key.filter(like="rings_").to_numpy()
        below = shares.cumsum(axis=1)
        low, high = (np.where(below[:, -1] > 0, (below < q).sum(axis=1), np.nan) for q in (0.025, 0.975))
        band = {"color": BLUE, "alpha": 0.18, "linewidth": 0, "label": "Predicted, 95% of fish"}
        axes.fill_between(survey_key.length, low - 0.4, high + 0.4, step="mid", **band)  # type: ignore[arg-type]
        axes.plot(survey_key.length, shares @ np.arange(shares.shape[1]), color=BLUE, label="Predicted mean")
        observed = rows[rows.observed > 0]
        size = 1 + 9 * observed.observed / observed.groupby("length")["observed"].transform("sum")
        axes.scatter(observed.length, observed.rings, size, BLACK, alpha=0.5, linewidths=0, label="Observed")
    legend_above(figure)
    return figure


def residuals_figure(cells: pd.DataFrame) -> Figure:
    figure, surveys = _survey_panels(cells)
    for axes, _, rows in surveys:
        shown = rows[(rows.observed > 0) | (rows.predicted > 0.05)]
        shown = shown.sort_values("residual", key=abs)  # the largest on top
        size = 12 * shown.residual.abs().clip(upper=LARGEST_RESIDUAL)
        colours = residual_colours(shown.residual)
        axes.scatter(shown.length, shown.rings, size, colours, alpha=0.6, linewidths=0)
        for residual, label in (2, "+2: more fish than predicted"), (-2, "\N{MINUS SIGN}2: fewer"):
            axes.scatter([], [], 24, residual_colours([residual]), alpha=0.6, linewidths=0, label=label)
    legend_above(figure)
    return figure


def curve_figure(curve: pd.DataFrame, means: pd.DataFrame, largest: float) -> Figure:
    figure, (axes,) = panels(1, height=3.2)
    curve = curve[curve.age <= 1.1 * means.age.max() + 1]
    for share, alpha in ((95, 0.15), (50, 0.3)):
        low, high = curve[f"lower_{share}"], curve[f"upper_{share}"]
        axes.fill_between(curve.age, low, high, color=BLUE, alpha=alpha, lw=0, label=f"{share}% of fish")
    axes.plot(curve.age, curve["mean"], color=BLUE, label="Mean of survivors")
    axes.plot(curve.age, curve.von_bertalanffy, color=BLACK, lw=0.9, label="The model's curve")
    axes.plot(curve.age, curve.least_squares, color=RED, ls="--", label="Least squares")
    size = 6 + 50 * means.fish / means.fish.max()
    axes.scatter(means.age, means.mean_length, size, ORANGE, linewidths=0, label="Sample means")
    axes.axhline(largest, color=GREY, ls=":", label="Largest fish")
    axes.set(xlabel="Age (years)", ylabel=LENGTH, xlim=(0, None), ylim=(0, None))
    legend_above(figure, columns=3)
    return figure


def _by_rings(means: pd.DataFrame) -> pd.DataFrame:
    """The mean age and length at each ring count, pooled over the times of year."""
    totals = means[["age", "mean_length"]].mul(means.fish, axis=0).assign(fish=means.fish)
    totals = totals.groupby(means.rings).sum()
    return totals.div(totals.fish, axis=0)


def groups_figure(groups: dict[str, GrowthFit]) -> Figure:
    figure, (model, ordinary) = panels(2, height=3.0, sharex=True, sharey=True)
    for n, (name, fit) in enumerate(groups.items()):
        means, curve = _by_rings(fit.tables["sample_means"]), fit.tables["growth_curve"]
        curve, colour = curve[curve.age <= means.age.max() + 0.5], PALETTE[n % len(PALETTE)]
        marker = MARKERS[(n + n // len(PALETTE)) % len(MARKERS)]
        for axes, lengths in (model, curve.von_bertalanffy), (ordinary, curve.least_squares):
            axes.plot(curve.age, lengths, color=colour, ls=":" if axes is model and fit.lead else "-")
            axes.plot(means.age, means.mean_length, marker, color=colour, markersize=3)
        model.plot([], [], color=colour, marker=marker, label=f" {name[:30]}")  # a leading _ would hide it
    model.set(title="The model", xlabel="Age (years)", ylabel=LENGTH, xlim=(0, None), ylim=(0, None))
    ordinary.set(title="Least squares", xlabel="Age (years)")
    legend_above(figure, columns=6)
    return figure


def _estimate(result: GrowthFit, name: str) -> str:
    row = result.parameters.loc[name]
    if np.isnan(row.se):
        return f"{row.estimate:.3g} (no standard error)"
    return f"{cell_text(row.estimate)} (95% interval {cell_text(row.lower)} to {cell_text(row.upper)})"


def findings(result: GrowthFit) -> list[str]:
    return [*result.lead, *_estimate_findings(result)]


def _estimate_findings(result: GrowthFit) -> list[str]:
    ordinary = result.least_squares
    unfounded = "" if ordinary["levels_off"] else ", but the fish do not show that asymptote"
    cells = result.tables["rings_at_length"]
    surveys, observed = cells.survey.nunique(), cells[cells.observed > 0]
    findings = [
        f"{'Of all the fish together, the' if result.groups else 'The'} model's growth rate k is "
        f"{_estimate(result, 'k')} a year, and L_inf is {_estimate(result, 'L_inf')}.",
        f"Least squares gives k {ordinary['k']:.3g}, L_inf {ordinary['L_inf']:.4g} and t0 "
        f"{ordinary['t0']:.3g}{unfounded}.",
        *filter(None, [result.spawning_note]),
        f"The diffusion alpha, which spreads lengths at age, is {_estimate(result, 'alpha')}.",
        f"Mortality a year is mu0 divided by length, and mu0 is {_estimate(result, 'mu0')}.",
        f"The data are {cells.observed.sum():,.0f} fish from {plural(surveys, 'survey')}, with "
        f"lengths from {observed.length.min():g} to {observed.length.max():g} and "
        f"{observed.rings.min()} to {observed.rings.max()} rings.",
    ]
    if (judged := cells.residual[cells.predicted >= 1].abs()).size:
        findings.append(
            f"Of the {judged.size:,} cells in which a fish or more is predicted, {(judged > 2).mean():.0%} "
            "have a residual beyond 2. Up to 5% would if the model were true; if more do, the intervals are "
            "too narrow."
        )
    return findings


def main_table(result: GrowthFit) -> pd.DataFrame:
    return result.beside_least_squares.assign(meaning=lambda rows: rows.parameter.map(MEANINGS))


def _groups_section(result: GrowthFit) -> Section:
    caption = "Each group's curve and mean lengths at age. A dotted curve is of a fit that misses its fish."
    rows = PageTable(result.by_group, "Each group, fitted alone. The rest of this page is of all the fish.")
    return Section("Groups", [Picture("groups", groups_figure(result.groups), caption), rows])


def _sections(result: GrowthFit) -> list[Section]:
    tables = result.tables
    cells, key = tables["rings_at_length"], tables["age_length_key"]
    status = f"Status: {result.status.replace('_', ' ')}. nll {result.nll:.3f}, AIC {result.aic:.2f}."
    curve = Picture(
        "growth_curve",
        curve_figure(tables["growth_curve"], tables["sample_means"], cells.length.max()),
        "Length at true age. The bands are the spread among fish, not the uncertainty of the curve. Sample "
        "means stray from the curve where fish were chosen by length, by the gear or for ageing.",
    )
    rings = Picture(
        "rings",
        rings_figure(cells, key),
        "Observed and predicted rings at length by survey date. Dots show the share of each length class.",
    )
    residuals = Picture(
        "residuals",
        residuals_figure(cells),
        f"Pearson residuals; dots grow up to a residual of {LARGEST_RESIDUAL}. A run of one colour along a "
        "ring count is a strong or weak year class, or growth that the curve misses.",
    )
    check = PageTable(
        tables["curve_check"],
        "The curve against the mean length of each age group. A gap is unexplained if it is over 10%, and "
        "more than chance and choosing fish by length could cause.",
    )
    settings = pd.DataFrame(result.settings.items(), columns=["setting", "value"])
    return [
        *([_groups_section(result)] if result.groups else []),
        Section(
            "Estimates",
            [PageTable(main_table(result), f"{status} Intervals are 95%."), result.which_is_biased],
        ),
        Section("Growth curve", [curve, check]),
        Section("Rings at length", [rings, residuals]),
        Section(
            "Age-length key", [PageTable(key.round(3), "The share of each ring count at length", folded=True)]
        ),
        Section(
            "Settings", [*(f"Note: {note}" for note in result.notes), PageTable(settings, "Choices in force")]
        ),
    ]


def figures(result: GrowthFit) -> dict[str, Figure]:
    return figures_in(_sections(result))


def page(result: GrowthFit, name: str) -> Page:
    front = PageHead(f"Growth from {name}", result.lead[0] if result.lead else "", sound=False)
    others = result.warnings[1:] if result.lead else result.warnings
    return Page(front, _estimate_findings(result), _sections(result), others)

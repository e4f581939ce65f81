"""The paper's three figures, and figures of bias and coverage, for any grid."""

import math
from collections import defaultdict

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishmort.numerics.arrays import Floats
from fishmort.report.study import marks
from fishmort.report.study.accuracy import by_sample_size, findings, sample_sizes, shared_numbers
from fishmort.report.study.glossary import PARAMETERS, explained
from fishmort.report.study.tables import Tables
from fishmort.report.study.zip_plot import zip_plot
from fishmort.report.style import GREY, legend_above, panels
from fishmort.report.text import cell_text
from fishmort.study.measures import mean

__all__ = [
    "bias",
    "catchability",
    "coverage",
    "findings",
    "likelihood_difference",
    "natural_mortality",
    "zip_plot",
]

MOST_PANELS = 12
MOST_BINS = 12


def _panel_groups(tables: Tables) -> dict[str, list[int]]:
    """Titles and scenarios. Settings get their own panels while they fit, and then sample sizes do."""
    fits = tables.fits
    others = [axis for axis in fits.summary_axes if axis != "sample_size" and len(fits.groups([axis])) > 1]
    if len(fits.groups(fits.summary_axes)) <= MOST_PANELS:
        titles: dict[str, list[int]] = defaultdict(list)
        for labels, members in fits.groups(fits.summary_axes):
            size = tables.study.scenarios[members[0]].settings.sample_size
            lines = [f"{size:,} fish a year", *(f"{axis}: {cell_text(labels[axis])}" for axis in others)]
            titles["\n".join(lines)] += members
        return titles
    sizes = sample_sizes(tables)
    return {
        "\N{EN DASH}".join(dict.fromkeys([f"{part[0]:,}", f"{part[-1]:,}"]))
        + " fish a year"
        + ("\nother settings pooled" if others else ""): [index for size in part for index in sizes[size]]
        for part in np.array_split(list(sizes), min(len(sizes), MOST_PANELS))
    }


def _bins(truth: Floats, width: float) -> tuple[Floats, float]:
    """Centres and their width: `width` where that gives 2 to 12 bins, and otherwise a round one that does."""
    low, high = float(np.nanmin(truth)), float(np.nanmax(truth))
    if high - low <= 1e-9 * abs(high):
        return np.array([low]), abs(low) / 2 or width
    if not 1.5 <= (high - low) / width <= MOST_BINS:
        decade = 10 ** math.floor(math.log10((high - low) / 8))
        width = next(step * decade for step in (1, 2, 5, 10) if (high - low) / (step * decade) <= 8)
    return (np.arange(math.floor(low / width + 1e-9), math.ceil(high / width - 1e-9)) + 0.5) * width, width


def _against_truth(tables: Tables, parameter: str, width: float, unit: str) -> Figure:
    truth, estimate = tables.fits[f"{parameter}_true"], tables.fits[f"{parameter}_hat"]
    methods, groups = tables.methods_of(parameter), _panel_groups(tables)
    if not methods or np.isnan(truth).all():
        figure, (only,) = panels(1)
        marks.nothing_to_show(only, f"This study has no estimate and truth of {parameter}.")
        return figure
    power = math.floor(math.log10(np.nanmedian(truth) or 1))
    if abs(power) > 1:
        truth, estimate, width = truth / 10**power, estimate / 10**power, width / 10**power
        unit = f"1e{power} {unit}"
    centres, width = _bins(truth, width)
    figure, axes = panels(len(groups), 2 if len(groups) == 4 else 3, 2.5, sharex=True, sharey=True)
    step, top = 0.84 * width / len(methods), centres[-1] + width / 2
    for panel, (title, scenarios) in zip(axes, groups.items(), strict=True):
        for order, method in enumerate(methods):
            bins = np.digitize(truth[:, scenarios, method], centres[1:] - width / 2)
            values = estimate[:, scenarios, method]
            x = centres + (order - (len(methods) - 1) / 2) * step
            samples = [values[bins == n] for n in range(x.size)]
            top = max(top, marks.boxes(panel, list(x), samples, 0.85 * step, marks.look(tables, method)))
        ends = [centres[0] - width / 2, centres[-1] + width / 2]
        panel.plot(ends, ends if centres.size > 1 else [centres[0]] * 2, color=GREY, linewidth=0.8, zorder=0)
        panel.set_title(title)
    if centres.size == 1:
        axes[0].set_xticks(centres)
    # A few wild estimates would flatten every box, so the axis stops short of them, and counts them.
    low, high = axes[0].get_ylim()
    high = min(high, 1.35 * top)
    axes[0].set_ylim(max(low, np.nanmin(estimate[:, :, methods], initial=0) - 0.03 * high), high)
    above, missing = (int(flags[:, :, methods].sum()) for flags in (estimate > high, np.isnan(estimate)))
    shown = (
        f"{missing:,} have no estimate. The boxes count the rest" if missing else "The boxes count them all"
    )
    note = f"{tables.tally(methods)}.\n{shown}{f', including {above:,} above the axis' if above else ''}."
    marks.footnote(figure, f"True {PARAMETERS[parameter]} ({unit})", note)
    figure.supylabel(f"Estimated {parameter} ({unit})")
    legend_above(figure)
    return figure


def natural_mortality(tables: Tables) -> Figure:
    return _against_truth(tables, "M", tables.study.config.figures.M_bin, "per year")


def catchability(tables: Tables) -> Figure:
    return _against_truth(tables, "q", tables.study.config.figures.q_bin, "per unit of effort")


def bias(tables: Tables) -> Figure:
    truth, methods, groups = tables.fits["M_true"], tables.methods_of("M"), _panel_groups(tables)
    if not methods or np.isnan(truth).all():
        return _against_truth(tables, "M", 1, "")  # which says so
    errors, reach = tables.fits["M_hat"] - truth, 2 * shared_numbers(tables)
    centres, width = _bins(truth, tables.study.config.figures.M_bin)
    figure, axes = panels(len(groups), 2 if len(groups) == 4 else 3, 1.9, sharex=True, sharey=True)
    for panel, (title, scenarios) in zip(axes, groups.items(), strict=True):
        for method in methods:
            bins = np.digitize(truth[:, scenarios, method], centres[1:] - width / 2)
            own, style = errors[:, scenarios, method], marks.look(tables, method)
            middle, error = np.array([mean(own[(bins == n) & (own == own)]) for n in range(centres.size)]).T
            ends = middle - reach * error, middle + reach * error
            panel.plot(centres, middle, markersize=3, **style)
            if centres.size > 1:
                panel.fill_between(centres, *ends, color=style["color"], alpha=0.2, linewidth=0)
            else:
                panel.vlines(centres, *ends, color=style["color"])
        marks.reference(panel, 0)
        panel.set_title(title)
    marks.footnote(figure, "True natural mortality M (per year)", "")
    figure.supylabel("Bias of M (per year)")
    legend_above(figure)
    return figure


def likelihood_difference(tables: Tables) -> Figure:
    difference, sizes = tables.fits["nll"] - tables.fits["nll_multinomial"], sample_sizes(tables)
    methods = [n for n, method in enumerate(tables.study.methods) if method.estimator == "survival"]
    figure, axes = panels(len(methods), height=2.8, sharey=True)
    for panel, method in zip(axes, methods, strict=True):
        samples = [difference[:, scenarios, method].ravel() for scenarios in sizes.values()]
        marks.boxes(panel, range(len(sizes)), samples, 0.6, marks.look(tables, method))
        marks.reference(panel, 0)
        marks.categories(panel, list(sizes))
        panel.set_title(explained(tables.study.methods[method].strategy, "\n"))
    axes[0].set_ylabel("Survival nll \N{MINUS SIGN} multinomial nll")
    marks.footnote(figure, "Fish aged a year", f"{tables.tally(methods)}.")
    return figure


def coverage(tables: Tables) -> Figure:
    parameters, sizes = tables.fits.parameters, list(sample_sizes(tables))
    figure, axes = panels(
        max(len(parameters), 1), 2 if len(parameters) == 4 else 3, 2.1, sharex=True, sharey=True
    )
    for panel, parameter in zip(axes, parameters, strict=False):
        measured = by_sample_size(tables, parameter)
        for order, (method, rows) in enumerate(measured.items()):
            x = np.arange(len(sizes)) + (order - (len(measured) - 1) / 2) * 0.06
            marks.measure(panel, x, pd.DataFrame(rows), "coverage", marks.look(tables, method), 100)
        marks.reference(panel, 95)
        marks.categories(panel, sizes)
        panel.set(title=PARAMETERS.get(parameter, parameter), ylim=(-2, 103))
    marks.footnote(figure, "Fish aged a year", f"{tables.tally()}.")
    figure.supylabel("Coverage of the 95% interval (%)")
    legend_above(figure)
    return figure

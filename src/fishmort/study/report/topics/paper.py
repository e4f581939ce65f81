"""The paper's three figures, and figures of bias and coverage, for any grid."""

import math
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishmort.numerics.arrays import Floats
from fishmort.report.style import GREY, lay_out_evenly, legend_above, letter_panels, panels
from fishmort.report.text import power_of_ten
from fishmort.study.report import marks
from fishmort.study.report.cases import Sweep, sweep
from fishmort.study.report.glossary import PARAMETERS, explained
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topics.accuracy import FEWEST, findings
from fishmort.study.report.topics.zip_plot import zip_plot
from fishmort.study.tables.measures import mean

__all__ = [
    "bias",
    "catchability",
    "coverage",
    "findings",
    "likelihood_difference",
    "natural_mortality",
    "zip_plot",
]

MOST_COLUMNS = 6
MOST_ROWS = 6
MOST_CASES = 4
MOST_BINS = 12


def _bins(truth: Floats, width: float) -> tuple[Floats, float]:
    """The centres and the width of the bins of a true value.

    The width is the one given if that makes 2 to 12 bins, and otherwise a round one that does.
    """
    low, high = float(np.nanmin(truth)), float(np.nanmax(truth))
    if high - low <= 1e-9 * abs(high):
        return np.array([low]), abs(low) / 2 or width
    if not 1.5 <= (high - low) / width <= MOST_BINS:
        decade = 10 ** math.floor(math.log10((high - low) / 8))
        width = next(step * decade for step in (1, 2, 5, 10) if (high - low) / (step * decade) <= 8)
    return (np.arange(math.floor(low / width + 1e-9), math.ceil(high / width - 1e-9)) + 0.5) * width, width


def _binned(truth: Floats, errors: Floats, edges: Floats) -> tuple[list[float], list[Floats]]:
    """The median truth and the errors, for each bin that has an estimate."""
    truth, errors = truth[np.isfinite(errors)], errors[np.isfinite(errors)]
    bins = np.digitize(truth, edges)
    members = [bins == n for n in np.unique(bins)]
    return [float(np.median(truth[own])) for own in members], [errors[own] for own in members]


def _grid(drawn: Sweep, names: list[str]) -> tuple[Figure, list[list[Axes]]]:
    """Make panels with a column for each value, and in each case a row for each name.

    With one value, the names stand side by side.
    """
    rows, columns = list(product(drawn.cases, names)), len(drawn.values)
    across = columns if columns > 1 else len(names)
    height = 2.3 if len(rows) * columns == across else 1.5
    figure, axes = panels(len(rows) * columns, across, height)
    for n, panel in enumerate(axes):
        case, name = rows[n // columns]
        above, beside = (name, "") if columns == 1 else ("", name)
        if n < across:
            panel.set_title(marks.wrapped(f"{above}\n{drawn.title(n % columns)}".strip(), across))
        if (n + 1) % across == 0:
            marks.name_row(panel, case, beside)
        panel.tick_params(labelleft=n % across == 0, labelbottom=n + across >= len(axes))
    letter_panels(axes)
    return figure, marks.in_rows(axes, columns)


def _same_scales(figure: Figure, x: tuple[float, float], y: tuple[float, float]) -> None:
    """Give every panel the same limits and ticks, which draws far faster than shared axes do."""
    x_ticks, y_ticks = (
        [at for at in MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]).tick_values(*ends) if ends[0] <= at <= ends[1]]
        for ends in (x, y)
    )
    for panel in figure.axes:
        panel.set(xlim=x, ylim=y, xticks=x_ticks, yticks=y_ticks)


def nothing(parameter: str) -> Figure:
    figure, (only,) = panels(1)
    marks.nothing_to_show(only, f"This study has no estimate and truth of {parameter}.")
    return figure


def against_truth(
    tables: StudyTables, parameter: str, width: float, unit: str, drawn: Sweep | None = None
) -> Figure:
    """Draw box plots of a parameter's estimates against its true value, in bins of about this `width`.

    A box stands at its bin's median truth, and holds the errors added to that. So it is off the diagonal by
    exactly the median error, and the spread of the truth does not stretch it. No value is moved below
    zero, unless an estimate is.
    """
    truth, methods = tables.fits[f"{parameter}_true"], tables.methods_of(parameter)
    if not methods or np.isnan(truth).all():
        return nothing(parameter)
    estimate, power = tables.fits[f"{parameter}_hat"], math.floor(math.log10(np.nanmedian(truth) or 1))
    if abs(power) > 1:
        truth, estimate, width = truth / 10**power, estimate / 10**power, width / 10**power
        unit = f"{power_of_ten(power)} {unit}"
    errors, (centres, width) = estimate - truth, _bins(truth, width)
    drawn = drawn or sweep(tables, max(MOST_ROWS // max(len(methods), 2), 1), MOST_COLUMNS)
    figure, grid = _grid(drawn, [tables.label(tables.study.methods[n]) for n in methods])
    ends = centres[0] - 0.8 * width, centres[-1] + 0.8 * width
    top, least = ends[1], float(np.nanmin(estimate[:, :, methods], initial=0))
    for row, (case, method) in zip(grid, product(drawn.cases, methods), strict=True):
        for place, group in zip(*drawn.points(case), strict=True):
            fits = np.s_[:, tables.scenarios(group), method]
            x, samples = _binned(truth[fits], errors[fits], centres[1:] - width / 2)
            floor = np.nanmin(estimate[:, :, method], initial=0)
            moved = [np.maximum(at + own, floor) for at, own in zip(x, samples, strict=True)]
            row[place].plot(ends, ends, color=GREY, linewidth=0.7, zorder=2.5)
            high = marks.boxes(row[place], x, moved, 0.55 * width, marks.look(tables, method))
            medians = [float(np.median(own)) for own in moved if own.size >= FEWEST]
            top = max(top, min(high, 1.5 * ends[1]), *medians)
    # A few wild estimates would flatten every box, so the axis stops short of them, but not of a median.
    _same_scales(figure, ends, (max(least, -top) - 0.03 * top, 1.25 * top))
    for panel in figure.axes:
        marks.mark_cut_ends(panel)
    marks.footnote(figure, f"True {PARAMETERS[parameter]} ({unit})", drawn.note)
    figure.supylabel(f"Estimated {parameter} ({unit})")
    legend_above(figure)
    lay_out_evenly(figure)
    return figure


def natural_mortality(tables: StudyTables) -> Figure:
    return against_truth(tables, "M", tables.study.config.figures.M_bin, "per year")


def catchability(tables: StudyTables) -> Figure:
    return against_truth(tables, "q", tables.study.config.figures.q_bin, "per unit of effort")


def bias(tables: StudyTables) -> Figure:
    truth, methods = tables.fits["M_true"], tables.methods_of("M")
    if not methods or np.isnan(truth).all():
        return nothing("M")
    errors, drawn = tables.fits["M_hat"] - truth, sweep(tables, MOST_CASES, MOST_COLUMNS)
    centres, width = _bins(truth, tables.study.config.figures.M_bin)
    figure, grid = _grid(drawn, [""])
    reached = [0.0]
    for row, case in zip(grid, drawn.cases, strict=True):
        for place, group in zip(*drawn.points(case), strict=True):
            for method in methods:
                fits, style = np.s_[:, tables.scenarios(group), method], marks.look(tables, method)
                x, samples = _binned(truth[fits], errors[fits], centres[1:] - width / 2)
                middle, error = np.array([mean(own) for own in samples]).reshape(-1, 2).T
                low, high = middle - 2 * error, middle + 2 * error
                row[place].plot(x, middle, markersize=3, **style)
                if len(x) > 1:
                    row[place].fill_between(x, low, high, color=style["color"], alpha=0.2, linewidth=0)
                else:
                    row[place].vlines(x, low, high, color=style["color"])
                reached += [*low, *middle, *high]
            marks.reference(row[place], 0)
    margin = 0.05 * (np.nanmax(reached) - np.nanmin(reached)) or 0.1
    ends = centres[0] - 0.8 * width, centres[-1] + 0.8 * width
    _same_scales(figure, ends, (np.nanmin(reached) - margin, np.nanmax(reached) + margin))
    marks.footnote(figure, "True natural mortality M (per year)", drawn.note)
    figure.supylabel("Bias of M (per year)")
    legend_above(figure)
    lay_out_evenly(figure)
    return figure


def likelihood_difference(tables: StudyTables) -> Figure:
    difference, drawn = tables.fits["nll"] - tables.fits["nll_multinomial"], sweep(tables, MOST_CASES)
    methods = [n for n, method in enumerate(tables.study.methods) if method.entry.use == "survival"]
    height = 2.8 if len(drawn.cases) == 1 else 1.9
    figure, axes = panels(len(drawn.cases) * len(methods), len(methods), height, sharex=True, sharey=True)
    for row, case in zip(marks.in_rows(axes, len(methods)), drawn.cases, strict=True):
        places, groups = drawn.points(case)
        for panel, method in zip(row, methods, strict=True):
            samples = [difference[:, tables.scenarios(group), method].ravel() for group in groups]
            marks.boxes(panel, places, samples, 0.6, marks.look(tables, method))
            marks.reference(panel, 0)
            marks.categories(panel, drawn.values, marks.LETTERS // len(methods))
        marks.name_row(row[-1], case)
    for panel, method in zip(axes, methods, strict=False):
        own = tables.study.methods[method]
        label = f"{own.entry.label}\n" if own.entry.label else ""
        panel.set_title(marks.wrapped(label + explained(own.strategy, "\n"), len(methods)))
    letter_panels(axes)
    figure.supylabel("Survival nll \N{MINUS SIGN} multinomial nll")
    marks.footnote(figure, drawn.label, drawn.note)
    lay_out_evenly(figure)
    return figure


def coverage(tables: StudyTables) -> Figure:
    """Draw the coverage of the 95% intervals, with a panel for each parameter and a column for each case."""
    parameters, drawn = tables.fits.parameters, sweep(tables, MOST_CASES)
    if not parameters:
        return nothing("M")
    several = len(drawn.cases) > 1
    columns = len(drawn.cases) if several else 2 if len(parameters) == 4 else 3
    figure, axes = panels(
        len(parameters) * len(drawn.cases), columns, 1.7 if several else 2.1, sharex=True, sharey=True
    )
    for panel, (parameter, case) in zip(axes, product(parameters, drawn.cases), strict=True):
        marks.measured_along(panel, tables, drawn, case, parameter, "coverage")
        name = PARAMETERS.get(parameter, parameter)
        if case is drawn.cases[0] and several:
            panel.set_ylabel(name)
        if parameter == parameters[0] or not several:
            panel.set_title(marks.title(case, columns) if several else name)
    marks.footnote(figure, drawn.label, drawn.note)
    letter_panels(axes)
    figure.supylabel("Coverage of the 95% interval (%)")
    legend_above(figure)
    return figure

"""The zip plot of Morris, White and Crowther (2019): intervals in order of how nearly they miss."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95
from fishmort.report.style import BLACK, GREY, RED, SKY, lay_out_evenly, legend_above, letter_panels, panels
from fishmort.study.report import marks
from fishmort.study.report.cases import SIZE, cases, sample_sizes, to_draw
from fishmort.study.report.tables import StudyTables
from fishmort.study.tables.measures import share

MOST_LINES = 150  # in a panel, which has no room for more
MOST_METHODS = 4
MOST_CASES = 3


def _reaches(tables: StudyTables) -> tuple[Floats, Floats]:
    """How far each interval reaches below and above its estimate. A method's own come before 1.96 SE."""
    estimate, usual = tables.fits["M_hat"], Z_95 * tables.fits["M_se"]
    if not {"M_lower", "M_upper"} <= set(tables.fits.names):
        return usual, usual
    lower, upper = tables.fits["M_lower"], tables.fits["M_upper"]
    has_own = (lower <= upper).any(axis=(0, 1))
    return np.where(has_own, estimate - lower, usual), np.where(has_own, upper - estimate, usual)


def _draw(axes: Axes, errors: Floats, below: Floats, above: Floats) -> float:
    """Draw one panel's intervals, and return how far from the truth most of them reach."""
    holds = (errors - below <= 0) & (errors + above >= 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        nearness = np.abs(errors / np.where(errors > 0, below, above))  # of the truth to the interval's end
    ranks = np.unique(np.linspace(0, errors.size - 1, MOST_LINES).round().astype(int))
    shown, height = np.lexsort((nearness, ~holds))[ranks], 100 * (ranks + 0.5) / errors.size  # NaN sorts last
    low, high = errors[shown] - below[shown], errors[shown] + above[shown]
    for own, colour, label in (holds[shown], SKY, "holds the truth"), (~holds[shown], RED, "misses it"):
        axes.hlines(height[own], low[own], high[own], colour, linewidth=0.7, label=label)
    coverage, error = share(int(holds.sum()), holds.size)
    ends = 100 * (coverage + np.array([-2, 2]) * error)
    axes.axhspan(*ends, color=GREY, alpha=0.25, linewidth=0, label="coverage found", zorder=3)
    axes.axhline(95, color=BLACK, linestyle="--", linewidth=0.8, label="95%", zorder=4)
    axes.axvline(0, color=BLACK, linewidth=0.6)
    reach = np.maximum(high, -low)
    return float(np.quantile(reach[np.isfinite(reach)], 0.9)) if np.isfinite(reach).any() else 0.0


def zip_plot(tables: StudyTables) -> Figure:
    """Draw a column for each method, and in each case a row for the smallest sample and the largest."""
    errors, (below, above) = tables.fits["M_hat"] - tables.fits["M_true"], _reaches(tables)
    methods = [n for n in tables.methods_of("M") if not np.isnan(below[:, :, n]).all()]
    if not methods:
        figure, (only,) = panels(1)
        marks.nothing_to_show(only, "This study has no interval for M.")
        return figure
    shown, (drawn, note) = methods[:MOST_METHODS], to_draw(tables, cases(tables, [SIZE]), MOST_CASES)
    rows = []
    for case in drawn:
        sizes = sample_sizes(tables, case)
        rows += [(case, size, sizes[size]) for size in dict.fromkeys([min(sizes), max(sizes)])]
    figure, axes = panels(len(rows) * len(shown), len(shown), 2.0 if len(rows) < 3 else 1.6, sharey=True)
    for (case, size, group), row in zip(rows, marks.in_rows(axes, len(shown)), strict=True):
        members = tables.scenarios(group)
        fits = (
            column[:, members][:, :, shown].reshape(-1, len(shown)).T for column in (errors, below, above)
        )
        reach = max(_draw(*each) for each in zip(row, *fits, strict=True)) or 1
        for panel in row:
            panel.set(xlim=(-1.1 * reach, 1.1 * reach), ylim=(0, 100))
        row[0].set_ylabel(f"{size:,} fish a year\nCentile of |error| / SE")
        marks.name_row(row[-1], case)
    for panel, method in zip(axes, shown, strict=False):
        panel.set_title(tables.explained(tables.study.methods[method], "\n"))
    cut = f"Shown: the first {MOST_METHODS} of {len(methods)} methods." if methods != shown else ""
    marks.footnote(figure, "The 95% interval for M, less the true M (per year)", f"{note}\n{cut}".strip())
    letter_panels(axes)
    legend_above(figure)
    lay_out_evenly(figure, between_rows=0.24)  # each row has its own scale
    return figure

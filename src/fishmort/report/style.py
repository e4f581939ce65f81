"""The look that every figure shares."""

import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FuncFormatter,
    LogFormatter,
    LogFormatterMathtext,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    ScalarFormatter,
    StrMethodFormatter,
)
from numpy.typing import ArrayLike, NDArray

from fishmort.report.text import power_of_ten

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
RED, SKY, GREY, BLACK = "#D55E00", "#56B4E9", "#777777", "#000000"
PALETTE = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY, BLACK)
MARKERS = "osD^vP*X"
WIDTH = 7.2  # inches: a journal's full text width
DPI = 150
DECADES = 30  # the greatest value over the least, beyond which an axis is logarithmic
MINUS = "\N{MINUS SIGN}"
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}  # of a letter that a line may cross
SAVE_OPTIONS: dict[str, Any] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 4}},
}

STYLE: dict[Any, Any] = {
    "font.size": 8.5,  # the one size of type
    "axes.titlesize": "medium",
    "axes.titley": 1.0,  # which spares measuring all that could be in the way
    "figure.labelsize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a `$` in a user's label stays a `$`
}


class _RaisedPowers(ScalarFormatter):
    """Writes the factor at the end of an axis as a power of ten, where Matplotlib would write 1e6."""

    def get_offset(self) -> str:
        def raised(found: re.Match[str]) -> str:
            factor = "" if found[1] == "1" else found[1]
            return f"{factor}\N{MULTIPLICATION SIGN}{power_of_ten(int(found[2].replace(MINUS, '-')))}"

        return re.sub(rf"([\d.]+)e([-{MINUS}]?\d+)", raised, super().get_offset())


def _label_axes_plainly(figure: Figure) -> None:
    """Write powers of ten without mathtext, which is turned off, but which a log axis would use."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter and axis.isDefault_majfmt:
            axis.set_major_formatter(_RaisedPowers())
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(LogFormatter())


class StyledFigure(Figure):
    """A figure that keeps fishmort's look when a user saves or shows it under settings of their own."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        _label_axes_plainly(self)
        with mpl.rc_context(STYLE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return render(self, dpi=110)


def panels(
    count: int, columns: int = 3, height: float = 2.4, sharex: bool = False, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, in rows of at most `columns`, each row `height` inches high."""
    mpl.rcParams.update(STYLE)
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = StyledFigure(
        figsize=(WIDTH if columns > 1 else 0.7 * WIDTH, rows * height + 0.5), layout="constrained"
    )
    axes = list(figure.subplots(rows, columns, sharex=sharex, sharey=sharey, squeeze=False).flat)
    for spare in range(count, len(axes)):
        axes[spare].remove()
        axes[spare - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def letter_panels(axes: Sequence[Axes]) -> None:
    """Put (a), (b), ... at the top left of the panels, if there are several."""
    letters = (first + second for first in ("", *ascii_lowercase) for second in ascii_lowercase)
    for panel, letter in zip(axes if len(axes) > 1 else (), letters, strict=False):
        panel.text(0.03, 0.95, f"({letter})", transform=panel.transAxes, va="top", bbox=BACKING, zorder=5)


def residual_colours(residuals: ArrayLike) -> NDArray[np.str_]:
    """A colour for each residual: blue where more was observed than predicted, and red where less was."""
    return np.where(np.asarray(residuals) > 0, BLUE, RED)


def whole_numbers(axes: Axes) -> None:
    """Tick the x axis only at whole years or ages."""
    axes.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True))


def scale_to(axes: Axes, values: ArrayLike, may_be_log: bool = True) -> None:
    """Start the y axis at zero, or give it a log scale if the values that were drawn span decades."""
    drawn = np.asarray(values, dtype=float)
    drawn = drawn[np.isfinite(drawn) & (drawn > 0)]
    if may_be_log and drawn.size and drawn.max() > DECADES * drawn.min():
        axes.set_yscale("log", nonpositive="mask")
        if drawn.max() < 1e3 * drawn.min():
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(FuncFormatter(_power_or_plain))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(bottom=0)


def _power_or_plain(value: float, _position: int) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:,g}"
    digit, _, exponent = f"{value:.0e}".partition("e")
    return ("" if digit == "1" else f"{digit}\N{MULTIPLICATION SIGN}") + power_of_ten(int(exponent))


def legend_above(figure: Figure, columns: int = 4) -> None:
    """Put one legend above the figure, made from the labels in all its panels."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        letters = round(125 * figure.get_figwidth() / WIDTH)
        columns = min(columns, max(letters // (max(map(len, entries)) + 5), 1))  # as many as fit
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)


def lay_out(figure: Figure, dpi: float = DPI) -> None:
    """Settle where everything goes. Until then, each file that is saved costs a second drawing."""
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        _label_axes_plainly(figure)
        with _without_glyph_warnings():
            engine.execute(figure)
        figure.set_layout_engine(None)


def lay_out_evenly(figure: Figure, between_rows: float = 0.12) -> None:
    """Lay out a grid of panels whose text is all on its edges, measuring only that text.

    Measuring each panel would take longer than drawing it.
    """
    width, height = figure.get_size_inches()

    def inches(texts: Iterable[str]) -> float:
        return 0.15 * max((text.count("\n") + 1 for text in texts if text), default=0)

    with _without_glyph_warnings():
        legend = sum(each.get_window_extent().height for each in figure.legends) / figure.dpi
        left = max((text.get_window_extent().width for text in figure.axes[0].get_yticklabels()), default=0)
        low = max((text.get_window_extent().height for text in figure.axes[-1].get_xticklabels()), default=0)
    beside = (text.get_text() for axes in figure.axes for text in axes.texts if text.get_position()[0] > 1)
    figure.set_layout_engine(None)
    figure.supxlabel(figure.get_supxlabel(), y=0.05 / height)
    figure.subplots_adjust(
        left=(0.27 + inches([figure.get_supylabel(), figure.axes[0].get_ylabel()]) + left / figure.dpi)
        / width,
        right=1 - (0.15 + inches(beside)) / width,
        bottom=(0.18 + low / figure.dpi + 1.4 * inches([figure.get_supxlabel()])) / height,
        top=1 - (0.2 + legend + inches(axes.get_title() for axes in figure.axes)) / height,
        wspace=0.12,
        hspace=between_rows,
    )


@contextmanager
def _without_glyph_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # the page's text still has the name
        yield


def render(figure: Figure, kind: str = "png", dpi: float = DPI) -> bytes:
    """The figure as the bytes of a PNG or a PDF, the same each time."""
    buffer = io.BytesIO()
    with _without_glyph_warnings():
        figure.savefig(buffer, format=kind, dpi=dpi, **SAVE_OPTIONS.get(kind, {}))
    return buffer.getvalue()

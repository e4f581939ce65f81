"""`fishmort catch-curve`."""

from pathlib import Path
from typing import Annotated

import typer

from fishmort.cli import options, output
from fishmort.cli.file_options import AgeFileOptions, with_options
from fishmort.cli.read import AgeFile
from fishmort.errors import InputError
from fishmort.files import atomic

PLOT_KINDS = (".png", ".pdf", ".svg")


@with_options(AgeFileOptions)
def command(
    given: AgeFileOptions,
    file: AgeFile,
    ages: Annotated[
        str | None, typer.Option(metavar="A:B", help="The fully selected ages. By default, from the peak on.")
    ] = None,
    widths: Annotated[
        str | None, typer.Option(metavar="W1,...", help="Years in each age group, from the first; then 1.")
    ] = None,
    sample_size: Annotated[
        float | None,
        typer.Option(metavar="N", help="Fish aged in each sample, for a table of catch or rates."),
    ] = None,
    as_json: options.Json = False,
    out: options.Out = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curves to a .png, .pdf or .svg file.")
    ] = None,
) -> None:
    """Estimate total mortality Z from each age sample, by four methods side by side."""
    age_range = None if ages is None else options.span(ages, "--ages")
    spans = [] if widths is None else [options.number(width, "--widths") for width in widths.split(",")]
    if plot and (plot.suffix.lower() not in PLOT_KINDS or plot.is_dir() or plot.resolve() == file.resolve()):
        raise InputError(f"--plot: cannot draw to {plot}. Name a new file that ends in .png, .pdf or .svg.")
    from fishmort.analysis.catch_curves import catch_curve

    result = catch_curve(file, ages=age_range, widths=spans, sample_size=sample_size, **given.keywords())
    output.print_notes(result.notes)
    output.print_notes(result.warnings, "warning")
    if as_json:
        output.print_json(result.summary())
    else:
        output.print_table(result.estimates_in_brief)
    if not (out or plot):
        return

    from fishmort.report.catch_curves import MAX_PANELS, catch_curve_page, curves_figure
    from fishmort.report.style import render

    if out:
        output.write_out(out, result.tables, catch_curve_page(file.name, result), [file])
    if plot:
        with atomic(plot) as temporary:
            temporary.write_bytes(
                render(curves_figure(result.estimates, result.curves), plot.suffix[1:].lower())
            )
        cut = f", with the first {MAX_PANELS} samples" if result.curves.group.nunique() > MAX_PANELS else ""
        output.print_notes([f"wrote {plot}{cut}."])

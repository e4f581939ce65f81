"""`fishmort catch-curve`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishmort.cli import options, output
from fishmort.cli.read import AgeFile, By
from fishmort.errors import InputError
from fishmort.files import atomic

if TYPE_CHECKING:
    from fishmort.analysis.catch_curves import CatchCurves

PLOT_KINDS = (".png", ".pdf", ".svg")


def _print(result: CatchCurves, as_json: bool) -> None:
    estimates = result.estimates
    if as_json:
        rows = estimates.astype(object).where(estimates.notna() & (estimates.astype(str) != ""), None)
        output.print_json(
            {"estimates": rows.to_dict("records"), "notes": result.notes, "warnings": result.warnings}
        )
        return
    ages = [
        f"{row.first_age}-{row.last_age}{'+' if row.plus_group else ''}" if row.n else ""
        for row in estimates.itertuples()
    ]
    output.print_table(
        estimates.assign(ages=ages)[["group", "ages", "n", "method", "Z", "se", "lower", "upper"]]
    )


def command(
    file: AgeFile,
    ages: Annotated[
        str | None, typer.Option(metavar="A:B", help="The fully selected ages. By default, from the peak on.")
    ] = None,
    by: By = None,
    plus_group: Annotated[
        bool, typer.Option("--plus-group", help="The last age takes in all older fish.")
    ] = False,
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
    from fishmort.readers.ages import read_ages

    age_range = None if ages is None else options.span(ages, "--ages")
    spans = [] if widths is None else [options.number(width, "--widths") for width in widths.split(",")]
    if plot and (plot.suffix.lower() not in PLOT_KINDS or plot.is_dir() or plot.resolve() == file.resolve()):
        raise InputError(f"--plot: cannot draw to {plot}. Name a new file that ends in .png, .pdf or .svg.")
    table = read_ages(file, by)

    from fishmort.analysis.catch_curves import fit_catch_curves

    result = fit_catch_curves(table, age_range, plus_group, spans, sample_size)
    notes = table.notes + result.notes
    if result.estimates.Z.isna().all():
        raise InputError(
            f"{table.source}: no method can use these ages. A catch curve needs two or more ages with fish; "
            "choose them with --ages A:B."
        )
    output.print_notes(notes)
    output.print_notes(result.warnings, "warning")
    _print(result, as_json)
    if not (out or plot):
        return

    from fishmort.report.catch_curves import MAX_PANELS, catch_curve_page, curves_figure
    from fishmort.report.style import render

    if out:
        page = catch_curve_page(file.name, result.estimates, result.curves, notes, result.warnings)
        output.write_out(out, {"estimates": result.estimates, "curves": result.curves}, page, [file])
    if plot:
        with atomic(plot) as temporary:
            temporary.write_bytes(
                render(curves_figure(result.estimates, result.curves), plot.suffix[1:].lower())
            )
        cut = f", with the first {MAX_PANELS} samples" if result.curves.group.nunique() > MAX_PANELS else ""
        output.print_notes([f"wrote {plot}{cut}."])

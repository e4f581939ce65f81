"""`fishmort assess`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishmort.cli.options import Json, Out
from fishmort.cli.output import print_fit, print_notes, print_table, write_out

if TYPE_CHECKING:
    from fishmort.assessment.result import Assessment


def _print(result: Assessment) -> None:
    if len(result.parameters):
        print_fit(result, as_json=False)
        hessian = "positive definite" if result.positive_definite else "not positive definite"
        print(f"\nLargest gradient: {result.max_gradient:.2g}. The Hessian is {hessian}.")
    else:
        print_notes(result.warnings, "warning")
        print("No parameter is estimated, so this is a projection.")
    for table in (result.tables.get("likelihood"), result.years_in_brief):
        if table is not None:
            print()
            print_table(table.dropna(axis="columns", how="all"))


def command(
    model: Annotated[Path, typer.Argument(metavar="MODEL.yaml", help="The model file.")],
    data_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where its tables are. By default, beside the model file."),
    ] = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Fit or project an age-, size- or age-size-structured stock assessment.

    For a model file to start from, run `fishmort example assessment`.
    """
    from fishmort.assessment.model_file import load

    loaded = load(model, data_dir)
    print_notes(loaded.notes)

    from fishmort.assessment.result import assess_model

    result = assess_model(loaded.model)
    if as_json:
        print_fit(result, as_json=True)
    else:
        _print(result)
    if out:
        from fishmort.report.assessment import assessment_page

        write_out(out, result.tables, assessment_page(result), loaded.files)

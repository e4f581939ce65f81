"""The command `assess`, which prints its notes on the input before the long fit, and then the result."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from fishmort.assessment.keywords import ASSESS
from fishmort.cli.flags import Json, with_flags
from fishmort.cli.output import print_json, print_lines, print_status, print_table, print_written
from fishmort.messages import print_notes

if TYPE_CHECKING:
    from fishmort.assessment.result import Assessment


def _print(result: "Assessment") -> None:
    from fishmort.assessment.report.findings import analysis_findings

    if len(result.parameters):
        print_status(result)
        print_table(result.parameters.rename_axis("parameter").reset_index())
        hessian = "positive definite" if result.positive_definite else "not positive definite"
        print(f"\nLargest gradient: {result.max_gradient:.2g}. The Hessian is {hessian}.")
    else:
        print("No parameter is estimated, so this is a projection.")
    for table in (result.tables.get("likelihood"), result.years_in_brief):
        if table is not None:
            print()
            print_table(table.dropna(axis="columns", how="all"))
    for text, table in analysis_findings(result).values():
        print_lines(["", *textwrap.wrap(text, 100)])
        print_table(table)


@with_flags(ASSESS)
def command(
    model_file: Path,
    data_dir: Path | None,
    likelihood_profile: str | None,
    retro: int,
    jitter: int,
    seed: int,
    out: Path | None,
    as_json: Json = False,
) -> None:
    """Fit or project an age-, size- or age-size-structured stock assessment.

    For a model file to start from, run `fishmort example assessment`.
    """
    from fishmort.assessment.analyses.further_fits import checked_further_fits
    from fishmort.assessment.assess import assess_loaded, folder_for
    from fishmort.assessment.inputs.model_file import load

    loaded = load(model_file, data_dir)
    asked = checked_further_fits(loaded.model, likelihood_profile, retro, jitter, seed)
    folder = folder_for(out, loaded, asked)
    print_notes(loaded.notes)
    if asked.fits:
        print_notes([f"after the fit come {asked.fits} more."])

    result = assess_loaded(loaded, asked, folder)
    print_notes(result.warnings, "warning")
    if as_json:
        print_json(result.summary())
    else:
        _print(result)
    print_written(out, result.tables)

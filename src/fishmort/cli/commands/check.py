"""The command `check`, which runs its study in this process and prints the verdict."""

from pathlib import Path
from typing import Any

from fishmort.checking.keywords import CHECK
from fishmort.cli import output
from fishmort.cli.flags import Json, with_flags
from fishmort.messages import print_notes
from fishmort.pipeline.machine import require_posix


@with_flags(CHECK)
def command(as_json: Json = False, **keywords: Any) -> None:
    """Say whether your M can be trusted, by simulating your own fishery.

    It fits ages with effort by state_space, or catch with --surveys by surveys_free, and tests that fit on
    copies. The verdict is trust, caution or do_not_trust. Trust needs a second opinion: --longevity or
    --prior.
    """
    require_posix()
    from fishmort.checking.check import CheckArguments, run_check
    from fishmort.checking.report.findings import findings
    from fishmort.pipeline.launch import arguments_for, snakemake

    arguments = CheckArguments(**keywords)
    result = run_check(
        arguments, lambda study: snakemake(arguments_for(arguments.cores), study, arguments.verbose)
    )
    if as_json:
        output.print_json(result.summary())
    else:
        output.print_lines(findings(result))
    print_notes(result.warnings, "warning")
    print_notes(result.fit.notes)
    if not as_json:
        print(f"\nReport: {Path(arguments.out) / 'report.html'}")

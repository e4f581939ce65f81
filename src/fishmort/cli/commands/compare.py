"""The command `compare`, which runs its study in this process and prints the answer."""

from pathlib import Path
from typing import Any

from fishmort.cli import output
from fishmort.cli.flags import Json, with_flags
from fishmort.comparing.keywords import COMPARE
from fishmort.pipeline.machine import require_posix


@with_flags(COMPARE)
def command(as_json: Json = False, **keywords: Any) -> None:
    """Say whether M has changed, or catch has gone missing, from catch and surveys at age.

    It fits each story, and tests the choice among them on simulated copies of your stock. For files to try it
    on, run `fishmort example changed`.
    """
    require_posix()
    from fishmort.comparing.compare import CompareArguments, run_compare
    from fishmort.comparing.report.findings import printed
    from fishmort.pipeline.launch import in_this_process

    arguments = CompareArguments(**keywords)
    result = run_compare(arguments, in_this_process(arguments.cores, arguments.verbose))
    output.print_study_result(result, as_json, lambda: printed(result), result.notes, Path(arguments.out))

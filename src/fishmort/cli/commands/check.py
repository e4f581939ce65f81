"""The command `check`, which runs its study in this process and prints the verdict."""

from pathlib import Path
from typing import Any

from fishmort.checking.keywords import CHECK
from fishmort.cli import output
from fishmort.cli.flags import Json, with_flags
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
    from fishmort.checking.report.findings import printed
    from fishmort.pipeline.launch import in_this_process

    arguments = CheckArguments(**keywords)
    result = run_check(arguments, in_this_process(arguments.cores, arguments.verbose))
    output.print_study_result(result, as_json, lambda: printed(result), result.fit.notes, Path(arguments.out))

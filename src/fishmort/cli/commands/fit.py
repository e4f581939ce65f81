"""The command `fit`, which prints an estimate of M, with its doubts first."""

from typing import TYPE_CHECKING, Any

from fishmort.cli import output
from fishmort.cli.flags import Json, with_flags
from fishmort.messages import print_notes
from fishmort.mortality.keywords import FIT

if TYPE_CHECKING:
    from fishmort.mortality.result import Fit


def _print_messages(result: "Fit") -> None:
    print_notes(result.warnings, "warning")
    print_notes(result.notes)


def _print(result: "Fit") -> None:
    from fishmort.mortality.fit import report_of

    lead, rest = report_of(result.method).printed(result)
    output.print_lines(lead)
    _print_messages(result)
    output.print_parts(rest)


@with_flags(FIT)
def command(as_json: Json = False, **keywords: Any) -> None:
    """Estimate M from your own age samples and effort, or from catch and surveys at age.

    For files to try it on, run `fishmort example simulated` or `fishmort example surveyed`.
    """
    from fishmort.mortality.fit import fit

    result = fit(**keywords)
    if as_json:
        _print_messages(result)
        output.print_json(result.summary())
    else:
        _print(result)
    output.print_written(keywords["out"], result.tables)

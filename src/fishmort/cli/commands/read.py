"""The command `read`, which prints a file of ages as fishmort understands it."""

from typing import Annotated, Any

import typer

from fishmort.cli.flags import with_flags
from fishmort.errors import InputError
from fishmort.files import csv_text
from fishmort.messages import print_notes
from fishmort.readers.keywords import READ

SurveyFileNames = Annotated[list[str] | None, typer.Argument(metavar="[SURVEYS]...", hidden=True)]


@with_flags(READ)
def command(more: SurveyFileNames = None, **keywords: Any) -> None:
    """Show what fishmort understands from a file of ages, as tidy CSV."""
    from fishmort.readers.read import read

    if more and not keywords["surveys"]:
        raise InputError(f"read takes one file. If {more[0]} holds surveys, put --surveys before it.")
    keywords["surveys"] = more or keywords["surveys"]
    ages = read(**keywords)
    print_notes(ages.warnings, "warning")
    print_notes([ages.description, *ages.notes])
    if keywords["surveys"]:
        print(csv_text(ages.surveys), end="")
        return
    counts = [f"{count:.15g}".replace("nan", "NA") for count in ages.counts["count"]]
    print(csv_text(ages.counts.assign(count=counts)), end="")

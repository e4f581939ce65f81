"""`fishmort read`."""

from pathlib import Path
from typing import Annotated

import typer

from fishmort.cli import output
from fishmort.files import csv_text

AgeFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="Counts at age, or a row a fish: CSV, a workbook or Lowestoft.")
]
By = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The column that names the groups, or none to pool them.")
]


def command(file: AgeFile, by: By = None) -> None:
    """Show what fishmort understands from a file of ages, as tidy CSV."""
    from fishmort.analysis.reading import read

    ages = read(file, by=by)
    output.print_notes([ages.description, *ages.notes])
    counts = [f"{count:.15g}".replace("nan", "NA") for count in ages.counts["count"]]
    print(csv_text(ages.counts.assign(count=counts)), end="")

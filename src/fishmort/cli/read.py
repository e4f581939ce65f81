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
    from fishmort.readers.ages import read_ages

    table = read_ages(file, by)
    output.print_notes([table.summary(), *table.notes])
    rows = table.tidy()
    rows["count"] = [f"{count:.15g}".replace("nan", "NA") for count in rows["count"]]
    print(csv_text(rows), end="")

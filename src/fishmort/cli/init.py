import re
from pathlib import Path
from typing import Annotated

import typer

from fishmort.errors import InputError
from fishmort.files import write_text


def command(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("study.yaml"),
    start: Annotated[
        str, typer.Option("--from", metavar="STUDY", help="The bundled study to copy.")
    ] = "paper",
) -> None:
    """Write a commented study file to edit."""
    from fishmort.study.bundled import SCHEMA, study_file

    path = file / "study.yaml" if file.is_dir() else file
    if path.exists():
        raise InputError(f"{path} already exists. Name another file.")
    text = study_file(start).read_text(encoding="utf-8")
    write_text(path, re.sub(r"(?<=\$schema=)\S+/study\.schema\.json", SCHEMA.as_uri(), text))
    print(f"Wrote {path}. Edit it, then: fishmort run {path}")

import shutil
from pathlib import Path
from typing import Annotated

import typer

from fishmort.errors import InputError, suggest
from fishmort.numerics.fingerprint import PACKAGE


def command(
    name: Annotated[str, typer.Argument(help="mullet, simulated, growth or assessment.")],
    folder: Annotated[
        Path | None, typer.Argument(help="Where to write. A folder called NAME by default.")
    ] = None,
) -> None:
    """Write the files of a bundled example."""
    examples = {path.name: path for path in sorted((PACKAGE / "examples").iterdir()) if path.is_dir()}
    if name not in examples:
        raise InputError(f"There is no example called {name}. {suggest(name, examples)}")
    folder = folder or Path(name)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    copies = {source: folder / source.name for source in sorted(examples[name].iterdir())}
    for source, copy in copies.items():
        if copy.exists() and (copy.is_dir() or copy.read_bytes() != source.read_bytes()):
            raise InputError(f"{copy} already exists, and differs from the example's. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for source, copy in copies.items():
        print(shutil.copyfile(source, copy))

"""Copying the files of a bundled example to the user's folder."""

import os
from pathlib import Path

from fishmort.errors import InputError, suggest
from fishmort.files import write_bytes
from fishmort.keywords import REQUIRED, Argument, documented

EXAMPLES = Path(__file__).with_name("examples")
EXAMPLE = {
    "name": Argument(
        "Which example: mullet (real ages) or simulated, for fit, check and plan; surveyed, for fit with "
        "surveys; changed, for compare; growth; or assessment.",
        "NAME",
        default=REQUIRED,
    ),
    "folder": Argument("The folder to write to. By default, one with the example's name.", "FOLDER", Path),
}


@documented(EXAMPLE)
def example(name: str, folder: str | os.PathLike[str] | None = None) -> list[Path]:
    """Write the files of a bundled example into a folder.

    A file that is already there is left alone if it is the same as the example's, so the call can be
    repeated.

    Returns
    -------
    list of Path
        The example's files.

    Raises
    ------
    InputError
        If there is no such example, if `folder` is a file, or if a different file has the name of one of
        the example's. Nothing is written then.

    Examples
    --------
    >>> import fishmort
    >>> [file.name for file in fishmort.example("simulated")]
    ['README.md', 'ages.csv', 'fishery.csv']
    """
    examples = {path.name: path for path in sorted(EXAMPLES.iterdir()) if path.is_dir()}
    if name not in examples:
        raise InputError(f"There is no example called {name}. {suggest(name, examples)}")
    target = Path(name if folder is None else folder)
    if target.exists() and not target.is_dir():
        raise InputError(f"{target} is a file. Name a folder.")
    contents = {target / source.name: source.read_bytes() for source in sorted(examples[name].iterdir())}
    for copy, content in contents.items():
        if os.path.lexists(copy) and not (copy.is_file() and copy.read_bytes() == content):
            raise InputError(f"{copy} already exists, and differs from the example's. Name another folder.")
    for copy, content in contents.items():
        if not copy.exists():
            write_bytes(copy, content)
    return list(contents)

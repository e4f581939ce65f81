"""What `--out` writes for one result: its tables, its page, and its figures as PDFs."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from fishmort.errors import InputError, some
from fishmort.files import require_writable, same_file
from fishmort.messages import print_notes
from fishmort.outputs.folder import OutputFolder

Value = TypeVar("Value")
PathName = str | os.PathLike[str]
PAGE = "report.html"
# Tables that are skipped if a user's file is in their way, so that scripts from before they were written
# still work.
OPTIONAL = ("structures.csv", "at_age.csv", "decisions.csv", "peels.csv", "advice.csv")


def either(**spellings: Value | None) -> Value | None:
    """The value of a keyword that has two spellings, such as `out` and `outdir`."""
    given = [value for value in spellings.values() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(spellings)} are one option. Give only one of them.")
    return given[0] if given else None


def files_among(sources: Iterable[Any]) -> list[Path]:
    """Those of a function's inputs that are files, and not DataFrames or arrays."""
    listed = (
        each for source in sources for each in (source if isinstance(source, list | tuple) else [source])
    )
    return [Path(each) for each in listed if isinstance(each, str | os.PathLike)]


def source_name(source: Any) -> str:
    """The name by which a report refers to its input: the file's name, or `your data`."""
    return files[0].absolute().name if (files := files_among([source])) else "your data"


def named_file(path: PathName, flag: str, inputs: Iterable[Path]) -> Path:
    """Check a file that the user named as output. It may replace any file but one of the `inputs`."""
    if Path(path).is_dir():
        raise InputError(f"{flag}: {path} is a folder. Name a file.")
    if any(same_file(Path(path), each) for each in inputs):
        raise InputError(f"{flag}: writing {path} would replace an input file. Name another file.")
    require_writable(Path(path).parent)
    return Path(path)


def _figure_files(names: Iterable[str]) -> list[str]:
    """A safe and distinct file for each figure, whose name may hold a user's text, such as a fleet's."""
    stems: list[str] = []
    for name in names:
        stem = re.sub(r"[^\w-]+", "_", name)[:50]
        while stem.casefold() in map(str.casefold, stems):
            stem += "_"
        stems.append(stem)
    return [f"figures/{stem}.pdf" for stem in stems]


class ResultFolder:
    """A folder that holds one result at a time. Make it before the work, so that it can refuse at once.

    `tables` names those that the result is expected to have. Any others are checked before the first write.
    """

    def __init__(self, path: PathName, tables: Iterable[str], inputs: Iterable[Any]) -> None:
        self._folder = OutputFolder(Path(path), "result", files_among(inputs))
        self._folder.require([PAGE, *(f"{name}.csv" for name in tables)])
        require_writable(Path(path))

    @classmethod
    def named(
        cls, out: PathName | None, outdir: PathName | None, tables: Iterable[str], inputs: Iterable[Any]
    ) -> "ResultFolder | None":
        """Make the folder that a function was given as `out` or `outdir`. None if it was given neither."""
        path = either(out=out, outdir=outdir)
        return None if path is None else cls(path, tables, inputs)

    def write(self, files: Mapping[str, str | bytes], pdfs: Mapping[str, bytes]) -> None:
        """Replace the last result with these `files`, and these `pdfs` of figures.

        A user's file in the way of a PDF only skips that PDF, as it does an `OPTIONAL` table.
        """
        folder = self._folder
        optional = [name for name in files if name in OPTIONAL]
        folder.require(name for name in files if name not in optional)
        figures = dict(zip(_figure_files(pdfs), pdfs.values(), strict=True))
        blocked = {name: path for name in (*figures, *optional) if (path := folder.obstacle(name))}
        written = {name: content for name, content in (figures | dict(files)).items() if name not in blocked}
        folder.start_record()
        dropped = [name for name in folder.names() if name not in written and folder.owns(name)]
        folder.remove_all()  # first, so that a write that fails cannot leave two results mixed
        for name, content in written.items():
            folder.write(name, content)
        if dropped:
            print_notes([f"removed the rest of the earlier result in {folder.path}: {some(dropped)}."])
        if blocked:
            yours = some(list(dict.fromkeys(blocked.values())))
            what = some(list(blocked)) if blocked.keys() & optional else f"{len(blocked)} PDF figure(s)"
            print_notes([f"skipped {what}, since fishmort did not write {yours}."])

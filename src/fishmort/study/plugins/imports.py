"""Learns which of a user's own files their Python functions import, so that an edit to any is noticed.

A function may import a module only when it is called, or by a name that it works out, so only running it can
tell. A job therefore watches, and leaves a small record of each file beside its shards. Records are kept by
the function's module, with paths from that module's folder, so that they still hold in a copy of the project.
"""

import hashlib
import json
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from fishmort.files import write_text
from fishmort.numerics.fingerprint import PACKAGE

FOLDER = "imports"  # of the records, in the folder of a design
NOT_FOUND = "import "  # starts the record of a module that could not be imported

homes: dict[str, Path] = {}  # the folder from which each user's module was imported
_recording: list[Path] = []  # in a job, the folder for the records
_running: list[dict[str, str]] = []  # the checksums of what the function that is running has imported
_checksums: dict[str, dict[str, str]] = defaultdict(dict)
_modules: dict[str, dict[str, ModuleType]] = defaultdict(dict)


def module_of(name: str) -> str:
    """The module in the name of a function, `package.module:function`."""
    return name.partition(":")[0]


def is_installed(file: Path) -> bool:
    """Whether a file belongs to Python, to a library or to fishmort."""
    in_library = {"site-packages", "dist-packages"} & set(file.parts)
    return bool(in_library) or any(
        file.is_relative_to(str(top)) for top in (sys.prefix, sys.base_prefix, PACKAGE)
    )


def _checksum(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16] if file.is_file() else ""


class Imported(NamedTuple):
    """A file that the functions of a user's `module` imported, with its checksum at that time."""

    module: str
    file: str
    checksum: str

    @property
    def has_changed(self) -> bool:
        if (home := homes.get(self.module)) is None:  # this study does not use that module
            return False
        if not self.file.startswith(NOT_FOUND):
            return _checksum(home / self.file) != self.checksum
        missing = self.file.removeprefix(NOT_FOUND)
        if "." in missing:
            return home.joinpath(*missing.split(".")).with_suffix(".py").is_file()
        return missing in sys.modules or find_spec(missing) is not None

    def save(self, folder: Path) -> None:
        """Leave this record in the folder. It is named after its content, so jobs need no lock."""
        text = json.dumps(self._asdict())
        if not (path := folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json").exists():
            write_text(path, text)


def recorded_in(folder: Path) -> list[Imported]:
    """The records that jobs have left in a folder."""
    records = []
    for path in sorted(folder.glob("[0-9a-f]*.json")):
        with suppress(ValueError, TypeError):
            records.append(Imported(**json.loads(path.read_bytes())))
    return records


def _notice(event: str, arguments: tuple[Any, ...]) -> None:
    """Note each file whose code is run. One that has a syntax error is only compiled."""
    if event not in ("exec", "compile", "import") or not _running:
        return
    file = getattr(arguments[0], "co_filename", None) if event == "exec" else arguments[1]
    if isinstance(file, str) and not is_installed(path := Path(file).absolute()) and path.is_file():
        _running[-1].setdefault(str(path), _checksum(path))


def note_failure(error: BaseException) -> None:
    """If the function failed for want of a module, its fits are out of date once that module is there."""
    if _running and isinstance(error, ModuleNotFoundError) and error.name:
        _running[-1][NOT_FOUND + error.name] = ""


@contextmanager
def recording_in(folder: Path) -> Iterator[None]:
    """Within this block, record in the folder what users' functions import."""
    _recording[:] = [folder]
    try:
        yield
    finally:
        _recording.clear()


def _is_users(module: ModuleType) -> bool:
    places = getattr(module, "__dict__", {})
    files = [places["__file__"]] if places.get("__file__") else list(places.get("__path__", []))
    return bool(files) and not any(is_installed(Path(file)) for file in files)


@contextmanager
def made_by(name: str) -> Iterator[None]:
    """Put what is imported in this block down to the function `name`, if this process keeps records.

    Python runs a module only for the first who imports it. So each user's module gets its own copies of the
    others, which are hidden outside these blocks.
    """
    if not _recording:
        yield
        return
    if not _checksums:
        sys.addaudithook(_notice)
    module, before = module_of(name), set(sys.modules)
    sys.modules.update(_modules[module])
    _running.append(checksums := _checksums[module])
    known = set(checksums)
    try:
        yield
    finally:
        _running.pop()
        own = [each for each in sys.modules.keys() - before if _is_users(sys.modules[each])]
        _modules[module] = {each: sys.modules.pop(each) for each in own}
    for file in checksums.keys() - known:
        place = file if file.startswith(NOT_FOUND) else os.path.relpath(file, homes[module])
        Imported(module, place, checksums[file]).save(_recording[0])

"""An output folder, and the record of what fishmort wrote in it.

The record is the subfolder `.fishmort`, with one small entry for each file, so that several jobs can write at
once without a lock. An entry holds the file's checksum, so a file that the user has changed is the user's.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from fishmort.errors import InputError, some
from fishmort.files import atomic, is_whole, same_file, write_text
from fishmort.messages import print_notes
from fishmort.outputs.earlier_releases import Kind, recognise

RECORD = ".fishmort"
EXPLANATION = "fishmort records here which files it wrote. It replaces and removes no others.\n"
START_BYTES = 128
TEXT = (".csv", ".txt")
EARLIER = "earlier.zip"  # in the record
WARNINGS = "warnings"  # a folder in the record, for those that a study's jobs leave for its run to print


def _version(path: Path) -> dict[str, Any]:
    """The checksum, size and first bytes of a file. The first bytes identify it even if it is cut short."""
    with path.open("rb") as file:
        start = file.read(START_BYTES).hex()
        file.seek(0)
        return {
            "sha256": hashlib.file_digest(file, "sha256").hexdigest(),
            "size": file.tell(),
            "start": start,
        }


def _is_damaged_copy(path: Path, found: dict[str, Any], written: dict[str, Any]) -> bool:
    """Whether a file differs from what was written as an accident would make it, and no edit would."""
    if not found["size"]:
        return True
    # Anyone may shorten a table or a text, and end it as they like.
    if path.suffix in TEXT or not written["start"].startswith(found["start"]):
        return False
    if found["size"] == written["size"]:
        return path.suffix == ".parquet"
    return found["size"] < written["size"] and not is_whole(path)


def _free_name(path: Path) -> Path:
    """This path if nothing is there, and otherwise the first that is free with a number after its stem."""
    numbered = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(each for each in numbered if not os.path.lexists(each))


class OutputFolder:
    """A folder in which fishmort writes files of one `kind`, and never touches the command's `inputs`.

    Files are named by their path within the folder, such as `figures/bias.png`, and subfolders end
    in a slash.
    """

    def __init__(self, path: Path, kind: Kind, inputs: Iterable[Path] = ()) -> None:
        self.path, self._kind, self._inputs = path, kind, list(inputs)
        self._marker = path / RECORD / "README"
        # A folder with no record may hold the files of a release that kept none.
        self._recognised = {} if self._marker.exists() else recognise(path)

    def _entry_file(self, name: str) -> Path:
        return self.path / RECORD / f"{name.replace('/', '%2F')}.json"

    def _entry(self, name: str) -> dict[str, Any]:
        try:
            entry = json.loads(self._entry_file(name).read_bytes())
            return {"kind": entry["kind"], "versions": entry["versions"]}
        except (OSError, ValueError, KeyError, TypeError):
            return {"kind": self._recognised.get(name), "versions": []}

    def _record(self, name: str, kind: Kind, content: Path) -> None:
        """Enter the file `content` in the record under this `name`.

        The previous version stays in the entry, since that file is still in place if the run is killed now.
        """
        versions = [*self._entry(name)["versions"][-1:], _version(content)]
        write_text(self._entry_file(name), json.dumps({"kind": kind, "versions": versions}))

    def _is_input(self, path: Path) -> bool:
        return any(same_file(path, each) for each in self._inputs)

    def owns(self, name: str) -> bool:
        """Whether that file is there as fishmort wrote it, and is not an input."""
        path = self.path / name
        if not path.is_file() or self._is_input(path):
            return False
        if name in self._recognised:
            return True
        if not self._entry_file(name).exists():
            return False
        found = _version(path)
        return any(
            found == each or _is_damaged_copy(path, found, each) for each in self._entry(name)["versions"]
        )

    def names(self) -> list[str]:
        """The files of this kind that fishmort has written, some of which may have been changed since."""
        recorded = (path.stem.replace("%2F", "/") for path in (self.path / RECORD).glob("*.json"))
        inside = (name for name in recorded if not Path(name).anchor and ".." not in Path(name).parts)
        return [
            name for name in sorted({*inside, *self._recognised}) if self._entry(name)["kind"] == self._kind
        ]

    def obstacle(self, name: str) -> Path | None:
        """The user's file, if any, that has this name or stands in place of one of its folders."""
        path = self.path / name
        is_folder = name.endswith("/")
        for folder in [path, *path.parents] if is_folder else path.parents:
            if os.path.lexists(folder) and not folder.is_dir():
                return folder
        return path if not is_folder and os.path.lexists(path) and not self.owns(name) else None

    def require(self, names: Iterable[str]) -> None:
        """Refuse, without changing anything, unless all these files can be written at no loss to the user."""
        if os.path.lexists(self.path) and not self.path.is_dir():
            raise InputError(f"{self.path} is a file, so it cannot be used as a folder. Name a folder.")
        found = {path: name for name in (f"{RECORD}/", *names) if (path := self.obstacle(name))}
        if inputs := list(filter(self._is_input, found)):
            raise InputError(f"writing {inputs[0]} would replace an input file. Name another folder.")
        if found:
            raise in_the_way(
                list(found), changed=all(self._entry(name)["versions"] for name in found.values())
            )

    @property
    def has_record(self) -> bool:
        return self._marker.exists()

    def back_up(self, names: Collection[str]) -> None:
        """Copy files into a zip in the record, since only their content suggests that fishmort wrote them."""
        if not names:
            return
        path = _free_name(self.path / RECORD / EARLIER)
        with atomic(path) as temporary, zipfile.ZipFile(temporary, "w", strict_timestamps=False) as copies:
            for name in names:
                is_packed = name.endswith((".parquet", ".png"))
                copies.write(
                    self.path / name, name, zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED
                )
        print_notes(
            [
                f"there is no record that fishmort wrote {some(list(names))} as they now are, so they are "
                f"backed up in {path} before any is replaced."
            ]
        )

    def adopt(self, names: Iterable[str]) -> None:
        """Enter these files in the record as they now are."""
        for name in names:
            self._record(name, self._kind, self.path / name)

    def start_record(self, also_back_up: Collection[str] = ()) -> None:
        """Make the record if there is none, and enter in it what looks like fishmort's, after a backup."""
        if self.has_record:
            self.back_up(also_back_up)
        else:
            self.back_up([*self._recognised, *also_back_up])
            for name, kind in self._recognised.items():
                self._record(name, kind, self.path / name)
            write_text(self._marker, EXPLANATION)
        self._recognised = {}

    def move_aside(self, name: str) -> None:
        """If a user's file has come to stand where this one goes, give it another name, with a warning."""
        if not (path := self.obstacle(name)):
            return
        kept = path.rename(_free_name(path.with_stem(f"{path.stem}-yours")))
        warning = (
            f"{path} was saved or changed while fishmort was running, so your file is kept as {kept.name}."
        )
        self.warn(kept, warning)

    def warn(self, about: Path, warning: str) -> None:
        """Print a warning about a file. A study's job leaves it for the run to print."""
        if self._kind == "study":
            write_text(self.path / RECORD / WARNINGS / f"{about.name}.txt", warning)
        else:
            print_notes([warning], "warning")

    def print_warnings(self) -> None:
        """Print, once, the warnings that a study's jobs have left."""
        for path in sorted((self.path / RECORD / WARNINGS).glob("[!.]*.txt")):
            print_notes([path.read_text(encoding="utf-8")], "warning")
            path.unlink()

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Yield a temporary file, which is recorded and takes that name when the block ends without error.

        A study checked its folder before it began, so it does not stop now for a file that is in the way.
        """
        if self._kind == "study":
            self.move_aside(f"{Path(name).parent}/")
        else:
            self.require([name])
        self.start_record()
        with atomic(self.path / name, lambda: self.move_aside(name)) as temporary:
            yield temporary
            self._record(name, self._kind, temporary)

    def write(self, name: str, content: bytes | str) -> None:
        with self.writing(name) as temporary:
            temporary.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)

    def remove(self, names: Iterable[str]) -> None:
        """Remove those of these files that fishmort owns, and any subfolder that this leaves empty."""
        names = list(names)
        if self._recognised.keys() & names:
            self.start_record()
        for name in filter(self.owns, names):
            (self.path / name).unlink()
            self._entry_file(name).unlink(missing_ok=True)
            if "/" in name:
                with suppress(OSError):
                    (self.path / name).parent.rmdir()

    def remove_all(self, but: Collection[str] = ()) -> None:
        """Remove the files of this kind that fishmort owns, except for those named."""
        self.remove(name for name in self.names() if name not in but)

    def clear(self) -> None:
        """Remove every file of this kind, and then the folder itself if it holds nothing else."""
        if not self.names():
            return
        self.remove_all()
        if not any((self.path / RECORD).glob("*.json")):
            with suppress(OSError):
                self._marker.unlink()
                self._marker.parent.rmdir()
        with suppress(OSError):
            self.path.rmdir()


def in_the_way(paths: list[Path], changed: bool = False) -> InputError:
    """The error for a user's files that stand where fishmort must write."""
    are, they, them, have = ("are", "they", "them", "have") if paths[1:] else ("is", "it", "it", "has")
    reason = (
        f"{they} {have} been changed since fishmort wrote {them}"
        if changed
        else f"fishmort did not write {them}"
    )
    return InputError(f"{some(paths)} {are} in the way, and {reason}. Move {them}, or name another folder.")

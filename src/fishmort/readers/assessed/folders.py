"""Which file holds what, in a folder as SAM keeps it or among those that a Lowestoft index file lists."""

# ruff: noqa: PTH112, PTH113 (unlike those of Path, the tests of os.path never raise)

import os
import re
from pathlib import Path

from fishmort.errors import InputError, some
from fishmort.readers.formats import lowestoft
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.formats.asap import is_asap

# How the name of each kind of file ends. Any prefix may come before that.
ENDINGS = {
    "catch": "cn|canum|caa|catage|catch|catch.?at.?age",
    "surveys": "surveys?|fleets?|ef|tun|tuning",
    "assumed_M": "nm|natmor|natmort|natural.?mortality|assumed.?m",
    "stock_weights": "sw|west|stock.?weights?",
    "maturity": "mo|matprop|maturity",
    "F_before_spawning": "pf|fprop",
    "M_before_spawning": "pm|mprop",
    "discards": "dn|dinum|discards?.?n",
    "other": "cw|dw|lw|lf|weca|laton|caton",
}
INDEX_ORDER = (
    *("other", "catch", "other", "stock_weights", "assumed_M", "maturity"),
    *("F_before_spawning", "M_before_spawning"),
)
SUFFIXES = ("", ".dat", ".txt", ".prn", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
Files = dict[str, list[Path]]  # the candidates for each key of `ENDINGS`


def text_of(path: Path, most: int = 20_000) -> str:
    """The start of a regular file, and nothing for a pipe, a folder or a file that cannot be read."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            raw = file.read(most)
    except (OSError, ValueError):
        return ""
    wide = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
    return raw.decode("utf-16" if wide else "utf-8-sig", errors="replace").rstrip("\x1a")


def _listed(path: Path) -> list[str]:
    """The names in an index file, which follow a title and a number. Empty for any other kind of file."""
    _, code, *names = [*filter(None, (line.strip(' \t",') for line in text_of(path).splitlines())), "", ""]
    named = [re.fullmatch(r"[^,;\t]{1,200}\.[A-Za-z]\w{0,3}|\*+", name) for name in names[:4]]
    return names[:-2] if re.fullmatch(r"\d[\d\s]*", code) and len(named) == 4 and all(named) else []


def named_as(path: Path) -> tuple[str, str]:
    """What a file's name says that it holds, as a key of `ENDINGS` or empty, and the prefix before that."""
    for role, endings in ENDINGS.items():
        if match := re.fullmatch(f"(.*?)({endings})", path.stem.lower()):
            return role, match[1]
    return "", ""


def _files_in(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return []
    return [p for p in paths if p.suffix.lower() in SUFFIXES and p.name[0] not in ".~" and os.path.isfile(p)]


def _starts(folder: Path) -> list[Path]:
    """The files from which to read a folder: its catch files, or else its index and ASAP files.

    The subfolder `data` is searched too, since SAM's site keeps them there.
    """
    for files in map(_files_in, (folder, folder / "data")):
        found = [path for path in files if named_as(path)[0] == "catch" and not _is_whole_stock(path)]
        if found := found or list(filter(_is_whole_stock, files)):
            return found
    return []


def _is_whole_stock(path: Path) -> bool:
    return bool(_listed(path)) or is_asap(text_of(path))


def holds_surveys(source: object) -> bool:
    """Whether this is the path of a stock's folder, a Lowestoft index file or an ASAP 3 input file.

    Only names and the starts of files are read, and nothing is raised.
    """
    if not isinstance(source, str | os.PathLike):
        return False
    return bool(_starts(Path(source))) if os.path.isdir(source) else _is_whole_stock(Path(source))


def is_stock(source: object) -> bool:
    """Whether to read this as a whole stock. Any folder counts, so that an error can say it has no catch."""
    return holds_surveys(source) or (isinstance(source, str | os.PathLike) and os.path.isdir(source))


def _is_tuning(path: Path) -> bool:
    if not re.search(r"(?m)^\s*\d{4}\s+\d{4}\s*\n\s*1\s+1\s+\S+\s+\S+", text_of(path)):
        return False
    return read_any(path, (), "").kind == lowestoft.TUNING


def _beside(catch: Path) -> Files:
    """Find the stock's other files in the catch file's folder.

    They have the catch's prefix, or failing that none. Surveys are also known by their content.
    """
    files = _files_in(catch.parent)
    found: Files = {}
    for role in ENDINGS:
        for prefix in (named_as(catch)[1], ""):
            found[role] = found.get(role) or [path for path in files if named_as(path) == (role, prefix)]
    return found | {"catch": [catch], "surveys": found["surveys"] or list(filter(_is_tuning, files))}


def _in_index(index: Path, notes: list[str]) -> Files:
    """Find the files that an index lists. Each one's name says what it holds, or else its place does."""
    found: Files = {}
    here = {path.name.lower(): path for path in index.parent.iterdir()}
    for place, name in enumerate(_listed(index)):
        if not name.strip("*"):
            continue
        path = index.parent / name.replace("\\", "/")
        path = path if os.path.isfile(path) else here.get(path.name.lower(), path)
        role = named_as(path)[0]
        if place < len(INDEX_ORDER):
            role = "other" if place == 0 else role or INDEX_ORDER[place]
        elif _is_tuning(path):
            role = "surveys"
        elif role not in ("surveys", "discards"):
            continue
        if os.path.isfile(path) or role in ("catch", "surveys"):
            found.setdefault(role, []).append(path)
        elif role != "other":
            notes.append(f"{index}: lists {name}, which is not there.")
    if "catch" not in found:
        raise InputError(f"{index}: lists no catch at age, which is the second file of an index. Add it.")
    return {"surveys": _beside(found["catch"][0])["surveys"]} | found if "surveys" not in found else found


def only(files: Files, role: str, source: object, remedy: str) -> Path | None:
    """The one file for this role, if there is any. Several are refused by name."""
    if len(found := files.get(role, [])) > 1:
        names = some([path.name for path in found])
        raise InputError(f"{source}: {names} could each be the {role.replace('_', ' ')}. {remedy}")
    return found[0] if found else None


def stock_files(path: Path, notes: list[str]) -> Files:
    """The files of a folder or an index file. An ASAP file is returned alone, as the catch."""
    if os.path.isdir(path):
        start = only({"catch": _starts(path)}, "catch", path, "Name the right file, in place of the folder.")
        if start is None:
            raise InputError(
                f"{path}: holds no catch at age, such as cn.dat, canum.txt or catch.csv, and no index or "
                "ASAP file. Name the catch's file, with --surveys FILE."
            )
        if not _is_whole_stock(start):
            return _beside(start)
        path = start
    return _in_index(path, notes) if _listed(path) else {"catch": [path]}


def mean_F_ages(folder: Path) -> tuple[int, int] | None:
    """The ages of mean F in SAM's configuration, if the folder has one."""
    text = text_of(folder / "model.cfg") or text_of(folder / "conf" / "model.cfg")
    match = re.search(r"\$fbarRange\s+(?:#.*\n\s*)*(\d{1,3})\s+(\d{1,3})", text)
    return (int(match[1]), int(match[2])) if match else None

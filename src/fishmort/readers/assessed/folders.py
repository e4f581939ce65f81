"""Which file holds what, in a stock's folder or among those that a Lowestoft index file lists."""

# ruff: noqa: PTH113 (unlike those of Path, the tests of os.path never raise)

import os
import re
from collections import Counter
from pathlib import Path

from fishmort.errors import InputError, some
from fishmort.readers.assessed.contents import SamSettings
from fishmort.readers.assessed.file_roles import (
    CODES,
    ENDINGS,
    is_index_or_asap,
    is_tuning,
    listed_in,
    looks_like_data,
    named_as,
    names_a_fleet,
    text_of,
    title_and_code,
)

INDEX_ORDER = (
    *("other", "landings", "landings_weights", "stock_weights", "assumed_M", "maturity"),
    *("F_before_spawning", "M_before_spawning"),
)
SUFFIXES = ("", ".dat", ".txt", ".prn", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
OTHER_PROGRAMS = {"Stock Synthesis": r"starter\.ss|data\.ss(_new)?|report\.sso", "SMS": r"sms\.dat|canum\.in"}
NUMBERS = ("catch", "landings", "discards")
MORE_SURVEYS = "more surveys"  # beside the main file of them, as `survey_autumn.csv` is beside `survey.csv`
Files = dict[str, list[Path]]  # those for each key of `ENDINGS`, and for `MORE_SURVEYS`


def files_in(folder: Path) -> list[Path]:
    """A folder's regular files, in order, without hidden and temporary ones."""
    try:
        return [
            path for path in sorted(folder.iterdir()) if path.name[0] not in ".~" and os.path.isfile(path)
        ]
    except OSError:
        return []


def _tables_in(folder: Path) -> list[Path]:
    return [path for path in files_in(folder) if path.suffix.lower() in SUFFIXES]


def _of_fleets(files: list[Path], role: str, prefixes: tuple[str, ...] | None = None) -> list[Path]:
    """The files that are each named for this role and for a fleet."""
    named = {path: name for path in files if (name := named_as(path)).role == role}
    return [
        path
        for path, name in named.items()
        if names_a_fleet(name.suffix) and name.prefix in (prefixes or [name.prefix])
    ]


def _surveys_beside(files: list[Path], named: list[Path], prefix: str) -> Files:
    """The main file of surveys and any others. Without a main one, they are also known by their content."""
    more = _of_fleets(files, "surveys", (prefix, ""))
    if named:
        return {"surveys": named, MORE_SURVEYS: more}
    spare = [path for path in files if named_as(path).suffix and path not in more]
    more += [path for path in files if path not in more + spare and is_tuning(path)]
    others = [
        path
        for path in files
        if named_as(path)[::2] == ("surveys", "")
        or (re.match(r"(?i)ind(ex|ices)(\b|_)", path.stem) and not listed_in(path))
    ]
    return {MORE_SURVEYS: more or others or list(filter(is_tuning, spare))}


def _beside(start: Path) -> Files:
    """Find a stock's files in the folder of one of them. They have its prefix, or failing that none."""
    files, prefix = _tables_in(start.parent), named_as(start).prefix
    found: Files = {}
    for role in ENDINGS:
        for own in (prefix, ""):
            found[role] = found.get(role) or [path for path in files if named_as(path) == (role, own, "")]
        if role in (*NUMBERS, "catch_weights") and not found[role]:
            found[role] = _of_fleets(files, role, (prefix,))
    for path in files:
        role = CODES.get(title_and_code(path)[1] or 0, "")
        if role in NUMBERS and not named_as(path).role:  # only its code says what it is
            found[role].append(path)
    return found | _surveys_beside(files, found["surveys"], prefix)


def _role_in_index(path: Path, place: int, prefixes: Counter[str], is_coded: bool) -> str:
    """What a listed file holds, by its name, or its code, or else by its place in the list."""
    name, (_, code) = named_as(path), title_and_code(path)
    if is_tuning(path):
        return "surveys"
    if name.is_plain or (name.role and not name.suffix and (prefixes[name.prefix] > 1 or code not in CODES)):
        return name.role
    if code in CODES:
        return CODES[code]
    if name.role in NUMBERS:
        return name.role
    if code is not None and is_coded:
        return "landings"
    return INDEX_ORDER[place] if place < len(INDEX_ORDER) else "other"


def _in_index(index: Path, notes: list[str]) -> Files:
    here, paths = {path.name.lower(): path for path in files_in(index.parent)}, dict[int, Path]()
    for place, name in enumerate(listed_in(index)):
        path = index.parent / name.replace("\\", "/")
        if name.strip("*"):
            paths[place] = path if os.path.isfile(path) else here.get(path.name.lower(), path)
    prefixes = Counter(named_as(path).prefix for path in paths.values())
    codes = [title_and_code(path)[1] for path in paths.values()]
    is_coded = codes.count(2) == 1 or sum(code in CODES for code in codes) > codes.count(2)
    found: Files = {}
    for place, path in paths.items():
        role = _role_in_index(path, place, prefixes, is_coded)
        if os.path.isfile(path) or role in (*NUMBERS, "surveys"):
            own = found.setdefault(MORE_SURVEYS if role == "surveys" else role, [])
            own += [] if path in own else [path]
        elif role != "other":
            notes.append(f"{index}: lists {path.name}, which is not there.")
    if not (catch := found.get("catch") or found.get("landings")):
        raise InputError(
            f"{index}: lists no catch or landings at age, to judge by the files' names and codes."
        )
    if MORE_SURVEYS not in found:
        found |= {key: paths for key, paths in _beside(catch[0]).items() if key in ("surveys", MORE_SURVEYS)}
    return found


def only(files: Files, role: str, source: object, remedy: str) -> Path | None:
    """The one file for this role, if there is any. Several are refused by name."""
    if len(found := files.get(role, [])) > 1:
        names = some([path.name for path in found])
        raise InputError(f"{source}: {names} could each be the {role.replace('_', ' ')}. {remedy}")
    return found[0] if found else None


def start_of(folder: Path) -> Path | None:
    """The file from which to read a folder: its catch, or its index or ASAP file, or a part of its catch.

    The subfolder `data` is searched too, since SAM's site and TAF keep the files there.
    """
    for files in map(_tables_in, (folder, folder / "data")):
        whole = list(filter(is_index_or_asap, files))
        catch, landings = (
            [path for path in files if named_as(path)[::2] == (role, "") and path not in whole]
            for role in NUMBERS[:2]
        )
        found = (
            catch or whole or landings or (_of_fleets(files, "catch") or _of_fleets(files, "landings"))[:1]
        )
        if found:
            return only({"catch": found}, "catch", folder, "Name the right file, in place of the folder.")
    return None


def no_stock_in(folder: Path) -> InputError:
    """The refusal of a folder in which no stock was found."""
    names = [path.name.lower() for path in files_in(folder)]
    programs = [
        name for name, own in OTHER_PROGRAMS.items() if any(re.fullmatch(own, each) for each in names)
    ]
    found = (
        f"is a folder of {programs[0]}, whose files fishmort cannot read"
        if programs
        else "holds no catch at age"
    )
    return InputError(
        f"{folder}: {found}. A stock's folder must hold the catch at age (as cn.dat, canum.txt, catage.csv "
        "or catch.csv) and its surveys (as survey.dat or survey_NAME.csv), or else an index file, an ASAP 3 "
        "file, an FLStock or SAM's data. For any other table, name the file itself."
    )


def stock_files(start: Path, notes: list[str]) -> Files:
    """The files that an index file lists, or else those that stand beside a file of the catch."""
    return _in_index(start, notes) if listed_in(start) else _beside(start)


def unused_in(folder: Path, used: list[Path]) -> list[str]:
    """The names of a folder's other files that look like data."""
    return [
        path.name
        for path in files_in(folder)
        if path not in used and path.suffix != ".cfg" and looks_like_data(path)
    ]


def sam_settings(folder: Path) -> SamSettings:
    """What SAM's configuration says, if it is in the folder, or where SAM's site keeps it."""
    places = [
        folder,
        folder / "conf",
        *([folder.absolute().parent / "conf"] if folder.absolute().name == "data" else []),
    ]
    text = re.sub(
        r"#.*", "", next(filter(None, (text_of(each / "model.cfg", 200_000) for each in places)), "")
    )

    def numbers(key: str) -> tuple[int, ...]:
        match = re.search(rf"\${key}\b((?:\s+\d{{1,3}}\b)*)", text)
        return tuple(map(int, match[1].split())) if match else ()

    return SamSettings(tuple(flag == 1 for flag in numbers("maxAgePlusGroup")), numbers("fbarRange"))

"""Holds and applies what the user says that a file means: `--column`, `--where`, `--missing` and `--by`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fishmort.errors import InputError, suggest
from fishmort.flag_values import Pairs, Words
from fishmort.readers.columns import vocabulary
from fishmort.readers.tables import cells
from fishmort.readers.tables.sheets import Sheet
from fishmort.readers.tables.table import Table, is_path

ROLES = (
    "age",
    "count",
    "year",
    "length",
    "date",
    "sample_size",
    "cohort",
    "effort",
    "catch",
    "fish",
    "index",
)
NONE = "none"
# The arguments that hold a file, a DataFrame or an array.
DATA = (
    "counts",
    "effort",
    "catch",
    "weights",
    "surveys",
    "assumed_m",
    "stock_weights",
    "catch_weights",
    "maturity",
)


def _texts(given: Any) -> list[str]:
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [cells.clean(cells.typed_text(each)) for each in (given if several else [given])]


def _pairs(given: Pairs, flag: str, form: str) -> dict[str, list[str]]:
    if isinstance(given, Mapping):
        return {str(name): _texts(values) or [NONE] for name, values in given.items()}
    pairs: dict[str, list[str]] = {}
    for text in _texts(given):
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"{flag}: {text!r} must have the form {form}.")
        pairs.setdefault(name, []).append(value)
    return pairs


def _sheets(given: Pairs) -> dict[str, list[str]]:
    """The sheets for each argument. A name with no argument before it is for the first file."""
    sheets: dict[str, list[str]] = {}
    if isinstance(given, Mapping):
        given = [f"{argument}={name}" for argument, names in given.items() for name in _texts(names)]
    for text in _texts(given):
        before, _, name = (part.strip() for part in text.partition("="))
        argument = cells.words(before).replace(" ", "_")
        argument, name = (argument, name) if name and argument in DATA else (DATA[0], text)
        sheets.setdefault(argument, []).append(name)
        if len(set(sheets[argument])) > 1 and argument != "surveys":
            raise InputError(
                "--sheet: a file is given two sheets. For another file, write as in effort=NAME."
            )
    return sheets


def _timings(given: Pairs | float) -> dict[str, float]:
    if isinstance(given, Mapping):
        given = [f"{name}={part}" for name, part in given.items()]
    timings: dict[str, float] = {}
    for text in _texts(given):
        name, _, part = (each.strip() for each in text.rpartition("="))
        if not 0 <= (value := cells.number(part)) <= 1:
            raise InputError(
                f"--timing: {text!r} must be a part of the year from 0 to 1, such as 0.75 for 1 October, or "
                "SURVEY=PART."
            )
        if timings.setdefault(name, value) != value:
            raise InputError(
                f"--timing: {name or 'every survey'} is given two values. Write SURVEY=PART for each."
            )
    return timings


@dataclass(frozen=True)
class ReadOptions:
    """The user's instructions for reading a table. Each field is the flag of that name."""

    column: dict[str, str] = field(default_factory=dict)
    where: dict[str, list[str]] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    by: list[str] = field(default_factory=list)
    age_length_key: bool = False
    no_plus_group: bool = False
    sheet: dict[str, list[str]] = field(default_factory=dict)  # by the argument that names the file
    catch_at_age: bool = False
    plus_group: bool = False
    timing: dict[str, float] = field(default_factory=dict)  # by survey; the name "" is for any that lacks one
    survey_plus_group: list[str] = field(default_factory=list)
    drop_survey: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        column: Pairs = None,
        where: Pairs = None,
        missing: Words = None,
        by: Words = None,
        age_length_key: bool = False,
        no_plus_group: bool = False,
        sheet: Pairs = None,
        catch_at_age: bool = False,
        plus_group: bool = False,
        timing: Pairs | float = None,
        survey_plus_group: Words = None,
        drop_survey: Words = None,
    ) -> "ReadOptions":
        """Make the options from the flags' text, or from Python's dicts, lists and numbers."""
        if plus_group and no_plus_group:
            raise InputError("Give --plus-group or --no-plus-group, not both.")
        roles: dict[str, str] = {}
        for given, names in _pairs(column, "--column", "ROLE=NAME").items():
            if (role := cells.words(given).replace(" ", "_")) not in ROLES:
                raise InputError(f"--column: {given} is not a role. {suggest(role, ROLES)}")
            if len({roles.setdefault(role, names[0]), *names}) > 1:
                raise InputError(f"--column: {role} is given twice. Name one column for each role.")
        groups = list(dict.fromkeys(_texts(by)))
        return cls(
            roles,
            _pairs(where, "--where", "COLUMN=VALUE"),
            _texts(missing),
            groups,
            age_length_key,
            no_plus_group,
            _sheets(sheet),
            catch_at_age,
            plus_group,
            _timings(timing),
            _texts(survey_plus_group),
            _texts(drop_survey),
        )

    @property
    def first_sheet(self) -> str:
        """The sheet or object that was chosen in the first file, if any."""
        return self.sheet.get(DATA[0], [""])[0]

    def in_sheet(self, source: Any, argument: str = "") -> Any:
        """Wrap a file in a `Sheet`, with any sheet chosen for that `argument`. Other sources are kept."""
        name = self.sheet.get(argument or DATA[0], [""])[0]
        if is_path(source) and not os.path.isdir(source):  # noqa: PTH112 (this test never raises)
            return source if isinstance(source, Sheet) else Sheet(os.fspath(source), argument, name)
        if name:
            raise InputError(
                f"--sheet: no file was given as {argument or 'the table'}, to take {name!r} from."
            )
        return source

    def in_sheets(self, surveys: list[Any]) -> list[Any]:
        """Pair the files of surveys with the chosen sheets: several of one file, or one for each file."""
        names = self.sheet.get("surveys", [""])
        if len(names) > 1 and len(surveys) not in (1, len(names)):
            raise InputError("--sheet: name the sheets of one file of surveys, or one sheet for each file.")
        pairs = zip(surveys * len(names), cycle(names)) if len(surveys) == 1 else zip(surveys, cycle(names))
        return [replace(self, sheet={"surveys": [name]}).in_sheet(each, "surveys") for each, name in pairs]

    def for_series(self, table: Table, quantity: str) -> "ReadOptions":
        """The options that also apply to a file of effort or catch."""
        column = {
            role: name
            for role, name in self.column.items()
            if role in ("year", "effort", "catch", "index") and (role == quantity or table.matching(name))
        }
        where = {name: values for name, values in self.where.items() if table.matching(name)}
        missing = [code for code in self.missing if "=" not in code or table.matching(code.partition("=")[0])]
        return ReadOptions(column, where, missing)


def _named(table: Table, name: str, flag: str) -> int:
    found = [k for k, header in enumerate(table.names) if header == name] or table.matching(name)
    if (column := table.one(found, repr(name), "Give its name exactly, or rename one.")) is None:
        raise table.error(
            f"{flag}: no column is named {name!r}. {suggest(name, filter(None, table.names[:80]))}"
        )
    return column


def _same(text: str, value: str) -> bool:
    return text.casefold() == value.casefold() or cells.number(text) == cells.number(value)


def _chosen_rows(table: Table, where: dict[str, list[str]]) -> Table:
    """The rows that `--where` keeps. Values for one column are alternatives, and all columns must agree."""
    for name, values in where.items():
        column = _named(table, name, "--where")
        texts, codes = table.distinct(column)
        wanted = np.array([[_same(text, value) for text in texts] for value in values])
        for value, found in zip(values, wanted, strict=True):
            if not found.any():
                left = " that the other conditions leave" if table.spent else ""
                raise table.error(
                    f"--where: no row{left} has {value!r}. {suggest(value, texts[:30])}", column=column
                )
        kept = np.asarray(wanted.any(axis=0))[codes]
        note = (
            f"kept the {kept.sum():,} of {len(table):,} rows where {table.names[column]} is "
            f"{' or '.join(values)}."
        )
        table.notes.append(f"{table.source}: {note}")
        table = replace(table.where(kept), spent=table.spent | ({column} if len(values) == 1 else set()))
    return table


def with_missing(table: Table, column: int, code: str) -> tuple[Table, int]:
    """The table with `NA` in place of a code in one column, and the number of cells that held the code."""
    digits = code.lstrip("+-").partition(".")[0] if cells.is_number(code) else code
    if not pc.any(
        pc.match_substring(table.columns[column], digits, ignore_case=not digits.isdigit())
    ).as_py():
        return table, 0
    texts, codes = table.distinct(column)
    coded = np.array([_same(text, code) for text in texts])
    if not coded.any():
        return table, 0
    return table.recoded(column, np.where(coded, "NA", texts).tolist()), int(coded[codes].sum())


def _without_codes(table: Table, given: list[str]) -> Table:
    for text in given:
        name, _, code = text.rpartition("=")
        found = {}
        for column in [_named(table, name, "--missing")] if name else range(len(table.names)):
            table, found[table.names[column]] = with_missing(table, column, code)
        places = [f"{count:,} in {name!r}" for name, count in found.items() if count]
        if len(places) > 1 and cells.number(code) >= 0:
            table.warn(
                f"{code} could be a real value, and was read as missing: {', '.join(places)}. For one "
                f"column alone, give --missing COLUMN={code}."
            )
        else:
            table.notes.append(
                f"{table.source}: read {code} as missing: {', '.join(places) or 'no cell has it'}."
            )
    return table


def grouped(table: Table, keys: list[int]) -> Table:
    """The table with a group for each combination of the values in these columns."""
    if len(keys) < 2:
        return replace(table, roles=table.roles | {"group": keys[0] if keys else None})
    parts = [
        pa.array([text or "NA" for text in table.distinct(k)[0]]).take(table.distinct(k)[1]) for k in keys
    ]
    totals = [table.passing(k, vocabulary.is_total) for k in keys]
    joined = pc.if_else(np.any(totals, axis=0), "total", pc.binary_join_element_wise(*parts, " "))
    return replace(
        table,
        names=[*table.names, " and ".join(table.names[k] for k in keys)],
        columns=[*table.columns, joined],
        roles=table.roles | {"group": len(table.names)},
        spent=table.spent | set(keys),
        _distinct=dict(table._distinct),
    )


def _with_roles(table: Table, options: ReadOptions) -> Table:
    roles: dict[str, int | None] = {}
    for role, name in options.column.items():
        column = (
            None
            if name.lower() == NONE and not table.matching(name)
            else _named(table, name, f"--column {role}")
        )
        if column is not None and column in roles.values():
            raise table.error(f"--column: {name!r} is given two roles. Name one column for each role.")
        roles[role] = column
    table = replace(table, roles=roles)
    by = [name for name in options.by if name.lower() != NONE or table.matching(name)]
    if by and by != options.by:
        raise InputError("--by none pools all the rows, so it cannot go with another --by.")
    return grouped(table, [_named(table, name, "--by") for name in by]) if options.by else table


def with_options(table: Table, options: ReadOptions) -> Table:
    """The table with its rows chosen, its codes for missing values read, and its columns given roles."""
    table = _without_codes(_chosen_rows(replace(table, takes_options=True), options.where), options.missing)
    return _with_roles(table, options)

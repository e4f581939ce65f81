"""Reads a stock's catch at age from one table, or from the files of its fleets, landings and discards."""

import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from fishmort.errors import InputError, some
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.misreadings import looks_like_plus_group
from fishmort.readers.arrays import age_table
from fishmort.readers.assessed.at_age import ValuesAtAge, values_at_age
from fishmort.readers.assessed.contents import StockContents, catch_of
from fishmort.readers.assessed.file_roles import TOTAL_CATCH, named_as, text_of, title_and_code
from fishmort.readers.assessed.folders import Files
from fishmort.readers.columns import vocabulary
from fishmort.readers.formats import lowestoft
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables import cells
from fishmort.readers.tables.sheets import Sheet
from fishmort.readers.tables.table import is_path

NOT_CATCH = re.compile(r"\b(weights?|wt|mortality|matur\w+|ogive|prop|proportions?|frac|fractions?)\b")
NUMBERS = re.compile(r"\b(numbers?|nos?|canum|thousands|millions)\b")
VALUES = re.compile(r"data|values?|val|obs|observed|observation")
PART_OF_CATCH = re.compile(r"fleet|trawl|seine|gill|net|line|hook|pots?\b|trap|gear|commerc|recreat|bycatch")


def _refuse_other_contents(file: Sheet) -> None:
    """Refuse a Lowestoft file that is not the catch. Many have its code, so the name and title decide."""
    path = Path(file)
    if not text_of(path, 1) or (table := read_any(file, (), "")).kind == "":
        return
    if table.kind == lowestoft.TUNING:
        raise table.error(
            "holds surveys, and not the catch. Name the catch's file, and give this to --surveys."
        )
    title, name = cells.words(" ".join(table.titles)), named_as(path)
    misnamed = name.is_plain and name.role not in ("catch", "landings", "discards")
    if table.kind == lowestoft.CATCH and (misnamed or NOT_CATCH.search(title)) and not NUMBERS.search(title):
        raise table.error(
            "is not the catch in numbers at age, to judge by its name or its title. Name the catch's file, "
            "such as cn.dat. If this is it, put the word numbers in its title."
        )


def _is_catch_of_part(header: str) -> bool:
    return (
        vocabulary.mentions_count(header)
        or vocabulary.is_catch(header)
        or bool(PART_OF_CATCH.search(header.lower()))
    )


def read_catch(source: Any, options: ReadOptions, first_year: int = 1, first_age: int = 0) -> StockContents:
    """Read one table of catch. Several columns of values are summed only if each is plainly a part of it."""
    if is_path(source):
        _refuse_other_contents(options.in_sheet(source, "counts"))
    columns = {role: name for role, name in options.column.items() if role != "index"}
    table = age_table(source, {}, replace(options, column=columns), first_year, first_age)
    headers = table.count_columns
    values = [name for name in headers if VALUES.fullmatch(cells.words(name))]
    if len(values) == 1 and not any(map(_is_catch_of_part, headers)):
        return read_catch(source, replace(options, column=columns | {"count": values[0]}))
    if not (options.catch_at_age or all(map(_is_catch_of_part, headers))):
        raise InputError(
            f"{table.source}: the catch could be in any of {some(list(map(repr, headers)))}. Choose one with "
            "--column count=NAME. If they are all parts of the catch, to be summed, give --catch-at-age."
        )
    if table.years is None:
        raise InputError(f"{table.source}: has no years. With surveys, give the total catch by year and age.")
    return StockContents(table, notes=list(table.notes), warnings=list(table.warnings))


def _is_empty(path: Path) -> bool:
    """Whether a table has no fish, as FLR writes one for each slot that is empty."""
    try:
        return not (values_at_age(read_any(path, (), ""), ()).values > 0).any()
    except InputError:
        return False


def catch_files(files: Files, source: object, warnings: list[str]) -> list[Path]:
    """The files to sum: those of the total catch, or else those of the landings and the discards."""
    catch, landings, discards = (files.get(role, []) for role in ("catch", "landings", "discards"))
    if landings or discards or len(catch) > 1:
        catch, landings, discards = (
            [path for path in own if not _is_empty(path)] for own in (catch, landings, discards)
        )
    totals = [
        path
        for path in catch
        if title_and_code(path)[1] == TOTAL_CATCH or re.search(r"catage$|total", path.stem.lower())
    ]
    if totals or landings or not (catch and discards):
        return totals or catch or (landings + discards if landings else files.get("catch", []))
    if all(re.match("(?!.*catch).*landing", title_and_code(path)[0]) for path in catch):
        return catch + discards
    warnings.append(
        f"{source}: {discards[0].name} looks like discards, which were not added to the catch. If "
        f"{catch[0].name} holds only landings, put that word in its title, or give their sum."
    )
    return catch


def _as_values(table: AgeTable) -> ValuesAtAge:
    table.require_one_stock()
    total = np.where(np.isnan(table.counts).all(axis=0), np.nan, np.nansum(table.counts, axis=0))
    return ValuesAtAge(table.source, total, table.years, table.ages)


def read_parts(paths: list[Path], source: str, options: ReadOptions) -> StockContents:
    """Read the files whose sum is the catch. Two that mostly agree are versions of one, and are refused."""
    if len(paths) == 1:
        return read_catch(paths[0], options)
    read = {path.name: read_catch(path, replace(options, no_plus_group=True)) for path in paths}
    contents = StockContents(
        catch := catch_of(source, {name: _as_values(each.catch) for name, each in read.items()})
    )
    for (first, one), (second, other) in combinations(zip(catch.groups, catch.counts, strict=True), 2):
        if ((one == other) & (one > 0)).sum() > min((one > 0).sum(), (other > 0).sum()) / 2:
            raise InputError(
                f"{source}: {first} and {second} mostly agree, so they are not parts of the catch to be "
                "summed. Name the right file, with --surveys FILE."
            )
    for path in paths:
        own = read[path.name]
        contents.notes += own.notes
        contents.warnings += own.warnings
        last, counts = int(own.catch.ages[-1]), own.catch.counts[own.catch.sampled]
        if last < (contents.plus_age or catch.ages[-1]) and looks_like_plus_group(counts, are_fish=False):
            contents.notes.append(f"{path}: seems to end in a plus group, {last}+, so the total does too.")
            contents.plus_age = last
    return contents

"""What an assessment's files hold, each part with its own years and ages, before any is cut or matched."""

import re
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError, some
from fishmort.readers.ages.age_table import WHOLE, AgeTable
from fishmort.readers.arrays import age_table
from fishmort.readers.assessed import folders
from fishmort.readers.assessed.at_age import ValuesAtAge, values_at_age
from fishmort.readers.assessed.surveys import SurveyAtAge, read_surveys, survey_of
from fishmort.readers.formats import lowestoft
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.formats.asap import is_asap, read_asap
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables import cells
from fishmort.readers.tables.sheets import Sheet
from fishmort.readers.tables.table import is_path
from fishmort.readers.weights import WEIGHT_NAMES

MOST_ASAP_BYTES = 20_000_000
NOT_CATCH = re.compile(r"\b(weights?|wt|mortality|matur\w+|ogive|prop|proportions?|frac|fractions?)\b")
NUMBERS = re.compile(r"\b(numbers?|nos?|canum|thousands|millions)\b")


@dataclass(frozen=True)
class BiologyTable:
    """One table of biology: its name in messages, its flag, its Lowestoft kind and its column's names."""

    label: str
    flag: str
    kind: str
    names: tuple[str, ...]


QUANTITIES = {
    "assumed_M": BiologyTable(
        "assumed M", "--assumed-m", lowestoft.CONTENTS[5], ("M", "natural mortality", "assumed M", "nm")
    ),
    "stock_weights": BiologyTable(
        "stock weights", "--stock-weights", lowestoft.WEIGHTS, (*WEIGHT_NAMES, "stock weight")
    ),
    "maturity": BiologyTable("maturity", "--maturity", lowestoft.CONTENTS[6], ("maturity", "mature", "mat")),
    "F_before_spawning": BiologyTable("share of F before spawning", "", lowestoft.CONTENTS[7], ("share",)),
    "M_before_spawning": BiologyTable("share of M before spawning", "", lowestoft.CONTENTS[8], ("share",)),
}


@dataclass
class StockContents:
    """All that was read for one stock.

    `catch` has one group, the total. `biology` has the keys of `QUANTITIES` that were found.
    """

    catch: AgeTable
    surveys: list[SurveyAtAge] = field(default_factory=list)
    biology: dict[str, ValuesAtAge] = field(default_factory=dict)
    mean_F_ages: tuple[int, int] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _refuse_other_contents(file: Sheet) -> None:
    """Refuse a Lowestoft file that is not the catch. Many have its code, so the name and title decide."""
    path = Path(file)
    if not folders.text_of(path, 1) or (table := read_any(file, (), "")).kind == "":
        return
    if table.kind == lowestoft.TUNING:
        raise table.error(
            "holds surveys, and not the catch. Name the catch's file, and give this to --surveys."
        )
    title, (role, prefix) = cells.words(" ".join(table.titles)), folders.named_as(path)
    misnamed = role not in ("", "catch") and not prefix[-1:].isalpha()
    if table.kind == lowestoft.CATCH and (misnamed or NOT_CATCH.search(title)) and not NUMBERS.search(title):
        raise table.error(
            "is not the catch in numbers at age, to judge by its name or its title. Name the catch's file, "
            "such as cn.dat. If this is it, put the word numbers in its title."
        )


def _total_catch(source: Any, options: ReadOptions, first_year: int, first_age: int) -> StockContents:
    if is_path(source):
        _refuse_other_contents(options.in_sheet(source, "counts"))
    table = age_table(source, {}, options, first_year, first_age)
    name, notes, warnings = table.source, list(table.notes), list(table.warnings)
    if table.years is None:
        raise InputError(f"{name}: has no years. With surveys, give the total catch by year and age.")
    if len(table.groups) > 1:
        table.require_one_stock()
        notes.append(f"{name}: summed the catch of {some(table.groups)}.")
        if (partial := table.sampled.any(axis=0) & ~table.sampled.all(axis=0)).any():
            warnings.append(
                f"{name}: some fleets have no catch in {some(table.years[partial].tolist())}. If they did "
                "fish then, the total is too low."
            )
        total = np.where(np.isnan(table.counts).all(axis=0), np.nan, np.nansum(table.counts, axis=0))
        table = replace(table, counts=total[None], groups=[WHOLE], group_column=None)
    totals = np.nansum(table.counts, axis=2)[table.sampled]
    if totals.size > 3 and np.ptp(totals) <= 0.02 * totals.max():
        warnings.append(
            f"{name}: every year has about the same total, as shares or samples do. With surveys, the "
            "counts must be the whole catch at age."
        )
    return StockContents(replace(table, effort=None, catch=None), notes=notes, warnings=warnings)


def _from_asap(path: Path) -> StockContents:
    name, notes, warnings = str(path), list[str](), list[str]()
    file = read_asap(folders.text_of(path, MOST_ASAP_BYTES), name, notes, warnings)
    if not (file.catch > 0).any():
        raise InputError(f"{name}: has no catch at age. Check its catch, and the weights that it points to.")
    labels = list(map(str, file.years))
    catch = AgeTable(name, file.catch[None], file.ages, file.years, labels, catch_at_age=True)
    surveys = [
        survey_of(survey, ValuesAtAge(name, values, file.years, file.ages), season)
        for survey, (values, season) in file.surveys.items()
    ]
    before = np.full(file.M.shape, file.spawning_time)
    tables = (file.M, file.spawning_weights, file.maturity, before, before)
    biology = {
        key: ValuesAtAge(name, values, file.years, file.ages)
        for key, values in zip(QUANTITIES, tables, strict=True)
    }
    return StockContents(catch, surveys, biology, file.mean_F_ages, notes, warnings)


def _biology(source: Any, key: str, contents: StockContents, options: ReadOptions) -> ValuesAtAge:
    quantity = QUANTITIES[key]
    if isinstance(source, str) and cells.is_number(source):
        source = cells.number(source)
    if isinstance(source, Real) and key == "assumed_M":
        return ValuesAtAge(f"{quantity.flag} {float(source):g}", np.full((1, 1), float(source)))
    if not (is_path(source) or isinstance(source, pd.DataFrame | pd.Series)):
        raise InputError(f"{quantity.flag} must be a file or a DataFrame, with the ages named.")
    table = read_any(options.in_sheet(source, key.lower()), quantity.names, f"the table of {quantity.label}")
    role, prefix = folders.named_as(Path(source)) if is_path(source) else ("", "")
    misnamed = role not in ("", "other", key) and not prefix[-1:].isalpha() and table.kind != quantity.kind
    if misnamed or table.kind not in ("", lowestoft.CATCH, lowestoft.TOTALS, quantity.kind):
        raise table.error(f"does not hold the {quantity.label}, to judge by its name or its codes.")
    values = values_at_age(table, (*quantity.names, "value", "data"))
    contents.notes += table.notes
    contents.warnings += table.warnings
    return values


def read_contents(
    source: Any, given: dict[str, Any], options: ReadOptions, first_year: int = 1, first_age: int = 0
) -> StockContents:
    """Read the catch and all that comes with it. What is `given` replaces what a folder or a file holds.

    `given` may have `surveys`, as a list, and the keys of `QUANTITIES`.
    """
    files: folders.Files = {}
    found: list[str] = []
    catch = source
    if folders.is_stock(source):
        options.in_sheet(None)  # refuses --sheet, since a whole stock has none
        files = folders.stock_files(Path(source), found)
        catch = folders.only(files, "catch", source, "Name the right one, with --surveys FILE.")
    taken = [f"the catch from {catch.name}"] if files else []
    if files and is_asap(folders.text_of(catch)):
        taken = [f"the ASAP file {catch.name}"]
        contents = _from_asap(catch)
    else:
        contents = _total_catch(catch, options, first_year, first_age)
        contents.mean_F_ages = folders.mean_F_ages(Path(source)) if files else None
    contents.catch = replace(contents.catch, plus_group=not options.no_plus_group)
    if discards := files.get("discards"):
        contents.warnings.append(
            f"{source}: {discards[0].name} looks like discards, which were not added to the catch. If "
            f"{catch.name} holds only landings, give their sum."
        )

    if "surveys" in given:
        contents.surveys = read_surveys(given["surveys"], options, contents.notes, contents.warnings)
    elif path := folders.only(files, "surveys", source, "Choose with --surveys, once for each file."):
        contents.surveys = read_surveys([path], options, contents.notes, contents.warnings)
        taken.append(f"the surveys from {path.name}")
    for key, quantity in QUANTITIES.items():
        if key in given:
            contents.biology[key] = _biology(given[key], key, contents, options)
            continue
        try:
            if path := folders.only(files, key, source, f"Choose with {quantity.flag or 'their names'}."):
                contents.biology[key] = _biology(path, key, contents, options)
                taken.append(f"the {quantity.label} from {path.name}")
        except InputError as error:
            if key == "assumed_M":
                raise
            contents.warnings.append(f"made no use of the {quantity.label}. {error}")
    if taken and catch != Path(source):
        found.append(f"{source}: took {', '.join(taken)}.")
    contents.notes[:0] = found
    return contents

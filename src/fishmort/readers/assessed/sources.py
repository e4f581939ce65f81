"""Reads a stock from any source into its one description, `StockContents`."""

# ruff: noqa: PTH112 (unlike those of Path, the tests of os.path never raise)

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.numerics.arrays import Floats
from fishmort.readers.assessed import folders
from fishmort.readers.assessed.at_age import ValuesAtAge
from fishmort.readers.assessed.biology import QUANTITIES, read_biology
from fishmort.readers.assessed.catch_tables import catch_files, read_catch, read_parts
from fishmort.readers.assessed.contents import SamSettings, StockContents, SurveysRead, catch_of
from fishmort.readers.assessed.file_roles import is_index_or_asap, listed_in, named_as, text_of
from fishmort.readers.assessed.settling import settle
from fishmort.readers.assessed.survey_tables import surveys_in
from fishmort.readers.assessed.surveys import survey_of
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.formats.asap import read_asap
from fishmort.readers.options import ReadOptions, with_options
from fishmort.readers.tables.sheets import Sheet, is_r_file, own_name
from fishmort.readers.tables.table import Source, is_path

MOST_ASAP_BYTES = 20_000_000
R_SUFFIXES = (".rdata", ".rda", ".rds")


def _saved_by_r(file: Sheet) -> str:
    """Whether a file holds a `stock` that R saved, or only `indices`. Empty for any other file."""
    if not is_r_file(Path(file)):
        return ""
    from fishmort.readers.assessed import r_stocks

    return "stock" if r_stocks.holds_stock(file) else "indices" if r_stocks.holds_indices(file) else ""


def is_stock(source: object, sheet: str = "") -> bool:
    """Whether to read this as a whole stock. Any folder counts, so that an error can say what it lacks.

    A file of R's does not if the `sheet` that was chosen in it is a plain table.
    """
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    return (
        os.path.isdir(path)
        or is_index_or_asap(path)
        or _saved_by_r(Sheet(str(path), "counts", sheet)) == "stock"
    )


def _surveys_of(
    source: Any, unnamed: str, options: ReadOptions, notes: list[str], warnings: list[str]
) -> SurveysRead:
    if not (is_path(source) or isinstance(source, pd.DataFrame)):
        raise InputError("surveys must be a file, a DataFrame, or a list of them.")
    if isinstance(source, Sheet) and _saved_by_r(source):
        from fishmort.readers.assessed import r_stocks

        if r_stocks.holds_indices(source):
            return SurveysRead(r_stocks.read_indices(source, notes))
        return SurveysRead(r_stocks.read_stock(source).surveys)
    table = read_any(source, ["survey", "index", "timing"], "the table of surveys")
    own = options.for_series(table, "")
    index = {role: name for role, name in own.column.items() if role == "index"}
    table = with_options(table, ReadOptions(index, missing=own.missing))
    surveys = surveys_in(table, own_name(table.source) if is_path(source) else unnamed)
    notes += table.notes
    warnings += table.warnings
    return SurveysRead(surveys, list(table.seasons) or [survey.name for survey in surveys])


def read_surveys(
    sources: Sequence[Source], options: ReadOptions, notes: list[str], warnings: list[str]
) -> SurveysRead:
    """Every series in these files or DataFrames, as written, in the order of the files."""
    found = SurveysRead()
    for number, source in enumerate(options.in_sheets(list(sources)), 1):
        own = _surveys_of(source, f"survey {number}", options, notes, warnings)
        for survey in own.at_age:
            if earlier := [each.source for each in found.at_age if each.name == survey.name]:
                raise InputError(
                    f"{survey.source}: {survey.name!r} is also in {earlier[0]}. Give each survey once, under "
                    "a name of its own, or choose the files with --surveys."
                )
            found.at_age.append(survey)
        found.order += own.order
    return found


def _from_asap(path: Path) -> StockContents:
    name, notes, warnings = str(path), list[str](), list[str]()
    file = read_asap(text_of(path, MOST_ASAP_BYTES), name, notes, warnings)
    if not (file.catch > 0).any():
        raise InputError(
            f"{name}: has no catch at age. Check its catch, its effective sample sizes, and the weights that "
            "it points to."
        )

    def table(values: Floats) -> ValuesAtAge:
        return ValuesAtAge(name, values, file.years, file.ages)

    contents = StockContents(catch_of(name, {name: table(file.catch)}), notes=notes, warnings=warnings)
    for own, index in file.surveys.items():
        survey = survey_of(own, table(index.numbers), index.season)
        contents.surveys.append(replace(survey, commercial=survey.commercial or index.linked))
    before = np.full(file.M.shape, file.spawning_time)
    tables = (file.M, file.spawning_weights, file.catch_weights, file.maturity, before, before)
    contents.biology = dict(zip(QUANTITIES, map(table, tables), strict=True))
    contents.mean_F_ages = file.mean_F_ages
    return contents


def _from_r(
    file: Sheet, others: list[Path], with_surveys: bool, options: ReadOptions
) -> tuple[StockContents, list[Path]]:
    """The stock in a file of R's, and the files used. FLR's indices may be in it, or among the `others`."""
    from fishmort.readers.assessed import r_stocks

    contents, used = r_stocks.read_stock(file), [Path(file)]
    if with_surveys and not contents.surveys:
        holding = [path for path in used if r_stocks.holds_indices(Sheet(str(path)))]
        holding = holding or [path for path in others if _saved_by_r(Sheet(str(path))) == "indices"]
        if path := folders.only({"surveys": holding}, "surveys", file, "Choose with --surveys."):
            contents.surveys = read_surveys([path], options, contents.notes, contents.warnings).at_age
            used.append(path)
    return contents, used


def _own_surveys(
    files: folders.Files, source: object, options: ReadOptions, contents: StockContents
) -> list[Path]:
    """The files of a folder's surveys. Beside a main one, another is passed over if it adds nothing new."""
    more = files.get(folders.MORE_SURVEYS, [])
    if (main := folders.only(files, "surveys", source, "Choose with --surveys, once for each file.")) is None:
        return more
    kept = [main]
    for path in more:
        try:
            read_surveys([*kept, path], options, [], [])
            kept.append(path)
        except InputError as error:
            contents.notes.append(f"made no use of {path.name}. {error}")
    return kept


def _part_weights(files: folders.Files, parts: list[Path]) -> dict[str, Path]:
    """The file of weights for each file of the catch, if every one has its own."""
    found: dict[str, Path] = {}
    for role in folders.NUMBERS:
        for part in set(parts) & set(files.get(role, [])):
            own = files.get(f"{role}_weights") or files.get(
                "landings_weights" if role == "catch" else "catch_weights", []
            )
            own = [path for path in own if named_as(path).suffix in ("", named_as(part).suffix)]
            found |= {part.name: own[0]} if len(own) == 1 else {}
    return found if len(found) == len(parts) else {}


def _add_biology(
    contents: StockContents, files: folders.Files, source: object, options: ReadOptions
) -> dict[str, list[Path]]:
    """Read each table of biology among the files. Returns those that were read, by what they hold."""
    taken = {}
    for key, quantity in QUANTITIES.items():
        try:
            if path := folders.only(files, key, source, f"Choose with {quantity.flag or 'their names'}."):
                contents.biology[key] = read_biology(path, key, options, contents.notes, contents.warnings)
                taken[quantity.label] = [path]
        except InputError as error:
            if key == "assumed_M":
                raise
            contents.warnings.append(f"made no use of the {quantity.label}. {error}")
    return taken


def _from_files(
    source: Path, start: Path, given: dict[str, Any], options: ReadOptions
) -> tuple[StockContents, list[Path]]:
    """The stock in a folder of tables, or in those that an index file lists, and the files used."""
    notes, warnings = list[str](), list[str]()
    files = folders.stock_files(start, notes)
    parts = catch_files(files, source, warnings)
    settings, read = folders.sam_settings(source) if os.path.isdir(source) else SamSettings(), SurveysRead()
    single = options.no_plus_group or settings.plus_groups[:1] == (False,)
    contents, taken = read_parts(parts, str(source), replace(options, no_plus_group=single)), {"catch": parts}
    contents.warnings += warnings
    if "surveys" not in given and (paths := _own_surveys(files, source, options, contents)):
        read, taken["surveys"] = read_surveys(paths, options, contents.notes, contents.warnings), paths
    elif any(settings.plus_groups[len(parts) :]):  # the flags are in the order of the folder's own surveys
        with suppress(InputError):
            read = read_surveys(_own_surveys(files, source, options, contents), options, [], [])
    contents.surveys = read.at_age
    contents.configure(settings, [""] * len(parts) + read.order)
    wanted = {role: paths for role, paths in files.items() if role not in (*given, "catch_weights")}
    taken |= _add_biology(contents, wanted, source, options)
    try:
        if "catch_weights" not in given and (weights := _part_weights(files, parts)):
            tables = {
                part: read_biology(path, "catch_weights", options, [], []) for part, path in weights.items()
            }
            contents.part_weights = tables if len(parts) > 1 else {}
            contents.biology |= {} if len(parts) > 1 else {"catch_weights": tables[parts[0].name]}
            taken["catch weights"] = sorted(set(weights.values()))
    except InputError as error:
        contents.notes.append(f"made no use of the catch weights. {error}")
    said = (f"the {what} from {' and '.join(path.name for path in paths)}" for what, paths in taken.items())
    contents.notes[:0] = [*notes, f"{source}: took {', '.join(said)}."]
    return contents, [start, *(path for paths in taken.values() for path in paths)]


def _saved_stock(folder: Path, saved: list[Path]) -> Path:
    """The one file of R's in a folder that holds a stock. A fit of SAM's is preferred to its data."""
    stocks = [path for path in saved if _saved_by_r(Sheet(str(path))) == "stock"]
    if len(stocks) > 1:
        from fishmort.readers.assessed import r_stocks

        stocks = [path for path in stocks if r_stocks.holds_configuration(Sheet(str(path)))] or stocks
    if not (
        path := folders.only(
            {"stock": stocks}, "stock", folder, "Name the right file, in place of the folder."
        )
    ):
        raise folders.no_stock_in(folder)
    return path


def _whole_stock(source: Path, given: dict[str, Any], options: ReadOptions) -> StockContents:
    """Read a folder, or a file that holds a whole stock."""
    start, saved = source, list[Path]()
    if os.path.isdir(source):
        files = (path for place in ("", "data", "run") for path in folders.files_in(source / place))
        saved = [path for path in files if path.suffix.lower() in R_SUFFIXES]
        start = folders.start_of(source) or _saved_stock(source, saved)
    if is_r_file(start):
        contents, used = _from_r(options.in_sheet(start, "counts"), saved, "surveys" not in given, options)
    else:
        options.in_sheet(None)  # refuses --sheet, since such a stock has none
        is_one_file = is_index_or_asap(start) and not listed_in(start)
        contents, used = (
            (_from_asap(start), [start]) if is_one_file else _from_files(source, start, given, options)
        )
    if start != source:
        named = [Path(each) for own in given.values() for each in _as_list(own) if is_path(each)]
        if unused := folders.unused_in(start.parent, used + named):
            contents.notes.append(f"{start.parent}: made no use of {', '.join(unused)}.")
    return contents


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def read_contents(
    source: Any, given: dict[str, Any], options: ReadOptions, first_year: int = 1, first_age: int = 0
) -> StockContents:
    """Read the catch and all that comes with it, and settle what the options and the files leave open.

    `given` may have `surveys` and the keys of `QUANTITIES`. Each that is not None replaces the source's own.
    """
    given = {key: value for key, value in given.items() if value is not None and _as_list(value)}
    if is_stock(source, options.first_sheet):
        contents = _whole_stock(Path(source), given, options)
    elif is_path(source) and _saved_by_r(options.in_sheet(source, "counts")):
        raise InputError(
            f"{source}: holds surveys, and not the catch. Name the stock's file, and give this to --surveys."
        )
    else:
        contents = read_catch(source, options, first_year, first_age)
    if "surveys" in given:
        contents.surveys = read_surveys(
            _as_list(given["surveys"]), options, contents.notes, contents.warnings
        ).at_age
    for key in filter(given.__contains__, QUANTITIES):
        contents.biology[key] = read_biology(given[key], key, options, contents.notes, contents.warnings)
    return settle(contents, options)

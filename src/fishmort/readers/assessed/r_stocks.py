"""Finds the stock, or the surveys, among the objects of a file that R saved. Nothing in it is run."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from rdata.parser import RObject

from fishmort.errors import InputError, some
from fishmort.readers.assessed import flr, sam
from fishmort.readers.assessed.contents import StockContents
from fishmort.readers.assessed.surveys import SurveyAtAge
from fishmort.readers.tables.r_objects import found_in, refusing_damage
from fishmort.readers.tables.r_parser import parsed
from fishmort.readers.tables.sheets import Sheet, bytes_of

STOCK_MARKS, INDEX_MARK = (b"FLStock", b"fleetTypes"), b"FLInd"  # texts that such a file must hold


def _way_round(path: Path, raw: bytes) -> str:
    """The line of R that saves a fit's data and configuration, without all that only R can use."""
    name = json.dumps(str(path), ensure_ascii=False)
    fit = f"readRDS({name})"
    if raw.startswith(b"RD"):
        fit = f'Filter(function(x) is.list(x) && "conf" %in% names(x), mget(load({name})))[[1]]'
    return f'saveRDS({fit}[c("data", "conf")], "sam-input.rds")'


@lru_cache(maxsize=2)
def _parsed_once(path: Path, *_stamp: int) -> RObject | None:
    raw = bytes_of(path)
    if not any(mark in raw for mark in (*STOCK_MARKS, INDEX_MARK)):
        return None
    try:
        with refusing_damage(str(path)):
            return parsed(raw, str(path))
    except InputError:
        if not (b"fleetTypes" in raw and b"maxAgePlusGroup" in raw):
            raise
    raise InputError(
        f"{path}: is a saved SAM fit, with parts that only R can read. Run this line in R, and give fishmort "
        f"sam-input.rds: {_way_round(path, raw)}"
    )


def _objects(file: Sheet, wanted: Callable[[RObject], bool]) -> dict[str, RObject]:
    """The `wanted` objects by name. With `--sheet`, only those that have its name, or lie within that."""
    status = Path(file).stat()
    if (whole := _parsed_once(Path(file), status.st_ino, status.st_mtime_ns, status.st_size)) is None:
        return {}
    with refusing_damage(str(file)):
        found = dict(found_in(whole, wanted))
    return {name: node for name, node in found.items() if not file.name or f"${file.name}$" in f"${name}$"}


def _stocks(file: Sheet) -> dict[str, RObject]:
    return _objects(file, lambda node: flr.is_stock(node) or sam.is_data(node))


def holds_stock(file: Sheet) -> bool:
    """Whether the file, or the object chosen in it, holds an FLStock or SAM's data."""
    return bool(_stocks(file))


def holds_indices(file: Sheet) -> bool:
    """Whether the file, or the object chosen in it, holds an FLIndex."""
    return bool(_objects(file, flr.is_index))


def holds_configuration(file: Sheet) -> bool:
    """Whether the file holds SAM's configuration, as a saved fit does."""
    return bool(_objects(file, sam.is_configuration))


def _one(file: Sheet, names: list[str], what: str) -> str:
    if len(names) > 1:
        raise InputError(
            f"{file}: holds several {what}: {some(list(map(repr, names)))}. Choose one, as in "
            f"{file.flag(names[0])}."
        )
    return names[0]


def _list_of(name: str) -> str:
    return name.rpartition("$")[0]


def read_stock(file: Sheet) -> StockContents:
    """The one stock in the file. A fit of SAM's is preferred to bare data, since it has the configuration."""
    stocks, configurations = _stocks(file), _objects(replace(file, name=""), sam.is_configuration)
    by_list = {_list_of(name): node for name, node in configurations.items()}
    fits = [name for name, node in stocks.items() if sam.is_data(node) and _list_of(name) in by_list]
    if fits and all(map(sam.is_data, stocks.values())):
        stocks = {name: stocks[name] for name in [name for name in fits if _list_of(name)] or fits}
    name = _one(file, list(stocks), "stocks")
    with refusing_damage(str(file)):
        if flr.is_stock(stocks[name]):
            return flr.stock_of(stocks[name], str(file))
        return sam.stock_of(stocks[name], by_list.get(_list_of(name)), str(file))


def read_indices(file: Sheet, notes: list[str]) -> list[SurveyAtAge]:
    """The surveys of the one list of indices in the file, or of each FLIndex that stands alone."""
    indices = _objects(file, flr.is_index)
    if len(lists := list(dict.fromkeys(map(_list_of, indices)))) > 1:
        _one(
            file, [*filter(None, lists), *(name for name in indices if not _list_of(name))], "sets of indices"
        )
    surveys = []
    with refusing_damage(str(file)):
        for path, node in indices.items():
            own, name = flr.own_name(node), path.rpartition("$")[2]
            is_listed = len(indices) > 1 or "$" in path
            name = name if is_listed and not name.isdigit() else own or name or Path(file).stem
            surveys.append(flr.survey_in(node, name, str(file), notes))
    return list(filter(None, surveys))

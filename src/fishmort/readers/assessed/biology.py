"""Reads and checks what an assessment assumes: M, weights, maturity and the time of spawning."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError, plural
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.assessed.at_age import ValuesAtAge, spanning, values_at_age
from fishmort.readers.assessed.file_roles import named_as
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.readers.formats import lowestoft
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table, is_path
from fishmort.readers.weights import WEIGHT_NAMES

SEASON_NAMES = ("season", "step", "quarter", "half", "semester")
MOST_YEARS_CARRIED = 3  # for which an M that changes can keep its last value without a warning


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
    "catch_weights": BiologyTable(
        "catch weights", "--catch-weights", lowestoft.WEIGHTS, (*WEIGHT_NAMES, "catch weight")
    ),
    "maturity": BiologyTable("maturity", "--maturity", lowestoft.CONTENTS[6], ("maturity", "mature", "mat")),
    "F_before_spawning": BiologyTable("share of F before spawning", "", lowestoft.CONTENTS[7], ("share",)),
    "M_before_spawning": BiologyTable("share of M before spawning", "", lowestoft.CONTENTS[8], ("share",)),
}


def _is_something_else(table: Table, source: Any, key: str) -> bool:
    """Whether a table's name or codes belong to another quantity. The right name overrules any code."""
    name, kind = named_as(Path(source) if is_path(source) else Path()), QUANTITIES[key].kind
    if name.role == key or table.kind == kind:
        return table.kind == lowestoft.TUNING
    is_alike = name.role.endswith("weights") and kind == lowestoft.WEIGHTS
    return (name.is_plain and not is_alike) or table.kind not in ("", lowestoft.CATCH, lowestoft.TOTALS)


def _summed_over_seasons(table: Table, column: int, names: tuple[str, ...]) -> ValuesAtAge:
    """M as the sum of each season's. Seasons that are all alike may each hold the year's, so are refused."""
    (seasons, codes), header = table.distinct(column), table.names[column]
    parts = [values_at_age(table.where(codes == k), names, [column]) for k in range(len(seasons))]
    if parts[0].years is not None and parts[0].ages is not None:
        years, ages = spanning(parts)
        each = np.array([part.on(years, ages) for part in parts])
        if (each[1:] > each[0]).any() or (each[1:] < each[0]).any():
            table.notes.append(f"{table.source}: summed M over the {len(seasons)} seasons in {header!r}.")
            total = np.where(np.isnan(each).all(axis=0), np.nan, np.nansum(each, axis=0))
            return ValuesAtAge(table.source, total, years, ages)
    raise table.error(
        f"has an M for each of {len(seasons)} seasons in {header!r}, which could be the season's or the "
        "year's. Give the M of the whole year to --assumed-m."
    )


def read_biology(
    source: Any, key: str, options: ReadOptions, notes: list[str], warnings: list[str]
) -> ValuesAtAge:
    """Read the table of one of the `QUANTITIES`, from a file or a DataFrame. M may be one number."""
    quantity = QUANTITIES[key]
    if isinstance(source, str) and cells.is_number(source):
        source = cells.number(source)
    if isinstance(source, Real) and key == "assumed_M":
        return ValuesAtAge(f"{quantity.flag} {float(source):g}", np.full((1, 1), float(source)))
    if not (is_path(source) or isinstance(source, pd.DataFrame | pd.Series)):
        raise InputError(f"{quantity.flag} must be a file or a DataFrame, with the ages named.")
    table = read_any(options.in_sheet(source, key.lower()), quantity.names, f"the table of {quantity.label}")
    if _is_something_else(table, source, key):
        raise table.error(f"does not hold the {quantity.label}, to judge by its name or its codes.")
    names, season = (*quantity.names, "value", "data"), table.find(*SEASON_NAMES)
    if key == "assumed_M" and season is not None and len(table.distinct(season)[0]) > 1:
        values = _summed_over_seasons(table, season, names)
    else:
        values = values_at_age(table, names, [season])
    notes += table.notes
    warnings += table.warnings
    return values


def _is_steady(table: ValuesAtAge) -> bool:
    return table.years is None or bool((table.values == table.values[0]).all())


def carried_on(table: ValuesAtAge, years: Ints, ages: Ints) -> Floats:
    """Place a table on these years and ages. A year past its end takes its last row.

    A table that never changes serves every year, the earlier ones too.
    """
    if _is_steady(table := table.without_empty_end()) or table.years is None:
        return replace(table, years=None).on(years, ages)
    return table.on(np.minimum(years, table.years[-1]), ages)


def _fault(key: str, table: ValuesAtAge, values: Floats, stock: AssessedStock) -> str:
    """What makes a table unusable, as a sentence. Empty if nothing does."""
    label = QUANTITIES[key].label
    if table.years is not None and not (_is_steady(table) or np.isin(stock.years, table.years).any()):
        return (
            f"{table.source}: has the {label} for the years {table.years[0]} to {table.years[-1]}, and so "
            f"for none of the catch's, {stock.years[0]} to {stock.last_catch_year}."
        )
    if key == "assumed_M":
        needed, sound = "above 0 and at most 20", (values > 0) & (values <= 20)
    elif key.endswith("weights"):
        needed, sound = "0 or more", values >= 0
    else:
        needed, sound = "from 0 to 1", (values >= 0) & (values <= 1)
    if sound.all():
        return ""
    y, a = np.argwhere(~sound)[0]
    return (
        f"{table.source}: the {label} must be {needed}, at every age and year of the catch. At age "
        f"{stock.ages[a]} in {stock.years[y]} it is "
        f"{'missing or negative' if np.isnan(values[y, a]) else f'{values[y, a]:g}'}."
    )


def _doubts_on_M(table: ValuesAtAge, stock: AssessedStock) -> Iterator[str]:
    assert stock.assumed_M is not None
    by_age = stock.assumed_M.mean(axis=0)
    if by_age[-1] > 2 * by_age[0] and np.mean(np.diff(by_age) > 0) > 0.7:
        yield (
            f"{table.source}: the assumed M rises with age, from {by_age[0]:.3g} to {by_age[-1]:.3g}, as "
            "weights do. Check that this is the right file."
        )
    if (
        table.years is not None
        and not _is_steady(table)
        and table.years[-1] + MOST_YEARS_CARRIED < stock.last_catch_year
    ):
        yield (
            f"{table.source}: the assumed M changes over the years, but ends in {table.years[-1]}, long "
            "before the catch does. Add the later years, or give --years."
        )


def with_sound_biology(
    stock: AssessedStock, tables: dict[str, ValuesAtAge], given: Collection[str]
) -> AssessedStock:
    """Check the biology that came from these tables, and fill the gaps in all but M from other years.

    A faulty M is refused, and so is any faulty table that was `given` by name. Others are left unused.
    """
    notes, warnings, changed = list(stock.reading_notes), list(stock.reading_warnings), dict[str, Any]()
    for key, whole in tables.items():
        table, values, quantity = whole.without_empty_end(), getattr(stock, key), QUANTITIES[key]
        is_minor = key == "catch_weights"  # it has no bearing on M, and has gaps wherever nothing was caught
        last_needed = stock.last_catch_year if is_minor else stock.years[-1]
        if table.years is not None and table.years[-1] < last_needed:
            notes.append(
                f"{table.source}: the years after {table.years[-1]} take that year's {quantity.label}."
            )
        if key != "assumed_M":
            filled = pd.DataFrame(values).ffill().bfill().to_numpy(copy=True)
            if is_minor:
                filled[np.isnan(filled) & ~(stock.catch_at_age > 0).any(axis=0)] = 0
            elif gaps := int((np.isnan(values) & ~np.isnan(filled)).sum()):
                notes.append(
                    f"{table.source}: filled {plural(gaps, 'missing value')} from neighbouring years."
                )
            changed[key] = values = filled
        if fault := _fault(key, table, values, stock):
            if key == "assumed_M" or key in given:
                raise InputError(f"{fault} Correct it, or give {quantity.flag} another.")
            changed[key] = None
            (notes if is_minor else warnings).append(f"{fault} So it was not used.")
        elif key == "assumed_M":
            warnings += _doubts_on_M(table, stock)
    return replace(stock, reading_notes=tuple(notes), reading_warnings=tuple(warnings), **changed)

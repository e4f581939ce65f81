"""Reads files of effort or catch: a value for each year, and for each fleet if there are several."""

from dataclasses import dataclass

import numpy as np

from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.columns.headers import with_plain_years, year_headers
from fishmort.readers.columns.vocabulary import NAMES_QUANTITY
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

OTHER = {"effort": "catch", "catch": "effort"}


@dataclass(frozen=True)
class YearlyValues:
    """Effort or catch, as `values[fleet, year]` for an age table's fleets and years. NaN where absent."""

    source: str
    values: Floats
    unit: str | None = None


def holds(table: Table, quantity: str) -> bool:
    """Whether a table has a column of the `quantity`, effort or catch."""
    if quantity in table.roles:
        return table.roles[quantity] is not None
    return any(map(NAMES_QUANTITY[quantity], table.names))


def _time_column(table: Table, ages: AgeTable) -> int:
    if ages.years is None:
        return (
            table.require(*vocabulary.AGE_NAMES) if table.names[0] else table.find(*vocabulary.AGE_NAMES) or 0
        )
    column = contents.year_column(table, list(range(len(table.names))))
    if column is None and not table.names[0]:
        return 0
    if column is None:
        raise table.error(f"no column is named year. {table.listing()} Give --column year=NAME.")
    return column


def _fleet_column(table: Table, ages: AgeTable, among: list[int]) -> int | None:
    column = table.find(ages.group_column or "fleet", *vocabulary.FLEET_NAMES)
    keys = set(map(labels.group_key, ages.groups)) if ages.group_column else set()
    text = [k for k in among if not contents.holds_numbers(table, k)]
    by_content = [k for k in text if keys & set(map(labels.group_key, table.distinct(k)[0]))]
    return column if column is not None else next(iter(by_content), None)


def _rows_of_fleets(
    table: Table, column: int | None, ages: AgeTable, quantity: str, optional: bool
) -> list[Ints]:
    """For each fleet of the age table, its rows. If they are `optional`, it may have none."""
    if column is None:
        return [np.arange(len(table))] * len(ages.groups)
    names, codes = labels.groups_down(table, column)
    if ages.group_column is None:
        if len(names) > 1:
            raise table.error(
                f"has {quantity} for {len(names)} fleets, but {ages.source} has no fleets. "
                f"Add a fleet column there, or give one {quantity} a year.",
                column=column,
            )
        return [np.arange(len(table))]
    keys = [labels.group_key(name) for name in names]
    wanted = [labels.group_key(name) for name in ages.groups]
    spare = [name for name, key in zip(names, keys, strict=True) if key not in wanted]
    for fleet, key in zip(ages.groups, wanted, strict=True):
        if key not in keys and (spare or not optional):  # a spare name may be this one, spelt another way
            raise table.error(
                f"no {quantity} for {fleet!r}, which {ages.source} has. "
                f"The fleets here are {', '.join(names[:10])}. Add it, or spell the names alike."
            )
    if spare:
        table.notes.append(
            f"{table.source}: left out {', '.join(spare[:10])}, which {ages.source} does not have."
        )
    return [np.flatnonzero(codes == keys.index(key) if key in keys else []) for key in wanted]


def _column_of_fleet(
    table: Table, fleet: str, ages: AgeTable, quantity: str, among: list[int], optional: bool
) -> int | None:
    def names(k: int, name: str) -> bool:
        return f" {cells.words(name)} " in f" {cells.words(table.names[k])} "

    # The column `ocean beach` is not the fleet `ocean` where another fleet has the longer name.
    longer = [name for name in ages.groups if len(name) > len(fleet)]
    found = [k for k in among if names(k, fleet) and not any(names(k, name) for name in longer)]
    found = [k for k in found if NAMES_QUANTITY[quantity](table.names[k])] or found
    if optional and not found:
        return None
    if len(found) != 1:
        raise table.error(
            f"needs one column of {quantity} for {fleet!r}, which {ages.source} has. {table.listing()} "
            "Head a column with each fleet's name, or add a column named fleet."
        )
    return found[0]


def _columns_of_fleets(
    table: Table, ages: AgeTable, quantity: str, among: list[int], optional: bool
) -> list[int | None]:
    """Find each fleet's column.

    An `optional` one may be None, but only if no column is left over that could be that fleet's.
    """
    chosen = [_column_of_fleet(table, name, ages, quantity, among, optional) for name in ages.groups]
    spare = [k for k in among if k not in chosen and table.names[k] and contents.holds_numbers(table, k)]
    if None in chosen and (spare or set(chosen) == {None}):
        return _columns_of_fleets(table, ages, quantity, among, False)
    return chosen


def _value_column(table: Table, quantity: str, among: list[int]) -> int:
    column = contents.quantity_column(table, quantity, among)
    numeric = [k for k in among if contents.holds_numbers(table, k)]
    numeric = [k for k in numeric if table.names[k]] or [k for k in numeric if k]
    if column is not None:
        return column
    totals = [k for k in numeric if vocabulary.is_total(table.names[k])]
    if len(totals or numeric) != 1:
        raise table.error(f"no column is named {quantity}. {table.listing()} Give --column {quantity}=NAME.")
    table.notes.append(f"{table.source}: took the {quantity} from {table.names[(totals or numeric)[0]]!r}.")
    return (totals or numeric)[0]


def _unit(table: Table, headers: list[str]) -> str | None:
    units = {vocabulary.catch_unit(header) for header in headers}
    if len(units) > 1:
        raise table.error("the headers give the fleets' catches in different units. Use one unit for all.")
    return units.pop()


def _placed(times: Ints, values: Floats, wanted: Ints) -> Floats:
    known = dict(zip(times.tolist(), values.tolist(), strict=True))
    return np.array([known.get(time, np.nan) for time in wanted.tolist()])


def _years_across(
    table: Table, quantity: str, ages: AgeTable, wanted: Ints, optional: bool, words: str
) -> YearlyValues:
    across = year_headers(table)
    years, _ = labels.years_across(table, across)
    others = [k for k in range(len(table.names)) if k not in across]
    headers = [words]
    for k in others:
        if (rows := table.passing(k, NAMES_QUANTITY[quantity])).any():
            table = table.where(rows)
            headers = table.distinct(k)[0]
    fleet_rows = _rows_of_fleets(table, _fleet_column(table, ages, others), ages, quantity, optional)
    taken = np.concatenate(fleet_rows)
    if not 0 < taken.size == np.unique(taken).size or max(map(len, fleet_rows)) > 1:
        raise table.error(
            f"needs one row of {quantity} for each fleet of {ages.source}. Add a column named fleet."
        )
    values = np.column_stack([contents.amounts(table, k) for k in across])
    placed = [_placed(years[: values[rows].size], values[rows].ravel(), wanted) for rows in fleet_rows]
    unit = _unit(table, headers) if quantity == "catch" else None
    return YearlyValues(table.source, np.array(placed), unit)


def read_series(table: Table, quantity: str, ages: AgeTable, optional: bool = False) -> YearlyValues:
    """Read effort or catch, and join it to `ages` by fleet and year, or by age for a single cohort.

    If it is `optional`, some of the fleets may be absent.
    """
    wanted = ages.ages if ages.years is None else ages.years
    table, words = with_plain_years(table, quantity)
    if ages.years is not None and year_headers(table):
        return _years_across(table, quantity, ages, wanted, optional, words)
    time = _time_column(table, ages)
    among = [
        k for k, name in enumerate(table.names) if k != time and not NAMES_QUANTITY[OTHER[quantity]](name)
    ]
    fleet = _fleet_column(table, ages, among)
    table = contents.without_totals(table, time, fleet)
    times, _ = labels.ages_down(table, time) if ages.years is None else labels.years_down(table, time)
    among = [k for k in among if k != fleet]
    if fleet is None and len(ages.groups) > 1:
        chosen = _columns_of_fleets(table, ages, quantity, among, optional)
    else:
        chosen = [_value_column(table, quantity, among)] * len(ages.groups)

    placed = []
    for column, rows in zip(chosen, _rows_of_fleets(table, fleet, ages, quantity, optional), strict=True):
        if column is None:
            placed.append(np.full(wanted.size, np.nan))
            continue
        again = np.zeros(len(table), dtype=bool)
        again[rows] = True
        again[rows[np.unique(times[rows], return_index=True)[1]]] = False
        table.refuse(
            again,
            time,
            f"appears twice. Give one {quantity} for it, add a column named fleet, or use --where.",
        )
        placed.append(_placed(times[rows], contents.amounts(table, column)[rows], wanted))
    unit = _unit(table, [table.names[k] for k in chosen if k is not None]) if quantity == "catch" else None
    return YearlyValues(table.source, np.array(placed), unit)

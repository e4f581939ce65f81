"""Finds the individual fish in a table where a fish has a row for each annulus or for each reading."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.columns import contents, vocabulary
from fishmort.readers.columns.age_column import could_be_age
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

SERIAL = r"(id|no|nr|num|number|code|key|name|label)"
OF_A_FISH = re.compile(rf"(.* )?(fish|specimen|individual|ind|indiv|tag|otolith) ?{SERIAL}|specimen|tag")
IDENTIFIER = re.compile(
    rf"{OF_A_FISH.pattern}|fish|ind|individual|otolith|u?id|(sample|unique|lab|serial|envelope) ?{SERIAL}?"
)
BODY_PARTS = re.compile(
    r"\b(rakers?|eggs?|ova|oocytes?|circul\w+|vertebra\w*|wounds?|scars?|rays?|spines?|lice|parasites?|worms?"
    r"|lateral|teeth|spots?|caeca|prey)\b"
)
TALLY_NAMES = (*vocabulary.COUNT_NAMES, "proportion", "prop", "percent")
FISH_TRIED, ROWS_TRIED = 500, 20_000  # in looking for fish with several rows


def _age_columns(table: Table) -> list[int]:
    named = table.given("age") or table.matching(*vocabulary.AGE_NAMES)
    return named or [k for k in range(len(table.names)) if could_be_age(table, k)]


def _ages(table: Table, column: int) -> Floats:
    texts, codes = table.distinct(column)
    return np.asarray(np.nan_to_num([cells.number(text.rstrip("+")) for text in texts], nan=-1)[codes])


def _has_a_row_a_year(fish: Ints, ages: Floats) -> bool:
    """Whether most of these fish have a row for each year of age, apart from a difference that they share."""
    _, fish, rows = np.unique(fish, return_inverse=True, return_counts=True)
    oldest = np.zeros(rows.size)
    np.maximum.at(oldest, fish, ages)
    return bool(np.unique(oldest - rows, return_counts=True)[1].max() >= 0.8 * rows.size)


def _fish_of_rows(table: Table, column: int, ages: Floats) -> Ints:
    """Number each row's fish, by its name in `column`.

    A name may be used again in another group, place or year, so such columns also tell fish apart. One that
    would split the annuli of a single fish, such as their year or the lake's temperature, is ignored.
    """
    fish, group = contents.combinations(table, column), table.roles.get("group")
    places = [k for k, name in enumerate(table.names) if vocabulary.is_stratum(name) or k == group]
    years = table.given("year") or [
        k for k, name in enumerate(table.names) if re.match(r"(.* )?(year|yr)", vocabulary.parts(name))
    ]
    # The coarsest go first, so that two lakes are apart before their warmth is judged.
    for k in sorted([*places, *years], key=lambda k: contents.combinations(table, column, k).max()):
        pairs = table.distinct(k)[1] * len(table) + fish
        _, first, split = np.unique(pairs, return_index=True, return_inverse=True)
        parted = (np.bincount(fish[first]) > 1)[fish]
        if not parted.any() or not _mostly_repeated(fish[parted], ages[parted], ages):
            fish = split
        elif not (_has_a_row_a_year(fish[parted], ages[parted]) or (k in years and first.size == len(table))):
            fish = split  # fish that were numbered in order of size share both a name and an age
    return fish


def _age_patterns(fish: Ints, ages: Floats) -> tuple[Flags, Flags]:
    """For each fish with several rows: whether they all have one age, and whether they count up its years."""
    rows = np.bincount(fish)
    youngest, oldest = np.full(rows.size, np.inf), np.full(rows.size, -1.0)
    np.minimum.at(youngest, fish, ages)
    np.maximum.at(oldest, fish, ages)
    several = (rows > 1) & (oldest >= 0)
    return (youngest == oldest)[several], ((youngest <= 1) & (oldest - youngest == rows - 1))[several]


def _mostly_repeated(fish: Ints, ages: Floats, all_ages: Floats) -> bool:
    """Whether rows that share a name look like the same fish, by their ages."""
    same, counting = _age_patterns(fish, ages)
    by_chance = ((np.unique(all_ages, return_counts=True)[1] / all_ages.size) ** 2).sum()
    return bool(same.size > 1 and (same.mean() > (1 + by_chance) / 2 or counting.mean() >= 0.8))


def _counts_annuli(fish: Ints, ages: Floats) -> bool:
    counting = _age_patterns(fish[ages >= 0], ages[ages >= 0])[1]
    return bool(2 * counting.sum() > counting.size)


def _one_row_each(table: Table, column: int) -> Table:
    if not (age_columns := _age_columns(table)):
        raise table.error("--column fish needs a column of ages. Name it with --column age=NAME.")
    ages = _ages(table, age_columns[0])
    table.refuse(contents.lacking(table, column) & (ages >= 0), column, "names no fish. Fill it in.")
    fish = _fish_of_rows(table, column, ages)
    fish = np.where(contents.lacking(table, column), fish.max() + 1 + np.arange(len(table)), fish)
    order, kept = np.lexsort((ages, fish)), np.zeros(len(table), bool)
    kept[order[np.append(np.diff(fish[order]) > 0, True)]] = True
    name, (same, counting) = table.names[column], _age_patterns(fish[ages >= 0], ages[ages >= 0])
    annuli = [k for k in age_columns if _counts_annuli(fish, _ages(table, k))]
    if odd := int((~same & ~(counting & (age_columns[0] in annuli))).sum()):
        table.warn(
            f"{odd:,} fish have different ages under one {name!r}, and each was given its greatest. If they "
            "are several readings, keep one with --where. If names are used again, say where with --by."
        )
    table.notes.append(
        f"{table.source}: {len(table):,} rows are {kept.sum():,} fish, by {name!r}, each at its oldest."
    )
    single = {} if table.matching(*vocabulary.COUNT_NAMES[:4]) else {"count": None}
    table = replace(table.where(kept), roles=single | table.roles)
    return table.without(annuli) if len(annuli) < len(age_columns) else table  # the rest are ages at capture


def _warn_of_repeated_fish(table: Table, column: int) -> None:
    names = table.columns[column]
    if len(names[:ROWS_TRIED].unique()) == len(names[:ROWS_TRIED]):
        return
    tried = pc.is_in(names, names[:FISH_TRIED].unique()).to_numpy(zero_copy_only=False)
    rows = table.where(tried).head(ROWS_TRIED)
    rows = rows.where(~contents.lacking(rows, column))
    if not len(rows) or not (age_columns := _age_columns(rows)):
        return
    ages = _ages(rows, age_columns[0])
    fish, name = _fish_of_rows(rows, column, ages), table.names[column]
    if np.unique(ages).size < fish.max() + 1 <= 0.9 * len(rows) and _mostly_repeated(fish, ages, ages):
        table.warn(
            f"counted every row, but rows with the same {name!r} look like one fish, with a row for each "
            f'annulus or reading. Give --column "fish={name}" if so, or --column fish=none if not.'
        )


def _counted_on_each_fish(table: Table) -> list[int]:
    """Find the columns that count something on a fish, and not fish, such as `Gill_Raker_Count`.

    If a column names a different fish on each row, every count of a thing is taken to be such a column.
    """
    words = [vocabulary.parts(name) for name in table.names]
    things = [
        k
        for k, name in enumerate(table.names)
        if vocabulary.mentions_count(name) and not vocabulary.is_count(name) and k not in table.roles.values()
    ]
    names = (table.columns[k] for k, name in enumerate(words) if things and OF_A_FISH.fullmatch(name))
    single = any(len(each.unique()) == len(table) for each in names)
    return [k for k in things if single or BODY_PARTS.search(words[k])]


def with_a_row_for_each_fish(table: Table) -> Table:
    """Keep one row of each fish if `--column fish` names them, and otherwise warn if that seems needed."""
    if (column := table.roles.get("fish")) is not None:
        table = _one_row_each(table, column)
    elif "fish" not in table.roles and not table.kind:
        # In a tally, the ages of each sample count up as a fish's annuli do.
        tally = table.roles.get("count") is not None or table.matching(*TALLY_NAMES)
        naming = OF_A_FISH if tally else IDENTIFIER
        for k, name in enumerate(table.names):
            if naming.fullmatch(vocabulary.parts(name)) and k not in table.roles.values():
                _warn_of_repeated_fish(table, k)
    return table.without([], spent=_counted_on_each_fish(table))

"""Signs that a table was not read as it was meant. Each warning names the option that settles it."""

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.readers import columns
from fishmort.readers.age_column import could_be_age
from fishmort.readers.shapes import Shape, is_constant, numbers_the_fish, repeats
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

FEWEST_ROWS = 8  # below which rows may all differ by chance


def species_column(table: Table, among: list[int]) -> int | None:
    """One that holds several species. Names are better than codes."""
    found = [k for k in among if columns.holds_species(table, k)]
    return min(found, key=lambda k: columns.holds_numbers(table, k), default=None)


def pools_species(table: Table, among: list[int], group: int | None) -> int | None:
    if (column := species_column(table, among)) is None or group is None:
        return column
    (groups, codes), (names, species) = table.distinct(group), table.distinct(column)
    return column if np.unique(codes * len(names) + species).size > len(groups) else None


def warn_of_species(table: Table, column: int) -> None:
    name, texts = table.names[column], table.distinct(column)[0]
    table.warn(
        f'pooled {len(texts):,} species, from {name!r}. Keep one with --where "{name}={texts[0][:40]}", or '
        f'keep them apart with --by "{name}".'
    )


def _numbers(table: Table, column: int, rows: int = 2000) -> Floats:
    return np.array([cells.number(text.strip()) for text in table.columns[column][:rows].to_pylist()])


def second_ages(table: Table, age: int, among: list[int]) -> list[int]:
    """Those that give some fish another age, or the only one."""
    found = []
    for column in (k for k in among if "age" not in table.roles and could_be_age(table, k)):
        ours, theirs = (np.floor(_numbers(table, k, 20_000)) for k in (age, column))
        if ((theirs >= 0) & (theirs != ours)).any():
            found.append(column)
            table.warn(
                f"took the ages from {table.names[age]!r}, but {table.names[column]!r} holds other ones. Say "
                "which is right with --column age=NAME."
            )
    return found


def _could_count(table: Table, column: int) -> bool:
    name, values = table.names[column], _numbers(table, column)
    values = values[~np.isnan(values)]
    if not name or columns.is_key(name) or columns.is_measurement(name) or columns.holds_years(table, column):
        return False
    return bool(values.size and not (values % 1).any() and values.min() >= 0 and values.max() > 1)


def _is_a_tally(table: Table, shape: Shape, column: int) -> bool:
    """Whether lengths recur and yet no two rows are alike, as if the numbers beside them were counts."""
    if len(table) < FEWEST_ROWS or column == shape.length or not _could_count(table, column):
        return False
    if shape.length is not None and len(table.distinct(shape.length)[0]) > 0.8 * len(table):
        return False
    keys = [shape.age, shape.year, shape.group, shape.length, *table.spent]
    for k in shape.others(table):  # but for what sets any fish apart: its tag, or its weight
        measured = columns.is_measurement(table.names[k]) and columns.holds_numbers(table, k)
        if k != column and table.names[k] and not measured and 2 * len(table.distinct(k)[0]) <= len(table):
            keys.append(k)
    return not repeats(table, *set(keys)) and not numbers_the_fish(table, shape, column)


def unused_counts(table: Table, shape: Shape, among: list[int]) -> list[int]:
    if "count" in table.roles or shape.age is None or shape.across == "year":
        return []
    found = []
    for column in (
        k for k in among if columns.holds_numbers(table, k) and not columns.is_total(table.names[k])
    ):
        name = table.names[column]
        named = (columns.is_count(name) or columns.mentions_count(name)) and not columns.is_rate(name)
        if shape.counts:
            same = np.array_equal(_numbers(table, column), sum(_numbers(table, k) for k in shape.counts))
            doubtful = named and not (
                same or is_constant(table, shape, column) or numbers_the_fish(table, shape, column)
            )
        else:
            doubtful = (
                not numbers_the_fish(table, shape, column) if named else _is_a_tally(table, shape, column)
            )
        if doubtful:
            found.append(column)
            read = (
                f"the number of fish from {table.names[shape.counts[0]]!r}"
                if shape.counts
                else "each row as one fish"
            )
            keep = table.names[shape.counts[0]] if shape.counts else "none"
            table.warn(
                f'took {read}, but {name!r} looks like a count. Give --column "count={name}" if it is, or '
                f'--column "count={keep}" if not.'
            )
    return found


def looks_like_plus_group(counts: Floats, are_fish: bool) -> bool:
    """Whether `counts[sample, age]` fall with age, and then rise at the last age in most samples."""
    usable = counts[np.isfinite(counts[:, -2:]).all(axis=1) & (np.nansum(counts[:, -2:], axis=1) > 0)]
    if counts.shape[1] < 4 or not len(usable):
        return False
    *younger, before, last = np.nansum(usable, axis=0)
    if not before < max(younger):
        return False
    if len(usable) >= 5 and younger[-1] > 0:
        # With many samples, strong year classes even out, so a last age that merely fails to fall tells too.
        before, usable = before * np.clip(before / younger[-1], 0.4, 1), usable.copy()
        usable[:, -2] *= before / max(usable[:, -2].sum(), 1e-300)
    clear = last - before > 2.5 * np.sqrt(last + before) if are_fish else True
    return bool(clear and last > 1.5 * before and np.mean(usable[:, -1] > usable[:, -2]) >= 0.7)

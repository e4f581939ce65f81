"""Signs that a table was not read as it was meant. Each warning names the option that settles it."""

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.readers.columns import contents, vocabulary
from fishmort.readers.columns.age_column import could_be_age
from fishmort.readers.columns.shapes import Shape, catches_at_age, is_constant, numbers_the_fish, repeats
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

FEWEST_ROWS = 8  # below which rows may all differ by chance


def pools_species(table: Table, among: list[int], group: int | None) -> int | None:
    """Find a column of several species that the groups do not keep apart. Names are preferred to codes."""
    found = [k for k in among if contents.holds_species(table, k)]
    found = found or [k for k in among if contents.holds_latin_names(table, k)]
    column = min(found, key=lambda k: contents.holds_numbers(table, k), default=None)
    if column is None or group is None:
        return column
    (groups, codes), (names, species) = table.distinct(group), table.distinct(column)
    return column if np.unique(codes * len(names) + species).size > len(groups) else None


def warn_of_species(table: Table, column: int) -> None:
    name, texts = table.names[column], table.distinct(column)[0]
    table.warn(
        f'pooled {len(texts):,} species, from {name!r}. Keep one with --where "{name}={texts[0][:40]}", or '
        f'keep them apart with --by "{name}".'
    )


def _numbers(table: Table, column: int) -> Floats:
    texts, codes = table.distinct(column)
    return np.array([cells.number(text) for text in texts])[codes]


def _is_another_age(table: Table, age: int, column: int) -> bool:
    """Whether a column gives some fish a different age, or their only one.

    The column must follow the ages, which a reader's number or a grade does not.
    """
    ours, theirs = (np.floor(_numbers(table, k)) for k in (age, column))
    both = (ours >= 0) & (theirs >= 0)
    if both.sum() >= FEWEST_ROWS and np.ptp(ours[both]):
        follows = np.ptp(theirs[both]) and np.corrcoef(ours[both], theirs[both])[0, 1] > 0.3
        return bool(follows and ((theirs >= 0) & (theirs != ours)).any())
    return bool(((theirs >= 0) & (theirs != ours)).any())


def second_ages(table: Table, age: int, among: list[int]) -> list[int]:
    """Warn of the columns that hold other ages than the column `age` does, and return them."""
    named = [k for k in among if "age" not in table.roles and could_be_age(table, k)]
    for column in (found := [k for k in named if _is_another_age(table, age, k)]):
        table.warn(
            f"took the ages from {table.names[age]!r}, but {table.names[column]!r} holds other ones. Say "
            "which is right with --column age=NAME."
        )
    return found


def _is_a_tally(table: Table, shape: Shape, column: int) -> bool:
    """Whether a column holds counts, because without it no two rows are alike, as single fish would be."""
    name = table.names[column]
    hinted = vocabulary.hints_at_count(name)
    other = vocabulary.is_key(name) or vocabulary.is_measurement(name)
    if not name or column == shape.length or (not hinted and (other or contents.holds_years(table, column))):
        return False
    values = _numbers(table, column)
    values = values[~np.isnan(values) & ~np.isin(values, contents.MISSING_CODES)]
    if not values.size or values.min() < 0 or values.max() <= 1:
        return False
    if not hinted:
        few = len(table) < FEWEST_ROWS and np.median(values) < 10
        fine = shape.length is not None and len(table.distinct(shape.length)[0]) > 0.8 * len(table)
        if few or fine or (shape.length is not None and (values % 1).any()):
            return False
    keys = {shape.age, shape.year, shape.group, shape.length, *table.spent}
    for k in shape.others(table):  # but for what sets any fish apart: its tag, or its weight
        if k != column and table.names[k] and 2 * len(table.distinct(k)[0]) <= len(table):
            keys.add(k)
    return not repeats(table, *keys) and not numbers_the_fish(table, shape, column)


def _looks_like_a_count(table: Table, shape: Shape, column: int) -> bool:
    name = table.names[column]
    named = vocabulary.is_count(name) or (vocabulary.mentions_count(name) and not vocabulary.is_key(name))
    if not named or vocabulary.is_rate(name):
        return not shape.counts and _is_a_tally(table, shape, column)
    if not shape.counts:
        return not numbers_the_fish(table, shape, column)
    same = np.array_equal(_numbers(table, column), sum(_numbers(table, k) for k in shape.counts))
    return not (same or is_constant(table, shape, column) or numbers_the_fish(table, shape, column))


def unused_counts(table: Table, shape: Shape, among: list[int]) -> list[int]:
    """Warn of the columns that look like counts but were not read as counts, and return them."""
    if "count" in table.roles or shape.age is None or shape.across == "year":
        return []
    among = [*among, *([] if shape.counts else catches_at_age(table, shape))]
    found = [k for k in among if contents.holds_numbers(table, k) and _looks_like_a_count(table, shape, k)]
    keep = table.names[shape.counts[0]] if shape.counts else "none"
    read = f"the number of fish from {keep!r}" if shape.counts else "each row as one fish"
    for name in (table.names[k] for k in found):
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

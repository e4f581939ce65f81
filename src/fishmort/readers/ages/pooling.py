"""Warns when the counts may include rows, or a whole table, that are not numbers of fish."""

import re

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.readers.columns import contents, vocabulary
from fishmort.readers.columns.shapes import Shape, possible_groupings
from fishmort.readers.formats import lowestoft
from fishmort.readers.tables import cells
from fishmort.readers.tables.quantity_names import is_not_fish, is_terse, says_numbers
from fishmort.readers.tables.sheets import own_name
from fishmort.readers.tables.table import Table


def warn_of_pooled_labels(table: Table, shape: Shape) -> None:
    """Warn if counts were added up over a column that is not known to divide fish, as sex or season does."""
    by_length = shape.length is not None and contents.holds_numbers(table, shape.length)
    if not (shape.summed and shape.counts) or by_length or table.distinct(shape.counts[0])[0] == ["1"]:
        return
    strata = [k for k in shape.others(table) if vocabulary.is_stratum(table.names[k])]
    keys = [k for k in (shape.age, shape.year, shape.group, *strata) if k is not None]
    size = contents.combinations(table, *keys).max()
    for column in possible_groupings(table, shape):
        if contents.combinations(table, *keys, column).max() > size:
            name, first = table.names[column], table.distinct(column)[0][0][:40]
            kept = "none" if shape.group is None else f'"{table.names[shape.group]}"'
            table.warn(
                f"added up rows of the same year and age that differ in {name!r}. If they are not all fish "
                f'to be added, keep some, as in --where "{name}={first}". If they are, give --by {kept}.'
            )
            return


def _rises_with_age(counts: Floats) -> bool:
    """Whether the values hardly ever fall with age, like weights or maturity. Shares never count."""
    steps, totals = np.diff(np.where(counts > 0, counts, np.nan)), np.nansum(counts, axis=2)
    steps = steps[np.isfinite(steps)]
    shares = any(np.allclose(totals[totals > 0], whole, rtol=0.02) for whole in (1, 100))
    return bool(counts.shape[2] > 2 and steps.size > 3 and np.mean(steps >= 0) >= 0.85 and not shares)


def warn_of_other_quantity(table: Table, shape: Shape, counts: Floats) -> None:
    """Warn if the name, the title or the values of a table of amounts suggest weights or the like."""
    names, fractions = [own_name(table.source), *table.titles], np.nansum(counts % 1) > 0
    named = not shape.across and any(vocabulary.is_count(table.names[k]) for k in shape.counts)
    if named or not shape.counts:
        return
    # A long name may speak of the study and not of the table, so whole numbers overrule it.
    plain = [
        name for name in names if fractions or re.fullmatch(r"\w+( \w+)?|.* at age.*", cells.words(name))
    ]
    others = [*filter(is_not_fish, plain), *filter(is_terse, plain if fractions else [])]
    if not any(map(says_numbers, names)) and (said := next(iter(others), None)):
        warning = f"{said[:60]!r} does not sound like numbers of fish"
        if table.kind == lowestoft.CATCH:  # SAM gives every table the catch's code
            raise table.error(f"{warning}. Name the catch's file, or give --catch-at-age if this is it.")
    elif fractions and _rises_with_age(counts):
        warning = "its values hardly ever fall with age, so they may be weights or the like, and not fish"
    else:
        return
    table.warn(f"{warning}. Give another file or --sheet, or --catch-at-age if this is the catch.")

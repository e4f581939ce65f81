"""Finds the fish in a table that stacks several quantities, or several iterations, one below another."""

import re
from dataclasses import replace

import numpy as np

from fishmort.errors import some
from fishmort.readers.columns import contents, vocabulary
from fishmort.readers.columns.headers import age_headers, year_headers
from fishmort.readers.columns.lengths import LENGTH_NAMES
from fishmort.readers.tables import cells
from fishmort.readers.tables.quantity_names import (
    is_catch_at_age,
    is_not_fish,
    is_other_beside_catch,
    is_terse,
    named_for,
)
from fishmort.readers.tables.table import Table

VALUE_NAMES = ("data", "value", "values", "val", "observed")
ITERATION_NAMES = ("iter", "iteration", "sim", "simulation", "draw", "bootstrap")
# Headers of a column that says which quantity each row holds.
QUANTITY = re.compile(
    r"slot|qname|stat|statistic|label|var|variable|quantity|(data )?type|measure|metric|what"
)
MOST_QUANTITIES = 100


def _labels_of_values(table: Table, column: int, values: list[int]) -> list[str]:
    """A column's labels on the rows that have an age and a value."""
    used = np.any([~contents.lacking(table, k) for k in values], axis=0)
    for age in table.matching(*vocabulary.AGE_NAMES)[:1]:
        used &= ~contents.lacking(table, age) & (table.text(age) != "all")
    texts, codes = table.distinct(column)
    return [texts[code] for code in np.unique(codes[used])]


def _label_of_fish(table: Table, column: int, values: list[int]) -> str | None:
    """If this column says which quantity each row holds, the label of the rows that are fish. Else None.

    A column of quantities in which no one label is plainly the catch is refused.
    """
    header, labels = table.names[column], _labels_of_values(table, column, values)
    names_quantities = bool(QUANTITY.fullmatch(cells.words(header)))
    others = [each for each in labels if is_not_fish(each) or (header == "slot" and is_terse(each))]
    numbers = [label for label in labels if re.search(r"\b(n|numbers?)\b", cells.words(label))]
    if fish := list(filter(is_catch_at_age, labels)):
        others = list(filter(is_other_beside_catch, labels))
    elif table.matching(*VALUE_NAMES) or (others and names_quantities):
        fish = named_for("counts", labels) if names_quantities or header.lower() in ("name", "key") else []
        fish = [label for label in fish if label in numbers or not numbers]  # beside them, catch is a weight
    if len(fish) == 1 and (others or len(labels) == 1):
        if "" in labels:
            raise table.error("does not say what every row holds. Fill it in on each one.", column=column)
        return fish[0]
    if others and (fish or (names_quantities and others != ["mat"])) and column not in table.spent:
        caught = [label for label in fish + numbers if not is_not_fish(label)]
        example = min(caught, key=lambda label: "discard" in label.lower(), default="NAME")
        raise table.error(
            f"holds {some(list(map(repr, labels)))}, and no one of them is plainly the catch. Keep one, "
            f'as in --where "{header}={example}".',
            column=column,
        )
    return None


def _rows_labelled(table: Table, column: int, label: str) -> Table:
    """The rows of one quantity, without the columns that only the other quantities fill."""
    texts, codes = table.distinct(column)
    if others := [repr(text) for text in texts if text != label]:
        table.notes.append(
            f"{table.source}: took the rows where {table.names[column]} is {label}, and left out "
            f"{some(others)}. --where chooses others."
        )
    table = table.where(codes == texts.index(label))
    optional = (vocabulary.FLEET_NAMES, LENGTH_NAMES, VALUE_NAMES, ["uncertainty"])
    empty = [k for names in optional for k in table.matching(*names) if contents.lacking(table, k).all()]
    return table.without([k for k in empty if k not in table.roles.values()], spent=[column])


def _with_roles_of_fims(table: Table) -> Table:
    """Give roles to the columns of a FIMS table: `uncertainty` is the sample size, and `timing` the year."""
    sizes = [k for k in table.matching("uncertainty") if contents.holds_numbers(table, k)]
    roles = {"sample_size": sizes[0]} if sizes else {}
    if not table.matching(*vocabulary.YEAR_NAMES) and not {"year", "date"} & set(table.roles):
        for column in table.matching("timing", "datestart")[:1]:
            table = table.recoded(column, [re.sub(r"-\d\d-\d\d$", "", t) for t in table.distinct(column)[0]])
            roles["year"] = column
    return replace(table.without(table.matching("dateend")), roles=roles | table.roles)


def iteration_column(table: Table) -> int | None:
    """The column that numbers the replicates of a simulation, as FLR's `iter` does."""
    roles = {k for role, k in table.roles.items() if role != "group"}
    return next((k for k in table.matching(*ITERATION_NAMES) if k not in roles), None)


def fish_alone(table: Table) -> Table:
    """Leave out the rows that are labelled as weights, maturity or the like, and mark the count's column."""
    named = table.given("count") or table.matching(*VALUE_NAMES)
    across = age_headers(table) or year_headers(table)
    values, is_stacked = across or named or table.matching(*vocabulary.COUNT_NAMES), False
    for column, name in enumerate(table.names if values else []):
        free = column not in table.roles.values() and not contents.holds_numbers(table, column)
        if free and len(table.columns[column].unique()) <= MOST_QUANTITIES:
            if (label := _label_of_fish(table, column, values)) is None:
                continue
            table, is_stacked = _rows_labelled(table, column, label), True
            if name == "type" and table.matching("unit") and named:
                table = _with_roles_of_fims(table)
    if (is_stacked or iteration_column(table) is not None) and len(named) == 1 and not across:
        return replace(table, roles={"count": named[0]} | table.roles)
    return table

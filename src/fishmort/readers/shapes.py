"""Telling the shape of a table of ages: which columns hold the ages, years, groups and counts."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from fishmort.readers import columns, labels
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table, bare_name

GROUPING = ("sex", "cohort", "year class", "yearclass", "month")


@dataclass(frozen=True)
class Shape:
    """Columns by position. `across` says what the headers of the `counts` columns are: `age`, `year`,
    `group`, or nothing for a single column. With no `counts`, each row is one fish. Rows that share an age,
    year and group are a mistake unless `summed`.
    """

    across: str = ""
    counts: list[int] = field(default_factory=list)
    age: int | None = None
    year: int | None = None
    group: int | None = None
    effort: int | None = None
    catch: int | None = None
    summed: bool = False

    def others(self, table: Table) -> list[int]:
        used = {*self.counts, self.age, self.year, self.group, self.effort, self.catch}
        return [k for k in range(len(table.names)) if k not in used]


def age_headers(table: Table) -> list[int]:
    """The columns headed by an age, with those among or beside them that must have been meant as one."""
    names = table.names
    found = [k for k, name in enumerate(names) if labels.age_of(name) and not labels.is_calendar_year(name)]
    dates = [k for k, name in enumerate(names) if labels.looks_like_date(name)]
    if len(found) + len(dates) < 2:
        return []
    slips = [
        k
        for k, name in enumerate(names)
        if any(map(str.isdigit, name)) and not name.lower().removeprefix("age")[:1].isalpha()
    ]
    return sorted({*found, *dates, *slips})


def year_headers(table: Table) -> list[int]:
    found = [k for k, name in enumerate(table.names) if labels.is_year_header(name)]
    slips = [k for k, name in enumerate(table.names) if name[:1].isdigit()]
    return sorted({*found, *slips}) if len(found) > len(slips) / 2 else []


def age_column(table: Table) -> int | None:
    """The column of ages. Its name may be odd, or absent, in the corner of a table with years across."""
    column = table.find(*columns.AGE_NAMES)
    if column is not None:
        return None if age_headers(table) and columns.holds_years(table, column) else column
    if years := year_headers(table):
        before = [k for k in range(years[0]) if columns.holds_numbers(table, k)] or list(range(years[0]))
        return before[-1] if before else None
    aged = [
        k
        for k, name in enumerate(table.names)
        if "age" in cells.words(name).split() and not labels.age_of(name)
    ]
    return aged[0] if len(aged) == 1 and not age_headers(table) else None


def _repeats(table: Table, *keys: int | None) -> bool:
    """Whether two rows agree in all these columns."""
    combined, size = np.zeros(len(table), dtype=np.int64), 1
    encoded = [table.distinct(key) for key in keys if key is not None]
    if np.prod([float(len(texts)) for texts, _ in encoded]) < len(table):
        return True
    for texts, codes in encoded:
        combined, size = combined * len(texts) + codes, size * len(texts)
        if size > len(table):
            distinct, combined = np.unique(combined, return_inverse=True)
            size = distinct.size
    return bool(np.bincount(combined).max() > 1)


def _text_labels(table: Table, shape: Shape) -> list[int]:
    """The other columns of text whose cells recur, as the names of groups do and remarks or tags do not."""
    text = [k for k in shape.others(table) if not columns.holds_numbers(table, k)]
    return [k for k in text if _repeats(table, k) or (shape.age, shape.year) == (None, None)]


def _labelling(table: Table, shape: Shape) -> list[int]:
    """The other columns that could name a group on every row: text, or a few numbers used as codes."""
    codes = [
        k
        for k in shape.others(table)
        if (name := table.names[k])
        and columns.holds_numbers(table, k)
        and (bare_name(name) in GROUPING or not (columns.is_measurement(name) or columns.is_total(name)))
        and 2 * len(table.distinct(k)[0]) <= len(table)
    ]
    found = _text_labels(table, shape) + codes
    return [k for k in found if len(table.distinct(k)[0]) > 1 and all(table.distinct(k)[0])]


def _grouped(table: Table, shape: Shape, by: str | None) -> Shape:
    """Where rows repeat an age and year, the column that tells them apart is the group."""
    keys = (shape.age, shape.year, shape.group)
    if not _repeats(table, *keys):
        return shape
    labelling = _labelling(table, shape)
    sizes = [
        k for k in shape.others(table) if shape.age is not None and columns.is_measurement(table.names[k])
    ]
    if not sizes and _repeats(table, *keys, *labelling):
        one_fish_a_row = len(shape.counts) == 1 and table.distinct(shape.counts[0])[0] == ["1"]
        return replace(shape, summed=one_fish_a_row or (by or "").lower() == "none")
    if shape.group is not None or by is not None or not labelling:
        return replace(shape, summed=True)
    # A name and its code are one grouping.
    choices = [k for k in labelling if not _repeats(table, *keys, k)] or labelling
    if len({table.distinct(k)[1].tobytes() for k in choices}) > 1:
        names = ", ".join(repr(table.names[k]) for k in choices[:6])
        raise table.error(
            f"the rows could be grouped by any of {names}. Choose with --by, or pool with --by none."
        )
    return replace(shape, group=choices[0], summed=_repeats(table, *keys, choices[0]))


def _beside(table: Table, shape: Shape) -> Shape:
    others = shape.others(table)
    # Only a year has a catch. Without years, `catch north` and `catch south` are counts at age.
    catch = columns.named(table, "catch", others) if shape.year is not None else None
    return replace(shape, effort=columns.named(table, "effort", others), catch=catch)


def _refuse_lost_ages(table: Table, shape: Shape) -> None:
    """A slip in one age's header must not drop that age."""
    first, last = shape.counts[0], shape.counts[-1]
    for k in shape.others(table):
        name = table.names[k]
        nameless = 0 < k == first - 1 and (not name or cells.is_missing(name))
        numbered = k in (first - 1, last + 1) and re.search(r" \d\d?\+?$", name)
        if (
            (first < k < last or nameless or numbered)
            and not columns.is_total(name)
            and columns.holds_numbers(table, k)
        ):
            message = f"{name!r} stands among the ages, but is not one. Write its age, or move the column."
            raise labels.in_header(table, [k])(0, message)


def _wide(table: Table, by: str | None) -> Shape:
    shape = Shape("age", age_headers(table), group=columns.grouping_column(table, by))
    if not shape.counts:
        raise table.error(
            f"no ages found. {table.listing()} Name a column age, or head a column for each age: 0, 1, 2, ..."
        )
    if labels.is_calendar_year(table.names[0]) or (len(table) > 1 and not shape.others(table)):
        raise table.error(f"needs a header that names a column of years or ages. {table.listing()} Add one.")
    among = [k for k in shape.others(table) if bare_name(table.names[k]) != "cohort"]
    shape = replace(shape, year=columns.year_column(table, among))
    if shape.year is None and len(table) > 1 and 0 in shape.others(table):
        counted = all(text.isdigit() for text in table.distinct(0)[0])
        if bare_name(table.names[0]) == "cohort":
            shape = replace(shape, group=shape.group or 0)
        elif counted and not table.names[0] and shape.group is None and not _labelling(table, shape):
            table.notes.append(
                f"{table.source}: no column is named year, so the first was read as the years."
            )
            shape = replace(shape, year=0)
    shape = _beside(table, shape)
    _refuse_lost_ages(table, shape)
    return _grouped(table, shape, by)


def _numbers_the_fish(table: Table, shape: Shape, column: int) -> bool:
    """Whether a column with a count's name is a serial number, or the year's catch on each fish's row."""
    if not _repeats(table, shape.age, shape.year, shape.group):
        return False
    texts, codes = table.distinct(column)
    if columns.is_catch(table.names[column]) and shape.year is not None:
        strata = [table.distinct(k) for k in (shape.year, shape.group) if k is not None]
        stratum = np.ravel_multi_index([each for _, each in strata], [len(names) for names, _ in strata])
        return np.unique(stratum * len(texts) + codes).size == np.unique(stratum).size
    if len(texts) < len(table) or len(table) < 5 or not all(map(str.isdigit, texts)):
        return False
    keys = (shape.age, shape.year, shape.group, *_text_labels(table, shape))
    return _repeats(table, *keys) and bool(np.ptp(table.numbers(column)) < 2 * len(table))


def _count_column(table: Table, shape: Shape) -> int | None:
    for alias in columns.COUNT_NAMES:
        column = table.find(alias)
        if column is None or column not in shape.others(table) or _numbers_the_fish(table, shape, column):
            continue
        if alias == "catch" and columns.catch_unit(table.names[column]) in ("kg", "t"):
            raise table.error(
                "is a weight, but ages need numbers of fish. Add a column named count.", column=column
            )
        return column
    return None


def _unnamed_counts(table: Table, shape: Shape) -> Shape:
    """With no column named as the count, rows are single fish unless each age has one row in its group."""
    numeric = [
        k
        for k in shape.others(table)
        if table.names[k] and not columns.is_measurement(table.names[k]) and columns.holds_numbers(table, k)
    ]
    numeric = [k for k in numeric if not columns.is_total(table.names[k])] or numeric
    if not numeric:
        return shape
    if _repeats(table, shape.age, shape.year, shape.group):
        groups = [k for k in _text_labels(table, shape) if 2 * len(table.distinct(k)[0]) <= len(table)]
        if _repeats(table, shape.age, shape.year, shape.group, *groups):
            return shape
    elif len(numeric) > 1 and shape.group is None:
        return replace(shape, across="group", counts=numeric)
    if len(numeric) > 1:
        names = " or ".join(repr(table.names[k]) for k in numeric[:4])
        raise table.error(f"the number of fish could be {names}. Rename the right column to count.")
    return replace(shape, counts=numeric)


def _down(table: Table, age: int, by: str | None) -> Shape:
    shape = Shape(age=age, group=columns.grouping_column(table, by))
    if shape.group == age:
        raise table.error("--by names the ages themselves. Name another column, or leave it out.")
    if years := [k for k in year_headers(table) if k != age]:
        return _grouped(table, replace(shape, across="year", counts=years), by)
    # Fish of 1.9 to 2.1 kg are not years, and nor is a year of birth.
    among = [k for k in shape.others(table) if not columns.is_measurement(table.names[k])]
    shape = replace(shape, year=columns.year_column(table, among))
    count = _count_column(table, shape)
    shape = _beside(table, replace(shape, counts=[] if count is None else [count]))
    if count is None:
        shape = _unnamed_counts(table, shape)
    return _grouped(table, shape, by) if shape.counts else replace(shape, summed=True)


def find_shape(table: Table, age: int | None, by: str | None) -> Shape:
    """`age` is the table's `age_column`, and `by` the user's name for the column of groups."""
    if by is not None and cells.words(by) in columns.YEAR_NAMES:
        by = None  # years are always kept apart
    return _wide(table, by) if age is None else _down(table, age, by)

"""Works out the shape of a table of ages: which columns hold the ages, years, groups and counts."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.columns.age_column import could_be_age
from fishmort.readers.columns.headers import age_headers, year_headers
from fishmort.readers.columns.lengths import length_column
from fishmort.readers.tables import cells
from fishmort.readers.tables.quantity_names import is_catch_at_age, is_other_beside_catch
from fishmort.readers.tables.table import Table, bare_name

GROUPING = ("sex", "cohort", "year class", "yearclass", "month")


@dataclass(frozen=True)
class Shape:
    """Which columns of a table, by position, hold the counts, ages, years, groups and lengths.

    `across` says what the headers of the `counts` columns are: `age`, `year`, `group`, or nothing for a
    single column. With no `counts`, each row is one fish. Rows that share an age, year and group are a
    mistake unless `summed`.
    """

    across: str = ""
    counts: list[int] = field(default_factory=list)
    age: int | None = None
    year: int | None = None
    group: int | None = None
    length: int | None = None
    size: int | None = None  # the fish behind shares; in a table of length by age, those that were measured
    cohorts: bool = False  # the years are those of birth
    summed: bool = False

    def others(self, table: Table) -> list[int]:
        """The columns with no role yet, apart from effort and catch, which say nothing about the shape."""
        used = {*self.counts, self.age, self.year, self.group, self.size, *table.spent, *table.roles.values()}
        return [k for k, name in enumerate(table.names) if k not in used and not self._is_fishing(name)]

    def _is_fishing(self, name: str) -> bool:
        # Only a year has a catch. Without years, `catch north` and `catch south` are counts at age.
        return vocabulary.is_effort(name) or (self.year is not None and vocabulary.is_catch(name))


def repeats(table: Table, *keys: int | None) -> bool:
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
    text = [k for k in shape.others(table) if not contents.holds_numbers(table, k)]
    return [k for k in text if repeats(table, k) or (shape.age, shape.year) == (None, None)]


def possible_groupings(table: Table, shape: Shape) -> list[int]:
    """The other columns that could name a group on every row: text, or a few numbers used as codes."""
    codes = [
        k
        for k in shape.others(table)
        if (name := table.names[k])
        and contents.holds_numbers(table, k)
        and (
            bare_name(name) in GROUPING or not (vocabulary.is_measurement(name) or vocabulary.is_total(name))
        )
        and 2 * len(table.distinct(k)[0]) <= len(table)
    ]
    found = _text_labels(table, shape) + codes
    return [k for k in found if len(table.distinct(k)[0]) > 1 and all(table.distinct(k)[0])]


def _grouped(table: Table, shape: Shape) -> Shape:
    """Where rows repeat an age and year, the column that tells them apart is the group."""
    keys = (shape.age, shape.year, shape.group)
    if not repeats(table, *keys):
        return shape
    if table.roles.get("length", 0) is None:  # its rows are still records of fish by length
        return replace(shape, summed=True)
    groupings = possible_groupings(table, shape)
    user_grouped, others = "group" in table.roles, [] if shape.age is None else shape.others(table)
    sizes = shape.length is not None or any(vocabulary.is_measurement(table.names[k]) for k in others)
    if not sizes and repeats(table, *keys, *groupings):
        one_fish_a_row = len(shape.counts) == 1 and table.distinct(shape.counts[0])[0] == ["1"]
        return replace(shape, summed=one_fish_a_row or (user_grouped and shape.group is None))
    if shape.group is not None or user_grouped or not groupings:
        return replace(shape, summed=True)
    # A name and its code are one grouping.
    choices = [k for k in groupings if not repeats(table, *keys, k)] or groupings
    several = len({table.distinct(k)[1].tobytes() for k in choices}) > 1
    if shape.length is not None:
        # These are records of fish, which are pooled as single fish are, unless plain counts need the group.
        needed = repeats(table, *keys, shape.length) or bare_name(table.names[choices[0]]) in GROUPING
        if several or not needed or bare_name(table.names[shape.counts[0]]) not in vocabulary.COUNT_NAMES:
            return replace(shape, summed=True)
    if several:
        names = ", ".join(repr(table.names[k]) for k in choices[:6])
        raise table.error(
            f"the rows could be grouped by any of {names}. Choose with --by, once for each, or pool with "
            "--by none."
        )
    return replace(shape, group=choices[0], summed=repeats(table, *keys, choices[0]))


def _refuse_lost_ages(table: Table, shape: Shape) -> None:
    """Refuse a column among the ages whose header is not an age, so that a typing mistake loses no age."""
    first, last = shape.counts[0], shape.counts[-1]
    for k in shape.others(table):
        name = table.names[k]
        nameless = 0 < k == first - 1 and (name.lower() in ("", "inf") or cells.is_missing(name))
        numbered = k in (first - 1, last + 1) and re.search(r" \d\d?\+?$", name)
        if (
            (first < k < last or nameless or numbered)
            and not vocabulary.is_total(name)
            and contents.holds_numbers(table, k)
        ):
            message = f"{name!r} stands among the ages, but is not one. Write its age, or move the column."
            raise labels.in_header(table, [k])(0, message)


def _with_years(table: Table, shape: Shape, among: list[int]) -> Shape:
    """The shape with its column of years: those of capture, or failing that those of birth."""
    year, born = contents.year_column(table, among), table.roles.get("cohort")
    if born is not None or (year is None and not {"year", "cohort"} & set(table.roles)):
        # A column that is simply called cohort names groups, and so does year class among single rows.
        named = [
            k
            for k in shape.others(table)
            if vocabulary.is_cohort(table.names[k]) and contents.holds_years(table, k)
        ]
        grouping = GROUPING if shape.age is not None else ("cohort",)
        year = table.role("cohort", [k for k in named if bare_name(table.names[k]) not in grouping])
        shape = replace(shape, cohorts=year is not None)
        if (
            year is not None
            and born is None
            and labels.years_down(contents.without_totals(replace(table, notes=[]), year), year)[1]
        ):
            shape = replace(shape, cohorts=False)
            table.notes.append(
                f"{table.source}: {table.names[year]!r} holds fishing years, so they were read as years of "
                f'capture. If they are years of birth, give --column "cohort={table.names[year]}".'
            )
    # Years are always kept apart, so --by year adds nothing.
    if shape.group is not None and (
        shape.group == year
        or (year is None and cells.words(table.names[shape.group]) in vocabulary.YEAR_NAMES)
    ):
        return replace(shape, year=shape.group, group=None)
    return replace(shape, year=year)


def _length_by_age(table: Table, shape: Shape) -> Shape | None:
    """The table's shape if it is an age-length key, and otherwise None.

    A key has a row for each length class, the ages across, and perhaps a column of the numbers measured.
    """
    length = length_column(table, shape.others(table))
    if (
        length is None
        or not repeats(table, shape.year, shape.group)
        or not contents.holds_numbers(table, length)
    ):
        return None
    named = [k for k in shape.others(table) if k != length and contents.holds_numbers(table, k)]
    measured = [k for k in named if re.search(r"measured|freq|\blfd?\b", vocabulary.parts(table.names[k]))]
    totals = [k for k in named if vocabulary.is_count(table.names[k]) or vocabulary.is_total(table.names[k])]
    return replace(shape, length=length, size=table.role("count", measured or totals), summed=True)


def _with_ages_across(table: Table) -> Shape:
    shape = Shape("age", age_headers(table), group=contents.grouping_column(table))
    if not shape.counts:
        raise table.error(
            f"no ages found. {table.listing()} Name their column with --column age=NAME, or head a column "
            "for each age: 0, 1, 2, ..."
        )
    if labels.is_calendar_year(table.names[0]) or (len(table) > 1 and len(shape.counts) == len(table.names)):
        raise table.error(f"needs a header that names a column of years or ages. {table.listing()} Add one.")
    shape = _with_years(table, shape, shape.others(table))
    if key := _length_by_age(table, shape):
        return key
    if shape.year is None and len(table) > 1 and 0 in shape.others(table) and "year" not in table.roles:
        counted = all(text.isdigit() for text in table.distinct(0)[0])
        if bare_name(table.names[0]) == "cohort":
            shape = replace(shape, group=shape.group or 0)
        elif counted and not table.names[0] and shape.group is None and not possible_groupings(table, shape):
            table.notes.append(
                f"{table.source}: no column is named year, so the first was read as the years."
            )
            shape = replace(shape, year=0)
    _refuse_lost_ages(table, shape)
    return _grouped(table, shape)


def numbers_the_fish(table: Table, shape: Shape, column: int) -> bool:
    """Whether a column with a count's name is a serial number, or the year's catch on each fish's row."""
    if not repeats(table, shape.age, shape.year, shape.group):
        return False
    if vocabulary.is_catch(table.names[column]) and shape.year is not None:
        return is_constant(table, shape, column)
    if len(table) < 5 or bare_name(table.names[column]) in ("count", "counts", "frequency", "freq"):
        return False
    first = np.array([cells.number(text.strip()) for text in table.columns[column][:2000].to_pylist()])
    if len(table) >= 10 and np.mean(np.diff(first) == 1) > 0.6:  # it may start again with each haul
        return True
    texts, keys = table.distinct(column)[0], (shape.age, shape.year, shape.group, *_text_labels(table, shape))
    if len(texts) < len(table) or not all(map(str.isdigit, texts)):
        return False
    return repeats(table, *keys) and bool(np.ptp(table.numbers(column)) < 2 * len(table))


def is_constant(table: Table, shape: Shape, column: int) -> bool:
    """Whether a column has one value within each year and group."""
    stratum = np.zeros(len(table), np.int64)
    for texts, codes in (table.distinct(k) for k in (shape.year, shape.group) if k is not None):
        stratum = stratum * len(texts) + codes
    (texts, codes), given = table.distinct(column), ~contents.lacking(table, column)
    return np.unique((stratum * len(texts) + codes)[given]).size == np.unique(stratum[given]).size


def _named_counts(table: Table, shape: Shape) -> list[int]:
    """The column that is named as the count, or a family such as `numF` and `numM`."""
    free = [
        k for k in range(len(table.names)) if k in shape.others(table) or vocabulary.is_catch(table.names[k])
    ]
    free = [k for k in free if k not in table.roles.values()]
    usual = (k for alias in vocabulary.COUNT_NAMES for k in table.matching(alias))
    unusual = (k for k in free if vocabulary.is_count(table.names[k]) and contents.holds_numbers(table, k))
    named = [
        k for k in dict.fromkeys([*usual, *unusual]) if k in free and not numbers_the_fish(table, shape, k)
    ]
    if not named:
        return []
    first, name = named[0], table.names[named[0]]
    shares = [k for k in free if vocabulary.is_rate(table.names[k]) and contents.holds_numbers(table, k)]
    if shares and first not in shares and is_constant(table, shape, first):
        return shares[:1]  # so the other is the size of the sample
    if bare_name(name) == "catch" and vocabulary.catch_unit(name) in ("kg", "t"):
        raise table.error(
            "is a weight, but ages need numbers of fish. Give --column count=NAME.", column=first
        )
    stem = vocabulary.parts(name).partition(" ")[0]
    family = [
        k
        for k in free
        if vocabulary.parts(table.names[k]).partition(" ")[0] == stem and contents.holds_numbers(table, k)
    ]
    family = [k for k in family if k == first or not is_constant(table, shape, k)]
    if len(family) < 2 or (
        cells.words(name) in (*vocabulary.COUNT_NAMES, "") and len(table.matching(name)) == 1
    ):
        return [first]
    if len({table.names[k] for k in family}) < len(family) or (
        sum(k in named for k in family) > 1 and not vocabulary.is_catch(name)
    ):
        table.role("count", family)
    return [k for k in family if not vocabulary.is_total(table.names[k])]


def catches_at_age(table: Table, shape: Shape) -> list[int]:
    """The columns named as a catch that vary within a year, and so are not the year's catch."""
    taken = {*shape.others(table), *shape.counts, *table.roles.values(), shape.age, shape.year, shape.group}
    named = (k for k, name in enumerate(table.names) if k not in taken and vocabulary.is_catch(name))
    numbers = (k for k in named if vocabulary.catch_unit(table.names[k]) not in ("kg", "t"))
    return [k for k in numbers if contents.holds_numbers(table, k) and not is_constant(table, shape, k)]


def _unnamed_counts(table: Table, shape: Shape) -> list[int]:
    """Find the columns of counts when no header names one.

    If an age recurs within its year and group, each row is taken to be one fish, and there are none.
    """
    numeric = [
        k
        for k in sorted([*shape.others(table), *catches_at_age(table, shape)])
        if (name := table.names[k])
        and not (vocabulary.is_measurement(name) or vocabulary.is_cohort(name) or k == shape.length)
        and not could_be_age(table, k)
        and contents.holds_numbers(table, k)
        and not (re.search(r"\b(year|yr)\b", vocabulary.parts(name)) and contents.holds_years(table, k))
    ]
    if any(is_catch_at_age(table.names[k]) for k in numeric):
        numeric = [k for k in numeric if not is_other_beside_catch(table.names[k])]
    numeric = [k for k in numeric if not vocabulary.is_total(table.names[k])] or numeric
    if repeats(table, shape.age, shape.year, shape.group):
        numeric = [k for k in numeric if not vocabulary.is_key(table.names[k])]
        groups = (
            [k for k in _text_labels(table, shape) if 2 * len(table.distinct(k)[0]) <= len(table)]
            if numeric
            else []
        )
        if repeats(table, shape.age, shape.year, shape.group, *groups):
            return []
    elif shape.length is None:
        return numeric
    numeric = [k for k in numeric if not vocabulary.is_key(table.names[k])]
    if len(numeric) > 1 and not all(vocabulary.mentions_count(table.names[k]) for k in numeric):
        names = " or ".join(repr(table.names[k]) for k in numeric[:4])
        raise table.error(
            f"the number of fish could be {names}. Choose with --column count=NAME, or give --column "
            "count=none if each row is one fish."
        )
    if (
        len(numeric) == 1
        and shape.length is not None
        and not vocabulary.is_rate(name := table.names[numeric[0]])
    ):
        table.warn(
            f"took {name!r} for the number of fish. If each row is one fish, give --column count=none."
        )
    return numeric


def _with_ages_down(table: Table, age: int) -> Shape:
    shape = Shape(age=age, group=contents.grouping_column(table))
    if shape.group == age:
        raise table.error("--by names the ages themselves. Name another column, or leave it out.")
    if not {"year", "count"} & set(table.roles) and (years := [k for k in year_headers(table) if k != age]):
        return _grouped(table, replace(shape, across="year", counts=years))
    # Fish of 1.9 to 2.1 kg are not years.
    shape = _with_years(
        table, shape, [k for k in shape.others(table) if not vocabulary.is_measurement(table.names[k])]
    )
    shape = replace(shape, length=length_column(table, shape.others(table)))
    if "count" in table.roles:
        counts = table.given("count")
    else:
        counts = _named_counts(table, shape) or _unnamed_counts(table, shape)
    if not counts:
        return replace(shape, summed=True)
    return _grouped(table, replace(shape, counts=counts, across="group" if len(counts) > 1 else ""))


def find_shape(table: Table, age: int | None) -> Shape:
    """Work out a table's shape, given its column of ages, which is None if the ages run across."""
    return _with_ages_across(table) if age is None else _with_ages_down(table, age)

"""Reads counts at age from a table of any shape. `read_ages` holds the steps in order."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fishmort.errors import plural, some
from fishmort.numerics.arrays import Ints
from fishmort.readers.ages import misreadings, pooling
from fishmort.readers.ages.age_table import MAX_COUNTS, WHOLE, AgeTable
from fishmort.readers.ages.plus_marks import with_plus_marks
from fishmort.readers.ages.side_columns import with_effort_and_catch, with_sample_sizes
from fishmort.readers.ages.stratified import with_age_length_key
from fishmort.readers.ages.tally import Axes, tally
from fishmort.readers.columns import contents, labels, salmon, stacked, vocabulary
from fishmort.readers.columns.age_column import age_column, in_whole_years
from fishmort.readers.columns.headers import with_plain_years, year_headers
from fishmort.readers.columns.shapes import Shape, find_shape
from fishmort.readers.formats import lowestoft
from fishmort.readers.formats.any_format import read_any, with_fish_options
from fishmort.readers.options import ReadOptions, grouped
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Source, Table


def _aged_rows(table: Table, age: int) -> tuple[Table, Table]:
    """The rows with an age, and the rest: fish that were not aged, or effort and catch below years across."""
    texts, codes = table.distinct(age)
    yearly = bool(year_headers(table))
    other = np.array(
        [cells.is_blank(t) or (yearly and (vocabulary.is_effort(t) or vocabulary.is_catch(t))) for t in texts]
    )
    if other.all():
        raise table.error(
            "has no fish with an age. If another column has them, give --column age=NAME.", column=age
        )
    return (table.where(~other[codes]), table.where(other[codes])) if other.any() else (table, table.head(0))


def _groups(table: Table, shape: Shape) -> tuple[list[str], Ints, str | None]:
    """The groups' names, the group of each value, and the name of the column that they came from."""
    groups, group, name = [WHOLE], np.zeros((1, 1), dtype=np.int64), None
    if shape.group is not None:
        if shape.counts and shape.length is None:
            message = "names no group. Fill it in on every row, or pool the groups with --by none."
            table.refuse(table.empty(shape.group), shape.group, message)
        groups, rows = labels.groups_down(table, shape.group)
        group, name = rows[:, None], table.names[shape.group] or "group"
    if shape.across != "group":
        return groups, group, name
    headers = [table.names[k] for k in shape.counts]
    if twice := [k for k, header in enumerate(headers) if header in headers[:k]]:
        raise table.error("appears twice. Rename or delete one.", column=shape.counts[twice[0]])
    if len(headers) > 3 and all(cells.number(header) > 4 for header in headers):
        table.warn(
            "took each column for a group. If they are lengths, put the lengths down and the ages across."
        )
    ordered = sorted(headers, key=labels.natural_order)
    across = np.array([ordered.index(header) for header in headers])
    joined = [f"{down} {header}" if name else header for down in groups for header in ordered]
    return joined, group * len(headers) + across, "group"


def _empty_age_table(table: Table, shape: Shape) -> tuple[AgeTable, Axes]:
    """An age table with its groups, years and ages but no counts yet, and each value's place in it."""
    none = np.zeros((1, 1), dtype=np.int64)
    if shape.age is None:
        age, plus_group = labels.ages_across(table, shape.counts)
    else:
        age, plus_group = labels.ages_down(table, shape.age)
        age = age[:, None]
    year, spans = none, dict[int, str]()
    if shape.across == "year":
        year, spans = labels.years_across(table, shape.counts)
    elif shape.year is not None:
        year, spans = labels.years_down(table, shape.year)
        year = year[:, None]
    dated = year is not none
    if shape.cohorts:
        year, spans = year + age, {}
    groups, group, group_column = _groups(table, shape)

    ages, years = np.arange(age.min(), age.max() + 1), np.arange(year.min(), year.max() + 1)
    size = (len(groups), years.size, ages.size)
    if math.prod(size) > MAX_COUNTS:
        raise table.error(
            f"groups x years x ages is {math.prod(size):,}; the limit is {MAX_COUNTS:,}. Split the file."
        )
    age_table = AgeTable(
        table.source, np.empty(0), ages, groups=groups, group_column=group_column, plus_group=plus_group
    )
    if dated:
        age_table = replace(
            age_table, years=years, year_labels=[spans.get(each, str(each)) for each in years.tolist()]
        )
    return age_table, Axes(group, year - years[0], age - ages[0], size)


def _note_of_columns(table: Table, shape: Shape) -> str:
    names = table.names
    taken = {"age": shape.age, "year of birth" if shape.cohorts else "year": shape.year, "group": shape.group}
    parts = [
        f"the {role} from {names[k] or 'the first column'!r}" for role, k in taken.items() if k is not None
    ]
    if shape.across:
        first, last = (repr(names[shape.counts[end]]) for end in (0, -1))
        parts.append(f"the counts by {shape.across} from {first} to {last}")
    elif shape.counts:
        parts.append(f"the number of fish from {names[shape.counts[0]]!r}")
    return f"took {', '.join(parts)}. --column and --by choose others."


def _reading_notes(
    age_table: AgeTable, table: Table, ageless_rows: Table, shape: Shape, unused: list[int]
) -> list[str]:
    """Notes on how the table was read, which the counts themselves do not show."""
    notes = []
    unaged = 0 if shape.age is None else int(contents.lacking(ageless_rows, shape.age).sum())
    if not shape.counts:
        notes.append(f"tallied {len(table):,} fish, one a row; {unaged:,} more had no age.")
    elif unaged and not age_table.raised:
        notes.append(f"left out {plural(unaged, 'row')} with no age.")
    names = age_table.groups if len(age_table.groups) > 1 else []
    gaps = [
        " ".join([*names[group : group + 1], *age_table.year_labels[year : year + 1]])
        for group, year in np.argwhere(~age_table.sampled)
    ]
    if gaps:
        what = plural(len(gaps), "group" if age_table.years is None else "year")
        notes.append(f"read {what} with no counts as not observed: {some(gaps)}.")
    notes.append(_note_of_columns(table, shape))
    if names := [repr(table.names[k][:30]) for k in unused if table.names[k]]:
        pooled = "pooled the rows over" if shape.summed and shape.counts else "made no use of"
        notes.append(f"{pooled} {some(names)}.")
    return [f"{table.source}: {note}" for note in notes]


def _with_years_of_dates(table: Table) -> Table:
    if (column := table.roles.get("date")) is None or "year" in table.roles:
        return table
    texts = table.distinct(column)[0]
    days = [cells.date(text, True) or cells.date(text, False) for text in texts]
    years = [
        str(day.year) if day else text[:4] if text[:4].isdigit() else text
        for day, text in zip(days, texts, strict=True)
    ]
    return replace(table.recoded(column, years), roles=table.roles | {"year": column})


def _shaped(table: Table, age: int | None) -> tuple[Table, Table, Shape]:
    """The rows with an age, the other rows, and the table's shape."""
    table = contents.without_totals(table, age)
    table, ageless_rows = (table, table.head(0)) if age is None else _aged_rows(table, age)
    return table, ageless_rows, find_shape(table, age)


def _with_species_apart(whole: Table, age: int | None) -> tuple[Table, Table, Shape, str]:
    """What `_shaped` returns, with species kept apart as groups unless the user chose the groups.

    The last value is the name of the column of species, if that made the groups.
    """
    table, ageless_rows, shape = _shaped(whole, age)
    species = misreadings.pools_species(table, shape.others(table), shape.group)
    if "group" in table.roles or not (species is None or contents.holds_species(table, species)):
        if species is not None:
            misreadings.warn_of_species(table, species)
        return table, ageless_rows, shape, ""
    if species is not None:
        keys = [species, *([] if shape.group is None else [shape.group])]
        return *_shaped(grouped(whole, keys), age), table.names[species]
    alone = shape.group is not None and contents.holds_species(table, shape.group)
    return table, ageless_rows, shape, table.names[shape.group or 0] if alone else ""


def _known_ages(table: Table, age: int) -> int:
    return sum(not (cells.is_missing(text) or cells.number(text) < 0) for text in table.distinct(age)[0])


def _with_iterations_apart(table: Table) -> tuple[Table, str]:
    """The table with a group for each iteration, and the name of their column if there are several."""
    if (column := stacked.iteration_column(table)) is None:
        return table, ""
    if len(table.distinct(column)[0]) == 1:
        return table.without([], spent=[column]), ""
    if column not in table.spent and column != (group := contents.grouping_column(table)):
        table.notes.append(f"{table.source}: kept the iterations in {table.names[column]!r} apart.")
        table = grouped(table, [column, *([] if group is None else [group])])
    return table, table.names[column]


def _without_undated(table: Table, shape: Shape) -> tuple[Table, int]:
    """The records of fish that have a year, and the number of rows that have none.

    Among counts, or on most rows, an empty year may mean the same as above, and is refused later.
    """
    if shape.year is None or (shape.counts and shape.length is None) or not len(table):
        return table, 0
    coded = table.passing(shape.year, lambda text: cells.number(text) in contents.MISSING_CODES)
    undated = contents.lacking(table, shape.year) | coded
    if table.empty(shape.year).mean() >= 0.5 or undated.all():
        return table, 0
    return table.where(~undated), int(undated.sum())


def _with_last_age(age_table: AgeTable, table: Table, options: ReadOptions) -> AgeTable:
    if options.no_plus_group:
        return replace(age_table, plus_group=False)
    if table.kind == lowestoft.CATCH and age_table.ages.size > 1:
        table.notes.append(
            f"{table.source}: took the last age, {age_table.ages[-1]}, as a plus group, as is usual in a "
            "Lowestoft catch file. --no-plus-group turns that off."
        )
        return replace(age_table, plus_group=True, plus_group_noted=True)
    return replace(age_table, last_age_in_doubt=not age_table.plus_group)


def _opened(source: Source, options: ReadOptions) -> Table:
    table = read_any(
        options.in_sheet(source, "counts"),
        [*vocabulary.AGE_NAMES, *vocabulary.COUNT_NAMES, *options.column.values()],
        "the table of ages",
    )
    if table.kind in (lowestoft.TOTALS, *lowestoft.CONTENTS.values()):
        use = {
            lowestoft.TOTALS: " It can be given to --catch.",
            lowestoft.WEIGHTS: " It can be given to --weights.",
        }
        raise table.error(
            f"is a Lowestoft file of {table.kind}, by its codes, and not of fish caught at "
            f"age.{use.get(table.kind, '')}"
        )
    table = with_fish_options(table, options)
    return _with_years_of_dates(
        table if table.kind else salmon.with_total_ages_across(stacked.fish_alone(table))
    )


def read_ages(
    source: Source, options: ReadOptions | str | None = None, needs: Collection[str] = ("effort", "catch")
) -> AgeTable:
    """Read counts at age from a file or a DataFrame. docs/input-files.md lists the shapes.

    `options` may be just the column of groups. Faulty effort or catch is refused if the command `needs` it.
    """
    options = options if isinstance(options, ReadOptions) else ReadOptions.of(by=options)
    table, prefix = with_plain_years(_opened(source, options))
    table, iterations = _with_iterations_apart(table)
    age, merged = age_column(table), False
    if age is not None:
        as_written = _known_ages(table, age)
        table = salmon.with_total_ages_down(table, age)
        seconds = misreadings.second_ages(table, age, [k for k in range(len(table.names)) if k != age])
        table = in_whole_years(table.without([], spent=seconds), age)
        merged = _known_ages(table, age) < as_written
    table, ageless_rows, shape, species = _with_species_apart(table, age)
    shape = replace(
        shape, summed=shape.summed or merged, cohorts=shape.cohorts or vocabulary.is_cohort(prefix)
    )
    table = contents.without_totals(table, shape.year, shape.group)
    (table, undated), ageless_rows = _without_undated(table, shape), _without_undated(ageless_rows, shape)[0]
    if undated:
        said = f"left out {plural(undated, 'row') if shape.counts else f'{undated:,} fish'} with no year."
        if undated > len(table) / 4:
            table.warn(f"{said} Fill in the years, or pool them all with --column year=none.")
        else:
            table.notes.append(f"{table.source}: {said}")
    age_table, axes = _empty_age_table(table, shape)
    headers = [prefix, *(table.names[k] for k in shape.counts if shape.across in ("", "group"))]
    rates = any(map(vocabulary.is_rate, headers)) or any(map(vocabulary.is_scaled, [*headers, *table.titles]))
    not_fish = options.catch_at_age or rates or table.kind in (lowestoft.CATCH, lowestoft.TUNING)
    counts, marked_missing = tally(table, shape, axes)
    age_table = replace(
        age_table,
        counts=counts,
        marked_missing=marked_missing,
        catch_at_age=not_fish,
        by_cohort=shape.cohorts and bool(shape.across),
        count_columns=tuple(table.names[k] for k in shape.counts if shape.across == "group"),
        species=species,
        iterations=iterations,
    )
    if not (options.by or table.kind):
        pooling.warn_of_pooled_labels(table, shape)
    if not options.catch_at_age:
        pooling.warn_of_other_quantity(table, shape, age_table.counts)
    age_table = with_age_length_key(
        _with_last_age(age_table, table, options), table, ageless_rows, shape, axes, options.age_length_key
    )
    age_table, shape = with_sample_sizes(age_table, table, shape, axes)
    age_table = with_effort_and_catch(age_table, table, ageless_rows, shape, axes, needs)
    age_table = age_table if options.no_plus_group else with_plus_marks(age_table, table, shape, axes)
    unused = [k for k in shape.others(table) if not (age_table.raised and k == shape.length)]
    unused = sorted(set(unused) - set(misreadings.unused_counts(table, shape, unused)))
    notes = table.notes + _reading_notes(age_table, table, ageless_rows, shape, unused)
    return replace(age_table, notes=list(dict.fromkeys(notes)), warnings=list(dict.fromkeys(table.warnings)))

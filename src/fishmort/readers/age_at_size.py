"""Reads aged fish with their lengths and survey dates, from a table with a row for each fish or count."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishmort.errors import InputError, suggest
from fishmort.numerics.arrays import Flags, Floats
from fishmort.readers.ages import misreadings
from fishmort.readers.ages.age_length_key import MeasuredFish, in_finest_classes
from fishmort.readers.ages.plus_marks import marked_rows
from fishmort.readers.columns.age_column import could_be_age, units_per_year
from fishmort.readers.columns.contents import lacking, optional_numbers
from fishmort.readers.columns.dates import DATES, capture_dates, gives_dates
from fishmort.readers.columns.labels import groups_down
from fishmort.readers.columns.lengths import LENGTH_NAMES, in_one_unit, length_columns, stated_factors
from fishmort.readers.columns.shapes import Shape
from fishmort.readers.columns.vocabulary import AGE_NAMES, COUNT_NAMES, is_count, is_rate
from fishmort.readers.formats.any_format import read_any, with_fish_options
from fishmort.readers.formats.datras.fields import holds_aged_fish
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Source, Table

RINGS = ("rings", "ring", "ring count", "annuli", "otolith rings", "age rings", *AGE_NAMES, "k")
COUNTS = tuple(name for name in COUNT_NAMES if name != "cpue")
MOST_GROUPS = 50
DAY_FIRST = {"day-first": True, "month-first": False}


@dataclass(frozen=True)
class AgeAtSize:
    """Aged fish with their dates and lengths. Each array has a value for each row of `table`.

    Dates are decimal years. The values are known to be numbers, but have not been checked further.
    """

    date: Floats
    length: Floats
    rings: Floats
    count: Floats
    weight: Floats  # the measured fish that each aged one stands for
    table: Table
    columns: dict[str, int | None]
    exact_ages: bool = False  # `rings` are then ages in years
    dated_by_age: bool = False

    def groups(self) -> dict[str, "AgeAtSize"]:
        """The fish of each group that `--by` makes. Empty if it was not given."""
        if (column := self.table.roles.get("group")) is None:
            return {}
        names, codes = groups_down(self.table, column)
        if len(names) > MOST_GROUPS:
            raise self.table.error(
                f"--by makes {len(names)} groups; the limit is {MOST_GROUPS}. Use --where."
            )
        rows = {name: codes == n for n, name in enumerate(names)}
        return {
            name: replace(
                self,
                **{key: getattr(self, key)[chosen] for key in (*self.columns, "weight")},
                table=replace(self.table.where(chosen), notes=[]),
            )
            for name, chosen in rows.items()
        }

    def refuse(self, wrong: Flags, name: str, message: str) -> None:
        """Raise at the first row that is `wrong`, naming its line and its cell of `name`."""
        if (column := self.columns[name]) is not None:
            self.table.refuse(wrong, column, message)


def _required_column(table: Table, role: str, found: list[int]) -> int:
    if (column := table.role(role, found)) is None:
        raise table.error(
            f"no column is named {'rings' if role == 'age' else role}. {table.listing()} Give --column "
            f"{role}=NAME."
        )
    return column


def _ring_column(table: Table) -> int:
    """The column of ring counts.

    A table may have both `age` and `K`, where one is a decimal age or a condition factor, so a column of
    whole numbers is preferred.
    """
    every = range(len(table.names))
    first = _required_column(
        table, "age", table.matching(*RINGS) or [k for k in every if could_be_age(table, k)]
    )
    named = [] if "age" in table.roles else [column for name in RINGS for column in table.matching(name)]
    return next((column for column in named if not (optional_numbers(table, column) % 1 > 0).any()), first)


def _count_column(table: Table) -> int | None:
    """The column of counts, or None if each row is one fish.

    A column `number` or `no` that counts up, through the file or through each haul, only labels the fish.
    """
    unusual = [k for k, name in enumerate(table.names) if is_count(name) and not is_rate(name)]
    column = table.role("count", table.matching(*COUNTS) or unusual)
    plain = "count" in table.roles or column in table.matching("count", "counts", "frequency", "freq")
    if column is None or plain or len(table) < 10:
        return column
    steps = np.diff(values := optional_numbers(table, column))
    serial = (steps > 0).all() or (steps == 1).mean() > 0.7 or (np.diff(np.sort(values)) == 1).all()
    return None if serial else column


def _table(source: "Source | Mapping[str, ArrayLike]", options: ReadOptions) -> Table:
    if isinstance(source, Mapping):
        try:
            source = pd.DataFrame(dict(source))
        except ValueError:
            raise InputError("the table: its columns must be flat arrays, all of one length.") from None
    expected = [*LENGTH_NAMES, *RINGS, *COUNTS, *DATES, *options.column.values()]
    return with_fish_options(read_any(source, expected, "the table"), options)


def _warn_of_misreadings(table: Table, used: dict[str, int | None]) -> None:
    shape = Shape(
        counts=[k for k in [used["count"]] if k is not None], age=used["rings"], length=used["length"]
    )
    others = [k for k in shape.others(table) if k not in used.values()]
    # A decimal age beside the rings is the same age, and not a second reading.
    whole = [k for k in others if could_be_age(table, k) and all(map(str.isdigit, table.distinct(k)[0][:1]))]
    misreadings.second_ages(table, used["rings"] or 0, whole)
    misreadings.unused_counts(table, shape, others)
    if (species := misreadings.pools_species(table, others, table.roles.get("group"))) is not None:
        misreadings.warn_of_species(table, species)
    sex = next((k for k in table.matching("sex") if k in others), None)
    if sex is not None and len(table.distinct(sex)[0]) > 1:
        table.notes.append(f'{table.source}: pooled the sexes. --by "{table.names[sex]}" fits each.')


def _raising_factors(table: Table, values: dict[str, Floats], kept: Flags) -> Floats:
    """The measured fish that each aged one stands for, by length class.

    Classes are also split by group, unless most of the unaged fish have no group.
    """
    if (factors := stated_factors(table)) is not None:
        table.notes.append(
            f"{table.source}: the lengths of the catch weight the least-squares curve and the check."
        )
        return np.maximum(factors, 1)
    if holds_aged_fish(table):
        table.notes.append(
            f"{table.source}: DATRAS's aged fish were chosen by length, which biases the least-squares "
            "curve. With the HL records, --age-length-key weights it by the catch."
        )
    length, count, weight = values["length"], values["count"], np.ones(len(table))
    measured = (length > 0) & (count > 0)
    aged, unaged = kept & measured, np.isnan(values["rings"]) & measured
    if not aged.any() or not unaged.any():
        return weight
    group = np.zeros(len(table), np.int64)
    if (column := table.roles.get("group")) is not None:
        codes, blank = table.distinct(column)[1], lacking(table, column)
        group = codes if (np.isin(codes, codes[aged]) & ~blank)[unaged].mean() > 0.5 else group
    sets = (MeasuredFish(group[chosen], length[chosen], count[chosen]) for chosen in (aged, unaged))
    weight[aged], lost, fish, _ = in_finest_classes(next(sets), next(sets))
    table.notes.append(
        f"{table.source}: the lengths of {count[unaged].sum():,.0f} unaged fish weight the least-squares "
        f"curve and the check. {lost:,.0f} of all {fish:,.0f} lay in length classes with no ages."
    )
    return weight


def read_age_at_size(
    source: "Source | Mapping[str, ArrayLike]",
    dates: str | None = None,
    survey_date: float | None = None,
    options: ReadOptions | None = None,
    spawning_date: float = 0.0,
) -> AgeAtSize:
    """Read the rows that have a date, a length and a ring count. `table.notes` says what was left out.

    `dates` is `day-first` or `month-first`. `survey_date` is the time of year of every fish. Fish of a known
    decimal age that have no date are taken to have been born on the `spawning_date`.
    """
    if dates is not None and dates not in DAY_FIRST:
        raise InputError(f"--dates: {dates!r} is unknown. {suggest(dates, DAY_FIRST)}")
    if survey_date is not None and not 0 <= survey_date < 3000:
        raise InputError(f"--survey-date: {survey_date:g} must be a fraction of the year, or a decimal year.")
    table = _table(source, options := options or ReadOptions())
    length = _required_column(table, "length", length_columns(table, list(range(len(table.names)))))
    rings, count = _ring_column(table), _count_column(table)
    ages = optional_numbers(table, rings) / (unit := units_per_year(table, rings))
    if (coded := ages == -1).any() and "age" in cells.words(table.names[rings]):
        ages[coded] = np.nan
    fractions = np.unique(ages[ages % 1 > 0]).size
    fewest = 1 if "age" in table.roles else 2  # one alone may be a slip, unless the user named the column
    exact = unit != 1 or (fractions >= fewest and "ring" not in table.names[rings].lower())
    undated = survey_date is None and "date" not in table.roles
    by_age = bool(exact and undated and not gives_dates(table))
    if survey_date is not None:
        date, date_column = np.full(len(table), float(survey_date)), None
    elif by_age:
        date, date_column = np.round((spawning_date + ages) % 1, 6), None
        table.notes.append(f"{table.source}: dated each fish from its decimal age and the spawning date.")
    else:
        date, date_column = capture_dates(table, DAY_FIRST.get(dates or ""))
    values = {
        "date": date,
        "length": in_one_unit(table, optional_numbers(table, length)),
        "rings": ages,
        "count": np.ones(len(table)) if count is None else optional_numbers(table, count, empty=0),
    }
    columns = {"date": date_column, "length": length, "rings": rings, "count": count}
    _warn_of_misreadings(table, columns)

    kept = np.ones(len(table), bool)
    for name in ("rings", "length", "date", "count"):
        if without := int((kept & np.isnan(values[name])).sum()):
            table.notes.append(
                f"{table.source}: left out {without:,} of {len(table):,} rows for lack of {name}."
            )
            kept &= ~np.isnan(values[name])
    if not options.no_plus_group and (vague := values["count"][kept & marked_rows(table)].sum()):
        table.warn(
            f"{vague:,.0f} fish are marked +, for their age or older, but this model has no plus group. "
            "They were taken at their stated age, which overstates growth. Keep the years or countries "
            "that have none with --where, or accept them with --no-plus-group."
        )
    counted = "one fish a row" if count is None else f"counts from {table.names[count]!r}"
    dated = "" if date_column is None else f"dates from {table.names[date_column]!r}, "
    table.notes.append(
        f"{table.source}: read lengths from {table.names[length]!r}, {dated}"
        f"{'decimal ages' if exact else 'rings'} from {table.names[rings]!r} and {counted}."
    )
    rows = {name: each[kept] for name, each in values.items()}
    rows["weight"] = _raising_factors(table, values, kept)[kept]
    return AgeAtSize(
        **rows, table=table.where(kept), columns=columns, exact_ages=bool(exact), dated_by_age=by_age
    )

"""Reads ages, years and group names as people write them, in a header or down a column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fishmort.errors import InputError
from fishmort.numerics.arrays import Ints
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table

MAX_AGE = 200
MAX_YEARS = 500
MAX_GROUPS = 1_000
CALENDAR = range(1800, 2201)

# R turns the headers `7+` and `0-1` into `X7.` and `X0.1`.
AGE = re.compile(
    r"(?P<over>>= ?|≥ ?)?(?:(?:age[ _.]?(?:group|class)|ages?|a|x|n|edad|alter)[ _.:-]*)?(?P<age>\d{1,9})"
    r"(?:[.,]0+|(?: ?- ?| to |(?<=x\d)\.|(?<=x\d\d)\.)(?P<upper>\d{1,3}))?"
    r"(?: ?\(?(?:y|yrs?|years?|[歳才]魚?)\)?)?"
    r"(?P<plus> ?\+[歳才]?|[歳才]?以上|[ _.]?plus| (?:and|or|&) (?:older|over|above)|\.)?",
    re.ASCII,
)
YEAR = re.compile(
    r"(?P<word>(?:year|yr|fy|y|x)[ _.]*)?(?P<year>\d{1,9})(?:[.,]0+|(?: ?[-/] ?|[._])(?P<next>\d{1,4}))?"
    r"(?:年度?)?",
    re.ASCII,
)
MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = re.compile(
    rf"\d+[-/. ]+{MONTH}([-/. ]+\d+)?|{MONTH}[-/. ]+\d+|\d+[-/.]\d+[-/.]\d+([ t].*)?|\d\d?/\d\d?|[34]\d{{4}}"
)

ErrorAt = Callable[[int, str], InputError]  # the error for the label at a position


@dataclass(frozen=True)
class Age:
    """An age label. `plus` marks `7+`, and `upper` is the 4 of `3-4`."""

    value: int
    plus: bool = False
    upper: int | None = None


def looks_like_date(text: str) -> bool:
    return bool(DATE.fullmatch(text.lower()))


def age_of(text: str) -> Age | None:
    """The age that a label names, or None. `3`, `age3`, `Age 3`, `A3`, `3-4` and `3+` are all age 3."""
    text = text.lower().lstrip("'")
    if text in ("yoy", "young of year", "young of the year"):
        return Age(0)
    if not (match := AGE.fullmatch(text)):
        value = cells.number(text) if "e+" in text else -1.0
        return Age(int(value)) if value >= 0 and value.is_integer() else None
    plus = bool(match["over"] or match["plus"]) and not (match["plus"] == "." and text[0].isdigit())
    return Age(int(match["age"]), plus, int(match["upper"]) if match["upper"] else None)


def _fault_in_age(text: str, age: Age | None) -> str | None:
    if looks_like_date(text):
        return (
            "is a date: a spreadsheet turns an age such as 1-2 into one. "
            "Format the cells as text, and type the ages again."
        )
    if age is None:
        return (
            "is not an age. Write a whole number of years, such as 3, or 7+ for a plus group. If it means no "
            "age, give it to --missing."
        )
    if age.value > MAX_AGE:
        return f"is past the oldest age allowed, {MAX_AGE}. If it stands for no age, give it to --missing."
    if age.upper not in (None, age.value + 1):
        return "spans several ages. Give each age its own count, or end with a plus group such as 7+."
    return None


def read_age_labels(texts: Sequence[str], error_at: ErrorAt, notes: list[str]) -> tuple[Ints, bool]:
    """The age of each label, and whether the oldest is a plus group."""
    ages = []
    for k, text in enumerate(texts):
        age = age_of(text)
        if age is None or _fault_in_age(text, age):
            raise error_at(k, f"{text[:40]!r} {_fault_in_age(text, age)}")
        ages.append(age)
    values = [age.value for age in ages]
    ordered = sorted(set(values))
    if len(ordered) > 1 and ordered[-2] < {99: 50, 98: 25, 88: 25, 77: 25}.get(ordered[-1], 0):
        raise error_at(
            values.index(ordered[-1]),
            f"{ordered[-1]} looks like a code, as the next age is {ordered[-2]}. If it means no age, give "
            f"--missing {ordered[-1]}.",
        )
    if len(ordered) > 1 and all(age.upper for age in ages if not age.plus) and min(np.diff(ordered)) > 1:
        raise error_at(
            0, f"{texts[0]!r} and the groups after it span two ages each. Give each age its own count."
        )
    if len(ordered) > 1 and all(age.plus for age in ages):
        notes.append(
            "every age has a +, so it was read as growth since the last birthday, not as a plus group."
        )
        return np.array(values), False
    for k, age in enumerate(ages):
        if age.plus and 0 < age.value < ordered[-1]:
            raise error_at(
                k, f"{texts[k]!r} is a plus group, but there is an age {ordered[-1]}. Pool the older ages."
            )
    return np.array(values), any(age.plus and age.value > 0 for age in ages)


def year_of(text: str) -> int | None:
    """The year that a label names, or None. `year2004` and the fishing year `2004/05` are both 2004."""
    if cells.is_number(text) and not text.isdigit() and not (len(text) > 5 and text[4] == "."):
        value = cells.number(text, "")  # a spreadsheet's 2,004 or 2.004E+03
        return int(value) if value >= 0 and value.is_integer() else None
    if not (match := YEAR.fullmatch(text.lower().rstrip("*"))):  # a star marks a footnote
        return None
    year = int(match["year"])
    return year if not match["next"] or str(year + 1).endswith(match["next"]) else None


def is_calendar_year(text: str) -> bool:
    return year_of(text) in CALENDAR


def is_year_header(text: str) -> bool:
    return is_calendar_year(text) or (text.lower().startswith(("y", "fy")) and year_of(text) is not None)


def read_year_labels(texts: Sequence[str], error_at: ErrorAt) -> tuple[Ints, dict[int, str]]:
    """The year of each label, and the labels of those that are fishing years."""
    years = []
    for k, text in enumerate(texts):
        year = year_of(text)
        if year is None or year > CALENDAR[-1]:
            shown = repr(text[:40]) if text else "an empty cell"
            cause = "is a date, not a year" if looks_like_date(text) else "is not a year"
            raise error_at(
                k,
                f"{shown} {cause}. Write 2004, or 2004/05 in a cell formatted as text. For another column, "
                "give --column year=NAME or --column date=NAME.",
            )
        years.append(year)
    # Small numbers may simply count the years; `year73`, `98/99`, or 99 followed by 0 cannot.
    short = all(re.fullmatch(r"\D+\d\d|\d\d[-/]\d\d", text) for text in texts)
    if short or (max(years) < 100 and np.diff(sorted(years)).max(initial=0) > 50):
        years = [cells.with_century(year) for year in years]
    if max(years) - min(years) >= MAX_YEARS:
        odd = int(np.abs(np.array(years) - np.median(years)).argmax())
        raise error_at(
            odd, f"{texts[odd]!r} makes the table span over {MAX_YEARS} years, the limit. Correct it."
        )
    spans = {
        year: text for year, text in zip(years, texts, strict=True) if re.fullmatch(r"\d+ ?[-/] ?\d+", text)
    }
    return np.array(years), spans


def in_column(table: Table, column: int) -> ErrorAt:
    """A function that makes the error for a column's k-th distinct cell, at the first row that has it."""
    return lambda k, message: table.error(message, int((table.distinct(column)[1] == k).argmax()), column)


def in_header(table: Table, columns: Sequence[int]) -> ErrorAt:
    """A function that makes the error for the header of the k-th of these columns."""
    line = f", {table.line_word} {table.header_line}" if table.header_line else ""
    return lambda k, message: InputError(
        f"{table.source}{line}, header of column {columns[k] + 1}: {message}"
    )


def ages_down(table: Table, column: int) -> tuple[Ints, bool]:
    """Each row's age, and whether the oldest is a plus group."""
    texts, codes = table.distinct(column)
    ages, plus_group = read_age_labels(texts, in_column(table, column), table.notes)
    return ages[codes], plus_group


def years_down(table: Table, column: int) -> tuple[Ints, dict[int, str]]:
    """Each row's year, and the labels of those that are fishing years."""
    texts, codes = table.distinct(column)
    years, spans = read_year_labels(texts, in_column(table, column))
    return years[codes], spans


def _once_each(values: Ints, what: str, error_at: ErrorAt) -> None:
    for k in range(values.size):
        if values[k] in values[:k]:
            raise error_at(
                k, f"{what} {values[k]} has a column already. Merge the two, or correct the header."
            )


def ages_across(table: Table, columns: Sequence[int]) -> tuple[Ints, bool]:
    """The age that heads each column, and whether the oldest is a plus group."""
    error_at = in_header(table, columns)
    ages, plus_group = read_age_labels([table.names[k] for k in columns], error_at, table.notes)
    _once_each(ages, "age", error_at)
    return ages, plus_group


def years_across(table: Table, columns: Sequence[int]) -> tuple[Ints, dict[int, str]]:
    """The year that heads each column, and the labels of those that are fishing years."""
    error_at = in_header(table, columns)
    years, spans = read_year_labels([table.names[k] for k in columns], error_at)
    _once_each(years, "year", error_at)
    return years, spans


def group_key(name: str) -> str:
    """The key by which groups are matched: names that differ in case or a closing full stop are one group."""
    return name.casefold().rstrip(".")


def natural_order(name: str) -> list[str]:
    """A key for sorting that puts `fleet 2` before `fleet 10`."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def groups_down(table: Table, column: int) -> tuple[list[str], Ints]:
    """The groups' names in order, and each row's position among them. Rows with none form the group `NA`."""
    texts, codes = table.distinct(column)
    if len(texts) > MAX_GROUPS:
        message = f"has {len(texts):,} groups; the limit is {MAX_GROUPS:,}. Name another column with --by."
        raise table.error(message, column=column)
    texts = ["NA" if cells.is_blank(text) else text for text in texts]
    uses = np.bincount(codes, minlength=len(texts))
    spelling: dict[str, str] = {}
    for k in sorted(range(len(texts)), key=lambda k: (-uses[k], texts[k])):
        if (usual := spelling.setdefault(group_key(texts[k]), texts[k])) != texts[k]:
            table.notes.append(f"{table.source}: read {texts[k]!r} as {usual!r}.")
    names = sorted(spelling.values(), key=natural_order)
    return names, np.array([names.index(spelling[group_key(text)]) for text in texts])[codes]

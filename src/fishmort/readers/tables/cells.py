"""Reads the text of one cell as a name, a number, a date or nothing."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

MISSING = frozenset(
    {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "nd", "n.d.", ".", "?"}
)
DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"\u2019": "'"})
TOTAL = re.compile(
    r"(grand |sub ?|row |column )?(totals?|totaal|totale|sum|summe|gesamt|合?計)( .*)?|.* total"
)

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
# The first letters of each month's name, in English and as other European spreadsheets shorten it.
_MONTHS = (
    "jan ene,feb fev,mar mrt,apr abr avr,may mai maj mei,jun,jul,aug ago,sep,oct okt,nov,dec dez des dic"
)
_MONTH_OF = {name: k for k, names in enumerate(_MONTHS.split(","), 1) for name in names.split()}
_BREAK = r"(?:[-/., ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+)?"
    rf"(\d{{1,4}}|[a-z]{{3,9}})(?:st|nd|rd|th)?(?!,\d){_BREAK}(\d{{1,2}}|[a-z]{{3,9}})(?:st|nd|rd|th)?{_BREAK}"
    r"(\d{1,4})(?:[t :]\d{1,2}:\d\d.*)?",
    re.ASCII,
)


def clean(text: str) -> str:
    """The text with one spelling for the many kinds of space, dash and digit, and no control codes."""
    if not text.isprintable():
        text = re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]", " ", text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(DASHES).replace("\u200b", "")
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A header in lower case, without accents or punctuation: `Catch_in.Kg` is `catch in kg`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", clean(name))
    bare = "".join(c for c in unicodedata.normalize("NFD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def is_missing(text: str) -> bool:
    """Whether a clean cell says that there is no value. An empty cell says nothing, and is not included."""
    return text.lower() in MISSING or text in ("-", "--")


def is_blank(text: str) -> bool:
    """Whether a clean cell has no value, because it is empty or says `NA` or the like."""
    return not text or is_missing(text)


def is_total(text: str) -> bool:
    return bool(TOTAL.fullmatch(words(text)))


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def reads_two_ways(text: str) -> bool:
    """Whether a number's mark could be a decimal or a thousands separator, as in `1,234` and `1.234`."""
    return bool(_EITHER.fullmatch(text))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use: `1,5` and `1.234.567` both prove the comma."""
    marks = set()
    for text in texts:
        if text.isdigit() or reads_two_ways(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.add(grouped[2] or {",": ".", ".": ","}.get(grouped[1], ""))
        elif _PLAIN.fullmatch(text):
            marks.update(mark for mark in ".," if mark in text)
    return marks - {""}


def number(text: str, decimal: str = ".") -> float:
    """A clean cell's value, or NaN. `decimal` settles only the cells that read two ways."""
    grouped = _GROUPED.fullmatch(text)
    if grouped and not (grouped[1] == decimal and reads_two_ways(text)):
        text = text.replace(grouped[1], "")
    elif not _PLAIN.fullmatch(text):
        return math.nan
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else math.nan


def typed_text(value: object) -> str:
    """A workbook's or a DataFrame's value as text that reads one way only."""
    if not isinstance(value, float):
        return str(value)
    text = str(value).removesuffix(".0")
    return text + "0" if reads_two_ways(text) else text


def month_of(name: str) -> int:
    """The number of the month that a word names, or 0."""
    return _MONTH_OF.get(name[:3].lower(), 0) if name.rstrip(".").isalpha() else 0


def with_century(year: int) -> int:
    return year + (1900 if year >= 50 else 2000)


def date(text: str, day_first: bool) -> datetime.date | None:
    """A clean cell's date, or None. `day_first` settles only dates such as 01/02/2024.

    The year may have two digits only if the month is named, as in 14-Jul-21. `July 2021` is its 15th day.
    """
    if not (match := _DATE.fullmatch(re.sub(r"^(?=[a-z]+[-/., ]+\d{4}$)", "15 ", text.lower()))):
        return None
    first, second, third = match.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (first.isdigit() and (day_first or "." in text[:3])):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    if len(year) == 2 and month.isalpha():
        year = str(with_century(int(year)))
    try:
        found = datetime.date(int(year), int(month) if month.isdigit() else month_of(month), int(day))
    except ValueError:
        return None
    return found if len(year) == 4 else None

"""Turning the text of a flag, such as `2:9` or `M=0.3`, into the value that the Python keyword takes.

Each function is given the text and the flag, which it names in any error.
"""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

from fishmort.errors import InputError
from fishmort.messages import print_notes

Pairs: TypeAlias = Mapping[str, Any] | str | Sequence[str] | None
Words: TypeAlias = str | float | Sequence[str | float] | None


def flag_of(keyword: str) -> str:
    """The flag that stands for a keyword: `catch_cv` is `--catch-cv`, and `from_` is `--from`."""
    return "--" + keyword.removesuffix("_").replace("_", "-")


def words_of(keyword: str, value: Any) -> list[str]:
    """The words that give a keyword this value on the command line. A tuple is a range, such as 2:4."""
    if isinstance(value, Mapping):
        pairs = (
            (name, one)
            for name, each in value.items()
            for one in (each if isinstance(each, list) else [each])
        )
        return words_of(keyword, [f"{name}={_text(each)}".removeprefix("=") for name, each in pairs])
    if isinstance(value, list) and isinstance(value[0], str | tuple):
        return [word for each in value for word in words_of(keyword, each)]
    return [flag_of(keyword)] if value is True else [flag_of(keyword), _text(value)]


def _text(value: Any) -> str:
    if isinstance(value, list) or getattr(value, "ndim", 0) > 0:
        return ",".join(map(_text, value))
    if isinstance(value, tuple):
        return ":".join(_text(end) if math.isfinite(float(end)) else "" for end in value)
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")


def number(text: str, flag: str) -> float:
    """A finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{flag}: {text!r} is not a number.")
    return value


def numbers(text: str, flag: str) -> list[float]:
    """Numbers with commas between them."""
    return [number(part, flag) for part in text.split(",")]


def span(text: str, flag: str) -> tuple[float, float]:
    """`LO:HI` as two numbers. An end that is left out is infinite."""
    low, colon, high = (part.strip() for part in text.partition(":"))
    if not colon:
        raise InputError(f"{flag}: {text!r} is not a range. Write it with a colon, such as 2:6.")
    ends = (number(low, flag) if low else -math.inf, number(high, flag) if high else math.inf)
    if ends[0] > ends[1]:
        raise InputError(f"{flag}: {text} runs backwards. Put the smaller number first.")
    return ends


def assignments(texts: list[str], flag: str) -> dict[str, str]:
    """Each `NAME=VALUE` of a repeated flag, as text by name."""
    named: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"{flag}: {text!r} must have the form NAME=VALUE.")
        if named.get(name, value) != value:
            print_notes([f"{flag} {name} was given more than once, and only the last counts."], "warning")
        named[name] = value
    return named


def named_numbers(texts: list[str], flag: str) -> dict[str, float]:
    """Each `NAME=VALUE` of a repeated flag, as a number by name."""
    return {name: number(value, f"{flag} {name}") for name, value in assignments(texts, flag).items()}


def named_spans(texts: list[str], flag: str) -> dict[str, tuple[float, float]]:
    """Each `NAME=LO:HI` of a repeated flag, as two numbers by name."""
    return {name: span(value, f"{flag} {name}") for name, value in assignments(texts, flag).items()}


def year_spans(given: Any, flag: str) -> Sequence[tuple[float, float]]:
    """One range of years or several, as a list. A range is a pair, a text such as 1992:1997, or one year."""

    def is_year(value: Any) -> bool:
        return isinstance(value, Real) and not isinstance(value, bool)

    def ends(each: Any) -> tuple[float, float]:
        if isinstance(each, str):
            years = ":".join(part.partition("/")[0] for part in each.split(":"))
            each = span(years, flag) if ":" in years else number(years, flag)
        low, high = (each, each) if is_year(each) else each
        if not (is_year(low) and is_year(high) and low <= high):
            raise ValueError
        return float(low), float(high)

    try:
        is_one = isinstance(given, str) or is_year(given) or (len(given) == 2 and all(map(is_year, given)))
        return [ends(each) for each in ([given] if is_one else given)] or ()
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{flag}: {given!r} must be a first and a last year, such as 1992:1997.") from None

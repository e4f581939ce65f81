"""Formats numbers and lists for people to read."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real


def cell_text(value: object) -> str:
    """Format a value with four significant digits, or all before the point. A missing value is blank."""
    if value is None or isinstance(value, bool | Integral) or not isinstance(value, Real):
        return "" if value is None or str(value) == "<NA>" else str(value)
    number = float(value)
    if math.isnan(number):
        return ""
    return f"{number:.0f}" if 1e4 <= abs(number) < 1e12 else f"{number:.4g}"


def column_text(values: Sequence[object]) -> list[str]:
    """Format a table's column, giving numbers of one scale the same decimals.

    Those show four digits of the largest number, less any zeros that all of them end in.
    """
    numbers = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    sizes = [abs(number) for number in numbers if number]
    if not sizes or not 1e-3 <= max(sizes) < 1e12:
        return list(map(cell_text, values))
    most = max(3 - math.floor(math.log10(max(sizes))), 0)
    exact = next((n for n in range(most + 2) if all(round(size, n) == size for size in sizes)), None)
    if exact is None and min(sizes) < 10 ** (2 - most):  # the smallest would have under three digits
        return list(map(cell_text, values))
    decimals = most if exact is None else exact
    return [
        f"{value:z.{decimals}f}" if isinstance(value, float) and math.isfinite(value) else cell_text(value)
        for value in values
    ]


def listed(items: Iterable[object], most: int = 24) -> str:
    """Join the items as `a, b and c`. Those past the first `most` are only counted."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def power_of_ten(exponent: int) -> str:
    """A power of ten with a raised exponent, as a journal prints it."""
    return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def three_digits(value: float) -> str:
    """An amount to three significant digits, as in `12,300` and `0.457`."""
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"

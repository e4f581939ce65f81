"""Numbers and lists as people read them."""

import math
from collections.abc import Iterable
from numbers import Integral, Real


def cell_text(value: object) -> str:
    """Four significant digits, but every digit before the point. A missing value is blank."""
    if value is None or isinstance(value, bool | Integral) or not isinstance(value, Real):
        return "" if value is None or str(value) == "<NA>" else str(value)
    number = float(value)
    if math.isnan(number):
        return ""
    return f"{number:.0f}" if 1e4 <= abs(number) < 1e12 else f"{number:.4g}"


def listed(items: Iterable[object]) -> str:
    """`a, b and c`."""
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))

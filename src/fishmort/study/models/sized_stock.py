"""The age-size-structured stock that the studies `structures` and `size_selective` simulate."""

import math
from typing import Annotated, Any

from pydantic import Field

JAX_LIBRARIES = ("jax", "jaxlib")
JAX_MEGABYTES = 700
L_INF, K, SIZE_AT_SETTLEMENT = 60.0, 0.25, 15.5  # cm, per year, cm
PLATOONS = {"slow": 0.25, "average": 0.5, "fast": 0.25}

# The CV of L_inf among recruits. At 0 the platoons are alike.
PlatoonCV = Annotated[float, Field(ge=0, le=0.3)]


def logistic(inflection: Any, width: Any) -> dict[str, Any]:
    """A logistic curve, as a model file states it."""
    return {"form": "logistic", "inflection": inflection, "width": width}


def true_stock(years: int, max_age: int, platoon_cv: float) -> dict[str, Any]:
    """The stock as a model file states it, without M, recruitment and the fleets. Years run from 1."""
    apart = math.sqrt(2) * platoon_cv * L_INF
    return {
        "structure": "age-size",
        "years": [1, years],
        "max_age": max_age,
        "size_classes": {"lower": 8, "upper": 88, "width": 4},
        "platoons": PLATOONS,
        "growth": {
            "L_inf": {"slow": L_INF - apart, "average": L_INF, "fast": L_INF + apart},
            "k": K,
            "increment": {"sd": 2},
            "settlement": {"alpha": 2 * SIZE_AT_SETTLEMENT - 1, "beta": 0.5},
        },
        "weight": {"a": 1e-5, "b": 3},
        "maturity": {"size": logistic(38, 8)},
    }

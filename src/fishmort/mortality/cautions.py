"""The warnings that every method gives when M is hard to estimate, and their likely cause."""

import math

import numpy as np
import pandas as pd

from fishmort.concerns import Concern
from fishmort.errors import some
from fishmort.readers.fishery import Fishery

OVERDISPERSED = 2.0
CLEARLY_BETTER = 10.0  # a difference in TIC
LITTLE_CONTRAST = 0.25  # a CV of effort
FAILED = "The fit did not converge, so do not use its estimates."
NO_FISHING = (
    "M is not identified: these data cannot separate M from F. They are fitted as well with no fishing "
    "mortality at all, so the estimate may be total mortality, and has no interval."
)


def contrast(fishery: Fishery) -> float:
    """The contrast in effort: the largest CV of any fleet's effort, or 0 if no fleet has effort."""
    return float(np.nan_to_num(fishery.effort.std(axis=1) / fishery.effort.mean(axis=1)).max())


def likely_cause(fishery: Fishery, demand: str) -> str:
    """A sentence on why M is hard to tell from F.

    `demand` completes "too few years, ages or fish for ...", as "this selectivity" would.
    """
    if np.isnan(fishery.effort).all():
        return "The likely cause is that there is no effort, which is what separates them."
    if (cv := contrast(fishery)) < LITTLE_CONTRAST:
        return (
            f"The likely cause is too little contrast in effort: its CV is {cv:.0%} over "
            f"{fishery.years.size} years."
        )
    return (
        f"Effort has contrast (CV {cv:.0%}), so the likely cause is too few years, ages or fish for "
        f"{demand}, or effort that does not track fishing mortality."
    )


def bound_warnings(ends: list[str], cause: str | None) -> list[Concern]:
    """A warning that names the parameters on a bound. `cause` is given if M or a q is among them."""
    advice = "The data ask for a selectivity outside this form, or have no fish of that age."
    advice = f"That is a limit, not an estimate. {cause}" if cause else advice
    return [Concern("at_bound", f"Ended on a bound: {some(ends)}. {advice}")] if ends else []


def open_interval_warnings(M: pd.Series, least: float, most: float) -> list[Concern]:
    """A warning if the interval in M's row of the parameters runs to the `least` or `most` allowed."""
    if M["lower"] <= least < M["estimate"] or M["estimate"] < most <= M["upper"]:
        warning = "The interval for M runs to a bound, so the data say little about M on that side."
        return [Concern("open_interval", warning)]
    return []


def about_as_good(candidates: pd.DataFrame) -> pd.DataFrame:
    """The selectivities that fit about as well as the best."""
    return candidates[(candidates["status"] != "failed") & (candidates["delta_tic"] < CLEARLY_BETTER)]


def widened(M: pd.Series, dispersion: float) -> tuple[float, float] | None:
    """M's interval, widened by the square root of `dispersion`, or None if it has no interval.

    `M` is its row of the table of parameters.
    """
    low, high = M["estimate"] + (M[["lower", "upper"]] - M["estimate"]) * math.sqrt(dispersion)
    return None if math.isnan(low) else (max(float(low), 0.0), float(high))

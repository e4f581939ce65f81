"""The same data fitted by each of the three methods, and what they together say of the assumed M."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import pandas as pd

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.fitting import full_fit
from fishmort.kernels.surveys.parameters import ModelName, SurveyModel, box
from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.numerics.status import USABLE

FLAT: ModelName = "surveys"
FREE: ModelName = "surveys_free"
SAM: ModelName = "surveys_sam"
APART = 1.6  # standard errors of `surveys`, beyond which the estimate of `surveys_free` differs from its own
Side = Literal["holds", "higher", "lower"]


class Structure(NamedTuple):
    """One method's M, and where its interval lies against any assumed M. What it lacks is NaN or None."""

    M: float
    se: float
    lower: float
    upper: float
    nll: float
    status: str
    side: Side | None


def _side(lower: float, upper: float, assumed: float, model: SurveyModel) -> Side | None:
    """An end of the interval that is missing, or is only a bound, excludes nothing."""
    (least,), (most,) = box(["M"], model)
    if lower <= assumed <= upper:
        return "holds"
    return "higher" if max(assumed, least) < lower else "lower" if min(assumed, most) > upper else None


def structure(found: SurveyOptimum, model: SurveyModel, assumed: float | None) -> Structure:
    """What the table of structures needs of one fit."""
    se, lower, upper = (found.se, *found.interval) if found.status in USABLE else (math.nan,) * 3
    M, nll = (math.nan, math.nan) if found.status == "failed" else (found.M, found.best.nll)
    return Structure(
        M, se, lower, upper, nll, found.status, _side(lower, upper, assumed, model) if assumed else None
    )


def other_structures(
    data: SurveyData, model: SurveyModel, assumed: float | None, through: list[float]
) -> dict[str, Structure]:
    """Fit the methods other than the model's own, with those of the user's limits that each can take."""
    others = (
        replace(model, method=method).for_data(data) for method in (FLAT, FREE, SAM) if method != model.method
    )
    return {each.method: structure(full_fit(data, each, through=through), each, assumed) for each in others}


def table(structures: dict[str, Structure]) -> pd.DataFrame:
    """A row for each method that was fitted. Their nll cannot be compared."""
    rows = [
        {"method": method, **structures[method]._asdict()}
        for method in (FLAT, FREE, SAM)
        if method in structures
    ]
    return pd.DataFrame(rows)[["method", "M", "lower", "upper", "nll", "status"]]


def judges(structures: dict[str, Structure], own: str) -> list[str]:
    """The methods that must agree for the assumed M to be contradicted, the fit's `own` first."""
    return [own] if own == SAM else [own, *({FLAT, FREE} & structures.keys() - {own})]


def contradicted(structures: dict[str, Structure], own: str) -> bool | None:
    """Whether every judge's interval excludes the assumed M on one side. None if that cannot be told."""
    sides = {structures[method].side for method in judges(structures, own)}
    if None in sides and "holds" not in sides:
        return None
    return sides in ({"higher"}, {"lower"})


def depends_on_oldest_ages(structures: dict[str, Structure]) -> bool:
    """Whether freeing the oldest age moves M by more than it does by chance, in stocks with a flat top."""
    if not {FLAT, FREE} <= structures.keys():
        return False
    flat, free = structures[FLAT], structures[FREE]
    return abs(flat.M - free.M) > APART * flat.se

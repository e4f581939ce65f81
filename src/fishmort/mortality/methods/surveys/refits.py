"""Fits to changed data, which show what an estimate of M leans on."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.data import SPARSE
from fishmort.kernels.surveys.fitting import best_fit, quick_fit
from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.mortality.method import Row
from fishmort.mortality.methods.surveys.inputs import has_pattern, most_caught_age, survey_data, survey_model
from fishmort.mortality.methods.surveys.structures import FREE
from fishmort.mortality.options import FitOptions
from fishmort.numerics.status import USABLE
from fishmort.readers.assessed.reading import FEWEST_AGES
from fishmort.readers.assessed.stock import AssessedStock

WITHOUT_SURVEY, ONE_M, YOUNGER_PLUS_GROUP = "without_survey", "one_M", "younger_plus_group"
NO_SPARSE_AGES = "no_sparse_ages"
MANY_VALUES = 10_000  # with more, each start takes seconds, so a refit has only one


def refit(
    stock: AssessedStock,
    options: FitOptions,
    whole: AssessedStock | None = None,
    start: SurveyOptimum | None = None,
) -> Row:
    """Fit without a profile, and give M, its standard error and the status as one row.

    If the stock was cut from a `whole`, `start` is the fit to that.
    """
    if not stock.surveys:
        return {"M": math.nan, "M_se": math.nan, "status": "failed"}
    data = survey_data(stock, whole)
    found = (quick_fit if data.seen.sum() > MANY_VALUES else best_fit)(data, survey_model(options), start)
    M = math.nan if found.status == "failed" else found.M
    se = found.se if found.status in USABLE else math.nan
    return {"M": M, "M_se": se, "status": found.status}


def age_before_sparse_ones(stock: AssessedStock) -> int | None:
    """The age before the first old one that the samples often lack, if enough ages come before it.

    A fleet's samples count only in the years and at the ages in which it ever found fish.
    """
    seen = survey_data(stock).seen
    sampled = seen.any(axis=2, keepdims=True) & seen.any(axis=1, keepdims=True)
    is_sparse = (sampled & ~seen).sum(axis=(0, 1)) > SPARSE * sampled.sum(axis=(0, 1))
    sparse = np.flatnonzero(is_sparse & (stock.ages > most_caught_age(stock)))
    return int(stock.ages[sparse[0] - 1]) if sparse.size and sparse[0] >= FEWEST_AGES else None


def _changes(stock: AssessedStock, method: str) -> Iterator[tuple[str, str, AssessedStock]]:
    if len(stock.surveys) > 1:
        for name in stock.survey_names:
            yield WITHOUT_SURVEY, f"without {name}", stock.without_survey(name)
    if has_pattern(stock):
        yield ONE_M, "with one M for all ages and years", replace(stock, assumed_M=None, M_shape=None)
    if stock.plus_group and stock.oldest > stock.ages[-1] and stock.ages.size >= FEWEST_AGES + 2:
        age = int(stock.ages[-3])
        _, cut_short = stock.reaching(stock.surveys, age)
        if not cut_short:  # or the refit would also move that survey's flat top to younger ages
            yield YOUNGER_PLUS_GROUP, f"with a plus group of {age}+", stock.with_plus_group(age)
    if method == FREE and (last := age_before_sparse_ones(stock)) is not None:
        if stock.plus_group:
            yield NO_SPARSE_AGES, f"with the sparse ages summed into {last}+", stock.with_plus_group(last)
        else:
            yield NO_SPARSE_AGES, f"without the sparse ages past {last}", stock.in_ages(stock.ages <= last)


def refits(stock: AssessedStock, options: FitOptions, found: SurveyOptimum) -> pd.DataFrame:
    """The table of M from changed data, with a row for each refit.

    The changes are to leave out each survey, to drop the assumed pattern of M, and, if old ages were summed
    into a plus group, to start that group two ages earlier. `surveys_free` is also refitted without any
    sparse old ages, since it has no flat top to keep their zeros from biasing M.
    """
    rows = [
        {"kind": kind, "refit": label, **refit(changed, options, stock, found)}
        for kind, label, changed in _changes(stock, options.method)
    ]
    return pd.DataFrame(rows, columns=["kind", "refit", "M", "M_se", "status"])

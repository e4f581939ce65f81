"""`fishmort.fit`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fishmort.analysis.choice import Selectivity
from fishmort.analysis.inputs import age_table, with_sample_size, with_totals_as_catch
from fishmort.analysis.model import Fit, Model, fit_fishery
from fishmort.analysis.rates import Limits
from fishmort.analysis.samples import widths_within
from fishmort.readers.fishery import Span, read_fishery
from fishmort.readers.table import is_path


def fit(
    counts: Any,
    effort: Any = None,
    catch: Any = None,
    selectivity: Selectivity = "auto",
    *,
    weights: Any = None,
    catch_unit: str | None = None,
    unweighted: bool = False,
    blocks: Sequence[int] = (),
    fix: Mapping[str, float] | None = None,
    bound: Mapping[str, Span] | None = None,
    ages: Span | None = None,
    years: Span | None = None,
    plus_group: bool = False,
    widths: Sequence[float] = (),
    sample_size: float | None = None,
    retro: int = 0,
    method: str = "survival",
    catch_cv: float = 0.05,
    by: str | None = None,
    compare: bool = True,
    first_year: int = 1,
    first_age: int = 0,
) -> Fit:
    """Estimate M, q and selectivity from aged fish and effort. The keywords are the flags of `fishmort fit`.

    `counts`, `effort` and `catch` are each a file, a DataFrame in any shape that a file may have,
    or an array:
    `counts[year, age]` with `effort[year]`, the same with a leading fleet axis, or one cohort's `counts[age]`
    with `effort[age]`. NaN counts are not observed. Arrays begin at `first_year` and `first_age`.
    `compare=False` skips checking a named selectivity against the others, which is quicker in a loop.
    Effort has any unit, and q is per that unit. Bad input raises `fishmort.InputError`.
    """
    series = {"effort": effort, "catch": catch}
    table = age_table(counts, series, by, first_year, first_age)
    if catch is None and sample_size:
        table = with_totals_as_catch(table)
    fishery = read_fishery(
        table, series["effort"], series["catch"], weights, catch_unit, years, ages, plus_group
    )
    fishery = with_sample_size(fishery, sample_size, trusted=not is_path(counts))
    if not isinstance(selectivity, str) and np.shape(selectivity) == table.ages.shape:
        selectivity = list(np.asarray(selectivity)[np.isin(table.ages, fishery.ages)])
    widths = list(widths_within(widths, table.ages, fishery.ages))
    limits = Limits(dict(fix or {}), dict(bound or {}))
    model = Model(selectivity, list(blocks), widths, limits, not unweighted, method, catch_cv)
    return fit_fishery(fishery, model, retro, compare)

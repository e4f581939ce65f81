"""The M to use, the advice over its interval, and the decision table that follows from it."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.resumed import stocks_at
from fishmort.mortality.methods.surveys.inputs import survey_data, survey_model
from fishmort.mortality.methods.surveys.outlook import Outlook, has_spawners
from fishmort.mortality.methods.surveys.result import Plausible, SurveyFit
from fishmort.mortality.methods.surveys.tables import status
from fishmort.mortality.second_opinion import interval_of
from fishmort.numerics.status import USABLE

LEAST_M = 0.02
ALTERNATIVES = NormalDist().inv_cdf(0.875) ** 2 / 2  # the rise in nll at the ends of a 75% interval
WEIGHTS = (0.25, 0.5, 0.25)  # of its lower end, the estimate and its upper end


def _table(outlooks: dict[float, Outlook], weights: dict[float, float], advised: list[float]) -> pd.DataFrame:
    rows = []
    for advised_M in advised:
        catch = outlooks[advised_M].catch if advised_M in outlooks else np.nan
        for true_M, weight in weights.items():
            outcome = outlooks[true_M].outcome_of(catch) if true_M in outlooks else (np.nan, np.nan)
            rows.append((advised_M, true_M, weight, catch, *outcome))
    return pd.DataFrame(
        rows, columns=["advised_M", "true_M", "weight", "catch", "F_over_F_spr", "biomass_change"]
    )


def _has_interval(fit: SurveyFit) -> bool:
    return fit.status in USABLE and bool(np.isfinite(fit.M.lower + fit.M.upper))


@np.errstate(all="ignore")
def with_decisions(fit: SurveyFit, source: str | None) -> SurveyFit:
    """The fit with the advice over the plausible values of M, and with the decision table.

    `source` is where the M to use comes from: `data`, `combined` or `outside`. Without one there is no table,
    and the plausible values are those of the data's interval.
    """
    tables = {name: table for name, table in fit.tables.items() if name != "decisions"}
    use = {"combined": fit.combined, "outside": fit.outside}.get(
        source or "", fit.M if _has_interval(fit) else None
    )
    if not (use and fit.estimate.profile and has_spawners(fit.data)):
        return replace(fit, tables=tables, plausible=None)
    low, estimate, high = (max(M, LEAST_M) for M in (use.lower, use.estimate, use.upper))
    weights: dict[float, float] = {}
    if source:
        below, above = interval_of(fit, source, ALTERNATIVES)
        for M, weight in zip((max(below, LEAST_M), estimate, max(above, LEAST_M)), WEIGHTS, strict=True):
            weights[M] = weights.get(M, 0) + weight
    advised = sorted({*weights, *([fit.assumed.M] if fit.assumed else [])})
    within = [low, *(at.M for at in fit.estimate.profile if low < at.M < high), high]
    stocks = stocks_at(fit.estimate, survey_data(fit.data), survey_model(fit.options), [*advised, *within])
    if source:
        outlooks = {M: Outlook.of(fit.data, stocks[M], fit.options.spr) for M in advised if M in stocks}
        tables["decisions"] = _table(outlooks, weights, advised)
    rows = [{"M": M} | status(fit.data, stocks[M], fit.options.spr) for M in within if M in stocks]
    plausible = Plausible(source or "data", estimate, pd.DataFrame(rows)) if rows else None
    return replace(fit, tables=tables, plausible=plausible)


def concluded(fit: SurveyFit) -> SurveyFit:
    """The fit with the decisions from its own M to use, which combines the two opinions if they agree."""
    if fit.outside:
        return with_decisions(fit, "combined" if fit.combined and not fit.conflict else "outside")
    return with_decisions(fit, "data" if _has_interval(fit) else None)

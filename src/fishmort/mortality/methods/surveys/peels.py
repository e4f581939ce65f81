"""The retrospective that an assessment shows: its history as the last years are dropped, with M held."""

import math
from dataclasses import replace

import pandas as pd

from fishmort.kernels.surveys.fitting import best_fit, quick_fit
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.mortality.methods.surveys.inputs import survey_data
from fishmort.mortality.methods.surveys.refits import MANY_VALUES
from fishmort.mortality.methods.surveys.tables import history
from fishmort.readers.assessed.stock import AssessedStock

USUAL_PEELS = 5
QUANTITIES = ("spawning_biomass", "mean_F", "recruits")


def peels(
    stock: AssessedStock, model: SurveyModel, M: float, start: SurveyOptimum, count: int
) -> pd.DataFrame:
    """The stock's history with 0 to `count` years `dropped`, and M held. A fit that fails has no rows."""
    held, data = replace(model.with_M_free(), on_profile=False), survey_data(stock)
    held = replace(held, fixed={**held.fixed, "M": M})
    whole = (quick_fit if data.seen.sum() > MANY_VALUES else best_fit)(data, held, start)
    fits = {0: (stock, whole)}
    for dropped in range(1, count + 1):
        if (
            cut := stock.until(stock.last_catch_year - dropped)
        ).surveys and cut.last_catch_year + dropped == stock.last_catch_year:
            fits[dropped] = cut, quick_fit(survey_data(cut, stock), held, whole)
    tables = [
        history(cut, found.best).assign(dropped=dropped, M=M)
        for dropped, (cut, found) in fits.items()
        if "failed" not in (found.status, whole.status)
    ]
    return pd.concat(tables).set_index(["dropped", "M"]).reset_index() if tables[1:] else pd.DataFrame()


def mohns_rho(peeled: pd.DataFrame) -> dict[str, float]:
    """The mean, over the peels, of each one's last value over the whole fit's for that year, less 1."""
    if peeled.empty:
        return dict.fromkeys(QUANTITIES, math.nan)
    whole = peeled[peeled["dropped"] == 0].set_index("year")
    last = peeled[peeled["dropped"] > 0].groupby("dropped").tail(1).set_index("year")
    return {
        name: float((last[name] / whole[name] - 1).mean()) if name in peeled else math.nan
        for name in QUANTITIES
    }

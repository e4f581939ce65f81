"""Turns a fit into a stock that can be simulated: the one that best fits the data at a given value of M."""

from dataclasses import dataclass, replace

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.fitting import best_fit
from fishmort.kernels.surveys.parameters import SurveyModel, fleet_name, named_by
from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.numerics.arrays import Floats


@dataclass(frozen=True)
class SurveyedStock:
    """The rates, numbers and errors from which an operating model draws copies. Fleet 0 is the catch."""

    N: Floats  # [year, age]
    F: Floats  # [year, age]
    q: Floats  # [survey, age]. An age that a survey never saw has the q of the nearest that it did
    creep: Floats  # [survey]
    sd: Floats  # [fleet, year, age], of a value's logarithm. NaN where none was seen
    sd_year: Floats  # [fleet]
    sd_survival: float


def _catchability(data: SurveyData, values: dict[str, float], survey: int) -> Floats:
    names = named_by(f"q_{fleet_name(survey)}", values)
    ages = np.array([int(name.rpartition("_")[2]) for name in names]) - data.first_age
    nearest = abs(np.arange(data.seen.shape[2])[:, None] - ages).argmin(axis=1)
    return np.array([values[names[place]] for place in nearest])


def stock_at(data: SurveyData, options: SurveyModel, best: SurveyOptimum, M: float) -> SurveyedStock:
    """The stock refitted with M held, from the `best` fit.

    Creep stays as the best fit has it. Left free, it would grow to excuse an M that the data reject, and the
    copies would test that excuse rather than the stock.
    """
    held = {name: best.parameters[name].estimate for name in named_by("creep", best.parameters)}
    found = best_fit(data, replace(options, fixed={**options.fixed, **held, "M": M}), best)
    values = {name: each.estimate for name, each in found.parameters.items()}
    fleets = range(len(data.seen))
    return SurveyedStock(
        N=found.best.N,
        F=found.best.F,
        q=np.array([_catchability(data, values, survey) for survey in fleets[1:]]),
        creep=np.array([values.get(f"creep_{fleet_name(survey)}", 0.0) for survey in fleets[1:]]),
        sd=found.sd,
        sd_year=np.array([values.get(f"sd_year_{fleet_name(fleet)}", 0.0) for fleet in fleets]),
        sd_survival=values["sd_survival"],
    )

"""Further fits with the shares of a finished one, so that their nll can be compared with its own."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.fitting import STARTS
from fishmort.kernels.surveys.objective import Evaluation, Objective
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.kernels.surveys.profile import TOLERANCE, walked_to
from fishmort.kernels.surveys.results import StockAtM, SurveyOptimum, solution
from fishmort.kernels.surveys.search import Minimum, minimise, ridged_information


def objective_like(found: SurveyOptimum, data: SurveyData, model: SurveyModel) -> Objective:
    """An objective with the shares of a fit to data that have the same cells."""
    objective = Objective(data, replace(model, exact=found.exact))
    objective.shares[:] = found.shares
    return objective


def best_from(objective: Objective, starts: Iterable[Evaluation]) -> Minimum | None:
    """The lowest optimum that a search from any of these points reaches, if one does."""
    fits = (
        minimise(objective, start, objective.lower, objective.upper, tolerance=TOLERANCE) for start in starts
    )
    return min((fit for fit in fits if fit.converged), key=lambda fit: fit.point.nll, default=None)


@np.errstate(all="ignore")
def stocks_at(
    found: SurveyOptimum, data: SurveyData, model: SurveyModel, values: Iterable[float]
) -> dict[float, StockAtM]:
    """The stock at each M, reached from the profile's points on both sides. A fit that fails is absent."""
    objective, stocks = objective_like(found, data, model.with_M_free()), {at.M: at for at in found.profile}
    wanted = set(values)
    for M in sorted(wanted - stocks.keys()):
        below, above = [at for at in found.profile if at.M < M], [at for at in found.profile if at.M > M]
        near = (at.point for at in below[-1:] + above[:1])
        fits = [walked_to(objective, M, Minimum(at, ridged_information(objective, at), True)) for at in near]
        if points := [fit.point for fit in fits if fit.converged]:
            stocks[M] = solution(objective, min(points, key=lambda point: point.nll))
    return {M: stocks[M] for M in sorted(wanted & stocks.keys())}


@np.errstate(all="ignore")
def refitted(found: SurveyOptimum, data: SurveyData, model: SurveyModel) -> tuple[Objective, Minimum | None]:
    """Fit another pattern or level of M, from the finished fit and from each usual start."""
    objective, earlier = objective_like(found, data, model), found.best.point
    starts = [objective.at_parameters(earlier.x.clip(objective.lower, objective.upper), earlier.states)]
    return objective, best_from(objective, [*starts, *map(objective.start, STARTS)])

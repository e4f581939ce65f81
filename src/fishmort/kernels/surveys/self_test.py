"""Whether a fit's profile interval holds a value of M, found without the whole profile."""

from typing import NamedTuple

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.fitting import first_optimum, result_at
from fishmort.kernels.surveys.laplace import M_INDEX
from fishmort.kernels.surveys.objective import Objective
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.kernels.surveys.profile import walked_to
from fishmort.kernels.surveys.results import SurveyOptimum
from fishmort.kernels.surveys.search import Minimum, ridged_information
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import CUTOFF_95


class Resumable(NamedTuple):
    """An optimum as plain arrays: the parameters, the states, and the shares that set each value's sd."""

    x: Floats
    states: Floats
    shares: Floats


@np.errstate(all="ignore")
def resumable_fit(data: SurveyData, options: SurveyModel) -> tuple[SurveyOptimum, Resumable]:
    """The fit that `quick_fit` makes, and what `holds` needs of it."""
    objective, best = first_optimum(data, options)
    return result_at(objective, best), Resumable(best.point.x, best.point.states, objective.shares.copy())


@np.errstate(all="ignore")
def holds(data: SurveyData, options: SurveyModel, optimum: Resumable, M: float) -> bool:
    """Whether the fit with this M held is within the 95% cutoff of the optimum."""
    objective = Objective(data, options)
    lower, upper = objective.lower[M_INDEX], objective.upper[M_INDEX]
    if lower == upper or not lower <= M <= upper:
        return False
    objective.shares[:] = optimum.shares
    point = objective.at_parameters(optimum.x, optimum.states)
    fit = Minimum(point, ridged_information(objective, point), True)
    highest = point.nll + CUTOFF_95
    return bool(walked_to(objective, M, fit, highest).point.nll <= highest)

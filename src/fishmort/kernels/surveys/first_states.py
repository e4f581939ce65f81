"""First guesses at the numbers and F, from the catch alone."""

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.equations import States
from fishmort.numerics.arrays import Floats

LOG_F, LOG_N_OVER_CATCH = -1.1, 1.4
RECENT_YEARS = 5


def _filled_log_catch(data: SurveyData) -> Floats:
    """The log catch at age with its gaps filled: from other years, or the nearest age if never caught."""
    filled: Floats = np.log(data.observed[0])
    seen = data.seen[0]
    years, caught = np.arange(len(filled)), seen.any(axis=0)
    for age in np.flatnonzero(caught & ~seen.all(axis=0)):
        filled[:, age] = np.interp(years, years[seen[:, age]], filled[seen[:, age], age])
    for age in np.flatnonzero(~caught):
        filled[:, age] = filled[:, np.where(caught, abs(np.arange(caught.size) - age), np.inf).argmin()]
    return filled


def with_steady_F(data: SurveyData, at: States, M: float) -> Floats:
    """The states if F were the same at all ages and in all years."""
    states = np.zeros(at.size)
    states[at.N] = _filled_log_catch(data) + LOG_N_OVER_CATCH + M
    states[at.walks] = LOG_F
    return states


def by_cohort_analysis(data: SurveyData, at: States, M: float) -> Floats:
    """The states from adding up each cohort's catches backward, from a usual F at the last two ages.

        N[y, a] = N[y + 1, a + 1] exp(M) + catch[y, a] exp(M / 2)

    In the last year, an age has lost the same share to fishing as in the years just before.
    """
    growth = np.exp(M * data.pattern)
    caught = np.exp(_filled_log_catch(data)) * np.sqrt(growth)
    N = caught / -np.expm1(-np.exp(LOG_F))
    removed = caught * at.fished
    for age in range(N.shape[1] - 3, -1, -1):
        N[:-1, age] = N[1:, age + 1] * growth[:-1, age] + removed[:-1, age]
        recent = slice(-1 - RECENT_YEARS, -1)
        N[-1, age] = caught[-1, age] * N[recent, age].sum() / caught[recent, age].sum()
    states = np.zeros(at.size)
    states[at.walks] = LOG_F
    states[at.F] = np.log(-np.log1p(-np.minimum(caught / N, 0.9)))
    states[at.N] = np.log(N)
    return states

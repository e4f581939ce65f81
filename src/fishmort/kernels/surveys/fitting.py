"""The kinds of fit: from one start, as a study makes it; from several; and from several with a profile."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishmort.kernels.surveys import profile
from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.equations import set_shares
from fishmort.kernels.surveys.laplace import M_INDEX
from fishmort.kernels.surveys.objective import Objective
from fishmort.kernels.surveys.parameters import HIGHEST_M, SurveyModel, named_by, parameter_names
from fishmort.kernels.surveys.profile import M_of
from fishmort.kernels.surveys.results import SurveyOptimum, optimum_at, solution
from fishmort.kernels.surveys.search import Minimum, minimise, ridged_information
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import AT_BOUND, CONVERGED, FAILED, NOT_IDENTIFIED, STATUSES, Z_95

# Optima differ in M, and in whether survival or the catch takes the noise. So the starts do too.
USUAL = {"M": 0.3, "rho": 0.8, "sd": 0.4, "sd_recruits": 0.7, "sd_F": 0.25, "sd_year": 0.15}
STARTS = (
    USUAL | {"sd_survival": 0.15, "sd_catch": 0.25},
    USUAL | {"M": 0.1, "sd_survival": 0.05, "sd_catch": 0.5},
    USUAL | {"M": 0.8, "sd_survival": 0.3, "sd_catch": 0.1},
)
LEAST_START_SD = 0.05  # nearer to zero, the nll is too flat in log sd to say which way to go
LARGEST_SE = 1.0
DISTINCT_M = 0.05
RESTARTS = 5


def _starts(
    data: SurveyData, options: SurveyModel, earlier: SurveyOptimum | None
) -> list[Mapping[str, float]]:
    if earlier is None:
        for key in options.ranges():
            if not named_by(key, parameter_names(data, options.method)):
                raise ValueError(f"this model has no parameter {key}")
    if earlier is None or earlier.status == STATUSES[FAILED]:
        return list(STARTS)
    values = {
        name: max(each.estimate, LEAST_START_SD) if name.startswith("sd_") else each.estimate
        for name, each in earlier.parameters.items()
    }
    return [STARTS[0] | values, *STARTS]


def _ranked(fits: list[Minimum]) -> list[Minimum]:
    """The distinct optima among the fits that converged, the best first. If none did, the first fit."""
    kept: list[Minimum] = []
    for fit in sorted((fit for fit in fits if fit.converged), key=lambda fit: fit.point.nll):
        if all(
            fit.point.nll - other.point.nll > profile.LOWER or abs(M_of(fit) - M_of(other)) >= DISTINCT_M
            for other in kept
        ):
            kept.append(fit)
    return kept or fits[:1]


def _searched_again(objective: Objective, fit: Minimum) -> Minimum:
    point = objective.at_parameters(fit.point.x, fit.point.states)
    return minimise(objective, point, objective.lower, objective.upper)


def _optima(objective: Objective, starts: list[Mapping[str, float]]) -> list[Minimum]:
    """Fit from each start, and rank the optima.

    If an observation's sd depends on a power of its share, the powers are first set to 0. The best of those
    fits gives the shares, and each search then goes on with them.
    """
    powers = named_by("power", objective.names)
    points = (objective.start({**values, **dict.fromkeys(powers, 0.0)}) for values in starts)
    optima = _ranked([minimise(objective, point, objective.lower, objective.upper) for point in points])
    if not (powers and math.isfinite(optima[0].point.nll)):
        return optima
    set_shares(objective.data, objective.terms_at(optima[0].point))
    return _ranked([_searched_again(objective, fit) for fit in optima])


def _standard_errors(objective: Objective, fit: Minimum) -> Floats:
    x, lower, upper = fit.point.x, objective.lower, objective.upper
    errors, free = np.full(x.size, np.nan), (lower < x) & (x < upper)
    free[M_INDEX] = lower[M_INDEX] < upper[M_INDEX]
    if fit.converged:
        errors[free] = np.sqrt(
            np.linalg.inv(ridged_information(objective, fit.point)[free][:, free]).diagonal()
        )
    return errors


def _se_below(objective: Objective, fit: Minimum, se: float) -> float:
    """The standard error of M that the profile implies, judged at 1.96 times `se` below the estimate.

    M mostly errs upward, and its profile is flatter on the way back down than its curvature says.
    """
    distance = min(Z_95 * se, M_of(fit) - objective.lower[M_INDEX])
    if not distance > se / 2:  # too near the bound to measure a rise
        return se
    below = profile.held_at(objective, M_of(fit) - distance, fit)
    rise = max(below.point.nll - fit.point.nll, profile.TOLERANCE)
    return max(se, min(distance / math.sqrt(2 * rise), LARGEST_SE)) if below.converged else se


def result_at(objective: Objective, fit: Minimum) -> SurveyOptimum:
    """The fit at the end of a search, with its standard errors and status."""
    errors = _standard_errors(objective, fit)
    lower, upper = objective.lower[M_INDEX], objective.upper[M_INDEX]
    status = CONVERGED
    if not fit.converged:
        status = FAILED
    elif lower < upper and not errors[M_INDEX] <= LARGEST_SE:
        status = NOT_IDENTIFIED
    elif lower < upper and not lower < M_of(fit) < upper:
        status = AT_BOUND
    if status == CONVERGED and lower < upper and objective.method == "surveys":
        errors[M_INDEX] = _se_below(objective, fit, errors[M_INDEX])
    return optimum_at(objective, fit.point, errors, STATUSES[status])


def first_optimum(
    data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None
) -> tuple[Objective, Minimum]:
    """Search from each start in turn, until one converges."""
    for values in _starts(data, options, start):
        objective = Objective(data, options)
        best = _optima(objective, [values])[0]
        if best.converged:
            break
    return objective, best


@np.errstate(all="ignore")
def quick_fit(data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None) -> SurveyOptimum:
    """Fit from one start, with standard errors and no profile. Other starts are tried only if it fails.

    Args:
        data: The stock.
        options: The model, and what to hold or bound.
        start: An earlier fit to start from, of any years or surveys of this stock, or with another M held.
            The options may then name parameters that these data lack, such as those of a survey left out.

    Returns:
        The fit. A failure is a status, not an exception.

    Raises:
        ValueError: If there is no `start`, and an option names no parameter of `parameter_names`.
    """
    return result_at(*first_optimum(data, options, start))


@np.errstate(all="ignore")
def best_fit(data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None) -> SurveyOptimum:
    """As `quick_fit`, but the best of all the starts, of which `start` is one."""
    objective = Objective(data, options)
    return result_at(objective, _optima(objective, _starts(data, options, start))[0])


@np.errstate(all="ignore")
def full_fit(
    data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None, through: Sequence[float] = ()
) -> SurveyOptimum:
    """Fit from several starts, and profile M. A profile that finds a lower point starts again from there.

    The arguments, result and errors are those of `quick_fit`, and `start` is one more start. The shares of
    `surveys` come from the best first fit, and stay the same along the profile. However high it rises, the
    profile goes `through` each of those values of M that is within M's bounds.
    """
    objective = Objective(data, options)
    optima = _optima(objective, _starts(data, options, start))
    if not optima[0].converged or objective.lower[M_INDEX] == objective.upper[M_INDEX]:
        return result_at(objective, optima[0])
    for _ in range(RESTARTS):
        best = optima[0]
        points = profile.follow(objective, optima, _standard_errors(objective, best)[M_INDEX], through)
        others = [_searched_again(objective, dip) for dip in profile.dips(points) if dip is not best]
        optima = _ranked(optima + others)
        if optima[0].point.nll > best.point.nll - profile.LOWER:
            break
    if min(fit.point.nll for fit in points + optima) < best.point.nll - 2 * profile.LOWER:
        return result_at(objective, best._replace(converged=False))
    result, ends = result_at(objective, best), profile.interval(objective, points, best.point.nll)
    points = profile.with_ends(objective, points, ends)
    seconds = [fit for fit in optima if abs(M_of(fit) - M_of(best)) >= DISTINCT_M]
    return replace(
        result,
        status=STATUSES[NOT_IDENTIFIED] if ends[1] == HIGHEST_M else result.status,
        profile=tuple(result.best if fit is best else solution(objective, fit.point) for fit in points),
        interval=ends,
        second_optimum=solution(objective, seconds[0].point) if seconds else None,
    )

"""The kinds of fit: from one start, as a study makes it; from several; and from several with a profile."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishmort.kernels.surveys import profile
from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.equations import set_shares
from fishmort.kernels.surveys.laplace import M_INDEX
from fishmort.kernels.surveys.objective import Evaluation, Objective
from fishmort.kernels.surveys.parameters import HIGHEST_M, SurveyModel, named_by, parameter_names
from fishmort.kernels.surveys.profile import M_of
from fishmort.kernels.surveys.results import SurveyOptimum, optimum_at, solution
from fishmort.kernels.surveys.search import LOOSEST_STATES, Minimum, minimise, one_step, ridged_information
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import AT_BOUND, CONVERGED, FAILED, NOT_IDENTIFIED, STATUSES, Z_95

# Optima differ in M, and in whether survival or the catch takes the noise. So the starts do too.
USUAL = {"M": 0.3, "rho": 0.8, "sd": 0.4, "sd_recruits": 0.7, "sd_F": 0.25, "sd_year": 0.15}
STARTS = (
    USUAL | {"sd_survival": 0.15, "sd_catch": 0.25},
    USUAL | {"M": 0.1, "sd_survival": 0.05, "sd_catch": 0.5},
    USUAL | {"M": 0.8, "sd_survival": 0.3, "sd_catch": 0.1},
)
USUAL_POWER = -0.2
LEAST_START_SD = 0.05  # nearer to zero, the nll is too flat in log sd to say which way to go
LARGEST_SE = 1.0
DISTINCT_M = 0.05
RESTARTS = 5
ROUGH_RISE = 0.05  # the tolerance of a fit that only gives a standard error, which then errs by about 1%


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


def _searched_again(objective: Objective, earlier: Evaluation) -> Minimum:
    point = objective.at_parameters(earlier.x, earlier.states)
    return minimise(objective, point, objective.lower, objective.upper)


def _first_fits(objective: Objective, starts: list[Mapping[str, float]]) -> list[Minimum]:
    """Fit from each start, with every power at first 0."""
    powers = dict.fromkeys(named_by("power", objective.names), 0.0)
    points = (objective.start({**values, **powers}) for values in starts)
    return [minimise(objective, point, objective.lower, objective.upper) for point in points]


def _rough_fit(objective: Objective) -> Evaluation:
    """The point one step from the first of the usual starts that can be evaluated."""
    for values in STARTS:
        if math.isfinite((point := objective.start(values, LOOSEST_STATES)).nll):
            return one_step(objective, point)
    return point


def _with_usual_powers(objective: Objective, point: Evaluation) -> Evaluation:
    x = np.where([name.startswith("power") for name in objective.names], USUAL_POWER, point.x)
    return point._replace(x=x.clip(objective.lower, objective.upper))


def _optima(objective: Objective, starts: list[Mapping[str, float]]) -> list[Minimum]:
    """Fit from each start, and rank the optima.

    If an observation's sd depends on a power of its share, a first fit without those powers gives the shares.
    For `surveys` that is the best fit from all the starts. For `surveys_free` it is one rough fit, which is
    far quicker, and gives the same shares whatever the starts.
    """
    if not named_by("power", objective.names):
        return _ranked(_first_fits(objective, starts))
    if objective.method == "surveys":
        points, others = [fit.point for fit in _ranked(_first_fits(objective, starts))], []
    else:
        points, others = [_rough_fit(objective)], [values for values in starts if values != STARTS[0]]
    if math.isfinite(points[0].nll):
        set_shares(objective.data, objective.terms_at(points[0]))
    if objective.method == "surveys_free":
        points = [_with_usual_powers(objective, points[0])] if STARTS[0] in starts else []
    return _ranked([*(_searched_again(objective, each) for each in points), *_first_fits(objective, others)])


def _within_limits(objective: Objective, fits: Sequence[Minimum]) -> list[Minimum]:
    """The optima within the user's limits on M, from fits that were made with M free."""
    low, high = objective.lower[M_INDEX], objective.upper[M_INDEX]
    moved = (profile.walked_to(objective, min(max(M_of(fit), low), high), fit) for fit in fits)
    return _ranked([_searched_again(objective, fit.point) for fit in moved])


def _starts_with_M_free(objective: Objective, options: SurveyModel) -> bool:
    return options.on_profile and "M" in options.ranges() and bool(named_by("power", objective.names))


def _searched(
    data: SurveyData, options: SurveyModel, starts: list[Mapping[str, float]]
) -> tuple[Objective, list[Minimum]]:
    """The objective, with its shares set, and its optima from these starts."""
    objective = Objective(data, options)
    if _starts_with_M_free(objective, options):
        with objective.with_M_free():
            free = _optima(objective, starts)
        if free[0].converged and (optima := _within_limits(objective, free))[0].converged:
            return objective, optima
        objective = Objective(data, options)
    return objective, _optima(objective, starts)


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
    tolerance = profile.TOLERANCE if objective.method == "surveys" else ROUGH_RISE
    below = profile.held_at(objective, M_of(fit) - distance, fit, tolerance)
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
    if status == CONVERGED and lower < upper and objective.method != "surveys_sam":
        errors[M_INDEX] = _se_below(objective, fit, errors[M_INDEX])
    return optimum_at(objective, fit.point, errors, STATUSES[status])


def first_optimum(
    data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None
) -> tuple[Objective, Minimum]:
    """Search from each start in turn, until one converges."""
    for values in _starts(data, options, start):
        objective, (best, *_) = _searched(data, options, [values])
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
    return result_at(*first_optimum(data, replace(options, exact=start.exact) if start else options, start))


@np.errstate(all="ignore")
def best_fit(data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None) -> SurveyOptimum:
    """As `quick_fit`, but the best of all the starts, of which `start` is one. It is inexact if need be."""

    def fit(model: SurveyModel) -> SurveyOptimum:
        objective, optima = _searched(data, model, _starts(data, model, start))
        return result_at(objective, optima[0])

    return _exact_if_possible(fit, replace(options, exact=start.exact) if start else options)


def _exact_if_possible(fit: Callable[[SurveyModel], SurveyOptimum], options: SurveyModel) -> SurveyOptimum:
    """Make a fit, and if it or its interval fails, try the approximation that cannot be singular."""

    def is_whole(found: SurveyOptimum) -> bool:
        return found.status != STATUSES[FAILED] and not (found.profile and math.isnan(sum(found.interval)))

    if is_whole(found := fit(options)) or not options.exact:
        return found
    other = fit(replace(options, exact=False))
    is_better = is_whole(other) or (found.status == STATUSES[FAILED] and other.status != STATUSES[FAILED])
    return other if is_better else found


def _profiled(
    objective: Objective, optima: list[Minimum], through: Sequence[float]
) -> tuple[Minimum, list[Minimum], list[Minimum]]:
    """The best fit, every optimum and the profile. One that finds a lower point starts again from there."""
    for _ in range(RESTARTS):
        best = optima[0]
        points = profile.follow(objective, optima, _standard_errors(objective, best)[M_INDEX], through)
        others = [_searched_again(objective, dip.point) for dip in profile.dips(points) if dip is not best]
        optima = _ranked(optima + others)
        if optima[0].point.nll > best.point.nll - profile.LOWER:
            break
    return best, optima, points


def _searched_along_profile(
    data: SurveyData, options: SurveyModel, starts: list[Mapping[str, float]]
) -> tuple[Objective, list[Minimum]]:
    """As `_searched`, but the user's limits on M are reached along the free fit's whole profile."""
    objective = Objective(data, options)
    if _starts_with_M_free(objective, options):
        low, high = float(objective.lower[M_INDEX]), float(objective.upper[M_INDEX])
        with objective.with_M_free():
            free = _optima(objective, starts)
            nearest = min(max(M_of(free[0]), low), high)
            points = _profiled(objective, free, [nearest])[2] if free[0].converged else []
        if within := profile.dips([fit for fit in points if low <= M_of(fit) <= high]):
            return objective, _ranked([_searched_again(objective, fit.point) for fit in within])
    return _searched(data, options, starts)


@np.errstate(all="ignore")
def full_fit(
    data: SurveyData, options: SurveyModel, start: SurveyOptimum | None = None, through: Sequence[float] = ()
) -> SurveyOptimum:
    """Fit from several starts, and profile M.

    The arguments, result and errors are those of `quick_fit`, and `start` is one more start. The shares
    stay the same along the profile. However high it rises, the
    profile goes `through` each of those values of M that is within M's bounds.
    """
    if options.on_profile and "M" in options.ranges():
        options = replace(options, exact=full_fit(data, options.with_M_free(), start).exact)
    return _exact_if_possible(lambda model: _full_fit(data, model, start, through), options)


def _full_fit(
    data: SurveyData, options: SurveyModel, start: SurveyOptimum | None, through: Sequence[float]
) -> SurveyOptimum:
    objective, optima = _searched_along_profile(data, options, _starts(data, options, start))
    if not optima[0].converged or objective.lower[M_INDEX] == objective.upper[M_INDEX]:
        return result_at(objective, optima[0])
    best, optima, points = _profiled(objective, optima, through)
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

"""What a fit returns. Its years are those of `SurveyData.observed`, and fleet 0 is the catch."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishmort.kernels.surveys.laplace import HALF_LOG_2PI, M_INDEX
from fishmort.kernels.surveys.objective import Evaluation, Objective
from fishmort.kernels.surveys.parameters import LAST_AGE_F, M_CHANGED, fleet_name
from fishmort.numerics.arrays import Floats
from fishmort.numerics.ramp import ramp
from fishmort.numerics.status import Z_95


class ParameterEstimate(NamedTuple):
    """An estimate on the user's scale, with its standard error and 95% interval.

    The interval is 1.96 standard errors on the fitted scale, within the bounds. These three are NaN for a
    parameter that is held, for one other than M that is at a bound, and after a failed fit. An sd at its
    least, `exp(-5)`, stands for zero.
    """

    estimate: float
    se: float
    lower: float
    upper: float
    held: bool
    at_bound: bool


@dataclass(frozen=True, eq=False)
class StockAtM:
    """The stock at the optimum, or at one point of the profile.

    Attributes:
        M: The rate by which the pattern of M is multiplied.
        nll: The objective, with its priors. For `surveys_sam` it has SAM's constants.
        N: `[year, age]`, at the start of the year, in the unit of the catch.
        F: `[year, age]`. In a year without catch it rests mostly on its random walk.
        M_at_age: `[year, age]`, M times its pattern, and times any change in it.
        fleet_nll: `[fleet]`. A fleet's part is the nll of its values given the fitted states, plus
            `(x / sd)^2 / 2` for its year effects and the priors on its own parameters.
        process_nll: The rest of `nll`: the density of N and F, the constants of the year effects' density,
            and the whole log-determinant, which offsets those as an sd goes to zero.
        point: The parameters and the states, from which a search can go on.

    The log-determinant belongs to no one source, so the split is a convention. It shows which fleets fit
    better or worse as M changes. Where a fleet's own sd nears zero, its part and the process's move in
    opposite ways and mean little. A refit without a survey is the firmer test of its pull.
    """

    M: float
    nll: float
    N: Floats
    F: Floats
    M_at_age: Floats
    fleet_nll: Floats
    process_nll: float
    point: Evaluation


@dataclass(frozen=True, eq=False)
class SurveyOptimum:
    """A fit of any kind. Only `full_fit` fills the last three attributes, and only if M is estimated.

    Attributes:
        status: One of `numerics.status.STATUSES`. `at_bound` is said of M alone. `not_identified` means that
            M's standard error is over 1, or that its interval reaches `HIGHEST_M`. After `failed` the numbers
            are those of the search's last point, or NaN, and are no estimates.
        best: The stock at the optimum.
        parameters: Every parameter by name, M first.
        fitted: `[fleet, year, age]`, the median of each value, with its year effect. NaN where none was seen.
        sd: The same for the sd of each value's logarithm, without that of the year effect.
        residuals: The same for `log(observed / fitted) / sd`. The states were fitted to these values, so the
            residuals are correlated and their variance is under 1.
        year_effects: `[fleet, year]`, on the log scale. Zero for a fleet that has none.
        exact: As in `SurveyModel`. It is False if the exact approximation broke down.
        shares: The log of each observation's share over its fleet's median, on which its sd depends.
        profile: In order of M, with `best` and the interval's ends among them, out to a rise of 4 in the nll
            or to M's bounds.
        interval: The 95% profile interval. An end is M's bound if the profile stays under the cutoff that
            far, and NaN if its fits failed first. It spans every optimum that is within the cutoff.
        second_optimum: The best other optimum whose M differs by 0.05 or more, however much worse it is.
    """

    status: str
    best: StockAtM
    parameters: dict[str, ParameterEstimate]
    fitted: Floats
    sd: Floats
    residuals: Floats
    year_effects: Floats
    exact: bool
    shares: Floats
    profile: tuple[StockAtM, ...] = ()
    interval: tuple[float, float] = (math.nan, math.nan)
    second_optimum: StockAtM | None = None

    @property
    def M(self) -> float:
        """The estimate of M."""
        return self.best.M

    @property
    def se(self) -> float:
        """The standard error of M, from the average information and, but for `surveys_sam`, the profile."""
        return self.parameters["M"].se


def solution(objective: Objective, point: Evaluation) -> StockAtM:
    """The stock at a point, and the parts of its nll."""
    data, at, terms = objective.data, objective.at, objective.terms_at(point)
    squares = terms["weight"] * terms["residual"] ** 2 / 2
    fleet = np.nonzero(data.seen)[0]
    densities = squares[: fleet.size] + terms["log_sd"][: fleet.size] + HALF_LOG_2PI
    parts = np.bincount(fleet, densities, len(data.seen)).astype(float)
    effects = squares[fleet.size : fleet.size + len(at.effects) * len(at.N)].reshape(-1, len(at.N))
    parts[list(at.effects)] += effects.sum(axis=1)
    owners = {fleet_name(k): k for k in range(parts.size)}
    for name, penalty in zip(objective.names, objective.priors(point.x)[0].tolist(), strict=True):
        if (owner := owners.get(name.replace("sd_year", "sd").partition("_")[2])) is not None:
            parts[owner] += penalty
    M, nll = float(point.x[M_INDEX]), float(point.nll)
    N, F = np.exp(point.states[at.N]), np.exp(point.states[at.F]) * at.fished
    if LAST_AGE_F in objective.names:
        F[:, -1] *= math.exp(point.x[objective.names.index(LAST_AGE_F)])
    M_at_age = M * data.pattern
    if (change := objective.change) and change.story == M_CHANGED:
        M_at_age *= np.exp(point.x[-1] * ramp(np.arange(len(N)), change.first, change.last))[:, None]
    return StockAtM(M, nll, N, F, M_at_age, parts, nll - float(parts.sum()), point)


def parameters(objective: Objective, x: Floats, errors: Floats) -> dict[str, ParameterEstimate]:
    """Each parameter's estimate on the user's scale, from `x` and its `errors` on the fitted scale."""
    columns = (array.tolist() for array in (x, errors, objective.lower, objective.upper))
    table = {}
    for name, kind, value, se, low, high in zip(objective.names, objective.kinds, *columns, strict=True):
        ends = kind.natural(max(value - Z_95 * se, low)), kind.natural(min(value + Z_95 * se, high))
        held, at_bound = low == high, low < high and not low < value < high
        table[name] = ParameterEstimate(
            kind.natural(value), se * kind.natural_slope(value), *ends, held, at_bound
        )
    return table


def optimum_at(objective: Objective, point: Evaluation, errors: Floats, status: str) -> SurveyOptimum:
    """The fit at a point, without a profile."""
    best, seen = solution(objective, point), objective.data.seen
    observations = objective.terms[: np.count_nonzero(seen)]
    residuals, sd = np.full((2, *seen.shape), np.nan)
    residuals[seen], sd[seen] = observations["residual"], np.exp(observations["log_sd"])
    effects = np.zeros(seen.shape[:2])
    for fleet, states in objective.at.effects.items():
        effects[fleet] = point.states[states]
    fitted = objective.data.observed * np.exp(-residuals)
    return SurveyOptimum(
        status,
        best,
        parameters(objective, point.x, errors),
        fitted,
        sd,
        residuals / sd,
        effects,
        objective.exact,
        objective.shares.copy(),
    )

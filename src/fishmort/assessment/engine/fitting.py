"""Finds the best fit within the bounds, and its uncertainty."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import jax
import numpy as np

from fishmort.assessment.engine.objective import evaluate, gradient_at
from fishmort.assessment.inputs.model import AssessmentModel
from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.covariance import invert
from fishmort.numerics.optimiser import minimise

ROUNDS = 6  # fresh Hessians; between them the curvature is updated by BFGS
STEP = 1e-5
SETTLED = 1e-6  # the fall in nll that a Newton step may still promise, at convergence
FLAT = 1e-7  # less curvature than this, relative to the diagonal, is lost in the error of the differences
NUDGE = 1e-4  # a step for results that are themselves found by a search
NEGLIGIBLE_SHORTFALL = 1e-6


class ScaledObjective:
    """The objective as a function of the estimated parameters, apart from those that are `held`.

    Each is on a scale of order 1: its logarithm, or a share of its range.
    """

    def __init__(self, model: AssessmentModel, values: Floats, held: Flags | bool = False) -> None:
        self.layout, self.inputs, self.fixed = model.layout, jax.device_put(model.inputs), values
        self.free = np.flatnonzero(model.inputs.estimated & np.logical_not(held))
        columns = [(each.value, each.lower, each.upper, each.kind.positive) for each in model.parameters]
        starts, low, high, positive = np.array(columns, float)[self.free].T
        self.logged = positive > 0
        self.unit = np.minimum((high - low) / 4, np.maximum(np.abs(starts) / 4, 1))
        self.start, self.lower, self.upper = map(self.scale, (values[self.free], low, high))

    def scale(self, natural: Floats) -> Floats:
        return np.where(self.logged, np.log(np.where(self.logged, natural, 1)), natural / self.unit)

    def natural(self, x: Floats) -> Floats:
        return np.asarray(np.where(self.logged, np.exp(x * self.logged), x * self.unit))

    def slope(self, x: Floats) -> Floats:
        return np.where(self.logged, self.natural(x), self.unit)

    def values(self, x: Floats) -> Floats:
        values = self.fixed.copy()
        values[self.free] = self.natural(x)
        return values

    def __call__(self, x: Floats) -> tuple[float, Floats, Any]:
        gradient, outcome = gradient_at(self.layout, self.values(x), self.inputs)
        return float(outcome.nll), np.asarray(gradient)[self.free] * self.slope(x), outcome


def reported(outcome: Any) -> Floats:
    """The quantities that get standard errors, as `[quantity, year]`.

    They are the logs of spawning biomass, depletion, recruits, F and each fishery's F.
    """
    population, F = outcome.population, np.asarray(outcome.population.F)
    spawning, unfished = np.asarray(population.spawning_biomass), float(population.unfished_spawning_biomass)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log([spawning, spawning / unfished, np.asarray(population.recruits), F.sum(1), *F.T])


def _differences(scaled: ScaledObjective, x: Floats, central: bool) -> tuple[Floats, Floats]:
    """The Hessian and the derivatives of `reported`, by differences of the exact gradient, within bounds."""
    here = scaled(x)
    columns, derivatives = [], []
    for k, step in enumerate(STEP * np.eye(x.size)):
        up = x[k] + STEP <= scaled.upper[k]
        down = (central and x[k] - STEP >= scaled.lower[k]) or not up
        above, below = scaled(x + step) if up else here, scaled(x - step) if down else here
        span = STEP * (int(up) + int(down))
        columns.append((above[1] - below[1]) / span)
        with np.errstate(invalid="ignore"):
            derivatives.append((reported(above[2]) - reported(below[2])) / span)
    hessian = np.array(columns)
    return (hessian + hessian.T) / 2, np.stack(derivatives, -1)


def _principal(hessian: Floats) -> tuple[Floats, Floats, Floats]:
    """The scale that gives the Hessian a unit diagonal, and its eigenvalues and vectors on that scale."""
    hessian = np.nan_to_num(hessian, posinf=0, neginf=0)
    scale = np.sqrt(np.maximum(np.abs(np.diag(hessian)), 1e-3))
    return scale, *np.linalg.eigh(hessian / np.outer(scale, scale))


def _positive(hessian: Floats) -> Floats:
    """The Hessian with its curvatures made positive."""
    scale, curvature, directions = _principal(hessian)
    directions = directions * scale[:, None]
    return np.asarray(directions * np.maximum(np.abs(curvature), 1e-8) @ directions.T)


def _descend(scaled: ScaledObjective, x: Floats, curvature: Floats, evaluations: int) -> Floats:
    best: tuple[float, Floats, Floats] | None = None

    def objective(trial: Floats) -> tuple[float, Floats, Floats]:
        nonlocal best, curvature
        nll, gradient, _ = scaled(trial)
        if not np.isfinite(nll + gradient.sum()):
            return np.inf, gradient, curvature
        if best and nll <= best[0]:
            step, change = trial - best[1], gradient - best[2]
            expected = curvature @ step
            along, observed = step @ expected, step @ change
            if along > 0:
                # Powell's damping keeps the BFGS update positive definite.
                kept = 1 if observed >= 0.2 * along else 0.8 * along / (along - observed)
                change = kept * change + (1 - kept) * expected
                curvature = curvature + np.outer(change, change) / (step @ change)
                curvature -= np.outer(expected, expected) / along
        if not best or nll <= best[0]:
            best = nll, trial, gradient
        return nll, gradient, curvature

    return minimise(objective, x, scaled.lower, scaled.upper, np.ones(x.size), evaluations).x


class SearchEnd(NamedTuple):
    """Where the search ended. There is no `covariance` where there are no standard errors."""

    scaled: ScaledObjective
    x: Floats
    hessian: Floats
    covariance: Floats | None

    def covariance_root(self) -> Floats:
        """A square root of the covariance, as `[direction, parameter]`.

        Its rows are independent errors of one standard deviation.
        """
        assert self.covariance is not None
        variance, directions = np.linalg.eigh(self.covariance)
        return np.asarray((directions * np.sqrt(np.maximum(variance, 0))).T)

    def nudged(self) -> Iterator[tuple[float, Any]]:
        """The size of a small step along each direction of error, and the outcome after that step."""
        for error in self.covariance_root():
            share = NUDGE / max(np.abs(error).max(), NUDGE)
            yield share, self.scaled(self.x + share * error)[2]


@dataclass(frozen=True)
class ModelFit:
    """A fit or a projection.

    Vectors run over all the model's parameters, and `outcome` holds NumPy arrays.
    """

    status: str
    values: Floats
    outcome: Any
    se: Floats  # NaN where a parameter is fixed or on a bound, or the Hessian is not positive definite
    log_se: Floats  # of `reported`
    at_bound: Flags
    undetermined: Flags  # in a direction along which the Hessian has no positive curvature
    max_gradient: float = np.nan
    positive_definite: bool | None = None
    optimum: SearchEnd | None = None

    @classmethod
    def projection(cls, values: Floats, outcome: Any) -> Self:
        status = _status(outcome, settled=True, definite=True, at_bound=False)
        se, log_se, none = values * np.nan, reported(outcome) * np.nan, np.zeros(values.size, bool)
        return cls(status, values, outcome, se, log_se, at_bound=none, undetermined=none)

    @property
    def short(self) -> Flags:
        """The catches that the stock could not yield, as `[year, fishery]`."""
        return _short(self.outcome)


def _short(outcome: Any) -> Flags:
    """`[year, fishery]`: the catches that the stock could not yield."""
    return np.asarray(outcome.population.shortfall > NEGLIGIBLE_SHORTFALL)


def _status(outcome: Any, settled: bool, definite: bool, at_bound: bool) -> str:
    if not (settled and np.isfinite(outcome.nll) and np.isfinite(outcome.population.spawning_biomass).all()):
        return "failed"
    if not definite:
        return "not_identified"
    return "at_bound" if at_bound or _short(outcome).any() else "converged"


def _undetermined(hessian: Floats) -> Flags:
    _, curvature, directions = _principal(hessian)
    return np.asarray((directions[:, curvature < FLAT] ** 2).sum(1) > 0.5 / max(len(hessian), 10))


def fit(
    model: AssessmentModel,
    values: Floats | None = None,
    held: Flags | bool = False,
    near: ModelFit | None = None,
) -> ModelFit:
    """Fit from the model's starting values, or from `values`. With nothing to estimate, project.

    `near` is a fit close by, with nothing held, whose Hessian starts the search.
    """
    values = model.values() if values is None else values
    if not model.layout.estimated:
        return ModelFit.projection(values, evaluate(model, values))

    scaled = ScaledObjective(model, values, held)
    x = scaled.start
    if not x.size:
        return ModelFit.projection(values, jax.device_get(scaled(x)[2]))
    if near and near.optimum:
        kept = np.isin(near.optimum.scaled.free, scaled.free)
        hessian = near.optimum.hessian[np.ix_(kept, kept)]
    else:
        hessian, _ = _differences(scaled, x, central=False)
    for _ in range(ROUNDS):
        x = _descend(scaled, x, _positive(hessian), 100 + 4 * x.size)
        nll, gradient, outcome = scaled(x)
        inside = (scaled.lower < x) & (x < scaled.upper)
        moving = inside | np.where(x <= scaled.lower, gradient < 0, gradient > 0)
        hessian, derivatives = _differences(scaled, x, central=True)
        newton = np.zeros(x.size)
        newton[moving] = -np.linalg.solve(_positive(hessian[np.ix_(moving, moving)]), gradient[moving])
        settled = bool(-gradient @ newton / 2 < SETTLED)
        if settled or not np.isfinite(nll):
            break

    # One Newton step takes the gradient down to rounding error. If it is short, the Hessian still holds.
    if settled and np.abs(newton).max() < 0.01 and (inside == moving).all():
        polished = np.clip(x + newton, scaled.lower, scaled.upper)
        _, smaller, better = scaled(polished)
        if np.abs(smaller[moving]).sum() < np.abs(gradient[moving]).sum():
            x, gradient, outcome = polished, smaller, better

    se, at_bound, undetermined = values * np.nan, *np.zeros((2, values.size), bool)
    undetermined[scaled.free[inside]] = _undetermined(hessian[np.ix_(inside, inside)])
    covariance = None if undetermined.any() else invert(hessian, inside)
    log_se = np.full(derivatives.shape[:2], np.nan)
    if covariance is not None and settled:
        se[scaled.free[inside]] = (np.sqrt(np.diag(covariance)) * scaled.slope(x))[inside]
        derivatives[np.isneginf(reported(outcome))] = 0  # an F of zero is exact
        log_se = np.sqrt(np.maximum((derivatives @ covariance * derivatives).sum(-1), 0))
    at_bound[scaled.free] = ~inside
    outcome = jax.device_get(outcome)
    return ModelFit(
        status=_status(outcome, settled, covariance is not None, not inside.all()),
        values=scaled.values(x),
        outcome=outcome,
        se=se,
        log_se=log_se,
        at_bound=at_bound,
        undetermined=undetermined,
        max_gradient=float(np.abs(gradient[moving]).max(initial=0)),
        positive_definite=covariance is not None,
        optimum=SearchEnd(scaled, x, hessian, covariance if settled else None),
    )

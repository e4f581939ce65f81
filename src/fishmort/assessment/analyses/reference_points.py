"""Finds MSY, and the yield at a target spawning potential ratio.

Both are at the last year's biology and shares of F.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from fishmort.assessment.analyses.analysis import Analysis
from fishmort.assessment.engine.fitting import ModelFit
from fishmort.assessment.engine.outlook import steady_state
from fishmort.assessment.inputs.model import AssessmentModel
from fishmort.assessment.result_tables import with_interval
from fishmort.fishing.per_recruit import F_at_spr
from fishmort.numerics.arrays import Floats

NAMES = ("MSY", "B_MSY", "F_MSY", "yield_SPR", "B_SPR", "F_SPR", "B_over_B_MSY", "F_over_F_MSY")
YIELD, SPAWNING, PER_RECRUIT = range(3)


def shares_of_F(outcome: Any) -> Floats:
    """Each fishery's share of F in the last year that had any fishing. With none, the shares are equal."""
    F = np.asarray(outcome.population.F)
    fished = F[F.sum(1) > 0]
    last = fished[-1] if len(fished) else np.ones(F.shape[1])
    return np.asarray(last / last.sum())


def points(model: AssessmentModel, outcome: Any, near: dict[str, float] | None = None) -> dict[str, float]:
    """The reference points of an outcome, by `NAMES`, and NaN where no F up to `max_F` gives one.

    `near` are the points of a close outcome, around which alone the search is then made.
    """
    spec, population = model.spec, outcome.population
    if not spec.fisheries:
        return {}
    under, shares = steady_state(model.layout, outcome), shares_of_F(outcome)

    @cache
    def steady(F: float) -> Floats:
        return under(F * shares)

    # The yield may have two peaks, so the whole range is scanned before one is climbed.
    rates = np.geomspace(2e-4, 1, 50) * spec.max_F
    if near:
        rates = np.outer([near["F_MSY"], near["F_SPR"]], [0.9, 1, 1.1])
    grid = np.unique(np.append(rates[np.isfinite(rates)], 0))
    found = dict.fromkeys(NAMES, np.nan)
    if 0 < (best := np.argmax([steady(F)[YIELD] for F in grid])) < grid.size - 1:
        about = grid[best - 1], grid[best + 1]
        F = minimize_scalar(lambda F: -steady(F)[YIELD], bounds=about, options={"xatol": 1e-10}).x
        found |= {"MSY": steady(F)[YIELD], "B_MSY": steady(F)[SPAWNING], "F_MSY": F}
    if np.isfinite(F := F_at_spr(lambda F: float(steady(F)[PER_RECRUIT]), spec.spr_target, grid)):
        found |= {"yield_SPR": steady(F)[YIELD], "B_SPR": steady(F)[SPAWNING], "F_SPR": F}
    found["B_over_B_MSY"] = np.asarray(population.spawning_biomass)[-1] / found["B_MSY"]
    found["F_over_F_MSY"] = np.asarray(population.F)[-1].sum() / found["F_MSY"]
    return {name: float(value) for name, value in found.items()}


def _log_se(model: AssessmentModel, fit: ModelFit, found: dict[str, float]) -> Floats:
    estimates = np.array(list(found.values()))
    if not fit.optimum or fit.optimum.covariance is None:
        return np.full(estimates.size, np.nan)
    changes = [
        (np.array(list(points(model, outcome, found).values())) - estimates) / share
        for share, outcome in fit.optimum.nudged()
    ]
    return np.asarray(np.linalg.norm(changes, axis=0) / np.where(estimates > 0, estimates, np.nan))


def _warnings(model: AssessmentModel, found: dict[str, float]) -> Iterator[str]:
    spec = model.spec
    if np.isnan(found["MSY"]):
        yield f"There is no MSY: the steady yield has no peak at an F below max_F, {spec.max_F:g}."
    if np.isnan(found["F_SPR"]):
        yield f"No F up to max_F, {spec.max_F:g}, lowers the spawning potential ratio to {spec.spr_target:g}."
    elif found["B_SPR"] == 0:
        yield f"At a spawning potential ratio of {spec.spr_target:g} this stock dies out. Raise spr_target."


def reference_points(model: AssessmentModel, fit: ModelFit) -> Analysis:
    """The reference points of a fit, with their intervals and any warnings."""
    if fit.status == "failed" or not (found := points(model, fit.outcome)):
        return Analysis()
    columns = with_interval(np.array(list(found.values())), _log_se(model, fit, found))
    table = pd.DataFrame(
        {"quantity": NAMES} | {key.strip("_") or "estimate": each for key, each in columns.items()}
    )
    summary = {
        name + key: float(each[row]) for row, name in enumerate(NAMES) for key, each in columns.items()
    }
    return Analysis(
        {"spr_target": model.spec.spr_target, **summary},
        {"reference_points": table},
        list(_warnings(model, found)),
    )

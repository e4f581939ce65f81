"""Where the search for a state-space fit begins. The truth plays no part."""

import numpy as np

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.guesses import total_mortality_guess
from fishmort.kernels.state_space.likelihood import predict
from fishmort.kernels.state_space.model import StateSpaceModel
from fishmort.numerics.arrays import Floats

# M and F, as multiples of the Z of a catch curve, and how many ages later than its guess a50 lies.
STARTS = ((0.4, 0.8, 0.0), (0.8, 0.2, 0.0), (0.1, 1.5, 1.0), (1.2, 0.5, 1.5))
FIRST_SD = {at.CATCH: 0.1, at.LOG_F: 0.12, at.DRIFT: 0.06, at.SAMPLES: 1.4}
FIRST_SD_RECRUITS = 0.6


def _catch_at_age(model: StateSpaceModel) -> Floats:
    """The samples raised to the catch, or to the mean catch where it is not known. NaN without a sample."""
    catch = model.observed.catch / model.catch_unit
    fish = model.data.counts + 0.1
    raised = np.where(catch > 0, catch, np.exp(model.log_effort))
    weight = np.nansum(fish * model.data.weights, axis=2)
    return np.asarray(fish * (raised / np.maximum(weight, 1e-300))[:, :, None])


def _log_sizes(model: StateSpaceModel, x: Floats, caught: Floats) -> Floats:
    """The log sizes that give each cohort its observed catch. In `x`, every cohort has the size 1."""
    layout, chance = model.layout, predict(model.data, x).caught
    cohort = np.broadcast_to(np.arange(layout.years)[:, None] + np.arange(layout.ages)[::-1], chance.shape)
    seen = (caught > 0) & (chance > 0)
    if model.data.plus_group:
        seen[:, 1:, -1] = False
    totals = [np.bincount(cohort[seen], each[seen], layout.cohorts.size) for each in (caught, chance)]
    known = np.flatnonzero(totals[0])
    return np.asarray(
        np.interp(np.arange(layout.cohorts.size), known, np.log(totals[0][known] / totals[1][known]))
    )


def start(model: StateSpaceModel, attempt: int = 0) -> tuple[Floats, Floats]:
    """The x and the errors from which the search of this `attempt` begins."""
    layout, bounds, (M, F, later) = model.layout, model.bounds, STARTS[attempt]
    Z, caught = total_mortality_guess(model.data.counts), _catch_at_age(model)
    landed = np.nansum(caught, axis=(1, 2)) / (np.nansum(caught, axis=2) > 0).sum(axis=1)
    x, own = np.zeros(layout.size), layout.own.T
    x[at.M], x[own[at.LOG_Q]], x[own[at.EFFORT_SHARE]] = M * Z, np.log(F * Z * landed / landed.sum()), 0.5
    x[own[at.A50]], x[own[at.LOG_SLOPE]] = model.guesses[:, 0] + later, model.guesses[:, 1]
    x = np.clip(x, bounds.lower, bounds.upper)
    x[layout.log_F] = (x[own[at.LOG_Q], None] + model.log_effort) * model.data.fished
    x[layout.cohorts] = _log_sizes(model, x, caught)
    x[at.MEAN_RECRUITS] = x[layout.recruits].mean()
    sds = np.append(
        np.tile([FIRST_SD[error] for error in range(at.ERRORS)], layout.fleets), [FIRST_SD_RECRUITS, 1]
    )
    return x, np.clip([sds**2, np.full(sds.size, 0.2), sds**2], bounds.least, bounds.most)

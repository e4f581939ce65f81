"""The catch curves, as estimators of total mortality Z from a year-by-age table of aged fish."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fishmort.estimator import UNWEIGHTED, Batch, Estimator
from fishmort.kernels.classical.catch_curve import chapman_robson, regression
from fishmort.numerics.arrays import Floats
from fishmort.numerics.mortality_rate import Rate


def true_Z(fit: Batch, _: Batch, population: Batch, __: Any) -> Batch:
    """The true Z to set beside a catch curve: the mean over all years, and over the age groups used."""
    if "Z_at_age" not in population or not {"first_age", "last_age"} <= set(fit):
        return {}
    position = np.arange(1, population["Z_at_age"].shape[1] + 1)
    used = (position >= fit["first_age"][:, None]) & (position <= fit["last_age"][:, None])
    with np.errstate(invalid="ignore"):
        return {"Z_true": (population["Z_at_age"] * used).sum(axis=1) / used.sum(axis=1)}


def _catch_curve(method: Callable[[Floats], Rate], past_peak: int) -> Estimator:
    """A method for one sample, applied to the sum of all years' samples from its peak to its oldest fish."""

    def fit_one(counts: Floats) -> tuple[Any, ...]:
        first, last = int(counts.argmax()), int(np.flatnonzero(counts).max(initial=0))
        first += past_peak if last - first > past_peak else 0
        rate = method(counts[first : last + 1])
        status = "not_identified" if rate.problem else "converged"
        return status, rate.Z, rate.se, first + 1.0, last + 1.0, rate.problem or ""

    def fit(sample: Batch, _: Any) -> Batch:
        rows = map(fit_one, sample["counts"].sum(axis=1, dtype=float))
        names = ("status", "Z_hat", "Z_se", "first_age", "last_age", "message")
        return {name: np.array(column) for name, column in zip(names, zip(*rows, strict=True), strict=True)}

    return Estimator(data="ages", fit=fit, compare=true_Z, instead=UNWEIGHTED, seconds=lambda _: 1e-4)


CHAPMAN_ROBSON = _catch_curve(chapman_robson, past_peak=1)  # as Smith et al. (2012) advise
REGRESSION = _catch_curve(regression, past_peak=0)

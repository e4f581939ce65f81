"""The estimators that take a year-by-age table of aged fish."""

from typing import Any

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.study.contract import Batch, Estimator

LOGISTIC = ("M_true", "q_true", "alpha_true", "beta_true")


def _catch_to_weight_by(sample: Batch) -> Floats | None:
    return sample["catch"] if sample["weighted"][0] else None


def _cells(settings: Any) -> int:
    return int(getattr(settings, "years", 30) * getattr(settings, "ages", 15))


def _fit_survival(sample: Batch, _: Any) -> Batch:
    from fishmort.survival.stack import fit_stack

    return fit_stack(sample["counts"], sample["effort"], _catch_to_weight_by(sample))


def _compare_survival(_: Batch, sample: Batch, population: Batch, __: Any) -> Batch:
    """The nll at the true parameters, and the multinomial's at the true proportions within each year."""
    from fishmort.fishing.weighting import catch_weights
    from fishmort.survival.stack import nll_at

    counts, catch, caught = sample["counts"], _catch_to_weight_by(sample), population["catch_at_age"]
    weights = np.ones(counts.shape[:2]) if catch is None else catch_weights(counts, catch)
    shares = caught / np.maximum(caught.sum(axis=2, keepdims=True), 1e-300)
    by_year = (counts * np.log(np.maximum(shares, 1e-300))).sum(axis=2)
    columns = {"nll_multinomial": -(weights * by_year).sum(axis=1)}
    if all(name in population for name in LOGISTIC):
        truth = np.stack([population[name] for name in LOGISTIC], axis=1)
        columns["nll_at_truth"] = nll_at(counts, sample["effort"], catch, truth)
    return columns


def _warm_survival() -> None:
    from fishmort.survival.stack import fit_stack, nll_at

    counts, effort = np.ones((2, 3, 3)), np.ones((2, 3))
    fit_stack(counts, effort)
    nll_at(counts, effort, None, np.ones((2, 4)))


SURVIVAL = Estimator(
    data="ages",
    fit=_fit_survival,
    compare=_compare_survival,
    warm=_warm_survival,
    seconds=lambda settings: 2e-5 + 2.5e-7 * _cells(settings),
)

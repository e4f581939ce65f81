"""How many fish to age: a small study in which the operating model is the user's own fishery."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishmort.analysis.estimate import Estimate, estimate
from fishmort.analysis.exact_fit import likelihood
from fishmort.analysis.model import Model
from fishmort.analysis.rates import Rates
from fishmort.analysis.truth import Truth
from fishmort.errors import InputError
from fishmort.numerics.arrays import Floats
from fishmort.study.measures import measures
from fishmort.study.models.age_sampling import AgeSampling, sample_ages
from fishmort.study.seeds import Streams

FEWEST, MOST = 10, 100_000  # fish a year
MAX_REPLICATES = 10_000
CLOSE = 1.12  # the search stops when a size that passes is within this factor of one that fails
ASSUMPTION = (
    "This assumes that the model is true, that the same effort and years recur, and that fish are sampled "
    "independently. Errors in effort or catch, and a wrong selectivity, are not allowed for."
)


@dataclass(frozen=True)
class Plan:
    sample_size: int | None
    curve: pd.DataFrame
    answer: str
    warnings: list[str]


def _refit(truth: Truth, model: Model, counts: Floats, catch: Floats) -> Estimate:
    """Only the truth's form of selectivity is known to the fit."""
    counts = np.where(np.isnan(truth.fishery.counts), np.nan, counts)
    fishery = replace(truth.fishery, counts=counts, catch=catch, catch_unit="numbers", weights=None)
    rates = Rates(model.samples(fishery), truth.forms, model.limits)
    return estimate(
        likelihood(model, rates), rates.starts(), lambda fit: fit.optimum.converged and not fit.on_bound[0]
    )


def _se_of_M(fit: Estimate) -> float:
    return math.sqrt(fit.sandwich(fit.expected_inverse)[0, 0])


def _simulated(truth: Truth, size: int, replicates: int, seed: int) -> dict[str, float]:
    """Each fleet's year is sampled as a study samples a year."""
    model, shape = truth.model, truth.catch_at_age.shape
    strata = truth.catch_at_age.reshape(1, -1, shape[2])
    strategy = "ss1" if truth.fishery.single_cohort else "ss2"
    settings = AgeSampling(sample_size=size, catch_cv=model.assumed_catch_cv or 0)
    estimates, errors = np.full((2, replicates), np.nan)
    for n in range(replicates):
        population = {"catch_at_age": strata, "effort": np.ones(strata.shape[:2])}
        seen = sample_ages(population, settings, Streams(seed, {"sample_size": size}, [n]), [strategy])[
            strategy
        ]
        fit = _refit(truth, model, seen["counts"].reshape(shape), seen["catch"].reshape(shape[:2]))
        if fit.optimum.converged:
            estimates[n], errors[n] = fit.x[0], _se_of_M(fit)
    found = measures(np.full(replicates, truth.M), estimates, errors)
    # Estimates that pile up on a bound scatter little, so the fits' own errors must agree.
    se = float(np.max([found["empirical_se"], found["median_model_se"]]))
    kept = ("bias", "empirical_se", "median_model_se", "rmse", "coverage")
    named = {key: found[key] for name in kept for key in (name, f"{name}_mcse")}
    return {
        "sample_size": size,
        "se": se,
        **named,
        "fits": replicates,
        "without_interval": found["without_interval"],
    }


def _rounded(size: float) -> int:
    return int(float(f"{min(max(size, FEWEST), MOST):.2g}"))


def _search(guess: float, passes: Callable[[int], bool]) -> int | None:
    """The smallest size tried that passes, with all larger ones."""
    tried = {
        size: passes(size) for size in dict.fromkeys(_rounded(_rounded(guess) * 2.0**n) for n in range(-2, 3))
    }
    while True:
        failing = max((size for size, good in tried.items() if not good), default=None)
        passing = min((size for size in tried if size > (failing or 0)), default=None)
        if failing and passing:
            size = _rounded(math.sqrt(failing * passing)) if passing > CLOSE * failing else passing
        else:
            size = _rounded(4 * failing if failing else min(tried) / 4)
        if size in tried:
            return passing
        tried[size] = passes(size)


def plan(truth: Truth | str, target_se: float, replicates: int = 200, seed: int = 2015) -> Plan:
    """`truth` is the fishery to simulate, or the reason why there is none."""
    if not 0 < target_se < math.inf:
        raise InputError(f"--target-se: must be above 0, but is {target_se:g}.")
    if not 20 <= replicates <= MAX_REPLICATES:
        raise InputError(f"--replicates: must be from 20 to {MAX_REPLICATES:,}, but is {replicates}.")
    none = f"No number of fish a year reaches a standard error of {target_se:g} for M"
    if isinstance(truth, str):
        return Plan(None, pd.DataFrame(), f"{none}: {truth}", [])

    catch = truth.catch_at_age.sum(axis=2)
    expected = 1000 * truth.catch_at_age / np.maximum(catch[:, :, None], 1e-300)
    if truth.fishery.single_cohort:
        expected = 1000 * catch.size * truth.catch_at_age / catch.sum()
    at_thousand = _se_of_M(_refit(truth, truth.model, expected, catch))
    if not math.isfinite(at_thousand):
        reason = (
            "even exact proportions at age would not separate M from F. Effort must vary more between years."
        )
        return Plan(None, pd.DataFrame(), f"{none}: {reason}", [])

    rows = {}

    def passes(size: int) -> bool:
        rows[size] = _simulated(truth, size, replicates, seed)
        return rows[size]["se"] <= target_se

    size = _search(1000 * min(at_thousand / target_se, 1e3) ** 2, passes)
    curve = pd.DataFrame(rows[key] for key in sorted(rows))
    each = "from each fleet " * (len(truth.fishery.fleets) > 1)
    if size is None:
        reason = (
            f"at {MOST:,} {each}a year, the most that is tried, it is still {rows[MOST]['se']:.3g}. "
            "More contrast "
            "in effort, more years or a simpler selectivity would help more than more fish."
        )
        return Plan(None, curve, f"{none}: {reason}", [])
    best, warnings = rows[size], []
    if best["coverage"] < 0.95 - 3 * math.sqrt(0.95 * 0.05 / replicates):
        warnings.append(
            f"At that size the intervals cover only {best['coverage']:.0%}, "
            f"and the bias is {best['bias']:+.3f}."
            + " Weighting by catch should mend that."
            * (not truth.model.weighted)
        )
    return Plan(
        size, curve, f"Age {size:,} fish {each}a year for a standard error of {target_se:g} in M.", warnings
    )

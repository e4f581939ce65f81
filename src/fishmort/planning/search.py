"""The search for the smallest sample that reaches a standard error, and the plan that results."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.mortality.methods.catalogue import method_named
from fishmort.planning.simulations import NoSimulation, Simulation
from fishmort.results import Result
from fishmort.study.tables.measures import measures

FEWEST, MOST = 10, 100_000  # fish a year
MAX_REPLICATES = 10_000
CLOSE = 1.12  # the search stops when a size that passes is within this factor of one that fails
SHOWN = ["sample_size", "se", "empirical_se", "median_model_se", "bias", "bias_mcse", "coverage"]
EXACT_DATA = (
    "This assumes that the model is true, that the same effort and years recur, and that fish are "
    "sampled independently. Errors in effort or catch, and a wrong selectivity, are not allowed for."
)
FITTED_ERRORS = (
    "This assumes that the same effort, years and gaps recur, with errors of the sizes that were fitted. "
    "Overdispersion stays as it is, so more fish must come from more hauls."
)


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """How many fish to age, as `fishmort.plan` returns it.

    Attributes
    ----------
    sample_size : int or None
        The fish to age each year from each fleet. It is None if no number up to 100,000 will do.
    answer : str
        The same in words, or the reason why no number will do.
    curve : DataFrame
        A row for each `sample_size` that was tried, with the `bias`, `rmse` and `coverage` of M. Its `se`,
        which must reach the target, is the larger of `empirical_se` and `median_model_se`. It is empty if
        nothing could be simulated.
    target_se : float
        The standard error that was asked for.
    method : str
        The method by which the samples would be fitted.
    assumption : str
        What the answer takes for granted.
    warnings : list of str
        What may be wrong. Read these before you use the result.
    notes : list of str
        How the input was read, and what was chosen for you.
    tables : dict of DataFrame
        The `curve`, under the name "plan".

    Methods
    -------
    findings()
        What was found, as a list of sentences, the most important first.
    figures()
        Newly drawn Matplotlib figures, by name.
    summary()
        The dict that the command prints with `--json`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.plan(ages, effort=fishery, catch=fishery, target_se=0.02)
    >>> print(result.answer)
    Age 550 fish a year for a standard error of 0.02 in M. That is by the survival method.
    """

    sample_size: int | None
    curve: pd.DataFrame
    answer: str
    warnings: list[str]
    method: str  # by which the samples would be fitted
    target_se: float
    notes: list[str] = field(default_factory=list)

    @property
    def assumption(self) -> str:
        return FITTED_ERRORS if method_named(self.method).traits.estimates_errors else EXACT_DATA

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"plan": self.curve}

    def _in_brief(self) -> str:
        size = f"{self.sample_size:,} fish a year" if self.sample_size else "no sample size"
        return f"{size} for a standard error of {self.target_se:g} in M, by {self.method}"

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        words = {name: getattr(self, name) for name in ("answer", "method", "assumption", "warnings")}
        return {"sample_size": self.sample_size, "curve": self.curve.to_dict("records"), **words}


def _simulated(simulation: Simulation, size: int, replicates: int, seed: int) -> dict[str, float]:
    fits = simulation.fits(size, replicates, seed)
    estimates = np.where(fits["status"] == "failed", np.nan, fits["M_hat"])
    found = measures(np.full(replicates, simulation.M), estimates, fits["M_se"])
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


def _smallest(guess: float, passes: Callable[[int], bool]) -> int | None:
    """Search from a `guess` for the smallest size that passes, as do all the larger ones tried."""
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


def search(
    simulation: Simulation | NoSimulation, target_se: float, replicates: int = 200, seed: int = 2015
) -> Plan:
    """Simulate one sample size after another, until the smallest that reaches `target_se` is found."""
    if not 0 < target_se < math.inf:
        raise InputError(f"--target-se: must be above 0, but is {target_se:g}.")
    if not 20 <= replicates <= MAX_REPLICATES:
        raise InputError(f"--replicates: must be from 20 to {MAX_REPLICATES:,}, but is {replicates}.")
    by = f"by the {simulation.method} method"
    none = f"No number of fish a year reaches a standard error of {target_se:g} for M {by}"
    if isinstance(simulation, NoSimulation):
        return Plan(None, pd.DataFrame(), f"{none}: {simulation.reason}", [], simulation.method, target_se)

    at_thousand = simulation.se_at_thousand()
    if not math.isfinite(at_thousand):
        reason = (
            "even exact proportions at age would not separate M from F. Effort must vary more between years."
        )
        return Plan(None, pd.DataFrame(), f"{none}: {reason}", [], simulation.method, target_se)

    rows = {}

    def passes(size: int) -> bool:
        rows[size] = _simulated(simulation, size, replicates, seed)
        return rows[size]["se"] <= target_se

    size = _smallest(1000 * min(at_thousand / target_se, 1e3) ** 2, passes)
    curve = pd.DataFrame(rows[key] for key in sorted(rows))
    each = "from each fleet " if simulation.fleets > 1 else ""
    if size is None:
        reason = (
            f"at {MOST:,} {each}a year, the most that is tried, it is still {rows[MOST]['se']:.3g}. "
            "More contrast "
            "in effort, more years or a simpler selectivity would help more than more fish."
        )
        return Plan(None, curve, f"{none}: {reason}", [], simulation.method, target_se)
    best, warnings = rows[size], []
    if best["coverage"] < 0.95 - 3 * math.sqrt(0.95 * 0.05 / replicates):
        warnings.append(
            f"At that size the intervals cover only {best['coverage']:.0%}, "
            f"and the bias is {best['bias']:+.3f}.{simulation.remedy}"
        )
    return Plan(
        size,
        curve,
        f"Age {size:,} fish {each}a year for a standard error of {target_se:g} in M. That is {by}.",
        warnings,
        simulation.method,
        target_se,
    )

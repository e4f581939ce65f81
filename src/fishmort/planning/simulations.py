"""The fisheries that a plan can simulate."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from fishmort.estimator import Batch, stacked_rows
from fishmort.mortality.methods.catalogue import method_named
from fishmort.mortality.methods.exact.fit import ExactFit, quick_fit
from fishmort.mortality.result import Fit
from fishmort.numerics.arrays import Floats
from fishmort.planning.truth import Truth, fitted_truth, no_truth, refitting
from fishmort.study.adapters.copies import on_copies
from fishmort.study.models.age_sampling import AgeSampling, sample_ages
from fishmort.study.models.own_data.fitted import FITTED, Fitted
from fishmort.study.models.own_data.stored_fishery import StoredFishery
from fishmort.study.seeds import Streams


class Simulation(Protocol):
    """A fishery whose samples can be simulated and fitted. A `size` is the fish aged in each fleet's year."""

    @property
    def M(self) -> float: ...

    @property
    def fleets(self) -> int: ...

    @property
    def method(self) -> str: ...

    @property
    def remedy(self) -> str:
        """A sentence that says what to do if the intervals cover too seldom."""

    def se_at_thousand(self) -> float: ...

    def fits(self, size: int, replicates: int, seed: int) -> Batch: ...


class ExactSimulation:
    """A fishery whose data are exact, as its method assumes. A fit knows only its form of selectivity."""

    def __init__(self, truth: Truth) -> None:
        self._truth, self.M, self.fleets = truth, truth.M, len(truth.fishery.fleets)
        self.method = truth.options.method
        could_weight = truth.options.traits.along_cohorts and truth.options.unweighted
        self.remedy = " Weighting by catch should mend that." if could_weight else ""

    def _fit(self, counts: Floats, catch: Floats) -> dict[str, Any]:
        truth = self._truth
        counts = np.where(np.isnan(truth.fishery.counts), np.nan, counts)
        fishery = replace(truth.fishery, counts=counts, catch=catch, catch_unit="numbers", weights=None)
        return quick_fit(fishery, truth.options, truth.forms)

    def se_at_thousand(self) -> float:
        caught = self._truth.catch_at_age
        catch = caught.sum(axis=2)
        totals = catch.mean() if self._truth.fishery.single_cohort else np.maximum(catch[:, :, None], 1e-300)
        return float(self._fit(1000 * caught / totals, catch)["M_se"])

    def fits(self, size: int, replicates: int, seed: int) -> Batch:
        """Simulate and fit the replicates. Each fleet's year is sampled as a study samples a year."""
        shape, rows = self._truth.catch_at_age.shape, []
        strata = self._truth.catch_at_age.reshape(1, -1, shape[2])
        population = {"catch_at_age": strata, "effort": np.ones(strata.shape[:2])}
        strategy = "ss1" if self._truth.fishery.single_cohort else "ss2"
        settings = AgeSampling(sample_size=size, catch_cv=self._truth.options.assumed_catch_cv or 0)
        for n in range(replicates):
            (seen,) = sample_ages(
                population, settings, Streams(seed, {"sample_size": size}, [n]), [strategy]
            ).values()
            rows.append(self._fit(seen["counts"].reshape(shape), seen["catch"].reshape(shape[:2])))
        return stacked_rows(rows)


class NoisySimulation:
    """A fishery with its fitted errors: the operating model of `fishmort check`, at the fit's own M."""

    remedy = ""

    def __init__(self, fit: Fit) -> None:
        self._fit, self.M, self.fleets = fit, fit.M.estimate, len(fit.data.fleets)
        self.method, options = fit.method, refitting(fit.options)
        held = {name: value for name, value in fit.options.fix.items() if name not in ("M", *options.fix)}
        self._settings = Fitted(
            M=max(self.M, 1e-6), held=held, fishery=StoredFishery.of("", fit.data, replace(options, retro=0))
        )

    def se_at_thousand(self) -> float:
        return float(np.median(np.nan_to_num(self.fits(1000, 5, 0)["M_se"], nan=np.inf)))

    def fits(self, size: int, replicates: int, seed: int) -> Batch:
        """Simulate and fit the replicates, with the same random numbers at every size.

        Otherwise noise would hide the gain from more fish.
        """
        settings = self._settings.model_copy(update={"sample_size": size})
        streams = Streams(seed, {}, range(replicates))
        (seen,) = FITTED.sample(
            FITTED.simulate(settings, streams), settings, streams, FITTED.strategies
        ).values()
        return on_copies(method_named(self.method)).fit(seen, settings)


@dataclass(frozen=True)
class NoSimulation:
    """A fit that cannot be simulated, and the reason."""

    method: str
    reason: str


def simulation_of(fit: Fit) -> Simulation | NoSimulation:
    """The fishery to simulate for a fit, or the reason why there is none."""
    if reason := no_truth(fit):
        return NoSimulation(fit.method, reason)
    return ExactSimulation(fitted_truth(fit)) if isinstance(fit, ExactFit) else NoisySimulation(fit)

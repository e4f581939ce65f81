"""Simulate, sample, fit and compare a batch of replicates, in memory."""

from collections.abc import Sequence

import numpy as np

from fishmort.estimator import Batch
from fishmort.study import plugins
from fishmort.study.config import Method, Study
from fishmort.study.grid import Scenario
from fishmort.study.seeds import Streams


def _streams(study: Study, scenario: Scenario, replicates: Sequence[int]) -> Streams:
    shape = {name: getattr(scenario.settings, name) for name in study.model.shape}
    return Streams(study.config.seed, shape, replicates)


def simulate(study: Study, scenario: Scenario, replicates: Sequence[int], in_full: bool = False) -> Batch:
    """Simulate the populations of these replicates of one scenario. `in_full` adds their numbers at age."""
    function = (study.model.simulate_in_full if in_full else None) or study.model.simulate
    return function(scenario.settings, _streams(study, scenario, replicates))


def sample(
    study: Study, scenario: Scenario, replicates: Sequence[int], population: Batch
) -> dict[str, Batch]:
    """Sample the populations, and return a batch for each strategy that the study's methods use."""
    strategies = list(dict.fromkeys(method.strategy for method in study.methods))
    streams = _streams(study, scenario, replicates)
    samples = study.model.sample(population, scenario.settings, streams, strategies)
    if not any(map(plugins.is_r, study.functions)):
        return samples
    seeds = {plugins.R_SEED: plugins.r_seeds(streams, "R estimators")}
    return {strategy: seen | seeds for strategy, seen in samples.items()}


def compare(method: Method, scenario: Scenario, fit: Batch, seen: Batch, population: Batch) -> Batch:
    """A method's columns of fits.parquet: its fit beside the truth."""
    truth = {name: values for name, values in population.items() if name.endswith("_true")}
    columns = {name: values for name, values in (fit | truth).items() if values.ndim == 1}
    if method.fitter.compare:
        columns |= method.fitter.compare(fit, seen, population, scenario.settings)
    columns.setdefault("message", np.full(len(fit["status"]), ""))
    if "failure" in population:
        failed = population["failure"] != ""
        columns = {
            name: np.where(failed, np.nan, values) if values.dtype.kind == "f" else values
            for name, values in columns.items()
        }
        columns["status"] = np.where(failed, "failed", columns["status"])
        columns["message"] = np.where(failed, population["failure"], columns["message"])
    return columns

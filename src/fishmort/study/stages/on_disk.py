"""Runs the four stages of a shard, each reading the files of those before it and writing its own.

They pass over whatever `reuse` finds in earlier shards, and `compare` copies those rows in.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fishmort.estimator import Batch
from fishmort.files import Damaged
from fishmort.numerics.arrays import Flags
from fishmort.startup import without_pandas
from fishmort.study import plugins
from fishmort.study.config import Study
from fishmort.study.grid import Scenario
from fishmort.study.plugins.ragged import fitted_unpadded
from fishmort.study.reuse import Reuse
from fishmort.study.shards import batches, positions
from fishmort.study.stages import in_memory
from fishmort.study.stages.archives import batch_name, reading, writing

NOTHING = Reuse()


class _Work(NamedTuple):
    """Some replicates of one scenario. `missing[replicate, method]` marks the fits that are to be made."""

    name: str
    position: int  # of the scenario
    scenario: Scenario
    replicates: range
    missing: Flags

    def methods(self) -> Iterator[tuple[int, Flags]]:
        """The position of each method that has fits to make, and the marks of those."""
        return ((position, own) for position, own in enumerate(self.missing.T) if own.any())


def _work(study: Study, shard: range, reuse: Reuse) -> Iterator[_Work]:
    missing = reuse.missing(study, shard)
    for position, replicates in batches(study, shard):
        own = missing[positions(study, shard, position, replicates)]
        if reuse.in_full or own.any():
            yield _Work(
                batch_name(position, replicates), position, study.scenarios[position], replicates, own
            )


def _part(batch: Batch, wanted: Flags) -> Batch:
    return batch if wanted.all() else {name: values[wanted] for name, values in batch.items()}


def simulate(study: Study, shard: range, output: Path, reuse: Reuse = NOTHING) -> None:
    """Simulate the shard's populations into an archive."""
    with writing(output) as populations, plugins.running([study.config.model]):
        for work in _work(study, shard, reuse):
            populations[work.name] = in_memory.simulate(study, work.scenario, work.replicates, reuse.in_full)


def sample(study: Study, shard: range, output: Path, simulated: Path, reuse: Reuse = NOTHING) -> None:
    """Sample each population by each strategy, into an archive."""
    with reading(simulated) as populations, writing(output) as samples:
        for work in _work(study, shard, reuse):
            drawn = in_memory.sample(study, work.scenario, work.replicates, populations[work.name])
            for strategy, seen in drawn.items():
                samples[f"{work.name}/{strategy}"] = seen


def fit(study: Study, shard: range, output: Path, sampled: Path, reuse: Reuse = NOTHING) -> None:
    """Fit each method to its samples, into an archive that also holds the CPU time of each."""
    missing, seconds = reuse.missing(study, shard), np.zeros(len(study.methods))
    to_fit = [method for method, own in zip(study.methods, missing.T, strict=True) if own.any()]
    for warm in filter(None, dict.fromkeys(method.fitter.warm for method in to_fit)):
        warm()  # so that compiling, or loading what was compiled, is not timed as fitting
    with reading(sampled) as samples, writing(output) as fits, plugins.running(study.functions) as clock:
        for work in _work(study, shard, reuse):
            for position, wanted in work.methods():
                method = study.methods[position]
                seen = _part(samples[f"{work.name}/{method.strategy}"], wanted)
                start = clock()
                fitted = fitted_unpadded(method.fitter.fit, seen, work.scenario.settings)
                seconds[position] += clock() - start
                fits[f"{work.name}/method {position}"] = fitted
        fits["shard"] = {"seconds": seconds, "fitted": missing}


def compare(
    study: Study,
    shard: range,
    output: Path,
    simulated: Path,
    sampled: Path,
    fitted: Path,
    reuse: Reuse = NOTHING,
) -> None:
    """Set the fits beside the truth, and write the shard's rows of fits.parquet."""
    from fishmort.study.tables.shard_rows import ShardRows

    with reading(simulated) as populations, reading(sampled) as samples, reading(fitted) as fits:
        if not np.array_equal(fits["shard"]["fitted"], reuse.missing(study, shard)):
            raise Damaged(fitted)  # a job of an earlier run made it, which had other fits to reuse
        rows = ShardRows(study, shard, fits["shard"]["seconds"])
        for work in _work(study, shard, reuse):
            population, places = (
                populations[work.name],
                positions(study, shard, work.position, work.replicates),
            )
            for position, wanted in work.methods():
                method = study.methods[position]
                fit, seen = fits[f"{work.name}/method {position}"], samples[f"{work.name}/{method.strategy}"]
                columns = in_memory.compare(
                    method, work.scenario, fit, _part(seen, wanted), _part(population, wanted)
                )
                rows.put(places[wanted] * len(study.methods) + position, columns)
    with without_pandas():
        for found in reuse.found(study, shard):
            rows.take_over(found, found.file(output.parents[2]))
        rows.write(output)

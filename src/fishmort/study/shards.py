"""Cutting a study into jobs.

Populations are numbered replicate by replicate: `replicate * scenarios + scenario`. A shard is a range of
those numbers, so it spans scenarios, and more replicates only add to the end.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from fishmort.numerics.arrays import Ints
from fishmort.study.config import Method, Study

LAPTOP_SECONDS = 30
CLUSTER_SECONDS = 240
STARTUPS = 8  # a shard may do this many times as much work as starting its jobs takes
MAX_ROWS = 1_200_000  # keeps the compare job under 1 GB
BATCH_VALUES = 1_000_000


def covering(populations: int, finished: Iterable[range]) -> list[range]:
    """Choose finished shards that follow on from each other to the end of the study.

    Runs with other plans may have left more.
    """
    ending_at = {0: range(0)}
    for shard in sorted(finished, key=lambda each: (each.start, each.stop)):
        if shard.start in ending_at:
            ending_at.setdefault(shard.stop, shard)
    if populations not in ending_at:
        raise FileNotFoundError("a finished shard has gone missing. Run the study again.")
    chain = [ending_at[populations]]
    while chain[-1].start:
        chain.append(ending_at[chain[-1].start])
    return chain[::-1]


@dataclass(frozen=True)
class Cost:
    """The rough time and memory that a study's average population needs."""

    simulating: float  # seconds
    fitting: float
    values: float
    startup: float  # seconds a job
    megabytes: int  # a job, for libraries

    @classmethod
    def of(cls, study: Study, to_fit: Sequence[Method] | None = None) -> "Cost":
        """The cost of the study, or of the methods that it has still `to_fit`."""
        scenarios, methods = (
            [each.settings for each in study.scenarios],
            study.methods if to_fit is None else to_fit,
        )
        fitters = [each.fitter for each in methods]
        startups = {method.entry.use: method.fitter.startup for method in methods}
        return cls(
            fmean(map(study.model.seconds, scenarios)),
            fmean(sum(fitter.seconds(settings) for fitter in fitters) for settings in scenarios),
            fmean(map(study.model.values, scenarios)),
            study.model.startup + sum(startups.values()),
            max([study.model.megabytes, *(fitter.megabytes for fitter in fitters)]),
        )


def block_sizes(study: Study, seconds: float, cost: Cost | None = None, cores: int = 0) -> tuple[int, int]:
    """How many populations go in the first shard, and in the largest, which is about `seconds` of work.

    If jobs are slow to start and the `cores` are known, there are few shards, so each core gets as many.
    """
    scenarios, cost = len(study.scenarios), cost or Cost.of(study)
    if study.config.shard_size:
        return (study.config.shard_size * scenarios,) * 2
    most = max(seconds, STARTUPS * cost.startup) / (cost.simulating + cost.fitting)
    most = max(min(most, MAX_ROWS / len(study.methods)), 1)
    unit = scenarios if most >= scenarios else 1
    if cores and cost.startup:
        count = cores * math.ceil(study.populations / most / cores)
        least = min(cost.startup / (cost.simulating + cost.fitting), most)
        return (unit * math.ceil(max(study.populations / count, least) / unit),) * 2
    largest = unit * 2 ** int(math.log2(most / unit))
    # On a laptop, small blocks come first, so that a small study also uses several cores.
    return (largest if seconds > LAPTOP_SECONDS or cost.startup else max(largest // 16, 1)), largest


def plan(populations: int, first: int, largest: int, finished: Iterable[range] = ()) -> list[range]:
    """Cut the study into shards, keeping those already `finished` where they fit.

    The others start at the size `first`, and double up to `largest`. The plan stays the same as its own
    shards finish.
    """
    done = dict(sorted((shard.start, shard.stop) for shard in finished if shard.stop <= populations))
    ahead = sorted(done, reverse=True)
    shards, start, boundary = [], 0, first
    while start < populations:
        while boundary <= start:
            boundary += min(boundary, largest)
        while ahead and ahead[-1] <= start:
            ahead.pop()
        stop = done.get(start) or min(boundary, populations, *ahead[-1:])
        shards.append(range(start, stop))
        start = stop
    return shards


def positions(study: Study, shard: range, scenario: int, replicates: range) -> Ints:
    """The positions within a shard of these replicates of one scenario."""
    return np.asarray(np.array(replicates) * len(study.scenarios) + scenario - shard.start)


def batches(study: Study, shard: range) -> Iterator[tuple[int, range]]:
    """Cut a shard into (scenario, replicates), in pieces small enough that memory does not grow with it."""
    count = len(study.scenarios)
    for index, scenario in enumerate(study.scenarios):
        replicates = range(-((index - shard.start) // count), -((index - shard.stop) // count))
        size = max(BATCH_VALUES // max(study.model.values(scenario.settings), 1), 1)
        for start in range(0, len(replicates), size):
            yield index, replicates[start : start + size]

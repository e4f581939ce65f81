"""Which of a study's fits have been made before, and where their rows are.

A run works this out before any job starts, and leaves it beside the design for its jobs to read.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fishmort.numerics.arrays import Flags, Ints
from fishmort.study.config import Study
from fishmort.study.shard_names import shard_file

FILE = "reuse.json"
ABSENT = -1
POPULATIONS_AT_ONCE = 200_000


@dataclass(frozen=True)
class FinishedShards:
    """The finished shards of one design.

    `scenarios` and `methods` hold the position there of each of this study's, or ABSENT.
    """

    folder: str  # its name
    shards: list[list[int]]  # the start and the stop of each
    scenario_count: int
    method_count: int
    scenarios: list[int]
    methods: list[int]

    @cached_property
    def _ends(self) -> Ints:
        return np.array(self.shards, dtype=np.int64).reshape(-1, 2)

    def overlaps(self, populations: range) -> Iterator[tuple[range, Ints, Ints]]:
        """Each shard that holds some of these populations, with their positions here and in that shard."""
        count = len(self.scenarios)
        first, last = populations[0] // count, populations[-1] // count
        starts, stops = self._ends.T
        near = (starts < (last + 1) * self.scenario_count) & (stops > first * self.scenario_count)
        for start, stop in self._ends[near].tolist():
            ours = np.arange(
                max(start // self.scenario_count * count, populations.start),
                min(((stop - 1) // self.scenario_count + 1) * count, populations.stop),
            )
            scenario = np.array(self.scenarios)[ours % count]
            theirs = ours // count * self.scenario_count + scenario
            held = (scenario != ABSENT) & (start <= theirs) & (theirs < stop)
            yield range(start, stop), ours[held] - populations.start, theirs[held] - start


class Found(NamedTuple):
    """Rows of one finished shard that a new shard takes over."""

    source: FinishedShards
    shard: range
    rows: Ints  # their positions in the new shard
    stored_rows: Ints  # and in the finished one

    def file(self, shards_folder: Path) -> Path:
        return shard_file(shards_folder / self.source.folder, "compared", self.shard)


@dataclass(frozen=True)
class Reuse:
    """The `sources` of a run's finished fits. With `in_full`, it keeps every population and sample."""

    sources: list[FinishedShards] = field(default_factory=list)
    in_full: bool = False

    @classmethod
    def read(cls, design: Path) -> "Reuse":
        """What the last run left in the folder of a design. Without that, nothing is reused."""
        try:
            stored = json.loads((design / FILE).read_bytes())
            return cls([FinishedShards(**each) for each in stored["sources"]], stored["in_full"])
        except (FileNotFoundError, ValueError):
            return cls()

    def text(self) -> str:
        return json.dumps(asdict(self))

    def found(self, study: Study, shard: range) -> Iterator[Found]:
        """Where the shard's finished rows are. Each comes from the first source that has it."""
        count = len(study.methods)
        taken = np.zeros(len(shard) * count, dtype=bool)
        for source in self.sources:
            methods = np.flatnonzero(np.array(source.methods) != ABSENT)
            for stored, ours, theirs in source.overlaps(shard):
                rows = (ours[:, None] * count + methods).ravel()
                stored_rows = (
                    theirs[:, None] * source.method_count + np.array(source.methods)[methods]
                ).ravel()
                if (new := ~taken[rows]).any():
                    taken[rows] = True
                    yield Found(source, stored, rows[new], stored_rows[new])

    def missing(self, study: Study, shard: range) -> Flags:
        """Mark the fits that the shard has to make, as `[population, method]`."""
        missing = np.ones((len(shard), len(study.methods)), dtype=bool)
        for found in self.found(study, shard):
            missing.flat[found.rows] = False
        return missing

    def missing_by_method(self, study: Study) -> Ints:
        """How many fits the whole study has to make by each method."""
        if not self.sources:
            return np.full(len(study.methods), study.populations)
        every = range(study.populations)
        parts = (every[start : start + POPULATIONS_AT_ONCE] for start in every[::POPULATIONS_AT_ONCE])
        return np.asarray(sum(self.missing(study, part).sum(axis=0) for part in parts))

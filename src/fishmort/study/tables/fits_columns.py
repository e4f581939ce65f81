"""Reads fits.parquet a column at a time, which needs little memory."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fishmort.numerics.arrays import Floats, Ints
from fishmort.numerics.status import STATUSES
from fishmort.study.config import Study
from fishmort.study.tables import store

POOLED = ("cohorts", "ages")  # the axes that the summary level pools over


@dataclass(frozen=True)
class FitsColumns:
    """A study's fits.parquet, which gives each column as an array `[replicate, scenario, method]`."""

    study: Study
    path: Path

    @cached_property
    def names(self) -> list[str]:
        with store.opened(self.path) as file:
            return list(file.schema_arrow.names)

    @property
    def parameters(self) -> list[str]:
        """The parameters that have both a truth and an estimate."""
        estimated = [name.removesuffix("_hat") for name in self.names if name.endswith("_hat")]
        return [name for name in estimated if f"{name}_true" in self.names]

    @property
    def _shape(self) -> tuple[int, int, int]:
        return self.study.config.replicates, len(self.study.scenarios), len(self.study.methods)

    def _pieces(self, name: str) -> Iterator[pa.ChunkedArray]:
        with store.opened(self.path) as file:
            for group in range(file.num_row_groups):
                yield file.read_row_group(group, [name], use_threads=False)[name]

    def __getitem__(self, name: str) -> Floats:
        """A numeric column. One that is absent is NaN throughout."""
        if name not in self.names:
            return np.full(self._shape, np.nan)
        return np.concatenate([piece.to_numpy() for piece in self._pieces(name)]).reshape(self._shape)

    @cached_property
    def status(self) -> NDArray[np.int8]:
        """Each fit's status, as its position in STATUSES."""
        codes = [pc.index_in(piece, pa.array(STATUSES)).to_numpy() for piece in self._pieces("status")]
        return np.concatenate(codes).astype(np.int8).reshape(self._shape)

    def messages(self) -> dict[str, int]:
        """How often each message occurs."""
        counts: dict[str, int] = defaultdict(int)
        for piece in self._pieces("message"):
            for entry in pc.value_counts(piece).to_pylist():
                counts[entry["values"]] += entry["counts"]
        return {message: count for message, count in counts.items() if message}

    def messages_at(self, rows: Ints) -> Iterator[str]:
        """The messages of the rows at these positions, which must be in order."""
        start = 0
        for piece in self._pieces("message") if rows.size else ():
            within = rows[(start <= rows) & (rows < start + len(piece))] - start
            yield from (text or "" for text in piece.take(within).to_pylist())
            start += len(piece)

    def methods_of(self, estimate: Floats) -> list[int]:
        """The methods that estimate a parameter, and any that never estimated anything."""
        silent = (self.status == STATUSES.index("failed")).all(axis=(0, 1))
        return np.flatnonzero(np.isfinite(estimate).any(axis=(0, 1)) | silent).tolist()

    def groups(self, axes: list[str]) -> list[tuple[dict[str, Any], list[int]]]:
        """Each combination of the `axes`, with its scenarios."""
        members = defaultdict(list)
        for index, scenario in enumerate(self.study.scenarios):
            members[tuple(scenario.labels[axis] for axis in axes)].append(index)
        return [(dict(zip(axes, values, strict=True)), indices) for values, indices in members.items()]

    @property
    def summary_axes(self) -> list[str]:
        """The axes that the summary level keeps apart."""
        return [axis for axis in self.study.axes if axis not in POOLED]

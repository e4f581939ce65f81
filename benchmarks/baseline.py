"""The plain baseline: the paper's samples, fitted by NumPy and SciPy with finite differences.

A shared machine's speed can halve within a minute, so the baseline is timed beside each thing that it judges.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np

from benchmarks.ratios import Ratio
from fishmort.fishing.weighting import catch_weights
from tests.study.populations import grid_samples
from tests.twins import survival

Timed = TypeVar("Timed")


@cache
def stacks(count: int) -> list[tuple[np.ndarray, ...]]:
    """The paper's samples, as the arguments of `fit_many`: a stack for each shape of table and strategy."""
    alike = defaultdict(list)
    for samples in grid_samples(count):
        for name, sample in samples.items():
            data = sample["counts"], sample["effort"], *([sample["catch"]] if name == "weighted" else [])
            alike[name, data[0].shape].append(data)
    return [tuple(map(np.concatenate, zip(*parts, strict=True))) for parts in alike.values()]


def plain_fits(counts: np.ndarray, effort: np.ndarray, *catch: np.ndarray) -> None:
    weighted = counts * (catch_weights(counts, *catch)[..., None] if catch else 1.0)
    for table in zip(weighted, effort, strict=True):
        survival.plain_fit(*table)


def _mean_fit() -> float:
    """CPU seconds of the baseline's mean fit, just now, over the paper's scenarios and strategies."""
    samples, start = stacks(1), time.process_time()
    for stack in samples:
        plain_fits(*stack)
    return (time.process_time() - start) / sum(len(stack[0]) for stack in samples)


def in_turns(
    measure: Callable[[], Timed], seconds: Callable[[Timed], float], rounds: int = 3
) -> tuple[Timed, float]:
    """Time the baseline and `measure` in turns. Returns the round whose ratio is the median.

    That is its measurement, and the mean of the baseline's fits just before and after it.
    """
    before, pairs = _mean_fit(), []
    for _ in range(rounds):
        measured, after = measure(), _mean_fit()
        pairs.append((measured, (before + after) / 2))
        before = after
    return sorted(pairs, key=lambda pair: seconds(pair[0]) / pair[1])[rounds // 2]


def over_baseline(name: str, seconds: Callable[[], float], at_most: float) -> Ratio:
    """The CPU time that `seconds` measures, in fits of the baseline."""
    ours, plain = in_turns(seconds, float)
    detail = f"{ours * 1e3:,.1f} ms against {plain * 1e3:.1f} ms"
    return Ratio(f"{name}, over a fit of the baseline", ours / plain, at_most=at_most, detail=detail)

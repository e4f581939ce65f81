"""What an estimator must provide to be tested in a study.

It works on a batch of replicates of one scenario. A `Batch` maps names to arrays whose first axis is the
replicate. A module that defines an estimator is imported just to check a study file, so it imports its
numerical code inside its functions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Batch = dict[str, NDArray[Any]]
UNWEIGHTED = {"weighted": "ss2"}  # the `instead` of an estimator that takes the sample as it was drawn


def cells_in(settings: Any) -> int:
    """Roughly how many counts one sample of a scenario has, for judging the cost of a fit."""
    return int(getattr(settings, "cells", getattr(settings, "years", 30) * getattr(settings, "ages", 15)))


def stacked_rows(rows: Sequence[Mapping[str, Any]]) -> Batch:
    """Join a row for each replicate into a batch. What a row lacks is NaN, or empty text."""
    examples = {name: value for row in rows for name, value in row.items()}
    blanks = {
        name: "" if isinstance(value, str) else np.full(np.shape(value), np.nan)
        for name, value in examples.items()
    }
    return {name: np.array([row.get(name, blank) for row in rows]) for name, blank in blanks.items()}


@dataclass(frozen=True, kw_only=True)
class Estimator:
    """A way to infer parameters from simulated samples.

    `fit(sample, settings)` returns `status`, and `X_hat` and `X_se` for each parameter X, with `nll` and
    `message` if it has them. It may read from `settings` only what an analyst would know. `compare(fit,
    sample, population, settings)` may add columns that need the truth.
    """

    data: str
    fit: Callable[[Batch, Any], Batch]
    seconds: Callable[[Any], float]  # rough CPU time of one fit
    compare: Callable[[Batch, Batch, Batch, Any], Batch] | None = None
    warm: Callable[[], object] | None = None  # compiles, before the fits are timed
    check: Callable[[Any], object] | None = None  # raises InputError if its arguments do not suit a scenario
    instead: dict[str, str] = field(default_factory=dict)  # a strategy that it cannot use -> the one it takes
    startup: float = 0.0
    megabytes: int = 0

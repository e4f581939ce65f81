"""The samples of an invented stock, as the fisheries that the methods of ages with effort take."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.estimator import Batch

if TYPE_CHECKING:
    from fishmort.readers.fishery import Fishery


def fisheries_of(sample: Batch) -> Iterator["Fishery"]:
    """A fishery for each replicate. Its years and ages count from 1, and its catch is in numbers."""
    from fishmort.readers.fishery import Fishery

    years, ages = (np.arange(1, size + 1) for size in sample["counts"].shape[1:])
    for counts, effort, catch in zip(sample["counts"], sample["effort"], sample["catch"], strict=True):
        yield Fishery(
            counts=counts[None].astype(float),
            effort=effort[None],
            fleets=["all"],
            years=years,
            year_labels=list(map(str, years)),
            ages=ages,
            catch=catch[None],
            catch_unit="numbers",
        )


def stand_in(_: Any) -> "Fishery":
    """A small fishery that has the same parameters as any other of one fleet."""
    yearly = np.ones((1, 5))
    return next(fisheries_of({"counts": np.full((1, 5, 4), 9), "effort": yearly, "catch": yearly}))

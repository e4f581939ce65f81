"""The fits of a check's study, by scenario and estimator."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from fishmort.numerics.arrays import Floats
from fishmort.study.check.design import AS_FITTED
from fishmort.study.config import Study
from fishmort.study.measures import measures

TESTED = "state_space"
MEASURES = [
    f"{name}{part}" for name in ("median_error", "median_abs_error", "coverage") for part in ("", "_mcse")
]


class Columns(Protocol):
    def __getitem__(self, name: str) -> Floats:
        """`[replicate, scenario, method]`."""


@dataclass(frozen=True)
class Trials:
    """A user may have edited the study, so any scenario or estimator may be absent."""

    study: Study
    columns: Columns

    @cached_property
    def scenarios(self) -> dict[str, list[int]]:
        members: dict[str, list[int]] = {}
        for index, scenario in enumerate(self.study.scenarios):
            members.setdefault(scenario.labels.get("scenario", AS_FITTED), []).append(index)
        return members

    @cached_property
    def _M(self) -> Floats:
        return np.array([self.columns[f"M_{part}"] for part in ("true", "hat", "se")])

    def _where(self, scenario: str, estimator: str, at: set[float] | None) -> tuple[list[int], list[int]]:
        members = self.scenarios.get(scenario, [])
        members = [n for n in members if at is None or self.study.scenarios[n].settings.M in at]
        return members, [n for n, method in enumerate(self.study.methods) if method.estimator == estimator]

    def settings(self, scenario: str) -> dict[str, Any]:
        return dict(self.study.scenarios[self.scenarios[scenario][0]].settings)

    def true_values(self, scenario: str = AS_FITTED) -> set[float]:
        return {self.study.scenarios[n].settings.M for n in self.scenarios.get(scenario, [])}

    def M(self, scenario: str = AS_FITTED, estimator: str = TESTED, at: set[float] | None = None) -> Floats:
        """Rows of the truth, the estimate and its standard error. `at` keeps only some true values."""
        members, methods = self._where(scenario, estimator, at)
        return np.asarray(self._M[:, :, members][..., methods].reshape(3, -1))

    def column(self, name: str) -> Floats:
        """Of the self-test."""
        members, methods = self._where(AS_FITTED, TESTED, None)
        return self.columns[name][:, members][..., methods].ravel()

    def measured(
        self, scenario: str = AS_FITTED, estimator: str = TESTED, at: set[float] | None = None
    ) -> dict[str, float]:
        M = self.M(scenario, estimator, at)
        return measures(*M) | {"fits": M.shape[1]}

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [
            {"estimator": estimator, "scenario": scenario, **self.measured(scenario, estimator)}
            for scenario in self.scenarios
            for estimator in self.study.config.estimators
        ]
        return pd.DataFrame(rows)[["estimator", "scenario", *MEASURES, "median_model_se", "fits"]]

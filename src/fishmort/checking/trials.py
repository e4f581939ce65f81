"""The fits of a check's study, by scenario and estimator."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from fishmort.checking.design import AS_FITTED
from fishmort.checking.kinds.choice import data_kind
from fishmort.checking.kinds.kind import DataKind
from fishmort.numerics.arrays import Floats
from fishmort.study.config import Study
from fishmort.study.plugins import is_plugin
from fishmort.study.tables.measures import measures, of_own_intervals, share, with_errors

MEASURES = [
    f"{name}{part}" for name in ("median_error", "median_abs_error", "coverage") for part in ("", "_mcse")
]
OF_THE_PROFILE = ["interval_coverage", "interval_coverage_mcse"]


def coverage(measured: Mapping[Any, float]) -> float:
    """The coverage of the profile interval if that was tested, and otherwise of 1.96 standard errors.

    The profile is tested only for methods that estimate the errors, and never in results of earlier releases.
    """
    return measured["coverage" if np.isnan(measured["interval_coverage"]) else "interval_coverage"]


class Columns(Protocol):
    """Anything that gives the columns of fits.parquet by name."""

    def __getitem__(self, name: str) -> Floats:
        """A column, as `[replicate, scenario, method]`."""


@dataclass(frozen=True)
class Trials:
    """The simulated fits of a check. A user may have edited its study, so any part may be absent.

    Where no `estimator` is named, it is the tested one, on which the verdict rests.
    """

    study: Study
    columns: Columns
    left_out: frozenset[int] = frozenset()  # scenarios at other values of an axis that a user added

    @property
    def kind(self) -> DataKind:
        return data_kind(self.study.model.data == "assessed")

    @cached_property
    def tested(self) -> str:
        return str(self.study.scenarios[0].settings.stored.tested.traits.name)

    @property
    def stresses(self) -> list[str]:
        """The scenarios that are neither the self-test nor an improvement."""
        return [name for name in self.scenarios if name not in (AS_FITTED, *self.kind.improvements)]

    @cached_property
    def scenarios(self) -> dict[str, list[int]]:
        members: dict[str, list[int]] = {}
        for index, scenario in enumerate(self.study.scenarios):
            if index not in self.left_out:
                members.setdefault(scenario.labels.get("scenario", AS_FITTED), []).append(index)
        return members

    @cached_property
    def _M(self) -> Floats:
        return np.array([self.columns[f"M_{part}"] for part in ("true", "hat", "se")])

    @cached_property
    def _interval_holds(self) -> Floats:
        return self.columns["interval_holds"]

    @cached_property
    def _own_ends(self) -> Floats:
        return np.array([self.columns["M_lower"], self.columns["M_upper"]])

    def _where(self, scenario: str, estimator: str, at: set[float] | None) -> tuple[list[int], list[int]]:
        members, estimator = self.scenarios.get(scenario, []), estimator or self.tested
        members = [n for n in members if at is None or self.study.scenarios[n].settings.M in at]
        return members, [n for n, method in enumerate(self.study.methods) if method.estimator == estimator]

    def settings(self, scenario: str) -> dict[str, Any]:
        return dict(self.study.scenarios[self.scenarios[scenario][0]].settings)

    def true_values(self, scenario: str = AS_FITTED) -> set[float]:
        return {self.study.scenarios[n].settings.M for n in self.scenarios.get(scenario, [])}

    def by_replicate(self, scenario: str, estimator: str = "", at: set[float] | None = None) -> Floats:
        """The truth, the estimate and its standard error, each `[replicate, fit]`."""
        members, methods = self._where(scenario, estimator, at)
        shape = (*self._M.shape[:2], len(members) * len(methods))
        return np.asarray(self._M[:, :, members][..., methods].reshape(shape))

    def M(self, scenario: str = AS_FITTED, estimator: str = "", at: set[float] | None = None) -> Floats:
        """Rows of the truth, the estimate and its standard error. `at` keeps only some true values."""
        return self.by_replicate(scenario, estimator, at).reshape(3, -1)

    def column(self, name: str) -> Floats:
        """A column of fits.parquet, for the tested method's fits of the self-test alone."""
        members, methods = self._where(AS_FITTED, self.tested, None)
        return self.columns[name][:, members][..., methods].ravel()

    def measured(
        self, scenario: str = AS_FITTED, estimator: str = "", at: set[float] | None = None
    ) -> dict[str, float]:
        """The usual measures, and `interval_coverage`: the profile's, a user's estimator's own, or NaN."""
        M, (members, methods) = self.M(scenario, estimator, at), self._where(scenario, estimator, at)
        holds = self._interval_holds[:, members][..., methods]
        is_users = any(is_plugin(self.study.methods[n].entry.use) for n in methods)
        ends = self._own_ends[:, :, members][..., methods] if is_users else np.full_like(M[:2], np.nan)
        found = measures(*M) | of_own_intervals(M[0], *ends.reshape(2, -1))
        if np.isfinite(holds).any():
            found |= with_errors({"interval_coverage": share(int(np.nansum(holds)), holds.size)})
        return found | {"fits": M.shape[1]}

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [
            {"estimator": estimator, "scenario": scenario, **self.measured(scenario, estimator)}
            for scenario in self.scenarios
            for estimator in self.study.estimators
        ]
        return pd.DataFrame(rows)[
            ["estimator", "scenario", *MEASURES, "median_model_se", "fits", *OF_THE_PROFILE]
        ]

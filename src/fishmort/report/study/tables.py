"""What a topic draws from."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from fishmort.numerics.status import STATUSES
from fishmort.report.study.catalogue import Topic
from fishmort.report.study.glossary import explained
from fishmort.report.text import cell_text, listed
from fishmort.study.config import Method, Study
from fishmort.study.fits_columns import POOLED, FitsColumns
from fishmort.study.results import read_table

STATUS_WORDS = ("converged", "ended on a bound", "not identified", "failed")


@dataclass(frozen=True, eq=False)
class Tables:
    study: Study
    outdir: Path

    @cached_property
    def fits(self) -> FitsColumns:
        return FitsColumns(self.study, self.outdir / "fits.parquet")

    @cached_property
    def performance(self) -> pd.DataFrame:
        return read_table(self.outdir / "performance.parquet")

    @cached_property
    def paired(self) -> pd.DataFrame:
        return read_table(self.outdir / "paired.parquet")

    @cached_property
    def cost(self) -> pd.DataFrame:
        return read_table(self.outdir / "cost.parquet")

    def summary(self, parameter: str, method: Method | None = None) -> pd.DataFrame:
        """The summary level's rows for a parameter, and for one method if it is given."""
        rows = self.performance
        rows = rows[(rows["level"] == "summary") & (rows["parameter"] == parameter)]
        return of_method(rows, method) if method else rows

    @cached_property
    def strengths(self) -> list[str]:
        """The summary's axes that take several values within a named scenario."""
        names, axes = len(self.study.config.scenarios), self.fits.summary_axes[1:]
        return [axis for axis in axes if names and len(self.fits.groups(["scenario", axis])) > names]

    def strength_of(self, rows: pd.DataFrame) -> list[str]:
        """For each row, the values of the axes that vary within its scenario."""
        varies = rows.groupby("scenario", sort=False)[self.strengths].transform("nunique") > 1
        return [
            " / ".join(map(cell_text, values[own]))
            for values, own in zip(rows[self.strengths].to_numpy(object), varies.to_numpy(), strict=True)
        ]

    def telling(self, axes: list[str]) -> list[str]:
        """Without those that only repeat what a scenario's name says."""
        named = {key for changes in self.study.config.scenarios.values() for key in changes}
        return [axis for axis in axes if axis not in named or axis in self.strengths or axis in POOLED]

    def methods_of(self, parameter: str) -> list[int]:
        return [n for n, method in enumerate(self.study.methods) if len(self.summary(parameter, method))]

    def label(self, method: Method) -> str:
        """Only as much of a method's name as tells it from the others."""
        if len(self.study.config.estimators) == 1:
            return method.strategy
        once = sum(other.estimator == method.estimator for other in self.study.methods) == 1
        return method.estimator if once else f"{method.estimator} ({method.strategy})"

    def explained(self, method: Method, between: str = " ") -> str:
        return explained(self.label(method), between)

    def tally(self, methods: list[int] | None = None) -> str:
        """`13,500 fits: 12,800 converged, ...`, so that no fit goes uncounted."""
        status = self.fits.status if methods is None else self.fits.status[:, :, methods]
        counts = [int(np.count_nonzero(status == code)) for code in range(len(STATUSES))]
        parts = (f"{count:,} {words}" for count, words in zip(counts, STATUS_WORDS, strict=True))
        return f"{status.size:,} fits: {listed(parts)}"


def of_method(rows: pd.DataFrame, method: Method) -> pd.DataFrame:
    return rows[(rows["strategy"] == method.strategy) & (rows["estimator"] == method.estimator)]


def module_of(topic: Topic) -> ModuleType:
    return import_module(f"fishmort.report.study.{topic.module}")

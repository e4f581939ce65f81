"""A finished study's tables, arranged for the topics that draw and describe them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.numerics.status import STATUSES, Z_95
from fishmort.report.text import cell_text, listed
from fishmort.study.config import Method, Study, resolve
from fishmort.study.identity import design_key
from fishmort.study.report.glossary import explained
from fishmort.study.report.topic import Topic, figures_of
from fishmort.study.report.undecided import Undecided
from fishmort.study.tables.fits_columns import POOLED, FitsColumns
from fishmort.study.tables.results import about_fits, read_table

STATUS_WORDS = ("converged", "ended on a bound", "not identified", "failed")


def with_own_intervals(performance: pd.DataFrame) -> pd.DataFrame:
    """The measures as reports give them, with the `coverage` and `width` of any method's own intervals.

    `own_intervals` marks those rows. The results of earlier releases have none.
    """
    rows = performance.assign(width=2 * Z_95 * performance["median_model_se"], own_intervals=False)
    if "interval_coverage" in rows:
        rows["own_intervals"] = own = rows["interval_coverage"].notna()
        stated = rows.loc[own, ["interval_coverage", "interval_coverage_mcse", "median_interval_width"]]
        rows.loc[own, ["coverage", "coverage_mcse", "width"]] = stated.to_numpy()
    return rows


@dataclass(frozen=True, eq=False)
class StudyTables:
    """The tables in a study's output folder, each read when first used.

    A `row` is a position in `groups`, and so in each method's summary.
    """

    study: Study
    outdir: Path
    topics: list[Topic]

    @cached_property
    def figures(self) -> dict[str, Topic]:
        """The names of the study's figures, each with the topic that draws it."""
        return figures_of(self.study, self.topics)

    @cached_property
    def fits(self) -> FitsColumns:
        return FitsColumns(self.study, self.outdir / "fits.parquet")

    @cached_property
    def performance(self) -> pd.DataFrame:
        return read_table(self.outdir / "performance.parquet")

    @cached_property
    def as_reported(self) -> pd.DataFrame:
        return with_own_intervals(self.performance)

    @cached_property
    def undecided(self) -> Undecided:
        return Undecided(self.study, self.outdir)

    @cached_property
    def paired(self) -> pd.DataFrame:
        return read_table(self.outdir / "paired.parquet")

    @cached_property
    def cost(self) -> pd.DataFrame:
        return read_table(self.outdir / "cost.parquet")

    @cached_property
    def _summaries(self) -> dict[Any, pd.DataFrame]:
        rows = self.as_reported[self.as_reported["level"] == "summary"]
        return dict(list(rows.groupby(["parameter", "strategy", "estimator"])))

    def summary(self, parameter: str, method: Method) -> pd.DataFrame:
        """A method's measures of one parameter: a row for each group, or none if it does not estimate it."""
        return self._summaries.get((parameter, method.strategy, method.estimator), self.as_reported[:0])

    @cached_property
    def groups(self) -> list[tuple[dict[str, Any], list[int]]]:
        """The labels and the scenarios of each row of a summary, which pools `cohorts` and `ages` alone."""
        return self.fits.groups(self.fits.summary_axes)

    def scenarios(self, *rows: int) -> list[int]:
        """The positions of the scenarios that these rows pool."""
        return [scenario for row in rows for scenario in self.groups[row][1]]

    def settings(self, row: int) -> Any:
        """The settings of a row's first scenario."""
        return self.study.scenarios[self.groups[row][1][0]].settings

    @cached_property
    def distinctions(self) -> list[dict[str, Any]]:
        """For each group, its scenario's name if there are several, and the axes that vary under it."""
        seen = defaultdict(set)
        for labels, _ in self.groups:
            for axis, value in labels.items():
                seen[labels.get("scenario"), axis].add(value)
        several = len(self.study.config.scenarios) > 1
        return [
            {
                axis: value
                for axis, value in labels.items()
                if len(seen[labels.get("scenario"), axis]) > 1 or (several and axis == "scenario")
            }
            for labels, _ in self.groups
        ]

    @cached_property
    def varied(self) -> list[str]:
        """The axes that tell some groups from others."""
        return list(dict.fromkeys(axis for labels in self.distinctions for axis in labels))

    @cached_property
    def named(self) -> set[str]:
        """The settings that a named scenario changes."""
        return {key for changes in self.study.config.scenarios.values() for key in changes}

    @cached_property
    def strengths(self) -> list[str]:
        """The settings that a named scenario varies over several values, such as a weak and a strong dome."""
        return [axis for axis in self.varied if axis in self.named]

    def strength_of(self, rows: pd.DataFrame) -> list[str]:
        """For each row, the values of the strengths that vary within its scenario."""
        varies = rows.groupby("scenario", sort=False)[self.strengths].transform("nunique") > 1
        return [
            " / ".join(map(cell_text, values[own]))
            for values, own in zip(rows[self.strengths].to_numpy(object), varies.to_numpy(), strict=True)
        ]

    def informative(self, axes: list[str]) -> list[str]:
        """The `axes`, without those that only repeat what a scenario's name says."""
        return [axis for axis in axes if axis not in self.named or axis in self.strengths or axis in POOLED]

    @property
    def mortalities(self) -> list[str]:
        """Which of M and Z the study estimates."""
        return [name for name in ("M", "Z") if name in self.fits.parameters]

    def methods_of(self, parameter: str) -> list[int]:
        """The positions of the methods that estimate this parameter."""
        return [n for n, method in enumerate(self.study.methods) if len(self.summary(parameter, method))]

    def label(self, method: Method) -> str:
        """The shortest name that tells a method from the study's others: its strategy, estimator or both."""
        if len(self.study.estimators) == 1 and len(self.study.model.strategies) > 1:
            return method.strategy
        once = sum(other.estimator == method.estimator for other in self.study.methods) == 1
        return method.estimator if once else f"{method.estimator} ({method.strategy})"

    def explained(self, method: Method, between: str = " ") -> str:
        """A method's label, with a few words of explanation if it is the name of a strategy."""
        return explained(self.label(method), between)

    def tally(self) -> str:
        """Count the fits by status, as in `13,500 fits: 12,800 converged, ...`."""
        status = self.fits.status
        counts = [int(np.count_nonzero(status == code)) for code in range(len(STATUSES))]
        parts = (f"{count:,} {words}" for count, words in zip(counts, STATUS_WORDS, strict=True))
        return f"{status.size:,} fits: {listed(parts)}"


def stored_tables(study: Study, outdir: Path, topics: list[Topic]) -> StudyTables:
    """The tables of a study that ran earlier, provided that its folder still holds them."""
    stored = resolve(about_fits(outdir)["config"])
    if (design_key(stored), stored.fits) != (design_key(study), study.fits):
        raise InputError(f"{outdir} now holds another study. Run this one again.")
    return StudyTables(study, outdir, topics)

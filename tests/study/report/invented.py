"""The tables of a study whose errors a test has chosen, so that no fish need be simulated."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from fishmort.numerics.status import CONVERGED, FAILED
from fishmort.running.topics import topics_of
from fishmort.study.config import resolve
from fishmort.study.report.tables import StudyTables
from fishmort.study.tables.fits_columns import FitsColumns
from fishmort.study.tables.performance import cost, paired, performance

SE = 0.02


@dataclass(frozen=True)
class Columns(FitsColumns):
    columns: dict

    @property
    def names(self):
        return list(self.columns)

    @property
    def status(self):
        estimated = np.isfinite([self[f"{name}_hat"] for name in self.parameters]).any(axis=0)
        return np.where(estimated, CONVERGED, FAILED).astype(np.int8)

    def messages_at(self, rows):
        return [""] * len(rows)

    def __getitem__(self, name):
        return self.columns.get(name, np.full(self._shape, np.nan))


def invented(document, bias=lambda labels, method: 0.0, parameters=("M",), truth=0.5, scatter=SE):
    """Errors are the quantiles of a normal distribution about `bias`, so that measures are known exactly."""
    study = resolve({"replicates": 100, **document})
    shape = (count := study.config.replicates), len(study.scenarios), len(study.methods)
    noise = np.random.default_rng(1).permutation(scatter * ndtri((np.arange(count) + 0.5) / count))
    shifts = np.array([[bias(each.labels, method) for method in study.methods] for each in study.scenarios])
    true = np.broadcast_to(np.reshape(truth, (-1, 1, 1)), shape)
    parts = {"true": true, "hat": true + shifts + noise[:, None, None], "se": np.full(shape, SE)}
    fits = Columns(study, Path(), {f"{name}_{part}": parts[part] for name in parameters for part in parts})
    tables = StudyTables(study, Path(), topics_of(study))
    vars(tables).update(
        fits=fits, performance=performance(fits), paired=paired(fits), cost=cost(fits, [1.0] * shape[2])
    )
    return tables

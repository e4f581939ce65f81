"""Making one row of fits.parquet again, from its seed."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.estimator import Batch
from fishmort.mortality.limits import Limits
from fishmort.mortality.methods.catalogue import METHODS
from fishmort.mortality.options import FitOptions
from fishmort.results import Result
from fishmort.running.replaying import surveys
from fishmort.study.adapters.copies import options_of_copies
from fishmort.study.adapters.holding import limits_of
from fishmort.study.config import Method
from fishmort.study.models.own_data.stored_data import OwnData
from fishmort.study.stages import in_memory
from fishmort.study.tables import store
from fishmort.study.tables.results import stored_study


@dataclass(frozen=True, repr=False)
class Replay(Result):
    """One row of a study, made again, as `fishmort.replay` returns it.

    Attributes
    ----------
    row : int
        Its position in fits.parquet, from 0.
    rows_matching : int
        How many rows had the values of `where`. This one is the first.
    stored, refitted : dict
        The row as the study stored it, and the new fit's values, by column.
    differences : list of str
        The columns in which the two differ by more than rounding. There should be none.
    warnings : list of str
        A warning if there are differences.
    population, sample : dict of array
        What was true in this replicate, and what the estimator was given.
    tables : dict of DataFrame
        "comparison", which has the stored and the new values side by side.
    refit_flags : str
        The flags with which `fishmort fit` repeats this fit from the exported sample.
    outdir : Path
        The folder of the arrays and the diagnostic plot.
    notes : list of str
        What was written, and how to fit it again or load it in R.
    method, settings, labels, beside
        Internal: the row's strategy and estimator, the settings of its scenario, the columns that name it,
        and the files that were written beside the export, by the flag that takes each.

    Methods
    -------
    findings()
        What was found, as a list of sentences, the most important first.
    figures()
        Newly drawn Matplotlib figures, by name.
    summary()
        The dict that the command prints with `--json`.
    sample_table()
        The sample as a DataFrame of years by ages, with catch and effort, which `fishmort.fit` reads.
        Of a sample with surveys, it is the catch.

    Examples
    --------
    >>> import fishmort
    >>> results = fishmort.run("smoke", outdir="smoke")
    >>> again = fishmort.replay("smoke", row=5)
    >>> again.sample["counts"].shape
    (18, 8)
    """

    row: int
    stored: dict[str, Any]
    refitted: dict[str, Any]
    population: Batch
    sample: Batch
    method: Method
    settings: Any
    labels: Sequence[str] = ()
    rows_matching: int = 1
    outdir: Path | None = None  # where its arrays and plot were saved
    beside: Mapping[str, Path] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _in_brief(self) -> str:
        return f"row {self.row}, {self.method.estimator}, {'differs' if self.differences else 'matches'}"

    @property
    def warnings(self) -> list[str]:
        changes = [
            f"{name} was {self.stored[name]!r} and is now {self._new_row[name]!r}"
            for name in self.differences
        ]
        cause = "The code has changed, or the estimator has random numbers of its own."
        return [f"the new fit differs from the stored row: {'; '.join(changes)}. {cause}"] if changes else []

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        stored, new = self.stored, self._new_row
        cells = [(name, stored.get(name, np.nan), new[name]) for name in new]
        shown = [row for row in cells if any(value == value and value != "" for value in row[1:])]
        return {"comparison": pd.DataFrame(shown, columns=["column", "stored", "replayed"], dtype=object)}

    @property
    def _new_row(self) -> dict[str, Any]:
        """The new fit with the labels of its row. What only the stored fit gave is NaN."""
        return {
            name: value if name in self.labels else np.nan for name, value in self.stored.items()
        } | self.refitted

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "row": self.row,
            "matches": not self.differences,
            "rows_matching": self.rows_matching,
            "stored": self.stored,
            "replayed": self.refitted,
        }

    @property
    def differences(self) -> list[str]:
        """The columns in which the new fit departs from the stored one by more than rounding.

        A column that an earlier release did not write is no difference.
        """

        def same(new: Any, old: Any) -> bool:
            if isinstance(new, str) or isinstance(old, str):
                return bool(new == old)
            return bool(np.isclose(new, old, rtol=1e-6, atol=0, equal_nan=True))

        return [
            name for name, value in self._new_row.items() if not same(value, self.stored.get(name, value))
        ]

    def sample_table(self) -> pd.DataFrame:
        """Years down and ages across, with catch and effort, as `fishmort fit` reads it."""
        if surveys.has_surveys(self.sample):
            return surveys.catch_table(self.sample, self.settings)
        if self.method.fitter.data == "fishery":
            return self._fleets_table()
        if self.method.fitter.data != "ages":
            raise InputError(
                "--export: this study's samples are not year-by-age tables. Use --out for its arrays, or "
                "for R name a file that ends in .rds."
            )
        table = pd.DataFrame(self.sample["counts"]).rename(columns=lambda position: f"age{position + 1}")
        table.insert(0, "year", 2001 + np.arange(len(table)))
        return table.assign(**{"catch in numbers": self.sample["catch"], "effort": self.sample["effort"]})

    def _fleets_table(self) -> pd.DataFrame:
        own, counts = self.settings.stored, self.sample["counts"]
        table = pd.DataFrame(np.concatenate(counts)).rename(
            columns=lambda position: f"age{own.first_age + position}"
        )
        table.insert(0, "year", np.tile(own.first_year + np.arange(counts.shape[1]), len(counts)))
        if len(counts) > 1:
            table.insert(0, "fleet", np.repeat([fleet.name for fleet in own.fleets], counts.shape[1]))
        return table.assign(catch=self.sample["catch"].ravel(), effort=self.sample["effort"].ravel())

    @property
    def _limits(self) -> Limits:
        return limits_of(self.method.entry) if self.method.entry.use in METHODS else Limits()

    def _options_of_ages(self) -> FitOptions:
        """The options with which `fishmort fit` does as this row's estimator of aged fish did."""
        method, limits = METHODS.get(self.method.entry.use, METHODS["survival"]), self._limits
        if isinstance(self.settings, OwnData):
            options = options_of_copies(method, self.settings, limits)
        else:
            known = {"ageing_cv": self.settings.ageing_cv, "catch_cv": self.settings.catch_cv or None}
            options = FitOptions(traits=method.traits, fix=limits.fixed, bound=limits.bounds, **known)
            if method.traits.estimates_errors:  # which a simulation does not tell the error in the catch
                options = replace(options, catch_cv=None)
        return replace(
            options,
            selectivity="auto" if method.traits.estimates_errors else "logistic",
            unweighted=method.traits.along_cohorts and not self.sample.get("weighted", True),
            ageing_cv=options.ageing_cv if method.traits.estimates_errors else 0,
            catch_cv=options.catch_cv if method.traits.fits_catch else None,
        )

    @property
    def refit_flags(self) -> str:
        """The flags with which `fishmort fit` repeats this row's fit from the exported sample."""
        stored = self.settings.stored if isinstance(self.settings, OwnData) else None
        if surveys.has_surveys(self.sample):
            files = dict.fromkeys(surveys.other_tables(self.sample, self.settings), "FILE") | dict(
                self.beside
            )
            words = [str(word) for pair in files.items() for word in pair]
            words += ["--no-plus-group"] if stored and not stored.plus_group else []
            options = surveys.options_of(self.method.entry.use, self.settings, self._limits)
        else:
            words = ["--plus-group"] if stored and stored.plus_group else []
            words += ["--weights", "FILE"] if getattr(stored, "weights", None) else []
            options = self._options_of_ages()
        return shlex.join([*words, *options.flags()])


def _stored_row(path: Path, row: int) -> dict[str, Any]:
    with store.opened(path) as file:
        group = 0
        while row >= (rows := file.metadata.row_group(group).num_rows):
            row, group = row - rows, group + 1
        stored = file.read_row_group(group).slice(row, 1).to_pylist()[0]
    return {name: np.nan if value is None else value for name, value in stored.items()}


def run_again(outdir: Path, position: int) -> Replay:
    """Simulate, sample and fit the row at that position of fits.parquet."""
    study = stored_study(outdir)
    replicate, index, which = np.unravel_index(
        position, (study.config.replicates, len(study.scenarios), len(study.methods))
    )
    scenario, method = study.scenarios[index], study.methods[which]
    population = in_memory.simulate(study, scenario, [int(replicate)])
    seen = in_memory.sample(study, scenario, [int(replicate)], population)[method.strategy]
    columns = in_memory.compare(
        method, scenario, method.fitter.fit(seen, scenario.settings), seen, population
    )
    return Replay(
        position,
        _stored_row(outdir / "fits.parquet", position),
        {name: values[0].item() for name, values in columns.items()},
        {name: values[0] for name, values in population.items()},
        {name: values[0] for name, values in seen.items()},
        method,
        scenario.settings,
        [*study.axes, "replicate", "strategy", "estimator"],
    )

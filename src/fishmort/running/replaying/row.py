"""Making one row of fits.parquet again, from its seed."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishmort.errors import InputError, suggest
from fishmort.estimator import Batch
from fishmort.results import Result
from fishmort.running.replaying import surveys
from fishmort.study.config import Method, Study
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
    method, settings, beside
        Internal: the row's strategy and estimator, the settings of its scenario, and the files that were
        written beside the export, by the flag that takes each.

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
    outdir: Path | None = None  # where its arrays and plot were saved
    beside: Mapping[str, Path] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _in_brief(self) -> str:
        return f"row {self.row}, {self.method.estimator}, {'differs' if self.differences else 'matches'}"

    @property
    def warnings(self) -> list[str]:
        changed = ", ".join(self.differences)
        return [f"{changed} differ from the stored row: the code has changed."] if changed else []

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        shown = {name: value for name, value in self.stored.items() if value == value and value != ""}
        cells = [(name, value, self.refitted.get(name, value)) for name, value in shown.items()]
        return {"comparison": pd.DataFrame(cells, columns=["column", "stored", "replayed"], dtype=object)}

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "row": self.row,
            "matches": not self.differences,
            "stored": self.stored,
            "replayed": self.refitted,
        }

    @property
    def differences(self) -> list[str]:
        """The columns in which the new fit departs from the stored one by more than rounding.

        A column that an earlier release did not write is no difference.
        """

        def same(new: Any, old: Any) -> bool:
            if isinstance(new, str) or old is None:
                return bool(new == old)
            return bool(np.isclose(new, old, rtol=1e-6, atol=0, equal_nan=True))

        return [
            name for name, value in self.refitted.items() if not same(value, self.stored.get(name, value))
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
    def refit_flags(self) -> str:
        """The flags with which `fishmort fit` repeats this row's fit from the exported sample."""
        if surveys.has_surveys(self.sample):
            others = surveys.other_tables(self.sample, self.settings)
            files = dict.fromkeys(others, "FILE") | dict(self.beside)
            words = [str(word) for pair in files.items() for word in pair]
            return shlex.join([*words, *surveys.flags(self.method.estimator, self.settings)])
        name, own = self.method.estimator, getattr(self.settings, "fishery", None)
        stated = {"--ageing-cv": (own or self.settings).ageing_cv if name == "state_space" else 0}
        stated["--catch-cv"] = (own or self.settings).catch_cv if name == "multinomial_catch" or own else 0
        flags = ["--selectivity logistic"] if name != "state_space" else []
        if name in ("multinomial", "multinomial_catch", "state_space"):
            flags.append(f"--method {name}")
        elif not self.sample.get("weighted", True):
            flags.append("--unweighted")
        flags += ["--plus-group"] if own and own.plus_group else []
        flags += ["--weights FILE"] if own and own.weights else []
        return " ".join([*flags, *(f"{flag} {value:g}" for flag, value in stated.items() if value)])


def _matches(label: Any, text: str) -> bool:
    try:
        return float(label) == float(text)
    except ValueError:
        return str(label) == text


def _row_where(study: Study, wanted: Mapping[str, str]) -> int:
    choices = [
        (scenario.labels | {"strategy": method.strategy, "estimator": method.estimator}, position)
        for position, (scenario, method) in enumerate((s, m) for s in study.scenarios for m in study.methods)
    ]
    per_replicate, names = len(choices), [*choices[0][0], "replicate"]
    for name, text in wanted.items():
        if name not in names:
            raise InputError(f"--where {name}: unknown column. {suggest(name, names)}")
        if name != "replicate":
            values = dict.fromkeys(str(labels[name]) for labels, _ in choices)
            choices = [(labels, position) for labels, position in choices if _matches(labels[name], text)]
            if not choices:
                raise InputError(f"--where {name}={text}: no row has it. The values are {', '.join(values)}.")
    replicate = wanted.get("replicate", "")
    if not (replicate.isdecimal() and int(replicate) < study.config.replicates):
        raise InputError(
            f"Give --row N, or --where replicate=N with N from 0 to {study.config.replicates - 1}."
        )
    if len(choices) > 1:
        unsettled = [name for name in names[:-1] if len({labels[name] for labels, _ in choices}) > 1]
        raise InputError(f"--where matches {len(choices)} rows. Give {', '.join(unsettled)} too.")
    return int(replicate) * per_replicate + choices[0][1]


def _stored_row(path: Path, row: int) -> dict[str, Any]:
    with store.opened(path) as file:
        group = 0
        while row >= (rows := file.metadata.row_group(group).num_rows):
            row, group = row - rows, group + 1
        stored = file.read_row_group(group).slice(row, 1).to_pylist()[0]
    return {name: np.nan if value is None else value for name, value in stored.items()}


def row_number(outdir: Path, row: int | Mapping[str, str]) -> int:
    """The position in fits.parquet, from 0, of the row that the user asked for.

    `row` is such a position, or the values of the columns that pick one out.
    """
    study = stored_study(outdir)
    position = _row_where(study, row) if isinstance(row, Mapping) else int(row)
    if not 0 <= position < study.fits:
        raise InputError(
            f"--row {position}: the rows of {outdir / 'fits.parquet'} run from 0 to {study.fits - 1}."
        )
    return position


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
    )

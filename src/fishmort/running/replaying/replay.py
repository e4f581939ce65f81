"""Making one row of a study again, and saving its arrays and its diagnostic plot."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fishmort.files import csv_text, require_writable, write_bytes, write_text
from fishmort.keywords import documented
from fishmort.outputs.folder import OutputFolder
from fishmort.outputs.result_folder import PathName, either, named_file
from fishmort.report.style import render
from fishmort.report.text import listed
from fishmort.results import Report, with_report
from fishmort.running.keywords import REPLAY
from fishmort.running.replaying import surveys
from fishmort.running.replaying.choice import chosen_row
from fishmort.running.replaying.row import Replay, run_again
from fishmort.study import plugins
from fishmort.study.plugins.r_values import as_vectors

FILES = ("population.npz", "sample.npz", "diagnostic.png")
FOR_R = "sample.rds"


def _report() -> Report[Replay]:
    from fishmort.running.replaying import report

    return report


def _r_text(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False)


def _r_arguments(named: Mapping[str, Any]) -> list[str]:
    return [f"{_r_text(name)} = {_r_code(value)}" for name, value in named.items()]


def _r_code(value: Any) -> str:
    """R's code for the value of an argument, as the study gave it to the function."""
    if isinstance(value, dict):
        return f"list({', '.join(_r_arguments(value))})"
    if isinstance(value, list):
        return f"{'list' if isinstance(as_vectors(value), list) else 'c'}({', '.join(map(_r_code, value))})"
    return _r_text(value) if isinstance(value, str) else json.dumps(value).upper()


def _in_r(replayed: Replay, file: Path) -> str:
    """R code that loads the sample from a file and, if the estimator is in R, calls it as the study did."""
    load = f"sample <- readRDS({_r_text(file)})"
    entry = replayed.method.entry
    if not plugins.is_r(entry.use):
        return load
    code, _, function = entry.use.rpartition(":")
    name = function if function.replace(".", "_").isidentifier() else f"get({_r_text(function)})"
    seed, arguments = replayed.sample[plugins.R_SEED], ", ".join(["sample", *_r_arguments(entry.arguments)])
    return f"{load}; source({_r_text(code)}, chdir = TRUE); set.seed({seed}); {name}({arguments})"


def _exported(replayed: Replay, file: Path, inputs: list[Path]) -> Replay:
    """Write the sample to `file`, replacing it. Surveys go beside it, but never over a file of the user's."""
    if file.suffix.lower() == ".rds":
        write_bytes(file, plugins.sample_as_rds(replayed.sample))
        return replace(replayed, notes=[f"wrote {file}. In R: {_in_r(replayed, file)}"])
    table, folder = replayed.sample_table(), OutputFolder(file.parent, "replay", inputs)
    others = (
        surveys.other_tables(replayed.sample, replayed.settings)
        if surveys.has_surveys(replayed.sample)
        else {}
    )
    names = {flag: f"{file.stem}-{flag.lstrip('-')}.csv" for flag in others}
    if names:
        folder.require(names.values())
    write_text(file, csv_text(table))
    for flag, name in names.items():
        folder.write(name, csv_text(others[flag]))
    replayed = replace(replayed, beside={flag: file.parent / name for flag, name in names.items()})
    command = f"fishmort fit {shlex.quote(str(file))} {replayed.refit_flags}"
    return replace(
        replayed, notes=[f"wrote {listed([file, *replayed.beside.values()])}. To refit it: {command}"]
    )


@documented(REPLAY)
def replay(
    results: PathName = "results",
    *,
    row: int | None = None,
    where: Mapping[str, object] | None = None,
    export: PathName | None = None,
    out: PathName | None = None,
    outdir: PathName | None = None,
) -> Replay:
    """Make one row of a study again from its seed: its population, its sample and its fit.

    Use it to look into an odd estimate. It writes population.npz, sample.npz and diagnostic.png to `out`.
    For an estimator in R it adds sample.rds, which is the list that the function was given.

    Returns
    -------
    Replay
        The `stored` row beside the `refitted` one, and the arrays of its `population` and `sample`.

    Raises
    ------
    InputError
        If the folder holds no finished study, if `row` or `where` picks no row, if the
        sample is of a kind that `export` cannot write, or if a file of yours is in the way in `out` or
        beside `export`.

    Examples
    --------
    >>> import fishmort
    >>> results = fishmort.run("smoke", outdir="smoke")
    >>> again = fishmort.replay("smoke", row=5)
    >>> again.differences
    []
    """
    study_folder = Path(results).parent if Path(results).name == "fits.parquet" else Path(results)
    inputs = [study_folder / "fits.parquet"]
    number, matching = chosen_row(study_folder, row, where or {})
    sample_file = None if export is None else named_file(export, "--export", inputs)
    folder = OutputFolder(
        Path(either(out=out, outdir=outdir) or study_folder / "replay" / str(number)), "replay"
    )
    folder.require(FILES)
    require_writable(folder.path)

    replayed = with_report(
        replace(run_again(study_folder, number), outdir=folder.path, rows_matching=matching), _report
    )
    in_r = plugins.is_r(replayed.method.entry.use)
    files = [*FILES, FOR_R] if in_r else FILES
    folder.require(files)
    if sample_file:
        replayed = _exported(replayed, sample_file, inputs)
    for name, arrays in ("population", replayed.population), ("sample", replayed.sample):
        with folder.writing(f"{name}.npz") as temporary, temporary.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
    folder.write("diagnostic.png", render(replayed.figures()["diagnostic"]))
    notes = [*replayed.notes, f"wrote {listed(files)} in {folder.path}."]
    if matching > 1:
        notes.append(f"{matching:,} rows match. This is the first of them, row {number}.")
    if in_r:
        folder.write(FOR_R, plugins.sample_as_rds(replayed.sample))
        notes.append(f"to repeat the fit in R: {_in_r(replayed, folder.path / FOR_R)}")
    else:
        folder.remove([FOR_R])
    return replace(replayed, notes=notes)

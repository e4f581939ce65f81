"""The public function `check`: fit a fishery, write its study, run that, and judge the results."""

import os
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from fishmort.checking.design import study_document
from fishmort.checking.keywords import CHECK
from fishmort.checking.kinds.choice import data_kind
from fishmort.checking.report import outline
from fishmort.checking.result import Check, verdict_of
from fishmort.checking.trials import Trials
from fishmort.errors import InputError
from fishmort.files import require_writable, write_text
from fishmort.flag_values import Words
from fishmort.keywords import documented, taking
from fishmort.mortality.fit import report_of
from fishmort.mortality.fitting import fit_files
from fishmort.mortality.inputs import has_surveys
from fishmort.mortality.method import FitMethod
from fishmort.mortality.options import (
    AgeFiles,
    FileOptions,
    FitFiles,
    FitOptions,
    KnownOptions,
    SurveyFiles,
    SurveyOptions,
)
from fishmort.outputs.result_folder import PathName, either, files_among, source_name
from fishmort.pipeline import study_folder
from fishmort.pipeline.machine import require_posix
from fishmort.pipeline.subprocess_run import run_in_subprocess
from fishmort.results import Report, with_report
from fishmort.study.config import Study, plain, resolve
from fishmort.study.identity import digest
from fishmort.study.tables.fits_columns import FitsColumns

REPLICATES = (2, 100_000)
HEADER = """\
# Your fishery as a simulation study. It needs no other file. To extend it, edit it, or send it to a cluster:
#     fishmort run study.yaml
# The fishery is fitted again at each true M. A scenario that names no M takes the one under settings.
"""
MARK = "# Written by fishmort check, with the digest "


def _report() -> Report[Check]:
    from fishmort.checking.report import notebook

    return notebook


def _text(study: dict[str, Any]) -> str:
    body = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200)
    return f"{MARK}{digest(HEADER + body)}\n{HEADER}{body}"


def _require_room(out: Path, inputs: list[Path]) -> None:
    """Refuse if a user's file is in the way. A check's study.yaml is known by the mark in it."""
    study_folder.require_room(out, outline.check.figures, False, inputs)
    require_writable(out)
    path = out / "study.yaml"
    if os.path.lexists(path) and not (path.is_file() and MARK.encode() in path.read_bytes()):
        raise InputError(f"--out: {path} was not written by fishmort check. Move it, or name another folder.")


def _make_room(path: Path, text: str) -> list[str]:
    """Clear away what a check of other data left, but keep its study if that was edited. Returns notes."""
    earlier = path.read_text(encoding="utf-8", errors="replace") if path.exists() else text
    if earlier == text:
        return []
    (first, _, rest), notes = earlier.partition("\n"), []
    if first != MARK + digest(rest):
        names = (path.with_name(f"study-edited-{digest(earlier, n)[:6]}.yaml") for n in count())
        kept = path.rename(next(name for name in names if not os.path.lexists(name)))
        notes.append(f"{path} had been edited, so it was kept as {kept.name}.")
    study_folder.discard_results(path.parent)
    return notes


@dataclass(frozen=True)
class CheckArguments(SurveyOptions, KnownOptions, FileOptions, SurveyFiles, AgeFiles):
    """The arguments of `check`."""

    _: KW_ONLY
    method: str | None = None
    estimator: Words = None
    replicates: int = 100
    seed: int = 2015
    out: PathName = "check"
    outdir: PathName | None = None
    cores: int | None = None
    verbose: bool = False


def _tested_method(with_surveys: bool, name: str | None) -> FitMethod:
    testable = {method.traits.name: method for method in data_kind(with_surveys).testable}
    if name is not None and name not in testable:
        raise InputError(
            f"--method: a check of these data can rest on {' or '.join(testable)}, and not on {name}."
        )
    return testable[name or next(iter(testable))]


def run_check(arguments: CheckArguments, run: Callable[[Study], object]) -> Check:
    """Do a check. `run` runs its study, while the folder is held."""
    replicates, named = arguments.replicates, None if arguments.out == "check" else arguments.out
    out = Path(either(out=named, outdir=arguments.outdir) or arguments.out)
    if not (isinstance(replicates, int) and REPLICATES[0] <= replicates <= REPLICATES[1]):
        raise InputError(
            f"--replicates: must be from {REPLICATES[0]} to {REPLICATES[1]:,}, but is {replicates}."
        )
    files = FitFiles.of(arguments)
    method = _tested_method(has_surveys(files, arguments.sheet), arguments.method)
    options = FitOptions.of(method.traits, arguments)
    _require_room(out.expanduser(), files_among(files.each()))
    own: Any = arguments.estimator or []
    written = study_document(
        source_name(files.counts),
        fit_files(method, files, options),
        {"outdir": str(out), "seed": arguments.seed, "replicates": replicates},
        [plain(each) for each in ([own] if isinstance(own, str | dict) or callable(own) else own)],
    )
    study = resolve(written)
    outdir, text = Path(study.config.outdir), _text(written)
    study_folder.claim(outdir)
    try:
        notes = _make_room(outdir / "study.yaml", text)
        write_text(outdir / "study.yaml", text)
        study.announce(outdir / "study.yaml")
        run(study)
    finally:
        study_folder.release(outdir)
    result = verdict_of(Trials(study, FitsColumns(study, outdir / "fits.parquet")))
    shown = with_report(
        replace(result.fit, notes=result.fit.notes + notes), report_of(method.traits.name).load_page
    )
    return with_report(replace(result, outdir=outdir.absolute(), fit=shown), _report)


@documented(CHECK)
@taking(CheckArguments)
def check(arguments: CheckArguments) -> Check:
    """Say whether the M from your own data can be trusted.

    Aged fish with effort are fitted by the method `state_space`, and catch with surveys by `surveys_free`.
    The stock is then simulated as fitted at five true values of M, to see how often the interval holds the
    truth. The verdict also weighs the interval's width, any misfit, and the second opinion. Without
    `longevity` or `prior`, the best verdict is "caution".

    The simulations run in a process of their own. The same call resumes a check that was interrupted.

    Returns
    -------
    Check
        The `verdict` and its `reasons`, the M to `use`, what `would_help`, and the advice on an `assumed` M.
        `help(result)` lists the rest.

    Raises
    ------
    InputError
        If the data cannot be read or do not suit the method, if an option is wrong, or if a
        file of yours is in the way in `out`.
    RuntimeError
        If the simulations do not finish. The message gives the cause.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.check(ages, effort=fishery, catch=fishery, longevity=18, replicates=20)
    >>> result.conflict
    False

    The report is then in check/report.html. For an assessed stock, give its folder, or its catch with
    `surveys` and `assumed_m`, and read `result.assumed.advice`.
    """
    require_posix()

    def run(study: Study) -> None:
        study_folder.release(Path(study.config.outdir))  # the other process takes it
        run_in_subprocess(study, arguments.cores, verbose=arguments.verbose)

    return run_check(arguments, run)

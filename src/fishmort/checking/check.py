"""The public function `check`: fit a fishery, write its study, run that, and judge the results."""

from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

from fishmort.checking.design import study_document
from fishmort.checking.keywords import CHECK
from fishmort.checking.kinds.choice import data_kind
from fishmort.checking.own_study import OwnStudy, Runner, in_subprocess
from fishmort.checking.report import outline
from fishmort.checking.result import Check, verdict_of
from fishmort.checking.trials import Trials
from fishmort.errors import InputError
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
from fishmort.outputs.result_folder import PathName, files_among, source_name
from fishmort.pipeline.machine import require_posix
from fishmort.results import Report, with_report
from fishmort.study.config import plain
from fishmort.study.tables.fits_columns import FitsColumns

STUDY = OwnStudy(
    "check",
    outline.check,
    "The fishery is fitted again at each true M. A scenario that names no M takes the one under settings.",
)


def _report() -> Report[Check]:
    from fishmort.checking.report import notebook

    return notebook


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


def run_check(arguments: CheckArguments, runner: Runner) -> Check:
    """Do a check, whose study the `runner` runs."""
    run, files = STUDY.run_keys(arguments), FitFiles.of(arguments)
    method = _tested_method(has_surveys(files, arguments.sheet), arguments.method)
    options = FitOptions.of(method.traits, arguments)
    STUDY.require_room(
        run["outdir"], files_among(files.each()), outline.M_TO_USE if method.traits.fits_surveys else ()
    )
    own: Any = arguments.estimator or []
    estimators = [plain(each) for each in ([own] if isinstance(own, str | dict) or callable(own) else own)]
    document = study_document(source_name(files.counts), fit_files(method, files, options), run, estimators)
    study, notes = STUDY.run(document, runner)
    outdir = Path(study.config.outdir)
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
    return run_check(arguments, in_subprocess(arguments.cores, arguments.verbose))

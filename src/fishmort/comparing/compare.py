"""The public function `compare`: fit each story of a change, and test the choice on copies of the stock."""

from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

from fishmort.checking.own_study import OwnStudy, Runner, in_subprocess
from fishmort.comparing.design import study_document
from fishmort.comparing.keywords import COMPARE
from fishmort.comparing.report import outline
from fishmort.comparing.result import Comparison, comparison_of
from fishmort.errors import InputError
from fishmort.keywords import documented, taking
from fishmort.mortality.fit import report_of
from fishmort.mortality.inputs import has_surveys
from fishmort.mortality.methods.surveys.methods import SURVEYS_FREE
from fishmort.mortality.options import AgeFiles, FileOptions, FitFiles, FitOptions, SurveyFiles, SurveyOptions
from fishmort.outputs.result_folder import PathName, files_among
from fishmort.pipeline.machine import require_posix
from fishmort.results import Report, with_report

STUDY = OwnStudy(
    "compare",
    outline.comparison,
    "Each scenario is the stock as it was fitted under one story. Those with no change set the threshold.",
)


def _report() -> Report[Comparison]:
    from fishmort.comparing.report import notebook

    return notebook


@dataclass(frozen=True)
class CompareArguments(SurveyOptions, FileOptions, SurveyFiles, AgeFiles):
    """The arguments of `compare`."""

    _: KW_ONLY
    change: Any = None
    hypothesis: Any = None
    replicates: int = 40
    seed: int = 2015
    out: PathName = "compare"
    outdir: PathName | None = None
    cores: int | None = None
    verbose: bool = False


def run_compare(arguments: CompareArguments, runner: Runner) -> Comparison:
    """Do a comparison, whose study the `runner` runs."""
    run, files = STUDY.run_keys(arguments), FitFiles.of(arguments)
    if files.effort is not None or not has_surveys(files, arguments.sheet):
        raise InputError(
            "compare needs the total catch at age with surveys, as a whole stock or with --surveys FILE. "
            "Ages with effort will not do, since only a survey can show whether the catch has drifted from "
            "the stock."
        )
    options = replace(FitOptions.of(SURVEYS_FREE.traits, arguments), compare=False)
    options.unusable(files)
    given = arguments.hypothesis or {}
    STUDY.require_room(
        run["outdir"], files_among([*files.each(), *(given.values() if isinstance(given, dict) else ())])
    )
    study, notes = STUDY.run(study_document(files, options, arguments.change, given, run), runner)
    result = comparison_of(study, Path(study.config.outdir).absolute())
    real = replace(result.real, fit=with_report(result.fit, report_of(result.fit.method).load_page))
    return with_report(replace(result, real=real, more_notes=tuple(notes)), _report)


@documented(COMPARE)
@taking(CompareArguments)
def compare(arguments: CompareArguments) -> Comparison:
    """Say whether M has changed over the years, or catch has gone missing, from catch and surveys at age.

    The stock is fitted with no change, and with a change in M, in the share of the catch that is recorded,
    and in the surveys' catchability. It is then simulated under each of those stories, and the whole choice
    is repeated on every copy, to set the threshold and to see how often the answer is right.

    The simulations run in a process of their own. The same call resumes a comparison that was interrupted.

    Returns
    -------
    Comparison
        The `answer`, the table of `hypotheses`, and the `confusion` table. `help(result)` lists the rest.

    Raises
    ------
    InputError
        If the data cannot be read or fitted, have no surveys or too few years, if an option is wrong, or if a
        file of yours is in the way in `out`.
    RuntimeError
        If the simulations do not finish. The message gives the cause.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("changed")
    >>> fishmort.compare("changed", replicates=19).answer
    'M_changed'
    """
    require_posix()
    return run_compare(arguments, in_subprocess(arguments.cores, arguments.verbose))

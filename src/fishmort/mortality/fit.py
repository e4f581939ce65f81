"""The public function `fit`, which estimates M from a user's own data."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace

from fishmort.keywords import documented, taking
from fishmort.mortality.fitting import fit_files
from fishmort.mortality.inputs import has_surveys
from fishmort.mortality.keywords import FIT
from fishmort.mortality.method import FitReport
from fishmort.mortality.methods.catalogue import method_named
from fishmort.mortality.options import (
    AgeFiles,
    FileOptions,
    FitFiles,
    FitOptions,
    KnownOptions,
    ModelOptions,
    Selectivity,
    SurveyFiles,
    SurveyOptions,
)
from fishmort.mortality.report.findings import printed
from fishmort.mortality.result import Fit
from fishmort.outputs.result_folder import PathName, ResultFolder, either, source_name
from fishmort.readers.fishery import Span
from fishmort.results import PagedReport, write_and_return


def load_report() -> PagedReport[Fit]:
    """Import the report of a fit, which is slow to import because it draws."""
    from fishmort.mortality.report import page

    return page


def report_of(method: str) -> FitReport:
    """The method's own report, or else the one that the methods of ages with effort share."""
    own = method_named(method).load_report
    return (
        own() if own else FitReport(printed=printed, load_page=load_report, tables=lambda _: ["selectivity"])
    )


@dataclass(frozen=True)
class FitArguments(ModelOptions, SurveyOptions, KnownOptions, FileOptions, SurveyFiles, AgeFiles):
    """The arguments of `fit`."""

    selectivity: Selectivity = "auto"  # again, since here it may be given by its place
    _: KW_ONLY
    method: str | None = None
    bounds: Mapping[str, Span] | None = None
    out: PathName | None = None
    outdir: PathName | None = None


@documented(FIT)
@taking(FitArguments)
def fit(arguments: FitArguments) -> Fit:
    """Estimate natural mortality M from aged fish and effort, or from catch and surveys at age.

    With effort, the default method takes the data as exact, so its interval is too narrow for most real data.
    `method="state_space"` allows for errors, and `fishmort.check` also says whether to trust the result.

    Returns
    -------
    Fit
        The estimate `M`, all the `parameters`, and the `status`, `misfit`, `doubts` and `warnings` that say
        how far to believe them. `help(result)` lists the rest. A fit that fails is a result too, with the
        status "failed".

    Raises
    ------
    InputError
        If the data cannot be read or do not suit the method, if an option is wrong, or if a file of yours
        is in the way in `out`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.fit(ages, effort=fishery, catch=fishery)
    >>> result.status
    'converged'
    >>> print(result.M)
    0.306 (0.269 to 0.344)

    Allow for errors in the data, leave out the youngest fish, and set a second opinion beside the estimate:

    >>> result = fishmort.fit(ages, fishery, fishery, method="state_space", ages=(1, 11), longevity=18)
    >>> result.conflict
    False

    Test the M that an assessment assumes, from a folder that holds its catch and surveys:

    >>> files = fishmort.example("surveyed")
    >>> result = fishmort.fit("surveyed", compare=False)
    >>> result.method, result.assumed.M
    ('surveys', 0.2)
    """
    files = FitFiles.of(arguments)
    usual = "surveys" if has_surveys(files, arguments.sheet) else "survival"
    method = method_named(usual if arguments.method is None else arguments.method)
    bound = either(bound=arguments.bound, bounds=arguments.bounds)
    options, report = (
        FitOptions.of(method.traits, replace(arguments, bound=bound)),
        report_of(method.traits.name),
    )
    tables = ["parameters", "fit", *report.tables(options)]
    if options.retro:
        tables.append("retrospective")
    if "M" not in options.fix:
        tables.append("profile")
    folder = ResultFolder.named(arguments.out, arguments.outdir, tables, files.each())
    result = fit_files(method, files, options)
    return write_and_return(result, report.load_page, folder, source_name(files.counts))

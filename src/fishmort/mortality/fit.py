"""The public function `fit`, which estimates M from a user's own data."""

from collections.abc import Mapping, Sequence
from typing import Any

from fishmort.keywords import documented
from fishmort.mortality.fitting import fit_data
from fishmort.mortality.inputs import data_among
from fishmort.mortality.keywords import FIT
from fishmort.mortality.method import FitReport
from fishmort.mortality.methods.catalogue import fit_options, method_named
from fishmort.mortality.options import Selectivity
from fishmort.mortality.report.findings import printed
from fishmort.mortality.result import Fit
from fishmort.outputs.result_folder import PathName, ResultFolder, source_name
from fishmort.readers.assessed.folders import holds_surveys
from fishmort.readers.fishery import Span
from fishmort.readers.options import Pairs, Words
from fishmort.results import PagedReport, published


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


@documented(FIT)
def fit(
    counts: Any,
    effort: Any = None,
    catch: Any = None,
    selectivity: Selectivity = "auto",
    *,
    weights: Any = None,
    catch_unit: str | None = None,
    unweighted: bool = False,
    blocks: Sequence[int] = (),
    fix: Mapping[str, float] | None = None,
    bound: Mapping[str, Span] | None = None,
    ages: Span | None = None,
    years: Span | None = None,
    plus_group: bool = False,
    widths: Sequence[float] = (),
    sample_size: float | None = None,
    retro: int = 0,
    method: str | None = None,
    catch_cv: float | None = None,
    ageing_cv: float = 0.0,
    longevity: float | None = None,
    prior: str | Sequence[float] | None = None,
    column: Pairs = None,
    where: Pairs = None,
    missing: Words = None,
    by: Words = None,
    age_length_key: bool = False,
    no_plus_group: bool = False,
    sheet: Pairs = None,
    catch_at_age: bool = False,
    compare: bool = True,
    surveys: Any = None,
    assumed_m: Any = None,
    fbar: Span | None = None,
    stock_weights: Any = None,
    maturity: Any = None,
    first_year: int = 1,
    first_age: int = 0,
    bounds: Mapping[str, Span] | None = None,
    out: PathName | None = None,
    outdir: PathName | None = None,
) -> Fit:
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
    if method is None:
        method = "surveys" if surveys is not None or holds_surveys(counts) else "survival"
    keywords = dict(locals())
    data, options = data_among(keywords), fit_options(keywords)
    chosen, report = method_named(method), report_of(method)
    tables = [
        "parameters",
        "fit",
        *report.tables(options),
        *["retrospective"] * bool(retro),
        *["profile"] * ("M" not in options.fix),
    ]
    folder = ResultFolder.named(out, outdir, tables, data.values())
    result = fit_data(chosen, data, options)
    return published(result, report.load_page, folder, source_name(counts))

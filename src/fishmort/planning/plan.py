"""The public function `plan`, which finds how many fish to age."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fishmort.errors import InputError
from fishmort.keywords import documented
from fishmort.mortality.fitting import fit_data
from fishmort.mortality.inputs import data_among
from fishmort.mortality.methods.catalogue import fit_options, method_named
from fishmort.mortality.options import FitOptions, Selectivity
from fishmort.mortality.result import Fit
from fishmort.outputs.result_folder import PathName, ResultFolder
from fishmort.planning.keywords import PLAN
from fishmort.planning.search import Plan, search
from fishmort.planning.simulations import ExactSimulation, NoSimulation, simulation_of
from fishmort.planning.truth import stated_truth
from fishmort.readers.fishery import Span
from fishmort.readers.options import Pairs, Words
from fishmort.results import PagedReport, published


def _warnings(options: FitOptions) -> list[str]:
    if options.traits.estimates_errors:
        return []
    data = "exact data, but for the catch" if options.traits.fits_catch else "exact data"
    return [
        f"This plan is for the {options.method} method, which assumes {data}. Real data have errors, and "
        "then more fish are needed. To allow for them, use --method state_space, with your ages and catch."
    ]


def _from_stated_values(
    effort: Any, options: FitOptions, target_se: float, replicates: int, seed: int
) -> Plan:
    truth = stated_truth(effort, options)
    found = search(ExactSimulation(truth), target_se, replicates, seed)
    warnings = [concern.in_full for concern in truth.options.concerns]
    return replace(found, warnings=warnings + found.warnings + _warnings(truth.options))


def _from_fit(fitted: Fit, target_se: float, replicates: int, seed: int) -> Plan:
    simulation, warnings, notes = simulation_of(fitted), list(fitted.warnings), list(fitted.notes)
    if fitted.widened:
        warnings.append(
            f"If that scatter comes from clustering, multiply the answer by {fitted.overdispersion:.1f}."
        )
    if not isinstance(simulation, NoSimulation):
        notes.append(f"simulating M = {simulation.M:.3f} with selectivity {fitted.selectivity}.")
    found = search(simulation, target_se, replicates, seed)
    return replace(found, warnings=warnings + found.warnings + _warnings(fitted.model), notes=notes)


def _report() -> PagedReport[Plan]:
    from fishmort.planning import report

    return report


@documented(PLAN)
def plan(
    counts: Any = None,
    effort: Any = None,
    catch: Any = None,
    *,
    target_se: float = 0.05,
    replicates: int = 200,
    seed: int = 2015,
    out: PathName | None = None,
    outdir: PathName | None = None,
    selectivity: Selectivity = "auto",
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
    method: str = "survival",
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
    first_year: int = 1,
    first_age: int = 0,
    bounds: Mapping[str, Span] | None = None,
) -> Plan:
    """Find how many fish to age a year for a standard error of `target_se` in M.

    The fishery is fitted as by `fishmort.fit`, and then sampled and fitted again at several sample sizes.
    The answer is the smallest size tried at which both the scatter of the estimates and their median
    standard error reach the target. It assumes that the model is true, and that the same effort recurs.

    Returns
    -------
    Plan
        The `sample_size`, which is None if no number of fish will do, the `answer` in a sentence, and the
        `curve` of the sizes that were tried.

    Raises
    ------
    InputError
        If the data cannot be read, if an option is wrong, if there are no `counts` and a parameter is not
        stated, or if a file of yours is in the way in `out`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.plan(ages, effort=fishery, catch=fishery, target_se=0.02)
    >>> result.sample_size
    550

    Before any fish have been aged, state the fishery instead:

    >>> stated = {"M": 0.3, "q": 2e-4, "alpha": 8, "beta": 2}
    >>> result = fishmort.plan(effort=fishery, ages=(0, 11), fix=stated, target_se=0.02)
    """
    keywords = dict(locals())
    if method_named(method).traits.fits_surveys:
        raise InputError(
            f"--method: plan simulates ages with effort, which {method} does not fit. For what more years or "
            "surveys would gain, use fishmort check with --surveys."
        )
    data, options = data_among(keywords), fit_options(keywords)
    folder = ResultFolder.named(out, outdir, ["plan"], data.values())
    if counts is None:
        found = _from_stated_values(effort, options, target_se, replicates, seed)
    else:
        found = _from_fit(fit_data(method_named(method), data, options), target_se, replicates, seed)
    return published(found, _report, folder, pngs=["plan"])

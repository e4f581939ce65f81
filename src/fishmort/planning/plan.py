"""The public function `plan`, which finds how many fish to age."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from fishmort.errors import InputError
from fishmort.keywords import documented, taking
from fishmort.mortality.fitting import fit_files
from fishmort.mortality.methods.catalogue import method_named
from fishmort.mortality.options import (
    AgeFiles,
    FileOptions,
    FitFiles,
    FitOptions,
    KnownOptions,
    ModelOptions,
)
from fishmort.mortality.result import Fit
from fishmort.outputs.result_folder import PathName, ResultFolder, either
from fishmort.planning.keywords import PLAN
from fishmort.planning.search import Plan, search
from fishmort.planning.simulations import ExactSimulation, NoSimulation, simulation_of
from fishmort.planning.truth import stated_truth
from fishmort.readers.fishery import Span
from fishmort.results import PagedReport, write_and_return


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
    return replace(found, warnings=warnings + found.warnings + _warnings(fitted.options), notes=notes)


def _report() -> PagedReport[Plan]:
    from fishmort.planning import report

    return report


@dataclass(frozen=True)
class PlanArguments(ModelOptions, KnownOptions, FileOptions, AgeFiles):
    """The arguments of `plan`."""

    counts: Any = None
    _: KW_ONLY
    target_se: float = 0.05
    replicates: int = 200
    seed: int = 2015
    method: str = "survival"
    bounds: Mapping[str, Span] | None = None
    out: PathName | None = None
    outdir: PathName | None = None


@documented(PLAN)
@taking(PlanArguments)
def plan(arguments: PlanArguments) -> Plan:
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
    method, files = method_named(arguments.method), FitFiles.of(arguments)
    if method.traits.fits_surveys:
        raise InputError(
            f"--method: plan simulates ages with effort, which {arguments.method} does not fit. For what "
            "more years or surveys would gain, use fishmort check with --surveys."
        )
    bound = either(bound=arguments.bound, bounds=arguments.bounds)
    options = FitOptions.of(method.traits, replace(arguments, bound=bound))
    folder = ResultFolder.named(arguments.out, arguments.outdir, ["plan"], files.each())
    aim = arguments.target_se, arguments.replicates, arguments.seed
    if files.counts is None:
        found = _from_stated_values(files.effort, options, *aim)
    else:
        found = _from_fit(fit_files(method, files, options), *aim)
    return write_and_return(found, _report, folder, pngs=["plan"])

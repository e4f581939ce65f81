"""The public function `assess`, which fits or projects a model and gathers its tables and warnings."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fishmort.assessment import result_tables
from fishmort.assessment.analyses.analysis import Analysis
from fishmort.assessment.analyses.further_fits import FurtherFits, ProfileRange, checked_further_fits
from fishmort.assessment.analyses.residuals import sample_sizes
from fishmort.assessment.inputs.model import AssessmentModel
from fishmort.assessment.inputs.model_file import LoadedModel, load
from fishmort.assessment.keywords import ASSESS
from fishmort.assessment.result import Assessment
from fishmort.errors import some
from fishmort.keywords import documented
from fishmort.outputs.result_folder import PathName, ResultFolder, either
from fishmort.results import PagedReport, write_and_return

if TYPE_CHECKING:
    from fishmort.assessment.engine.fitting import ModelFit


def _report() -> PagedReport[Assessment]:
    from fishmort.assessment.report import page

    return page


def _shortfalls(model: AssessmentModel, fit: ModelFit) -> Iterator[str]:
    spec, sources = model.spec, model.inputs.observations.sources
    last_data_year = max((int(data.year.max()) for data in sources.values()), default=-1)
    for name, short in zip(spec.fisheries, fit.short.T, strict=True):
        advice = "Check the units of catch and weight, or allow a larger recruitment.log_R0."
        if model.layout.estimated and not short[: last_data_year + 1].any():
            advice = (
                f"The other data end in {spec.all_years[last_data_year]}, so this catch has raised the "
                "estimates of the past. If it is only planned, end `years` there and put it under `forecast`."
            )
        if short.any():
            yield (
                f"The stock cannot yield the catch of {name} in {some(spec.all_years[short].tolist())}: F "
                f"passes max_F, {spec.max_F:g}, and less is landed. {advice}"
            )


def _warnings(model: AssessmentModel, fit: ModelFit) -> Iterator[str]:
    population = fit.outcome.population
    names = np.array([parameter.name for parameter in model.parameters])
    if fit.status == "failed":
        yield "The fit did not converge, so do not use it. Try other starts, or fix some parameters."
    elif fit.positive_definite is False:
        yield (
            "The Hessian is not positive definite, so there are no standard errors. The data do not "
            f"determine {some(names[fit.undetermined].tolist()) or 'every parameter'}. Fix some, or give "
            "them priors."
        )
    yield from _shortfalls(model, fit)
    if not population.unfished_spawning_biomass > 0:
        yield "No fish ever matures, so nothing recruits. Check maturity against the sizes and ages."
    if fit.at_bound.any():
        yield f"On a bound, and so without a standard error: {some(names[fit.at_bound].tolist())}."
    if "recruitment.sigma" in model.layout.estimated:
        yield "recruitment.sigma is estimated with the deviations, which biases it low. It is usually fixed."
    yield from model.warnings


def _analyses(model: AssessmentModel, best: ModelFit, asked: FurtherFits) -> Iterator[tuple[str, Analysis]]:
    """The analyses that follow a fit, each by its name, in the order of their warnings."""
    from fishmort.assessment.analyses import refits
    from fishmort.assessment.analyses.forecast import forecast
    from fishmort.assessment.analyses.reference_points import reference_points

    if asked.jitter:
        yield "jitter", refits.jitter(model, best, asked.jitter, asked.seed)
    if asked.profile:
        yield "profile", refits.profile(model, best, asked.profile)
    if asked.retro:
        yield "retrospective", refits.retrospective(model, best, asked.retro)
    yield "forecast", forecast(model, best)
    yield "reference_points", reference_points(model, best)


def assess_model(model: AssessmentModel, asked: FurtherFits | None = None) -> Assessment:
    """Fit or project a checked model, and run the analyses that follow."""
    from fishmort.assessment.engine.fitting import fit  # JAX is not needed until the input has been checked

    best = fit(model)
    parameters, tables = result_tables.parameters(model, best), result_tables.tables(model, best)
    analyses = dict(_analyses(model, best, asked or FurtherFits()))
    if best.status != "failed":
        analyses["sample_sizes"] = sample_sizes(model, tables)
    return Assessment(
        status=best.status,
        nll=float(best.outcome.nll),
        aic=2 * (float(best.outcome.nll) + len(parameters)),
        parameters=parameters,
        warnings=[*_warnings(model, best), *(text for each in analyses.values() for text in each.warnings)],
        tables=tables | {name: table for each in analyses.values() for name, table in each.tables.items()},
        title=model.spec.title,
        structure=model.spec.structure,
        max_gradient=best.max_gradient,
        positive_definite=best.positive_definite,
        unfished_spawning_biomass=float(best.outcome.population.unfished_spawning_biomass),
        **{name: each.summary for name, each in analyses.items()},
    )


def folder_for(out: PathName | None, loaded: LoadedModel, asked: FurtherFits) -> ResultFolder | None:
    """The output folder, once it is known to have room for the tables that this model will give."""
    model, sources = loaded.model, {source.kind for source in loaded.model.inputs.observations.sources}
    has_ages, is_fished = model.spec.structure != "size", bool(model.spec.fisheries)
    expected = {
        "years numbers_at_size stock_recruit stock_recruit_curve": True,
        "numbers_at_age size_at_age": has_ages,
        "fishing catch_at_size": is_fished,
        "catch_at_age": is_fished and has_ages,
        "parameters": model.layout.estimated,
        "likelihood selectivity": sources,
        "series_fit": model.inputs.observations.series,
        "size_fit": "sizes" in sources,
        "age_fit": "ages" in sources,
        "forecast forecast_fishing": model.spec.forecast,
        "profile profile_parts": asked.profile,
        "retrospective": asked.retro,
        "jitter jitter_minima jitter_parameters": asked.jitter,
    }
    tables = [name for names, made in expected.items() if made for name in names.split()]
    return None if out is None else ResultFolder(out, tables, loaded.files)


def assess_loaded(loaded: LoadedModel, asked: FurtherFits, folder: ResultFolder | None) -> Assessment:
    """Fit or project a model that has been read, and write the result if there is a folder."""
    return write_and_return(replace(assess_model(loaded.model, asked), notes=loaded.notes), _report, folder)


@documented(ASSESS)
def assess(
    model_file: str | os.PathLike[str],
    data_dir: str | os.PathLike[str] | None = None,
    *,
    likelihood_profile: ProfileRange | None = None,
    retro: int = 0,
    jitter: int = 0,
    seed: int = 1,
    out: PathName | None = None,
    outdir: PathName | None = None,
) -> Assessment:
    """Fit a stock assessment that is structured by age, by size or by both.

    If the model file estimates nothing, the stock is projected instead. The example's commented model.yaml
    is the best start for your own. This needs JAX, and switches it to 64-bit numbers for the whole process.

    Returns
    -------
    Assessment
        The `parameters`, the stock by year in `tables["years"]`, the `reference_points`, and any `forecast`
        and refits. `help(result)` lists the rest.

    Raises
    ------
    InputError
        If the model file, one of its tables or an option is wrong, or if a file of yours is in the way in
        `out`.
    ModuleNotFoundError
        If JAX is not installed. The message says how to install it.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("assessment")
    >>> result = fishmort.assess("assessment/model.yaml")
    >>> result.status
    'converged'
    """
    loaded = load(Path(model_file), Path(data_dir) if data_dir else None)
    asked = checked_further_fits(loaded.model, likelihood_profile, retro, jitter, seed)
    result = assess_loaded(loaded, asked, folder_for(either(out=out, outdir=outdir), loaded, asked))
    return replace(result, warnings=[*result.warnings, *loaded.notes])

"""Fitting or projecting a model, and what to tell the user about it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.assessment import result_tables
from fishmort.assessment.model import Model
from fishmort.assessment.model_file import load
from fishmort.numerics.result import FitResult

if TYPE_CHECKING:
    import pandas as pd

    from fishmort.assessment.engine.fitting import Fit


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(FitResult):
    """A projection has no `parameters`, no `max_gradient` (NaN) and no `positive_definite` (None)."""

    _view = "assessment"
    title: str
    structure: str
    max_gradient: float
    positive_definite: bool | None
    unfished_spawning_biomass: float

    @property
    def years_in_brief(self) -> pd.DataFrame:
        shown = ["year", "spawning_biomass", "spawning_biomass_se", "depletion", "recruits", "F"]
        return self.tables["years"][shown].dropna(axis="columns", how="all")

    def _in_brief(self) -> str:
        last = self.tables["years"].iloc[-1]
        stock = f"spawning biomass {last['spawning_biomass']:.4g} in {last['year']:.0f}"
        return f"{self.structure}, {self.status}, {stock}, {len(self.warnings)} warning(s)"

    def summary(self) -> dict[str, Any]:
        parts = self.tables.get("likelihood")
        return super().summary() | {
            "structure": self.structure,
            "max_gradient": self.max_gradient,
            "hessian_positive_definite": self.positive_definite,
            "likelihood": {} if parts is None else parts.set_index("part").to_dict("index"),
            "unfished_spawning_biomass": self.unfished_spawning_biomass,
            "years": self.tables["years"].to_dict("records"),
        }


def _some(items: Sequence[object]) -> str:
    return ", ".join(map(str, items[:6])) + (f" and {len(items) - 6} more" if len(items) > 6 else "")


def _warnings(model: Model, fit: Fit) -> Iterator[str]:
    spec, population = model.spec, fit.outcome.population
    names = np.array([parameter.name for parameter in model.parameters])
    if fit.status == "failed":
        yield "The fit did not converge, so do not use it. Try other starts, or fix some parameters."
    elif fit.positive_definite is False:
        yield (
            "The Hessian is not positive definite, so there are no standard errors. The data do not "
            f"determine {_some(names[fit.undetermined].tolist()) or 'every parameter'}. Fix some, or give "
            "them priors."
        )
    for name, short in zip(spec.fisheries, fit.short.T, strict=True):
        if short.any():
            yield (
                f"The stock cannot yield the catch of {name} in {_some(spec.all_years[short].tolist())}: F "
                f"passes max_F, {spec.max_F:g}, and less is landed. Check the units of catch and weight, "
                "or allow a larger recruitment.log_R0."
            )
    if not population.unfished_spawning_biomass > 0:
        yield "No fish ever matures, so nothing recruits. Check maturity against the sizes and ages."
    if fit.at_bound.any():
        yield f"On a bound, and so without a standard error: {_some(names[fit.at_bound].tolist())}."
    if "recruitment.sigma" in model.layout.estimated:
        yield "recruitment.sigma is estimated with the deviations, which biases it low. It is usually fixed."
    yield from model.warnings


def assess_model(model: Model) -> Assessment:
    from fishmort.assessment.engine.fitting import fit  # JAX is not needed until the input has been checked

    best = fit(model)
    parameters = result_tables.parameters(model, best)
    return Assessment(
        status=best.status,
        nll=float(best.outcome.nll),
        aic=2 * (float(best.outcome.nll) + len(parameters)),
        parameters=parameters,
        warnings=list(_warnings(model, best)),
        tables=result_tables.tables(model, best),
        title=model.spec.title,
        structure=model.spec.structure,
        max_gradient=best.max_gradient,
        positive_definite=best.positive_definite,
        unfished_spawning_biomass=float(best.outcome.population.unfished_spawning_biomass),
    )


def assess(model_file: str | os.PathLike[str], data_dir: str | os.PathLike[str] | None = None) -> Assessment:
    """Fit the model of a model file, or project it if nothing is estimated."""
    loaded = load(Path(model_file), Path(data_dir) if data_dir else None)
    result = assess_model(loaded.model)
    return replace(result, warnings=[*result.warnings, *loaded.notes])

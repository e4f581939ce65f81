"""Lays out a fit as tidy tables, without the years of the burn-in."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fishmort.assessment import stock_tables
from fishmort.assessment.inputs.model import AssessmentModel
from fishmort.assessment.inputs.observations import SAMPLE_AXES
from fishmort.assessment.inputs.schema import SEXES, ModelFile
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95
from fishmort.results import PARAMETER_COLUMNS

if TYPE_CHECKING:
    from fishmort.assessment.engine.fitting import ModelFit


def parameters(model: AssessmentModel, fit: ModelFit) -> pd.DataFrame:
    """The estimated parameters. An interval is symmetric on the search's scale, and cut at the bounds."""
    rows = {}
    for parameter, value, se in zip(model.parameters, fit.values, fit.se, strict=True):
        if parameter.estimated:
            reach = Z_95 * se * np.array([-1, 1])
            ends = (
                value * np.exp(np.minimum(reach / value, 100)) if parameter.kind.positive else value + reach
            )
            rows[parameter.name] = [value, se, *np.clip(ends, parameter.lower, parameter.upper)]
    return pd.DataFrame(list(rows.values()), list(rows), PARAMETER_COLUMNS, dtype=float)


def with_interval(estimate: Floats, log_se: Floats, name: str = "") -> dict[str, Floats]:
    """Columns for an estimate, its standard error, and a 95% interval that is symmetric on the log scale."""
    factor = np.exp(np.minimum(Z_95 * log_se, 100))
    ends = {f"{name}_lower": estimate / factor, f"{name}_upper": estimate * factor}
    return {name: estimate, f"{name}_se": estimate * log_se, **ends}


def _years(spec: ModelFile, fit: ModelFit) -> pd.DataFrame:
    population = fit.outcome.population
    with np.errstate(invalid="ignore"):
        depletion = population.spawning_biomass / population.unfished_spawning_biomass
    return pd.DataFrame(
        {"year": spec.all_years}
        | with_interval(population.spawning_biomass, fit.log_se[0], "spawning_biomass")
        | with_interval(depletion, fit.log_se[1], "depletion")
        | with_interval(population.recruits, fit.log_se[2], "recruits")
        | {"biomass": fit.outcome.biomass}
        | with_interval(population.F.sum(1), fit.log_se[3], "F")
    )[spec.burn_in :]


def _fishing(model: AssessmentModel, fit: ModelFit) -> Iterator[pd.DataFrame]:
    for position, name in enumerate(model.spec.fisheries):
        F = fit.outcome.population.F[:, position]
        columns = {
            "F": F,
            "catch": model.inputs.observations.catch[:, position],
            "landed": fit.outcome.landed[name],
            "dead_discards": fit.outcome.dead_discards[name],
        } | with_interval(F, fit.log_se[4 + position], "F")
        yield pd.DataFrame({"year": model.spec.all_years, "fleet": name, **columns})[model.spec.burn_in :]


def _likelihood(model: AssessmentModel, fit: ModelFit) -> Iterator[pd.DataFrame]:
    for source, weight in model.inputs.weights.items():
        nll = float(fit.outcome.parts[source])
        yield pd.DataFrame([{"part": source.label, "nll": nll, "weight": weight, "weighted": weight * nll}])


def _selectivity(spec: ModelFile, fit: ModelFit) -> Iterator[pd.DataFrame]:
    """Each curve of the model file, once for each time block and sex that has its own."""
    points = {"size": spec.size_classes.midpoints, "age": spec.ages}
    for name, fleet in spec.fleets.items():
        for by, at in points.items():
            kept = fleet.retention and getattr(fleet.retention, by)
            shown = ["total", "retained"] if kept else ["total"] if getattr(fleet.selectivity, by) else []
            for fate in shown:
                curves = getattr(getattr(fit.outcome.stock.gear[name], fate), by)
                curves = curves.reshape(*curves.shape[:2], -1)[min(spec.burn_in, len(curves) - 1) :]
                changed = np.append(True, (curves[1:] != curves[:-1]).any((1, 2)))
                for year in np.flatnonzero(changed):
                    for sex, value in zip(SEXES if curves.shape[1] == 2 else [""], curves[year], strict=True):
                        labels = {"fleet": name, "curve": "selected" if fate == "total" else fate, "sex": sex}
                        where = {"from_year": spec.years[0] + year, "by": by, "at": at}
                        yield pd.DataFrame(labels | where | {"value": np.broadcast_to(value, at.shape)})


def _sex_names(weights: Floats) -> np.ndarray:
    return np.where(weights.all(1), "", np.array(SEXES)[weights.argmax(1)])


def _series(model: AssessmentModel, fit: ModelFit) -> Iterator[pd.DataFrame]:
    for source, data in model.inputs.observations.series.items():
        labels = {"data": source.kind, "fleet": source.fleet, "sex": _sex_names(data.sexes)}
        values = {
            "observed": data.observed,
            "log_se": data.log_se,
            "predicted": fit.outcome.predicted[source],
            "residual": np.log(data.observed / fit.outcome.predicted[source]) / data.log_se,
        }
        yield pd.DataFrame(labels | {"year": model.spec.all_years[data.year]} | values)


def _compositions(kind: str, model: AssessmentModel, fit: ModelFit) -> Iterator[pd.DataFrame]:
    for source, data in model.inputs.observations.compositions.items():
        if source.kind == kind:
            sampled = np.broadcast_to(data.sample_size, data.observed.shape)
            taken = (sampled > 0) & (data.observed.sum(SAMPLE_AXES[kind], keepdims=True) > 0)
            year, group, age, size = np.nonzero(taken)
            table = {"fleet": source.fleet, "component": source.component}
            bins = {
                "size_from": data.sizes[size, 0],
                "size_to": np.where(np.isinf(data.sizes), np.nan, data.sizes)[size, 1],
            }
            fish = sampled[taken]
            observed = data.observed[taken]
            predicted = fit.outcome.predicted[source][taken]
            pearson = (observed - predicted) * np.sqrt(fish / np.maximum(predicted * (1 - predicted), 1e-10))
            yield pd.DataFrame(
                table
                | {"year": model.spec.all_years[data.year[year]], "sex": _sex_names(data.sexes)[group]}
                | (bins | {"age": data.ages[age].astype(int)} if kind == "ages" else bins)
                | {"sample_size": fish, "observed": observed, "predicted": predicted, "residual": pearson}
            )


def tables(model: AssessmentModel, fit: ModelFit) -> dict[str, pd.DataFrame]:
    """All the tables of a fit, by file name. One that would be empty is left out."""
    pieces = {
        "years": [_years(model.spec, fit)],
        "parameters": [parameters(model, fit).rename_axis("parameter").reset_index()],
        "likelihood": _likelihood(model, fit),
        "fishing": _fishing(model, fit),
        "selectivity": _selectivity(model.spec, fit),
        "series_fit": _series(model, fit),
        "size_fit": _compositions("sizes", model, fit),
        "age_fit": _compositions("ages", model, fit),
    }
    filled = {name: [piece for piece in each if len(piece)] for name, each in pieces.items()}
    for name, piece in stock_tables.pieces(model.spec, fit.outcome):
        filled.setdefault(name, []).append(piece)
    return {name: pd.concat(each, ignore_index=True) for name, each in filled.items() if each}

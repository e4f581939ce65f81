"""Refits the same compiled model along a profile, without its last years, and from other starts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishmort.assessment.analyses.analysis import Analysis
from fishmort.assessment.analyses.further_fits import ProfileGrid
from fishmort.assessment.analyses.reference_points import points
from fishmort.assessment.engine.fitting import ModelFit, ScaledObjective, fit, reported
from fishmort.assessment.engine.objective import gradient_at
from fishmort.assessment.inputs.model import AssessmentModel
from fishmort.errors import some
from fishmort.numerics.status import CUTOFF_95

QUANTITIES = ("spawning_biomass", "depletion", "recruits", "F")
SAME_NLL, SAME_BIOMASS = 0.01, 0.01  # fits this close, the second as a share, are at one minimum
USUAL_RHO = (-0.15, 0.2)  # of spawning biomass


def _by_year(result: ModelFit) -> dict[str, Any]:
    return dict(zip(QUANTITIES, np.exp(reported(result.outcome)), strict=False))


def _row(model: AssessmentModel, result: ModelFit) -> dict[str, Any]:
    """A fit as one row: its status, its nll, the last year's state and the reference points.

    All but the status are NaN if it failed.
    """
    row = {"nll": float(result.outcome.nll)} | {name: each[-1] for name, each in _by_year(result).items()}
    row |= points(model, result.outcome)
    return {"status": result.status} | (dict.fromkeys(row, np.nan) if result.status == "failed" else row)


def _failures(what: str, labels: pd.Series, table: pd.DataFrame) -> list[str]:
    failed = [f"{label:.4g}" for label in labels[table["status"] == "failed"]]
    return [f"{what} {some(failed)} did not converge, and is left out."] if failed else []


def _profile_fits(
    model: AssessmentModel, best: ModelFit, asked: ProfileGrid
) -> Iterator[tuple[float, ModelFit]]:
    """Fit at each value of the profile, outwards from the best fit and each from its neighbour.

    One that does not converge tries the model file's starts.
    """
    held = np.arange(best.values.size) == asked.position
    if model.parameters[asked.position].name == "recruitment.sigma":  # its penalty must then have ln(sigma)
        model = replace(model, inputs=model.inputs._replace(estimated=model.inputs.estimated | held))
    above = asked.values >= best.values[asked.position]
    for side in (asked.values[above], asked.values[~above][::-1]):
        start = best.values
        for value in side:
            result = fit(model, np.where(held, value, start), held, near=best)
            if result.status == "failed" or result.short.any():
                again = fit(model, np.where(held, value, model.values()), held)
                result = min(result, again, key=lambda each: (each.status == "failed", each.outcome.nll))
            start = start if result.status == "failed" else result.values
            yield value, result


def _conflict(name: str, parts: pd.DataFrame) -> list[str]:
    """A warning if two sources of data conflict about a parameter. `parts` has each one's rise in nll.

    Two conflict if a value between their best suits neither. Then no value suits both, however coarse the
    grid.
    """
    suits = (parts.dropna() < CUTOFF_95).loc[:, parts.max() >= CUTOFF_95]
    at = {source: np.flatnonzero(column) for source, column in suits.items()}
    pairs = [(a, b) for a in at for b in at if at[a].max() + 1 < at[b].min()]
    if not pairs:
        return []
    low, high = max(pairs, key=lambda pair: (parts[pair[0]] + parts[pair[1]]).min())
    return [
        f'The sources conflict about {name}: "{low}" is best at {parts[low].idxmin():.4g} and "{high}" at '
        f"{parts[high].idxmin():.4g}, and no value suits both. Their weights decide the estimate."
    ]


def profile(model: AssessmentModel, best: ModelFit, asked: ProfileGrid) -> Analysis:
    """Refit with one parameter held at each value of a grid, and say which values the data support."""
    parameter, used = model.parameters[asked.position], best.values[asked.position]
    rows, by_part = {}, {}
    for value, result in _profile_fits(model, best, asked):
        rows[value] = _row(model, result)
        weighted = {
            source.label: w * result.outcome.parts[source] for source, w in model.inputs.weights.items()
        }
        by_part[value] = weighted if result.status != "failed" else dict.fromkeys(weighted, np.nan)
    table, parts = (pd.DataFrame(list(each.values()), list(each)).sort_index() for each in (rows, by_part))
    name, nll, rises = parameter.name, table["nll"], parts - parts.min()
    comparable = parameter.estimated or name != "recruitment.sigma"  # a fixed sigma's nll lacks ln(sigma)
    lowest = np.fmin(nll.min(), best.outcome.nll) if comparable else nll.min()
    table.insert(2, "nll_rise", nll - lowest)
    table = table.rename_axis("value").reset_index()

    warnings = _failures(f"The profile's fit with {name} at", table["value"], table)
    fitted = bool(model.inputs.observations.sources and nll.notna().any())
    supported = table["value"][(table["nll_rise"] < CUTOFF_95) & fitted]
    if parameter.estimated and nll.min() < best.outcome.nll - SAME_NLL:
        warnings.append(
            f"The fit is not the best: with {name} at {nll.idxmin():.4g}, nll is lower by "
            f"{best.outcome.nll - nll.min():.3g}. Start {name} there."
        )
    elif fitted and comparable and best.outcome.nll > nll.min() + CUTOFF_95:
        warnings.append(
            f"The data reject the fixed {name} of {used:.4g}: at {nll.idxmin():.4g}, nll is lower by "
            f"{best.outcome.nll - nll.min():.3g}."
        )
    if fitted:
        warnings += _conflict(name, rises[[source.label for source in model.inputs.observations.sources]])
    long = pd.DataFrame({"nll": parts.stack(), "nll_rise": rises.stack()}).rename_axis(["value", "part"])
    summary = {
        "parameter": name,
        "value_in_fit": used,
        "best": nll.idxmin() if fitted else np.nan,
        "lowest_supported": supported.min(),
        "highest_supported": supported.max(),
        "fits": [row | {"likelihood": by_part[row["value"]]} for row in table.to_dict("records")],
    }
    table.insert(0, "parameter", name)
    return Analysis(summary, {"profile": table, "profile_parts": long.reset_index()}, warnings)


def _peel(model: AssessmentModel, best: ModelFit, last: int) -> ModelFit:
    """Refit to the years up to `last`.

    A parameter on which those years do not depend, such as a later deviation, is held.
    """
    shorter = model.until(last)
    gradient, _ = gradient_at(model.layout, best.values, ScaledObjective(shorter, best.values).inputs)
    return fit(shorter, best.values, np.asarray(gradient) == 0, near=best)


def retrospective(model: AssessmentModel, best: ModelFit, peels: int) -> Analysis:
    """Refit without each of the last `peels` years in turn, and measure the pattern by Mohn's rho."""
    spec, pieces = model.spec, []
    for peel in range(peels + 1):
        last = spec.years[1] - peel
        result = _peel(model, best, last) if peel else best
        years = pd.DataFrame(_by_year(result)) * (np.nan if result.status == "failed" else 1)
        labels = pd.DataFrame({"peel": peel, "status": result.status, "year": spec.all_years})
        pieces.append(labels.join(years)[labels["year"].between(spec.years[0], last)])
    ends = pd.concat([piece.tail(1) for piece in pieces[1:]])
    full = pieces[0].loc[ends.index, list(QUANTITIES)]
    rho = (ends[list(QUANTITIES)] / full.where(full > 0) - 1).mean().to_dict()

    warnings = _failures("The fit that ends in", ends["year"], ends)
    if doubtful := ends["year"][~ends["status"].isin([best.status, "converged", "failed"])].tolist():
        warnings.append(
            f"The fit that ends in {some(doubtful)} is on a bound or not identified. Mohn's rho includes it."
        )
    if (bias := rho["spawning_biomass"]) < USUAL_RHO[0] or bias > USUAL_RHO[1]:
        warnings.append(
            f"There is a retrospective pattern: Mohn's rho of spawning biomass is {bias:+.2f}, so the last "
            f"year's estimate has tended to be too {'high' if bias > 0 else 'low'}."
        )
    summary = {"mohn_rho": rho, "peels": ends.to_dict("records")}
    return Analysis(summary, {"retrospective": pd.concat(pieces, ignore_index=True)}, warnings)


def _minima(runs: pd.DataFrame) -> pd.Series:
    """Each run's minimum, numbered from 1 in order of nll. A failed run has none."""
    numbers = pd.Series(pd.NA, runs.index, "Int64")
    for run, row in runs.dropna(subset="nll").sort_values("nll").iterrows():
        if pd.isna(numbers[run]):
            same = np.isclose(runs["spawning_biomass"], row["spawning_biomass"], SAME_BIOMASS, 0)
            numbers[same & (runs["nll"] < row["nll"] + SAME_NLL) & numbers.isna()] = numbers.nunique() + 1
    return numbers


def jitter(model: AssessmentModel, best: ModelFit, count: int, seed: int) -> Analysis:
    """Refit from `count` random starts, and list the minima that they reach.

    Run 0 is the fit itself. The others start up to 1 from the model file's start, on the scale of the search.
    """
    scaled, random = ScaledObjective(model, model.values()), np.random.default_rng(seed)
    reach = np.minimum((scaled.upper - scaled.lower) / 2, 1)
    low, high = np.maximum(scaled.start - reach, scaled.lower), np.minimum(scaled.start + reach, scaled.upper)
    rows, estimates = [], []
    for run in range(count + 1):
        result = fit(model, scaled.values(random.uniform(low, high))) if run else best
        rows.append({"run": run} | _row(model, result))
        estimates.append(result.values[scaled.free])
    runs = pd.DataFrame(rows)
    runs.insert(1, "minimum", _minima(runs))
    minima = runs.dropna(subset="minimum").sort_values("nll").drop_duplicates("minimum").drop(columns="run")
    minima.insert(1, "runs", runs["minimum"].value_counts()[minima["minimum"]].to_numpy(int))
    minima.insert(4, "nll_rise", minima["nll"] - minima["nll"].min())
    names = [model.parameters[k].name for k in scaled.free]
    found = {f"minimum_{number}": estimates[run] for run, number in minima["minimum"].items()}

    warnings = _failures("Jittered run", runs["run"][1:], runs[1:])
    advice = "With --out, jitter_parameters.csv has the estimates at each minimum."
    if len(minima) and not runs["nll"][0] < minima["nll"].min() + SAME_NLL:
        first = minima.iloc[0]
        warnings.insert(
            0,
            f"The fit is not the best: another start reached nll {first['nll']:.3f}, with a spawning "
            f"biomass of {first['spawning_biomass']:.4g} in the last year. {advice} Start from the first.",
        )
    elif len(rivals := minima["spawning_biomass"][minima["nll_rise"] < CUTOFF_95]) > 1:
        warnings.append(
            f"{len(rivals)} minima fit about as well, with spawning biomass from {rivals.min():.4g} to "
            f"{rivals.max():.4g} in the last year. {advice}"
        )
    summary = {"seed": seed, "minima": minima.to_dict("records"), "runs": runs.to_dict("records")}
    tables = {
        "jitter": runs,
        "jitter_minima": minima,
        "jitter_parameters": pd.DataFrame({"parameter": names} | found),
    }
    return Analysis(summary, tables, warnings)

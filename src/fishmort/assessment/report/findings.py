"""What `fishmort assess` found, in sentences, each with the table behind it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from fishmort.report.text import cell_text

if TYPE_CHECKING:
    from collections.abc import Mapping

    from fishmort.assessment.result import Assessment

HEADLINE_COLUMNS = ["spawning_biomass", "depletion", "MSY", "B_MSY", "F_MSY", "yield_SPR", "F_SPR"]
FLAT = 0.01  # a profile whose nll rises by less


class AnalysisFinding(NamedTuple):
    """What one analysis found, in sentences, and the table behind them."""

    text: str
    table: pd.DataFrame


def _with_interval(row: Mapping[Any, Any], name: str) -> str:
    lower, upper = row[f"{name}_lower"], row[f"{name}_upper"]
    interval = f" (95% interval {cell_text(lower)} to {cell_text(upper)})" if lower < upper else ""
    return cell_text(row[name]) + interval


def _percent(share: float) -> str:
    return f"{share:.0%}" if math.isfinite(share) else "an undefined share"


def _shown(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table.filter(columns).dropna(axis="columns", how="all")


def _reference_points(result: Assessment, points: dict[str, float]) -> AnalysisFinding:
    sentences = []
    if math.isfinite(points["MSY"]):
        sentences.append(
            f"MSY is {_with_interval(points, 'MSY')}, at an F of {points['F_MSY']:.3g} and a spawning "
            f"biomass of {cell_text(points['B_MSY'])}. In the last year, F is {points['F_over_F_MSY']:.2f} "
            f"times that, and spawning biomass {points['B_over_B_MSY']:.2f} times."
        )
    if math.isfinite(points["F_SPR"]):
        sentences.append(
            f"An F of {points['F_SPR']:.3g} leaves {_percent(points['spr_target'])} of the spawning "
            f"potential, and yields {cell_text(points['yield_SPR'])} at a spawning biomass of "
            f"{cell_text(points['B_SPR'])}."
        )
    table = result.tables["reference_points"].dropna(axis="columns", how="all")
    estimated = [f"{name}." for name in result.parameters.index]
    keys = {"M": "M.", "steepness": "recruitment.steepness."}
    fixed = [name for name, key in keys.items() if not any(each.startswith(key) for each in estimated)]
    if fixed and "se" in table:
        sentences.append(f"The intervals take {' and '.join(fixed)} as known.")
    return AnalysisFinding(" ".join(sentences) or "No F up to max_F gives a reference point.", table)


def _forecast(result: Assessment, years: list[dict[str, Any]]) -> AnalysisFinding:
    last, short = years[-1], [row["year"] for row in years if not row["catch_met"]]
    text = f"The stock cannot yield the forecast catch, first in {short[0]}. " if short else ""
    text += (
        f"In the forecast, spawning biomass in {last['year']} is {_with_interval(last, 'spawning_biomass')}, "
        f"which is {_percent(last['depletion'])} of its unfished level."
    )
    table = result.tables["forecast"]
    columns = ["year", "spawning_biomass", "spawning_biomass_lower", "spawning_biomass_upper", "depletion"]
    risk = ["catch_met", "shortfall_risk"] if short or table["shortfall_risk"].any() else []
    shown = _shown(table, [*columns, "F", "yield", *risk])
    return AnalysisFinding(text, shown.rename(columns=lambda name: name.removeprefix("spawning_biomass_")))


def _sample_sizes(result: Assessment, _: object) -> AnalysisFinding:
    text = (
        "The effective sample size is the number of fish a year that the scatter of the yearly mean sizes "
        "or ages implies (Francis 2011). The implied weight, with its 95% interval, would match it."
    )
    return AnalysisFinding(text, result.tables["sample_sizes"])


def _profile(result: Assessment, profile: dict[str, Any]) -> AnalysisFinding:
    table, name = result.tables["profile"], profile["parameter"]
    low, high = profile["lowest_supported"], profile["highest_supported"]
    first, last = table["value"].iloc[[0, -1]]
    text = f"As {name} runs from {first:.4g} to {last:.4g}"
    ranges = [
        f"{what} lies between {show(table[what].min())} and {show(table[what].max())}"
        for what, show in (("depletion", _percent), ("MSY", cell_text))
        if what in table and table[what].notna().any()
    ]
    text += f", {', and '.join(ranges) or 'no fit gives a depletion'}."
    if math.isfinite(profile["best"]):
        if math.isnan(low):
            text += (
                f" Every value tried fits clearly worse than the fit's own, {profile['value_in_fit']:.4g}."
            )
        elif table["nll_rise"].max() < FLAT:
            text += " Every value fits equally well."
        else:
            text += f" Of the values tried, {profile['best']:.4g} fits best"
            text += f", and those from {low:.4g} to {high:.4g} fit about as well." if low < high else "."
            if low == first or high == last:
                text += " The data do not rule out an end of this range."
    return AnalysisFinding(
        text,
        _shown(table, ["value", "status", "nll_rise", *HEADLINE_COLUMNS]).rename(columns={"value": name}),
    )


def _retrospective(_: Assessment, found: dict[str, Any]) -> AnalysisFinding:
    rho = [
        f"{value:+.3f} for {name.replace('_', ' ')}"
        for name, value in found["mohn_rho"].items()
        if math.isfinite(value)
    ]
    text = f"Mohn's rho is {', '.join(rho)}." if rho else "There is no rho, since the fits did not converge."
    return AnalysisFinding(
        f"Up to {len(found['peels'])} year(s) were left off. {text}", pd.DataFrame(found["peels"])
    )


def _jitter(result: Assessment, _: object) -> AnalysisFinding:
    runs, minima = result.tables["jitter"], result.tables["jitter_minima"]
    own_minimum, others = runs["minimum"].iloc[0], runs["minimum"].iloc[1:]
    returned = others.isin([own_minimum]).sum() if pd.notna(own_minimum) else 0
    text = (
        f"Of {len(others)} scattered starts, {returned} came back to this fit, "
        f"and {others.isna().sum()} did not converge. "
    )
    text += "One minimum was found." if len(minima) == 1 else f"{len(minima)} minima were found."
    return AnalysisFinding(
        text, _shown(minima, ["minimum", "runs", "status", "nll", "nll_rise", *HEADLINE_COLUMNS[:3]])
    )


DESCRIBERS: dict[str, Callable[[Assessment, Any], AnalysisFinding]] = {
    "sample_sizes": _sample_sizes,
    "reference_points": _reference_points,
    "forecast": _forecast,
    "profile": _profile,
    "retrospective": _retrospective,
    "jitter": _jitter,
}


def analysis_findings(result: Assessment) -> dict[str, AnalysisFinding]:
    """What each of the result's analyses found, by the name of its attribute."""
    return {
        name: describe(result, found)
        for name, describe in DESCRIBERS.items()
        if (found := getattr(result, name))
    }


def findings(result: Assessment) -> list[str]:
    last = result.tables["years"].iloc[-1].to_dict()
    biomass = cell_text(last["spawning_biomass"])
    depletion = f"{_percent(last['depletion'])} of its unfished level"
    if last["spawning_biomass_se"] > 0:
        biomass += f" (standard error {cell_text(last['spawning_biomass_se'])})"
        depletion += f" (95% interval {last['depletion_lower']:.0%} to {last['depletion_upper']:.0%})"
    sentences = [f"Spawning biomass in {last['year']:.0f} is {biomass}, which is {depletion}."]
    if "fishing" in result.tables:
        sentences.append(f"F on fully selected fish, summed over fisheries, is {last['F']:.3g} in that year.")
    sentences += [each.text for name, each in analysis_findings(result).items() if name != "sample_sizes"]
    if not len(result.parameters):
        return [
            *sentences,
            f"This is a projection of the {result.structure} structure: nothing is estimated.",
        ]
    return [
        *sentences,
        f"The {result.structure} structure was fitted, with {len(result.parameters)} parameters. Status: "
        f"{result.status.replace('_', ' ')}. The largest gradient is {result.max_gradient:.2g}, and the "
        f"Hessian is {'' if result.positive_definite else 'not '}positive definite.",
    ]

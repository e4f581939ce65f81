"""The page of `fishmort assess`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fishmort.report import assessment_figures as draw
from fishmort.report.page import Picture, Section, Table, figures_in, page
from fishmort.report.text import cell_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from fishmort.assessment.result import Assessment

BANDS = "Bands are 95% intervals, from the Hessian."


def findings(result: Assessment) -> list[str]:
    last = result.tables["years"].iloc[-1]
    biomass, depletion = cell_text(last["spawning_biomass"]), f"{last['depletion']:.0%} of its unfished level"
    if last["spawning_biomass_se"] > 0:
        biomass += f" (standard error {cell_text(last['spawning_biomass_se'])})"
        depletion += f" (95% interval {last['depletion_lower']:.0%} to {last['depletion_upper']:.0%})"
    findings = [f"Spawning biomass in {last['year']:.0f} is {biomass}, which is {depletion}."]
    if "fishing" in result.tables:
        findings.append(f"F on fully selected fish, summed over fisheries, is {last['F']:.3g} in that year.")
    if not len(result.parameters):
        return [*findings, f"This is a projection of the {result.structure} structure: nothing is estimated."]
    return [
        *findings,
        f"The {result.structure} structure was fitted, with {len(result.parameters)} parameters. Status: "
        f"{result.status.replace('_', ' ')}. The largest gradient is {result.max_gradient:.2g}, and the "
        f"Hessian is {'' if result.positive_definite else 'not '}positive definite.",
    ]


def _fits(result: Assessment) -> list[Picture]:
    tables, pictures = result.tables, []
    if "series_fit" in tables:
        caption = "Observations (points, with 95% intervals) and the model's predictions (lines)."
        pictures.append(Picture("series", draw.series(tables["series_fit"]), caption))
    for name, what, column in (("size_fit", "size", "size_from"), ("age_fit", "age", "age")):
        if name in tables:
            for (fleet, component), rows in tables[name].groupby(["fleet", "component"], sort=False):
                caption = (
                    f"The {what} samples of {', '.join(filter(None, [fleet, component]))}: all samples "
                    f"together, and mean {what} by year. Points are observed, and lines predicted. Bars are "
                    "95% intervals at the stated sample sizes."
                )
                label = "_".join(filter(None, [name, fleet, component]))
                pictures.append(Picture(label, draw.composition(rows, column), caption))
    return pictures


def _sections(result: Assessment) -> list[Section]:
    tables = result.tables
    years, bands = tables["years"], BANDS if result.positive_definite else ""
    stock = [
        Picture(
            "biomass", draw.biomass(years), f"Spawning biomass, and its share of the unfished level. {bands}"
        ),
        Picture(
            "recruits_and_F",
            draw.recruits_and_F(years, tables.get("fishing")),
            f"Recruits at age 0, and each fishery's mortality on fully selected fish. {bands}",
        ),
    ]
    by_year = Table(years.dropna(axis="columns", how="all"), "The stock by year", folded=True)
    sections = [Section("Biomass, recruitment and F", [*stock, by_year])]
    if "selectivity" in tables:
        caption = "The share of fish that each fleet selects and, where it discards, selects and keeps."
        sections.append(
            Section("Selectivity", [Picture("selectivity", draw.selectivity(tables["selectivity"]), caption)])
        )
    if "likelihood" in tables:
        parts = Table(tables["likelihood"], f"The parts of the objective, which sum to {result.nll:.3f}.")
        sections.append(Section("Fit to the data", [*_fits(result), parts]))
    if "parameters" in tables:
        sections.append(
            Section("Parameters", [Table(tables["parameters"], "Estimates, with 95% intervals.")])
        )
    return sections


def main_table(result: Assessment) -> pd.DataFrame:
    return result.years_in_brief


def figures(result: Assessment) -> dict[str, Figure]:
    return figures_in(_sections(result))


def assessment_page(result: Assessment) -> str:
    return page(result.title, findings(result), _sections(result), result.warnings)

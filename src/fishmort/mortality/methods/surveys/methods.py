"""The three methods for catch with surveys, described for the list in `mortality/methods/catalogue.py`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fishmort.mortality.method import NEVER_WEIGHTS, FitMethod, FitReport, Fitter, InStudies, Reader
from fishmort.mortality.options import FitOptions, MethodTraits

if TYPE_CHECKING:
    from fishmort.kernels.surveys.data import SurveyData
    from fishmort.mortality.result import Fit
    from fishmort.readers.assessed.stock import AssessedStock
    from fishmort.results import PagedReport

TOTAL_CATCH = "takes its first file to be the total catch at age, in numbers"
REFUSES = NEVER_WEIGHTS | {
    "effort": "needs no effort. A fleet's catch per effort at age can be given to --surveys",
    **dict.fromkeys(("catch", "catch_unit", "age_length_key"), TOTAL_CATCH),
    "weights": f"{TOTAL_CATCH}. For spawning biomass, give --stock-weights",
    "sample_size": "estimates the error of each fleet",
    "catch_cv": "estimates the error of the catch at each age. --fix sd_catch=VALUE holds it",
    "ageing_cv": "takes ages as exact",
    **dict.fromkeys(("selectivity", "blocks"), "lets F at each age change from year to year instead"),
    "widths": "takes each age group to be one year wide",
}


def _reader() -> Reader:
    from fishmort.mortality.methods.surveys.inputs import read_stock

    return read_stock


def _fitter() -> Fitter[AssessedStock, Fit]:
    from fishmort.mortality.methods.surveys import fit

    return fit


def _concluded(fit: Any) -> Fit:
    from fishmort.mortality.methods.surveys.decisions import concluded

    return concluded(fit)


def _page() -> PagedReport[Any]:
    from fishmort.mortality.methods.surveys.report import page

    return page


def _tables(options: FitOptions) -> list[str]:
    tables = ["by_year", "fishing_mortality"]
    if "M" not in options.fix:
        tables += ["advice", "pull"]
        tables += ["refits", "retrospective"] if options.compare else []
    return tables


def _report() -> FitReport:
    from fishmort.mortality.methods.surveys.report.findings import printed

    return FitReport(printed=printed, load_page=_page, tables=_tables)


def _for_studies(traits: MethodTraits) -> InStudies[SurveyData]:
    from fishmort.mortality.methods.surveys.studies import in_studies

    return in_studies(traits)


SURVEYS: FitMethod = FitMethod(
    traits=MethodTraits(
        name="surveys",
        fits_catch=True,
        estimates_errors=True,
        fits_surveys=True,
        refuses=REFUSES,
        raises_M="Catch that went unreported while F was low, old fish that escape the gear (a dome), or "
        "creep in a survey's catchability",
        lowers_M="Catch that went unreported while F was high, catchability that still rises at the oldest "
        "ages, or creep in a survey's catchability",
    ),
    description="SAM's model with year effects, noisier rare ages and creep",
    load_fitter=_fitter,
    load_reader=_reader,
    load_report=_report,
    conclude=_concluded,
    for_studies=lambda: _for_studies(SURVEYS.traits),
)
SURVEYS_SAM: FitMethod = replace(
    SURVEYS,
    traits=replace(SURVEYS.traits, name="surveys_sam"),
    description="SAM's default model, with M estimated",
    for_studies=lambda: _for_studies(SURVEYS_SAM.traits),
)
SURVEYS_FREE: FitMethod = replace(
    SURVEYS,
    traits=replace(
        SURVEYS.traits,
        name="surveys_free",
        raises_M="Catch that went unreported while F was low, or creep in a survey's catchability,",
        lowers_M="Catch that went unreported while F was high, or creep in a survey's catchability,",
    ),
    description="the method surveys, with the oldest age's F and catchability free",
    for_studies=lambda: _for_studies(SURVEYS_FREE.traits),
)

"""The parts of a check's page that describe the fit to the real data, for each kind of data."""

import numpy as np
from matplotlib.figure import Figure

from fishmort.checking.result import Check
from fishmort.mortality.methods.surveys.report import page as surveys_page
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.report import page as effort_page
from fishmort.mortality.report import state_space_figures
from fishmort.report.page import PageTable, Section
from fishmort.report.text import listed

ERRORS = {
    "sd_F": "noise in F",
    "sd_catch": "error in the catch",
    "sd_drift": "drift in selectivity",
    "overdispersion": "clustered samples",
    "dome": "a dome",
    "creep": "creep",
}
WHEN_ABSENT = {"overdispersion": 1}  # any other is then 0
SIMULATED_STOCK = (
    "The simulated stock has the real one's years, ages, gaps and zeros, and the fitted F, recruitment, "
    "catchability and creep. The noise in survival and each fleet's errors are drawn anew, at their "
    "fitted sizes."
)


def simulated(result: Check) -> str:
    """What the copies of the self-test share with the real data."""
    if isinstance(result.fit, SurveyFit):
        return SIMULATED_STOCK
    stock = result.trials.study.scenarios[-1].settings.stock()
    has = [
        words for name, words in ERRORS.items() if np.any(getattr(stock, name) != WHEN_ABSENT.get(name, 0))
    ]
    lacks = [words for words in ERRORS.values() if words not in has]
    sentences = [
        "The simulated fishery has the real one's years, effort, sample sizes and gaps, and the fitted "
        "selectivity and recruitment."
    ]
    sentences += [f"It has {listed(has)}, as fitted."] if has else []
    sentences += [f"The data cannot tell {listed(lacks)} from none, so it has none."] if lacks else []
    return " ".join(sentences)


def sections(result: Check) -> list[Section]:
    """The warnings, the second opinion and the fit to the data."""
    fit, warnings = result.fit, Section("Warnings", [f"Warning: {warning}" for warning in result.warnings])
    if isinstance(fit, SurveyFit):
        return [warnings, *surveys_page.sections(fit, with_doubts=False)]
    parameters = PageTable(
        fit.tables["parameters"].drop(columns="se_hessian"), "The state-space fit.", folded=True
    )
    blocks = [*effort_page.fit_to_data(fit.tables["fit"]).blocks]
    blocks += [state_space_figures.fishing(fit.tables["fishing"])] if "fishing" in fit.tables else []
    return [
        warnings,
        Section(
            "The second opinion", [state_space_figures.opinions(fit)] if "opinions" in fit.tables else []
        ),
        Section("Fit to the data", [*blocks, parameters]),
    ]


def figures(result: Check) -> dict[str, Figure]:
    """Newly drawn figures of the fit, by name."""
    fit = result.fit
    return surveys_page.figures(fit) if isinstance(fit, SurveyFit) else effort_page.figures(fit)

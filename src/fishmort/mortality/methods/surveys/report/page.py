"""The page that `fishmort fit --out` writes for a fit to surveys."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishmort.mortality.methods.surveys.inputs import age_range, has_pattern
from fishmort.mortality.methods.surveys.outlook import has_spawners
from fishmort.mortality.methods.surveys.report import consequences, record, stock_figures
from fishmort.mortality.methods.surveys.report import figures as draw
from fishmort.mortality.methods.surveys.report.findings import RESTS_ON
from fishmort.mortality.methods.surveys.report.findings import findings as findings
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.report import page as shared
from fishmort.mortality.report.page import main_table as main_table
from fishmort.mortality.report.state_space_figures import opinions
from fishmort.report.page import Block, Page, PageHead, PageTable, Picture, Section, figures_in
from fishmort.report.text import listed

Blocks = list[Block]
SPLIT = (
    "Left: the profile of M. Values below the dashed line fit the data. Right: how each source's part of it "
    "changes, so a source favours the M at which its line is low. The process is the model of numbers and F. "
    "The split is only a guide, since the process takes the whole of the term that integrates them out, and "
    "a fleet whose error nears zero trades its part with it. Leaving a survey out is the firmer test."
)
RESIDUALS = (
    "Log residuals over their sd, after any year effect. Area is in proportion to size. The stock was "
    "fitted to these values, so they scatter less than new ones would. Runs of one colour point to a wrong "
    "model."
)
PARAMETERS = (
    "An sd is on the log scale, so 0.1 is about 10%, and 0.007 stands for zero. rho is the correlation of "
    "neighbouring ages' steps in log F, and q is catchability. sd_year is that of a fleet's year effects, "
    "power says how its sd follows an age's share, and creep is the yearly growth of log q. F_last_age is "
    "the oldest age's F over that of the age before."
)


def _structures(result: SurveyFit) -> Blocks:
    if len(rows := result.tables["structures"]) == 1:
        return []
    caption = "M by each method, with its 95% profile interval. " + " ".join(
        f"{method} {rests_on}." for method, rests_on in RESTS_ON.items()
    )
    table = PageTable(
        rows.round(3), "Each method's fit. Their likelihoods cannot be compared, since their weights differ."
    )
    return [Picture("structures", draw.structures(result), caption), table]


def _M_by_age(result: SurveyFit) -> Blocks:
    stock = result.data
    is_patterned = stock.assumed_M is not None and bool(np.ptp(stock.assumed_M))
    if not (has_pattern(stock) or is_patterned) or result.status == "failed":
        return []
    tables = {"held" if result.M_held else "best fit": result.estimate.best.M_at_age}
    caption = "M by age. A band is its range over the years."
    if result.options.m_shape == "lorenzen":
        weights = stock.sources.get("stock_weights", "the study file")
        caption += f" Its shape is Lorenzen's, from the weights in {weights}."
    if stock.assumed_M is not None:
        tables["assumed"] = stock.assumed_M
        caption += f" The assumed M is from {stock.sources.get('assumed_M', 'the study file')}."
    return [
        Picture(
            "M_by_age", stock_figures.M_by_age(stock.years, stock.ages, tables, result.adult_ages), caption
        )
    ]


def _advice(result: SurveyFit) -> Blocks:
    tables, blocks = result.tables, Blocks(consequences.on_advice(result))
    defined = f"Mean F is that of {age_range(*result.mean_F_ages)}."
    defined += f" {record.spawning_time(result.data)}" if has_spawners(result.data) else ""
    if "profile" in tables:
        caption = f"The advice, with the model refitted at each M. {defined}"
        blocks.append(Picture("advice", stock_figures.advice(result), caption))
    if "advice" in tables and len(marked := consequences.marked_advice(result)):
        named = f" The reference F is {consequences.reference(result)}." if has_spawners(result.data) else ""
        blocks.append(PageTable(marked, f"The last year of catch, at the marked values of M.{named}"))
    if "by_year" in tables:
        caption = f"The stock's history. The lines differ only in M, and show no other uncertainty. {defined}"
        blocks.append(Picture("by_year", stock_figures.by_year(tables["by_year"]), caption))
    return blocks


def _decisions(result: SurveyFit, with_doubts: bool) -> Blocks:
    if not (risks := consequences.on_risks(result, with_doubts)):
        return []
    caption = "What the catch that each M advises would do next year, if the true M were another."
    return [
        *risks,
        PageTable(consequences.decision_table(result), consequences.about_decisions(result)),
        Picture("decisions", stock_figures.decisions(result), caption),
    ]


def _retrospective(result: SurveyFit) -> Blocks:
    blocks = Blocks()
    if "peels" in result.tables:
        caption = "The whole fit, in black, and each fit without the last years, which ends in a point."
        blocks.append(
            Picture("peels", stock_figures.peels(result), f"{caption} {consequences.on_rho(result)[0]}")
        )
    if "retrospective" in result.tables and not result.M_held:
        of_M = shared.retrospective_section(result.tables["retrospective"].round(3))
        (axes,) = figures_in([of_M])["retrospective"].axes
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -0.02))  # M cannot be negative
        blocks += of_M.blocks
    return blocks


def _pull(result: SurveyFit) -> Blocks:
    tables, blocks = result.tables, Blocks()
    if "profile" in tables:
        blocks.append(Picture("profile", draw.profile(result), SPLIT))
    if "refits" in tables:
        caption = "M from changed data, with 1.96 standard errors, against the interval from all the data."
        blocks.append(Picture("refits", draw.refits(result), caption))
        blocks.append(PageTable(tables["refits"].drop(columns="kind").round(3), "Each refit."))
    if "opinions" in tables:
        blocks.append(opinions(result))
    return blocks


def _fit_to_data(cells: pd.DataFrame) -> Blocks:
    fleets = list(cells.groupby("fleet", sort=False))
    blocks: Blocks = [Picture("residuals", shared.residual_bubbles(cells), RESIDUALS)]
    for n, (fleet, rows) in enumerate(fleets[: draw.MOST_FLEETS]):
        name, caption = (
            (f"fit_survey_{n}", f"The fit to {fleet}.") if n else ("fit_catch", "The fit to the catch.")
        )
        blocks.append(Picture(name, draw.fit_to_fleet(rows), caption))
    if len(fleets) > draw.MOST_FLEETS or cells.groupby("fleet")["age"].nunique().max() > draw.MOST_AGES:
        blocks.append(f"Only {draw.MOST_FLEETS} fleets and {draw.MOST_AGES} ages are drawn; fit.csv has all.")
    return blocks


def _parameters(result: SurveyFit) -> Blocks:
    numbered = listed(f"survey_{n} is {name}" for n, name in enumerate(result.survey_names, 1))
    rows = result.tables["parameters"].drop(columns="se_hessian")
    caption = "Estimates, standard errors and 95% intervals"
    return [f"In these names, {numbered}. {PARAMETERS}", PageTable(rows, caption, folded=True)]


def sections(result: SurveyFit, with_doubts: bool = True) -> list[Section]:
    """What M does to the advice, which data pull it where, and how well the model fits."""
    tables = result.tables
    found = [
        Section("What M does to the advice", _advice(result)),
        Section("What each choice of M risks", _decisions(result, with_doubts)),
        Section("M by each method", _structures(result)),
        Section("M by age", _M_by_age(result)),
        Section("Which data pull M where", _pull(result)),
        Section("Retrospective", _retrospective(result)),
    ]
    if result.status != "failed":
        found.append(Section("Fit to the data", _fit_to_data(tables["fit"])))
        found.append(Section("Parameters", _parameters(result)))
    return [section for section in found if section.blocks]


def figures(result: SurveyFit) -> dict[str, Figure]:
    """Newly drawn figures, by name."""
    return figures_in(sections(result))


def page(result: SurveyFit, name: str) -> Page:
    """The whole page, for the data of this name."""
    sound = result.status == "converged" and not result.doubts
    lead, *rest = findings(result)
    notes = [Section("Notes", [f"Note: {note}" for note in result.notes])] if result.notes else []
    closing = record.closing(result, "fit", record.methods(result), f"--method {result.method}")
    head = PageHead(f"Mortality from {name}", lead, sound, for_panel=True)
    return Page(head, rest, sections(result) + notes + closing, result.warnings)

"""The findings, figures, sections and files of a comparison's page, as a topic of its study's report."""

import math
from functools import lru_cache

from matplotlib.figure import Figure

from fishmort.comparing.answer import CLEAR_LEAD, LEAST_THRESHOLD, UNCLEAR
from fishmort.comparing.report import figures as draw
from fishmort.comparing.report import findings as words
from fishmort.comparing.result import Comparison, comparison_of
from fishmort.files import csv_text
from fishmort.kernels.surveys.changes import LENGTH, POOLING_SCALE
from fishmort.mortality.methods.surveys.report import record
from fishmort.report.page import PageHead, PageTable, Section
from fishmort.study.report.tables import StudyTables

ABOUT_FITS = (
    "Each hypothesis. M is that of adults, per year, and for a table of M in the first and the last year. A "
    "factor multiplies M, the true catch over the recorded, or catchability, and its interval takes the "
    "years as known. A catch is numbers times weight."
)
ABOUT_POOLING = (
    f"The gains g in log-likelihood of all the fits of a change were pooled as {POOLING_SCALE:g} "
    f"log(mean(exp(g / {POOLING_SCALE:g}))) (Andrews and Ploberger 1994)."
)


@lru_cache(maxsize=1)
def _comparison(tables: StudyTables) -> Comparison:
    result = comparison_of(tables.study, tables.outdir)
    result.summary()  # which makes the remaining fits once, before the figures are drawn in other processes
    return result


def stories(tables: StudyTables) -> Figure:
    return draw.stories(_comparison(tables))


def biomass_by_story(tables: StudyTables) -> Figure:
    return draw.biomass_by_story(_comparison(tables))


def gain_by_year(tables: StudyTables) -> Figure:
    return draw.gain_by_year(_comparison(tables))


def head(tables: StudyTables) -> PageHead:
    """The top of the page, which leads with the answer."""
    result, name = _comparison(tables), tables.study.scenarios[0].settings.stored.name
    is_clear = result.answer not in (None, UNCLEAR) and not result.warnings
    return PageHead(f"Has M changed in {name}?", words.headline(result), is_clear, for_panel=True)


def findings(tables: StudyTables) -> list[str]:
    result = _comparison(tables)
    return [*words.main_points(result), *(f"Warning: {warning}" for warning in result.warnings)]


def sections(tables: StudyTables) -> list[Section]:
    result = _comparison(tables)
    answers = [PageTable(words.table_of_answers(result), words.ABOUT_CONFUSION)] if result.answer else []
    found = [
        Section("The hypotheses", [PageTable(words.table_of_fits(result), ABOUT_FITS)]),
        Section("How often the answer is right", answers),
        Section("Notes", [f"Note: {note}" for note in result.notes]),
    ]
    return [section for section in found if section.blocks]


def closing(tables: StudyTables) -> list[Section]:
    """The command, the files and the methods."""
    fit, config = _comparison(tables).fit, tables.study.config
    years, floor = (
        f"{LENGTH} years, whose middle was searched for every third year",
        f", and the best gain was above {LEAST_THRESHOLD:g}",
    )
    if stated := tables.study.scenarios[0].settings.stated_change:
        years, floor = f"the years {stated[0]:g} to {stated[1]:g}", ""
    judged, on_pooling = "best gain in log-likelihood", []
    if math.isfinite(_comparison(tables).rule.pooled_limit):
        judged, on_pooling = "pooled gain", [ABOUT_POOLING]
    sentences = [
        *record.data_and_model(fit),
        "The level of M was estimated with no change, and with a change in M, in the recorded share of the "
        f"catch, or in every survey's catchability. The logarithm of its factor grew evenly over {years}.",
        f"The stock was simulated {config.replicates:,} times as fitted under each story, but with the "
        "surveys' trends drawn from their prior, and every fit was repeated on each copy.",
        *on_pooling,
        f"A change was declared if a copy with none would reach the {judged} under 5% of the time{floor}.",
        f"A cause was named if it led by more than {CLEAR_LEAD:g}, with the catch and the surveys as one.",
        "Retrospective bias was measured by Mohn's rho (Mohn 1999), with M and the change held at their "
        "estimates.",
        *record.on_reference_points(fit),
    ]
    return record.closing(fit, "compare", sentences, f"--replicates {config.replicates} --seed {config.seed}")


def files(tables: StudyTables) -> dict[str, str]:
    """The tables of the comparison, as CSV."""
    return {f"{name}.csv": csv_text(table) for name, table in _comparison(tables).tables.items()}

"""The findings, figures and sections of a check's page, as a topic of its study's report."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishmort.checking.design import AS_FITTED
from fishmort.checking.report import files as own_files
from fishmort.checking.report import findings as words
from fishmort.checking.report import fit_sections
from fishmort.checking.result import Check, verdict_of
from fishmort.checking.trials import OF_THE_PROFILE, Trials, coverage
from fishmort.mortality.methods.surveys.report import record
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.report.page import PageHead, PageTable, Section
from fishmort.report.style import BLACK, GREY, ORANGE, legend_above, panels
from fishmort.study.report import marks
from fishmort.study.report.cases import Case, case_name, cases, leading
from fishmort.study.report.tables import StudyTables

MOST_VERDICTS = 6
SELF_TEST = ["estimator", "fits", "median_error", "coverage", "coverage_mcse", *OF_THE_PROFILE]


def _added(tables: StudyTables, row: int) -> dict[str, Any]:
    """A row's values of the axes that a user has added to the check's study."""
    return {axis: value for axis, value in tables.distinctions[row].items() if axis not in ("scenario", "M")}


def _trials(tables: StudyTables, case: Case) -> Trials:
    """The fits of one case. A scenario that varies an axis of its own is taken at its first value."""
    wanted: dict[str | None, dict[str, Any]] = {}
    others = []
    for row, (labels, _) in enumerate(tables.groups):
        own = _added(tables, row)
        first = wanted.setdefault(labels.get("scenario"), own) | case.labels
        if any(value != first[axis] for axis, value in own.items()):
            others.append(row)
    return Trials(tables.study, tables.fits, frozenset(tables.scenarios(*others)))


def _cases(tables: StudyTables) -> list[Case]:
    """The cases of the first scenario, which is the self-test."""
    first = tables.groups[0][0].get("scenario")
    every = cases(tables, ["scenario", "M"])
    return [case for case in every if tables.groups[case.rows[0]][0].get("scenario") == first]


@lru_cache(maxsize=1)
def _check(tables: StudyTables) -> Check:
    """The verdict for the first case, which is the only one unless a user added an axis."""
    return verdict_of(_trials(tables, _cases(tables)[0]))


def _scope(tables: StudyTables) -> str:
    """A sentence that names the values which the page is for, or "" if the user added no axis."""
    firsts: dict[str, Any] = {}
    for row in range(len(tables.groups)):
        firsts = _added(tables, row) | firsts
    return f"This is for {case_name(firsts)}." if firsts else ""


def estimated_against_true(tables: StudyTables) -> Figure:
    """The paper's Figure 1 for the user's fishery: each method's estimates against the true M."""
    result, methods = _check(tables), tables.study.methods
    values = sorted(result.trials.true_values())
    figure, axes = panels(len(methods), height=2.7, sharex=True, sharey=True)
    if not values:
        marks.nothing_to_show(axes[0], f"No scenario is named {AS_FITTED}.")
        return figure
    step, top = float(np.diff(values).min(initial=values[-1] / 2)), values[-1]
    for position, (panel, method) in enumerate(zip(axes, methods, strict=True)):
        samples = [result.trials.M(estimator=method.estimator, at={M})[1] for M in values]
        high = marks.boxes(panel, values, samples, 0.5 * step, marks.look(tables, position) | {"label": None})
        panel.axline((0, 0), slope=1, color=GREY, linewidth=0.8, zorder=0, label="estimate = truth")
        if np.isfinite(own := result.real_estimates[method.estimator]):
            panel.axhline(own, color=BLACK, linestyle="--", linewidth=1, label="your estimate")
        if method.estimator == result.trials.tested and np.isfinite(result.M.lower):
            panel.axhspan(
                result.M.lower,
                result.M.upper,
                color=BLACK,
                alpha=0.08,
                linewidth=0,
                label="your 95% interval",
            )
        held = coverage(result.trials.measured(estimator=method.estimator))
        panel.set_title(
            f"{method.estimator}\n" + (f"coverage {held:.0%}" if np.isfinite(held) else "no interval")
        )
        top = float(np.nanmax([top, high, own]))
    if result.outside:
        for panel in axes:
            label = "second opinion"
            panel.plot(
                result.outside.estimate,
                0,
                "^",
                color=ORANGE,
                markersize=7,
                clip_on=False,
                label=label,
                zorder=4,
            )
    seen = [*values, *([result.outside.estimate] if result.outside else [])]
    axes[0].set(
        xlim=(max(min(seen) - step, 0), max(seen) + step),
        ylim=(0, 1.3 * top),
        ylabel="Estimated M (per year)",
    )
    marks.footnote(figure, "True M (per year)", _scope(tables))
    legend_above(figure)
    return figure


def stresses(tables: StudyTables) -> Figure:
    """A figure of each method's error and coverage under each stress."""
    trials, methods = _check(tables).trials, tables.study.methods
    shared = {M for name in trials.stresses for M in trials.true_values(name)} or None
    names = [AS_FITTED, *trials.stresses]
    rows = [
        pd.DataFrame(trials.measured(name, method.estimator, shared) for name in names) for method in methods
    ]
    for own in rows:  # the profile's coverage, wherever it was tested
        for name in "coverage", "coverage_mcse":
            own[name] = own[f"interval_{name}"].fillna(own[name])
    looks = [marks.look(tables, position) for position in range(len(methods))]
    figure = marks.side_by_side(names, rows, looks, ("median_error", "coverage"))
    marks.footnote(figure, "", _scope(tables))
    return figure


def head(tables: StudyTables) -> PageHead:
    """The top of the page, which leads with the verdict."""
    result = _check(tables)
    title = f"Can M from {tables.study.scenarios[0].settings.stored.name} be trusted?"
    return PageHead(
        title, f"{words.headline(result)} {_scope(tables)}".strip(), result.verdict == "trust", for_panel=True
    )


def findings(tables: StudyTables) -> list[str]:
    """The main points of the verdict. With an added axis, the verdict at each value comes first."""
    found, every = words.main_points(_check(tables)), _cases(tables)
    if not (scope := _scope(tables)):
        return found
    verdicts = []
    for case in leading(tables, every, MOST_VERDICTS) if len(every) > 1 else []:
        result = verdict_of(_trials(tables, case))
        verdicts.append(f"{case.after('The verdict')}: {result.verdict}. {result.reasons[0]}")
    return [*verdicts, f"{scope.replace('This', 'What follows', 1)} The rest is in performance.csv.", *found]


def _stress_table(result: Check) -> pd.DataFrame:
    rows = []
    for name, shift in result.shifts.items():
        settings, meanings = result.trials.settings(name), result.trials.kind.meanings
        meaning = "; ".join(text.format(settings[key]) for key, text in meanings.items() if settings[key])
        moved = {"shift in M (per year)": words.shift_in_M(shift), "Monte Carlo error": f"{shift.mcse:.3f}"}
        rows.append({"stress": name, **moved, "what is simulated": meaning})
    return pd.DataFrame(rows)


def sections(tables: StudyTables) -> list[Section]:
    result = _check(tables)
    notes = (f"Note: {note}" for note in result.fit.notes)
    assumptions = [*result.assumptions, fit_sections.simulated(result), *notes]
    shifts = PageTable(
        _stress_table(result), f"How far each would move the estimate by {result.trials.tested}, per year."
    )
    self_test = PageTable(
        result.estimators[result.estimators["scenario"] == AS_FITTED][SELF_TEST].round(3),
        "How often each interval held the true M. The profile interval is the one given above, and the one "
        "on which the verdict rests.",
    )
    found = [
        Section("The self-test", [self_test] if result.trials.true_values() else []),
        Section(
            "What the data cannot reveal", [shifts, *words.about_stresses(result)] if result.stresses else []
        ),
        Section("What would help", result.would_help),
        *fit_sections.sections(result),
        Section("Assumptions", assumptions),
    ]
    return [section for section in found if section.blocks]


def closing(tables: StudyTables) -> list[Section]:
    """The command, the files and the methods of an assessed stock's check."""
    result, config = _check(tables), tables.study.config
    if not isinstance(result.fit, SurveyFit):
        return []
    tested = (
        f"To test the estimate, the stock was refitted at {len(result.trials.true_values())} values of M, "
        f"and {config.replicates:,} copies of its data were simulated at each and fitted in the same way. "
        "The verdict weighed how often their intervals held the true M, the width of the interval, any "
        "misfit, and any second opinion."
    )
    flags = f"--method {result.method} --replicates {config.replicates} --seed {config.seed}"
    return record.closing(result.fit, "check", [*record.methods(result.fit), tested], flags)


def files(tables: StudyTables) -> dict[str, str]:
    """The M to use, and the tables of the fit."""
    return own_files.files(_check(tables))

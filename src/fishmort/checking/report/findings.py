"""Puts a check's verdict into words."""

import math

import numpy as np
import pandas as pd

from fishmort.checking import advice
from fishmort.checking.advice import Change
from fishmort.checking.assumed import CHANGE, KEEP
from fishmort.checking.design import AS_FITTED
from fishmort.checking.result import Check
from fishmort.checking.trials import coverage
from fishmort.checking.verdict import has_estimate
from fishmort.mortality.methods.surveys.inputs import has_pattern
from fishmort.mortality.methods.surveys.report import consequences
from fishmort.mortality.methods.surveys.report.findings import on_change, on_pattern, on_structures
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.report.findings import with_interval
from fishmort.mortality.result import UNSEEN_FISHING
from fishmort.report.text import listed

SOURCES = {"data": "from the data alone", "combined": "from the data and the second opinion combined"}


def headline(result: Check) -> str:
    """The first line of a check: the verdict, and the value of M to use."""
    verdict = f"Verdict: {result.verdict}."
    if result.assumed and result.use and result.source in SOURCES:  # the advice on it comes last
        return f"{verdict} M is {with_interval(result.use)}, {SOURCES[result.source]}."
    if result.assumed:
        return f"{verdict} Do not use these data's M."
    if result.use and result.source in SOURCES:
        return f"{verdict} Use M = {with_interval(result.use)}, {SOURCES[result.source]}."
    if result.use:
        source = "the life-history value" if result.fit.options.longevity else "your prior"
        return f"{verdict} Do not use these data's M. Use {source}, M = {with_interval(result.use)}."
    return f"{verdict} Do not use these data's M. For a value from life history, give --longevity YEARS."


def estimates(result: Check) -> list[str]:
    """Sentences on the values of M that the headline does not give."""
    M, fit = result.M, result.fit
    usable = has_estimate(fit) and M.lower == M.lower
    lines = [f"From the data alone, M is {with_interval(M)}."] if usable and result.source != "data" else []
    if isinstance(fit, SurveyFit):
        lines += [*on_pattern(fit), *on_structures(fit)]
    if not fit.outside and result.verdict != "trust" and (ceiling := fit.ceiling):
        lines.append(
            f"The oldest fish in the sample is {fit.data.oldest}. Were that the longevity, life history "
            f"would give M = {ceiling.median:.3f} ({ceiling.lower:.3f} to {ceiling.upper:.3f}); older fish "
            "mean a lower M."
        )
    if fit.outside and (result.source == "combined" or (result.assumed and result.source == "outside")):
        lines.append(f"The second opinion alone is {with_interval(fit.outside)}.")
    if fit.combined and result.source == "data":
        lines.append(f"Combined with the second opinion, M is {with_interval(fit.combined)}.")
    return lines


def other_estimators(result: Check) -> list[str]:
    """A sentence on how often each method's interval held the truth in the self-test."""
    rows = result.estimators[result.estimators["scenario"] == AS_FITTED].dropna(subset="coverage")
    parts = (f"{coverage(row):.0%} for {row['estimator']}" for row in rows.to_dict("records"))
    said = f"In simulations of this fishery as fitted, the 95% interval has a coverage of {listed(parts)}."
    if result.verdict == "do_not_trust":
        said += " Coverage alone earns no trust: a wide interval covers too, and the real data may differ."
    return [said] if len(rows) else []


def added_estimators(result: Check) -> list[str]:
    """Sentences on each estimator that the user added: its M, its errors as fitted, and its worst stress."""
    trials, lines = result.trials, []
    for name in (name for name in trials.study.estimators if name not in trials.kind.estimators):
        _, estimates, _ = trials.M(estimator=name)
        real, error = result.real_estimates[name], trials.measured(estimator=name)["median_error"]
        said = f"{name} gives {'no M' if math.isnan(real) else f'M = {real:.3f}'} for your data."
        if math.isfinite(error):
            said += f" As fitted, its median error is {error:+z.3f}."
        if failed := int(np.isnan(estimates).sum()):
            said += f" It gave no M for {failed:,} of {estimates.size:,} copies, and fits.parquet says why."
        if detected := [pair for pair in advice.stresses(trials, name).items() if pair[1].detected]:
            said += f" Its largest stress is {_stress(*detected[0])}."
        lines.append(f"{said} The verdict does not rest on it.")
    return lines


def _could_explain(result: Check, assumed: float) -> list[str]:
    """The stresses that would by themselves move an interval this far from the assumed M."""
    gap = min(max(assumed, result.M.lower), result.M.upper) - assumed
    return [name for name, shift in result.shifts.items() if shift.detected and shift.value / gap >= 1]


def on_assumed(result: Check) -> list[str]:
    """What a working group should do with its assumed M, if it has one."""
    if not (assumed := result.assumed):
        return []
    value = f"the assumed M of {assumed.M:.3f}"
    if assumed.advice == KEEP:
        if result.verdict == "trust":
            return [f"Keep {value}: it lies within a trusted interval."]
        return [f"Keep {value}: these data give no reason to change it, though they cannot confirm it."]
    if assumed.advice == CHANGE:
        assert isinstance(result.fit, SurveyFit)
        said = f"Change {value} to {with_interval(result.M)}."
        if has_pattern(result.fit.data):
            said += (
                f" Those are for adults, so multiply M at every age by {result.M.estimate / assumed.M:.2f}."
            )
        if causes := _could_explain(result, assumed.M):
            said += f" First rule out what could explain the difference instead: {listed(causes)}."
        return [said]
    said = f"These data cannot say whether {value} should change"
    if assumed.contradicted and has_estimate(result.fit):
        side = "higher" if result.M.estimate > assumed.M else "lower"
        return [f"{said}: they put M {side}, but have not earned trust."]
    if assumed.contradicted is False and not result.M.lower <= assumed.M <= result.M.upper:
        return [f"{said}: the answer depends on what is assumed of the oldest fish."]
    return [f"{said}."]


def on_M_to_use(result: Check) -> list[str]:
    """Which files hold the M to use, or why there are none."""
    if not isinstance(result.fit, SurveyFit):
        return []
    if not result.use:
        return [
            "There is no M to use, and so no decision table and no M_to_use files, since the data are not "
            "trusted and there is no second opinion."
        ]
    source = SOURCES.get(str(result.source), "from the second opinion alone")
    return [
        f"The M to use is {with_interval(result.use)}, {source}. M_to_use.csv has it by year and age, and "
        "M_to_use.dat has the same for SAM and FLR."
    ]


def on_consequences(result: Check) -> list[str]:
    """What M does to an assessed stock's advice, and what each choice of it risks."""
    if not isinstance(fit := result.fit, SurveyFit):
        return []
    return [
        *consequences.on_advice(fit),
        *consequences.on_risks(fit, with_doubts=False),
        *consequences.on_rho(fit),
        *on_change(fit),
    ]


def shift_in_M(shift: Change) -> str:
    return f"{shift.value:+z.3f}" if shift.detected else "no change detected"


def _stress(name: str, shift: Change) -> str:
    return f"{name}: {shift_in_M(shift)} (Monte Carlo error {shift.mcse:.3f})"


def stresses(result: Check) -> list[str]:
    """A line for each stress, with how far it moves M, the largest first."""
    return [_stress(name, shift) for name, shift in result.shifts.items()]


def about_stresses(result: Check) -> list[str]:
    """A sentence on how to read the list of stresses."""
    said = "The stresses do not affect the verdict, since only you know whether they are likely."
    if not all(shift.detected for shift in result.shifts.values()):
        said += (
            " A change of less than twice its Monte Carlo error is not detected; "
            "more --replicates would lower that error."
        )
    return [said] if result.shifts else []


def main_points(result: Check) -> list[str]:
    """The findings that stand under the headline, on the page and in a notebook."""
    most = [f"What would help most: {result.would_help[0]}"] if result.would_help else []
    if any(shift.detected for shift in result.shifts.values()):
        most.append(f"The largest stress on M, which these data cannot reveal, is {stresses(result)[0]}.")
    others = [*other_estimators(result), *added_estimators(result)]
    return [
        *on_assumed(result),
        *on_M_to_use(result),
        *on_consequences(result),
        *result.reasons,
        *estimates(result),
        *most,
        *others,
    ]


def printed(result: Check) -> list[str | pd.DataFrame]:
    """Every line and table that `fishmort check` prints as its result."""
    groups = {
        "Why:": result.reasons,
        "What would help, the most first:": result.would_help,
        "How far M would be off, by what these data cannot reveal:": stresses(result),
    }
    lines: list[str | pd.DataFrame] = [headline(result), *estimates(result)]
    for title, points in groups.items():
        lines += ["", title, *(f"- {point}" for point in points)] if points else []
    lines += ["", *about_stresses(result), *other_estimators(result), *added_estimators(result)]
    lines.append(UNSEEN_FISHING)
    if isinstance(fit := result.fit, SurveyFit):
        lines += [*consequences.printed(fit, with_doubts=False), *consequences.on_rho(fit), *on_change(fit)]
        lines += ["", *on_M_to_use(result), *on_assumed(result)]
    return lines

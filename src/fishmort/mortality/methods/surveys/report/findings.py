"""Puts a fit to surveys into words, and lays it out for the terminal."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishmort.mortality.methods.surveys.inputs import M_pattern, age_range, has_pattern
from fishmort.mortality.methods.surveys.refits import WITHOUT_SURVEY
from fishmort.mortality.methods.surveys.report import consequences
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.methods.surveys.structures import (
    FLAT,
    FREE,
    SAM,
    Structure,
    depends_on_oldest_ages,
    judges,
)
from fishmort.mortality.methods.surveys.tables import CATCH, PROCESS
from fishmort.mortality.report import findings as shared
from fishmort.mortality.result import FLAG_HINT, UNSEEN_FISHING, Fit
from fishmort.numerics.status import USABLE
from fishmort.report.text import listed

CLEAR_PULL = 1.0  # a change in a source's part of the nll, between the ends of the interval
CLEAR_GAIN = 2.0  # a difference in the nll between two shapes of M
RESTS_ON: dict[str, str] = {
    FLAT: "rests on a flat top: that the oldest fish are caught and surveyed as readily as the age before",
    FREE: "leaves the oldest fish free, and rests on how total mortality follows changes in fishing",
    SAM: "is SAM's own model, with the flat top and no year effects, so its interval is usually too narrow",
}


def _next_step(result: Fit) -> str:
    if "reading" in result.doubt_codes:
        return "Next, settle the warning about the file."
    if "duplicate_survey" in result.doubt_codes:
        return "Next, leave one of them out with --drop-survey."
    if "years_without_catch" in result.doubt_codes:
        return "Next, say whether those years were closed."
    if not result.outside:
        return "Next, set a second opinion beside it with --longevity YEARS."
    return "Do not change an assumed M on this alone."


def headline(result: SurveyFit, next_step: Callable[[Fit], str] = _next_step) -> str:
    """The first line. An interval that is open at an end gives only a limit on M, and is worded as one."""
    M, codes = result.M, result.doubt_codes
    open_ended = {"broken_interval", "M_may_be_zero", "open_interval"}
    others = listed(each.doubt for each in result.concerns if each.doubt and each.code not in open_ended)
    besides = f" Besides, {others}." if others and result.status in USABLE and not result.M_held else ""
    if "broken_interval" in codes:
        return f"No estimate: the best fit is at {M.estimate:.3f}, but it has no interval.{besides}"
    span = f"95% profile interval {M.lower:.3f} to {M.upper:.3f}"
    if result.M_on_bound and result.status in USABLE:
        return f"{shared.headline(result)} The data give only a limit ({span}).{besides}"
    if "M_may_be_zero" in codes:
        reason = "do not rule out an M of zero"
    elif "open_interval" in codes:
        reason = "leave M open as far as its bound"
    elif result.status == "converged" and not (codes or result.M_held):
        return f"{shared.headline(result).removesuffix('.')}, if the assumptions below hold."
    else:
        return shared.headline(result, next_step)
    return (
        f"Doubtful: these data {reason} ({span}), so the best fit, {M.estimate:.3f} a year, is no firm "
        f"estimate.{besides} {next_step(result)}"
    )


def _gives(found: Structure) -> str:
    """What a method makes of M, in words that follow its name."""
    if found.status not in USABLE:
        return "did not converge" if found.status == "failed" else "cannot separate M from F"
    if math.isnan(found.lower + found.upper):
        return f"gives {found.M:.3f}, but no interval"
    if found.status == "at_bound":
        return f"ends on its bound, {found.M:g}, with an interval from {found.lower:.3f} to {found.upper:.3f}"
    return f"gives {found.M:.3f} ({found.lower:.3f} to {found.upper:.3f})"


def on_structures(result: SurveyFit) -> list[str]:
    """What the fit's method rests on, and then what each other method does and gives."""
    if result.M_held:
        return []
    lines = [f"This method, {result.method}, {RESTS_ON[result.method]}."]
    lines += [
        f"{method} {RESTS_ON[method]}. It {_gives(result.structures[method])}."
        for method in RESTS_ON
        if method in result.structures.keys() - {result.method}
    ]
    if result.method == FREE and depends_on_oldest_ages(result.structures):
        lines.append(
            "The first two differ by more than chance, so the flat top is probably wrong for this stock."
        )
    return lines


def _why_not_contradicted(result: SurveyFit, methods: list[str]) -> str:
    holding = [method for method in methods if result.structures[method].side == "holds"]
    if holding == methods:
        return (
            "it lies within this interval"
            if len(methods) == 1
            else f"it lies within the intervals of both {listed(methods)}"
        )
    if holding:
        (other,) = set(methods) - set(holding)
        outside = f", though outside that of {other}" if result.structures[other].side else ""
        return f"it lies within the interval of {holding[0]}{outside}"
    return f"the intervals of {listed(methods)} lie on opposite sides of it"


def on_assumed(result: SurveyFit) -> list[str]:
    """Whether the data contradict the assumed M, and what else could explain it if they do."""
    if not result.assumed or result.status == "failed":
        return []
    if result.M_held and math.isclose(result.M.estimate, result.assumed.M):
        return []
    assumed, methods = f"the assumed M of {result.assumed.M:.3f}", judges(result.structures, result.method)
    if has_pattern(result.data):
        assumed += f" for adults ({age_range(*result.adult_ages)})"
    if result.assumed.contradicted is None:
        lacking = [method for method in methods if result.structures[method].side is None]
        return [
            f"This fit cannot test {assumed}"
            + ("." if result.method in lacking else f", since {lacking[0]} cannot.")
        ]
    by = f"By {result.method} alone, " if len(methods) == 1 else "With and without the flat top, "
    if not result.assumed.contradicted:
        lead = f"{by}the" if len(methods) == 1 else "The"
        return [f"{lead} data do not contradict {assumed}: {_why_not_contradicted(result, methods)}."]
    side, traits = result.structures[result.method].side, result.options.traits
    causes = traits.raises_M if side == "higher" else traits.lowers_M
    causes = "Unreported catch, or creep in a survey's catchability," if len(methods) > 1 else causes
    doubts = "and with those doubts, " if result.doubts else ""
    return [f"{by}{doubts}the data contradict {assumed}: they put M {side}. {causes} could do that too."]


def on_pattern(result: SurveyFit) -> list[str]:
    """What a held M comes to by age and year, and how well any other shape of M fits."""
    stock, shape, lines = result.data, result.options.m_shape, []
    if result.M_held and has_pattern(stock) and (pattern := M_pattern(stock)) is not None:
        M, of = result.M.estimate, "Lorenzen's shape"
        if shape == "assumed" and result.assumed:
            times = M / result.assumed.M
            of = "the assumed table " + (
                "exactly as it was given" if math.isclose(times, 1) else f"times {times:.3g}"
            )
        lines.append(
            f"That is the mean for adults ({age_range(*result.adult_ages)}). By age and year, M is {of}, and "
            f"runs from {M * pattern.min():.3g} to {M * pattern.max():.3g}."
        )
    is_patterned = stock.assumed_M is not None and bool(np.ptp(stock.assumed_M))
    if (gain := result.m_shape_gain) is not None and (is_patterned or shape == "lorenzen"):
        own = "Lorenzen's shape of M" if shape == "lorenzen" else "one M at all ages and in all years"
        other = "the assumed pattern" if is_patterned else "a constant M"
        if math.isnan(gain):
            return [*lines, f"The fit with {other} failed, so {own} cannot be compared with it."]
        how = "about as well as" if abs(gain) < CLEAR_GAIN else "better than" if gain > 0 else "worse than"
        lines.append(
            f"The data fit {own} {how} {other}: the nll is {abs(gain):.1f} "
            f"{'lower' if gain > 0 else 'higher'}."
        )
        if result.assumed:
            lines[-1] += " Wherever the assumed M is tested or shown, its level has this shape."
    return lines


def on_change(result: SurveyFit) -> list[str]:
    """A pointer to `compare`, if M drifts or looks too high."""
    against = [result.outside.estimate] if result.conflict and result.outside else []
    against += [result.assumed.M] if result.assumed and result.assumed.contradicted else []
    is_high = any(result.M.estimate > M for M in against) or {"missing_catch", "too_high_for_oldest"} & {
        *result.doubt_codes
    }
    if result.M_held or not (is_high or "retrospective_drift" in result.doubt_codes):
        return []
    return [
        f"M {'looks high' if is_high else 'drifts'}, as it would if it had changed or if catch had gone "
        "missing. fishmort compare tests those stories."
    ]


def _spread(refits: pd.DataFrame) -> str:
    M, others = refits.loc[refits["status"].isin(USABLE), "M"], (refits["status"] != "converged").sum()
    ends = " to ".join(dict.fromkeys(f"{end:.3f}" for end in (M.min(), M.max())))
    clauses = [f"the best fit is at {ends}"] if M.size else []
    if others:
        clauses.append(f"{others} of the {len(refits)} refits ended on a bound or gave no estimate")
    return "; ".join(clauses)


def on_pull(result: SurveyFit) -> list[str]:
    """Which surveys, if any, pull M in opposite ways within the interval, and M without each survey."""
    if "pull" not in result.tables or math.isnan(result.M.lower + result.M.upper):
        return []
    rows = result.tables["pull"]
    rises = rows[rows["M"].between(result.M.lower, result.M.upper)].groupby("source", sort=False)["nll_rise"]
    gain = (rises.first() - rises.last()).drop([CATCH, PROCESS])
    higher, lower = gain.index[gain > CLEAR_PULL], gain.index[gain < -CLEAR_PULL]
    lines = []
    if len(higher) and len(lower):
        lines.append(
            f"The surveys pull apart: a higher M suits {listed(higher)}, and a lower M {listed(lower)}."
        )
    if len(result.survey_names) == 1:
        lines.append("There is only one survey, so none can be left out.")
    elif "refits" in result.tables:
        without = result.tables["refits"].query(f"kind == '{WITHOUT_SURVEY}'")
        lines.append(f"With each survey left out in turn, {_spread(without)}.")
    return lines


def on_retrospective(result: SurveyFit) -> list[str]:
    """The range of M as the last years are dropped."""
    if "retrospective" not in result.tables or result.M_held:
        return []
    peels = result.tables["retrospective"].iloc[1:]
    years = f"1 to {len(peels)} years" if len(peels) > 1 else "year"
    return [f"Without the last {years}, {_spread(peels)}."]


def _after_headline(result: SurveyFit) -> list[str]:
    return [*on_pattern(result), *on_structures(result), *on_assumed(result), *shared.opinions(result)]


def _details(result: SurveyFit) -> list[str]:
    stock = result.data
    return [
        f"Method: {result.method}, on the catch of {stock.years[0]} to {stock.last_catch_year} at ages "
        f"{stock.ages[0]} to {stock.ages[-1]}{'+' if stock.plus_group else ''}, with "
        f"{listed(result.survey_names)}. nll {result.nll:.3f}, AIC {result.aic:.2f}.",
        *(line for code, line in result.premises.items() if code != FLAG_HINT),
        UNSEEN_FISHING,
    ]


def findings(result: SurveyFit) -> list[str]:
    """What was found, in sentences, the most important first. What to type next is left to the terminal."""
    return [
        headline(result, lambda _: "").strip(),
        *_after_headline(result),
        *consequences.on_advice(result),
        *consequences.on_risks(result),
        *on_pull(result),
        *on_retrospective(result),
        *consequences.on_rho(result),
        *on_change(result),
        *_details(result),
    ]


def printed(result: SurveyFit) -> tuple[list[str], list[str | pd.DataFrame]]:
    """What the terminal shows before the warnings, and after them."""
    tables, rest = result.tables, consequences.printed(result)
    if pull := on_pull(result):
        rest += ["", *pull]
    if "refits" in tables:
        rest.append(tables["refits"].drop(columns="kind").round(3))
    rest += ["", *on_retrospective(result)]
    if result.options.retro and not result.M_held:
        rest += [tables["retrospective"].round(3), ""]
    hints = [line for code, line in result.premises.items() if code == FLAG_HINT]
    rest += [*consequences.on_rho(result), *on_change(result), *_details(result), *hints]
    return [headline(result), *_after_headline(result)], rest

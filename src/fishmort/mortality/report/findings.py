"""Puts a fit to a user's data into words."""

import math
from collections.abc import Callable

import pandas as pd

from fishmort.mortality.cautions import OVERDISPERSED, about_as_good
from fishmort.mortality.result import Fit, Interval
from fishmort.report.text import listed

CANDIDATE_COLUMNS = ["selectivity", "M", "M_se", "status", "delta_tic"]


def with_interval(M: Interval) -> str:
    """A value of M as words, such as `0.287 a year (0.238 to 0.338)`."""
    return f"{M.estimate:.3f} a year ({M.lower:.3f} to {M.upper:.3f})"


def _status(result: Fit) -> str:
    return f"Status: {result.status.replace('_', ' ')}."


def _no_estimate(result: Fit) -> str | None:
    M = result.M.estimate
    if result.status == "failed":
        return "The fit did not converge, and there is no estimate."
    if result.M_held:
        return f"M is held at {M:g} a year."
    if result.status == "not_identified":
        return f"These data cannot separate M from F: {M:.3f} is no estimate of M."
    return f"M ended on its bound, {M:g} a year, which is no estimate." if result.M_on_bound else None


def _estimate(result: Fit) -> str:
    M, scatter = result.M, result.overdispersion
    allowed = f", which allows for overdispersion of {scatter:.1f}" if scatter > OVERDISPERSED else ""
    return f"M is {M.estimate:.3f} a year (95% profile interval {M.lower:.3f} to {M.upper:.3f}{allowed})"


def _next_step(result: Fit) -> str:
    if "reading" in result.doubt_codes:
        return "Next, settle the warning about the file."
    if "cv_as_percent" in result.doubt_codes:
        return "Next, write it as a fraction."
    if result.misfit and result.misfit.remedy:
        return f"Next, {result.misfit.remedy}."
    if result.data.single_cohort:
        return "Next, compare it with fishmort life-history."
    if result.options.traits.estimates_errors:
        return f"Next, run fishmort check{'' if result.outside else ' with --longevity YEARS'}."
    catch = "" if result.data.catch is not None else " with --catch FILE"
    return f"Next, try --method state_space{catch}, which allows for errors in the data."


def _misfit(result: Fit) -> str:
    if not result.misfit or result.status == "failed":
        return ""
    sentence = f"The model does not fit these data: {listed(result.misfit.reasons)}."
    if not (widened := result.misfit.widened):
        return sentence
    interval = f"the widened interval is {widened[0]:.3f} to {widened[1]:.3f}"
    if _no_estimate(result):
        return f"{sentence} Even so, {interval}."
    return f"{sentence} Do not rely on M = {result.M.estimate:.3f}: {interval}, and even that may miss."


def leads_with_doubt(result: Fit) -> bool:
    """Whether the headline withholds the status, since `converged` would read as a clean result."""
    return bool(result.misfit or result.doubts) and not _no_estimate(result)


def headline(result: Fit, next_step: Callable[[Fit], str] = _next_step) -> str:
    """The first line of a fit: M and its interval, or why they cannot be used."""
    misfit, doubts = _misfit(result), listed(result.doubts)
    if reason := _no_estimate(result):
        return " ".join([_status(result), reason, *([misfit, next_step(result)] if misfit else [])])
    if misfit:
        return " ".join(filter(None, [misfit, doubts and f"Besides, {doubts}.", next_step(result)]))
    if doubts:
        return f"Doubtful: {_estimate(result)}, but {doubts}. {next_step(result)}"
    return f"{_status(result)} {_estimate(result)}."


def opinions(result: Fit) -> list[str]:
    """Sentences on the second opinion. They follow the headline, which has M from the data alone."""
    if not result.outside:
        return []
    if result.conflict:
        verdict = " That conflicts with the value held." if result.M_held else " The data conflict with that."
    else:
        verdict = "" if result.status == "failed" or result.M_held else " The data do not conflict with that."
    lines = [f"From outside the data, M is {with_interval(result.outside)}.{verdict}"]
    if result.combined:
        caution = " Since they conflict, this suits neither." if result.conflict else ""
        lines.append(f"The two combined give {with_interval(result.combined)}.{caution}")
    return lines


def details(result: Fit) -> list[str]:
    """Sentences on the method, the quality of the fit and the assumptions."""
    sample = ", weighted by catch, with sandwich standard errors" if result.weighted else ", unweighted"
    sample = sample if result.options.traits.along_cohorts else ""  # no other method can weight its samples
    method = f"Method: {result.method}{sample}. Selectivity: {result.selectivity}."
    lines = [
        f"{_status(result)} {method}" if leads_with_doubt(result) else method,
        f"nll {result.nll:.3f}, AIC {result.aic:.2f}, TIC {result.tic:.2f}"
        + (f", overdispersion {result.overdispersion:.2f}." if math.isfinite(result.overdispersion) else "."),
    ]
    if "candidates" in result.tables and not result.M_held and result.status != "failed":
        tried = result.tables["candidates"]
        M = about_as_good(tried)["M"]
        lines.append(
            f"Over the {M.size} of {len(tried)} selectivities that fit about as well, M ranges from "
            f"{M.min():.3f} to {M.max():.3f}."
            if M.size > 1
            else f"None of the other {len(tried) - 1} selectivities fits about as well."
        )
    return lines + result.assumptions


def printed(result: Fit) -> tuple[list[str], list[str | pd.DataFrame]]:
    """What the terminal shows before the warnings, and after them."""
    tables = result.tables
    rest = ["", tables["parameters"][["parameter", "estimate", "se", "lower", "upper"]], "", *details(result)]
    if "candidates" in tables:
        rest += ["", tables["candidates"][CANDIDATE_COLUMNS].round({"delta_tic": 1})]
    if "retrospective" in tables:
        rest += ["", tables["retrospective"]]
    return [headline(result), *opinions(result)], rest

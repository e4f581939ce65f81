"""Puts into words what a study of age samples found about M and Z."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishmort.numerics.arrays import Floats
from fishmort.study.report.cases import SIZE, Case, left_out, sample_sizes, to_describe
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.undecided import multiple_to_settle
from fishmort.study.tables.measures import median

CLEAR = 3.0  # Monte Carlo standard errors at which a difference is called real
FEWEST = 10  # populations from which a median's error can be judged
FEWEST_FOR_PERCENT = 20  # fits
SMALL_BIAS = 0.1  # as a share of the truth. Only a study that rules out a larger one has found no bias


def extent(values: Sequence[float], form: str) -> str:
    """Format a range as `94% to 96%`, or as one figure if the ends read the same."""
    return " to ".join(dict.fromkeys(format(end(values), form) for end in (min, max)))


def coverage_text(measured: Mapping[Any, Any]) -> str:
    """A coverage as a percentage, or as a count if the fits are so few that a percentage would mislead."""
    coverage, fits = measured["coverage"], measured["fits"]
    return f"{coverage:.0%}" if fits >= FEWEST_FOR_PERCENT else f"{coverage * fits:.0f} of {fits:.0f}"


def intervals(rows: pd.DataFrame) -> str:
    """A sentence on how often the intervals in these rows of measures hold the truth."""
    known = rows.dropna(subset="coverage")
    if known.empty:
        return "It gives no intervals."
    short = (known["coverage"] < np.minimum(0.92, 0.95 - CLEAR * np.sqrt(0.95 * 0.05 / known["fits"]))).any()
    ends = known.sort_values("coverage").iloc[[0, -1]].to_dict("records")
    least, most = map(coverage_text, ends)
    out_of = f" of {ends[1]['fits']:.0f}"
    covers = least if least == most else f"{least.removesuffix(out_of)} to {most}"
    whose = "own" if known["own_intervals"].any() else "95%"
    return f"Its {whose} intervals cover {covers}{', which is too few' if short else ''}."


def clear_direction(error: float, uncertainty: float) -> str:
    """Say "too high" or "too low" if an error is clearly beyond its Monte Carlo error, or else nothing."""
    return "" if not abs(error) > CLEAR * uncertainty else "too high" if error > 0 else "too low"


def _differ(first: Floats, last: Floats) -> bool:
    """Whether two sets of errors have clearly different medians, of which one at least is clearly not 0."""
    if min(first.size, last.size) < FEWEST:
        return False
    (one, one_se), (other, other_se) = median(first), median(last)
    biased = clear_direction(one, one_se) or clear_direction(other, other_se)
    return bool(biased and clear_direction(one - other, math.hypot(one_se, other_se)))


def bias(tables: StudyTables, parameter: str, truth: Floats, errors: Floats) -> str:
    """Say in which direction the estimates are off.

    One median can hide errors of opposite sign, so the truth's lowest and highest thirds are compared.
    """
    truth, errors = truth[np.isfinite(errors)], errors[np.isfinite(errors)]
    error, uncertainty = median(errors)
    if errors.size < FEWEST:
        to_be_clear = multiple_to_settle(error, uncertainty, CLEAR) if abs(error) > uncertainty else 0
        wanted = tables.undecided.replicates(max(FEWEST / max(errors.size, 1), to_be_clear))
        measured = f"median error {error:+.3f}; it would take {wanted}"
        return f"too few replicates to judge bias in {parameter} ({measured})"
    low, high = np.quantile(truth, [1 / 3, 2 / 3])
    thirds = {f"below {low:.2g}": errors[truth < low], f"above {high:.2g}": errors[truth > high]}
    if _differ(*thirds.values()):
        parts = (
            f"{clear_direction(*median(own)) or 'about right'} where the truth is {where} "
            f"({prefix}{np.median(own):+z.3f})"
            for (where, own), prefix in zip(thirds.items(), ("median error ", ""), strict=True)
        )
        return f"{parameter} runs {', and '.join(parts)}"
    measured = f"median error {error:+z.3f} \N{PLUS-MINUS SIGN} {uncertainty:.3f}"
    if direction := clear_direction(error, uncertainty):
        return f"{parameter} runs {direction} ({measured})"
    room = SMALL_BIAS * float(np.median(np.abs(truth))) - abs(error)
    if 2 * uncertainty <= room:
        return f"no clear bias in {parameter} ({measured})"
    # More replicates would show the bias either to be real or to be small.
    multiple = min(
        multiple_to_settle(error, uncertainty, CLEAR), multiple_to_settle(max(room, 0), uncertainty, 2)
    )
    wanted = tables.undecided.replicates(multiple)
    return f"too imprecise to tell whether {parameter} is biased ({measured}; it would take {wanted})"


def _verdict(
    tables: StudyTables, parameter: str, truth: Floats, errors: Floats, sizes: dict[int, list[int]]
) -> str:
    """Describe the bias once for all sample sizes, or at the smallest and the largest if those differ.

    `sizes` has the scenarios of each.
    """
    ends = {size: sizes[size] for size in (min(sizes), max(sizes))}
    known = [own[np.isfinite(own)] for own in (errors[:, members] for members in ends.values())]
    if _differ(known[0], known[-1]):
        return "; ".join(
            f"with {size:,} fish a year, {bias(tables, parameter, truth[:, members], errors[:, members])}"
            for size, members in ends.items()
        )
    members = [scenario for own in sizes.values() for scenario in own]
    return bias(tables, parameter, truth[:, members], errors[:, members])


def _finding(
    tables: StudyTables, parameter: str, position: int, case: Case, truth: Floats, errors: Floats
) -> str:
    """Say how one method did in one case, in words that follow the names of both."""
    sizes = sample_sizes(tables, case)
    rows = tables.summary(parameter, tables.study.methods[position]).iloc[list(sizes.values())]
    if rows["median_abs_error"].isna().all():
        return f"{',' if case.labels else ''} gave no estimate of {parameter}."
    members = {size: tables.scenarios(row) for size, row in sizes.items()}
    verdict = _verdict(tables, parameter, truth[:, :, position], errors[:, :, position], members)
    ends = {list(sizes)[end]: rows["median_abs_error"].iloc[end] for end in (0, -1)}
    misses = " and ".join(f"{miss:.3f} at {size:,}" for size, miss in ends.items())
    return f": {verdict}. The median absolute error is {misses} fish a year. {intervals(rows)}"


def _accuracy(tables: StudyTables, parameter: str, shown: list[Case]) -> Iterator[str]:
    """Yield each method's findings. Cases that read the same, as when it ignores an axis, share one."""
    truth = tables.fits[f"{parameter}_true"]
    errors = tables.fits[f"{parameter}_hat"] - truth
    for position in tables.methods_of(parameter):
        alike = defaultdict(list)
        for case in shown:
            alike[_finding(tables, parameter, position, case, truth, errors)].append(case)
        for finding, (first, *others) in alike.items():
            subject = first.after(tables.explained(tables.study.methods[position]))
            yield "".join([subject, *(f", and {case.place}" for case in others), finding])


def cases_to_describe(tables: StudyTables) -> list[Case]:
    """The cases that the findings describe, both here and in the comparisons between estimators."""
    return to_describe(tables, [SIZE], sum(len(tables.methods_of(name)) for name in tables.mortalities))


def findings(tables: StudyTables) -> list[str]:
    shown = cases_to_describe(tables)
    sentences = [line for name in tables.mortalities for line in _accuracy(tables, name, shown)]
    return [*left_out(tables, shown, [SIZE]), *sentences] if sentences else []

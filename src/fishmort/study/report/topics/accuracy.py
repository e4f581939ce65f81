"""Puts into words what a study of age samples found about M and Z."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishmort.numerics.arrays import Floats
from fishmort.study.report.cases import SIZE, Case, left_out, sample_sizes, to_describe
from fishmort.study.report.tables import StudyTables
from fishmort.study.tables.measures import median

CLEAR = 3.0  # Monte Carlo standard errors at which a difference is called real
FEWEST = 10  # populations from which a median's error can be judged


def extent(values: Sequence[float], form: str) -> str:
    """Format a range as `94% to 96%`, or as one figure if the ends read the same."""
    return " to ".join(dict.fromkeys(format(end(values), form) for end in (min, max)))


def _intervals(rows: pd.DataFrame) -> str:
    known = rows.dropna(subset="coverage")
    if known.empty:
        return "It gives no intervals."
    short = (known["coverage"] < np.minimum(0.92, 0.95 - CLEAR * np.sqrt(0.95 * 0.05 / known["fits"]))).any()
    covers = extent(known["coverage"].tolist(), ".0%")
    return f"Its 95% intervals cover {covers}{', which is too few' if short else ''}."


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


def _bias(parameter: str, truth: Floats, errors: Floats) -> str:
    """Say in which direction the estimates are off.

    One median can hide errors of opposite sign, so the truth's lowest and highest thirds are compared.
    """
    truth, errors = truth[np.isfinite(errors)], errors[np.isfinite(errors)]
    error, uncertainty = median(errors)
    if errors.size < FEWEST:
        return f"too few replicates to judge bias in {parameter} (median error {error:+.3f})"
    low, high = np.quantile(truth, [1 / 3, 2 / 3])
    thirds = {f"below {low:.2g}": errors[truth < low], f"above {high:.2g}": errors[truth > high]}
    if _differ(*thirds.values()):
        parts = (
            f"{clear_direction(*median(own)) or 'about right'} where the truth is {where} "
            f"({prefix}{np.median(own):+z.3f})"
            for (where, own), prefix in zip(thirds.items(), ("median error ", ""), strict=True)
        )
        return f"{parameter} runs {', and '.join(parts)}"
    direction = clear_direction(error, uncertainty)
    verdict = f"{parameter} runs {direction}" if direction else f"no clear bias in {parameter}"
    return f"{verdict} (median error {error:+z.3f} \N{PLUS-MINUS SIGN} {uncertainty:.3f})"


def _verdict(parameter: str, truth: Floats, errors: Floats, sizes: dict[int, list[int]]) -> str:
    """Describe the bias once for all sample sizes, or at the smallest and the largest if those differ.

    `sizes` has the scenarios of each.
    """
    ends = {size: sizes[size] for size in (min(sizes), max(sizes))}
    known = [own[np.isfinite(own)] for own in (errors[:, members] for members in ends.values())]
    if _differ(known[0], known[-1]):
        return "; ".join(
            f"with {size:,} fish a year, {_bias(parameter, truth[:, members], errors[:, members])}"
            for size, members in ends.items()
        )
    members = [scenario for own in sizes.values() for scenario in own]
    return _bias(parameter, truth[:, members], errors[:, members])


def _finding(
    tables: StudyTables, parameter: str, position: int, case: Case, truth: Floats, errors: Floats
) -> str:
    """Say how one method did in one case, in words that follow the names of both."""
    sizes = sample_sizes(tables, case)
    rows = tables.summary(parameter, tables.study.methods[position]).iloc[list(sizes.values())]
    if rows["median_abs_error"].isna().all():
        return f"{',' * bool(case.labels)} gave no estimate of {parameter}."
    members = {size: tables.scenarios(row) for size, row in sizes.items()}
    verdict = _verdict(parameter, truth[:, :, position], errors[:, :, position], members)
    ends = {list(sizes)[end]: rows["median_abs_error"].iloc[end] for end in (0, -1)}
    misses = " and ".join(f"{miss:.3f} at {size:,}" for size, miss in ends.items())
    return f": {verdict}. The median absolute error is {misses} fish a year. {_intervals(rows)}"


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


def described_cases(tables: StudyTables) -> list[Case]:
    """The cases that the findings describe, both here and in the comparisons between estimators."""
    return to_describe(tables, [SIZE], sum(len(tables.methods_of(name)) for name in tables.mortalities))


def findings(tables: StudyTables) -> list[str]:
    shown = described_cases(tables)
    sentences = [line for name in tables.mortalities for line in _accuracy(tables, name, shown)]
    return [*left_out(tables, shown, [SIZE]), *sentences] if sentences else []

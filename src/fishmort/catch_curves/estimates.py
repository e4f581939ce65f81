"""Fits every catch-curve method to every sample of an age table."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishmort.catch_curves.result import METHODS, CatchCurves
from fishmort.errors import InputError, some
from fishmort.kernels.classical.catch_curve import chapman_robson, log_curve, regression, weighted_regression
from fishmort.kernels.survival.constant import expected_counts, fit_constant
from fishmort.mortality.samples import widths_within
from fishmort.numerics.arrays import Flags, Floats
from fishmort.numerics.mortality_rate import Rate
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.tally import first_to_last, follows_one_cohort

MAX_CURVES = 5_000
OVERDISPERSED = 2.0
FEWEST_FISH = 10  # values that sum to less, and cannot be a sample, are rates or shares
NEEDS_FISH = "needs numbers of fish, and these are rates or shares; give --sample-size"


@dataclass(frozen=True)
class _Sample:
    name: str
    year: int | None
    counts: Floats
    plus_age: float  # NaN unless its species has a plus group of its own


def _samples(table: AgeTable) -> Iterator[_Sample]:
    for group, year in np.argwhere(table.sampled):
        parts = [table.groups[group]] if table.group_column or table.years is None else []
        when = None if table.years is None else int(table.years[year])
        plus_age = table.plus_ages.get(table.groups[group], math.nan)
        yield _Sample(
            " ".join(parts + table.year_labels[year : year + 1]), when, table.counts[group, year], plus_age
        )


def _without_years_if_one_cohort(table: AgeTable) -> AgeTable:
    observed = ~np.isnan(table.counts)
    if not follows_one_cohort(observed):
        return table
    counts = np.where(observed.any(axis=1), np.nansum(table.counts, axis=1), np.nan)[:, None, :]
    return replace(table, counts=counts, years=None, year_labels=[], sample_sizes=None)


def _along_cohorts(table: AgeTable) -> AgeTable:
    """The table with a sample for each year class, since each year of such a file holds only some ages."""
    assert table.years is not None
    group, year, age = np.nonzero(~np.isnan(table.counts))
    born = table.years[year] - table.ages[age]
    cohorts = np.arange(born.min(), born.max() + 1)
    counts = np.full((len(table.groups), cohorts.size, table.ages.size), np.nan)
    counts[group, born - cohorts[0], age] = table.counts[group, year, age]
    return replace(table, counts=counts, years=cohorts, year_labels=[f"born {each}" for each in cohorts])


def _from_peak(counts: Floats, widths: Floats, plus_group: bool) -> Flags:
    """Mark the ages from the peak on. A wide group or a plus group can hold most fish yet not be the peak."""
    density = np.nan_to_num(counts / widths, nan=-1.0)
    peak = density[: max(counts.size - plus_group, 1)].argmax()
    return np.arange(counts.size) >= peak


def _expected(method: str, rate: Rate, counts: Floats, widths: Floats, plus_group: bool) -> Floats:
    """The numbers at age on a method's fitted curve. NaN where it has none."""
    if rate.problem:
        return np.full(counts.size, np.nan)
    if method in ("survival", "chapman_robson"):
        return expected_counts(rate.Z, counts, widths, plus_group)
    x, y = log_curve(counts, widths, plus_group)
    weights = np.ones(x.size)
    if method == "weighted_regression":
        weights = np.maximum(np.polyval(np.polyfit(x, y, 1), x), 0)
    level = np.average(y + rate.Z * x, weights=weights)
    with np.errstate(over="ignore"):
        line = widths * np.exp(level - rate.Z * (widths.cumsum() - widths / 2))
    return np.append(line[:-1], np.nan if plus_group else line[-1])


def _rate(
    method: str, counts: Floats, widths: Floats, plus_group: bool, sample_ages: int, are_fish: bool
) -> Rate:
    if not counts.size:
        return Rate(problem="has no counts at these ages")
    if method == "survival":
        rate = fit_constant(counts, widths, plus_group)
        return rate if are_fish else Rate(rate.Z, problem=rate.problem)
    if method == "chapman_robson":
        if not are_fish and np.nansum(counts) < FEWEST_FISH:
            return Rate(problem=NEEDS_FISH)
        rate = chapman_robson(counts, widths, plus_group, sample_ages)
        return rate if are_fish else Rate(rate.Z, problem=rate.problem)
    return (regression if method == "regression" else weighted_regression)(counts, widths, plus_group)


def _which_samples(names: list[str], everyone: int) -> str:
    """The end of a message, in brackets, that says which samples it is about."""
    if len(names) == everyone:
        return "" if everyone == 1 else " (all samples)"
    return f" ({some(names)})"


def _warnings(estimates: pd.DataFrame) -> list[str]:
    about = defaultdict(list)
    for row in estimates.itertuples():
        if row.problem:
            about[f"{row.method} gives no estimate: it {row.problem}"].append(row.group)
        elif row.Z <= 0:
            about[f"{row.method} finds no decline with age, so its Z is not a mortality"].append(row.group)
        elif row.method == "chapman_robson" and row.overdispersion < 0.5:
            about[
                "chapman_robson's se may be too small: it shrinks when counts lie close to the curve"
            ].append(row.group)
    survival = estimates[estimates.method == "survival"]
    warnings = [f"{message}{_which_samples(names, len(survival))}." for message, names in about.items()]
    if len(scattered := survival[survival.overdispersion > OVERDISPERSED]):
        worst = scattered.loc[scattered.overdispersion.idxmax()]
        factor = math.sqrt(worst.overdispersion)
        low, high = (worst.Z + (end - worst.Z) * factor for end in (worst.lower, worst.upper))
        where = f"In {worst.group}, the worst," if len(scattered) > 1 else "Here"
        warnings.append(
            "the counts scatter more than sampling explains, so the survival interval is too narrow"
            f"{_which_samples(list(scattered.group), len(survival))}. {where} overdispersion is "
            f"{worst.overdispersion:.1f}, which widens it to {max(low, 0):.3f} to {high:.3f}."
        )
    return warnings


def _peak_note(estimates: pd.DataFrame) -> str:
    peaks = estimates.first_age.dropna()
    ages = f"age {peaks.min()}" if peaks.nunique() == 1 else f"ages {peaks.min()} to {peaks.max()}"
    return f"no --ages given, so each curve starts from its peak ({ages})."


def fit_catch_curves(
    table: AgeTable,
    age_range: tuple[float, float] | None = None,
    plus_group: bool = False,
    widths: Sequence[float] = (),
    sample_size: float | None = None,
) -> CatchCurves:
    """Fit each group and year from its peak, or over `age_range`.

    `sample_size` rescales each sample, over all its ages, to that many fish.
    """
    table = _along_cohorts(table) if table.by_cohort else _without_years_if_one_cohort(table)
    if table.sampled.sum() > MAX_CURVES:
        raise InputError(f"{table.source}: has over {MAX_CURVES:,} catch curves, the limit. Split the file.")
    if sample_size is not None and not 1 <= sample_size <= 1e9:
        raise InputError("--sample-size: is the number of fish aged in a sample, from 1 to 1e9.")
    if (sizes := sample_size or table.sample_sizes) is not None:
        totals = np.where(table.sampled, np.nansum(table.counts, axis=2), 1.0)
        table = replace(table, counts=table.counts * np.atleast_3d(sizes) / totals[:, :, None])
    are_fish = sizes is not None or table.could_be_samples
    cut = table.within(age_range, plus_group)
    spans, start = widths_within(widths, table.ages, cut.ages), int(cut.ages[0] - table.ages[0])
    pooled = cut.counts[table.sampled]

    rows, curves = [], []
    for sample, counts in zip(_samples(table), pooled, strict=True):
        used = first_to_last(~np.isnan(counts))
        # A sample whose own oldest age is below the table's has no plus group, unless one is asked for.
        is_plus = plus_group or (cut.plus_group and bool(used[-1])) or sample.plus_age in cut.ages[used]
        if age_range is None:
            end = np.flatnonzero(used)[-1] + 1
            used[:end] &= _from_peak(counts[:end], spans[:end], is_plus)
        at, ages = start + np.flatnonzero(used), cut.ages[used].tolist() or [None]
        curve = {"age": table.ages, "count": sample.counts.copy(), "used": np.isin(table.ages, ages)}
        curve["count"][at] = counts[used]
        if plus_group and at.size:
            curve["count"][at[-1] + 1 :] = np.nan
        sample_ages = int(np.isfinite(curve["count"]).sum())
        for method in METHODS:
            rate = _rate(method, counts[used], spans[used], is_plus, sample_ages, are_fish)
            curve[method] = np.full(table.ages.size, np.nan)
            curve[method][at] = _expected(method, rate, counts[used], spans[used], is_plus)
            half = stdtrit(rate.degrees, 0.975) * rate.se
            rows.append(
                {"group": sample.name, "year": sample.year, "method": method, "Z": rate.Z, "se": rate.se}
                | {"lower": rate.Z - half, "upper": rate.Z + half, "first_age": ages[0], "last_age": ages[-1]}
                | {"plus_group": is_plus, "n": np.nansum(counts[used]), "overdispersion": rate.overdispersion}
                | {"problem": rate.problem}
            )
        curves.append(pd.DataFrame({"group": sample.name} | curve).dropna(subset="count"))

    estimates = pd.DataFrame(rows).astype(dict.fromkeys(("year", "first_age", "last_age"), "Int64"))
    tidy = pd.concat(curves, ignore_index=True)
    notes = [_peak_note(estimates)] if age_range is None else []
    if zeros := int((tidy.used & (tidy["count"] == 0)).sum()):
        notes.append(
            f"the regressions leave out ages with zero fish ({zeros} here); the other methods use them."
        )
    warnings = _warnings(estimates)
    if not are_fish:
        warnings.insert(
            0,
            f"the values in {table.source} cannot be counts of aged fish, so survival and chapman_robson "
            "have no standard error, and weighted_regression and chapman_robson depend on their unit. Give "
            "the number of fish aged with --sample-size N, or --column sample_size=NAME.",
        )
    return CatchCurves(estimates, tidy, notes, warnings)

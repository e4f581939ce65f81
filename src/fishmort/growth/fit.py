"""The public function `fit_growth`, which turns a table of aged fish into estimates, warnings and tables."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishmort.concerns import Concern
from fishmort.errors import FileError, InputError, suggest
from fishmort.flag_values import Pairs, Words
from fishmort.growth import tables
from fishmort.growth.agreement import aged_cells
from fishmort.growth.cautions import cautions
from fishmort.growth.keywords import FIT_GROWTH
from fishmort.growth.model.bertalanffy import CURVE_NAMES
from fishmort.growth.model.estimate import estimate
from fishmort.growth.model.likelihood import NAMES, K, proportions
from fishmort.growth.model.method import GrowthMethod
from fishmort.growth.model.search_space import asked_limits
from fishmort.growth.model.seasons import Seasons
from fishmort.growth.model.tally import (
    ROUNDINGS,
    AgedFish,
    Tally,
    checked_fish,
    class_width,
    measuring_step,
    tally,
)
from fishmort.growth.result import GrowthFit
from fishmort.growth.review import Review, k_by_spawning_date, review
from fishmort.keywords import documented
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import STATUSES
from fishmort.outputs.result_folder import PathName, ResultFolder, either, source_name
from fishmort.readers.age_at_size import AgeAtSize, read_age_at_size
from fishmort.readers.columns.lengths import stated_factors
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables.table import Source
from fishmort.results import PARAMETER_COLUMNS, PagedReport, with_report, write_and_return

TABLES = (
    "parameters",
    "least_squares",
    "curve_check",
    "rings_at_length",
    "age_length_key",
    "growth_curve",
    "sample_means",
)


def _tally_in_classes(
    fish: AgedFish, method: GrowthMethod, width: float | None, rounded: str, notes: list[str]
) -> Tally:
    step, on_grid = measuring_step(fish.length), method.scheme == "reference"
    chosen = width or (1.0 if on_grid else class_width(fish.length))
    counted = tally(fish, method.seasons, chosen, rounded, from_zero=on_grid)
    if width is None and (step, chosen) != (1, 1):
        low = counted.rows.low[counted.row[0]]
        notes.append(
            f"length classes are {chosen:g} wide, so that {fish.length[0]:g} means {low:g} to "
            f"{low + chosen:g}. If not, give --length-class or --lengths-rounded."
        )
    return counted


def _named(curve: Floats) -> dict[str, Any]:
    return dict(zip(CURVE_NAMES, curve.tolist(), strict=True))


def _result(fish: AgedFish, counted: Tally, reviewed: Review, rounded: str, weighted: bool) -> GrowthFit:
    fit, ordinary, tried = reviewed.requested.fit, reviewed.ordinary, reviewed.with_t0
    method, names = fit.method, NAMES[: fit.values.size]
    key = proportions(fit.scheme.numbers(fit.values))
    parameters = pd.DataFrame(np.column_stack([fit.values, fit.se, *fit.interval]), names, PARAMETER_COLUMNS)
    estimated = int((fit.space.lower < fit.space.upper).sum())
    return GrowthFit(
        status=STATUSES[fit.status],
        nll=fit.nll,
        aic=2 * (fit.nll + estimated),
        parameters=parameters,
        curve_misses_fish=reviewed.requested.misses,
        rings_misfit=reviewed.requested.rings_misfit,
        least_squares=_named(ordinary.estimate)
        | {
            "se": _named(ordinary.se),
            "status": STATUSES[ordinary.status],
            "weighted": weighted,
            "levels_off": reviewed.levels_off,
        },
        with_t0=_named(tried.fit.curve) | {"nll": tried.fit.nll, "mends": reviewed.mended} if tried else None,
        concerns=[*reviewed.lead(), *cautions(counted, fit, key), *reviewed.doubts()],
        tables={
            "parameters": parameters.reset_index(names="parameter"),
            "least_squares": pd.DataFrame(
                {"parameter": CURVE_NAMES, "estimate": ordinary.estimate, "se": ordinary.se}
            ),
            "curve_check": reviewed.requested.lengths.assign(least_squares=reviewed.ordinary_lengths.curve),
            "rings_at_length": tables.rings_at_length(fish, counted, key, rounded),
            "age_length_key": tables.age_length_key(fish, counted, fit, rounded),
            "growth_curve": tables.growth_curve(fit, ordinary.estimate),
            "sample_means": tables.mean_lengths(counted, method.seasons),
        },
        settings={
            "scheme": method.scheme,
            "refine": method.refine,
            "max_age": method.oldest(counted),
            "length_class": counted.rows.width,
            "lengths_rounded": rounded,
            **vars(method.seasons),
        },
    )


def _spawning_note(k_by_date: dict[float, float], k: float) -> str:
    others = " and ".join(f"{value:.2g} at {date:g}" for date, value in k_by_date.items())
    return (
        f"--spawning-date was not given, so spawning is taken to peak at {Seasons.spawning_date:g} of the "
        f"year, in late May. It sets the age of every fish"
        + (f": k is {k:.2g} at that date, and about {others}." if k_by_date else ".")
    )


def _fit_group(
    read: AgeAtSize, method: GrowthMethod, width: float | None, rounded: str, date_assumed: bool
) -> GrowthFit:
    """Fit and review one group of fish.

    `date_assumed` says that the ages rest on the default spawning date.
    """
    rings, notes, caught = read.rings, read.table.notes, read.count != 0
    if read.exact_ages:
        rings = np.where(rings < 0, rings, method.seasons.rings(rings, read.date))
    try:
        fish = checked_fish(read.date, read.length, rings, read.count, read.refuse)
        counted = _tally_in_classes(fish, method, width, rounded, notes)
        fit = estimate(counted, method)
    except FileError:
        raise
    except InputError as error:
        raise read.table.error(str(error)) from None
    age = read.rings[caught] if read.exact_ages else method.seasons.typical_age(fish.rings, fish.date)
    middle, weight = counted.rows.low[counted.row] + counted.rows.width / 2, read.weight[caught]
    reviewed = review(counted, aged_cells(fish.rings, age, middle, fish.count, weight), fit, method)
    k_by_date = k_by_spawning_date(counted, method) if date_assumed else {}
    note = _spawning_note(k_by_date, fit.values[K]) if date_assumed else ""
    notes += [note] if note else []
    result = _result(fish, counted, reviewed, rounded, bool((weight != 1).any()))
    return replace(result, notes=notes, spawning_note=note, k_by_spawning_date=k_by_date)


def _with_groups(pooled: GrowthFit, groups: dict[str, GrowthFit]) -> GrowthFit:
    """The pooled fit with each group's own. The groups' warnings come first, since they were asked for."""
    every = [*groups.items(), ("All the fish together", pooled)]
    named = [
        replace(each, warning=f"{name}: {each.warning}") for name, group in every for each in group.concerns
    ]
    result = replace(pooled, concerns=named, groups=groups)
    return replace(result, tables=result.tables | {"groups": result.by_group})


def _report() -> PagedReport[GrowthFit]:
    from fishmort.growth import report

    return report


@documented(FIT_GROWTH)
def fit_growth(
    data: "Source | Mapping[str, ArrayLike]",
    *,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    lengths_rounded: str = "down",
    length_class: float | None = None,
    dates: str | None = None,
    survey_date: float | None = None,
    spawning_date: float | None = None,
    spawning_concentration: float = Seasons.spawning_concentration,
    ring_date: float = Seasons.ring_date,
    min_ring_age: float = Seasons.min_ring_age,
    estimate_t0: bool = False,
    max_age: float | None = None,
    scheme: str = "exact",
    refine: int = 1,
    column: Pairs = None,
    where: Pairs = None,
    missing: Words = None,
    by: Words = None,
    age_length_key: bool = False,
    no_plus_group: bool = False,
    sheet: Pairs = None,
    bound: Mapping[str, tuple[float, float]] | None = None,
    out: PathName | None = None,
    outdir: PathName | None = None,
) -> GrowthFit:
    """Fit von Bertalanffy growth and mortality to aged fish, even if they were chosen by length.

    The model is of a fish's rings given its length, which no choice of fish by length can bias. Its
    parameters are the growth rate k, per year; the asymptotic length L_inf, in the data's unit; alpha,
    which sets the spread of length at age; and mu0, where mortality at length l is mu0 / l per year. Uneven
    year classes can bias it, so look at `curve_misses_fish` before you use the estimates.

    Returns
    -------
    GrowthFit
        The `parameters`, the ordinary curve in `least_squares`, and the `warnings`. With `by`, it is the
        fit to all the fish, and its `groups` hold each group's own.

    Raises
    ------
    InputError
        If the table cannot be read, if an option is wrong, or if a file of yours is in the way in `out`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("growth")
    >>> result = fishmort.fit_growth("growth/survey.csv", spawning_date=0.4)
    >>> result.parameters.loc[["k", "L_inf"], "estimate"].round(1).to_dict()
    {'k': 0.4, 'L_inf': 58.5}
    >>> result.curve_misses_fish
    False
    """
    peak = Seasons.spawning_date if spawning_date is None else spawning_date
    seasons = Seasons(peak, spawning_concentration, ring_date, min_ring_age)
    method = GrowthMethod(
        scheme,
        refine,
        max_age,
        seasons,
        asked_limits(fix or {}, either(bound=bound, bounds=bounds) or {}, estimate_t0),
    )
    if lengths_rounded not in ROUNDINGS:
        raise InputError(
            f"--lengths-rounded: {lengths_rounded!r} is unknown. {suggest(lengths_rounded, ROUNDINGS)}"
        )
    if (scheme, lengths_rounded) == ("reference", "nearest"):
        raise InputError("--lengths-rounded: the reference scheme's cells need down or up.")
    if length_class is not None and not 0 < length_class < math.inf:
        raise InputError(f"--length-class: {length_class:g} must be above zero.")

    folder = ResultFolder.named(out, outdir, TABLES, [data])
    options = ReadOptions.of(column, where, missing, by, age_length_key, no_plus_group, sheet)
    read = read_age_at_size(options.in_sheet(data), dates, survey_date, options, peak)
    if age_length_key and stated_factors(read.table) is None:
        read.table.notes.append(
            "--age-length-key was not needed: the model allows for fish chosen by length, and unaged lengths "
            "always weight the least-squares curve."
        )
    date_assumed = spawning_date is None and not read.dated_by_age
    fitted = partial(
        _fit_group, method=method, width=length_class, rounded=lengths_rounded, date_assumed=date_assumed
    )
    result, groups = fitted(read), {}
    for name, group in read.groups().items():
        try:
            groups[name] = fitted(group)
        except InputError as error:
            read.table.warn(f"left out the group {name!r}. {error}")
    result = _with_groups(result, groups) if groups else result
    reading = [Concern("reading", warning) for warning in read.table.warnings]
    result = replace(result, concerns=reading + result.concerns)
    groups = {name: with_report(group, _report) for name, group in result.groups.items()}
    return write_and_return(replace(result, groups=groups), _report, folder, source_name(data))

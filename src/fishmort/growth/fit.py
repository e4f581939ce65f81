"""`fit_growth`: from a user's table of aged fish to estimates, warnings and tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishmort.errors import InputError, suggest
from fishmort.growth import tables
from fishmort.growth.cautions import cautions
from fishmort.growth.estimate import Estimate, estimate
from fishmort.growth.likelihood import NAMES, proportions
from fishmort.growth.method import Method
from fishmort.growth.seasons import Seasons
from fishmort.growth.space import asked_limits
from fishmort.growth.tally import ROUNDINGS, Fish, Tally, checked, class_width, measuring_step, tally
from fishmort.numerics.result import PARAMETER_COLUMNS, FitResult
from fishmort.numerics.status import STATUSES
from fishmort.readers.age_at_size import AgeAtSize, read_age_at_size
from fishmort.readers.stated import Pairs, Stated, Words
from fishmort.readers.tables.table import Source


@dataclass(frozen=True, kw_only=True, repr=False)
class GrowthFit(FitResult):
    """`settings` are the choices in force, defaults included, and `notes` say how the data were read."""

    _view = "growth_fit"
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    groups: dict[str, "GrowthFit"] = field(default_factory=dict)

    @property
    def by_group(self) -> pd.DataFrame:
        """Each group's parameters."""
        parts = {
            name: own.tables["parameters"].assign(status=own.status) for name, own in self.groups.items()
        }
        return pd.concat(parts, names=["group"]).reset_index("group").reset_index(drop=True)

    def summary(self) -> dict[str, Any]:
        groups = [{"group": name} | own.summary() for name, own in self.groups.items()]
        return super().summary() | {"settings": self.settings} | ({"groups": groups} if groups else {})


def _classes(fish: Fish, method: Method, width: float | None, rounded: str, notes: list[str]) -> Tally:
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


def _result(fish: Fish, counted: Tally, fit: Estimate, rounded: str, notes: list[str]) -> GrowthFit:
    method = fit.method
    key = proportions(fit.scheme.numbers(fit.values))
    parameters = pd.DataFrame(np.column_stack([fit.values, fit.se, *fit.interval]), NAMES, PARAMETER_COLUMNS)
    estimated = int((fit.space.lower < fit.space.upper).sum())
    return GrowthFit(
        status=STATUSES[fit.status],
        nll=fit.nll,
        aic=2 * (fit.nll + estimated),
        parameters=parameters,
        warnings=list(cautions(counted, fit, key)),
        tables={
            "parameters": parameters.reset_index(names="parameter"),
            "rings_at_length": tables.rings_at_length(fish, counted, key, rounded),
            "age_length_key": tables.age_length_key(fish, counted, fit, rounded),
            "growth_curve": tables.growth_curve(fit),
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
        notes=notes,
    )


def fit_growth(
    data: "Source | Mapping[str, ArrayLike]",
    *,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    lengths_rounded: str = "down",
    length_class: float | None = None,
    dates: str | None = None,
    survey_date: float | None = None,
    spawning_date: float = Seasons.spawning_date,
    spawning_concentration: float = Seasons.spawning_concentration,
    ring_date: float = Seasons.ring_date,
    min_ring_age: float = Seasons.min_ring_age,
    max_age: float | None = None,
    scheme: str = "exact",
    refine: int = 1,
    column: Pairs = None,
    where: Pairs = None,
    missing: Words = None,
    by: Words = None,
    age_length_key: bool = False,
    no_plus_group: bool = False,
) -> GrowthFit:
    """Fit k, L_inf, alpha and mu0 to the rings of fish of known length, however they were chosen by length.

    `data` is a file, a DataFrame or a dict of arrays, with the columns `date`, `length`, `rings` and, unless
    each row is one fish, `count`. Lengths may be in any unit: L_inf is in that unit, alpha and mu0 in that
    unit a year, and k is a rate a year. The other arguments are the options of `fishmort growth`.
    With `by`, the result is that of all the fish, and its `groups` hold each group's own.
    """
    seasons = Seasons(spawning_date, spawning_concentration, ring_date, min_ring_age)
    method = Method(scheme, refine, max_age, seasons, asked_limits(fix or {}, bounds or {}))
    if lengths_rounded not in ROUNDINGS:
        raise InputError(
            f"--lengths-rounded: {lengths_rounded!r} is unknown. {suggest(lengths_rounded, ROUNDINGS)}"
        )
    if (scheme, lengths_rounded) == ("reference", "nearest"):
        raise InputError("--lengths-rounded: the reference scheme's cells need down or up.")
    if length_class is not None and not 0 < length_class < math.inf:
        raise InputError(f"--length-class: {length_class:g} must be above zero.")

    read = read_age_at_size(data, dates, survey_date, Stated.of(column, where, missing, by), spawning_date)
    if age_length_key:
        read.table.notes.append(
            "--age-length-key was not needed: this model allows for fish chosen by length."
        )
    if no_plus_group:
        read.table.notes.append("--no-plus-group was not needed: this model has no plus group.")
    result, groups = _fitted(read, method, length_class, lengths_rounded), {}
    for name, own in read.groups().items():
        try:
            groups[name] = _fitted(own, method, length_class, lengths_rounded)
        except InputError as error:
            read.table.warn(f"left out the group {name!r}. {error}")
    theirs = [f"{name}: {warning}" for name, own in groups.items() for warning in own.warnings]
    result = replace(result, warnings=read.table.warnings + result.warnings + theirs, groups=groups)
    return replace(result, tables=result.tables | {"groups": result.by_group}) if groups else result


def _fitted(read: AgeAtSize, method: Method, length_class: float | None, lengths_rounded: str) -> GrowthFit:
    rings = read.rings
    if read.exact_ages:
        rings = np.where(rings < 0, rings, method.seasons.rings(rings, read.date))
    try:
        fish = checked(read.date, read.length, rings, read.count, read.refuse)
        counted = _classes(fish, method, length_class, lengths_rounded, read.table.notes)
        fit = estimate(counted, method)
    except InputError as error:
        named = str(error).startswith(read.table.source)
        raise InputError(str(error) if named else f"{read.table.source}: {error}") from None
    return _result(fish, counted, fit, lengths_rounded, read.table.notes)

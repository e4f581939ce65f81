"""Joins ages, effort, catch and weights by year and fleet into the `Fishery` that `fit` is given."""

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np

from fishmort.errors import InputError, suggest
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.counts import read_ages
from fishmort.readers.columns import vocabulary
from fishmort.readers.effort_and_catch import YearlyValues, holds, read_series
from fishmort.readers.formats.any_format import read_any
from fishmort.readers.options import ReadOptions, with_options
from fishmort.readers.tables.table import Source
from fishmort.readers.weights import WEIGHT_NAMES, read_weights

Span = tuple[float, float]
OWN_CATCH = "took each year's total as its catch."
UNSTATED_WEIGHT = "weight"  # the unit of a catch that is known only to be a weight
BY_WEIGHT = ("kg", "t", UNSTATED_WEIGHT)


def _along(*axes: str, **default: Any) -> Any:
    """A field of `Fishery` whose first axes are these, so that `Fishery.part` cuts it."""
    return field(metadata={"axes": axes}, **default)


@dataclass(frozen=True)
class Fishery:
    """`counts[fleet, year, age]`, NaN where not observed, and `effort[fleet, year]`, which is complete.

    `catch[fleet, year]` is in `catch_unit`, which is None if nobody stated it. It is the catch of the ages in
    `ages` alone, above zero wherever there is a sample, and may be NaN elsewhere. `weights[year, age]` is in
    kg, and above zero wherever there are fish.

    One that was read with `gaps` may lack any year's catch, and all of a fleet's effort. `oldest` is the age
    of the oldest fish in the file, whichever ages and years are in use.

    A `single_cohort` is laid along the diagonal of a table whose years are numbered as its ages.
    `catch_at_age` and `could_be_samples` are as in `AgeTable`.
    """

    counts: Floats = _along("fleet", "year")
    effort: Floats = _along("fleet", "year")
    fleets: list[str] = _along("fleet")
    years: Ints = _along("year")
    year_labels: list[str] = _along("year")
    ages: Ints = _along("age")
    plus_group: bool = False
    catch: Floats | None = _along("fleet", "year", default=None)
    catch_unit: str | None = None
    weights: Floats | None = _along("year", default=None)
    single_cohort: bool = False
    catch_at_age: bool = False
    could_be_samples: bool = True
    # The aged fish behind the ages in use, if the file says.
    sample_sizes: Floats | None = _along("fleet", "year", default=None)
    oldest: int = 0
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def part(self, axis: Literal["fleet", "year"], positions: Ints) -> "Fishery":
        """The fishery with only the fleets, or the years, at these positions. A position may be repeated."""
        cut: dict[str, Any] = {}
        for each in fields(self):
            axes, values = each.metadata.get("axes", ()), getattr(self, each.name)
            if axis in axes and values is not None:
                taken = np.take(values, positions, axes.index(axis))
                cut[each.name] = taken.tolist() if isinstance(values, list) else taken
        return replace(self, **cut)

    @property
    def last_catch_year(self) -> int:
        """The last year of the data."""
        return int(self.years[-1])

    def until(self, last_catch_year: int) -> "Fishery":
        """The fishery as it stood at the end of this year, for a retrospective fit."""
        return self.part("year", np.flatnonzero(self.years <= last_catch_year))

    def with_observations(self, counts: Floats, effort: Floats, catch: Floats) -> "Fishery":
        """The same fishery, with simulated observations in place of the real ones."""
        return replace(self, counts=counts, effort=effort, catch=catch)

    @property
    def catch_multiple(self) -> int:
        """The number of fish, or of kg, in one unit of the catch."""
        return 1000 if self.catch_unit in ("thousands", "t") else 1

    @property
    def catch_weights(self) -> Floats | None:
        """The mean weights `[year, age]` in kg, or None unless the catch is by weight and they are known.

        A missing weight is interpolated from the nearest years, or failing that from the nearest ages.
        """
        if self.weights is None or self.catch_unit not in BY_WEIGHT:
            return None
        filled = np.where(self.weights > 0, self.weights, np.nan)
        for series in [*filled.T, *filled]:
            if 0 < (known := np.flatnonzero(np.isfinite(series))).size < series.size:
                series[:] = np.interp(np.arange(series.size), known, series[known])
        return filled

    @property
    def catch_in_numbers(self) -> Floats | None:
        """The catch `[fleet, year]` in fish, or None if its unit is unknown.

        A catch in kg or t is converted by the mean weight of the year's sample. So it is None without
        `weights`, and NaN in a year with no sample.
        """
        if self.catch is None or self.catch_unit in (None, UNSTATED_WEIGHT):
            return None
        catch = self.catch * self.catch_multiple
        if self.catch_unit in ("numbers", "thousands"):
            return catch
        if self.weights is None:
            return None
        return catch * _ratio(np.nansum(self.counts, axis=2), np.nansum(self.counts * self.weights, axis=2))


def _ratio(top: Floats, bottom: Floats, otherwise: float = math.nan) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))


def _effort_and_catch(
    table: AgeTable, sources: dict[str, "Source | None"], gaps: bool, options: ReadOptions, notes: list[str]
) -> dict[str, YearlyValues]:
    """Find effort and catch, each in its own file, or else beside the counts, or else in the other's file."""
    beside = {"effort": table.effort_by_age if table.years is None else table.effort, "catch": table.catch}
    files = {}
    for quantity, source in sources.items():
        if source is not None:
            file = read_any(source, vocabulary.YEAR_NAMES, f"the table of {quantity}")
            files[quantity] = with_options(file, options.for_series(file, quantity))
    found = {}
    for quantity, values in beside.items():
        others = [file for file in files.values() if holds(file, quantity) and table.years is not None]
        optional = gaps and quantity == "effort"
        if quantity in files:
            found[quantity] = read_series(files[quantity], quantity, table, optional)
            if values is not None and files[quantity].source != table.source:
                notes.append(f"took {quantity} from {files[quantity].source}, not from {table.source}.")
        elif values is not None:
            found[quantity] = YearlyValues(table.source, values, table.catch_unit)
        elif others:
            found[quantity] = read_series(others[0], quantity, table, optional)
            notes.append(f"took {quantity} from {others[0].source} too.")
    notes += [note for file in files.values() for note in file.notes]
    table.warnings.extend(warning for file in files.values() for warning in file.warnings)
    if gaps and "catch" not in found and (totals := table.own_catch) is not None:
        found["catch"] = YearlyValues(table.source, np.where(table.sampled, totals, np.nan), table.catch_unit)
        notes.append(OWN_CATCH)
    if gaps and "catch" in found and "effort" not in found:
        found["effort"] = YearlyValues(table.source, np.full(found["catch"].values.shape, np.nan))
    if "effort" not in found:
        could_be_catch = gaps and not table.catch_at_age
        own = " If the table is the catch at age, give --catch-at-age." if could_be_catch else ""
        raise InputError(
            f"{table.source}: has no effort, which is what separates M from F. Add a column named effort, "
            "or give --column effort=NAME or --effort FILE. For total mortality alone, use fishmort "
            f"catch-curve.{own}"
        )
    return found


def _place(table: AgeTable, fleet: int, time: int) -> str:
    when = f"age {table.ages[time]}" if table.years is None else table.year_labels[time]
    return when + (f" in {table.groups[fleet]!r}" if len(table.groups) > 1 else "")


def _longest_run(times: Ints, usable: Flags) -> str:
    """The longest unbroken run of `usable` times, as `LO:HI`. Empty if there is none of two or more."""
    runs = np.split(np.arange(times.size), np.flatnonzero(~usable))
    best = max((run[usable[run]] for run in runs), key=len)
    return f"{times[best[0]]}:{times[best[-1]]}" if best.size > 1 else ""


def _refuse_gaps(
    series: YearlyValues, quantity: str, table: AgeTable, kept: Flags, fished: Flags, gaps: bool = False
) -> None:
    """Refuse a year with no effort, and a sampled year with no catch or with zero of either.

    With `gaps`, any catch may be absent, and so may all of a fleet's effort.
    """
    absent = np.isnan(series.values) & kept & (fished | (quantity == "effort"))
    if gaps:
        absent &= (quantity == "effort") & ~np.isnan(series.values[:, kept]).all(axis=1, keepdims=True)
    if absent.any():
        flag, times = ("--ages", table.ages) if table.years is None else ("--years", table.years)
        run = _longest_run(times, kept & ~absent.any(axis=0))
        fleet, time = np.argwhere(absent)[0]
        which = f", which {table.source} spans" if series.source != table.source else ""
        zero = "" if fished[fleet, time] else " (0 if there was no fishing)"
        raise InputError(
            f"{series.source}: no {quantity} for {_place(table, fleet, time)}{which}. "
            f"Add it{zero}{f', or use {flag} {run}' if run else ''}."
        )
    if (none := (series.values == 0) & kept & fished).any():
        raise InputError(
            f"{series.source}: {quantity} is 0 for {_place(table, *np.argwhere(none)[0])}, yet fish "
            f"were sampled. Correct the {quantity}, or write NA for those counts."
        )


def _single_cohort(table: AgeTable, cut: AgeTable, effort: YearlyValues, notes: list[str]) -> Fishery:
    kept = np.isin(table.ages, cut.ages)
    _refuse_gaps(effort, "effort", table, kept, table.counts[:, 0] > 0)
    counts = np.where(np.eye(cut.ages.size, dtype=bool), cut.counts, np.nan)
    notes.append(f"{table.source} has no years, so it was read as one cohort followed from age to age.")
    labels = [f"age {age}" for age in cut.ages]
    return Fishery(counts, effort.values[:, kept], cut.groups, cut.ages, labels, cut.ages, single_cohort=True)


def _weights(source: Source, table: AgeTable, kept: Flags, notes: list[str]) -> Floats:
    file = read_any(source, WEIGHT_NAMES, "the table of weights")
    weights = read_weights(file, table)
    notes += file.notes
    table.warnings.extend(file.warnings)
    if (absent := (table.counts > 0).any(axis=0) & kept[:, None] & ~(weights > 0)).any():
        year, age = np.argwhere(absent)[0]
        raise InputError(
            f"{file.source}: no weight for age {table.ages[age]} in {table.year_labels[year]}, "
            f"where {table.source} has fish. Add it."
        )
    return weights


def _weights_within(weights: Floats, table: AgeTable, cut: AgeTable, pooled: bool) -> Floats:
    """The weights of the ages in use. A plus group made by pooling weighs the mean of its fish."""
    within = weights[:, np.isin(table.ages, cut.ages)]
    if pooled:
        older = table.ages >= cut.ages[-1]
        fish = np.nansum(table.counts[:, :, older], axis=0)
        mean = _ratio(np.nansum(fish * weights[:, older], axis=1), fish.sum(axis=1))
        within[:, -1] = np.where(np.isnan(mean), within[:, -1], mean)
    return within


def _catch_within(catch: YearlyValues, table: AgeTable, used: Flags, weights: Floats | None) -> Floats:
    """Scale the catch down to the part that has the `used` ages.

    The part is a share of the sample's weight, if the catch is by weight and `weights` are known, and
    otherwise of its fish. A year with no sample takes its fleet's mean share.
    """
    amount = table.counts * weights if weights is not None and catch.unit in BY_WEIGHT else table.counts
    share = _ratio(np.nansum(amount[:, :, used], axis=2), np.nansum(amount, axis=2))
    usual = _ratio(np.nansum(share, axis=1), np.isfinite(share).sum(axis=1).astype(float), 1.0)
    return catch.values * np.where(np.isnan(share), usual[:, None], share)


def _by_year(
    table: AgeTable,
    years: Ints,
    cut: AgeTable,
    series: dict[str, YearlyValues],
    kept: Flags,
    weights: Floats | None,
    pooled: bool,
) -> Fishery:
    catch = series.get("catch")
    sizes = table.sample_sizes
    if sizes is not None:
        sizes = sizes * _ratio(np.nansum(cut.counts, axis=2), np.nansum(table.counts, axis=2))
    used = (table.ages >= cut.ages[0]) & ((table.ages <= cut.ages[-1]) | pooled)
    return Fishery(
        np.where(cut.sampled[:, :, None], cut.counts, np.nan)[:, kept],
        series["effort"].values[:, kept],
        cut.groups,
        years[kept],
        [label for label, keep in zip(table.year_labels, kept, strict=True) if keep],
        cut.ages,
        catch=None if catch is None else _catch_within(catch, table, used, weights)[:, kept],
        catch_unit=None if catch is None else catch.unit,
        sample_sizes=None if sizes is None else sizes[:, kept],
        weights=None if weights is None else _weights_within(weights, table, cut, pooled)[kept],
    )


def _with_unit(catch: YearlyValues, unit: str | None, notes: list[str]) -> YearlyValues:
    if unit and catch.unit and unit != catch.unit:
        notes.append(f"{catch.source} gives the catch in {catch.unit}, but it was read in {unit}, as asked.")
    return replace(catch, unit=unit or catch.unit)


def read_fishery(
    ages: "Source | AgeTable",
    effort: "Source | None" = None,
    catch: "Source | None" = None,
    weights: "Source | None" = None,
    catch_unit: str | None = None,
    years: Span | None = None,
    age_range: Span | None = None,
    plus_group: bool = False,
    options: ReadOptions | None = None,
    gaps: bool = False,
) -> Fishery:
    """Join files or DataFrames by year and fleet, and keep the `years` and ages asked for.

    With `plus_group` the last age in `age_range` takes in all older fish.
    `gaps` is for a model of the catch, which can do without some of it, or without a fleet's effort. Given
    weights, it takes a catch of no stated unit to be a weight.
    """
    if catch_unit is not None and catch_unit not in vocabulary.CATCH_UNITS:
        raise InputError(
            f"--catch-unit: {catch_unit!r} is not a unit. {suggest(catch_unit, vocabulary.CATCH_UNITS)}"
        )
    options = options or ReadOptions()
    table = ages if isinstance(ages, AgeTable) else read_ages(ages, options)
    table = replace(table, warnings=list(table.warnings))
    table.require_one_stock()
    if table.years is None and any(given is not None for given in (catch, weights, years)):
        raise InputError(
            f"{table.source}: has no years, which --catch, --weights and --years need. Add a year column."
        )
    notes = list(table.notes)
    cut = table.within(age_range, plus_group)
    series = _effort_and_catch(table, {"effort": effort, "catch": catch}, gaps, options, notes)
    if "catch" not in series and (weights is not None or catch_unit):
        raise InputError(
            "--weights and --catch-unit describe the catch, and there is none. Give --catch FILE."
        )

    if table.years is None:
        fishery = _single_cohort(table, cut, series["effort"], notes)
    else:
        low, high = years or (-math.inf, math.inf)
        kept = (table.years >= low) & (table.years <= high)
        if not kept.any():
            raise InputError(
                f"--years: {table.source} has only {table.years[0]} to {table.years[-1]}. Widen the range."
            )
        for quantity, each in series.items():
            _refuse_gaps(each, quantity, table, kept, table.sampled, gaps)
        if "catch" in series:
            series["catch"] = _with_unit(series["catch"], catch_unit, notes)
            if gaps and weights is not None and series["catch"].unit is None:
                series["catch"] = replace(series["catch"], unit=UNSTATED_WEIGHT)
        at_age = None if weights is None else _weights(weights, table, kept, notes)
        fishery = _by_year(table, table.years, cut, series, kept, at_age, plus_group)
    if not np.nansum(fishery.counts) > 0:
        raise InputError(
            f"{table.source}: has no fish in the years and ages asked for. Widen --years or --ages."
        )
    return replace(
        fishery,
        plus_group=cut.plus_group,
        catch_at_age=table.catch_at_age,
        could_be_samples=table.could_be_samples,
        oldest=table.oldest,
        warnings=list(dict.fromkeys(table.warnings_within(age_range, plus_group))),
        notes=list(dict.fromkeys(notes)),
    )

"""Reads the tables with a value a year: catch, indices, discards, effort and recruitment deviations."""

import math

import numpy as np

from fishmort.assessment.inputs import columns
from fishmort.assessment.inputs.observations import ObservedSeries, Source
from fishmort.assessment.inputs.schema import ModelFile
from fishmort.numerics.arrays import Floats
from fishmort.readers.columns.contents import lacking
from fishmort.readers.tables.table import Table

# The names of each table's values, and the key of the model file that a fleet needs to have them.
SERIES = {
    "index": (("index", "cpue", "value"), "index"),
    "discards": (("discards", "discard", "value"), "retention"),
    "effort": (("effort", "value"), "effort"),
}
CATCH = ("catch", "landings", "value")


def unknown_catches(table: Table, spec: ModelFile) -> dict[str, list[int]]:
    """Each fishery's years without a catch, whether or not they are among the model's."""
    column = table.require(*CATCH)
    year, unknown = columns.calendar_years(table), lacking(table, column)
    named = columns.fleet_column(table, spec.fisheries)
    texts, codes = (spec.fisheries[:1], np.zeros(len(table), int)) if named is None else table.distinct(named)
    fleet = np.array([text.casefold() for text in texts])[codes]
    return {name: sorted(map(int, year[unknown & (fleet == name.casefold())])) for name in spec.fisheries}


def fished_before(table: Table, year: int) -> bool:
    """Whether any row from before that year has a catch above zero."""
    texts, codes = table.distinct(table.require(*CATCH))
    zero = np.array([bool(text) and not text.strip("0.,") for text in texts], bool)
    return bool((~zero[codes] & (columns.calendar_years(table) < year)).any())


def read_catch(table: Table, spec: ModelFile) -> Floats:
    """Read the catches as `[year, fishery]`, with NaN where the cell is empty or `NA`."""
    year = columns.years(table, spec)
    fleet = columns.fleets(table, spec, spec.fisheries, "`type: fishery`")
    values = columns.amounts(table, table.require(*CATCH), blank=math.nan)
    columns.refuse_repeats(table, year, fleet)
    catch = np.full((spec.all_years.size, len(spec.fisheries)), np.nan)
    for position, name in enumerate(spec.fisheries):
        of_fleet = fleet == name
        catch[year[of_fleet], position] = values[of_fleet]
        if absent := sorted(set(range(spec.burn_in, len(catch))) - set(year[of_fleet].tolist())):
            raise table.error(
                f"no row for {name} in {spec.all_years[absent[0]]}. Add one with its catch, with 0 if there "
                "was none, or with NA if it is unknown."
            )
    if unknown := int(np.isnan(values).sum()):
        table.notes.append(
            f"{table.source}: no catch is given in {unknown} of the rows, so F there is missing_F."
        )
    return catch


def read_series(kind: str, table: Table, spec: ModelFile, catch: Floats) -> dict[Source, ObservedSeries]:
    """Read a table of one `kind` (index, discards or effort) as a series for each fleet."""
    names, needs = SERIES[kind]
    column = table.require(*names)
    blank = lacking(table, column)
    if blank.all():
        raise table.error("has no values. Fill it, or remove it from `data`.", column=column)
    if blank.any():
        table.notes.append(f"{table.source}: left out {blank.sum()} rows without a value.")
    table = table.where(~blank)

    able = [name for name, fleet in spec.fleets.items() if getattr(fleet, needs)]
    year, fleet = columns.years(table, spec), columns.fleets(table, spec, able, f"`{needs}`")
    sex = columns.sexes(table, spec)
    observed = columns.amounts(table, column, positive=True)
    log_se = columns.amounts(table, table.require("log_se", "se_log"), positive=True)
    columns.refuse_repeats(table, year, fleet, sex)

    series = {}
    for name in dict.fromkeys(fleet):
        of_fleet, fleet_spec = fleet == name, spec.fleets[name]
        if kind != "index":
            idle = catch[year, spec.fisheries.index(name)] == 0
            advice = "falls in a year whose catch is 0. Delete the row, or make that catch NA."
            table.refuse(of_fleet & idle, column, advice)
        if kind == "discards" and fleet_spec.discards.of == "dead" and fleet_spec.discard_mortality == 0:
            advice = f"counts dead discards, but none die. Set fleets.{name}.discards.of to all."
            table.refuse(of_fleet, column, advice)
        rows = np.flatnonzero(of_fleet)[np.argsort(year[of_fleet], kind="stable")]
        sexes = columns.sex_weights(sex[rows], spec)
        series[Source(kind, name)] = ObservedSeries(year[rows], sexes, observed[rows], log_se[rows])
    return series


def read_deviations(table: Table, spec: ModelFile) -> dict[int, float]:
    year = spec.all_years[columns.years(table, spec)]
    columns.refuse_repeats(table, year)
    column = table.require("recruitment_deviation", "deviation")
    values = table.numbers(column)
    table.refuse(np.abs(values) > 20, column, "is too large for the logarithm of a ratio. Correct it.")
    return dict(sorted(zip(year.tolist(), values.tolist(), strict=True)))

"""Makes an ordinary table of aged fish from an exchange, so that the general readers need know no DATRAS."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fishmort.numerics.arrays import Flags, Floats
from fishmort.readers.columns import vocabulary
from fishmort.readers.columns.lengths import CODES, RAISING, length_columns
from fishmort.readers.formats.datras.blocks import Exchange
from fishmort.readers.formats.datras.choice import chosen
from fishmort.readers.formats.datras.fields import DATRAS, Labels, amounts, column_of, field_of, plain
from fishmort.readers.formats.datras.key import raising_factors
from fishmort.readers.formats.datras.records import SPECIES, JoinedRecords, Records, joined
from fishmort.readers.options import NONE, ReadOptions, with_options
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table, at_noon

ROLE_FIELDS = {"age": "AgeRings", "count": "NoAtLngt", "length": "LngtClass", "year": "Year"}
SIDE_FIELDS = ("Quarter", "LngtCode", "PlusGr", "Date")
HAUL_DATE = "date (of the haul)"


def _without_codes(exchange: Exchange, missing: list[str]) -> list[Table]:
    """Apply `--missing` to the CA, HH and HL records. A code that names no column is for CA alone."""
    blocks = [exchange, exchange.hauls, exchange.lengths]
    for text in missing:
        name, _, code = text.rpartition("=")
        columns = {
            n: k for n, block in enumerate(blocks) if name and (k := column_of(block, name)) is not None
        }
        codes = {n: f"{blocks[n].names[k]}={code}" for n, k in columns.items()} or {0: text}
        for n, own in codes.items():
            blocks[n] = with_options(replace(blocks[n], notes=exchange.notes), ReadOptions(missing=[own]))
    return blocks


def _role_headers(survey: JoinedRecords, given: dict[str, str]) -> dict[str, str]:
    """The column for each role: the one that the user named, or else the field that DATRAS keeps for it."""
    table = survey.aged.block
    renamed = {  # as in records that were reworked in R or a spreadsheet
        "age": table.matching(*vocabulary.AGE_NAMES),
        "count": [k for k, name in enumerate(table.names) if vocabulary.is_count(name)],
        "length": length_columns(table, list(range(len(table.names)))),
        "year": table.matching(*vocabulary.YEAR_NAMES),
    }
    usual = {role: table.names[found[0]] if found else NONE for role, found in renamed.items()}
    usual |= {role: name for role, name in ROLE_FIELDS.items() if survey.aged.has(name)}
    if "date" in given:
        del usual["year"]
    return {
        role: NONE if name.lower() == NONE else survey.header(name, f"--column {role}")
        for role, name in (usual | given).items()
    }


def _ages(aged: Records, name: str) -> Labels:
    """The ages, of which every negative one is a code for none."""
    return aged.labels(name).respelt(lambda text: "" if cells.number(text) < 0 else text)


def _aged_fish(aged: Records, roles: dict[str, str]) -> Floats:
    """The number of fish with an age in each CA record."""
    counted = roles["count"] != NONE
    fish = np.nan_to_num(amounts(aged.block, roles["count"])) if counted else np.ones(len(aged.block))
    return fish * ~_ages(aged, roles["age"]).among([""])


def _haul_dates(aged: Records) -> Floats:
    """Each fish's date as a decimal year: that of its haul, or else the middle of its quarter."""
    year, quarter, month, day = (
        aged.labels(name).mapped({str(k): k for k in range(1, most + 1)})
        for name, most in (("Year", 2200), ("Quarter", 4), ("Month", 12), ("Day", 31))
    )
    middle, known = year + (quarter - 0.5) / 4, ~np.isnan(year + month)
    first = np.where(known, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    dates = at_noon(first + (np.nan_to_num(day, nan=15) - 1).astype("timedelta64[D]"))
    # The year is that of the cruise, which may run over New Year.
    return np.where(known, dates - np.nan_to_num(np.round(dates - middle)), middle)


def _species_column(survey: JoinedRecords, rows: Flags) -> dict[str, Labels]:
    """The species under the header that names it best. Names are used only if each species has its own."""
    aged, (*codes, latin) = survey.aged, SPECIES
    names, first = Labels.of(aged.block, latin), np.unique(aged.species.codes[rows], return_index=True)[1]
    name_of = {
        aged.species.texts[aged.species.codes[row]]: name
        for row in np.flatnonzero(rows)[first]
        if (name := names.texts[names.codes[row]])
    }
    if name_of and len(set(name_of.values())) == len(aged.species.found(rows)):
        return {survey.header(latin, ""): aged.species.respelt(lambda code: name_of.get(code, ""))}
    return {survey.header(codes[0], ""): aged.species} if aged.species.found() else {}


def _note_what_is_pooled(aged: Records, rows: Flags, by: list[str]) -> None:
    table, apart = aged.block, set(map(field_of, by))
    for name in "Survey", "Quarter":
        if len(found := aged.labels(name).respelt().found(rows)) > 1 and field_of(name) not in apart:
            table.notes.append(
                f"{table.source}: pooled the {name.lower()}s {', '.join(found[:8])}. --by {name} keeps them "
                "apart."
            )


def _warn_of_two_kinds_of_code(survey: JoinedRecords) -> None:
    both = survey.aged, survey.measured
    kinds = {kind for each in both for kind in each.labels("SpecCodeType").respelt().found()}
    if len(kinds) > 1 and not any(Labels.of(each.block, SPECIES[0]).found() for each in both):
        survey.aged.block.warn(
            f"has species codes of the types {' and '.join(sorted(kinds))}, and no ValidAphiaID to join "
            "them, so one species may be split between two codes. Download it again, or give each species "
            "one code."
        )


def _cells(labels: Labels, rows: Flags) -> pa.Array:
    return pa.array([text or "NA" for text in labels.texts], pa.string()).take(labels.codes[rows])


def _number_cells(values: Floats) -> pa.Array:
    return pa.array(values, from_pandas=True).cast(pa.string()).fill_null("NA")


def _columns(survey: JoinedRecords, rows: Flags, roles: dict[str, str], by: list[str]) -> dict[str, pa.Array]:
    """The columns that a command may use, by their headers. The species comes first."""
    aged = survey.aged
    beside = [survey.header(name, "") for name in (*SIDE_FIELDS, "Sex") if aged.has(name)]
    named = [
        name for name in (*roles.values(), *beside, *by) if name != NONE and field_of(name) not in SPECIES
    ]
    labels = _species_column(survey, rows) | {name: aged.labels(name) for name in named}
    labels[roles["age"]] = _ages(aged, roles["age"])
    if aged.has("LngtCode"):
        codes = labels[survey.header("LngtCode", "")] = aged.labels("LngtCode").respelt(plain)
        if field_of(length := roles["length"]) == "LngtClass":  # a length with no unit is no length
            labels[length] = labels[length].at(np.where(codes.among(CODES), np.arange(rows.size), -1))
    columns = {name: _cells(each, rows) for name, each in labels.items()}
    if aged.has("Month") and aged.has("Year") and not aged.has("Date"):
        columns[HAUL_DATE] = _number_cells(_haul_dates(aged)[rows])
    return columns


def aged_fish(exchange: Exchange, options: ReadOptions) -> Table:
    """The CA records that the options choose, with a column for each role, and their species and groups.

    With `--age-length-key`, the column with the role `RAISING` has the fish caught for each aged fish.
    """
    survey = joined(*_without_codes(exchange, options.missing))
    roles = _role_headers(survey, options.column)
    if roles["age"] == NONE:
        raise exchange.error(f"its CA records have no Age. {exchange.listing()} Give --column age=NAME.")
    if roles["count"] == NONE and "count" not in options.column:
        exchange.warn(
            "its CA records have no CANoAtLngt, so each was taken for one fish. Give --column count=NAME, or "
            "--column count=none if that is right."
        )
    by = [survey.header(name, "--by") for name in options.by if name.lower() != NONE]
    _warn_of_two_kinds_of_code(survey)
    choice = chosen(survey, options.where, by, options.age_length_key)
    rows, factors = choice.aged, None
    _note_what_is_pooled(survey.aged, rows, by)
    if options.age_length_key:
        where = [survey.header(name, "--where") for name in options.where]
        if (factors := raising_factors(survey, choice, _aged_fish(survey.aged, roles), where, by)) is None:
            exchange.warn(
                "no HL records give usable lengths for these fish, so the ages are those of the CA records, "
                "which were chosen by length. Download the HL records too."
            )
    columns = _columns(survey, rows, roles, by) | (
        {} if factors is None else {RAISING: _number_cells(factors[rows])}
    )
    names = list(columns)
    # The general readers look among the other columns for several species, and for pooled sexes.
    open_fields = ("Sex", *(SPECIES if len(survey.aged.species.found(rows)) > 1 else ()))
    table = Table(
        *(exchange.source, names, list(columns.values()), exchange.lines[rows]),
        delimiter=exchange.delimiter,
        notes=exchange.notes,
        warnings=exchange.warnings,
        kind=DATRAS,
        spent=frozenset(k for k, name in enumerate(names) if field_of(name) not in open_fields),
    )
    by = [names[0] if field_of(name) in SPECIES else name for name in by]
    pooled = [name for name in options.by if name.lower() == NONE]
    table = with_options(
        table, replace(options, column=roles, where={}, missing=[], by=[*dict.fromkeys(by), *pooled])
    )
    return table if factors is None else replace(table, roles=table.roles | {RAISING: names.index(RAISING)})

"""Works out the fish that each HL record says were caught, and leaves out the records that are not valid.

caught = HLNoAtLngt x SubFactor, and x HaulDur / 60 where the haul's DataType is C (numbers per hour)
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fishmort.numerics.arrays import Flags, Floats
from fishmort.readers.columns.lengths import CODES
from fishmort.readers.formats.datras.fields import Labels, amounts, column_of, field_of, numbered
from fishmort.readers.formats.datras.records import Records
from fishmort.readers.tables.table import Table

AS_CAUGHT = ("R", "S", "P")
PER_HOUR = "C"
UNUSABLE = ("0", "3", "4", "5", "6", "7", "8", "9")  # of SpecVal: invalid, incomplete, or with no lengths
FAULTS_OF_THE_FILE = ("in hauls with no HH record", "in hauls of type C with no duration", "with no LngtCode")


def lengths_in_cm(records: Records) -> tuple[Floats, Floats]:
    """The lower end and the width of each record's length class. NaN where it has none, or no unit."""
    length = amounts(records.block, "LngtClass")
    length[length == 0] = np.nan
    if not records.owns("LngtCode"):
        return length, np.zeros(length.size)
    codes = records.labels("LngtCode")
    unit, width = (codes.mapped({code: each[k] for code, each in CODES.items()}) for k in (0, 1))
    return np.round(length * unit, 6), width


def _check_hauls(measured: Records, rows: Flags, table: Table) -> None:
    """Refuse an unknown data type or two accounts of one haul, and warn of a haul that is listed twice."""
    hauls, (own, listed) = measured.hauls, measured.haul_numbers
    used = np.isin(listed, own[rows])
    if (column := column_of(hauls, "DataType")) is not None:
        unknown = used & ~Labels.of(hauls, "DataType").among([*AS_CAUGHT, PER_HOUR, ""])
        hauls.refuse(
            unknown, column, "is no data type. Correct it to R, S, P or C, or to -9 if it is invalid."
        )
    account = numbered((Labels.of(hauls, name).respelt(),) for name in ("DataType", "HaulDur", "HaulVal"))[0]
    _, first, which = np.unique(listed, return_index=True, return_inverse=True)
    if (differs := used & (account != account[first[which]])).any():
        row = int(differs.argmax())
        raise hauls.error(
            f"this haul is also on {hauls.line_word} {hauls.lines[first[which[row]]]}, with another data "
            "type, duration or validity. Delete one.",
            row,
        )
    if (again := used & (first[which] != np.arange(len(hauls)))).any():
        table.warn(
            f"{again.sum():,} HH records repeat a haul, first on {hauls.line_word} "
            f"{hauls.lines[again.argmax()]}. If downloads overlap, their fish are counted twice: delete the "
            "repeated HH, HL and CA records."
        )


def _left_out(measured: Records, minutes: Floats, named: Collection[str]) -> dict[str, Flags]:
    """Mark the HL records to leave out, under each reason for doing so.

    HaulVal and SpecVal are not checked if they are `named` in `--where`, since the user has then chosen.
    """
    types, typed, judged = measured.labels("DataType"), measured.has("DataType"), set(map(field_of, named))
    no_haul, no_duration, no_unit = FAULTS_OF_THE_FILE
    return {
        no_haul: (measured.haul < 0) & typed & (not measured.owns("DataType")),
        "in invalid hauls": (measured.labels("HaulVal").among(["I"]) & ("HaulVal" not in judged))
        | (types.among([""]) & typed),
        "whose SpecVal marks them unusable": measured.labels("SpecVal").among(UNUSABLE)
        & ("SpecVal" not in judged),
        no_duration: types.among([PER_HOUR]) & ~(minutes > 0),
        "with no length": ~(amounts(measured.block, "LngtClass") > 0),
        no_unit: np.isnan(lengths_in_cm(measured)[0]),
    }


def fish_caught(measured: Records, rows: Flags, named: Collection[str], table: Table) -> Floats:
    """The fish caught for each HL record among `rows`, and 0 for the rest. Notes go to the `table`."""
    _check_hauls(measured, rows, table)
    minutes = np.append(amounts(measured.hauls, "HaulDur"), np.nan)[measured.haul]
    per_hour = measured.labels("DataType").among([PER_HOUR])
    factor = amounts(replace(measured.block, notes=[]), "SubFactor")
    fish = np.nan_to_num(amounts(measured.block, "NoAtLngt")) * np.where(factor > 0, factor, 1) * rows
    fish *= np.where(per_hour & (minutes > 0), minutes / 60, 1)
    omitted = []
    for reason, out in _left_out(measured, minutes, named).items():
        if lost := fish[out].sum():
            omitted.append(f"{lost:,.0f} fish {reason}")
            if reason in FAULTS_OF_THE_FILE:
                line = measured.block.lines[(out & (fish > 0)).argmax()]
                table.warn(f"left out {omitted[-1]}, first on {table.line_word} {line}. Add what is missing.")
            fish[out] = 0
    if omitted:
        table.notes.append(f"{table.source}: of the HL records, left out {'; '.join(omitted)}.")
    if not measured.has("DataType"):
        said = "no HH record gives a DataType, so no HL number was taken to be per hour."
        if len(measured.hauls) or not measured.owns("HaulNo"):
            table.notes.append(f"{table.source}: {said}")
        else:
            table.warn(f"{said} Download the HH records too, which also say which hauls are invalid.")
    return fish

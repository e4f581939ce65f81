"""Raises the aged fish to the catch, by a key for each species, survey, year, quarter and group."""

import numpy as np

from fishmort.errors import some
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.formats.datras.catch import fish_caught, lengths_in_cm
from fishmort.readers.formats.datras.choice import TRAITS, UNKNOWN, Choice
from fishmort.readers.formats.datras.fields import field_of, numbered
from fishmort.readers.formats.datras.records import JoinedRecords, Records

SAMPLE = ("SpecCode", "year")
CRUISE = ("survey", "quarter")
MOST_LOST = 0.05  # the share of a sample's catch that may lack ages without a warning


def _alike(survey: JoinedRecords, names: list[str]) -> list[Ints]:
    """Number the CA and the HL records, so that those which agree in these fields have one number."""
    both = survey.aged, survey.measured
    return numbered(
        tuple(each.labels(name).respelt() for each in both)
        for name in names
        if all(k.has(name) for k in both)
    )


def _samples(records: Records, rows: Flags, names: list[str]) -> str:
    """The species, years and so on of some records, for a message."""
    fields = [records.labels(name) for name in names if records.has(name)]
    first = np.unique(numbered((each,) for each in fields)[0][rows], return_index=True)[1]
    words = ([each.texts[each.codes[row]] for each in fields] for row in np.flatnonzero(rows)[first])
    return some([" ".join(filter(None, each)) for each in words])


def _length_classes(survey: JoinedRecords, keys: list[Ints], used: tuple[Flags, Flags]) -> list[Ints]:
    """The length class of each CA and HL record, in the widest classes that any record of its key has.

    Classes are half a cm only if both blocks measure that finely, since many write whole cm as mm.
    """
    size = 1 + max(each.max() for each in keys)
    lengths, widest, halves = [], np.zeros(size), np.ones(size, bool)
    for records, key, rows in zip((survey.aged, survey.measured), keys, used, strict=True):
        length, width = lengths_in_cm(records)
        np.maximum.at(widest, key[rows], width[rows])
        halves &= np.bincount(key[rows], length[rows] % 1 >= 0.5, size) > 0
        lengths.append(np.nan_to_num(length))
    widest = np.maximum(widest, np.where(halves, 0.5, 1))
    return [np.floor(cm / widest[key] + 1e-6).astype(np.int64) for cm, key in zip(lengths, keys, strict=True)]


def _raised(keys: list[Ints], classes: list[Ints], aged: Floats, caught: Floats) -> tuple[Floats, Floats]:
    """Apply the key, given the `keys` and length `classes` of the CA records and then of the HL records.

    Returns each CA record's raising factor, and each HL record's fish that are lost because none of their
    key and length was aged.
    """
    length = np.unique(np.concatenate(classes), return_inverse=True)[1]
    cells, cell = np.unique(np.concatenate(keys) * (length.max() + 1) + length, return_inverse=True)
    ours, theirs = np.split(cell, [aged.size])
    with_age, total = np.bincount(ours, aged, cells.size), np.bincount(theirs, caught, cells.size)
    factors = np.where(aged > 0, (total / np.maximum(with_age, 1e-300))[ours], 0)
    return factors, caught * (with_age == 0)[theirs]


def _report_raising(
    survey: JoinedRecords, names: list[str], aged: Floats, factors: Floats, caught: Floats, lost: Floats
) -> None:
    """Say what the totals stand for, and warn where they leave out much of a sample."""
    table, (ours, theirs) = survey.aged.block, _alike(survey, names)
    size = 1 + max(ours.max(), theirs.max())
    all_caught, all_lost = (np.bincount(theirs, each, size) for each in (caught, lost))
    sampled = np.bincount(ours, aged, size) > 0
    table.notes.append(
        f"{table.source}: raised the ages of {aged[factors > 0].sum():,.0f} fish to {aged @ factors:,.0f}, "
        "by an age-length key for each species, year and quarter. The totals are the fish caught in the "
        "valid hauls, and not an index per hour or area."
    )
    for rows, where in (sampled, "length classes"), (~sampled, "years or groups"):
        if fish := all_lost[rows].sum():
            table.notes.append(
                f"{table.source}: {fish:,.0f} fish lay in {where} with no ages, and were left out."
            )
    share = np.where(sampled, all_lost / np.maximum(all_caught, 1e-300), 0)
    if (poor := share > MOST_LOST).any():
        table.warn(
            f"up to {share.max():.0%} of the catch was left out, as no fish of its length and quarter was "
            f"aged, so some ages are too rare: {_samples(survey.measured, poor[theirs], names)}. Add CA "
            "records of those lengths, or split the fish less by --where and --by."
        )


def _refuse_fields_of_the_aged_alone(survey: JoinedRecords, names: list[str]) -> None:
    for name in names:
        if field_of(name) not in TRAITS and not survey.measured.has(name):
            raise survey.aged.block.error(
                f"the HL records have no {name!r}, so --age-length-key cannot tell which part of the catch "
                "is meant. Give --where or --by a column of the hauls, such as StatRec, or leave out "
                "--age-length-key."
            )


def raising_factors(
    survey: JoinedRecords, choice: Choice, fish: Floats, where: list[str], by: list[str]
) -> Floats | None:
    """The fish caught that each fish of a CA record stands for. None if no HL record matches.

    `fish` are the aged fish of each CA record, and `where` and `by` the columns that those options name.
    """
    table, measured = survey.aged.block, survey.measured
    rows = choice.measured & measured.species.among(
        survey.aged.species.found(choice.aged & (fish > 0)) or [""]
    )
    caught = fish_caught(measured, rows, where, table) if rows.any() else np.zeros(rows.size)
    if not caught.any():
        return None
    _refuse_fields_of_the_aged_alone(survey, where + by)
    traits = [name for name in dict.fromkeys(where + by) if field_of(name) in TRAITS]
    samples = [*SAMPLE, *(name for name in by if name not in traits and field_of(name) not in SAMPLE)]
    unmeasured = np.isnan(lengths_in_cm(survey.aged)[0])
    if lacking := fish[unmeasured & choice.aged].sum():
        table.notes.append(f"{table.source}: left out {lacking:,.0f} aged fish that have no length.")
    aged = fish * (choice.in_key & ~unmeasured)
    keys = _alike(survey, [*samples, *CRUISE])
    classes = _length_classes(survey, keys, (aged > 0, caught > 0))

    # A measured fish of known sex takes the key of its sex, and any other the key of all the fish.
    unknown = np.any([measured.labels(name).among(UNKNOWN) for name in traits] or [rows], axis=0)
    factors, lost = _raised(keys, classes, aged, caught * unknown)
    if caught[~unknown].any():
        more = _raised(_alike(survey, [*samples, *CRUISE, *traits]), classes, aged, caught * ~unknown)
        factors, lost = factors + more[0], lost + more[1]
    if traits and caught[unknown].any():
        table.warn(
            f"the HL records give no {' and '.join(traits)} for {caught[unknown].sum():,.0f} fish, so those "
            "were shared out as the aged fish of their length are."
        )
    if not factors[choice.aged].any():
        raise table.error(
            "--age-length-key: no aged fish has the species, year, quarter and length of any HL record. "
            "Check that the blocks belong together, or leave out --age-length-key."
        )
    _report_raising(survey, samples, aged * choice.aged, factors, caught, lost)
    if (idle := choice.aged & (aged > 0) & ~np.isin(keys[0], keys[1][caught > 0])).any():
        table.warn(
            f"{aged[idle].sum():,.0f} aged fish stand for no catch, since no usable HL records have their "
            "species, year and quarter: "
            f"{_samples(survey.aged, idle, list(dict.fromkeys([*samples, 'quarter'])))}."
        )
    return factors

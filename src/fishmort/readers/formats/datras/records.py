"""Joins the aged and the measured fish to their hauls, and finds the species of each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishmort.errors import suggest
from fishmort.numerics.arrays import Ints
from fishmort.readers.formats.datras.fields import Labels, column_of, field_of, numbered, plain
from fishmort.readers.tables.table import Table

HAUL = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")
SPECIES = ("ValidAphiaID", "SpecCode", "ScientificName_WoRMS")  # the surest first


@dataclass(frozen=True)
class Records:
    """The CA or the HL records of a file, with the file's hauls. `species` is one label for all its codes."""

    block: Table
    hauls: Table
    species: Labels

    @cached_property
    def haul_numbers(self) -> list[Ints]:
        """A number for the haul of each record, and of each HH record, from the fields that both have."""
        both = self.block, self.hauls
        shared = [name for name in HAUL if all(column_of(each, name) is not None for each in both)]
        if not shared:
            return [np.arange(len(self.block)), len(self.block) + np.arange(len(self.hauls))]
        # The stations 094 and 94 are two, and 18E8 is no number.
        return numbered(
            tuple(Labels.of(each, name).respelt(str.upper if name == "StNo" else plain) for each in both)
            for name in shared
        )

    @cached_property
    def haul(self) -> Ints:
        """The row of each record's haul among the HH records, or -1 if it is not there."""
        own, listed = self.haul_numbers
        rows = np.full(own.size + listed.size, -1)
        rows[listed[::-1]] = np.arange(listed.size)[::-1]
        return rows[own]

    def owns(self, name: str) -> bool:
        return column_of(self.block, name) is not None

    def has(self, name: str) -> bool:
        """Whether the records have this field, or their hauls do."""
        return field_of(name) in SPECIES or self.owns(name) or column_of(self.hauls, name) is not None

    def labels(self, name: str) -> Labels:
        """Each record's value of a field: its own, or else that of its haul."""
        if field_of(name) in SPECIES:
            return self.species
        if self.owns(name) or not self.has(name):
            return Labels.of(self.block, name)
        return Labels.of(self.hauls, name).at(self.haul)


@dataclass(frozen=True)
class JoinedRecords:
    """The aged and the measured fish of a file. `species_of` gives the species for each code and name."""

    aged: Records
    measured: Records
    species_of: dict[str, str]

    def header(self, name: str, flag: str) -> str:
        """The file's own name for a field that the user named. One that no block has is refused."""
        blocks = self.aged.block, self.aged.hauls, self.measured.block
        for alias in (name, *SPECIES) if field_of(name) in SPECIES else (name,):
            for block in blocks:
                if (column := column_of(block, alias)) is not None:
                    return block.names[column]
        names = dict.fromkeys(header for block in blocks for header in block.names)
        raise self.aged.block.error(f"{flag}: no column is named {name!r}. {suggest(name, names)}")


def _species_names(block: Table) -> tuple[list[list[str]], Ints]:
    """List the different sets of codes and names that a block gives species, and say which each row has."""
    fields = [Labels.of(block, name).respelt() for name in SPECIES]
    _, first, way = np.unique(numbered((each,) for each in fields)[0], return_index=True, return_inverse=True)
    ways = [[each.texts[each.codes[row]] for each in fields] for row in first]
    return [[name for name in names if name not in ("", "0")] for names in ways], way


def joined(aged: Table, hauls: Table, lengths: Table) -> JoinedRecords:
    """Join a file's blocks. A record that lacks its valid AphiaID takes that of others with the same code."""
    found = [_species_names(block) for block in (aged, lengths)]
    valid = (name for block in (aged, lengths) for name in Labels.of(block, SPECIES[0]).respelt().found())
    species_of = {name: name for name in valid}  # so that one miscoded record cannot merge two species
    for names in sorted((names for ways, _ in found for names in ways if names), key=len, reverse=True):
        species = species_of.setdefault(names[0], names[0])
        species_of |= {name: species for name in names if name not in species_of}
    first, second = (
        Records(block, hauls, Labels([species_of[names[0]] if names else "" for names in ways], way))
        for block, (ways, way) in zip((aged, lengths), found, strict=True)
    )
    return JoinedRecords(first, second, species_of)

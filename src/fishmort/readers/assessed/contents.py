"""The one description of a stock that every format fills, each part with its own years and ages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fishmort.errors import InputError
from fishmort.readers.ages.age_table import MAX_COUNTS, AgeTable
from fishmort.readers.assessed.at_age import ValuesAtAge, spanning
from fishmort.readers.assessed.surveys import SurveyAtAge


class SamSettings(NamedTuple):
    """What SAM's configuration says of the data. Each is empty if it is not stated."""

    plus_groups: tuple[bool, ...] = ()  # for each fleet: the catch's, and then the surveys in their order
    mean_F_ages: tuple[int, ...] = ()


@dataclass
class SurveysRead:
    """The surveys with ages, and the name of every series in the order of its files, with ages or not."""

    at_age: list[SurveyAtAge] = field(default_factory=list)
    order: list[str] = field(default_factory=list)


@dataclass
class StockContents:
    """What a stock's files say. A format only fills this in, and `settling.py` draws the conclusions.

    `catch` has a group for each part that is to be summed, such as a fleet or the discards, and
    `part_weights` the weight at age of any of those. `biology` has the keys of `QUANTITIES` that were found.
    `plus_group` is None unless the files say whether the catch has one, and `plus_age` is where it must start
    if that is before the last age. `plus_surveys` are those that SAM gives a plus group, and None if it does
    so but they cannot be told.
    """

    catch: AgeTable
    surveys: list[SurveyAtAge] = field(default_factory=list)
    biology: dict[str, ValuesAtAge] = field(default_factory=dict)
    part_weights: dict[str, ValuesAtAge] = field(default_factory=dict)
    mean_F_ages: tuple[int, int] | None = None
    plus_group: bool | None = None
    plus_age: int | None = None
    plus_surveys: set[str] | None = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def configure(self, settings: SamSettings, fleets: list[str]) -> None:
        """Take in SAM's configuration. `fleets` names each fleet in SAM's order, with "" for a catch's."""
        flags = settings.plus_groups
        if len(settings.mean_F_ages) == 2:
            self.mean_F_ages = settings.mean_F_ages[0], settings.mean_F_ages[1]
        if flags:
            self.plus_group = flags[0]
        if len(flags) == len(fleets):
            self.plus_surveys = {name for name, flag in zip(fleets, flags, strict=True) if flag}
        elif sum(flags[fleets.count("") :]) > sum(
            each.last_age >= self.catch.ages[-1] for each in self.surveys
        ):
            self.plus_surveys = None


def catch_of(source: str, parts: Mapping[str, ValuesAtAge]) -> AgeTable:
    """A catch with a group for each of these parts. A part that has no fish is left out."""
    if not (parts := {name: part for name, part in parts.items() if (part.values > 0).any()}):
        raise InputError(f"{source}: has no catch at age. Every value is zero or missing.")
    years, ages = spanning(parts.values())
    if len(parts) * years.size * ages.size > MAX_COUNTS:
        raise InputError(f"{source}: fleets x years x ages is over {MAX_COUNTS:,}, the limit.")
    counts = np.array([part.on(years, ages) for part in parts.values()])
    return AgeTable(source, counts, ages, years, list(map(str, years)), list(parts), catch_at_age=True)

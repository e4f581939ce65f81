"""`AgeTable` holds the counts at age that were read from a file, by group and year."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fishmort.errors import InputError, plural
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.readers.ages.misreadings import looks_like_plus_group
from fishmort.readers.ages.tally import first_to_last
from fishmort.readers.tables import cells

if TYPE_CHECKING:
    import pandas as pd

LARGEST_SAMPLE = 100_000  # more fish than anyone ages in a year
MAX_COUNTS = 5_000_000  # groups x years x ages
WHOLE = "all"  # the name of the one group of a table that has none


@dataclass(frozen=True)
class AgeTable:
    """A table of ages as it was read: `counts[group, year, age]`, NaN where not observed.

    Years and ages run without gaps. A table without groups has one, named `all`, and `group_column` None. A
    table without years has one too, and `years` None. `year_labels` are as written (`2004/05`), one for each
    of `years`.

    `effort[group, year]` and `catch[group, year]` are NaN where the file has none; without years, effort is
    `effort_by_age[group, age]`. `catch_at_age` marks values that are known not to be counts of aged fish.
    `sample_sizes[group, year]` are the fish behind such values, if the file says. `species` names the column
    that made the groups, if they are species that the user did not ask to keep apart.
    """

    source: str
    counts: Floats
    ages: Ints
    years: Ints | None = None
    year_labels: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=lambda: [WHOLE])
    group_column: str | None = None
    plus_group: bool = False
    effort: Floats | None = None
    effort_by_age: Floats | None = None
    catch: Floats | None = None
    catch_unit: str | None = None
    catch_at_age: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sample_sizes: Floats | None = None
    by_cohort: bool = False  # the file had a row, or a column, for each year class
    raised: bool = False  # by an age-length key
    species: str = ""
    iterations: str = ""  # the column that made the groups, if they are replicates of a simulation
    last_age_in_doubt: bool = False  # neither the file nor the user has said whether it is a plus group
    plus_group_noted: bool = False  # a note says that the plus group was assumed
    marked_missing: Flags | None = None  # `[year]`, where a file has NA. None if `counts` keeps all zeros
    count_columns: tuple[str, ...] = ()  # the headers, if each of several columns made a group
    plus_ages: dict[str, int] = field(default_factory=dict)  # of species that end in plus groups of their own

    @property
    def sampled(self) -> Flags:
        """Whether each `[group, year]` has any fish."""
        return np.asarray(np.nansum(self.counts, axis=2) > 0)

    @property
    def could_be_samples(self) -> bool:
        """Whether each total could be a number of aged fish, and not a catch, a rate or a percentage."""
        totals = np.nansum(self.counts, axis=2)[self.sampled]
        whole = np.abs(totals - totals.round()).max() < 0.02
        if self.catch_at_age or totals.max() > LARGEST_SAMPLE:
            return False
        if not np.nansum(self.counts % 1):
            return not (totals.size > 3 and np.ptp(totals) and np.allclose(totals, 100, atol=2))  # rounded %
        # An age-length key splits a sample's fish among ages, and seldom loses more than a few.
        shares = np.allclose(totals, 100, atol=0.5) or (not whole and np.allclose(totals, 98, atol=4))
        return bool(not shares and np.median(totals) >= 10 and (whole or totals.max() <= 2000))

    @property
    def own_catch(self) -> Floats | None:
        """The totals `[group, year]` of a table of catch at age, which are its catch.

        None for any other table, such as one of percentages, whose totals are all alike.
        """
        totals = np.nansum(self.counts, axis=2)
        alike = np.ptp(totals[self.sampled]) <= 0.02 * totals.max()
        return None if self.years is None or self.could_be_samples or alike or self.raised else totals

    @property
    def oldest(self) -> int:
        """The oldest age that holds a fish, or in a table of amounts more than a trace."""
        fish = np.nansum(self.counts, axis=(0, 1))
        return int(self.ages[fish >= min(1e-6 * fish.sum(), fish.max())][-1])

    def require_one_stock(self) -> None:
        """Refuse groups that cannot be the fleets of one fishery."""
        for column, what in (
            (self.species, "species, which do not share one M"),
            (self.iterations, "iterations"),
        ):
            if column and len(self.groups) > 1:
                raise InputError(f'{self.source}: has several {what}. Keep one with --where "{column}=NAME".')

    def warnings_within(
        self, age_range: tuple[float, float] | None = None, plus_group: bool = False
    ) -> list[str]:
        """The table's warnings, and one more if the last age in use looks like an unmarked plus group."""
        cut = plus_group or (age_range is not None and age_range[1] < self.ages[-1])
        samples = self.counts[self.sampled]
        if cut or not (self.last_age_in_doubt and looks_like_plus_group(samples, self.could_be_samples)):
            return list(self.warnings)
        return [
            *self.warnings,
            f"{self.source}: the last age, {self.ages[-1]}, holds so many fish that it looks like a plus "
            "group. Give --plus-group if it takes in older fish, or --no-plus-group if not.",
        ]

    def within(self, age_range: tuple[float, float] | None, plus_group: bool = False) -> AgeTable:
        """The table cut to these ages. Older fish are left out, or with `plus_group` join the last age."""
        low, high = age_range or (-math.inf, math.inf)
        kept = (self.ages >= low) & (self.ages <= high)
        if not kept.any():
            raise InputError(
                f"--ages: {self.source} has ages {self.ages[0]} to {self.ages[-1]}, none in that range."
            )
        counts, older = self.counts[:, :, kept], self.counts[:, :, self.ages > high]
        if plus_group:
            counts[:, :, -1] += np.nansum(older, axis=2)
        by_age = None if self.effort_by_age is None else self.effort_by_age[:, kept]
        plus_group = plus_group or (self.plus_group and bool(kept[-1]))
        return replace(self, counts=counts, ages=self.ages[kept], plus_group=plus_group, effort_by_age=by_age)

    def summary(self) -> str:
        """What the table holds, in a sentence."""
        parts = [f"{plural(len(self.groups), 'group')} by {self.group_column!r}"] if self.group_column else []
        if self.years is not None:
            parts.append(
                f"{plural(self.years.size, 'year')} ({self.year_labels[0]} to {self.year_labels[-1]})"
            )
        parts.append(f"ages {self.ages[0]} to {self.ages[-1]}{'+ (a plus group)' if self.plus_group else ''}")
        parts += [f"{group} ends at {age}+" for group, age in self.plus_ages.items()]
        parts.append(f"{np.nansum(self.counts):,.10g} {'fish' if self.could_be_samples else 'in all'}")
        if self.effort is not None or self.effort_by_age is not None:
            parts.append("effort")
        if self.catch is not None:
            parts.append(f"catch in {self.catch_unit or 'no stated unit'}")
        return f"{self.source}: {'; '.join(parts)}."

    def tidy(self) -> pd.DataFrame:
        """The counts with a row for each group, year and age.

        It covers the years with fish, and the ages from a group's first observed to its last.
        """
        import pandas as pd

        spanned = first_to_last(np.isfinite(self.counts).sum(axis=1) > 0)
        group, year, age = np.nonzero(self.sampled[:, :, None] & spanned[:, None, :])
        rows = {"year": None if self.years is None else self.years[year], "age": self.ages[age]}
        frame = pd.DataFrame(rows | {"count": self.counts[group, year, age]})
        if self.group_column is not None:
            name = "fleet" if "fleet" in cells.words(self.group_column) else "group"
            frame[name] = np.array(self.groups, dtype=object)[group]
        return frame

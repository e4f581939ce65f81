"""The input file of ASAP 3, which WHAM also reads: numbers in a fixed order, between comments.

ASAP takes the ages of a catch or an index only as proportions, so they are raised here to each year's total.
Ages count from 1. The names of the fleets and then of the indices come last, on lines that start with `#$`.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishmort.errors import InputError, plural, some
from fishmort.numerics.arrays import Floats, Ints
from fishmort.readers.tables import cells

LAST_VALUE = "-23456"  # by which ASAP itself checks that it has read the whole file
BIOMASS = 1  # the code of that unit; 2 is numbers
WHOLE_YEAR = -1  # the month of an index of the year's mean numbers
PHASES = 8  # the first settings after the indices


class AsapIndex(NamedTuple):
    """An index's numbers, the start and end of its season, and whether it has a fleet's selectivity."""

    numbers: Floats
    season: tuple[float, float]
    linked: bool


@dataclass(frozen=True)
class AsapInput:
    """What the file says of a stock. Arrays are `[year, age]`."""

    years: Ints
    ages: Ints
    catch: Floats
    catch_weights: Floats
    surveys: dict[str, AsapIndex]
    M: Floats
    maturity: Floats
    spawning_weights: Floats
    spawning_time: float
    mean_F_ages: tuple[int, int]


def _data_lines(text: str) -> list[tuple[int, list[str]]]:
    lines = enumerate((line.partition("#")[0].split() for line in text.splitlines()), 1)
    return [(number, words) for number, words in lines if words]


def is_asap(start: str) -> bool:
    """Whether a file's start says so, or has six sizes on lines of their own and then M at each age."""
    lines = [words for _, words in _data_lines(start)[:7]]
    sizes = [words[0] for words in lines[:6] if len(words) == 1 and re.fullmatch("[0-9]{1,4}", words[0])]
    if re.match(r"\W*ASAP VERSION 3", start, re.IGNORECASE):
        return bool(sizes)
    return len(sizes) == 6 and len(lines) == 7 and 1 < len(lines[6]) == int(sizes[2])


class _Numbers:
    def __init__(self, text: str, source: str, notes: list[str]) -> None:
        self.source, self.notes, self.position = source, notes, 0
        self.words = [(number, word) for number, words in _data_lines(text) for word in words]

    def take(self, what: str, *shape: int) -> Floats:
        start, self.position = self.position, self.position + math.prod(shape)
        if self.position > len(self.words):
            raise InputError(f"{self.source}: is cut short, in its {what}. Give the whole ASAP 3 file.")
        words = self.words[start : self.position]
        values = np.array([cells.number(word) for _, word in words])
        for (line, word), value in zip(words, values, strict=True):
            if not abs(value) < 1e18 and word.upper() != "NA":
                raise InputError(f"{self.source}, line {line}: {word[:40]!r} is not a number of its {what}.")
        return values.reshape(shape)

    def rows(self, what: str, *shape: int, used: bool = True) -> Floats:
        """As `take`, for a block with a line a row. A spare last column is dropped if it can mean nothing."""
        *blocks, years, width = shape
        return np.reshape([self._block(what, years, width, used) for _ in np.ndindex(*blocks)], shape)

    def _block(self, what: str, years: int, width: int, used: bool) -> Floats:
        lines = Counter(line for line, _ in self.words[self.position : self.position + years * (width + 2)])
        if years < 2 or list(lines.values())[:years] != [width + 1] * years:
            return self.take(what, years, width)
        values, line = self.take(what, years, width + 1), min(lines)
        if used and values[:, -1].any():
            raise InputError(
                f"{self.source}, line {line}: each row of its {what} has {width + 1} values, where {width} "
                "are needed. Delete the spare column."
            )
        self.notes.append(f"{self.source}: left out a spare last column of its {what}, from line {line}.")
        return values[:, :-1]

    def left(self) -> int:
        """How many values remain before the test value. A file without that is refused."""
        for count, (_, word) in enumerate(self.words[self.position :]):
            if word.startswith(LAST_VALUE):
                return count
        raise InputError(
            f"{self.source}: is cut short, before its test value {LAST_VALUE}. Give the whole file."
        )

    def whole(self, what: str, count: int, least: int, most: int) -> Ints:
        values = self.take(what, count)
        if not ((values >= least) & (values <= most) & (values % 1 == 0)).all():
            raise self.out_of_order(f"{what}, from {least} to {most},")
        return values.astype(np.int64)

    def out_of_order(self, what: str) -> InputError:
        return InputError(
            f"{self.source}, line {self.words[self.position - 1][0]}: an ASAP 3 file needs its {what} by "
            "here. Look for a value too many or too few, on this line or above it."
        )


def _raised(shares: Floats, totals: Floats, per_fish: Floats | float, first: int, last: int) -> Floats:
    """The numbers of ages `first` to `last` that give each year's total. NaN where that cannot be done."""
    ages = np.arange(1, shares.shape[1] + 1)
    shares = np.where((ages >= first) & (ages <= last) & (shares >= 0), shares, np.nan)
    amounts = np.nansum(shares * per_fish, axis=1)
    return np.asarray(shares * (totals / np.where((amounts > 0) & (totals > 0), amounts, np.nan))[:, None])


def _total_catch(parts: Floats, totals: Floats, years: Ints, source: str, warnings: list[str]) -> Floats:
    """The sum of `parts[part, year, age]`, whose weights are `totals[part, year]`."""
    aged = np.where(np.nansum(parts, axis=2) > 0, totals, 0).sum(axis=0)
    whole = np.where(totals > 0, totals, 0).sum(axis=0)
    if (aged < whole).any():
        warnings.append(
            f"{source}: some catch has a weight but no ages, in {some(years[aged < whole].tolist())}. It "
            "was given the ages of the rest, but a year in which it is half or more was left out."
        )
    return np.asarray(np.nansum(parts, axis=0) * (whole / np.where(aged > whole / 2, aged, np.nan))[:, None])


def _pointed(weights: Floats, pointer: float, what: str, source: str) -> Floats:
    """The matrix of weights that a pointer names. Only one that is in use need be valid."""
    if pointer not in range(1, len(weights) + 1):
        raise InputError(
            f"{source}: the pointer to the weights of {what} is {pointer:g}, but must be from 1 to "
            f"{len(weights)}. Correct it."
        )
    return np.asarray(weights[int(pointer) - 1])


def _aged(shares: Floats, sample_sizes: Floats, what: str, file: _Numbers) -> Floats:
    """The shares at age, without those whose effective sample size is 0, which only keep a place."""
    if count := int(((shares > 0).any(axis=-1) & (sample_sizes <= 0)).sum()):
        file.notes.append(
            f"{file.source}: left out {plural(count, 'row')} of ages of {what} with a sample size of 0."
        )
    return np.where((sample_sizes <= 0)[..., None], 0, shares)


def _catch_sample_sizes(file: _Numbers, years: int, fleets: int, indices: int) -> Floats:
    """The effective sample sizes as `[catch or discards, fleet, year]`. NaN if the file ends before them."""
    before = PHASES + years + indices + 2 * fleets + 2 * years * fleets
    if file.left() < before + 2 * years * fleets:
        return np.full((2, fleets, years), np.nan)
    file.position += before
    return file.take("effective sample sizes", 2, years, fleets).transpose(0, 2, 1)


def _index_names(text: str, fleets: int, indices: int) -> list[str]:
    names = re.findall(r"(?m)^[ \t]*#\$(.*)", text)[fleets:]
    if not names and (listed := re.search(r"(?is)#\s*survey names[^\n]*\n([^#]*)", text)):
        names = [line for line in listed[1].splitlines() if line.strip()]
    names = list(map(cells.clean, names)) if len(names) == indices else [""] * indices
    names = [name or f"index {k + 1}" for k, name in enumerate(names)]
    return [f"{name} ({k + 1})" if name in names[:k] else name for k, name in enumerate(names)]


def _season(month: float, name: str, file: _Numbers) -> tuple[float, float]:
    if month == WHOLE_YEAR:
        return 0, 1
    timing = float(np.clip((month - 1) / 12, 0, 1))
    if not 1 <= month <= 13:
        file.notes.append(
            f"{file.source}: {name!r} is in month {month:g}, which was taken as timing {timing:g}."
        )
    return timing, timing


def _indices(file: _Numbers, names: list[str], years: Ints, weights: Floats) -> dict[str, AsapIndex]:
    """Read the indices, and keep those in use that are fitted by age or have only one."""
    count, ages = len(names), weights.shape[2]
    total_unit, share_unit, pointers = file.take("indices' units", 3, count)
    month, link, _, first, last, by_age, used = file.take("indices' settings", 7, count)
    file.take("indices' selectivity", count, ages + 6, 4)
    series = file.rows("indices", count, years.size, ages + 4)
    if ((series[..., 0] != years) & (series[..., 1] > 0))[used == 1].any():
        raise file.out_of_order(f"indices, each with a row a year from {years[0]} to {years[-1]},")
    indices = {}
    for k, name in enumerate(names):
        if used[k] != 1 or (by_age[k] != 1 and first[k] != last[k]):
            why = "switched off" if used[k] != 1 else "not fitted by age"
            file.notes.append(f"{file.source}: left out {name!r}, which is {why}.")
            continue
        shares, weight = np.ones((years.size, ages)), np.ones((years.size, ages))
        if BIOMASS in (total_unit[k], share_unit[k]):
            weight = _pointed(weights, pointers[k], repr(name), file.source)
        if first[k] != last[k]:
            shares = _aged(series[k, :, 3:-1], series[k, :, -1], repr(name), file)
        if share_unit[k] == BIOMASS:
            shares = shares / np.where(weight > 0, weight, np.nan)
        numbers = _raised(
            shares, series[k, :, 1], weight if total_unit[k] == BIOMASS else 1, first[k], last[k]
        )
        indices[name] = AsapIndex(numbers, _season(month[k], name, file), bool(link[k] > 0))
    return indices


def read_asap(text: str, source: str, notes: list[str], warnings: list[str]) -> AsapInput:
    """Read the text of an ASAP 3 input file. The catch is the sum of all fleets and their dead discards."""
    file = _Numbers(text, source, notes)
    limits = {"years": 500, "first year": 2200, "ages": 200, "fleets": 100, "blocks": 1000, "indices": 200}
    Y, first_year, A, fleets, blocks, indices = (
        int(file.whole(what, 1, int(what not in ("first year", "indices")), most)[0])
        for what, most in limits.items()
    )
    years, ages = first_year + np.arange(Y), np.arange(1, A + 1)
    M = file.rows("natural mortality", Y, A)
    is_fecundity, spawning_time = file.take("time of spawning", 2)
    maturity = file.rows("maturity", Y, A)
    weights = file.rows("weights", int(file.whole("number of weight matrices", 1, 1, 1000)[0]), Y, A)
    pointers = file.take("pointers to weights", 2 * fleets + 4)
    file.take("selectivity", fleets * Y + blocks + blocks * (A + 6) * 4)
    fleet_ages = file.whole("fleets' ages", 2 * fleets, 1, A).reshape(2, fleets)
    youngest, oldest = file.whole("ages of mean F", 2, 1, A).tolist()
    if file.take("release mortality", 2 + fleets)[0] != 1:
        notes.append(
            f"{source}: ASAP weights its mean F by numbers or biomass, but fishmort's is a plain mean."
        )
    rows = file.rows("catch and discards", 2, fleets, Y, A + 1)
    file.rows("shares released", fleets, Y, A, used=False)
    surveys = _indices(file, _index_names(text, fleets, indices), years, weights)
    shares = _aged(rows[..., :A], _catch_sample_sizes(file, Y, fleets, indices), "the catch", file)

    parts, per_fish = np.zeros((2, 2, fleets, Y, A))
    for part, k in zip(*np.nonzero((rows[..., A] > 0).any(axis=2)), strict=True):
        per_fish[part, k] = _pointed(weights, pointers[2 * k + part], f"fleet {k + 1}", source)
    for part, k in np.ndindex(2, fleets):
        parts[part, k] = _raised(shares[part, k], rows[part, k, :, A], per_fish[part, k], *fleet_ages[:, k])
    catch = _total_catch(parts.reshape(-1, Y, A), rows[..., A].reshape(-1, Y), years, source, warnings)
    numbers = np.nansum(parts, axis=(0, 1))
    caught = np.nansum(parts * per_fish, axis=(0, 1)) / np.where(numbers > 0, numbers, np.nan)
    notes.append(
        f"{source}: raised each fleet's ages to its weight caught, and summed the fleets and any discards. "
        "ASAP counts ages from 1, whatever the true first age."
    )
    if is_fecundity == 1:  # the table of maturity then holds the whole of a fish's spawning output
        maturity, spawning = np.ones((Y, A)), maturity
    else:
        spawning = _pointed(weights, pointers[-2], "the spawners", source)
    return AsapInput(
        years, ages, catch, caught, surveys, M, maturity, spawning, spawning_time, (youngest, oldest)
    )

"""Measures how well a fit agrees with the fish: its curve with their lengths, and its key with their rings.

The likelihood of rings given length never looks at the lengths themselves. Where year classes or fishing
have made the ages uneven, it can bend the curve far from the fish and still converge.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishmort.growth.model.bertalanffy import length_at
from fishmort.growth.model.likelihood import L_INF, T0, K
from fishmort.growth.model.seasons import Seasons
from fishmort.growth.model.tally import Tally
from fishmort.numerics.arrays import Floats, Ints

TOLERATED_GAP = 0.1  # the gap between the curve and the fish that is let pass, as a share of length
OLDEST_SHARES = (0.02, 0.1, 0.25, 0.5, 0.8)  # of the fish: where the age groups begin
FEWEST_OLD, FEWEST = 10, 5  # fish in the oldest group, and in any
CHANCE_SES = 2.75  # standard errors, over several groups
MOST_CURVE_SE = 0.07  # a curve's relative standard error excuses no more than this: a vague one still misses
MOST_MISPLACED = 0.15  # the share of fish with unexplained rings above which a fit is said to miss them
LENGTH_BANDS, SEASONS, RAKINGS = 8, 4, 20


@dataclass(frozen=True)
class AgedCells:
    """Cells of `count` aged fish, each of which stands for `weight` measured ones."""

    rings: Ints
    age: Floats
    length: Floats
    count: Floats
    weight: Floats


def aged_cells(rings: Ints, age: Floats, length: Floats, count: Floats, weight: Floats) -> AgedCells:
    """Pool the fish that have the same rings, age, length and weight."""
    fish = pd.DataFrame({"rings": rings, "age": age.round(3), "length": length, "weight": weight, "n": count})
    cells = fish.groupby(["rings", "age", "length", "weight"], as_index=False).sum()
    return AgedCells(*(cells[name].to_numpy() for name in ("rings", "age", "length", "n", "weight")))


def _first_rings(fish: AgedCells) -> list[int]:
    """The least ring count of each age group. Groups narrow towards the oldest, where a curve strays most."""
    at_least = np.bincount(fish.rings, fish.count)[::-1].cumsum()[::-1]
    sizes = np.minimum(np.maximum(at_least[0] * np.array(OLDEST_SHARES), FEWEST_OLD), at_least[0])
    return sorted({0, *(int(np.flatnonzero(at_least >= size)[-1]) for size in sizes)})


def _spread(fish: AgedCells, ratio: Floats, stands_for: Floats) -> float:
    """The coefficient of variation of length within ring classes."""
    mean = np.bincount(fish.rings, stands_for * ratio) / np.maximum(np.bincount(fish.rings, stands_for), 1e-9)
    return float(
        np.sqrt(np.average((ratio / np.maximum(mean[fish.rings], 1e-9) - 1) ** 2, weights=stands_for))
    )


def _fullness(fish: AgedCells, length: float) -> float:
    """The number of fish near `length`, as a share of the number near the commonest length.

    It is about 1 where a fixed number was aged from each class, and small in the tail of a random sample.
    """
    centres = np.append(np.linspace(fish.length.min(), fish.length.max(), 50), length)
    near = (np.abs(fish.length - centres[:, None]) <= np.ptp(fish.length) / 12) @ (fish.count * fish.weight)
    return float(near[-1] / near.max())


def _slopes(age: Floats, curve: Floats, size: int) -> Floats:
    """The derivatives `[parameter, cell]` of the curve's lengths by the first `size` parameters."""
    k, L_inf, t0 = curve
    gap, slopes = L_inf - length_at(age, curve), np.zeros((T0 + 1, age.size))
    slopes[[K, L_INF, T0]] = (age - t0) * gap, 1 - gap / L_inf, -k * gap
    return slopes[:size]


def against_lengths(fish: AgedCells, curve: Floats, covariance: Floats) -> pd.DataFrame:
    """A row for each age group: its mean length, the curve's, and whether the gap is `unexplained`.

    Chance explains some gap, and so does choosing fish by length: that lifts the mean of a group by up to
    about one standard deviation, in proportion to `_fullness`. The gear may also have lifted the smaller
    fish from the least length that it takes. Fish under a year old are left out, since their length says
    more of the gear and of their birth date than of the curve.
    """
    expected = np.maximum(length_at(fish.age, curve), 1e-6 * curve[1])
    stands_for = fish.count * fish.weight * (fish.age >= min(1, fish.age.max()))
    firsts, slopes, rows = _first_rings(fish), _slopes(fish.age, curve, len(covariance)), []
    smallest, median = np.quantile(
        fish.length, [0.05, 0.5], weights=fish.count * fish.weight, method="inverted_cdf"
    )
    for first, after in zip(firsts, [*firsts[1:], np.inf], strict=True):
        inside = (fish.rings >= first) & (fish.rings < after) & (stands_for > 0)
        if (number := fish.count[inside].sum()) < FEWEST:
            continue
        share = stands_for * inside / stands_for[inside].sum()
        observed, fitted, slope = share @ fish.length, share @ expected, slopes @ share
        older = fish.rings >= min(first, firsts[len(firsts) // 2])
        spread = _spread(fish, fish.length / expected, stands_for * older)
        curve_se = min(np.sqrt(max(slope @ covariance @ slope, 0)) / fitted, MOST_CURVE_SE)
        chance = CHANCE_SES * np.hypot(curve_se, spread * np.sqrt(share**2 @ (1 / fish.count)))
        lifted = fitted * np.exp(spread * _fullness(fish, observed))
        if observed < median:
            lifted = max(fitted, smallest) * np.exp(spread)
        explained = fitted * np.exp(-chance) <= observed <= lifted * np.exp(chance)
        rings = fish.rings[inside]
        rows.append(
            (rings.min(), rings.max(), number, observed, fitted, fitted / observed - 1, not explained)
        )
    columns = ["least_rings", "most_rings", "fish", "mean_length", "curve", "gap", "unexplained"]
    table = pd.DataFrame(rows, columns=columns).astype({"gap": float, "unexplained": bool})
    return table.assign(unexplained=table.unexplained & (table.gap.abs() > TOLERATED_GAP))


def misplaced_rings(tally: Tally, key: Floats, seasons: Seasons) -> float:
    """The share of fish, beyond chance, that would need other rings to agree with `key[row, rings]`.

    The key is first scaled to the sample's total at each ring count, so that strong and weak year classes
    do not count. Fish are pooled in bands of length and quarters of the year.
    """
    sampled, observed = tally.counts.sum(axis=1), tally.counts
    key = key[:, : observed.shape[1]]
    for _ in range(RAKINGS):
        key = key * observed.sum(axis=0) / np.maximum(sampled @ key, 1e-12)
        key = key / np.maximum(key.sum(axis=1, keepdims=True), 1e-300)
    size = np.unique(tally.rows.low, return_inverse=True)[1]
    band = np.ceil(np.bincount(size, sampled).cumsum() / sampled.sum() * LENGTH_BANDS - 1e-9)[size]
    quarter = np.ceil(seasons.since_ring(tally.rows.times) * SEASONS)[tally.rows.time]
    pool = np.unique(band * (SEASONS + 1) + quarter, return_inverse=True)[1]
    excess, variance = np.zeros((2, pool.max() + 1, observed.shape[1]))
    np.add.at(excess, pool, observed - sampled[:, None] * key)
    np.add.at(variance, pool, sampled[:, None] * key * np.maximum(1 - key, 0))
    by_chance = np.minimum(np.sqrt(2 * variance / np.pi), 2 * variance)  # the mean size of an excess
    return max(float((np.abs(excess) - by_chance).sum() / 2 / sampled.sum()), 0.0)

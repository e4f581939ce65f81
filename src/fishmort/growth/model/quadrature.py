"""Places the nodes at which the exact solution is evaluated, by Gaussian quadrature in length and in age.

Every weight is positive.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from fishmort.growth.model.seasons import Seasons
from fishmort.growth.model.tally import LengthClasses
from fishmort.numerics.arrays import Floats, Ints

AGE_RULE, LENGTH_RULE = leggauss(3), leggauss(2)
AGE_PANEL, LENGTH_PANEL = 2.0, 1.5  # the widest panels, in standard deviations of what is integrated
YEAR_NODES = 4


@dataclass(frozen=True)
class Nodes:
    """The nodes of several integrals, end to end: those of number i are `start[i]:start[i + 1]`."""

    start: Ints
    at: Floats
    log_weight: Floats


def _gauss(low: Floats, high: Floats, rule: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """The nodes in the panels `low` to `high`, and the logs of their weights."""
    points, weights = rule
    half = (high - low)[:, None] / 2
    return (low[:, None] + half * (1 + points)).ravel(), np.log(half * weights).ravel()


def length_nodes(low: Floats, high: Floats, spread: float, refine: int) -> Nodes:
    """The nodes of an integral over each length class.

    Spread grows in proportion to length, so each class is cut evenly in log length.
    """
    low = np.maximum(low, high / 100)
    panels = np.ceil(np.log(high / low) / (LENGTH_PANEL * spread)).astype(np.int64) * refine
    first = np.concatenate([[0], np.cumsum(panels)])
    ratio = np.repeat((high / low) ** (1 / panels), panels)
    starts = np.repeat(low, panels) * ratio ** (np.arange(first[-1]) - np.repeat(first[:-1], panels))
    return Nodes(first * LENGTH_RULE[0].size, *_gauss(starts, starts * ratio, LENGTH_RULE))


def _births(edges: Floats, date: float, seasons: Seasons) -> tuple[Floats, Floats]:
    """Ages between the `edges`, each weighted by the births of its time of year."""
    age, log_weight = _gauss(edges[:-1], edges[1:], AGE_RULE)
    return age, log_weight + seasons.log_spawning(date - age)


def _condensed(age: Floats, log_weight: Floats) -> tuple[Floats, Floats]:
    """Condense many nodes into a Gauss rule of `YEAR_NODES` with the same moments (Golub and Welsch)."""
    weight = np.exp(log_weight)
    basis, _ = np.linalg.qr(
        np.sqrt(weight)[:, None] * np.vander(age - age.mean(), YEAR_NODES, increasing=True)
    )
    nodes, vectors = np.linalg.eigh(basis.T @ (age[:, None] * basis))
    return nodes, np.log(weight.sum() * vectors[0] ** 2)


def age_nodes(
    rows: LengthClasses, seasons: Seasons, max_age: float, spread: float, refine: int, start: float = 0.0
) -> Nodes:
    """The nodes of an integral for each time of year, over the ages of the fish then alive.

    Panels end wherever a ring is gained, and widen with age until the spawning season limits them. Old
    fish change so little in a year that one short rule, which has the season built in, serves each ring.
    Growth begins at the age `start`, and the steps are finest there.
    """
    ratio, widest = AGE_PANEL * spread / refine, AGE_PANEL * seasons.spawning_sd / refine
    # Not even a fish that grows to full size in a few weeks is caught younger than this.
    youngest = 0.02 * (rows.low.min() + rows.width) / (rows.low.max() + rows.width)
    bend = min(widest / ratio, max_age - start)
    early = start + np.exp(np.arange(math.log(youngest), math.log(bend), ratio))
    common = np.concatenate([[0.0], early, np.arange(start + bend, max_age, widest), [max_age]])
    one_year = np.linspace(0, 1, math.ceil(1 / widest) + 1)

    ages, log_weights = [], []
    for date, since in zip(rows.times, seasons.since_ring(rows.times), strict=True):
        gains = np.arange(since + seasons.min_ring_age, max_age, 1.0)
        age, log_weight = _births(np.union1d(common, gains), date, seasons)
        if (old := gains[gains > start + 1 / ratio]).size > 1:
            kept = (age < old[0]) | (age > old[-1])
            within, log_share = _condensed(*_births(one_year, date - old[0], seasons))
            age = np.append(age[kept], old[:-1, None] + within)
            log_weight = np.append(log_weight[kept], np.tile(log_share, old.size - 1))
        ages.append(age)
        log_weights.append(log_weight)
    return Nodes(np.cumsum([0, *map(len, ages)]), np.concatenate(ages), np.concatenate(log_weights))

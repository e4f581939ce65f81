"""Spawning biomass per recruit, and the F that lowers it to a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from fishmort.fishing.baranov import catch_at_age
from fishmort.numerics.arrays import Floats

MOST_F = 20.0  # past which no F is sought
RATES = np.append(0, np.geomspace(MOST_F / 1024, MOST_F, 6))


def first_F_below(excess: Callable[[float], float], rates: Floats) -> float:
    """The first F at which `excess` falls through zero, between two of these rising rates, or NaN."""
    past = next((n for n, F in enumerate(rates) if excess(F) < 0), 0)
    return float(brentq(excess, rates[past - 1], rates[past])) if past else math.nan


def F_at_spr(per_recruit: Callable[[float], float], share: float, rates: Floats = RATES) -> float:
    """The F at which spawning biomass per recruit is this share of that with no fishing, or NaN."""
    target = share * per_recruit(0.0)
    return first_F_below(lambda F: per_recruit(F) - target, rates) if 0 < target < math.inf else math.nan


@dataclass(frozen=True)
class AgeSchedule:
    """A stock's rates and weights by age, which do not change. F at age is a mean F times `selectivity`."""

    M: Floats
    selectivity: Floats
    mature_weight: Floats
    catch_weight: Floats
    F_before_spawning: Floats
    M_before_spawning: Floats
    plus_group: bool

    def spawners_per_recruit(self, F: float) -> float:
        """The spawning biomass that one fish at the first age gives over its life."""
        fishing = F * self.selectivity
        Z = fishing + self.M
        alive = np.exp(Z - Z.cumsum())
        if self.plus_group:
            alive[-1] = alive[-1] / -math.expm1(-Z[-1]) if Z[-1] > 0 else math.inf
        spawning = np.exp(-self.F_before_spawning * fishing - self.M_before_spawning * self.M)
        return float((alive * spawning) @ self.mature_weight)

    def catch(self, numbers: Floats, F: float) -> float:
        """The year's catch in weight from these numbers."""
        fishing = F * self.selectivity
        return float(catch_at_age(numbers, fishing, fishing + self.M) @ self.catch_weight)

    def F_for(self, numbers: Floats, catch: float) -> float:
        """The F that takes this catch in weight, or NaN if the stock cannot give it."""
        return first_F_below(lambda F: catch - self.catch(numbers, F), RATES)


def a_year_later(numbers: Floats, Z: Floats, recruits: float, plus_group: bool) -> Floats:
    """The numbers at age at the start of the next year."""
    survivors = numbers * np.exp(-Z)
    later = np.append(recruits, survivors[:-1])
    later[-1] += survivors[-1] if plus_group else 0
    return later

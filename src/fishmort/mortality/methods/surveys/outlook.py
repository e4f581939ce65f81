"""Reference points, and next year's catch, for a stock as it is fitted at one M."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fishmort.fishing.per_recruit import AgeSchedule, F_at_spr, a_year_later
from fishmort.kernels.surveys.results import StockAtM
from fishmort.numerics.arrays import Floats
from fishmort.readers.assessed.stock import AssessedStock

RECENT_YEARS, RECRUITMENT_YEARS = 5, 10


def has_spawners(stock: AssessedStock) -> bool:
    """Whether the stock has the weights and maturity that spawning biomass and reference points need."""
    return stock.stock_weights is not None and stock.maturity is not None


def _usual_recruits(stock: AssessedStock, at: StockAtM) -> float:
    return float(np.exp(np.log(at.N[stock.years <= stock.last_catch_year, 0][-RECRUITMENT_YEARS:]).mean()))


def next_numbers(stock: AssessedStock, at: StockAtM) -> Floats:
    """The numbers in the year after the catch: the model's if a survey reaches it, and else the survivors."""
    if stock.years[-1] > stock.last_catch_year:
        return np.asarray(at.N[-1])
    return a_year_later(at.N[-1], at.F[-1] + at.M_at_age[-1], _usual_recruits(stock, at), stock.plus_group)


def _recent_schedule(stock: AssessedStock, at: StockAtM) -> AgeSchedule:
    """The means of the last years of catch. If all were closed, selectivity is that of the last fished."""
    caught = stock.years <= stock.last_catch_year

    def recent(values: Floats | None) -> Floats:
        return np.zeros(stock.ages.size) if values is None else values[caught][-RECENT_YEARS:].mean(axis=0)

    assert stock.mean_F_ages
    F = recent(at.F) if recent(at.F).any() else at.F[caught & ~stock.closed][-RECENT_YEARS:].mean(axis=0)
    first, last = stock.mean_F_ages
    return AgeSchedule(
        M=recent(at.M_at_age),
        selectivity=F / (F[(first <= stock.ages) & (stock.ages <= last)].mean() or math.nan),
        mature_weight=recent(stock.stock_weights) * recent(stock.maturity),
        catch_weight=recent(stock.stock_weights if stock.catch_weights is None else stock.catch_weights),
        F_before_spawning=recent(stock.F_before_spawning),
        M_before_spawning=recent(stock.M_before_spawning),
        plus_group=stock.plus_group,
    )


@dataclass(frozen=True)
class Outlook:
    """The stock in the year after the catch, with its reference points, which are NaN if it has none."""

    schedule: AgeSchedule
    numbers: Floats
    recruits: float  # of the year after that
    F_spr: float
    B_spr: float

    @classmethod
    def of(cls, stock: AssessedStock, at: StockAtM, percent: float) -> Self:
        schedule = _recent_schedule(stock, at)
        F = F_at_spr(schedule.spawners_per_recruit, percent / 100)
        mean_recruits = float(at.N[stock.years <= stock.last_catch_year, 0].mean())
        biomass = schedule.spawners_per_recruit(F) * mean_recruits if F > 0 else math.nan
        return cls(schedule, next_numbers(stock, at), _usual_recruits(stock, at), F, biomass)

    @property
    def catch(self) -> float:
        """The catch in weight at `F_spr`."""
        return self.schedule.catch(self.numbers, self.F_spr)

    def outcome_of(self, catch: float) -> tuple[float, float]:
        """The F that a catch causes, over `F_spr`, and the year's relative change in mature biomass."""
        schedule = self.schedule
        F = self.F_spr if catch == self.catch else schedule.F_for(self.numbers, catch)
        later = a_year_later(
            self.numbers, F * schedule.selectivity + schedule.M, self.recruits, schedule.plus_group
        )
        before, after = (float(each @ schedule.mature_weight) for each in (self.numbers, later))
        return F / self.F_spr, after / before - 1 if before else math.nan

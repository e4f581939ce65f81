"""The likelihood of Fournier and Archibald (1982), its score and its expected information.

F and Z are those of the survival model, but each cohort has a size, and proportions sum to 1 within a year:

    C = size[cohort] * exp(-the sum of Z over the cohort's earlier cells) * F/Z * (1 - exp(-Z))
    nll = -sum(counts * log(C / the year's total of C)) + sum(log(catch / the year's total)^2) / (2 sigma^2)

The parameters are M, those that act through `slopes[k, gear, age]`, and then the log size of each cohort.
A cell depends on one size alone, so a year costs its ages squared, however many cohorts there are.
"""

import math
from typing import NamedTuple

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.numerics.compiled import compiled, inlined, kernel

SIZE_RANGE = 30.0  # how far a log size may move from its start; an unseen cohort starts at the bottom
SIZE_STEP = 4.0


class MultinomialData(NamedTuple):
    """A table's data, with the likelihood's working arrays."""

    counts: Floats  # [gear, year, age], NaN where not observed
    effort: Floats  # [gear, year]
    catch: Floats  # [gear, year], NaN where not known
    precision: float  # 1 / sigma^2 of the log catch, or 0 to use the proportions alone
    widths: Floats
    plus_group: bool
    # The likelihood fills the rest.
    chance: Floats  # [gear, year, age]: C of a cohort of size 1
    score: Floats  # [gear, year, age, k]: the derivative of log C
    earlier: Floats  # [cohort, 1 + k]: the hazard so far, and its derivatives
    mean: Floats  # [k + age]: the year's mean of the derivative of log C, for the rates and then the sizes


def catch_precision(cv: float | None) -> float:
    """`1 / sigma^2` of the log of a catch with this CV. It is 0 for None, which leaves the catch out."""
    return 0.0 if cv is None else 1 / math.log1p(cv**2)


@compiled
def new_data(
    counts: Floats,
    effort: Floats,
    catch: Floats,
    precision: float,
    widths: Floats,
    plus_group: bool,
    rates: int,
) -> MultinomialData:
    """Join the data to working arrays for `rates` parameters, which are all but the cohorts' sizes."""
    gears, years, ages = counts.shape
    chance, score = np.zeros(counts.shape), np.zeros((gears, years, ages, rates))
    earlier, mean = np.zeros((years + ages - 1, 1 + rates)), np.zeros(rates + ages)
    return MultinomialData(counts, effort, catch, precision, widths, plus_group, chance, score, earlier, mean)


@inlined
def _chances(t: MultinomialData, M: float, rate: Floats, slopes: Floats) -> None:
    gears, years, ages = t.counts.shape
    t.earlier[:] = 0.0
    for year in range(years):
        for age in range(ages):
            cohort, width = year - age + ages - 1, t.widths[age]
            Z = M * width + 1e-12
            for gear in range(gears):
                Z += rate[gear, age] * t.effort[gear, year] * width
            dies = 1.0 if t.plus_group and age == ages - 1 else -math.expm1(-Z)
            taken, cell_slope = math.exp(-t.earlier[cohort, 0]) * dies / Z, (1 - dies) / dies - 1 / Z
            t.earlier[cohort, 0] += Z
            for gear in range(gears):
                t.chance[gear, year, age] = rate[gear, age] * t.effort[gear, year] * width * taken
            for k in range(slopes.shape[0]):
                dZ = width if k == 0 else 0.0
                for gear in range(gears):
                    dZ += slopes[k, gear, age] * rate[gear, age] * t.effort[gear, year] * width
                for gear in range(gears):
                    t.score[gear, year, age, k] = (
                        slopes[k, gear, age] + cell_slope * dZ - t.earlier[cohort, 1 + k]
                    )
                t.earlier[cohort, 1 + k] += dZ


@inlined
def _year(
    t: MultinomialData, gear: int, year: int, sizes: Floats, gradient: Floats, information: Floats
) -> float:
    """Add one gear's year to the gradient and to the information's lower triangle, and return its nll."""
    ages, rates = t.score.shape[2:]
    p, counts, score = t.mean[rates:], t.counts[gear, year], t.score[gear, year]
    youngest = rates + year + ages - 1  # the parameter of the cohort at the first age
    fish = total = 0.0
    for age in range(ages):
        seen = counts[age] >= 0
        fish += counts[age] if seen else 0.0
        p[age] = t.chance[gear, year, age] * math.exp(sizes[youngest - rates - age]) if seen else 0.0
        total += p[age]
    if fish == 0:
        return 0.0
    precision = t.precision if t.catch[gear, year] > 0 else 0.0
    residual = math.log(t.catch[gear, year] / total) if precision else 0.0
    nll, pull = 0.5 * precision * residual**2, fish - precision * residual

    t.mean[:rates] = 0.0
    for age in range(ages):
        p[age] /= total
        count = counts[age] if counts[age] > 0 else 0.0
        nll -= count * math.log(max(p[age], 1e-300))
        gradient[youngest - age] += pull * p[age] - count
        information[youngest - age, youngest - age] += fish * p[age]
        for k in range(rates):
            t.mean[k] += p[age] * score[age, k]
            gradient[k] += (pull * p[age] - count) * score[age, k]
            information[youngest - age, k] += fish * p[age] * score[age, k]
            for m in range(k + 1):
                information[k, m] += fish * p[age] * score[age, k] * score[age, m]
    # Proportions lose the information in the year's total, and the catch gives some of it back.
    for i in range(rates + ages):
        row = i if i < rates else youngest - (i - rates)
        for j in range(i + 1):
            column = j if j < rates else youngest - (j - rates)
            information[max(row, column), min(row, column)] += (precision - fish) * t.mean[i] * t.mean[j]
    return nll


@kernel
def evaluate(
    t: MultinomialData, x: Floats, rate: Floats, slopes: Floats, gradient: Floats, information: Floats
) -> float:
    """Return the nll, and fill its gradient and expected information."""
    _chances(t, x[0], rate, slopes)
    gradient[:] = 0.0
    information[:] = 0.0
    nll = 0.0
    for gear in range(t.counts.shape[0]):
        for year in range(t.counts.shape[1]):
            nll += _year(t, gear, year, x[slopes.shape[0] :], gradient, information)
    for k in range(x.size):
        for m in range(k):
            information[m, k] = information[k, m]
    return nll


@compiled
def start_sizes(t: MultinomialData, M: float, rate: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
    """The log sizes that give each cohort its observed catch at these rates, and their bounds."""
    _chances(t, M, rate, slopes)
    gears, years, ages = t.counts.shape
    caught, chance = np.zeros(years + ages - 1), np.zeros(years + ages - 1)
    for gear in range(gears):
        for year in range(years):
            fish = np.nansum(t.counts[gear, year])
            raised = t.catch[gear, year] / fish if t.precision else t.effort[gear, year] / fish
            for age in range(ages):
                if fish > 0 and t.counts[gear, year, age] >= 0:
                    caught[year - age + ages - 1] += t.counts[gear, year, age] * raised
                    chance[year - age + ages - 1] += t.chance[gear, year, age]
    middle = math.log(caught.sum() / chance.sum())
    sizes, lower, upper = np.empty(caught.size), np.empty(caught.size), np.empty(caught.size)
    for cohort in range(caught.size):
        centre = math.log(caught[cohort] / max(chance[cohort], 1e-200)) if caught[cohort] > 0 else middle
        lower[cohort], upper[cohort] = centre - SIZE_RANGE, centre + SIZE_RANGE
        sizes[cohort] = centre if caught[cohort] > 0 else lower[cohort]
    if not t.precision:  # proportions cannot tell the scale, so the best-sampled cohort is held
        largest = caught.argmax()
        lower[largest] = upper[largest] = sizes[largest]
    return sizes, lower, upper

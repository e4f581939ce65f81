"""The hazard likelihood, its score and its expected information.

    F = rate[gear, age] * effort[gear, year]        Z = M + the sum of F over gears
    chance = F/Z * (1 - exp(-Z)) * exp(-the sum of Z over the cohort's earlier cells)
    P = chance / the sum of chance over the cohort's observed cells
    nll = -sum(counts * log P)

Parameter 0 is M. The others act through `slopes[k, gear, age]`, the derivative of log `rate`, so every
form of selectivity shares this one kernel. Each variable below holds `LANES` cohorts at once.
"""

from typing import Any

import numpy as np

from fishmort.kernels.survival.cohorts import Cohorts, place
from fishmort.numerics.arrays import Floats
from fishmort.numerics.compiled import inlined, kernel
from fishmort.numerics.vectors.exp_and_log import TINY, decay, log
from fishmort.numerics.vectors.lane_tuples import load_four, plus_four, store_first
from fishmort.numerics.vectors.lanes import Lanes, at_least, load, spread, store, total

LEAST_Z = 1e-12  # keeps (1 - exp(-Z)) / Z at 1 where there is no hazard


@inlined
def _add(row: Floats, amount: Lanes) -> None:
    store(row, load(row) + amount)


@inlined
def _ages(c: Cohorts, band: int) -> tuple[Any, Any]:
    """The range of a band's ages. It is unsigned, as an index that may be negative is tested at every use."""
    return np.uint64(c.ages[band, 0]), np.uint64(c.ages[band, 1])


@inlined
def _hazards(c: Cohorts, band: int, M: float, rate: Floats) -> None:
    """Fill Z and the chances of surviving and dying, for a band.

    Each step has a loop of its own, short enough that the processor works on several ages at once.
    """
    gears, ages = rate.shape
    for age in range(*_ages(c, band)):
        Z = M * load(c.width[band, age])
        for gear in range(gears):
            Z += rate[gear, age] * load(c.effort[band, age, gear])
        store(c.Z[age], at_least(Z, LEAST_Z))
    for age in range(*_ages(c, band)):
        survives, dies = decay(load(c.Z[age]))
        store(c.survives[age], survives)
        store(c.dies[age], dies)
    if c.plus_group:
        store(c.survives[ages - 1], spread(0.0))
        store(c.dies[ages - 1], spread(1.0))


@inlined
def _chances(c: Cohorts, band: int, M: float, rate: Floats) -> tuple[Lanes, Lanes]:
    """Fill P for a band. Returns its nll and the number of fish in each cohort's sample."""
    gears = rate.shape[0]
    alive, hazard, caught, fish, nll = spread(1.0), spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    _hazards(c, band, M, rate)
    for age in range(*_ages(c, band)):
        survives, dies, per_Z = load(c.survives[age]), load(c.dies[age]), 1.0 / load(c.Z[age])
        store(c.cell_slope[age], survives / dies - per_Z)  # d log(dies / Z) / dZ
        for gear in range(gears):
            taken = rate[gear, age] * load(c.effort[band, age, gear]) * per_Z * dies
            chance = taken * alive * load(c.seen[band, age, gear])
            store(c.P[band, age, gear], chance)
            store(c.taken[age, gear], taken)
            caught += chance
        alive *= survives
    for age in range(np.uint64(c.ages[band, 0]), np.uint64(c.ages[band, 2])):
        for gear in range(gears):
            count = load(c.counts[band, age, gear])
            fish += count
            nll += count * (hazard - log(load(c.taken[age, gear])))
        hazard += load(c.Z[age])
    store(c.caught[band], caught)
    per_caught = 1.0 / at_least(caught, TINY)
    for age in range(*_ages(c, band)):
        for gear in range(gears):
            store(c.P[band, age, gear], load(c.P[band, age, gear]) * per_caught)
    return nll + fish * log(caught), fish


@inlined
def _scores(c: Cohorts, band: int, rate: Floats, slopes: Floats) -> None:
    """Fill the derivatives of log chance, and their means along each cohort."""
    parameters, gears, _ = slopes.shape
    for k in range(parameters):
        earlier, mean = spread(0.0), spread(0.0)  # the first is the derivative of the hazard so far
        for age in range(*_ages(c, band)):
            dZ = load(c.width[band, age]) if k == 0 else spread(0.0)
            for gear in range(gears):
                dZ += slopes[k, gear, age] * rate[gear, age] * load(c.effort[band, age, gear])
            through_Z = load(c.cell_slope[age]) * dZ - earlier
            earlier += dZ
            for gear in range(gears):
                score = slopes[k, gear, age] + through_Z
                store(c.score[band, age, gear, k], score)
                mean += load(c.P[band, age, gear]) * score
        store(c.mean[k], mean)


@inlined
def _add_band(c: Cohorts, band: int, fish: Lanes, parameters: int, gears: int) -> None:
    """Centre the scores, which makes them those of log P, and add to the gradient and the information."""
    for age in range(*_ages(c, band)):
        for gear in range(gears):
            scores = c.score[band, age, gear]
            observed, expected = load(c.counts[band, age, gear]), fish * load(c.P[band, age, gear])
            for k in range(parameters):
                score = load(scores[k]) - load(c.mean[k])
                store(scores[k], score)
                _add(c.sums[parameters, k], observed * score)
                for m in range(k + 1):
                    _add(c.sums[k, m], expected * score * load(scores[m]))


@inlined
def _add_band_of_four(c: Cohorts, band: int, fish: Lanes, gears: int) -> None:
    """Do what `_add_band` does, for the four parameters that studies have, with the sums in registers."""
    H0, H1, H2, H3 = load_four(c.sums[0]), load_four(c.sums[1]), load_four(c.sums[2]), load_four(c.sums[3])
    gradient, mean = load_four(c.sums[4]), load_four(c.mean)
    for age in range(*_ages(c, band)):
        for gear in range(gears):
            observed, expected = load(c.counts[band, age, gear]), fish * load(c.P[band, age, gear])
            s = plus_four(load_four(c.score[band, age, gear]), -1.0, mean)
            store_first(c.score[band, age, gear], s, 4)
            gradient = plus_four(gradient, observed, s)
            H0, H1 = plus_four(H0, expected * s[0], s), plus_four(H1, expected * s[1], s)
            H2, H3 = plus_four(H2, expected * s[2], s), plus_four(H3, expected * s[3], s)
    store_first(c.sums[0], H0, 1)
    store_first(c.sums[1], H1, 2)
    store_first(c.sums[2], H2, 3)
    store_first(c.sums[3], H3, 4)
    store_first(c.sums[4], gradient, 4)


@kernel
def value(c: Cohorts, M: float, rate: Floats) -> float:
    """Return the nll, without its derivatives."""
    nll = spread(0.0)
    for band in range(c.ages.shape[0]):
        nll += _chances(c, band, M, rate)[0]
    return float(total(nll))


@kernel
def evaluate(
    c: Cohorts, M: float, rate: Floats, slopes: Floats, gradient: Floats, information: Floats
) -> float:
    """Return the nll, and fill its gradient and expected information."""
    parameters = gradient.size
    for k in range(parameters + 1):
        for m in range(parameters):
            store(c.sums[k, m], spread(0.0))
    nll = spread(0.0)
    for band in range(c.ages.shape[0]):
        band_nll, fish = _chances(c, band, M, rate)
        nll += band_nll
        _scores(c, band, rate, slopes)
        if parameters == 4:
            _add_band_of_four(c, band, fish, slopes.shape[1])
        else:
            _add_band(c, band, fish, parameters, slopes.shape[1])
    for k in range(parameters):
        gradient[k] = -total(load(c.sums[parameters, k]))
        for m in range(k + 1):
            information[k, m] = information[m, k] = total(load(c.sums[k, m]))
    return float(total(nll))


@kernel
def score_variance(c: Cohorts, counts: Floats, weights: Floats, mean: Floats, V: Floats) -> None:
    """Fill V of the sandwich `H^-1 V H^-1`, from the scores of the last evaluation. `mean` is scratch.

    Each gear and year is a stratum of n fish with weight w, and adds `w^2 * n/(n-1)` times the scatter of
    its fish's scores about their mean.
    """
    gears, years, ages = counts.shape
    parameters = mean.size
    V[:] = 0.0
    for gear in range(gears):
        for year in range(years):
            n = 0.0
            mean[:] = 0.0
            for age in range(ages):
                count = counts[gear, year, age]
                if count > 0:
                    band, lane = place(year, age, ages)
                    n += count
                    for k in range(parameters):
                        mean[k] += count * c.score[band, age, gear, k, lane]
            # A lone fish has no scatter about its own mean, so its score is taken about zero.
            factor = weights[gear, year] ** 2 * (n / (n - 1) if n > 1 else 1.0)
            for k in range(parameters):
                mean[k] = mean[k] / n if n > 1 else 0.0
            for age in range(ages):
                count = counts[gear, year, age]
                if count > 0:
                    band, lane = place(year, age, ages)
                    for k in range(parameters):
                        left = factor * count * (c.score[band, age, gear, k, lane] - mean[k])
                        for m in range(k + 1):
                            V[k, m] += left * (c.score[band, age, gear, m, lane] - mean[m])
    for k in range(parameters):
        for m in range(k):
            V[m, k] = V[k, m]

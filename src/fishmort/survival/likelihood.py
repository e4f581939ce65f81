"""The hazard likelihood, its score and its expected information.

    F = rate[gear, age] * effort[gear, year]        Z = M + the sum of F over gears
    chance = F/Z * (1 - exp(-Z)) * exp(-the sum of Z over the cohort's earlier cells)
    P = chance / the sum of chance over the cohort's observed cells
    nll = -sum(counts * log P)

Parameter 0 is M. The others act through `slopes[k, gear, age]`, the derivative of log `rate`, so every
form of selectivity shares this one kernel. Each variable below holds `LANES` cohorts at once.
"""

from fishmort.numerics.arrays import Floats
from fishmort.numerics.compiled import kernel
from fishmort.numerics.elementary import TINY, decay, log
from fishmort.numerics.lanes import Lanes, at_least, load, spread, store, total
from fishmort.survival.cohorts import Cohorts, place

LEAST_Z = 1e-12  # keeps (1 - exp(-Z)) / Z at 1 where there is no hazard


@kernel
def _add(row: Floats, amount: Lanes) -> None:
    store(row, load(row) + amount)


@kernel
def _chances(c: Cohorts, band: int, M: float, rate: Floats) -> tuple[Lanes, Lanes]:
    """Fill P for a band. Returns its nll and the number of fish in each cohort's sample."""
    gears, ages = rate.shape
    alive, hazard, caught, fish, nll = spread(1.0), spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    for age in range(c.ages[band, 0], c.ages[band, 1]):
        Z = M * load(c.width[band, age])
        for gear in range(gears):
            Z += rate[gear, age] * load(c.effort[band, age, gear])
        Z = at_least(Z, LEAST_Z)
        survives, dies = decay(Z)
        if c.plus_group and age == ages - 1:
            survives, dies = spread(0.0), spread(1.0)
        per_Z = 1.0 / Z
        store(c.cell_slope[age], survives / dies - per_Z)  # d log(dies / Z) / dZ
        for gear in range(gears):
            taken = rate[gear, age] * load(c.effort[band, age, gear]) * per_Z * dies
            chance = taken * alive * load(c.seen[band, age, gear])
            store(c.P[band, age, gear], chance)
            caught += chance
            count = load(c.counts[band, age, gear])
            fish += count
            nll += count * (hazard - log(taken))
        alive *= survives
        hazard += Z
    store(c.caught[band], caught)
    per_caught = 1.0 / at_least(caught, TINY)
    for age in range(c.ages[band, 0], c.ages[band, 1]):
        for gear in range(gears):
            store(c.P[band, age, gear], load(c.P[band, age, gear]) * per_caught)
    return nll + fish * log(caught), fish


@kernel
def _scores(c: Cohorts, band: int, rate: Floats, slopes: Floats) -> None:
    """Fill the derivatives of log chance, and their means along each cohort."""
    parameters, gears, _ = slopes.shape
    for k in range(parameters):
        store(c.earlier[k], spread(0.0))
        store(c.mean[k], spread(0.0))
    for age in range(c.ages[band, 0], c.ages[band, 1]):
        cell_slope = load(c.cell_slope[age])
        for k in range(parameters):
            dZ = load(c.width[band, age]) if k == 0 else spread(0.0)
            for gear in range(gears):
                dZ += slopes[k, gear, age] * rate[gear, age] * load(c.effort[band, age, gear])
            through_Z = cell_slope * dZ - load(c.earlier[k])
            _add(c.earlier[k], dZ)
            for gear in range(gears):
                score = slopes[k, gear, age] + through_Z
                store(c.score[band, age, gear, k], score)
                _add(c.mean[k], load(c.P[band, age, gear]) * score)


@kernel
def _add_band(c: Cohorts, band: int, fish: Lanes, parameters: int, gears: int) -> None:
    """Centre the scores, which makes them those of log P, and add to the gradient and the information."""
    for age in range(c.ages[band, 0], c.ages[band, 1]):
        for gear in range(gears):
            scores = c.score[band, age, gear]
            observed, expected = load(c.counts[band, age, gear]), fish * load(c.P[band, age, gear])
            for k in range(parameters):
                score = load(scores[k]) - load(c.mean[k])
                store(scores[k], score)
                _add(c.sums[parameters, k], observed * score)
                for m in range(k + 1):
                    _add(c.sums[k, m], expected * score * load(scores[m]))


@kernel
def value(c: Cohorts, M: float, rate: Floats) -> float:
    """The nll alone."""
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
        _add_band(c, band, fish, slopes.shape[0], slopes.shape[1])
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

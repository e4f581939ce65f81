"""The state-space model's catch and ages, with their derivatives.

`a` is the age group's position. For each fleet:

    s[y, a] = logistic(slope * (a - a50 - shift[y])) * exp(-dome * softplus(2 * (a - a50 - 1)) / 2)
    F[y, a] = exp(log_F[y]) * s[y, a]
    C[y, a] = N[y, a] * F / Z * (1 - exp(-Z)),  where Z is M plus every fleet's F
    N[y + 1, a + 1] = N[y, a] * exp(-Z),  and a plus group keeps its own survivors too

The catch is `sum(C * weight)`. A sample is multinomial, in proportion to C once the ages are misread.
Nothing here depends on the sizes of the errors, so they can change without another evaluation.
"""

import math
from typing import NamedTuple

import numpy as np

from fishmort.kernels.state_space.layout import A50, DOME, LOG_SLOPE, M
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.numerics.compiled import compiled, inlined, kernel

TINY = 1e-200


class KernelData(NamedTuple):
    """A fishery's samples and the positions of its unknowns, in the form that compiled code takes."""

    counts: Floats  # [fleet, year, age], NaN where not observed
    weights: Floats  # [fleet, year, age]: what one fish adds to the catch
    fished: Flags  # [fleet, year]: F is 0 elsewhere
    misread: Floats  # [read, true], or empty if ages are exact
    plus_group: bool
    # Positions in x, as in `UnknownsLayout`.
    own: Ints
    cohorts: Ints
    log_F: Ints
    shifts: Ints


class Prediction(NamedTuple):
    """What the model predicts at one x, with derivatives by each unknown `k`."""

    deviance: Floats  # [fleet]: the samples' nll, less that of a perfect fit
    gradient: Floats  # [fleet, k], of that
    information: Floats  # [fleet, k, k], expected
    log_catch: Floats  # [fleet, year]
    catch_slopes: Floats  # [fleet, year, k]
    expected: Floats  # [fleet, year, age]: fish in the sample
    F: Floats  # [fleet, year, age]
    caught: Floats  # [fleet, year, age]: C, by true age


class _Stock(NamedTuple):
    """The numbers in each cohort, and the rates of the year that they are living through."""

    N: Floats  # [cohort]
    dlogN: Floats  # [cohort, k]
    dlogC: Floats  # [k], of one cell
    dome: Floats  # [fleet, age, 3]: its factor on F, and the derivatives of its log by a50 and by dome
    selectivity: Floats  # [fleet, age]
    F: Floats  # [fleet, age]
    slopes: Floats  # [fleet, age, n]: the derivative of log F by x[places[fleet, n]]
    places: Ints
    Z: Floats  # [age]
    survive: Floats  # [age]


@inlined
def _domes(d: KernelData, x: Floats, s: _Stock) -> None:
    for fleet in range(s.F.shape[0]):
        a50, dome = x[d.own[fleet, A50]], x[d.own[fleet, DOME]]
        for age in range(s.Z.size):
            past = 2 * (age - a50)
            bend = math.exp(-abs(past))
            hinge = (max(past, 0.0) + math.log1p(bend)) / 2
            s.dome[fleet, age, 0] = math.exp(-dome * hinge)
            s.dome[fleet, age, 1] = dome * (1.0 if past > 0 else bend) / (1 + bend)
            s.dome[fleet, age, 2] = -hinge


@kernel
def _mortality(d: KernelData, x: Floats, year: int, s: _Stock) -> None:
    s.Z[:] = x[M] + 1e-12
    for fleet in range(s.F.shape[0]):
        own, at = d.own[fleet], s.places[fleet]
        at[0], at[1] = d.log_F[fleet, year], d.shifts[fleet, year]
        at[2], at[3], at[4] = own[A50], own[LOG_SLOPE], own[DOME]
        full = math.exp(x[at[0]]) if d.fished[fleet, year] else 0.0
        half, slope = x[at[1]] + x[at[2]], math.exp(x[at[3]])
        for age in range(s.Z.size):
            logit = slope * (age + 1 - half)
            against = math.exp(min(-logit, 300.0))
            selected = 1 / (1 + against)
            s.selectivity[fleet, age] = selected * s.dome[fleet, age, 0]
            s.F[fleet, age] = full * s.selectivity[fleet, age]
            s.Z[age] += s.F[fleet, age]
            missed, by = against * selected, s.slopes[fleet, age]
            by[0], by[1], by[3] = 1.0, -slope * missed, logit * missed
            by[2], by[4] = by[1] + s.dome[fleet, age, 1], s.dome[fleet, age, 2]
    for age in range(s.Z.size):
        s.survive[age] = math.exp(-s.Z[age])


@inlined
def _add_dZ(s: _Stock, age: int, times: float, row: Floats) -> None:
    """Add a multiple of the derivatives of one age's Z."""
    row[M] += times
    for fleet in range(s.F.shape[0]):
        for n in range(s.places.shape[1]):
            row[s.places[fleet, n]] += times * s.F[fleet, age] * s.slopes[fleet, age, n]


@inlined
def _gather(whole: Floats, times: float, local: Floats, constants: int, first: int) -> None:
    """Take a year's columns, which are the constants and a run from `first`, from a row that has them all."""
    for k in range(constants):
        local[k] = times * whole[k]
    run, target = whole[first:], local[constants:]
    for k in range(target.size):
        target[k] = times * run[k]


@inlined
def _scatter(local: Floats, whole: Floats, constants: int, first: int) -> None:
    """Add a year's columns to a row that has them all."""
    for k in range(constants):
        whole[k] += local[k]
    source, run = local[constants:], whole[first:]
    for k in range(source.size):
        run[k] += source[k]


@inlined
def _scatter_block(local: Floats, whole: Floats, constants: int, first: int) -> None:
    for k in range(local.shape[0]):
        _scatter(local[k], whole[k if k < constants else k - constants + first], constants, first)


@inlined
def _caught(d: KernelData, s: _Stock, fleet: int, year: int, first: int, C: Floats, dC: Floats) -> None:
    """Fill one fleet's `C[age]`, and its derivatives by the year's columns."""
    for age in range(C.size):
        cohort, Z = year - age + C.size - 1, s.Z[age]
        dies = 1 - s.survive[age] if Z > 0.01 else -math.expm1(-Z)
        C[age] = s.N[cohort] * s.F[fleet, age] * dies / Z
        dlogN = s.dlogN[cohort]
        for k in range(dlogN.size):
            s.dlogC[k] = dlogN[k]
        _add_dZ(s, age, s.survive[age] / dies - 1 / Z, s.dlogC)
        for n in range(s.places.shape[1]):
            s.dlogC[s.places[fleet, n]] += s.slopes[fleet, age, n]
        _gather(s.dlogC, C[age], dC[age], d.cohorts[0], first)


@inlined
def _catch(weights: Floats, C: Floats, dC: Floats, slopes: Floats) -> float:
    """Return the log catch, and fill its derivatives."""
    total = TINY
    for age in range(C.size):
        total += weights[age] * C[age]
    slopes[:] = 0.0
    for age in range(C.size):
        share, row = weights[age] / total, dC[age]
        for k in range(slopes.size):
            slopes[k] += share * row[k]
    return math.log(total)


@inlined
def _sample(counts: Floats, C: Floats, dC: Floats, expected: Floats, gradient: Floats) -> float:
    """Return a sample's deviance. Fill its gradient, and make `dC.T @ dC` its information."""
    fish, total, deviance = 0.0, TINY, 0.0
    d_total = gradient  # needed first, in the same room
    d_total[:] = 0.0
    for age in range(C.size):
        if counts[age] >= 0:
            fish, total, row = fish + counts[age], total + C[age], dC[age]
            for k in range(row.size):
                d_total[k] += row[k]
    for age in range(C.size):
        expected[age] = fish * (C[age] + TINY) / total if counts[age] >= 0 else 0.0
        root, row = math.sqrt(expected[age]), dC[age]
        own, shared = root / (C[age] + TINY), root / total
        for k in range(row.size):
            row[k] = own * row[k] - shared * d_total[k]
    gradient[:] = 0.0
    for age in range(C.size):
        if counts[age] > 0:
            deviance += counts[age] * math.log(counts[age] / expected[age])
            pull, row = counts[age] / math.sqrt(expected[age]), dC[age]
            for k in range(row.size):
                gradient[k] -= pull * row[k]
    return deviance


@inlined
def _grow_older(s: _Stock, year: int, plus_group: bool) -> None:
    for age in range(s.Z.size):
        cohort = year - age + s.Z.size - 1
        s.N[cohort] *= s.survive[age]
        _add_dZ(s, age, -1.0, s.dlogN[cohort])
    if plus_group:  # the oldest cohort joins the next
        s.N[year + 1] += s.N[year]
        share, oldest, joined = s.N[year] / (s.N[year + 1] + TINY), s.dlogN[year], s.dlogN[year + 1]
        for k in range(joined.size):
            joined[k] += share * (oldest[k] - joined[k])


@compiled
def _new_stock(d: KernelData, x: Floats) -> _Stock:
    (fleets, _, ages), cohorts, size = d.counts.shape, d.cohorts.size, x.size
    s = _Stock(
        np.zeros(cohorts),
        np.zeros((cohorts, size)),
        np.zeros(size),
        np.zeros((fleets, ages, 3)),
        np.zeros((fleets, ages)),
        np.zeros((fleets, ages)),
        np.zeros((fleets, ages, 5)),
        np.empty((fleets, 5), np.int64),
        np.zeros(ages),
        np.zeros(ages),
    )
    for cohort in range(cohorts):
        s.N[cohort], s.dlogN[cohort, d.cohorts[cohort]] = math.exp(x[d.cohorts[cohort]]), 1.0
    _domes(d, x, s)
    return s


@compiled
def predict(d: KernelData, x: Floats) -> Prediction:
    """Follow the stock through the years at the unknowns `x`, predicting each catch and sample."""
    fleets, years, ages = d.counts.shape
    size, constants = x.size, d.cohorts[0]
    p = Prediction(
        np.zeros(fleets),
        np.zeros((fleets, size)),
        np.zeros((fleets, size, size)),
        np.zeros((fleets, years)),
        np.zeros((fleets, years, size)),
        np.zeros(d.counts.shape),
        np.zeros(d.counts.shape),
        np.zeros(d.counts.shape),
    )
    s = _new_stock(d, x)
    for year in range(years):
        _mortality(d, x, year, s)
        # Only the constants, and the years since the oldest of these fish were born, can matter.
        first, stop = constants if d.plus_group else d.cohorts[year], d.shifts[fleets - 1, year] + 1
        for fleet in range(fleets):
            if not d.fished[fleet, year]:
                continue
            for age in range(ages):
                p.F[fleet, year, age] = s.F[fleet, age]
            row = np.empty(constants + stop - first)
            C, dC = p.caught[fleet, year], np.empty((ages, row.size))
            _caught(d, s, fleet, year, first, C, dC)
            p.log_catch[fleet, year] = _catch(d.weights[fleet, year], C, dC, row)
            _scatter(row, p.catch_slopes[fleet, year], constants, first)
            if d.misread.size:
                C, dC = np.dot(d.misread, C), np.dot(d.misread, dC)
            p.deviance[fleet] += _sample(d.counts[fleet, year], C, dC, p.expected[fleet, year], row)
            _scatter(row, p.gradient[fleet], constants, first)
            _scatter_block(np.dot(dC.T, dC), p.information[fleet], constants, first)
        _grow_older(s, year, d.plus_group and year < years - 1)
    return p


def selectivities(d: KernelData, x: Floats) -> tuple[Floats, Floats, Ints]:
    """Return the selectivity `s[fleet, year, age]`, with the `slopes` and `places` of its derivatives.

    `slopes[fleet, year, age, n]` is the derivative of log F by `x[places[fleet, year, n]]`. The first of
    those unknowns is log_F itself.
    """
    s, years = _new_stock(d, x), []
    for year in range(d.counts.shape[1]):
        _mortality(d, x, year, s)
        years.append((s.selectivity.copy(), s.slopes.copy(), s.places.copy()))
    selectivity, slopes, places = (np.stack(each, axis=1) for each in zip(*years, strict=True))
    return selectivity, slopes, places

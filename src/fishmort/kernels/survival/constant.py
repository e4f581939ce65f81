"""The survival estimator for one cohort or one sample at constant total mortality Z.

A fish dies in the age group that starts at time t and is w years wide with chance
`exp(-Z t) (1 - exp(-Z w))`; a plus group drops the last factor. Dividing by the sum over the observed groups
allows for the ages outside the range. `counts[age]` are NaN where not observed.
"""

import math

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.numerics.mortality_rate import Rate
from fishmort.numerics.optimiser import minimise

LEAST_Z, MOST_Z = 1e-4, 30.0  # bounds on Z times the mean width
SPARSE = 5.0  # the least expected count of a cell of chi-square
SCALED_TO = 1e6  # fish, so that the optimiser's tolerance does not depend on the counts' unit


def _log_chances(Z: float, widths: Floats, plus_group: bool) -> tuple[Floats, Floats, Floats]:
    """Each group's log chance before normalising, and its first and second derivatives in Z."""
    starts, dying = widths.cumsum() - widths, -np.expm1(-Z * widths)
    if plus_group:
        dying[-1] = 1.0
    odds = (1 - dying) / dying
    return np.log(dying) - Z * starts, widths * odds - starts, -(widths**2) * odds / dying


def expected_counts(Z: float, counts: Floats, widths: Floats, plus_group: bool = False) -> Floats:
    """The counts that Z predicts: the same number of fish, shared among the observed groups."""
    log_chance = np.where(np.isnan(counts), np.nan, _log_chances(Z, widths, plus_group)[0])
    chance = np.exp(log_chance - np.nanmax(log_chance))
    return np.asarray(np.nansum(counts) * chance / np.nansum(chance))


def _overdispersion(counts: Floats, expected: Floats) -> float:
    """Pearson's chi-square over its degrees of freedom, with sparse groups pooled from the oldest down."""
    cells, seen, due = [], 0.0, 0.0
    for count, mean in zip(counts[::-1], expected[::-1], strict=True):
        seen, due = seen + count, due + mean
        if due >= SPARSE:
            cells.append([seen, due])
            seen = due = 0.0
    if len(cells) < 3:
        return math.nan
    cells[-1] = [cells[-1][0] + seen, cells[-1][1] + due]
    return float(sum((seen - due) ** 2 / due for seen, due in cells)) / (len(cells) - 2)


def fit_constant(counts: Floats, widths: Floats | None = None, plus_group: bool = False) -> Rate:
    """Estimate Z by maximum likelihood, with a standard error from the observed information."""
    spans = np.ones(counts.size) if widths is None else widths
    observed = ~np.isnan(counts)
    fish = counts[observed]
    if not fish[1:].any() or (plus_group and observed[-1] and not fish[:-1].any()):
        return Rate(problem="needs two ages with fish")
    scaled = fish * SCALED_TO / fish.sum()

    def terms(Z: float) -> tuple[float, float, float, float]:
        """The nll, its slope, and the expected and observed information."""
        log_chance, slope, curve = (each[observed] for each in _log_chances(Z, spans, plus_group))
        log_p = log_chance - np.logaddexp.reduce(log_chance)
        p = np.exp(log_p)
        score = slope - p @ slope
        expected = SCALED_TO * p @ score**2
        return -scaled @ log_p, -scaled @ score, expected, expected + (SCALED_TO * p - scaled) @ curve

    def objective(x: Floats) -> tuple[float, Floats, Floats]:
        nll, slope, information, _ = terms(x[0])
        return nll, np.array([slope]), np.array([[information]])

    unit = np.array([1 / spans.mean()])
    optimum = minimise(objective, 0.5 * unit, LEAST_Z * unit, MOST_Z * unit, unit)
    Z = float(optimum.x[0])
    if LEAST_Z * unit[0] >= Z:
        return Rate(problem="finds no decline with age")
    information = terms(Z)[3] * fish.sum() / SCALED_TO
    if not optimum.converged or MOST_Z * unit[0] <= Z or information <= 0:
        return Rate(problem="finds no best value of Z")
    expected = expected_counts(Z, counts, spans, plus_group)[observed]
    return Rate(Z, 1 / math.sqrt(information), overdispersion=_overdispersion(fish, expected))

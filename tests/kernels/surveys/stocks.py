"""Simulated stocks that do not follow the estimator's model: logistic selectivity and multinomial ages."""

from dataclasses import dataclass, replace

import numpy as np

from fishmort.kernels.surveys.data import SurveyData

TIMING = 0.2, 0.7


@dataclass(frozen=True)
class Errors:
    total_catch: float
    year_effect: float
    survival: float = 0.0
    selectivity_drift: float = 0.0
    ageing_cv: float = 0.0
    creep: float = 0.0
    dome: float = 0.0  # the yearly fall in log selectivity, from one year past the age at half selection


@dataclass(frozen=True)
class Changed:
    """What has changed, in a straight line, over the ten years that end five years before the data do."""

    rise_in_M: float = 0.0
    missing_catch: float = 0.0  # as a share of the true catch
    catchability: float = 1.0  # as a multiple
    fishing: float = 1.0  # as a multiple of the usual history of F, and wholly recorded


UNCHANGED = Changed()
CLEAN = Errors(0.02, 0.05)
ORDINARY = Errors(0.1, 0.2, 0.1, 0.05, 0.05, 0.005)
DOMED = replace(ORDINARY, dome=0.25)


def _selectivity(age, half, dome):
    return np.exp(-dome * np.maximum(age - half - 1, 0)) / (1 + np.exp(-2 * (age - half)))


def _numbers(rng, Z, sd_survival):
    years, ages = Z.shape
    N = np.empty((years, ages))
    N[0] = 1e6 * np.exp(rng.normal(0, 0.6, ages) - np.cumsum([0, *Z[0, :-1]]))
    N[0, -1] /= 1 - np.exp(-Z[0, -1])
    for year in range(1, years):
        alive = N[year - 1] * np.exp(-Z[year - 1])
        N[year, 0], N[year, 1:] = 1e6 * rng.lognormal(0, 0.6), alive[:-1]
        N[year, -1] += alive[-1]
        N[year, 1:] *= rng.lognormal(0, sd_survival, ages - 1)
    return N


def _sampled(rng, true, fish, sd_total, ageing_cv):
    years, ages = true.shape
    age = np.arange(1, ages + 1)
    read = np.rint(age[:, None] * (1 + ageing_cv * rng.normal(size=2000))).clip(1, ages)
    noisy = true @ (read[:, :, None] == age).mean(axis=1) * rng.lognormal(0, 0.15, true.shape)
    counts = rng.multinomial(fish, noisy / noisy.sum(axis=1, keepdims=True))
    return counts / fish * (true.sum(axis=1) * rng.lognormal(0, sd_total, years))[:, None]


def simulate(
    seed, errors=ORDINARY, years=35, ages=10, surveys=2, fish=500, M=None, flat=False, changed=UNCHANGED
):
    """The true M, N and F, and the data. F rises and falls every 35 years, and later surveys start late."""
    rng = np.random.default_rng(seed)
    M = rng.uniform(0.1, 0.5) if M is None else M
    age, year = np.arange(1, ages + 1), np.arange(years)
    phase = year % 35 / (min(years, 35) - 1)
    history = np.full(years, 0.6) if flat else np.interp(phase, [0, 19 / 34, 1], [0.3, 1, 0.25])
    full = rng.uniform(0.5, 1.1) * min(1, 10 / ages) * history * rng.lognormal(0, 0.1, years)
    half = rng.uniform(2, 3.5) + np.cumsum(rng.normal(0, errors.selectivity_drift, years))
    done = np.clip((year[:, None] - (years - 16)) / 10, 0, 1)
    F = full[:, None] * _selectivity(age, half[:, None], errors.dome) * (1 + (changed.fishing - 1) * done)
    Z = F + (M + changed.rise_in_M * done)
    N = _numbers(rng, Z, errors.survival)
    catch = _sampled(rng, N * F / Z * (1 - np.exp(-Z)), 2 * fish, errors.total_catch, errors.ageing_cv)
    catch *= 1 - changed.missing_catch * done
    timing, indices = np.resize(TIMING, surveys), []
    for k in range(surveys):
        q = 1e-3 * np.exp(errors.creep * year)[:, None] * _selectivity(age, rng.uniform(1, 2.5), errors.dome)
        q = q * (1 + (changed.catchability - 1) * done)
        indices.append(
            _sampled(rng, q * N * np.exp(-timing[k] * Z), fish, errors.year_effect, errors.ageing_cv)
        )
        indices[k][: min(10, years // 3) if k else 0] = np.nan
    return {"M": M, "N": N, "F": F}, SurveyData(catch, np.array(indices), timing)

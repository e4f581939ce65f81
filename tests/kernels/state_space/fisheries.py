"""Fisheries from a simulator that shares no code with the studies', and has other shapes of error."""

from dataclasses import dataclass

import numpy as np

from tests.twins.state_space import misread

BURN_IN, OLDER = 60, 40
EXACT = dict.fromkeys(
    ("F_sd", "effort_sd", "catch_sd", "clustering", "ageing_cv", "dome", "drift", "creep"), 0
)


@dataclass(frozen=True)
class Fishery:
    """By default, a lightly fished stock with ordinary errors."""

    years: int = 24
    ages: int = 12
    first_age: int = 1
    fleets: int = 1
    fish: float = 500
    M: tuple = (0.1, 0.5)
    F: tuple = (0.2, 0.8)
    effort: str = "wandering"
    F_sd: float = 0.1
    F_persistence: float = 0
    effort_sd: float = 0.1
    catch_sd: float = 0.1
    creep: float = 0.01
    recruit_persistence: float = 0
    dome: float = 0.05
    bell: float = 0  # a dome that steepens with age
    drift: float = 0.05
    clustering: float = 0.005
    cell_sd: float = 0  # lognormal noise in a sample's proportions, alike in neighbouring ages
    ageing_cv: float = 0.05
    plus_group: bool = False
    unsampled: float = 0
    unequal: float = 0  # the log sd of the samples' sizes


def series(random, size, persistence, sd):
    values = random.normal(size=size)
    for n in range(1, size):
        values[n] = persistence * values[n - 1] + np.sqrt(1 - persistence**2) * values[n]
    return sd * values


def _fleet(f, random, time, ages):
    within = np.maximum(time, -f.years / 2) / f.years
    log_effort = {
        "wandering": series(random, time.size, 0.85, 0.4),
        "cycle": 0.6 * np.sin(2 * np.pi * within + random.uniform(0, 6.3)),
        "flat": random.normal(0, 0.03, time.size),
    }[f.effort]
    q = random.uniform(*f.F) / f.fleets
    log_F = np.log(q) + log_effort + f.creep * time + series(random, time.size, f.F_persistence, f.F_sd)
    a50, slope = random.uniform(2, 4), random.uniform(1.5, 3)
    walk = random.normal(0, f.drift, time.size).cumsum()
    past = np.maximum(np.minimum(ages, f.ages) - a50 - 1, 0)
    s = 1 / (1 + np.exp(-slope * (ages - a50 - (walk - walk[BURN_IN + f.years // 2])[:, None])))
    s = s * np.exp(-f.dome * past - f.bell * (past / f.ages) ** 2)
    return np.exp(log_F)[:, None] * s, np.exp(log_effort + random.normal(0, f.effort_sd, time.size)), q


def _sampled(f, random, C):
    P = C / C.sum(axis=2, keepdims=True) @ misread(f.first_age + np.arange(f.ages), f.ageing_cv)
    P = P * np.exp([[series(random, f.ages, 0.5, f.cell_sd) for _ in own] for own in P])
    if f.clustering:
        P = random.gamma(P / P.sum(axis=2, keepdims=True) * (1 / f.clustering - 1))
    sizes = np.maximum(f.fish * np.exp(random.normal(0, f.unequal, P.shape[:2])), 10).astype(int)
    counts = random.multinomial(sizes, P / P.sum(axis=2, keepdims=True)).astype(float)
    counts[random.random(P.shape[:2]) < f.unsampled] = np.nan
    return counts


def simulate(seed=0, **settings):
    """What is true, and the keywords of `fishmort.fit`."""
    f, random = Fishery(**settings), np.random.default_rng(seed)
    time, ages = (
        np.arange(-BURN_IN, f.years) - (f.years - 1) / 2,
        np.arange(1, f.ages + 1 + OLDER * f.plus_group),
    )
    M = random.uniform(*f.M)
    F, effort, q = map(np.array, zip(*(_fleet(f, random, time, ages) for _ in range(f.fleets)), strict=True))
    Z, N = M + F.sum(axis=0), np.zeros(F.shape[1:])
    N[:, 0] = 1e6 * np.exp(series(random, time.size, f.recruit_persistence, 0.6))
    for year in range(1, time.size):
        N[year, 1:] = (N[year - 1] * np.exp(-Z[year - 1]))[:-1]
    C = np.add.reduceat((N * F / Z * (1 - np.exp(-Z)))[:, BURN_IN:], np.arange(f.ages), axis=2)
    truth = {"M": M, "q": q, "caught": C, "recruits": N[BURN_IN:, 0], "F": F[:, BURN_IN:, : f.ages]}
    return truth, {
        "counts": _sampled(f, random, C),
        "effort": effort[:, BURN_IN:],
        "catch": C.sum(axis=2) * np.exp(random.normal(0, f.catch_sd, C.shape[:2])),
        "first_age": f.first_age,
        "first_year": 2001,
        "plus_group": f.plus_group,
        "ageing_cv": f.ageing_cv,
        "method": "state_space",
    }

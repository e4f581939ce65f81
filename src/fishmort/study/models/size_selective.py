"""The paper's fishery on a stock with sizes, where fishing takes a cohort's fast growers first."""

import math
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from fishmort.assessment.jax_extra import require_jax
from fishmort.estimator import Batch
from fishmort.study.contract import OperatingModel
from fishmort.study.distributions import Distribution, Positive, uniform
from fishmort.study.models.age_sampling import STRATEGIES, sample_ages
from fishmort.study.models.paper import AgedStock
from fishmort.study.models.sized_stock import (
    JAX_LIBRARIES,
    JAX_MEGABYTES,
    L_INF,
    SIZE_AT_SETTLEMENT,
    K,
    PlatoonCV,
    logistic,
    true_stock,
)
from fishmort.study.seeds import Streams

LEAST_M = 1e-6  # without natural deaths an unfished stock has no equilibrium


class SizeSelective(AgedStock):
    """The settings of a stock with ages and sizes, whose gear selects by one or the other."""

    cohorts: int = Field(35, ge=2, le=300)
    ages: int = Field(12, ge=2, le=60)
    recruitment: Positive = uniform(1e6, 1e7)
    M: Distribution = uniform(0.1, 0.8)
    q: Positive = uniform(3e-4, 1e-3)
    effort: Positive = uniform(1e3, 5e3)
    platoon_cv: PlatoonCV = 0.1
    selection: Literal["size", "age"] = "size"  # `age` is the control, in which the estimator's model is true
    L50: float = Field(40.0, ge=10, le=55)
    selection_width: float = Field(8.0, ge=0.1, le=50)  # L95 - L50


def _selectivity(settings: SizeSelective) -> dict[str, dict[str, object]]:
    """The fleet's curves of selectivity by size and by age, of which only one selects.

    The control has the size curve in terms of age, on the average fish's growth curve at L50.
    """
    to_grow = L_INF - settings.L50
    curves = {
        "size": logistic(settings.L50, settings.selection_width),
        "age": logistic(
            math.log((L_INF - SIZE_AT_SETTLEMENT) / to_grow) / K, settings.selection_width / (K * to_grow)
        ),
    }
    # The other curve is 1 throughout. Keeping it lets both scenarios share their compiled code.
    return {by: curve if by == settings.selection else logistic(-100, 1) for by, curve in curves.items()}


def simulate(settings: SizeSelective, streams: Streams, in_full: bool = False) -> Batch:
    """Simulate a batch of stocks, and their catch at age.

    As in the paper, each cohort is fished from birth, and the last `years` are seen.

    Recruitment is drawn whatever the spawning stock. The plus group lies beyond the ages that are sampled.
    """
    from fishmort.assessment.engine.objective import catch_at_age, numbers_and_Z_at_age
    from fishmort.assessment.inputs.model import build
    from fishmort.assessment.inputs.model_file import read_spec
    from fishmort.assessment.inputs.observations import Observations

    span, seen = settings.cohorts, slice(settings.ages - 1, None)
    M, q = np.maximum(settings.M.draw(streams, "M"), LEAST_M), settings.q.draw(streams, "q")
    effort = settings.effort.draw(streams, "effort", span)
    recruits = settings.recruitment.draw(streams, "recruitment", span)

    document = true_stock(span, settings.ages, settings.platoon_cv) | {
        "M": 1,
        "recruitment": {
            "log_R0": 0,
            "steepness": 1,
            "sigma": 1e-9,
            "deviations": {"years": [1, span], "values": 0},
        },
        "fleets": {"fishery": {"type": "fishery", "selectivity": _selectivity(settings), "missing_F": 1}},
    }
    no_catch = np.full((span, 1), np.nan)
    model = build(read_spec(document), Observations(no_catch, {}, {}))
    drawn = {"M": M, "recruitment.deviations": np.log(recruits), "fleets.fishery.missing_F": q * effort}
    stocks = [model.values({key: rows[n] for key, rows in drawn.items()}) for n in range(len(streams))]
    catches = [catch_at_age(model.layout, values, no_catch) for values in stocks]
    population = {
        "M_true": M[:, 0],
        "q_true": q[:, 0],
        "effort": effort[:, seen],
        "catch_at_age": np.array(catches)[:, seen, : settings.ages],
    }
    if in_full:
        at_age = np.array([numbers_and_Z_at_age(model.layout, values, no_catch) for values in stocks])
        numbers, Z = at_age[:, :, seen, : settings.ages].swapaxes(0, 1)
        population |= {"numbers": numbers, "F_at_age": Z - M[:, :, None], "M_at_age": M}
    return population


SIZE_SELECTIVE = OperatingModel(
    settings=SizeSelective,
    shape=("cohorts", "ages", "sample_size"),
    data="ages",
    strategies=STRATEGIES,
    defaults={
        "replicates": 1000,
        "grid": {"selection": ["age", "size"], "platoon_cv": [0, 0.1, 0.2]},
        "estimators": ["survival"],
    },
    description="Stocks that have both ages and sizes, fished by gear that selects by age or by size.",
    topics=("axis", "robustness", "size_selective"),
    simulate=simulate,
    sample=sample_ages,
    seconds=lambda s: 5e-6 * s.cohorts * s.ages,
    values=lambda s: 4 * s.cohorts * s.ages,
    simulate_in_full=partial(simulate, in_full=True),
    require=require_jax,
    libraries=JAX_LIBRARIES,
    startup=4,
    megabytes=JAX_MEGABYTES,
)

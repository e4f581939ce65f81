"""The integrated model, in each of its three structures."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.estimator import Batch, Estimator, stacked_rows
from fishmort.study.models.sized_stock import JAX_MEGABYTES, logistic
from fishmort.study.models.structures import QUANTITIES, Structures, built, model_file

if TYPE_CHECKING:
    from fishmort.assessment.inputs.model import AssessmentModel


def _free(start: float, low: float, high: float) -> dict[str, Any]:
    return {"start": start, "bounds": [low, high]}


def assessment(structure: str, settings: Structures) -> AssessmentModel:
    """The model that is fitted to a sample, in one structure.

    It has one platoon, and estimates growth, R0, the deviations, catchability and both selectivities.
    """
    selectivity = {"selectivity": {"size": logistic(_free(30, 8, 70), _free(12, 1, 50))}}
    survey = selectivity | {"index": {"q": _free(1, 0.01, 100)}}
    document = model_file(settings, 0, _free(9, 4, 14), _free(0, -6, 6), fishery=selectivity, survey=survey)
    document["growth"] |= {
        "L_inf": _free(70, 35, 120),
        "k": _free(0.2, 0.03, 1),
        "increment": {"sd": _free(3, 0.3, 15)},
        "size_at_age": {"L0": _free(12, 5, 30), "cv": _free(0.2, 0.02, 0.6)},
    }
    return built(document | {"structure": structure, "platoons": {"all": 1}}, settings, 1.0)


def assess(structure: str, samples: Batch, settings: Structures) -> Batch:
    """Fit the assessment to each replicate of a batch."""
    from fishmort.assessment.engine.fitting import fit, reported

    model = assessment(structure, settings)
    plan = model.inputs.observations
    rows = []
    for n, catch in enumerate(samples["catch"]):
        seen = plan.with_observed({source: samples[source.label][n] for source in plan.sources})
        best = fit(model.with_observations(seen._replace(catch=catch[:, None])))
        row = {"status": best.status, "nll": float(best.outcome.nll)}
        for name, estimate, log_se in zip(
            QUANTITIES, np.exp(reported(best.outcome)), best.log_se, strict=False
        ):
            row |= {f"{name}_hat": estimate[-1], f"{name}_se": estimate[-1] * log_se[-1]}
        rows.append(row)
    return stacked_rows(rows)


def _warm_optimiser() -> None:
    from fishmort.numerics.optimiser import minimise

    one = np.ones(1)
    minimise(lambda x: (float(x @ x), 2 * x, 2 * np.eye(1)), one, -one, one, one)


def _estimator(structure: str, seconds: float) -> Estimator:
    """The estimator with that structure. `seconds` is the cost of a fit to 30 years."""
    return Estimator(
        data="assessment",
        fit=partial(assess, structure),
        seconds=lambda s: seconds * (s.years / 30) ** 2,
        warm=_warm_optimiser,
        startup=6,
        megabytes=JAX_MEGABYTES,
    )


AGE, SIZE, AGE_SIZE = _estimator("age", 0.3), _estimator("size", 0.3), _estimator("age-size", 0.6)

"""The state-space method as a study fits it: from one start unless that fails, and with no profile."""

from dataclasses import replace
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.errors import InputError
from fishmort.estimator import UNWEIGHTED, Batch, Estimator, cells_in, stacked_rows
from fishmort.mortality.method import InStudies, Row
from fishmort.mortality.methods.simulated_fishery import fisheries_of, stand_in
from fishmort.mortality.options import FitOptions

if TYPE_CHECKING:
    from fishmort.kernels.state_space.model import StateSpaceModel
    from fishmort.readers.fishery import Fishery


def _fit_ages(sample: Batch, settings: Any) -> Batch:
    """Fit each replicate. The method is told the ageing error, and estimates the other errors."""
    from fishmort.kernels.state_space.model import Observed
    from fishmort.kernels.state_space.quick_fit import fit_row

    ages = np.arange(1, sample["counts"].shape[2] + 1)
    replicates = zip(*(sample[name][:, None] for name in ("counts", "effort", "catch")), strict=True)
    return stacked_rows(
        [
            fit_row(Observed(counts, effort, catch, ages, ageing_cv=settings.ageing_cv))
            for counts, effort, catch in replicates
        ]
    )


def _fit_samples(sample: Batch, settings: Any, options: FitOptions) -> Batch:
    """Fit each replicate by way of the names that a user gives to the parameters, so that any can be held."""
    from fishmort.kernels.state_space.quick_fit import quick_fit, row

    options, rows = replace(options, ageing_cv=settings.ageing_cv), []
    for fishery in fisheries_of(sample):
        try:
            model = _model(fishery, options)
            rows.append(row(model, quick_fit(model)))
        except InputError as error:
            rows.append({"status": "failed", "message": str(error)})
    return stacked_rows(rows)


def _model(fishery: "Fishery", options: FitOptions) -> "StateSpaceModel":
    from fishmort.mortality.methods.state_space.inputs import state_space_model

    return state_space_model(fishery, options)


def _warm() -> None:
    years = np.ones((1, 5))
    _fit_ages(
        {"counts": np.full((1, 5, 4), 9), "effort": years, "catch": years}, SimpleNamespace(ageing_cv=0.0)
    )


def _fit_copy(fishery: "Fishery", options: FitOptions) -> Row:
    """M with its standard error, the patterns in the residuals, and the optimum for `_interval_holds`."""
    from fishmort.kernels.state_space.diagnostics import patterns
    from fishmort.kernels.state_space.quick_fit import quick_fit, row

    model = _model(fishery, options)
    solution = quick_fit(model)
    found, optimum = row(model, solution), {"x": solution.x, "errors": solution.errors}
    with np.errstate(all="ignore"):
        misfit = patterns(model, solution)
    return {name: found[name] for name in ("status", "M_hat", "M_se")} | misfit | optimum


def _interval_holds(fishery: "Fishery", options: FitOptions, fitted: Row, M: float) -> bool:
    from fishmort.kernels.state_space.profile import interval_holds

    with np.errstate(all="ignore"):
        return interval_holds(_model(fishery, options), fitted["x"], fitted["errors"], M)


def _seconds(cells: int) -> float:
    return 2e-3 + 2e-5 * cells + 1e-8 * cells**2


IN_STUDIES = InStudies(
    of_samples=Estimator(
        data="ages",
        fit=_fit_ages,
        warm=_warm,
        instead=UNWEIGHTED,
        seconds=lambda settings: _seconds(cells_in(settings)),
    ),
    fit_copy=_fit_copy,
    copy_seconds=_seconds,
    interval_holds=_interval_holds,
    fit_samples=_fit_samples,
    stand_in=stand_in,
    check_limits=_model,
)

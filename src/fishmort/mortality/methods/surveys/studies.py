"""The methods for surveys as a study fits them: from one start unless that fails, and with no profile."""

from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fishmort.estimator import Batch, Estimator, cells_in, stacked_rows
from fishmort.mortality.method import InStudies, Row
from fishmort.mortality.options import FitOptions, MethodTraits

if TYPE_CHECKING:
    from fishmort.kernels.surveys.data import SurveyData
    from fishmort.kernels.surveys.parameters import SurveyModel

SECONDS_A_CELL = {
    "surveys": 4e-5,
    "surveys_sam": 1.5e-5,
    "surveys_free": 2.5e-5,
}  # of the catch and the surveys together
MOST = {"surveys": 20, "ages": 40}


def _fit_one(options: FitOptions, catch_at_age: Any, surveys: Any, timing: Any) -> Row:
    """Fit one stock as `fit` would take it: with a plus group, into which a sparse tail is summed."""
    from fishmort.kernels.surveys.data import SurveyData, sparse_tail
    from fishmort.kernels.surveys.fitting import quick_fit

    try:
        data = SurveyData(catch_at_age, surveys, timing)
    except ValueError as error:
        return {"status": "failed", "M_hat": np.nan, "M_se": np.nan, "message": str(error)}
    if (column := sparse_tail(data)) is not None:
        data = data.summed_from(column)
    found = quick_fit(data, _model(data, options, on_profile=True))
    return {"status": found.status, "M_hat": found.M, "M_se": found.se, "nll": found.best.nll}


def _fit_samples(sample: Batch, _: Any, options: FitOptions) -> Batch:
    replicates = zip(sample["catch_at_age"], sample["surveys"], sample["timing"], strict=True)
    return stacked_rows([_fit_one(options, *arrays) for arrays in replicates])


def _warm(options: FitOptions) -> None:
    numbers = np.exp(np.sin(np.arange(24.0)).reshape(6, 4) - np.arange(4))
    _fit_one(options, numbers, numbers[None, ::-1], np.zeros(1))


def _model(data: "SurveyData", options: FitOptions, on_profile: bool = False) -> "SurveyModel":
    from fishmort.kernels.surveys.parameters import ModelName, SurveyModel

    return SurveyModel(cast(ModelName, options.method), options.fix, options.bound, on_profile).for_data(data)


def _fit_copy(data: "SurveyData", options: FitOptions) -> Row:
    """M with its standard error, the patterns in the residuals, and the optimum for `_interval_holds`."""
    from fishmort.kernels.surveys.diagnostics import patterns
    from fishmort.kernels.surveys.self_test import resumable_fit

    found, optimum = resumable_fit(data, _model(data, options))
    row = {"status": found.status, "M_hat": found.M, "M_se": found.se}
    return row | patterns(found) | optimum._asdict()


def _interval_holds(data: "SurveyData", options: FitOptions, fitted: Row, M: float) -> bool:
    from fishmort.kernels.surveys.self_test import Resumable, holds

    return holds(data, _model(data, options), Resumable(*(fitted[name] for name in Resumable._fields)), M)


def _stand_in(settings: Any) -> "SurveyData":
    """A stock with all the parameters of this scenario's. A user's model need not state its sizes."""
    from fishmort.kernels.surveys.data import SurveyData

    sizes = (getattr(settings, name, None) for name in MOST)
    surveys, ages = (
        size if type(size) is int else most for size, most in zip(sizes, MOST.values(), strict=True)
    )
    return SurveyData(np.ones((2, ages)), np.ones((surveys, 2, ages)), np.zeros(surveys))


def _check_limits(data: "SurveyData", options: FitOptions) -> None:
    from fishmort.mortality.methods.surveys.inputs import check_limits

    check_limits(data, options)


def in_studies(traits: MethodTraits) -> InStudies["SurveyData"]:
    """How the method is fitted to simulated stocks."""
    usual = FitOptions(traits=traits)

    def seconds(cells: int) -> float:
        return 1e-3 + SECONDS_A_CELL[traits.name] * cells

    return InStudies(
        of_samples=Estimator(
            data="surveys",
            fit=partial(_fit_samples, options=usual),
            warm=partial(_warm, usual),
            seconds=lambda settings: seconds(cells_in(settings)),
        ),
        fit_copy=_fit_copy,
        copy_seconds=seconds,
        interval_holds=_interval_holds,
        fit_samples=_fit_samples,
        stand_in=_stand_in,
        check_limits=_check_limits,
    )

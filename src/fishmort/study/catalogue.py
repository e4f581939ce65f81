"""The operating models and estimators that a study file can name. Each is imported only when named."""

from collections.abc import Callable
from functools import cache, partial

from fishmort.errors import InputError, suggest
from fishmort.estimator import Estimator
from fishmort.mortality.method import FitMethod
from fishmort.mortality.methods.catalogue import WITH_EFFORT, WITH_SURVEYS
from fishmort.study import plugins
from fishmort.study.contract import OperatingModel
from fishmort.study.entries import Entry


def _paper() -> OperatingModel:
    from fishmort.study.models.paper import PAPER

    return PAPER


def _fitted() -> OperatingModel:
    from fishmort.study.models.own_data.fitted import FITTED

    return FITTED


def _fitted_surveys() -> OperatingModel:
    from fishmort.study.models.own_data.fitted_surveys import FITTED_SURVEYS

    return FITTED_SURVEYS


def _fitted_changes() -> OperatingModel:
    from fishmort.study.models.own_data.fitted_changes import FITTED_CHANGES

    return FITTED_CHANGES


def _growth() -> OperatingModel:
    from fishmort.study.models.growth import GROWTH

    return GROWTH


def _structures() -> OperatingModel:
    from fishmort.study.models.structures import STRUCTURES

    return STRUCTURES


def _size_selective() -> OperatingModel:
    from fishmort.study.models.size_selective import SIZE_SELECTIVE

    return SIZE_SELECTIVE


def _surveyed() -> OperatingModel:
    from fishmort.study.models.surveyed import SURVEYED

    return SURVEYED


def _of_ages() -> dict[str, Estimator]:
    from fishmort.study.adapters.ages import CHAPMAN_ROBSON, REGRESSION

    methods = {name: method.for_studies().of_samples for name, method in WITH_EFFORT.items()}
    return methods | {"chapman_robson": CHAPMAN_ROBSON, "regression": REGRESSION}


def _of_copies(methods: dict[str, FitMethod]) -> dict[str, Estimator]:
    from fishmort.study.adapters.copies import on_copies

    return {name: on_copies(method) for name, method in methods.items()}


def _of_assessed_copies() -> dict[str, Estimator]:
    from fishmort.study.adapters.changes import CHANGES

    return _of_copies(WITH_SURVEYS) | {"changes": CHANGES}


def _of_surveys() -> dict[str, Estimator]:
    return {name: method.for_studies().of_samples for name, method in WITH_SURVEYS.items()}


def _of_growth() -> dict[str, Estimator]:
    from fishmort.study.adapters.growth import LEAST_SQUARES, RINGS_AT_LENGTH

    return {"rings_at_length": RINGS_AT_LENGTH, "least_squares": LEAST_SQUARES}


def _of_assessments() -> dict[str, Estimator]:
    from fishmort.study.adapters.assessment import AGE, AGE_SIZE, SIZE

    return {"age": AGE, "size": SIZE, "age_size": AGE_SIZE}


MODELS = {
    "paper": _paper,
    "fitted": _fitted,
    "fitted_surveys": _fitted_surveys,
    "fitted_changes": _fitted_changes,
    "growth": _growth,
    "structures": _structures,
    "size_selective": _size_selective,
    "surveyed": _surveyed,
}
# By the kind of sample that they take.
ESTIMATORS: dict[str, Callable[[], dict[str, Estimator]]] = {
    "ages": _of_ages,
    "fishery": partial(_of_copies, WITH_EFFORT),
    "assessed": _of_assessed_copies,
    "surveys": _of_surveys,
    "age at size": _of_growth,
    "assessment": _of_assessments,
}
_OWN = "Your own is named package.module:function."


@cache
def operating_model(name: str) -> OperatingModel:
    if plugins.is_plugin(name):
        return plugins.operating_model(name)
    if name not in MODELS:
        raise InputError(f"model: {name} is unknown. {suggest(name, MODELS)} {_OWN}")
    return MODELS[name]()


def estimator(name: str, data: str) -> Estimator:
    """A built-in estimator, which must take the kind of `data` that the operating model makes."""
    valid = ESTIMATORS[data]()
    if name not in valid:
        known = any(name in load() for load in ESTIMATORS.values())
        cause = "cannot fit this model's samples" if known else "is unknown"
        raise InputError(f"estimators: {name} {cause}. {suggest(name, valid)} {_OWN}")
    return valid[name]


def estimator_of(entry: Entry, data: str) -> Estimator:
    """The built-in estimator of an entry, with whatever the entry holds or bounds."""
    plain = estimator(entry.use, data)
    if not entry.arguments:
        return plain
    from fishmort.study.adapters.holding import holding

    return holding(entry, data)

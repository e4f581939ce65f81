"""The operating models and estimators that a study file can name. Each is imported only when named."""

from functools import cache
from pkgutil import resolve_name

from fishmort.errors import InputError, suggest
from fishmort.study import plugins
from fishmort.study.contract import Estimator, OperatingModel

MODELS = {
    "paper": "fishmort.study.models.paper:PAPER",
    "growth": "fishmort.study.models.growth:GROWTH",
    "structures": "fishmort.study.models.structures:STRUCTURES",
    "size_selective": "fishmort.study.models.size_selective:SIZE_SELECTIVE",
}

ESTIMATORS = {
    "survival": "fishmort.study.estimators.ages:SURVIVAL",
    "multinomial": "fishmort.study.estimators.ages:MULTINOMIAL",
    "multinomial_catch": "fishmort.study.estimators.ages:MULTINOMIAL_CATCH",
    "state_space": "fishmort.study.estimators.ages:STATE_SPACE",
    "chapman_robson": "fishmort.study.estimators.ages:CHAPMAN_ROBSON",
    "regression": "fishmort.study.estimators.ages:REGRESSION",
    "rings_at_length": "fishmort.study.estimators.growth:RINGS_AT_LENGTH",
    "least_squares": "fishmort.study.estimators.growth:LEAST_SQUARES",
    "age": "fishmort.study.estimators.assessment:AGE",
    "size": "fishmort.study.estimators.assessment:SIZE",
    "age_size": "fishmort.study.estimators.assessment:AGE_SIZE",
}

_OWN = "Your own is named package.module:function."


@cache
def operating_model(name: str) -> OperatingModel:
    if plugins.is_plugin(name):
        return plugins.operating_model(name)
    if name not in MODELS:
        raise InputError(f"model: {name} is unknown. {suggest(name, MODELS)} {_OWN}")
    model: OperatingModel = resolve_name(MODELS[name])
    return model


@cache
def estimator(name: str, data: str) -> Estimator:
    """The estimator of that name, which must take the kind of `data` that the operating model makes."""
    if plugins.is_plugin(name):
        return plugins.estimator(name, data)
    found: Estimator | None = resolve_name(ESTIMATORS[name]) if name in ESTIMATORS else None
    if found is None or found.data != data:
        valid = [other for other, home in ESTIMATORS.items() if resolve_name(home).data == data]
        cause = "is unknown" if found is None else "cannot fit this model's samples"
        raise InputError(f"estimators: {name} {cause}. {suggest(name, valid)} {_OWN}")
    return found

"""The operating models and estimators that a study file can name. Each is imported only when named."""

from functools import cache
from pkgutil import resolve_name

from fishmort.errors import InputError, suggest
from fishmort.study import plugins
from fishmort.study.contract import Estimator, OperatingModel

MODELS = {
    "paper": "fishmort.study.paper:PAPER",
    "growth": "fishmort.study.growth:GROWTH",
    "structures": "fishmort.study.structures:STRUCTURES",
    "size_selective": "fishmort.study.size_selective:SIZE_SELECTIVE",
}

ESTIMATORS = {
    "survival": "fishmort.study.age_estimators:SURVIVAL",
    "multinomial": "fishmort.study.age_estimators:MULTINOMIAL",
    "multinomial_catch": "fishmort.study.age_estimators:MULTINOMIAL_CATCH",
    "state_space": "fishmort.study.age_estimators:STATE_SPACE",
    "chapman_robson": "fishmort.study.age_estimators:CHAPMAN_ROBSON",
    "regression": "fishmort.study.age_estimators:REGRESSION",
    "rings_at_length": "fishmort.study.growth:RINGS_AT_LENGTH",
    "least_squares": "fishmort.study.growth:LEAST_SQUARES",
    "age": "fishmort.study.structures:AGE",
    "size": "fishmort.study.structures:SIZE",
    "age_size": "fishmort.study.structures:AGE_SIZE",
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

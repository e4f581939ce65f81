"""The operating models and estimators that a study file can name. Each is imported only when named."""

from functools import cache
from pkgutil import resolve_name

from fishmort.errors import InputError, suggest
from fishmort.study import plugins
from fishmort.study.contract import Estimator, OperatingModel

MODELS = {
    "paper": "fishmort.study.models.paper:PAPER",
    "fitted": "fishmort.study.models.fitted:FITTED",
    "growth": "fishmort.study.models.growth:GROWTH",
    "structures": "fishmort.study.models.structures:STRUCTURES",
    "size_selective": "fishmort.study.models.size_selective:SIZE_SELECTIVE",
}

# By the kind of sample that they take: their module in estimators/, where each name stands in capitals.
ESTIMATORS = {
    "ages": (
        "ages",
        ["survival", "multinomial", "multinomial_catch", "state_space", "chapman_robson", "regression"],
    ),
    "fishery": ("fishery", ["survival", "multinomial", "multinomial_catch", "state_space"]),
    "age at size": ("growth", ["rings_at_length", "least_squares"]),
    "assessment": ("assessment", ["age", "size", "age_size"]),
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
    module, valid = ESTIMATORS[data]
    if name not in valid:
        known = any(name in names for _, names in ESTIMATORS.values())
        cause = "cannot fit this model's samples" if known else "is unknown"
        raise InputError(f"estimators: {name} {cause}. {suggest(name, valid)} {_OWN}")
    found: Estimator = resolve_name(f"fishmort.study.estimators.{module}:{name.upper()}")
    return found

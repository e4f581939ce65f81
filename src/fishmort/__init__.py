"""Estimate fish mortality from age samples, and test by simulation whether to trust the estimate."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `fishmort --help` and each workflow job load only what they need.
_HOMES = {
    "InputError": "fishmort.errors",
    "fit": "fishmort.analysis.fit",
    "check": "fishmort.pipeline.check",
    "fit_growth": "fishmort.growth.fit",
    "assess": "fishmort.assessment.result",
    "fit_many": "fishmort.survival.many",
    "life_history": "fishmort.analysis.life_history",
    "plan": "fishmort.study.planning.plan",
    "load": "fishmort.study.results",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fishmort' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]

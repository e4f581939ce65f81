"""Estimate fish mortality from age samples, and test by simulation whether to trust the estimate."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "assess",
    "catch_curve",
    "check",
    "compare",
    "example",
    "fit",
    "fit_growth",
    "fit_many",
    "init",
    "life_history",
    "load",
    "plan",
    "read",
    "replay",
    "run",
]

if TYPE_CHECKING:
    from fishmort.assessment.assess import assess
    from fishmort.catch_curves.catch_curve import catch_curve
    from fishmort.checking.check import check
    from fishmort.comparing.compare import compare
    from fishmort.errors import InputError
    from fishmort.example_files import example
    from fishmort.growth.fit import fit_growth
    from fishmort.kernels.survival.many import fit_many
    from fishmort.mortality.fit import fit
    from fishmort.mortality.life_history.estimate import life_history
    from fishmort.planning.plan import plan
    from fishmort.readers.read import read
    from fishmort.running.load import load
    from fishmort.running.new_study import init
    from fishmort.running.replaying.replay import replay
    from fishmort.running.run import run
else:
    # Imported on first use, so that `fishmort --help` and each workflow job load only what they need.
    _HOMES = {
        "InputError": "errors",
        "assess": "assessment.assess",
        "catch_curve": "catch_curves.catch_curve",
        "check": "checking.check",
        "compare": "comparing.compare",
        "example": "example_files",
        "fit": "mortality.fit",
        "fit_growth": "growth.fit",
        "fit_many": "kernels.survival.many",
        "init": "running.new_study",
        "life_history": "mortality.life_history.estimate",
        "load": "running.load",
        "plan": "planning.plan",
        "read": "readers.read",
        "replay": "running.replaying.replay",
        "run": "running.run",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fishmort' has no attribute {name!r}")
        return getattr(import_module(f"fishmort.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

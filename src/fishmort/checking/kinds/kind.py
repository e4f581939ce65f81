"""What a kind of data must provide to be checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fishmort.mortality.method import FitMethod
from fishmort.numerics.arrays import Floats
from fishmort.study.models.own_data.stored_data import StoredData

AGEING = "unstated ageing error"  # a stress of every kind, by which an ageing study is judged


@dataclass(frozen=True)
class Improvement:
    """A scenario with better data. `subject` begins a sentence on it, and is formatted with `settings`."""

    settings: Mapping[str, Any]
    subject: str


@dataclass(frozen=True, kw_only=True)
class DataKind:
    """One kind of data, with the methods that a verdict can be about. Each function takes a fit by one."""

    testable: tuple[FitMethod, ...]  # the first is the default
    model: str  # the operating model that simulates copies of the data
    estimators: list[str]  # of every check
    stored: type[StoredData]  # the data and the options, as its study file holds them
    stresses: Mapping[str, Mapping[str, float]]  # the settings of each scenario
    meanings: Mapping[str, str]  # of each setting of a stress, with a place for its value
    improvements: Mapping[str, Improvement]
    interval: Callable[[Any], tuple[float, float]]  # of the profile, even if the fit cannot be used
    along_profile: Callable[[Any], Floats]  # rows of M and the mean F that goes with it
    patterns: Callable[[Any], dict[str, float]]  # in the residuals, named as for a simulated copy
    lacking_contrast: Callable[[Any], list[str]]  # a sentence of advice, if F varies too little
    can_use_ageing_study: bool  # whether the tested method can be told the error in ageing
    after_failure: str  # what to try if the fit fails

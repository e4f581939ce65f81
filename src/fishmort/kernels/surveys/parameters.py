"""The parameters of the three models: their names, scales, limits and priors.

    M                              the rate by which the pattern of M is multiplied
    rho                            the correlation of neighbouring ages' steps in log F
    sd_recruits, sd_survival, sd_F
    sd_catch, sd_survey_1, ...     of one log value; with `power`, of one that has its fleet's median share
    q_survey_1_age_3, ...          catchability; a survey's oldest two ages share the younger one's

`surveys` adds these:

    sd_year_catch, sd_year_survey_1, ...     of the year effects, for a fleet of two ages or more
    power_catch, power_survey_1, ...         of share in the sd, for a fleet of three ages or more
    creep_survey_1, ...                      the yearly trend in log q

`surveys_free` has those too, a q at each survey's oldest age, and this:

    F_last_age                     the last age's F, over that of the age before

A model with a `StoryOfChange` has one more, which comes last:

    change                         the factor by which M, the true catch over the recorded, or every q has
    grown

Surveys count from 1. The first words of a name, such as `creep` or `sd_year`, stand for every parameter
whose name starts with them.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal, NamedTuple, Self, get_args

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.numerics.arrays import Floats

ModelName = Literal["surveys", "surveys_sam", "surveys_free"]
HIGHEST_M = 3.0
POWER_SD, CREEP_SD, LAST_AGE_SD = 0.3, 0.01, 2.0  # of their priors
# An sd of zero takes a whole source of error out of M's interval. These have a gamma prior of shape 2 and
# scale 1, which keeps them about one standard error from it (Chung et al. 2013).
KEPT_FROM_ZERO = ("sd_year", "sd_survival")  # but not in `surveys_sam`
LAST_AGE_F = "F_last_age"
STORIES = M_CHANGED, CATCH_CHANGED, SURVEYS_CHANGED = "M_changed", "catch_changed", "surveys_changed"


class Kind(NamedTuple):
    """What parameters of one kind share. Its numbers are on the scale on which they are fitted."""

    scale: Literal["plain", "log", "atanh"]
    lower: float
    upper: float
    longest_step: float
    prior_sd: float = math.inf

    def natural(self, x: float) -> float:
        """Convert a value from the fitted scale to the user's."""
        return math.exp(x) if self.scale == "log" else math.tanh(x) if self.scale == "atanh" else x

    def natural_slope(self, x: float) -> float:
        """The derivative of `natural`."""
        return math.exp(x) if self.scale == "log" else math.cosh(x) ** -2 if self.scale == "atanh" else 1.0

    def fitted(self, value: float) -> float:
        """Convert a value from the user's scale to the fitted one, after moving it within the limits."""
        value = min(max(value, self.natural(self.lower)), self.natural(self.upper))
        return (
            math.log(value) if self.scale == "log" else math.atanh(value) if self.scale == "atanh" else value
        )


KINDS = {
    "M": Kind("plain", 0.0, HIGHEST_M, 0.25),
    "rho": Kind("atanh", -5.0, 5.0, 1.0),
    "sd": Kind("log", -5.0, 3.5, 1.0),
    "q": Kind("log", -100.0, 100.0, 2.0),
    "F": Kind("log", -10.0, 10.0, 1.0, LAST_AGE_SD),
    "change": Kind("log", -3.0, 3.0, 0.7),
    "power": Kind("plain", -3.0, 3.0, 0.3, POWER_SD),
    "creep": Kind("plain", -1.0, 1.0, 0.05, CREEP_SD),
}


@cache
def kind_of(name: str) -> Kind:
    """The kind of the parameter, or group of parameters, that has this name."""
    return KINDS[name.partition("_")[0]]


def limits(name: str) -> tuple[float, float]:
    """The least and the most that a parameter can be, on the user's scale. The least sd stands for zero."""
    kind = kind_of(name)
    return kind.natural(kind.lower), kind.natural(kind.upper)


class StoryOfChange(NamedTuple):
    """A story of what changed, and the positions of the years in which the change starts and ends."""

    story: str  # one of `STORIES`
    first: float
    last: float


@dataclass(frozen=True)
class SurveyModel:
    """Which model to fit, and what to hold or bound.

    Attributes:
        method: `surveys`, `surveys_sam` or `surveys_free`.
        fixed: Values to hold, by name, such as `{"M": 0.2, "creep": 0}`. Holding a value removes its prior.
        bounds: The least and the most that a parameter may be, by name. Either may be infinite.
        on_profile: If M is held or bounded, whether to take the shares from the fit with M free, so that the
            nll lies on that fit's profile. Otherwise they come from this fit.
        exact: Whether the Laplace approximation has the whole Hessian, or only Gauss and Newton's part of it.
        change: A change over the years, whose size is then estimated.

    A longer name overrides a shorter, and a held value overrides a bound. A number beyond `limits` is moved
    to the nearest, so an sd can be held at 0.
    """

    method: ModelName = "surveys"
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    on_profile: bool = False
    exact: bool = True
    change: StoryOfChange | None = None

    def __post_init__(self) -> None:
        if self.method not in get_args(ModelName):
            raise ValueError(f"no method is called {self.method}")
        if not all(low <= high for low, high in self.ranges().values()):
            raise ValueError("a held value or bound is NaN, or a lower bound is above its upper bound")

    def for_data(self, data: SurveyData) -> Self:
        """The same model, without the held values and bounds of parameters that it lacks for these data."""
        names = parameter_names(data, self.method) if self.fixed or self.bounds else []
        return replace(
            self,
            fixed={key: value for key, value in self.fixed.items() if named_by(key, names)},
            bounds={key: ends for key, ends in self.bounds.items() if named_by(key, names)},
        )

    def with_M_free(self) -> Self:
        """The same model, with M neither held nor bounded."""
        return replace(
            self,
            fixed={key: value for key, value in self.fixed.items() if key != "M"},
            bounds={key: ends for key, ends in self.bounds.items() if key != "M"},
        )

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The bounds, then each held value as two equal bounds. A later entry overrides an earlier."""
        held = {name: (self.fixed[name],) * 2 for name in sorted(self.fixed, key=len)}
        return {name: self.bounds[name] for name in sorted(self.bounds, key=len) if name not in held} | held


def fleet_name(fleet: int) -> str:
    """How a fleet appears in its parameters' names."""
    return f"survey_{fleet}" if fleet else "catch"


def parameter_names(data: SurveyData, method: ModelName) -> list[str]:
    """The names of the parameters that this model has for these data."""
    names, catchabilities = ["M", "rho", "sd_recruits", "sd_survival", "sd_F"], []
    for fleet, seen in enumerate(data.seen):
        ages, name = (data.first_age + np.flatnonzero(seen.any(axis=0))).tolist(), fleet_name(fleet)
        if not ages:
            continue
        names.append(f"sd_{name}")
        if method != "surveys_sam":
            # With one age, a year effect could not be told from the fleet's other noise.
            has = {"sd_year": len(ages) >= 2, "power": len(ages) >= 3, "creep": fleet > 0}
            names += [f"{kind}_{name}" for kind in has if has[kind]]
        if fleet:
            own = ages if method == "surveys_free" else ages[:-1] or ages
            catchabilities += [f"q_{name}_age_{age}" for age in own]
    if method == "surveys_free" and data.seen[0, :, -1].any():
        names.append(LAST_AGE_F)
    return names + catchabilities


def named_by(key: str, names: Iterable[str]) -> list[str]:
    """The parameters that a key of `SurveyModel.fixed` or `SurveyModel.bounds` stands for."""
    prefix = f"{key}_"
    return [name for name in names if name == key or name.startswith(prefix)]


def box(names: list[str], options: SurveyModel) -> tuple[Floats, Floats]:
    """Each parameter's lower and upper bound on the fitted scale. They are equal if it is held."""
    bounds = {name: (kind_of(name).lower, kind_of(name).upper) for name in names}
    for key, (low, high) in options.ranges().items():
        for name in named_by(key, names):
            bounds[name] = kind_of(name).fitted(low), kind_of(name).fitted(high)
    lower, upper = np.array(list(bounds.values())).T
    return lower.copy(), upper.copy()

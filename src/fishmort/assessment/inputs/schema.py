"""The keys of a model file. `parameters.py` reads the keys that carry a `Quantity`."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from fishmort.numerics.arrays import Floats, Ints

MAX_YEARS = 500
MAX_AGE = 200
MAX_CLASSES = 200
MAX_FLEETS = 20
SEXES = ("female", "male")


@dataclass(frozen=True)
class Quantity:
    """Marks a key as a parameter: the values that it may take, and what it may differ by."""

    low: float = -math.inf
    high: float = math.inf
    positive: bool = False  # then zero is refused, and the search is on the log scale
    by: tuple[str, ...] = ("year", "sex")


GROWTH = ("year", "sex", "platoon")
Real = Annotated[Any, Quantity(), Field(exclude=True)]
Positive = Annotated[Any, Quantity(0, positive=True), Field(exclude=True)]
NotNegative = Annotated[Any, Quantity(0), Field(exclude=True)]
Fraction = Annotated[Any, Quantity(0, 1), Field(exclude=True)]
OfGrowth = Annotated[Any, Quantity(0, positive=True, by=GROWTH), Field(exclude=True)]
Catchability = Annotated[Any, Quantity(0, positive=True, by=("year",)), Field(exclude=True)]

Year = Annotated[int, Field(ge=-9999, le=9999)]
TimeOfYear = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0)]
Units = Literal["mass", "numbers"]
OneOrMore = BeforeValidator(lambda entry: entry if isinstance(entry, list | tuple) else [entry])


class FileSection(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if key in self.model_fields_set and getattr(self, key) is not None]

    def require_one(self, *keys: str) -> None:
        if len(self.given(*keys)) != 1:
            raise ValueError(f"needs exactly one of {' and '.join(keys)}.")


def _require_order(key: str, values: tuple[float, ...] | None) -> None:
    if values and list(values) != sorted(values):
        raise ValueError(f"{key} must run from the smallest to the largest.")


FORMS = {
    "logistic": ("inflection", "width"),
    "double_normal": ("peak", "plateau", "ascending", "descending", "first", "last"),
    "given": ("values",),
    "spline": ("knots", "values"),
}


class CurveSpec(FileSection):
    """A proportion, as a function of size or of age."""

    form: Literal["logistic", "double_normal", "given", "spline"]
    inflection: Real = None
    width: Positive = None
    asymptote: Fraction = 1
    peak: Real = None
    plateau: NotNegative = None
    ascending: Positive = None
    descending: Positive = None
    first: Fraction = None
    last: Fraction = None
    knots: Annotated[tuple[float, ...], Field(min_length=2, max_length=MAX_CLASSES)] | None = None
    values: Fraction = None

    @model_validator(mode="after")
    def _fits_its_form(self) -> Self:
        needed = FORMS[self.form]
        if key := min(self.model_fields_set - {"form", "asymptote", *needed}, default=None):
            raise ValueError(f"a {self.form} curve has no {key}. Its keys are {', '.join(needed)}.")
        if missing := [key for key in needed if not self.given(key)]:
            raise ValueError(f"a {self.form} curve needs {', '.join(missing)}.")
        if self.knots and list(self.knots) != sorted(set(self.knots)):
            raise ValueError("each of the knots must be above the one before.")
        return self


class Curves(FileSection):
    """The product of a curve by size and a curve by age. One that is left out is 1."""

    size: CurveSpec | None = None
    age: CurveSpec | None = None


class OneCurve(Curves):
    @model_validator(mode="after")
    def _one(self) -> Self:
        self.require_one("size", "age")
        return self


class SizeClasses(FileSection):
    lower: Annotated[float, Field(ge=0)]
    upper: float
    width: Annotated[float, Field(gt=0)]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        count = (self.upper - self.lower) / self.width
        if not 1.5 < count < MAX_CLASSES + 0.5:
            raise ValueError(f"makes {count:.0f} classes. A model has from 2 to {MAX_CLASSES}.")
        if abs(count - round(count)) > 1e-6:
            raise ValueError(f"upper - lower must be a whole number of widths, but is {count:.4g}.")
        return self

    @property
    def edges(self) -> Floats:
        return np.linspace(self.lower, self.upper, round((self.upper - self.lower) / self.width) + 1)

    @property
    def midpoints(self) -> Floats:
        return self.edges[:-1] + self.width / 2


class Spread(FileSection):
    sd: OfGrowth = None
    cv: OfGrowth = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        self.require_one("sd", "cv")
        return self


class SizeAtAge(Spread):
    L0: OfGrowth
    mid_year: bool = False


class Increment(Spread):
    distribution: Literal["normal", "lognormal", "gamma"] = "normal"


class Settlement(FileSection):
    alpha: Annotated[Any, Quantity(0, by=GROWTH), Field(exclude=True)]
    beta: OfGrowth
    sizes: tuple[float, float] | None = None


class Growth(FileSection):
    L_inf: OfGrowth
    k: OfGrowth
    size_at_age: SizeAtAge | None = None
    increment: Increment | None = None
    settlement: Settlement | None = None


class WeightAtSize(FileSection):
    a: Positive
    b: Annotated[Any, Quantity(0, 10), Field(exclude=True)]


class RelativeM(FileSection):
    """What `M` is multiplied by. Lorenzen's curve is the size given here, over the fish's size."""

    age: Positive = None
    size: Positive = None
    lorenzen: Positive = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        self.require_one("age", "size", "lorenzen")
        return self


class AgeingError(FileSection):
    cv: Annotated[float, Field(ge=0, le=1)] | None = None
    sd: Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(min_length=1), OneOrMore] | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        self.require_one("cv", "sd")
        return self


class Deviations(FileSection):
    years: tuple[Year, Year] | None = None
    values: Annotated[Any, Field(exclude=True)] = None
    file: str | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.given("years", "values", "file") not in (["years", "values"], ["file"]):
            raise ValueError("needs either years and values, or a file.")
        _require_order("years", self.years)
        return self


class Recruitment(FileSection):
    log_R0: Annotated[Any, Quantity(-50, 50, by=()), Field(exclude=True)]
    steepness: Annotated[Any, Quantity(0.2, 1, by=()), Field(exclude=True)]
    sigma: Annotated[Any, Quantity(0, 5, positive=True, by=()), Field(exclude=True)] = None
    deviations: Deviations | None = None
    bias_ramp: tuple[Year, Year, Year, Year] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.given("deviations", "bias_ramp") and self.sigma is None:
            raise ValueError("needs sigma, the standard deviation of log recruitment.")
        _require_order("the years of bias_ramp", self.bias_ramp)
        return self


class Index(FileSection):
    units: Units = "mass"
    q: Catchability


class Effort(FileSection):
    q: Catchability


class Discards(FileSection):
    units: Units = "mass"
    of: Literal["dead", "all"] = "dead"


class Fleet(FileSection):
    type: Literal["fishery", "survey"]
    selectivity: Curves = Curves()
    timing: TimeOfYear = 0.5
    index: Index | None = None
    catch_units: Units = "mass"
    retention: OneCurve | None = None
    discard_mortality: Fraction = 1
    discards: Discards = Discards()
    effort: Effort | None = None
    burn_in_F: Annotated[Any, Quantity(0, 20, by=()), Field(exclude=True)] = 0
    missing_F: Annotated[Any, Field(exclude=True)] = {"start": 0.1, "bounds": [1e-4, 3]}

    @model_validator(mode="after")
    def _surveys_take_no_catch(self) -> Self:
        spare = sorted(self.model_fields_set - {"type", "selectivity", "timing", "index"})
        if self.type == "survey" and spare:
            raise ValueError(f"a survey takes no catch, so it has no {spare[0]}.")
        return self


class DataFiles(FileSection):
    catch: str | None = None
    index: str | None = None
    discards: str | None = None
    effort: str | None = None
    sizes: str | None = None
    ages: str | None = None


class FleetWeights(FileSection):
    index: Weight = 1
    discards: Weight = 1
    effort: Weight = 1
    sizes: Weight = 1
    ages: Weight = 1
    missing_F: Weight = 1


class Weights(FleetWeights):
    recruitment: Weight = 1
    priors: Weight = 1
    fleets: dict[str, FleetWeights] = {}


class Forecast(FileSection):
    """`catch` or `F` is a number or a list by year, for all fisheries together or in a mapping by fleet."""

    years: Annotated[int, Field(ge=1, le=MAX_YEARS, strict=True)]
    catch: Any = None
    F: Any = None

    @property
    def entry(self) -> Any:
        entry = self.catch if self.F is None else self.F
        return {str(name): each for name, each in entry.items()} if isinstance(entry, dict) else entry

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("catch", "F")
        key, most = ("catch", 1e30) if self.F is None else ("F", 20)
        for each in self.entry.values() if isinstance(self.entry, dict) else [self.entry]:
            if isinstance(each, list) and len(each) != self.years:
                raise ValueError(
                    f"{key} has {len(each)} values, but needs one for each of {self.years} years."
                )
            for value in each if isinstance(each, list) else [each]:
                if type(value) not in (int, float) or not 0 <= value <= most:
                    raise ValueError(
                        f"{key} must be a number from 0 to {most:g}, but is {str(value)[:60]!r}."
                    )
        return self


class ModelFile(FileSection):
    title: str = "Stock assessment"
    structure: Literal["age", "size", "age-size"]
    years: tuple[Year, Year]
    burn_in: Annotated[int, Field(ge=0)] = 0
    max_age: Annotated[int, Field(ge=1, le=MAX_AGE)] | None = None
    size_classes: SizeClasses
    sexes: Literal[1, 2] = 1
    female_share: Annotated[float, Field(gt=0, lt=1)] = 0.5
    platoons: dict[str, Annotated[float, Field(gt=0)]] = {"all": 1.0}
    M: Annotated[Any, Quantity(0, 20, positive=True), Field(exclude=True)]
    relative_M: RelativeM | None = None
    growth: Growth
    weight: WeightAtSize
    maturity: OneCurve
    spawning_time: TimeOfYear = 0
    recruitment: Recruitment
    max_F: Annotated[float, Field(gt=0, le=20)] = 5
    fleets: Annotated[dict[str, Fleet], Field(max_length=MAX_FLEETS)] = {}
    ageing_error: AgeingError | None = None
    weights: Weights = Weights()
    data: DataFiles = DataFiles()
    spr_target: Annotated[float, Field(gt=0, lt=1)] = 0.4
    forecast: Forecast | None = None

    @property
    def all_years(self) -> Ints:
        """The model's years, burn-in included. Every axis of years in the model is this one."""
        return np.arange(self.years[0] - self.burn_in, self.years[1] + 1)

    @property
    def ages(self) -> Ints:
        """The model's ages, from 0. The size structure has one age group, which holds every fish."""
        return np.arange(1 if self.structure == "size" or not self.max_age else self.max_age + 1)

    @property
    def sex_names(self) -> tuple[str, ...]:
        return SEXES if self.sexes == 2 else ("all",)

    @property
    def fisheries(self) -> list[str]:
        return [name for name, fleet in self.fleets.items() if fleet.type == "fishery"]

    @property
    def has_one_catch_unit(self) -> bool:
        return len({self.fleets[name].catch_units for name in self.fisheries}) == 1

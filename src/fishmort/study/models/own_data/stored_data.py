"""What the studies of a user's own data share, whether those are ages with effort or catch with surveys."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar

import numpy as np
from pydantic import Field, JsonValue, TypeAdapter, field_validator

from fishmort.errors import suggest
from fishmort.estimator import Batch
from fishmort.mortality.method import FitMethod
from fishmort.mortality.options import AllOptions, FitOptions
from fishmort.numerics.arrays import Floats
from fishmort.study.contract import Settings

if TYPE_CHECKING:
    from fishmort.mortality.result import Fit

OPINION = ("longevity", "prior")
Row = list[Annotated[float, Field(ge=0)] | None]  # null is not known


def as_lists(values: Any) -> Any:
    """An array as lists that a YAML file shows briefly."""
    if np.ndim(values):
        return [as_lists(each) for each in values]
    return None if math.isnan(values) else int(values) if values % 1 == 0 and values < 1e15 else float(values)


def as_array(rows: Any) -> Floats:
    """Lists as an array, with NaN for null."""
    return np.array(rows, dtype=np.float64)


def _as_json(value: Any) -> Any:
    """An option's value as JSON can hold it. An infinity becomes text, which is read back as the number."""
    if isinstance(value, Mapping):
        return {str(name): _as_json(each) for name, each in value.items()}
    if isinstance(value, str | bool) or value is None:
        return value
    if np.ndim(value) or isinstance(value, list | tuple):
        return [_as_json(each) for each in value]
    return (
        bool(value) if isinstance(value, np.bool_) else str(value) if math.isinf(value) else as_lists(value)
    )


@cache
def _options_reader() -> TypeAdapter[AllOptions]:
    return TypeAdapter(AllOptions)


class StoredData(Settings):
    """A user's data, and the options of their fit, as a study file holds them.

    An option that `OWN_KEYS` names is a key beside the data, and any other is under `options`.
    """

    KEY: ClassVar[str]  # of these data, among the study's settings
    OWN_KEYS: ClassVar[tuple[str, ...]] = ("fix", "bound")

    name: str = "the data"
    first_year: int = 1
    first_age: int = Field(0, ge=0)
    oldest: int = Field(0, ge=0)
    plus_group: bool = False
    fix: dict[str, float] = Field(default_factory=dict)
    bound: dict[str, tuple[float | None, float | None]] = Field(default_factory=dict)
    options: dict[str, JsonValue] = Field(default_factory=dict)
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)

    @field_validator("options")
    @classmethod
    def _are_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        known = vars(AllOptions())
        if unknown := [name for name in options if name not in known]:
            raise ValueError(f"{unknown[0]} is no option of a fit. {suggest(unknown[0], known)}")
        _options_reader().validate_python(options)
        return options

    @classmethod
    def of(cls, name: str, data: Any, options: FitOptions) -> Self:
        """The data that were read, with the options that their fit and the fits of their copies share."""
        stated, plain_text = options.stated(), vars(options.reading)
        stated |= {key: plain_text[key] for key in stated.keys() & plain_text.keys()}
        if options.prior is not None:
            stated["prior"] = options.prior.split(":") if isinstance(options.prior, str) else options.prior
            stated["prior"] = list(map(float, stated["prior"]))
        if "bound" in stated:
            stated["bound"] = {
                key: [end if math.isfinite(end) else None for end in ends]
                for key, ends in options.bound.items()
            }
        stated = _as_json(stated)
        own = {key: stated.pop(key) for key in cls.OWN_KEYS if key in stated}
        return cls.model_validate({"name": name, **cls._document_of(data), **own, "options": stated})

    def options_for(self, method: FitMethod, held: Mapping[str, float] | None = None) -> FitOptions:
        """The user's options for that method, with any further parameters `held` at their true values."""
        own = {key: value for key in self.OWN_KEYS if (value := getattr(self, key))}
        options = replace(_options_reader().validate_python(self.options), **own)
        bound = {
            name: (-math.inf if low is None else low, math.inf if high is None else high)
            for name, (low, high) in options.bound.items()
        }
        return FitOptions.of(
            method.traits, replace(options, fix={**options.fix, **(held or {})}, bound=bound)
        )

    def as_settings(self) -> dict[str, Any]:
        """The settings of a study of these data, among which the second opinion has keys of its own."""
        document = self.as_written()
        options = document.pop("options", {})
        opinion = {key: options.pop(key) for key in OPINION if key in options}
        return {
            **opinion,
            self.KEY: {"name": self.name, **({"options": options} if options else {}), **document},
        }

    @property
    @abstractmethod
    def tested(self) -> FitMethod:
        """The method that the verdict is about."""

    @classmethod
    @abstractmethod
    def _document_of(cls, data: Any) -> dict[str, Any]:
        """The keys that hold the data themselves."""

    @abstractmethod
    def as_written(self) -> dict[str, Any]:
        """As a study file shows it: with no defaults, and whole numbers without a point."""

    @abstractmethod
    def fit(self) -> "Fit":
        """The whole fit of the real data by the tested method, which is made only once in a process."""

    @abstractmethod
    def as_sample(self) -> Batch:
        """The real data as a batch of one sample, which an estimator can fit."""


Stored = TypeVar("Stored", bound=StoredData)


class OwnData(Settings):
    """The settings that every check's study has."""

    M: float = Field(0.2, gt=0, le=20)
    held: dict[str, float] = Field(default_factory=dict)  # other true values, named as for --fix
    longevity: float | None = Field(None, ge=0.1, le=500)
    prior: tuple[float, float] | None = None
    # What the data cannot reveal. At 0, each leaves the stock as it was fitted.
    extra_ageing_cv: float = Field(0.0, ge=0, le=1)
    M_decline: float = Field(0.0, ge=0, le=3)
    extra_dome: float = Field(0.0, ge=-1, le=10)
    extra_creep: float = Field(0.0, ge=-0.5, le=0.5)
    unseen_fishing: float = Field(0.0, ge=0, le=10)
    # What could be done better.
    extra_years: int = Field(0, ge=0, le=100)

    def _with_opinion(self, data: Stored | None) -> Stored:
        assert data
        opinion = {key: _as_json(value) for key in OPINION if (value := getattr(self, key)) is not None}
        others = {key: value for key, value in data.options.items() if not (opinion and key in OPINION)}
        return data.model_copy(update={"options": others | opinion})

    @property
    @abstractmethod
    def stored(self) -> StoredData:
        """The user's data, with all the options of their fit."""

    @property
    @abstractmethod
    def cells(self) -> int:
        """How many values one sample has."""

    @abstractmethod
    def copies(self, sample: Batch) -> Iterator[Any]:
        """Each replicate's observations in place of the real ones, as a method's `fit_copy` takes them."""

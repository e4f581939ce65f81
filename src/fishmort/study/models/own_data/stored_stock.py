"""A user's catch and surveys at age as a study file holds them, so that the study needs no other file."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from fishmort.estimator import Batch
from fishmort.mortality.method import FitMethod
from fishmort.mortality.methods.catalogue import WITH_SURVEYS
from fishmort.mortality.options import FitOptions
from fishmort.numerics.arrays import Floats
from fishmort.study.contract import Settings
from fishmort.study.models.own_data.stored_data import Row, StoredData, as_array, as_lists

if TYPE_CHECKING:
    from fishmort.mortality.methods.surveys.result import SurveyFit
    from fishmort.readers.assessed.stock import AssessedStock

AS_THEY_ARE = ("oldest", "plus_group", "mean_F_ages", "closed_years", "empty_years", "sources", "arguments")
BIOLOGY = (
    "assumed_M",
    "stock_weights",
    "catch_weights",
    "maturity",
    "F_before_spawning",
    "M_before_spawning",
    "M_shape",
)


class StoredSurvey(Settings):
    """One survey, whose `index` has a row for each year from its first, and a value for each age."""

    name: str
    timing: float = Field(ge=0, le=1)
    commercial: bool = False
    first_year: int
    index: list[Row] = Field(min_length=1)


class StoredStock(StoredData):
    """An assessed stock. Each table has a row for each year, or one row that stands for every year."""

    KEY = "stock"

    method: Literal["surveys", "surveys_free"] = "surveys"  # which is tested, and whose fit is simulated
    mean_F_ages: tuple[int, int] | None = None
    closed_years: tuple[int, ...] = ()
    empty_years: tuple[int, ...] = ()
    sources: dict[str, str] = Field(default_factory=dict)
    arguments: str = ""
    catch_at_age: list[Row] = Field(min_length=2)
    surveys: list[StoredSurvey] = Field(min_length=1)
    assumed_M: list[Row] | None = None
    stock_weights: list[Row] | None = None
    catch_weights: list[Row] | None = None
    maturity: list[Row] | None = None
    F_before_spawning: list[Row] | None = None
    M_before_spawning: list[Row] | None = None
    M_shape: list[Row] | None = None  # the pattern of M, if it is not that of `assumed_M`

    @property
    def shape(self) -> tuple[int, int, int]:
        """The fleets, which are the catch and the surveys, the years and the ages."""
        return 1 + len(self.surveys), len(self.catch_at_age), len(self.catch_at_age[0])

    @property
    def _biology(self) -> dict[str, list[Row]]:
        return {name: rows for name, rows in self if name in BIOLOGY and rows is not None}

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        _, years, ages = self.shape
        indices = [survey.index for survey in self.surveys]
        tables = [self.catch_at_age, *indices, *self._biology.values()]
        if ages < 2 or any(len(row) != ages for table in tables for row in table):
            raise ValueError("every row needs the same ages, two or more. Write null for what is not known.")
        for name, rows in self._biology.items():
            if len(rows) not in (1, years):
                raise ValueError(f"{name} needs one row, or one for each of the catch's {years} years.")
        if any(None in row for row in (self.assumed_M or []) + (self.M_shape or [])):
            raise ValueError("assumed_M and M_shape need a value at every age.")
        for survey in self.surveys:
            if not 0 <= survey.first_year - self.first_year <= years - len(survey.index):
                raise ValueError(f"{survey.name!r} has a year for which catch_at_age has no row.")
            if not (as_array(survey.index) > 0).any():
                raise ValueError(f"{survey.name!r} has no value above zero.")
        if len({survey.name for survey in self.surveys}) < len(self.surveys):
            raise ValueError("each survey needs a name of its own.")
        caught = self.first_year + np.flatnonzero((as_array(self.catch_at_age) > 0).any(axis=1))
        if np.isin(caught, self.closed_years).any():
            raise ValueError("closed_years has a year with a catch.")
        if not caught.size or max([caught[-1], *self.closed_years]) < self.first_year + years - 2:
            raise ValueError("catch_at_age may run only one year past its last value above zero.")
        return self

    @property
    def tested(self) -> FitMethod:
        return WITH_SURVEYS[self.method]

    @classmethod
    def of(cls, name: str, data: Any, options: FitOptions) -> Self:
        return super().of(name, data, options).model_copy(update={"method": options.method})

    @classmethod
    def _document_of(cls, stock: "AssessedStock") -> dict[str, Any]:
        surveys = []
        for survey in stock.surveys:
            first, last = np.flatnonzero(~np.isnan(survey.values).all(axis=1))[[0, -1]]
            own = {key: getattr(survey, key) for key in ("name", "timing", "commercial")}
            rows = as_lists(survey.values[first : last + 1])
            surveys.append(own | {"first_year": int(stock.years[first]), "index": rows})
        biology = {key: values for key in BIOLOGY if (values := getattr(stock, key)) is not None}
        stored = {key: getattr(stock, key) for key in AS_THEY_ARE}
        stored |= {
            key: as_lists(rows[:1] if (rows == rows[0]).all() else rows) for key, rows in biology.items()
        }
        return stored | {
            "first_year": int(stock.years[0]),
            "first_age": int(stock.ages[0]),
            "notes": stock.reading_notes,
            "warnings": stock.reading_warnings,
            "catch_at_age": as_lists(stock.catch_at_age),
            "surveys": surveys,
        }

    def as_written(self) -> dict[str, Any]:
        document = self.model_dump(mode="json", exclude_defaults=True)
        document["catch_at_age"] = as_lists(as_array(self.catch_at_age))
        for survey in document["surveys"]:
            survey["index"] = as_lists(as_array(survey["index"]))
        return document

    def _on_all_years(self, survey: StoredSurvey) -> Floats:
        values, start = np.full(self.shape[1:], np.nan), survey.first_year - self.first_year
        values[start : start + len(survey.index)] = as_array(survey.index)
        return values

    def as_read(self) -> "AssessedStock":
        """The stock as the methods take it."""
        from fishmort.mortality.methods.surveys.inputs import well_fished_ages
        from fishmort.readers.assessed.stock import AssessedStock
        from fishmort.readers.assessed.surveys import SurveyAtAge

        years, ages = self.first_year + np.arange(self.shape[1]), self.first_age + np.arange(self.shape[2])
        same: dict[str, Any] = {key: getattr(self, key) for key in AS_THEY_ARE}
        same |= {name: np.resize(as_array(rows), self.shape[1:]) for name, rows in self._biology.items()}
        stock = AssessedStock(
            source=self.name,
            years=years,
            ages=ages,
            catch_at_age=as_array(self.catch_at_age),
            surveys=tuple(
                SurveyAtAge(
                    each.name, self.name, years, ages, self._on_all_years(each), each.timing, each.commercial
                )
                for each in self.surveys
            ),
            reading_notes=tuple(self.notes),
            reading_warnings=tuple(self.warnings),
            **same,
        )
        return replace(stock, mean_F_ages=self.mean_F_ages or well_fished_ages(stock))

    def as_sample(self) -> Batch:
        stock = self.as_read()
        return {
            "catch_at_age": stock.catch_at_age[None],
            "surveys": stock.index[None],
            "timing": stock.timing[None],
        }

    def fit(self) -> "SurveyFit":
        return _fit(self.model_dump_json())


@lru_cache(maxsize=4)
def _fit(text: str) -> "SurveyFit":
    from fishmort.mortality.fitting import fit_data

    stored = StoredStock.model_validate_json(text)
    return cast("SurveyFit", fit_data(stored.tested, stored.as_read(), stored.options_for(stored.tested)))

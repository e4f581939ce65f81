"""A user's fishery as a study file holds it, so that the study needs no other file."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from fishmort.estimator import Batch
from fishmort.mortality.method import FitMethod
from fishmort.mortality.methods.state_space.method import STATE_SPACE
from fishmort.study.contract import Settings
from fishmort.study.models.own_data.stored_data import Row, StoredData, as_array, as_lists

if TYPE_CHECKING:
    from fishmort.mortality.methods.state_space.fit import StateSpaceFit
    from fishmort.readers.fishery import Fishery

# The fields that have the same name here and in a `Fishery`.
BY_FLEET = ("effort", "catch", "counts")
AS_THEY_ARE = ("oldest", "plus_group", "catch_unit", "notes", "warnings")


class StoredFleet(Settings):
    """One fleet's effort, catch and counts, by year."""

    name: str = "all"
    effort: Row
    catch: Row
    counts: list[Row]  # a row a year


class StoredFishery(StoredData):
    """The ages, effort and catch of a fishery, and what its user stated."""

    KEY = "fishery"
    OWN_KEYS = (*StoredData.OWN_KEYS, "ageing_cv", "catch_cv")

    ageing_cv: float = Field(0.0, ge=0, le=1)
    catch_cv: float | None = Field(None, ge=1e-3, le=10)
    catch_unit: Literal["numbers", "thousands", "kg", "t", "weight"] | None = None
    fleets: list[StoredFleet] = Field(min_length=1)
    weights: list[Row] | None = None
    year_labels: list[str] = Field(default_factory=list)  # such as 2010/11, if they are not the years

    @property
    def shape(self) -> tuple[int, int, int]:
        counts = self.fleets[0].counts
        return len(self.fleets), len(counts), len(counts[0]) if counts else 0

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        _, years, ages = self.shape
        for fleet in self.fleets:
            tables = [fleet.counts, *([self.weights] if self.weights else [])]
            lengths = {len(fleet.effort), len(fleet.catch), *map(len, tables)}
            if (
                min(years, ages) < 2
                or lengths != {years}
                or {len(row) for t in tables for row in t} != {ages}
            ):
                raise ValueError(
                    "every fleet needs an effort, a catch and a row of counts for each of at least two "
                    "years, and every row needs the same ages. Write null for what is not known."
                )
            if None in fleet.effort and set(fleet.effort) != {None}:
                raise ValueError(f"{fleet.name!r} must have an effort in every year, or in none.")
        return self

    @property
    def tested(self) -> FitMethod:
        return STATE_SPACE

    @classmethod
    def _document_of(cls, fishery: "Fishery") -> dict[str, Any]:
        by_fleet = zip(fishery.fleets, *(getattr(fishery, key) for key in BY_FLEET), strict=True)
        labels = fishery.year_labels
        return {key: getattr(fishery, key) for key in AS_THEY_ARE} | {
            "year_labels": [] if labels == list(map(str, fishery.years)) else labels,
            "first_year": int(fishery.years[0]),
            "first_age": int(fishery.ages[0]),
            "fleets": [
                {"name": fleet} | dict(zip(BY_FLEET, map(as_lists, series), strict=True))
                for fleet, *series in by_fleet
            ],
            "weights": None if fishery.weights is None else as_lists(fishery.weights),
        }

    def as_written(self) -> dict[str, Any]:
        document = self.model_dump(mode="json", exclude_defaults=True)
        for fleet in document["fleets"]:
            fleet.update({key: as_lists(as_array(fleet[key])) for key in BY_FLEET})
        return document

    def as_read(self) -> "Fishery":
        """The fishery as the methods take it."""
        from fishmort.readers.fishery import Fishery

        years = self.first_year + np.arange(self.shape[1])
        same: dict[str, Any] = {key: getattr(self, key) for key in AS_THEY_ARE}
        same |= {key: as_array([getattr(fleet, key) for fleet in self.fleets]) for key in BY_FLEET}
        return Fishery(
            fleets=[fleet.name for fleet in self.fleets],
            years=years,
            year_labels=self.year_labels if len(self.year_labels) == years.size else list(map(str, years)),
            ages=self.first_age + np.arange(self.shape[2]),
            weights=None if self.weights is None else as_array(self.weights),
            **same,
        )

    def as_sample(self) -> Batch:
        fishery = self.as_read()
        return {name: np.asarray(getattr(fishery, name))[None] for name in BY_FLEET}

    def fit(self, held: dict[str, float] | None = None) -> "StateSpaceFit":
        return _fit(self.model_dump_json(), tuple((held or {}).items()))


@lru_cache(maxsize=4)
def _fit(text: str, held: tuple[tuple[str, float], ...]) -> "StateSpaceFit":
    from fishmort.mortality.fitting import fit_data

    stored = StoredFishery.model_validate_json(text)
    return cast(
        "StateSpaceFit", fit_data(STATE_SPACE, stored.as_read(), stored.options_for(STATE_SPACE, dict(held)))
    )

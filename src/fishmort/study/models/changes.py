"""The settings by which M, the reporting of catch, or the surveys' catchability changes over some years."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from fishmort.numerics.arrays import Floats, Ints
from fishmort.numerics.ramp import ramp
from fishmort.study.contract import Settings

Factor = Annotated[float, Field(ge=0.01, le=100)]
USUAL_LENGTH, USUAL_YEARS_AFTER = 10, 5


class Factors(NamedTuple):
    """Each change's factor, as `[year, 1]`."""

    M: Floats
    catch: Floats  # the true catch over the recorded
    surveys: Floats


class Changes(Settings):
    """Three factors, whose logarithms grow evenly from one year to another. At 1, each changes nothing."""

    M_change: Factor = 1.0
    catch_change: Factor = 1.0
    survey_change: Factor = 1.0
    change_from: float | None = None  # by default, ten years before `change_to`
    change_to: float | None = None  # by default, five years before the data end

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.change_from is not None and self.change_to is not None and self.change_from > self.change_to:
            raise ValueError("change_from is after change_to.")
        return self

    def factors(self, years: Ints) -> Factors:
        """The factors in these years."""
        usual = years[-1] - USUAL_YEARS_AFTER if self.change_from is None else self.change_from + USUAL_LENGTH
        last = usual if self.change_to is None else self.change_to
        rise = ramp(years, last - USUAL_LENGTH if self.change_from is None else self.change_from, last)[
            :, None
        ]
        return Factors(self.M_change**rise, self.catch_change**rise, self.survey_change**rise)

"""A user's own assessed stock, as it is fitted under each story of what changed."""

from dataclasses import replace
from typing import Self

from pydantic import Field, model_validator

from fishmort.study.models.own_data.fitted_surveys import FITTED_SURVEYS, FittedSurveys
from fishmort.study.models.own_data.stored_data import Row


class FittedChanges(FittedSurveys):
    """The settings of a comparison: those of a check, with what the user asks to have compared."""

    stated_change: tuple[float, float] | None = None  # its first and last year, if they are not searched for
    hypotheses: dict[str, list[Row]] = Field(default_factory=dict)  # tables of M, by name

    @model_validator(mode="after")
    def _has_whole_tables(self) -> Self:
        for name, rows in self.hypotheses.items():
            _, years, ages = self.stored.shape
            if len(rows) not in (1, years) or not all(len(row) == ages and all(row) for row in rows):
                raise ValueError(
                    f"the hypothesis {name} needs an M above 0 at each age, in one row or in one a year."
                )
        return self


FITTED_CHANGES = replace(
    FITTED_SURVEYS,
    settings=FittedChanges,
    defaults={"replicates": 40, "estimators": ["changes"]},
    description="Copies of your stock, as it is fitted under each story, with their errors drawn anew.",
    topics=("comparison",),
    startup=2,
)

"""What an operating model must provide to run in a study.

Every function works on a batch of replicates of one scenario. A `Batch` maps names to arrays whose first
axis is the replicate. Arrays named `X_true` in a population become columns of fits.parquet.

A module that defines one is imported to check a study file, so it imports its numerical code
inside its functions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from fishmort.estimator import Batch
from fishmort.study.seeds import Streams


class Settings(BaseModel):
    """The settings of one scenario. Each has a default, and can be varied by the grid or a scenario."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _yes_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation in (int, float):
            raise ValueError(f"must be a number, but is {str(value).lower()}.")
        return value


@dataclass(frozen=True, kw_only=True)
class OperatingModel:
    """A kind of simulated population: what is true in it, and how it is sampled."""

    settings: type[Settings]
    shape: tuple[str, ...]  # the settings that fix the data's shape; only they key the random numbers
    data: str  # the kind of sample made, which an estimator must take
    strategies: tuple[str, ...]
    defaults: dict[str, Any]  # `replicates`, `grid` and `estimators` where a study file is silent
    description: str  # of what is simulated, as a sentence of the report
    topics: tuple[str, ...]  # the names of the topics that can describe its results
    simulate: Callable[[Any, Streams], Batch]  # (settings, streams) -> population
    sample: Callable[[Batch, Any, Streams, Sequence[str]], dict[str, Batch]]  # -> a sample by strategy
    seconds: Callable[[Any], float]  # rough CPU time to simulate and sample one replicate
    values: Callable[[Any], int]  # rough count of the numbers in one replicate's population and samples
    # As `simulate`, with the true `numbers` and `F_at_age` too, which cost too much unless stages are kept.
    simulate_in_full: Callable[[Any, Streams], Batch] | None = None
    libraries: tuple[str, ...] = ()  # that its rows depend on, beyond those of every study
    require: Callable[[], object] | None = None  # raises MissingExtra, before any job starts
    startup: float = 0.0  # CPU seconds that every job spends preparing; shards grow to outweigh them
    megabytes: int = 0  # memory that its libraries need beyond NumPy's and Numba's

"""A checked model with its data, ready for the engine."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from fishmort.assessment.inputs.checks import check_size
from fishmort.assessment.inputs.observations import Observations, Source
from fishmort.assessment.inputs.parameters import FromTables, ModelParameter, collect
from fishmort.assessment.inputs.schema import ModelFile
from fishmort.numerics.arrays import Flags, Floats, Ints

SHORTFALL_WEIGHT = 1000.0


@dataclass(frozen=True)
class ModelLayout:
    """All that compiled code depends on. Models that differ only in values and data have equal layouts."""

    spec: ModelFile = field(compare=False)
    places: dict[str, Ints] = field(compare=False)
    estimated: frozenset[str]  # the keys of `places` that hold an estimated parameter
    signature: tuple[object, ...]


class Priors(NamedTuple):
    """Normal priors on the parameters at `position`, or on their logarithms."""

    position: Ints
    on_log: Flags
    centre: Floats
    sd: Floats


class Inputs(NamedTuple):
    """The arrays that the compiled objective takes, which can change without compiling it again."""

    observations: Observations
    priors: Priors
    weights: dict[Source, float]
    estimated: Flags  # by parameter
    counted: Flags  # by year: those whose data and penalties are in the objective


@dataclass(frozen=True)
class AssessmentModel:
    """A checked model: its layout, its parameters, and its data and weights."""

    layout: ModelLayout
    parameters: list[ModelParameter]
    inputs: Inputs
    warnings: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()  # parameters of years that are not the model's

    @property
    def spec(self) -> ModelFile:
        return self.layout.spec

    def values(self, changed: Mapping[str, float | Floats] | None = None) -> Floats:
        """The fixed and starting values, with some replaced: by name, or all those of a key, in order."""
        names = [parameter.name for parameter in self.parameters]
        values = np.array([parameter.value for parameter in self.parameters], float)
        for name, value in (changed or {}).items():
            place = self.layout.places.get(name)
            values[names.index(name) if place is None else np.unique(place[place > 0])] = value
        return values

    def with_observations(self, observations: Observations) -> Self:
        """The same model for other data of the same shape, whose catch is missing in the same years."""
        return replace(self, inputs=self.inputs._replace(observations=observations))

    def until(self, last: int) -> Self:
        """The model as if it ended in the year `last`.

        Later years are still run, with no catch and no data.
        """
        counted, data = self.spec.all_years <= last, self.inputs.observations
        data = data._replace(catch=np.where(counted[:, None], data.catch, 0))
        return replace(self, inputs=self.inputs._replace(observations=data, counted=counted))


def _priors(parameters: list[ModelParameter]) -> Priors:
    priors = {position: each.prior for position, each in enumerate(parameters) if each.prior}
    return Priors(
        np.array(list(priors), np.int64),
        np.array([prior.median is not None for prior in priors.values()], bool),
        np.array([np.log(prior.median) if prior.median else prior.mean for prior in priors.values()], float),
        np.array([prior.log_sd or prior.sd for prior in priors.values()], float),
    )


def _weights(spec: ModelFile, sources: list[Source]) -> dict[Source, float]:
    def weight(source: Source) -> float:
        of_fleet = spec.weights.fleets.get(source.fleet)
        return float(
            getattr(of_fleet if of_fleet and of_fleet.given(source.kind) else spec.weights, source.kind)
        )

    shortfall = {Source("catch_shortfall"): SHORTFALL_WEIGHT} if spec.fisheries else {}
    return {source: weight(source) for source in sources} | shortfall


def build(
    spec: ModelFile,
    observations: Observations,
    tables: FromTables | None = None,
    warnings: tuple[str, ...] = (),
) -> AssessmentModel:
    """Join a model file that has passed `checks.check` to its data."""
    unknown = np.isnan(observations.catch) & (spec.all_years >= spec.years[0])[:, None]
    missing = {name: spec.all_years[unknown[:, f]].tolist() for f, name in enumerate(spec.fisheries)}
    collector = collect(spec, missing, tables or FromTables())
    parameters, places = collector.found, collector.places
    check_size(spec, any(len(place) > 1 for key, place in places.items() if key.startswith("growth.")))

    free = np.array([parameter.estimated for parameter in parameters])
    layout = ModelLayout(
        spec,
        places,
        frozenset(key for key, place in places.items() if free[place].any()),
        (
            spec.model_dump_json(
                exclude={"title", "weights", "data", "ageing_error", "spr_target", "forecast"}
            ),
            *((key, place.shape, place.tobytes()) for key, place in places.items()),
        ),
    )
    priors = _priors(parameters)
    sources = list(observations.sources)
    sources += [Source("recruitment")] if spec.recruitment.deviations else []
    sources += [Source("missing_F", name) for name, years in missing.items() if years]
    sources += [Source("priors")] if priors.position.size else []
    inputs = Inputs(observations, priors, _weights(spec, sources), free, np.ones(spec.all_years.size, bool))
    return AssessmentModel(layout, parameters, inputs, warnings, tuple(collector.left_out))

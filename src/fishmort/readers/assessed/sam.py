"""Reads SAM's list of data, and the configuration that a saved fit keeps beside it."""

import numpy as np
from rdata.parser import RObject, RObjectType

from fishmort.errors import InputError, year_ranges
from fishmort.readers.assessed.at_age import ValuesAtAge, from_cells
from fishmort.readers.assessed.contents import SamSettings, StockContents, catch_of
from fishmort.readers.assessed.surveys import survey_of
from fishmort.readers.tables import cells
from fishmort.readers.tables.r_objects import attribute, labels_of, numbers_of, parts_of

CATCH, WITH_EFFORT, SURVEY, SUM_OF_FLEETS = 0, 1, 2, 7  # SAM's types of fleet
MOST_FLEETS = 200
SETTINGS = ("maxAgePlusGroup", "fbarRange", "keyScaledYears")
TABLES = {
    "assumed_M": "natMor",
    "stock_weights": "stockMeanWeight",
    "maturity": "propMat",
    "F_before_spawning": "propF",
    "M_before_spawning": "propM",
}


def _has_items(node: RObject, *names: str) -> bool:
    return node.info.type is RObjectType.VEC and set(names) <= set(attribute(node, "names"))


def is_data(node: RObject) -> bool:
    """Whether this is the list that SAM's `setup.sam.data` makes."""
    return _has_items(node, "fleetTypes", "aux", "logobs")


def is_configuration(node: RObject) -> bool:
    """Whether this is the list that SAM's `defcon` makes."""
    return _has_items(node, "maxAgePlusGroup")


def _layers(node: RObject | None, catch: StockContents, source: str) -> list[ValuesAtAge]:
    """A table by year and age, or one for each fleet of the catch. There is none if it is empty."""
    if node is None or (values := numbers_of(node)).ndim < 2 or not np.isfinite(values).any():
        return []
    firsts, labels = (catch.catch.years, catch.catch.ages), labels_of(node) or [[], []]
    years, ages = (
        np.array(list(map(cells.number, own))) if own else np.asarray(first)[0] + np.arange(size)
        for own, first, size in zip(labels, firsts, values.shape, strict=False)
    )
    layers = np.moveaxis(np.atleast_3d(values), 2, 0)[:MOST_FLEETS]
    return [from_cells(source, years[:, None], ages, layer) for layer in layers]


def _parts_of_catch(fleets: dict[str, ValuesAtAge], summed: list[str], source: str) -> StockContents:
    """The catch by fleet. A fleet that is the sum of others stands for them in the years that they lack."""
    contents = StockContents(catch_of(source, fleets))
    if summed:
        catch = contents.catch
        if catch.sampled.all(axis=0).any():
            raise InputError(
                f"{source}: the fleet {summed[0]!r} is a sum of others that have a catch in its years."
            )
        catch.counts[np.isnan(catch.counts).all(axis=2) & catch.sampled.any(axis=0)] = 0
    return contents


def stock_of(node: RObject, configuration: RObject | None, source: str) -> StockContents:
    """What SAM's data hold."""
    data = parts_of(node)
    types, observed = (
        numbers_of(data["fleetTypes"]).tolist(),
        np.exp(numbers_of(data["logobs"]).clip(max=700)),
    )
    year, fleet, age = numbers_of(data["aux"])[:, :3].T
    if len(types) > MOST_FLEETS:
        raise InputError(f"{source}: has {len(types):,} fleets; the limit is {MOST_FLEETS}.")
    stated = attribute(node, "fleetNames") or [f"fleet {k + 1}" for k in range(len(types))]
    names = [
        f"{name} ({k + 1})" if name in stated[:k] else name for k, name in enumerate(map(cells.clean, stated))
    ]
    kinds = dict(zip(names, types, strict=True))
    read = {
        name: from_cells(source, year[own], age[own], observed[own])
        for k, name in enumerate(names)
        if (own := fleet == k + 1).any() and kinds[name] in (CATCH, WITH_EFFORT, SURVEY, SUM_OF_FLEETS)
    }
    parts = {name: values for name, values in read.items() if kinds[name] != SURVEY}
    contents = _parts_of_catch(parts, [name for name in parts if kinds[name] == SUM_OF_FLEETS], source)
    contents.notes += [
        f"{source}: left out {name!r}, which has no numbers at age." for name in names if name not in read
    ]
    starts, ends = (
        numbers_of(data.get(f"sampleTimes{end}", data.get("sampleTimes"))) for end in ("Start", "End")
    )
    for k, name in enumerate(names):
        if name in read and name not in parts:
            season = (starts[k], ends[k]) if starts.size else (np.nan, np.nan)
            contents.surveys.append(survey_of(name, read[name], season))
    for key, item in TABLES.items():
        if layers := _layers(data.get(item), contents, f"{source}, {item}"):
            contents.biology[key] = layers[0]
    if weights := _layers(data.get("catchMeanWeight"), contents, f"{source}, catchMeanWeight"):
        contents.part_weights = {name: weights[min(k, len(weights) - 1)] for k, name in enumerate(parts)}
    _configure(contents, configuration, ["" if name in parts else name for name in names])
    return contents


def _configure(contents: StockContents, configuration: RObject | None, fleets: list[str]) -> None:
    source = contents.catch.source
    if configuration is None:
        contents.notes.append(
            f"{source}: has no configuration, so each survey's last age was taken as a single age. "
            "--survey-plus-group says otherwise."
        )
        return
    settings = {
        name: np.nan_to_num(numbers_of(part).ravel()).astype(int).tolist()
        for name, part in parts_of(configuration).items()
        if name in SETTINGS
    }
    flags = tuple(flag == 1 for flag in settings["maxAgePlusGroup"])
    contents.configure(SamSettings(flags, tuple(settings.get("fbarRange", ()))), fleets)
    if years := settings.get("keyScaledYears"):
        contents.notes.append(
            f"{source}: SAM rescales the catch of {year_ranges(sorted(years))}, and fishmort does not."
        )

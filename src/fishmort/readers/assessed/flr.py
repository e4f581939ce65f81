"""Reads FLR's FLStock and FLIndex, each of whose tables is `[age, year, unit, season, area, iter]`."""

from dataclasses import replace

import numpy as np
from rdata.parser import RObject, RObjectType

from fishmort.errors import InputError
from fishmort.readers.assessed.at_age import ValuesAtAge, from_cells
from fishmort.readers.assessed.contents import StockContents, catch_of
from fishmort.readers.assessed.surveys import SurveyAtAge, survey_of
from fishmort.readers.tables import cells
from fishmort.readers.tables.r_objects import attribute, labels_of, numbers_of, pairs, parts_of, texts_of

SLOTS = {
    "assumed_M": "m",
    "stock_weights": "stock.wt",
    "maturity": "mat",
    "F_before_spawning": "harvest.spwn",
    "M_before_spawning": "m.spwn",
}
OTHER_DIMENSIONS = ("units", "seasons", "areas", "iterations")
STALE = 1.05  # landings and discards over the catch, beyond which the catch cannot be their sum


def _has_slots(node: RObject, *names: str) -> bool:
    return node.info.type is RObjectType.S4 and set(names) <= parts_of(node).keys()


def is_stock(node: RObject) -> bool:
    """Whether this is an FLStock, or an object of a class that extends it."""
    return _has_slots(node, "m", "range", "catch.n") or _has_slots(node, "m", "range", "landings.n")


def is_index(node: RObject) -> bool:
    """Whether this is an FLIndex, or an index of biomass."""
    return _has_slots(node, "index", "range") and bool(labels_of(parts_of(node)["index"]))


def _range(slots: dict[str, RObject]) -> dict[str, float]:
    named = zip(attribute(slots["range"], "names"), numbers_of(slots["range"]).tolist(), strict=True)
    return {name: value for name, value in named if np.isfinite(value)}


def _quantity(slots: dict[str, RObject], slot: str, source: str) -> ValuesAtAge | None:
    """A slot by year and age, or None if it is empty. One that has several units or the like is refused."""
    values, source = numbers_of(slots.get(slot)), f"{source}, {slot}"
    if not np.isfinite(values).any():
        return None
    if values.ndim == 6 and np.array_equal(
        values, np.broadcast_to(values[..., :1], values.shape), equal_nan=True
    ):
        values = values[..., :1]
    for size, what in zip(values.shape[2:], OTHER_DIMENSIONS, strict=False):
        if size > 1:
            remedy = "keep one, as in iter(x, 1)" if what == "iterations" else "combine them with simplify(x)"
            raise InputError(f"{source}: has {size} {what}, and fishmort does not sum them. In R, {remedy}.")
    if attribute(pairs(slots[slot].attributes)["dimnames"], "names")[:1] == ["len"]:
        raise InputError(f"{source}: is by length, but a fit to surveys needs numbers at age.")
    ages, years = (np.array(list(map(cells.number, own))) for own in labels_of(slots[slot])[:2])
    return from_cells(source, years, ages[:, None], values.reshape(values.shape[:2]))


def _catch(slots: dict[str, RObject], source: str) -> StockContents:
    """The total catch in the years that have one, and otherwise the landings and the discards."""
    found = {part: _quantity(slots, f"{part}.n", source) for part in ("catch", "landings", "discards")}
    catch = catch_of(source, {part: values for part, values in found.items() if values})
    contents, counts = StockContents(catch), catch.counts
    if catch.groups[0] == "catch":
        total, others, has_total = counts[0], counts[1:], catch.sampled[0]
        if np.nansum(others[:, has_total]) > STALE * np.nansum(total):
            contents.warnings.append(
                f"{source}: landings.n and discards.n hold more fish than catch.n, which was used. In R, "
                "correct whichever is out of date."
            )
        if (catch.sampled[1:] & ~has_total).any():
            counts = np.array(
                [np.where(has_total[:, None], total, 0), *np.where(has_total[:, None], 0, others)]
            )
            known = (has_total | catch.sampled.any(axis=0))[:, None]
            contents.catch = replace(catch, counts=np.where(known, counts, total))
        else:
            contents.catch = replace(catch, counts=counts[:1], groups=["catch"])
    elif catch.groups == ["discards"]:
        raise InputError(f"{source}: has discards at age, but its catch.n and landings.n are empty.")
    else:
        contents.notes.append(
            f"{source}: catch.n is empty, so the catch is the {' and '.join(catch.groups)}."
        )
    for part in contents.catch.groups:
        if weights := _quantity(slots, f"{part}.wt", source) or _quantity(slots, "catch.wt", source):
            contents.part_weights[part] = weights
    return contents


def stock_of(node: RObject, source: str) -> StockContents:
    """What an FLStock holds."""
    slots = parts_of(node)
    contents, stated = _catch(slots, source), _range(slots)
    for key, slot in SLOTS.items():
        values = _quantity(slots, slot, source)
        if values and ((values.values > 0).any() or slot.endswith(".spwn")):
            contents.biology[key] = values
    contents.plus_group = "plusgroup" in stated
    if stated.get("plusgroup") in contents.catch.ages[1:]:
        contents.plus_age = int(stated["plusgroup"])
    if 0 <= stated.get("minfbar", np.nan) <= stated.get("maxfbar", np.nan):
        contents.mean_F_ages = int(stated["minfbar"]), int(stated["maxfbar"])
    return contents


def own_name(node: RObject) -> str:
    """The name in an object's slot of that name, or nothing."""
    name = cells.clean("".join(texts_of(parts_of(node).get("name"))[:1]))
    return "" if name == "NA" else name


def survey_in(node: RObject, name: str, source: str, notes: list[str]) -> SurveyAtAge | None:
    """The survey that an FLIndex holds, or None if it has no numbers at age."""
    slots, name = parts_of(node), cells.clean(name)
    has_ages = cells.number(labels_of(slots["index"])[0][0]) >= 0 and "FLIndexBiomass" not in attribute(
        node, "class"
    )
    if not (values := _quantity(slots, "index", f"{source}, {name}") if has_ages else None):
        notes.append(
            f"{source}: left out {name!r}, {'which is empty' if has_ages else 'an index that has no ages'}."
        )
        return None
    stated = _range(slots)
    season = (stated["startf"], stated["endf"]) if {"startf", "endf"} <= stated.keys() else (np.nan, np.nan)
    survey = survey_of(name, replace(values, source=source), season)
    return replace(survey, plus_by_default="plusgroup" in stated)

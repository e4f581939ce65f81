"""Checks what the keys of a model file must satisfy together."""

import math
from collections.abc import Iterator

from fishmort.assessment.inputs.schema import MAX_YEARS, SEXES, Curves, Forecast, ModelFile
from fishmort.errors import InputError, suggest

MAX_CELLS = 2_000_000


def _curves(spec: ModelFile) -> Iterator[tuple[str, Curves]]:
    yield "maturity", spec.maturity
    for name, fleet in spec.fleets.items():
        yield f"fleets.{name}.selectivity", fleet.selectivity
        if fleet.retention:
            yield f"fleets.{name}.retention", fleet.retention


def _check_years(spec: ModelFile) -> None:
    first, last = spec.years
    if first > last:
        raise InputError("years: runs backwards. Write [first, last].")
    if (count := last - first + 1 + spec.burn_in) > MAX_YEARS:
        raise InputError(f"years: with the burn-in there are {count}, and the limit is {MAX_YEARS}.")
    for name, fleet in spec.fleets.items():
        if fleet.burn_in_F != 0 and not spec.burn_in:
            raise InputError(f"fleets.{name}.burn_in_F: there is no burn-in. Give burn_in, in years.")


def _check_structure(spec: ModelFile) -> None:
    for key in ["size_at_age"] if spec.structure == "age" else ["increment", "settlement"]:
        if getattr(spec.growth, key) is None:
            raise InputError(f"growth.{key}: is missing, and the {spec.structure} structure needs it.")
    if spec.structure != "size" and spec.max_age is None:
        raise InputError(f"max_age: is missing, and the {spec.structure} structure needs it.")
    for key, curves in _curves(spec):
        if spec.structure == "size" and curves.age:
            raise InputError(f"{key}.age: the size structure has no ages. Give the curve by size.")
    if spec.structure == "size" and spec.relative_M and spec.relative_M.given("age"):
        raise InputError("relative_M.age: the size structure has no ages. Give it by size.")
    sd = spec.ageing_error and spec.ageing_error.sd
    if spec.structure != "size" and sd and len(sd) > spec.ages.size:
        raise InputError(f"ageing_error.sd: has {len(sd)} values, for {spec.ages.size} ages from 0.")
    sizes = spec.growth.settlement.sizes if spec.growth.settlement else None
    if sizes and not any(sizes[0] <= size <= sizes[1] for size in spec.size_classes.midpoints):
        raise InputError("growth.settlement.sizes: holds the midpoint of no size class. Write [low, high].")


def _check_groups(spec: ModelFile) -> None:
    if not math.isclose(total := sum(spec.platoons.values()), 1, abs_tol=0.011):
        raise InputError(f"platoons: the shares must sum to 1, but sum to {total:g}.")
    for name in spec.platoons:
        if name in (*SEXES, "start", "bounds", "prior") or name.lstrip("-").isdigit():
            raise InputError(f"platoons.{name}: that name has another meaning. Use one such as slow or fast.")
    if spec.sexes == 1 and spec.given("female_share"):
        raise InputError("female_share: the model has one sex. Add `sexes: 2`, or remove this key.")
    for name in spec.weights.fleets:
        if name not in spec.fleets:
            raise InputError(f"weights.fleets.{name}: no such fleet. {suggest(name, spec.fleets)}")


def _check_forecast(spec: ModelFile, forecast: Forecast) -> None:
    key = f"forecast.{forecast.given('catch', 'F')[0]}"
    if not spec.fisheries:
        raise InputError("forecast: the model has no fishery. Add one, with catches of 0 if need be.")
    if isinstance(forecast.entry, dict):
        if name := min(forecast.entry.keys() - spec.fisheries, default=None):
            raise InputError(f"{key}.{name}: no such fishery. {suggest(name, spec.fisheries)}")
        if name := min(spec.fisheries - forecast.entry.keys(), default=None):
            raise InputError(
                f"{key}: has nothing for {name}. Give every fishery, with 0 for one that closes."
            )
    elif forecast.F is None and not spec.has_one_catch_unit:
        raise InputError(f"{key}: the fisheries differ in catch_units, so give a catch for each by name.")


def check_size(spec: ModelFile, transitions_by_year: bool = False) -> None:
    """Refuse a model whose gradient would not fit in 2 GB."""
    classes = spec.size_classes.midpoints.size
    years = spec.all_years.size
    groups = {"years": years, "sexes": spec.sexes, "platoons": len(spec.platoons)}
    by_age, by_size = {"ages": spec.ages.size}, {"size classes": classes}
    by_fleet = {"fleets": max(len(spec.fleets), 1)}
    if spec.structure == "age":  # its fleets share one table of size at age
        sizes = [groups | by_age | by_size, groups | by_age | by_fleet]
    else:
        growth = {"years": years if transitions_by_year else 1, "classes to grow into": classes}
        sizes = [groups | by_age | by_size | by_fleet, groups | by_size | growth]
    for each in sizes:
        if (cells := math.prod(each.values())) > MAX_CELLS:
            product = " x ".join(f"{count} {name}" for name, count in each.items() if count > 1)
            raise InputError(
                f"the state space is too large: {product} make {cells:,} cells, and the limit is "
                f"{MAX_CELLS:,}. Use a wider size_classes.width, a lower max_age or fewer platoons."
            )


def check(spec: ModelFile) -> None:
    _check_years(spec)
    _check_structure(spec)
    _check_groups(spec)
    if spec.forecast:
        _check_forecast(spec, spec.forecast)
    check_size(spec)

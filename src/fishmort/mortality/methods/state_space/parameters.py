"""The state-space model's parameters as a user names, holds and reads them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishmort.errors import InputError
from fishmort.fishing.selectivity_forms import Parameter
from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.fitting import Solution
from fishmort.kernels.state_space.layout import UnknownsLayout
from fishmort.kernels.state_space.model import NO_VARIANCE, Bounds, Observed, typical_effort, usual_bounds
from fishmort.mortality.limits import Limits
from fishmort.mortality.samples import fleet_suffix
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95
from fishmort.readers.fishery import Fishery
from fishmort.results import PARAMETER_COLUMNS

# The most that a user may allow, as values. Past these the model has no meaning, or overflows.
POSSIBLE = {
    "M": (0, 20),
    "creep": (-1, 1),
    "dome": (-2, 10),
    "a50": (-50, 1000),
    "slope": (0.001, 100),
    "effort_share": (-2, 2),
    "overdispersion": (0.01, 1e12),
    "persistence_F": (0, 0.99),
    "persistence_recruits": (0, 0.99),
    **dict.fromkeys(("sd_F", "sd_catch", "sd_drift", "sd_recruits"), (0, 10)),
}


@dataclass(frozen=True)
class NamedParameter:
    """A parameter under its user's name. `place` is a position in x, or a row and kind of the errors."""

    name: str
    parameter: Parameter
    place: int | tuple[int, int]

    def x(self, solution: Solution) -> float:
        return float((solution.x if isinstance(self.place, int) else solution.errors)[self.place])

    def ends(self, bounds: Bounds) -> tuple[Floats, Floats]:
        """The arrays of lower and upper bounds in which this parameter has its `place`."""
        return (bounds.lower, bounds.upper) if isinstance(self.place, int) else (bounds.least, bounds.most)


def _kinds(fishery: Fishery, observed: Observed) -> Iterator[tuple[Parameter, str, int | tuple[int, int]]]:
    def kind(name: str, **scale: float) -> Parameter:
        return Parameter(name, math.nan, math.nan, **scale)  # type: ignore[arg-type]

    layout, efforts = UnknownsLayout(*observed.counts.shape), typical_effort(observed)
    fleets = [
        (n, fleet_suffix(fishery, n), layout.own[n].tolist(), layout.errors[n].tolist())
        for n in range(layout.fleets)
    ]
    yield kind("M"), "", at.M
    for fleet, suffix, own, _ in fleets:
        yield (
            kind("q" if observed.has_effort[fleet] else "F", logged=True, unit=efforts[fleet]),
            suffix,
            own[at.LOG_Q],
        )
        yield kind("a50", signed=True, offset=fishery.ages[0] - 1.0), suffix, own[at.A50]
        yield kind("slope", logged=True), suffix, own[at.LOG_SLOPE]
        yield kind("dome", signed=True), suffix, own[at.DOME]
        if observed.has_effort[fleet]:
            yield kind("creep", signed=True), suffix, own[at.CREEP]
            yield kind("effort_share", signed=True), suffix, own[at.EFFORT_SHARE]
    for fleet, suffix, _, errors in fleets:
        for name, error in ("sd_F", at.LOG_F), ("sd_catch", at.CATCH), ("sd_drift", at.DRIFT):
            yield kind(name, squared=True), suffix, (at.VARIANCE, errors[error])
        yield kind("overdispersion"), suffix, (at.VARIANCE, errors[at.SAMPLES])
        if observed.has_effort[fleet]:
            yield kind("persistence_F"), suffix, (at.PERSISTENCE, errors[at.LOG_F])
    yield kind("sd_recruits", squared=True), "", (at.VARIANCE, at.RECRUITS)
    yield kind("persistence_recruits"), "", (at.PERSISTENCE, at.RECRUITS)


def named_parameters(fishery: Fishery, observed: Observed) -> list[NamedParameter]:
    """Every parameter that a user can name, each with its usual bounds."""
    bounds, named = usual_bounds(observed), []
    for parameter, suffix, place in _kinds(fishery, observed):
        lower, upper = (float(ends[place]) for ends in NamedParameter("", parameter, place).ends(bounds))
        named.append(
            NamedParameter(parameter.name + suffix, replace(parameter, lower=lower, upper=upper), place)
        )
    return named


def _check(named: list[NamedParameter], limits: Limits) -> None:
    for each in named:
        low, high = POSSIBLE.get(each.parameter.name, (0, 100 / each.parameter.unit))
        for key in each.name, each.parameter.name:
            flag = "--fix" if key in limits.fixed else "--bound"
            values = [limits.fixed[key]] if key in limits.fixed else limits.bounds.get(key, ())
            if any(
                not low <= value <= high and math.isfinite(value) and (value or flag == "--fix")
                for value in values
            ):
                raise InputError(f"{flag} {key}: must be from {low:g} to {high:g}.")


def bounds_of(
    named: list[NamedParameter], observed: Observed, limits: Limits, catch_cv: float | None
) -> Bounds:
    """The model's bounds, narrowed by `--fix`, `--bound` and `--catch-cv`."""
    if catch_cv is not None:
        if stated := [name for name in limits.names if name.startswith("sd_catch")]:
            raise InputError(f"--catch-cv holds {stated[0]}, so give only one of them.")
        limits = Limits({**limits.fixed, "sd_catch": math.sqrt(math.log1p(catch_cv**2))}, limits.bounds)
    bounds = usual_bounds(observed)
    lower, upper = np.array(limits.ends([each.name for each in named], [each.parameter for each in named])).T
    _check(named, limits)
    for each, *pair in zip(named, lower, upper, strict=True):
        for ends, end in zip(each.ends(bounds), pair, strict=True):
            ends[each.place] = end
    for ends in bounds.least, bounds.most:
        ends[at.VARIANCE] = np.maximum(ends[at.VARIANCE], NO_VARIANCE)
    return bounds


def on_bound(each: NamedParameter, solution: Solution, bounds: Bounds) -> str:
    """The bound on which an estimated parameter ended, "lower" or "upper", or else "".

    The sizes of the errors never count as on a bound, since an error of zero is a valid estimate.
    """
    lower, upper = (ends[each.place] for ends in each.ends(bounds))
    if not isinstance(each.place, int) or lower == upper or lower + 1e-9 < each.x(solution) < upper - 1e-9:
        return ""
    return "lower" if each.x(solution) <= lower + 1e-9 else "upper"


def table(named: list[NamedParameter], solution: Solution, bounds: Bounds) -> pd.DataFrame:
    """The table of parameters, with a row for each.

    There is no standard error for one that is held or on a bound, nor for the sizes of the errors.
    """
    rows = {}
    for each in named:
        x, value, spread = each.x(solution), each.parameter.to_value, math.nan
        lower, upper = (ends[each.place] for ends in each.ends(bounds))
        if isinstance(each.place, int) and lower < upper and not on_bound(each, solution, bounds):
            spread = math.sqrt(solution.covariance[each.place, each.place])
        ends = np.clip([x - Z_95 * spread, x + Z_95 * spread], lower, upper)
        estimate = 0.0 if each.parameter.squared and x <= NO_VARIANCE else value(x)
        rows[each.name] = [estimate, spread * (estimate if each.parameter.logged else 1), *map(value, ends)]
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=PARAMETER_COLUMNS)
    return frame.assign(se_hessian=frame["se"])

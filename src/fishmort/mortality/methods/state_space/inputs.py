"""A user's fishery as the state-space model takes it."""

import numpy as np

from fishmort.errors import InputError
from fishmort.kernels.state_space.layout import UnknownsLayout
from fishmort.kernels.state_space.model import Observed, StateSpaceModel
from fishmort.mortality.methods.state_space.parameters import bounds_of, named_parameters
from fishmort.mortality.options import FitOptions
from fishmort.mortality.samples import samples_for
from fishmort.numerics.arrays import Flags
from fishmort.readers.fishery import Fishery

MAX_UNKNOWNS = 600


def _first(fishery: Fishery, where: Flags) -> str:
    fleet, year = map(int, np.argwhere(where)[0])
    return fishery.year_labels[year] + (f" in {fishery.fleets[fleet]!r}" if len(fishery.fleets) > 1 else "")


def observed_in(fishery: Fishery, options: FitOptions) -> Observed:
    """The fishery's arrays, once they are known to suit the method."""
    layout = UnknownsLayout(*fishery.counts.shape)
    if layout.size > MAX_UNKNOWNS:
        raise InputError(
            f"For the {options.method} method, {layout.fleets} fleet(s), {layout.years} years and "
            f"{layout.ages} ages make {layout.size:,} unknowns, and the limit is {MAX_UNKNOWNS}. Use fewer "
            "--years, or pool the old fish with --ages and --plus-group."
        )
    samples_for(fishery, options)
    catch = np.asarray(fishery.catch)
    if not (catch > 0).any():
        raise InputError(f"The {options.method} method needs the catch, and no year in use has one.")
    for name, effort, landed in zip(fishery.fleets, fishery.effort, catch, strict=True):
        if np.isnan(effort).all() and not (landed > 0).any():
            raise InputError(f"{name!r} has neither effort nor catch. Give it one, or remove that fleet.")
    if (idle := (fishery.effort == 0) & (catch > 0)).any():
        raise InputError(
            f"Effort is 0 for {_first(fishery, idle)}, yet there is a catch. Correct one of them."
        )
    weights = fishery.catch_weights
    return Observed(
        fishery.counts, fishery.effort, catch, fishery.ages, weights, fishery.plus_group, options.ageing_cv
    )


def state_space_model(fishery: Fishery, options: FitOptions) -> StateSpaceModel:
    """The state-space model of a fishery, with whatever the user holds or bounds."""
    observed = observed_in(fishery, options)
    if not options.limits.names and options.catch_cv is None:
        return StateSpaceModel(observed)
    return StateSpaceModel(
        observed, bounds_of(named_parameters(fishery, observed), observed, options.limits, options.catch_cv)
    )


def input_notes(fishery: Fishery, options: FitOptions) -> list[str]:
    """Notes on how the method took gaps in the data, and the unit of the catch."""
    notes, catch = [], np.asarray(fishery.catch)
    for name, effort, landed in zip(fishery.fleets, fishery.effort, catch, strict=True):
        who = repr(name) if len(fishery.fleets) > 1 else "the fishery"
        if np.isnan(effort).all():
            notes.append(f"{who} has no effort, so its F is a random walk that follows its catch and ages.")
        if unknown := int((np.isnan(landed) & (effort != 0)).sum()):
            notes.append(
                f"{who} has no catch in {unknown} of its years. F there follows effort and the years nearby."
            )
    if (empty := (catch == 0) & (fishery.effort > 0)).any():
        notes.append(f"took a catch of 0 with some effort, as in {_first(fishery, empty)}, to be unknown.")
    if options.selectivity == "logistic":
        notes.append(
            "this method's logistic curve may dome and drift. --fix dome=0 --fix sd_drift=0 stops both."
        )
    if fishery.weights is not None and fishery.catch_weights is None:
        notes.append(f"--weights was not needed, since the catch is in {fishery.catch_unit}.")
    if fishery.catch_in_numbers is None and fishery.catch_weights is not None:
        notes.append(
            "took the catch to be a weight. Recruitment is in fish only if it is in kg: give --catch-unit."
        )
    elif fishery.catch_in_numbers is None:
        mend = "Give --weights FILE" if fishery.catch_unit else "Give --catch-unit, and --weights for kg or t"
        notes.append(
            "used the catch as if it were in proportion to numbers, so recruitment is in the catch's own "
            f"unit. {mend}."
        )
    return notes

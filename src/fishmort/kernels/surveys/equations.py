"""The three models, written out as the terms that `laplace` integrates. Z is F + M * pattern.

`surveys_sam` is the default model of SAM (Nielsen and Berg 2014), with M estimated:

    log N[y, 1] ~ Normal(log N[y-1, 1], sd_recruits)
    log N[y, a] ~ Normal(log N[y-1, a-1] - Z[y-1, a-1], sd_survival), with a plus group's own survivors added
    log F[y, .] - log F[y-1, .] ~ Normal(0, sd_F^2 rho^|a - b|), and the last two ages share one F
    log catch[y, a]    ~ Normal(log N + log F - log Z + log(1 - exp(-Z)), sd[catch])
    log index[k, y, a] ~ Normal(log q[k, a] + log N - timing[k] Z, sd[k])

`surveys` adds three things to the last two lines:

    effect[fleet, y] ~ Normal(0, sd_year[fleet]), a state that is added to the mean at every age
    power[fleet] * log(share / the fleet's median share), added to log sd
    creep[k] * (y - the mean of the survey's years), added to log q

`surveys_free` is `surveys` without a flat top. Each survey's oldest age has a q of its own, and the last
age's F is a free multiple of the F before it.

A change of size d rises along `x[y]`, from 0 to 1. It multiplies M or every survey's q by `exp(d x[y])`, or
the recorded catch by `exp(-d x[y])`.

The priors are in `parameters`. In a closed year F is zero, and its random walk goes on unseen.

The first year's states have flat priors, so the data must pin each of them down. Where they cannot:

- ages younger than any that was caught have no F, and any other age that was never caught shares the F of
  the age before it;
- a first year's cohort that is never seen has `log N[1, a] ~ Normal(log N[1, a-1], 1)`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.laplace import (
    CATCH,
    CHANGE,
    CORRELATED,
    MEAN,
    MULTIPLE,
    OWN,
    PLUS_GROUP,
    POWER,
    RHO_INDEX,
    SD,
    TERM,
    TREND,
    Terms,
)
from fishmort.kernels.surveys.parameters import (
    CATCH_CHANGED,
    LAST_AGE_F,
    M_CHANGED,
    StoryOfChange,
    fleet_name,
)
from fishmort.numerics.arrays import Flags, Floats, Ints
from fishmort.numerics.ramp import ramp


class States(NamedTuple):
    """Where each state lies in the vector of states, which is ordered by year to make H a band matrix."""

    N: Ints  # [year, age]
    F: Ints  # [year, age]; a cell with no F points to its N
    fished: Flags  # [year, age]
    walks: Ints  # [year, walk], each distinct log F once
    effects: dict[int, Ints]  # [year], by fleet
    size: int


class Equations(NamedTuple):
    """The model's states and terms.

    The terms begin with the observations, in the order of `np.nonzero(data.seen)`, and then the year effects.
    """

    states: States
    terms: Terms


# The copies of a stock differ only in their values, and building their terms would take a tenth of a check.
recent: dict[tuple[Any, ...], Equations] = {}
RECENT = 3


def _states(data: SurveyData, place: dict[str, int]) -> States:
    fleets, years, ages = data.seen.shape
    caught = data.seen[0].any(axis=0)
    walk = np.cumsum([*caught[:-2], caught[-2:].any(), False]) - 1
    with_effects = [fleet for fleet in range(fleets) if f"sd_year_{fleet_name(fleet)}" in place]
    first_effect = ages + walk[-1] + 1
    grid = np.arange(years * (first_effect + len(with_effects))).reshape(years, -1)
    N, walks = grid[:, :ages], grid[:, ages:first_effect]
    effects = dict(zip(with_effects, grid[:, first_effect:].T, strict=True))
    fished = data.open_years[:, None] & (walk >= 0)
    return States(N, np.where(fished, walks[:, walk], N), fished, walks, effects, grid.size)


def _terms(*parts: tuple[Ints, float], sd: int | None = None) -> Terms:
    """A term for each entry of the arrays of states, with the residual `sum(coefficient * state)`."""
    terms = np.zeros(parts[0][0].size, TERM)
    states, coefficients = terms["state"], terms["coefficient"]
    states[:, len(parts) :] = parts[0][0].reshape(-1, 1)
    for k, (state, coefficient) in enumerate(parts):
        states[:, k], coefficients[:, k] = state.ravel(), coefficient
    if sd is not None:
        _depend(terms, SD, sd, 1.0)
    return terms


def _depend(terms: Terms, slot: int, parameter: Any, loading: Any) -> None:
    terms["parameter"][:, slot], terms["loading"][:, slot] = parameter, loading


def _observations(data: SurveyData, at: States, place: dict[str, int], fleet: int) -> Terms:
    cells = year, age = np.nonzero(data.seen[fleet])
    name = fleet_name(fleet)
    parts = [(at.F[cells], 0.0 if fleet else -1.0), (at.N[cells], -1.0)]
    if fleet in at.effects:
        parts.append((at.effects[fleet][year], -1.0))
    terms = _terms(*parts, sd=place[f"sd_{name}"])
    terms["pattern"] = data.pattern[cells]
    terms["parameter"][age == at.N.shape[1] - 1, MULTIPLE] = place.get(LAST_AGE_F, 0)
    if f"power_{name}" in place:
        _depend(terms, POWER, place[f"power_{name}"], 0.0)
    if not fleet:
        terms["kind"] = CATCH
        return terms
    terms["exposure"] = data.timing[fleet - 1]
    # An age that has no q of its own takes that of the age before, whose place is the greatest so far.
    own = [place.get(f"q_{name}_age_{data.first_age + each}", 0) for each in range(at.N.shape[1])]
    _depend(terms, MEAN, np.maximum.accumulate(own)[age], -1.0)
    if f"creep_{name}" in place:
        _depend(
            terms, TREND, place[f"creep_{name}"], np.flatnonzero(data.seen[fleet].any(axis=1)).mean() - year
        )
    return terms


def _survival(data: SurveyData, at: States, place: dict[str, int]) -> Iterator[Terms]:
    N, F, pattern, sd = at.N, at.F, data.pattern[:-1], place["sd_survival"]
    last = N.shape[1] - 1 - int(data.plus_group)
    terms = _terms((F[:-1, :last], 0.0), (N[1:, 1 : last + 1], 1.0), (N[:-1, :last], -1.0), sd=sd)
    terms["exposure"], terms["pattern"] = 1.0, pattern[:, :last].ravel()
    yield terms
    if data.plus_group:
        terms = _terms((F[:-1, -1], 0.0), (N[1:, -1], 1.0), (N[:-1, -2], -1.0), (N[:-1, -1], 0.0), sd=sd)
        terms["kind"], terms["exposure"] = PLUS_GROUP, 1.0
        terms["pattern"], terms["gap_by_M"] = pattern[:, -2], pattern[:, -2] - pattern[:, -1]
        terms["parameter"][:, MULTIPLE] = place.get(LAST_AGE_F, 0)
        yield terms
    unseen = 1 + np.flatnonzero(data.unseen_cohorts()[1:])
    if unseen.size:
        yield _terms((N[0, unseen], 1.0), (N[0, unseen - 1], -1.0))


def _random_walks(at: States, place: dict[str, int]) -> Iterator[Terms]:
    """The terms of the random walks in log recruitment and log F.

    Ages' steps in log F are correlated, so each is one normal term given the step of the age before.
    """
    now, before = at.walks[1:], at.walks[:-1]
    yield _terms((at.N[1:, 0], 1.0), (at.N[:-1, 0], -1.0), sd=place["sd_recruits"])
    yield _terms((now[:, 0], 1.0), (before[:, 0], -1.0), sd=place["sd_F"])
    parts = (now[:, 1:], 1.0), (before[:, 1:], -1.0), (now[:, :-1], 0.0), (before[:, :-1], 0.0)
    terms = _terms(*parts, sd=place["sd_F"])
    terms["kind"] = CORRELATED
    terms["parameter"][:, OWN] = terms["parameter"][:, POWER] = RHO_INDEX
    yield terms


def _without_values(data: SurveyData, names: list[str]) -> Equations:
    place = {name: k for k, name in enumerate(names)}
    at = _states(data, place)
    groups = [_observations(data, at, place, k) for k, seen in enumerate(data.seen) if seen.any()]
    groups += [_terms((each, 1.0), sd=place[f"sd_year_{fleet_name(k)}"]) for k, each in at.effects.items()]
    groups += [*_survival(data, at, place), *_random_walks(at, place)]
    # NumPy joins bytes many times faster than records.
    return Equations(at, np.concatenate([group.view(np.uint8) for group in groups]).view(TERM))


def equations(data: SurveyData, names: list[str]) -> Equations:
    """Build the model that has the parameters with these names.

    Until `set_shares` is called, every observation is taken to have its fleet's median share.
    """
    arrays = data.seen, data.pattern, data.timing, data.open_years
    layout = (*names, data.plus_group, data.first_age, data.seen.shape, *(each.tobytes() for each in arrays))
    if layout not in recent:
        if len(recent) >= RECENT:
            recent.clear()
        recent[layout] = _without_values(data, names)
    at, terms = recent[layout]
    terms = terms.view(np.uint8).copy().view(TERM)
    terms["observed"][: np.count_nonzero(data.seen)] = np.log(data.observed[data.seen])
    return Equations(at, terms)


def set_shares(data: SurveyData, terms: Terms) -> None:
    """Set each observation's share of its fleet's total for the year, on which its sd depends.

    The shares are the fitted ones, from the residuals that the terms now hold.
    """
    fleet, year, _ = np.nonzero(data.seen)
    observations = terms[: fleet.size]
    expected: Floats = np.exp(observations["observed"] - observations["residual"])
    sample = fleet * data.seen.shape[1] + year
    share = expected / np.bincount(sample, expected)[sample]
    for each in set(fleet[observations["parameter"][:, POWER] > 0].tolist()):
        own = fleet == each
        observations["loading"][own, POWER] = np.log(share[own] / np.median(share[own]))


def set_change(data: SurveyData, at: States, terms: Terms, change: StoryOfChange, parameter: int) -> None:
    """Make the terms depend on the size of a change, which is the parameter in that place."""
    years = len(at.N)
    rise = ramp(np.arange(years), change.first, change.last)[terms["state"][:, 0] // (at.size // years)]
    if change.story == M_CHANGED:
        own = (terms["pattern"] != 0) | (terms["gap_by_M"] != 0)
        terms["rise"], terms["steady"] = own * rise, np.column_stack([terms["pattern"], terms["gap_by_M"]])
    else:
        is_catch, is_observed = terms["kind"] == CATCH, np.arange(terms.size) < np.count_nonzero(data.seen)
        own, sign = (is_catch, 1) if change.story == CATCH_CHANGED else (is_observed & ~is_catch, -1)
        terms["loading"][:, CHANGE] = sign * own * rise
    terms["parameter"][own & (rise > 0), CHANGE] = parameter

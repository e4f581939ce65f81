"""The kernel against its plain twin."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fishmort.kernels.surveys.equations import set_shares
from fishmort.kernels.surveys.fitting import STARTS, quick_fit
from fishmort.kernels.surveys.laplace import POWER
from fishmort.kernels.surveys.objective import Objective
from fishmort.kernels.surveys.parameters import STORIES, StoryOfChange, SurveyModel, fleet_name
from fishmort.kernels.surveys.search import bounded_step
from tests.kernels.surveys.stocks import simulate
from tests.twins.surveys import Twin

EXACT = 1e-18


def awkward(plus_group=True, patterned=False, years=6):
    """It has a zero, a missing year of catch, a survey of one age, and a survey a year past the catch.

    With a pattern of M, the year with no catch is closed.
    """
    data = simulate(1, years=years, ages=4, M=0.3)[1]
    catch, surveys = data.catch_at_age[:-1].copy(), data.surveys.copy()
    catch[1, 0], catch[3], surveys[0, 2, 1], surveys[1, :, 1:] = 0, np.nan, -1, np.nan
    pattern = np.random.default_rng(0).uniform(0.5, 2, catch.shape) if patterned else None
    closed = np.arange(len(catch)) == 3 if patterned else None
    return replace(
        data, catch_at_age=catch, surveys=surveys, plus_group=plus_group, M_pattern=pattern, closed=closed
    )


def twin_states(objective, states):
    at, absent = objective.at, np.zeros(len(objective.at.N))
    fleets = range(len(objective.data.seen) if at.effects else 0)
    effects = [states[at.effects[k]] if k in at.effects else absent for k in fleets]
    return np.concatenate([states[at.N].ravel(), states[at.walks].ravel(), *effects])


def natural(objective, x):
    return {
        name: kind.natural(each) for name, kind, each in zip(objective.names, objective.kinds, x, strict=True)
    }


def shares_by_twin(twin, values, states):
    shares = np.ones((len(twin.fleets), twin.years, twin.ages))
    for k in range(len(twin.fleets)):
        cells, mean, _ = twin.fleet(values, states[None], k)
        expected = np.zeros(shares.shape[1:])
        expected[cells] = np.exp(mean[0])
        share = expected[cells] / expected.sum(axis=1)[cells[0]]
        shares[k][cells] = share / np.median(share)
    return shares


@pytest.mark.parametrize(
    ("method", "plus_group", "patterned", "change"),
    [
        *product(["surveys_sam", "surveys", "surveys_free"], [True, False], [True, False], [None]),
        *(("surveys_free", True, True, StoryOfChange(story, 0.5, 3)) for story in STORIES),
    ],
)
def test_the_objective_and_its_gradient_equal_the_twins(method, plus_group, patterned, change):
    data, rng = awkward(plus_group, patterned, years=5), np.random.default_rng([plus_group, patterned])
    objective, twin = Objective(data, SurveyModel(method, change=change)), Twin(data, method, change=change)
    first = objective.start(STARTS[0])
    set_shares(data, objective.terms_at(first))
    twin.shares = shares_by_twin(twin, natural(objective, first.x), twin_states(objective, first.states))
    x = first.x + objective.longest_step * rng.normal(0, 0.15, first.x.size)
    point = objective.at_parameters(x, first.states, EXACT)

    nll, states = twin.nll(natural(objective, x), twin_states(objective, point.states) + 0.01)
    assert point.nll == pytest.approx(nll, abs=1e-8)
    assert twin_states(objective, point.states) == pytest.approx(states, abs=1e-8)
    # A wrong entry of the gradient would show along almost any direction.
    direction = objective.longest_step * rng.normal(size=x.size)
    up, down = (twin.nll(natural(objective, x + h * direction), states)[0] for h in (1e-5, -1e-5))
    assert point.gradient @ direction == pytest.approx((up - down) / 2e-5, abs=1e-4)


@pytest.mark.parametrize("M", [0.4, 0.001])
@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("surveys", None),
        ("surveys_free", None),
        *(("surveys_free", StoryOfChange(story, 2, 8)) for story in STORIES),
    ],
)
@pytest.mark.parametrize("exact", [True, False])
def test_each_entry_of_the_gradient_is_the_slope_of_the_objective(M, method, change, exact):
    data = awkward(patterned=True, years=12)
    data.catch_at_age[:, 0] *= 1e-3  # with a small M, this makes Z small enough for the series
    objective = Objective(replace(data), SurveyModel(method, exact=exact, change=change))
    first = objective.start(STARTS[0] | {"M": M, "power": 0.2, "creep": 0.01, "F": 0.4, "change": 1.6})
    set_shares(objective.data, objective.terms_at(first))
    assert objective.terms["loading"][:, POWER].any()

    def at(x):
        return objective.at_parameters(x, first.states, EXACT)

    slopes = [(at(first.x + h).nll - at(first.x - h).nll) / 2e-6 for h in 1e-6 * np.eye(first.x.size)]
    assert at(first.x).gradient == pytest.approx(slopes, abs=1e-5)


def test_fitted_values_and_each_fleets_part_are_the_twins():
    data = awkward(years=12)
    fit, twin = quick_fit(data, SurveyModel("surveys", fixed={"power": 0})), Twin(data, "surveys")
    values = {name: each.estimate for name, each in fit.parameters.items()}
    best = fit.best
    states = np.concatenate(
        [np.log(best.N).ravel(), np.log(best.F[:, :-1]).ravel(), fit.year_effects.ravel()]
    )
    for k in range(3):
        cells, mean, sd = twin.fleet(values, states[None], k)
        z = (np.log(twin.tables[k][cells]) - mean[0]) / sd
        assert fit.fitted[k][cells] == pytest.approx(np.exp(mean[0]))
        assert fit.sd[k][cells] == pytest.approx(sd)
        assert fit.residuals[k][cells] == pytest.approx(z)
        assert np.isfinite(fit.residuals[k]).sum() == z.size
        effects = fit.year_effects[k] / values.get(f"sd_year_{fleet_name(k)}", 1)
        creep = values.get(f"creep_{fleet_name(k)}", 0) / 0.01
        part = (z @ z + effects @ effects + creep**2) / 2 + np.log(sd * np.sqrt(2 * np.pi)).sum()
        if sd_year := values.get(f"sd_year_{fleet_name(k)}"):
            part += sd_year - np.log(sd_year)
        assert best.fleet_nll[k] == pytest.approx(part)
    assert best.fleet_nll.sum() + best.process_nll == pytest.approx(twin.nll(values, states)[0], abs=1e-4)


def test_a_bounded_step_is_the_best_for_the_parameters_that_meet_no_limit():
    rng = np.random.default_rng(0)
    root, gradient = rng.normal(size=(14, 11)), 3 * rng.normal(size=11)
    curvature, least, most = root.T @ root, np.full(11, -0.4), np.full(11, 0.4)
    least[0] = most[0] = 0
    step, gain = bounded_step(curvature, gradient, least, most)
    inside = (step > least + 1e-12) & (step < most - 1e-12)
    assert 1 < inside.sum() < 9
    assert step == pytest.approx(step.clip(least, most))
    assert (gradient + curvature @ step)[inside] == pytest.approx(0, abs=1e-10)
    assert gain == pytest.approx(-step @ gradient - step @ curvature @ step / 2)
    assert gain > 0

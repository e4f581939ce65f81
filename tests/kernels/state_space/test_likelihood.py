import numpy as np
import pytest

from fishmort.kernels.state_space import layout as at
from fishmort.kernels.state_space.effort import expected_error
from fishmort.kernels.state_space.likelihood import predict
from fishmort.kernels.state_space.model import Observed, StateSpaceModel
from fishmort.kernels.state_space.penalised import curvature, independent, squares
from fishmort.kernels.state_space.starts import start
from tests.kernels.state_space.fisheries import simulate
from tests.twins import state_space as twin

SHAPES = {
    "plain": {"ageing_cv": 0},
    "misread from age 0": {"ageing_cv": 0.2, "first_age": 0},
    "two fleets and a plus group": {"fleets": 2, "plus_group": True, "first_age": 3, "unsampled": 0.3},
    "more ages than years": {"years": 4, "ages": 9},
}


@pytest.fixture(params=SHAPES)
def point(request):
    """A model with gaps in its data, and a point well away from its optimum."""
    _, data = simulate(1, **{"years": 9, "ages": 6} | SHAPES[request.param])
    random, (fleets, years, ages) = np.random.default_rng(0), data["counts"].shape
    data["counts"][0, 1, 0] = data["catch"][0, 2] = np.nan
    if fleets > 1:
        data["effort"][1], data["effort"][0, 3], data["counts"][0, 3] = np.nan, 0, np.nan
    series = (data[name] for name in ("counts", "effort", "catch"))
    weights = random.uniform(0.5, 2, (years, ages))
    model = StateSpaceModel(
        Observed(*series, data["first_age"] + np.arange(ages), weights, data["plus_group"], data["ageing_cv"])
    )
    x, errors = start(model)
    return model, np.where(model.held, x, x + random.normal(0, 0.1, x.size)), errors


def caught_at(model, x):
    layout, own = model.layout, x[model.layout.own].T
    log_F = np.where(model.observed.fished, x[layout.log_F], -np.inf)
    curves = own[at.A50], np.exp(own[at.LOG_SLOPE]), own[at.DOME]
    sizes = np.exp(x[layout.cohorts[: layout.ages - 1]])[::-1], np.exp(x[layout.recruits])
    return twin.caught(x[at.M], log_F, x[layout.shifts], *curves, *sizes, model.observed.plus_group)


def proportions_at(model, x):
    seen = model.observed
    return twin.proportions(caught_at(model, x), seen.counts, seen.ages, seen.ageing_cv)


def slopes(function, x):
    return np.array([(function(x + step) - function(x - step)) / 2e-6 for step in 1e-6 * np.eye(x.size)])


def test_the_kernel_equals_its_twin(point):
    model, x, _ = point
    found, C, seen = predict(model.data, x), caught_at(model, x), model.observed
    np.testing.assert_allclose(found.caught, C, rtol=1e-9)
    np.testing.assert_allclose(
        found.deviance, twin.deviance(seen.counts, proportions_at(model, x)), rtol=1e-9
    )
    C[0, 1, 0] = 0  # that year's sample, and so its catch, has no first age
    catch = (C * seen.weights).sum(axis=2) * model.fish_unit
    np.testing.assert_allclose((np.exp(found.log_catch) * model.catch_unit)[seen.fished], catch[seen.fished])


def test_the_scores_equal_finite_differences(point):
    model, x, errors = point
    terms, variances = independent(model.terms(errors), errors[at.PERSISTENCE]), errors[at.VARIANCE]
    numerical = slopes(lambda x: squares(terms, predict(model.data, x), x) @ (0.5 / variances), x)
    gradient, _ = curvature(terms, predict(model.data, x), x, variances)
    np.testing.assert_allclose(gradient, numerical * ~model.held, rtol=1e-5, atol=1e-4)


def test_the_information_is_the_multinomials(point):
    model, x, _ = point
    P, dP = proportions_at(model, x), slopes(lambda x: proportions_at(model, x), x)
    precision = np.nansum(model.observed.counts, axis=2, keepdims=True) / np.where(P > 0, P, np.inf)
    expected = np.einsum("kfya,fya,mfya->fkm", dP, precision, dP)
    np.testing.assert_allclose(predict(model.data, x).information, expected, rtol=1e-5, atol=1e-5)


def test_the_yearly_terms_are_autoregressions(point):
    model, x, errors = point
    layout, (variances, persistence, _) = model.layout, errors
    terms = independent(model.terms(errors * [[1], [1], [0]]), persistence)  # with no error in effort
    found = squares(terms, predict(model.data, x), x) / variances / 2
    time, fished, kind = (
        np.arange(layout.years) - (layout.years - 1) / 2,
        model.observed.fished[0],
        layout.errors[0],
    )
    log_effort, own = np.log(model.observed.effort[0, fished]), x[layout.own[0]]
    mean = own[at.LOG_Q] + log_effort - log_effort.mean() + own[at.CREEP] * time[fished]
    residuals = {
        kind[at.LOG_F]: x[layout.log_F[0, fished]] - mean,
        kind[at.DRIFT]: np.diff(x[layout.shifts[0]]),
        at.RECRUITS: x[layout.recruits] - x[at.MEAN_RECRUITS],
    }
    for place, values in residuals.items():
        assert found[place] == pytest.approx(
            twin.autoregression_nll(values, variances[place], persistence[place])
        )


def test_the_expected_error_in_effort_finds_a_misreported_year_and_leaves_a_slow_cycle():
    year = np.arange(30.0)
    cycle = 0.6 * np.sin(year / 3)
    per_variance, most = expected_error(year, cycle + 0.5 * (year == 14))
    error = per_variance * most
    assert 0.25 < error[14] < 0.5
    assert np.abs(np.delete(error, [13, 14, 15])).max() < 0.1

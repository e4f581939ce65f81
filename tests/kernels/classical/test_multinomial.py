import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishmort.fishing.logistic_fishery import fishing_rate
from fishmort.kernels.classical import multinomial
from fishmort.kernels.classical.multinomial_stack import fit_stack
from tests.study.populations import PARAMETERS, any_populations, sampled_populations, truth
from tests.twins import multinomial as twin

CVS = [None, 0.01, 0.2]


def compiled(x, counts, effort, catch, cv):
    ages, precision = counts.shape[1], multinomial.catch_precision(cv)
    arrays = counts[None].astype(float), effort[None] / effort.mean(), catch[None].copy()
    table = multinomial.new_data(*arrays, precision, np.ones(ages), False, 4)
    rate, slopes = np.empty((1, ages)), np.empty((4, 1, ages))
    fishing_rate(x, rate, slopes)
    gradient, information = np.empty(x.size), np.empty((x.size, x.size))
    return multinomial.evaluate(table, x, rate, slopes, gradient, information), gradient, information


def somewhere(cohorts):
    return np.r_[0.4, 0.3, 5, 1.2, np.random.default_rng(0).normal(15, 0.5, cohorts)]


@given(any_populations(), st.sampled_from(CVS))
def test_the_nll_and_its_gradient_equal_the_slow_twins(drawn, cv):
    data = [drawn[1]["ss2"][key][0] for key in ("counts", "effort", "catch")]
    x = somewhere(sum(data[0].shape) - 1)
    nll, gradient, _ = compiled(x, *data, cv)
    assert nll == pytest.approx(twin.nll(x, *data, cv), rel=1e-9)
    slopes = [(twin.nll(x + h, *data, cv) - twin.nll(x - h, *data, cv)) / 2e-5 for h in 1e-5 * np.eye(x.size)]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-5, atol=1e-8 * nll + 1e-6)


@pytest.mark.parametrize("cv", CVS)
def test_the_information_is_the_hessian_where_the_data_are_as_expected(cv):
    x, effort = somewhere(14), np.random.default_rng(1).uniform(1, 5, 8)
    caught = twin.catch_at_age(x, effort, 7)
    data = 500 * caught / caught.sum(axis=1, keepdims=True), effort, caught.sum(axis=1), cv
    hessian = [(compiled(x + h, *data)[1] - compiled(x - h, *data)[1]) / 2e-6 for h in 1e-6 * np.eye(x.size)]
    np.testing.assert_allclose(compiled(x, *data)[2], hessian, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize("cv", CVS)
def test_noise_free_data_give_back_the_truth(cv):
    population, samples = sampled_populations(5)
    caught = population["catch_at_age"]
    fits = fit_stack(
        1e7 * caught / caught.sum(axis=2, keepdims=True), population["effort"], samples["ss2"]["catch"], cv
    )
    np.testing.assert_allclose(
        np.transpose([fits[f"{name}_hat"] for name in PARAMETERS]), truth(population), rtol=2e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize("cv", [None, 0.05])
def test_the_optimum_is_never_worse_than_scipys(cv):
    sample = sampled_populations(2, ages=8, cohorts=17, catch_cv=0.05)[1]["ss2"]
    data = [sample[key] for key in ("counts", "effort", "catch")]
    theirs = [twin.plain_fit(*each, cv).fun for each in zip(*data, strict=True)]
    assert (fit_stack(*data, cv)["nll"] <= np.array(theirs) + 1e-3).all()

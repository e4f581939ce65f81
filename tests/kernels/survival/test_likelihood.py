import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishmort.fishing.weighting import catch_weights
from fishmort.kernels.survival import cohorts, likelihood
from tests.study.populations import any_populations, sampled_populations
from tests.twins.survival import logistic_nll, plain_objective, probabilities


class Table:
    """A random table with several gears, unequal widths, weights and unobserved cells."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        gears, years, ages = shape = rng.integers(1, [4, 12, 11])
        self.seen = rng.random(shape) > 0.15
        self.counts = np.where(self.seen, rng.poisson(8, shape), np.nan)
        self.weights, self.effort = rng.uniform(0.2, 2, (2, gears, years))
        self.widths, self.plus_group = rng.uniform(0.5, 1.5, ages), bool(rng.integers(2))
        self.slopes = rng.normal(size=(3, gears, ages)) * np.array([0, 1, 1])[:, None, None]
        self.x = np.array([rng.uniform(0.05, 1), *rng.normal(0, 0.4, 2)])
        self.cohorts = cohorts.new_cohorts(gears, years, ages, 3, self.plus_group)
        cohorts.fill(self.cohorts, self.counts, self.weights, self.effort, self.widths)
        self.weighted = np.nan_to_num(self.counts) * self.weights[:, :, None]
        self.cohort = np.broadcast_to(np.subtract.outer(range(years), range(ages)) + ages - 1, shape)

    def rate(self, x):
        return np.exp(np.tensordot(x, self.slopes, 1))

    def compiled(self):
        gradient, information = np.empty(3), np.empty((3, 3))
        nll = likelihood.evaluate(
            self.cohorts, self.x[0], self.rate(self.x), self.slopes, gradient, information
        )
        return nll, gradient, information

    def log_P(self, x):
        F = self.effort[:, :, None] * self.rate(x)[:, None, :]
        return np.log(np.where(self.seen, probabilities(x[0], F, self.seen, self.widths, self.plus_group), 1))

    def scores(self):
        return np.array([(self.log_P(self.x + h) - self.log_P(self.x - h)) / 2e-6 for h in 1e-6 * np.eye(3)])


tables = st.integers(0, 10**6).map(Table)


@given(tables)
def test_the_compiled_nll_equals_its_plain_twin(table):
    assert table.compiled()[0] == pytest.approx(-np.sum(table.weighted * table.log_P(table.x)), abs=1e-8)


@given(tables)
def test_P_sums_to_one_along_each_observed_cohort(table):
    table.compiled()
    P = cohorts.as_table(table.cohorts.P, table.counts.shape[1])
    observed = np.bincount(table.cohort.ravel(), table.seen.ravel()) > 0
    np.testing.assert_allclose(np.bincount(table.cohort.ravel(), P.ravel()), observed, atol=1e-13)


@given(tables)
def test_scores_equal_finite_differences(table):
    expected = -np.einsum("kgya,gya->k", table.scores(), table.weighted)
    np.testing.assert_allclose(table.compiled()[1], expected, rtol=1e-6, atol=1e-5)


@given(tables)
def test_the_information_is_the_expected_square_of_the_score(table):
    fish = np.bincount(table.cohort.ravel(), table.weighted.ravel())[table.cohort]
    u = table.scores()
    expected = np.einsum("kgya,mgya,gya->km", u, u, fish * np.exp(table.log_P(table.x)) * table.seen)
    np.testing.assert_allclose(table.compiled()[2], expected, rtol=1e-6, atol=1e-5)


@given(tables)
def test_the_sandwichs_filling_is_the_scatter_of_scores_within_strata(table):
    table.compiled()
    V, expected, u = np.empty((3, 3)), np.zeros((3, 3)), table.scores()
    likelihood.score_variance(table.cohorts, table.counts, table.weights, np.empty(3), V)
    for (gear, year), weight in np.ndenumerate(table.weights):
        fish = np.repeat(u[:, gear, year], np.nan_to_num(table.counts[gear, year]).astype(int), axis=1)
        expected += weight**2 * (fish.shape[1] * np.cov(fish) if fish.shape[1] > 1 else fish @ fish.T)
    np.testing.assert_allclose(V, expected, rtol=1e-6, atol=1e-5)


@given(any_populations())
def test_weighting_keeps_the_total_sample_size_and_follows_the_catch(drawn):
    counts, catch = drawn[1]["weighted"]["counts"][0], drawn[1]["weighted"]["catch"][0]
    by_year = catch_weights(counts, catch) * counts.sum(axis=1)
    assert by_year.sum() == pytest.approx(counts.sum())
    np.testing.assert_allclose(by_year / by_year.sum(), catch / catch.sum())


def test_the_benchmarks_baseline_minimises_the_same_likelihood():
    sample = sampled_populations()[1]["ss2"]
    counts, effort = sample["counts"][0].astype(float), sample["effort"][0]
    expected = logistic_nll(counts, effort, 0.3, 5e-4, 9, 2)
    assert plain_objective(counts, effort)([5, 0.3, 9, 2]) == pytest.approx(expected, rel=1e-12)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fishmort.growth.model import individuals
from fishmort.growth.model.exact import Exact
from fishmort.growth.model.likelihood import multinomial, proportions
from fishmort.growth.model.reference import Reference
from fishmort.growth.model.seasons import Seasons
from fishmort.growth.model.tally import AgedFish, LengthClasses, tally
from tests.twins import growth as twin

SEASONS = Seasons()
ROWS = LengthClasses(np.array([0.125, 0.875]), np.repeat([0, 1], 8), np.tile(np.arange(10.0, 50, 5), 2), 1.0)
SCHEMES = {
    "exact": lambda: Exact(ROWS, SEASONS, 8, 0.08),
    "reference": lambda: Reference(ROWS, SEASONS, 8, 70),
}

rates, spreads = st.floats(0.05, 2), st.floats(0.02, 0.4)


def parameters(k, L_inf, spread, mortality=0.0):
    return np.array([k, L_inf, spread**2 * k * L_inf, mortality * k * L_inf])


@given(rates, st.floats(0.1, 3000), spreads)
def test_without_mortality_no_fish_is_lost_and_the_mean_is_von_bertalanffy(k, L_inf, spread):
    ages, edges, fish = SCHEMES["exact"]().cohort(parameters(k, L_inf, spread))
    centres, mean = (edges[:-1] + edges[1:]) / 2, L_inf * (1 - np.exp(-k * ages))
    np.testing.assert_allclose(fish.sum(axis=1), 1, rtol=1e-5)
    np.testing.assert_allclose(fish @ centres, mean, rtol=1e-4)
    np.testing.assert_allclose(np.sqrt(fish @ centres**2 - (fish @ centres) ** 2), spread * mean, rtol=1e-2)


def test_the_reference_grid_loses_no_fish_but_spreads_them_without_any_diffusion():
    ages, edges, fish = SCHEMES["reference"]().cohort(np.array([0.4, 60, 0, 0]))
    np.testing.assert_allclose(fish.sum(axis=1), 1, rtol=1e-12)
    assert ages[20] == 1
    assert fish[20] @ edges[1:] ** 2 - (fish[20] @ edges[1:]) ** 2 > 4**2


@pytest.mark.parametrize("name", SCHEMES)
@given(rates, st.floats(5, 500), st.floats(0.001, 1.5), st.floats(0, 10))
def test_numbers_are_never_negative(name, k, L_inf, spread, mortality):
    numbers = SCHEMES[name]().numbers(parameters(k, L_inf, spread, mortality))
    assert np.isfinite(numbers).all()
    assert numbers[:, :, 0].min() >= 0


def test_the_exact_solution_loses_fish_at_the_rate_mu0_over_length():
    ages, edges, fish = SCHEMES["exact"]().cohort(np.array([0.4, 60, 1, 30]))
    deaths = fish @ (30 / np.sqrt(edges[:-1] * edges[1:])) / fish.sum(axis=1)
    np.testing.assert_allclose(-np.gradient(np.log(fish.sum(axis=1)), ages)[20:-1], deaths[20:-1], rtol=2e-3)


def test_finer_grids_close_in_on_the_exact_solution():
    values = np.array([0.4, 60, 2, 20])
    exact = proportions(SCHEMES["exact"]().numbers(values))
    grids = [proportions(Reference(ROWS, SEASONS, 8, 90, refine).numbers(values)) for refine in (3, 6, 12)]
    # Richardson extrapolation removes the errors of first and of second order in the step.
    limit = (8 * grids[2] - 6 * grids[1] + grids[0]) / 3
    errors = [np.abs(grid - exact).max() for grid in (*grids, limit)]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < errors[-2] / 5


@pytest.mark.parametrize("seasons", [SEASONS, Seasons(0.0, 1000), Seasons(0.7, 0, 0.3, 1.5)])
def test_the_key_of_a_long_lived_stock_does_not_depend_on_the_steps(seasons):
    values = np.array([0.1, 45, 0.03, 4])
    usual, fine = (proportions(Exact(ROWS, seasons, 40.3, 0.08, refine).numbers(values)) for refine in (1, 8))
    np.testing.assert_allclose(usual, fine, atol=1e-3)


@pytest.mark.slow
def test_simulated_fish_have_the_rings_that_the_exact_solution_predicts():
    values, seasons = [0.4, 60, 0.6, 30], Seasons(0.7, 3, ring_date=0.2)
    stock = individuals.GrowingStock(*values, 0.7, 3, max_age=30)
    date, age, length = individuals.catch(stock, np.array([0.1, 0.6]), 60_000, 8, np.random.default_rng(1))
    fish = AgedFish(
        date, np.floor(length / 4) * 4, individuals.rings_read(date, age, 0.2), np.ones(date.size)
    )
    counted = tally(fish, seasons, 4.0, "down")
    key = proportions(Exact(counted.rows, seasons, 30, 0.08).numbers(np.array(values)))
    expected = counted.counts.sum(axis=1, keepdims=True) * key[:, : counted.most_rings + 1]
    large = expected > 5
    chi_square = ((counted.counts - expected)[large] ** 2 / expected[large]).sum()
    assert stats.chi2.sf(chi_square, large.sum() - large.any(axis=1).sum()) > 0.01


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("values", [[0.4, 60.3, 0.5, 30], [0.9, 35.4, 2, 3], [0.1, 40.5, 6, 5]])
def test_the_gradient_is_the_slope_of_the_likelihood(name, values):
    scheme, values = SCHEMES[name](), np.array(values)
    counts = np.random.default_rng(1).poisson(2, (16, 5)).astype(float)

    def nll(at):
        return multinomial(scheme.numbers(at), counts)

    slopes = [(nll(values + step)[0] - nll(values - step)[0]) / 2e-6 for step in np.diag(1e-6 * values)]
    np.testing.assert_allclose(nll(values)[1] * values, slopes, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("rounded", ["down", "up"])
@pytest.mark.parametrize("values", [[0.4, 60, 0.3, 30], [0.8, 45.5, 2, 1]])
@pytest.mark.parametrize("seasons", [(0.4, 10, 0, 0), (0.9, 2, 0.325, 0.5)])
def test_the_reference_scheme_equals_its_numpy_twin(fish, rounded, values, seasons):
    columns = fish.date.to_numpy(), fish.length.to_numpy(), fish.rings.to_numpy(), np.ones(len(fish))
    counted = tally(AgedFish(*columns), Seasons(*seasons), 1.0, rounded)
    scheme = Reference(counted.rows, Seasons(*seasons), counted.most_rings + 2, counted.largest)
    expected = twin.likelihood(*columns, rounded, *seasons[:2], ring_date=seasons[2], min_ring_age=seasons[3])
    ours = multinomial(scheme.numbers(np.array(values, float)), counted.counts)[0]
    assert ours == pytest.approx(expected(values), abs=1e-7)

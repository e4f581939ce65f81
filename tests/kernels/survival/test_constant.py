import numpy as np
import pytest

from fishmort.kernels.survival.constant import fit_constant

BROOK_TROUT = np.array([112.0, 45, 58, 12, 8])  # ages 2 to 6


def test_brook_trout_agree_with_an_independent_calculation():
    assert fit_constant(BROOK_TROUT)[:2] == pytest.approx((0.584902, 0.056306), abs=1e-6)
    assert fit_constant(BROOK_TROUT, plus_group=True)[:2] == pytest.approx((0.688771, 0.046624), abs=1e-6)


def test_two_ages_give_the_log_of_their_ratio():
    assert fit_constant(np.array([80.0, 20]))[:2] == pytest.approx((np.log(4), np.sqrt(1 / 80 + 1 / 20)))


@pytest.mark.parametrize("plus_group", [False, True])
@pytest.mark.parametrize("Z", [0.02, 0.6, 3.0])
@pytest.mark.parametrize("fish", [1e-3, 1e9])
def test_exact_deaths_in_unequal_groups_with_a_gap_give_their_mortality(plus_group, Z, fish):
    edges = np.array([0, 1.5, 2.5, 3, 5, np.inf if plus_group else 6])
    counts = -fish * np.diff(np.exp(-Z * edges))
    counts[2] = np.nan
    assert fit_constant(counts, np.diff(np.minimum(edges, 6)), plus_group)[0] == pytest.approx(Z, rel=1e-4)


def test_intervals_cover_the_truth_and_multinomial_counts_are_not_overdispersed():
    edges = np.array([0, 1.5, 2.5, 3.5, 4.5, 5.5])
    chances = -np.diff(np.exp(-0.5 * edges))
    samples = np.random.default_rng(1).multinomial(300, chances / chances.sum(), 400)
    rates = [fit_constant(sample.astype(float), np.diff(edges)) for sample in samples]
    assert np.mean([abs(rate.Z - 0.5) < 1.96 * rate.se for rate in rates]) == pytest.approx(0.95, abs=0.033)
    assert np.mean([rate.overdispersion for rate in rates]) == pytest.approx(1, abs=0.125)


@pytest.mark.parametrize(
    ("counts", "why"), [([5, 9, 20], "no decline"), ([7, 7, 7], "no decline"), ([9, 0, 0], "two ages")]
)
def test_counts_that_say_nothing_of_mortality_give_no_number(counts, why):
    rate = fit_constant(np.array(counts, dtype=float))
    assert np.isnan(rate.Z)
    assert why in rate.problem

import numpy as np
import pytest
from scipy.stats import linregress

from fishmort.kernels.classical.catch_curve import chapman_robson, regression, weighted_regression

BROOK_TROUT = np.array([112.0, 45, 58, 12, 8])  # ages 2 to 6 of a sample with ages 0 to 6


def test_brook_trout_agree_with_fsa():
    assert regression(BROOK_TROUT)[:2] == pytest.approx((0.659987, 0.136741), abs=1e-6)
    assert weighted_regression(BROOK_TROUT)[:2] == pytest.approx((0.643018, 0.141743), abs=1e-6)
    assert chapman_robson(BROOK_TROUT, sample_ages=7)[:2] == pytest.approx((0.701826, 0.115343), abs=1e-6)


def test_chapman_robson_counts_only_the_fitted_ages_unless_told():
    assert chapman_robson(BROOK_TROUT).se == pytest.approx(0.115343 * np.sqrt(6 / 4), abs=1e-6)


def test_the_regression_leaves_out_zeros_gaps_and_the_plus_group():
    line = linregress([0, 2, 4], np.log([90, 30, 4]))
    rate = regression(np.array([90, 0, 30, np.nan, 4, 50]), plus_group=True)
    assert rate[:3] == pytest.approx((-line.slope, line.stderr, 1))


@pytest.mark.parametrize("method", [regression, weighted_regression, chapman_robson])
@pytest.mark.parametrize("width", [1.0, 0.5])
def test_an_exact_curve_with_a_plus_group_gives_its_mortality(method, width):
    alive = 1e4 * np.exp(-0.4 * width * np.arange(6))
    counts = -np.diff(alive, append=0)
    assert method(counts, np.full(6, width), plus_group=True)[0] == pytest.approx(0.4)


def test_chapman_robson_is_unbiased_in_small_samples():
    ages = np.random.default_rng(1).geometric(1 - np.exp(-0.5), (3000, 20)) - 1
    estimates = [chapman_robson(np.bincount(sample).astype(float)).Z for sample in ages]
    assert np.mean(estimates) == pytest.approx(0.5, abs=3 * np.std(estimates) / np.sqrt(3000))


@pytest.mark.parametrize(
    ("method", "counts", "widths", "why"),
    [
        (regression, [5, 0, 0], None, "two ages"),
        (weighted_regression, [0.5, 0.2, 0.1], None, "count above 1"),
        (chapman_robson, [0.5, 0.2, 0.1], None, "more than one fish"),
        (chapman_robson, [9, np.nan, 2], None, "every age"),
        (chapman_robson, [9, 4, 2], np.array([1.5, 1, 1]), "equal width"),
    ],
)
def test_a_method_that_cannot_use_the_data_says_why(method, counts, widths, why):
    rate = method(np.array(counts, dtype=float), widths)
    assert np.isnan(rate.Z)
    assert why in rate.problem

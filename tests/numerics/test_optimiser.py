import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from fishmort.numerics.optimiser import minimise


@given(st.integers(0, 10**6), st.integers(1, 8))
def test_bounded_least_squares_reaches_scipys_optimum(seed, size):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(20, size)) + 5 * rng.normal(size=(20, 1))  # correlated, so that bounds bend steps
    b = 10 * rng.normal(size=20)

    def objective(x):
        return 0.5 * np.sum((A @ x - b) ** 2), A.T @ (A @ x - b), A.T @ A

    found = minimise(objective, rng.normal(size=size), -np.ones(size), np.ones(size), np.full(size, 0.5))
    assert found.converged
    assert found.nll == pytest.approx(lsq_linear(A, b, (-1, 1), method="bvls").cost, abs=1e-6)


def rosenbrock(x):
    residual, slopes = np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]), np.array([[-20 * x[0], 10], [-1, 0]])
    return residual @ residual / 2, slopes.T @ residual, slopes.T @ slopes


def test_a_curved_valley_is_followed_to_its_end():
    assert minimise(rosenbrock, [-1.2, 1], [-5, -5], [5, 5], [1, 1]).x == pytest.approx([1, 1], abs=1e-3)


def test_equal_bounds_fix_a_parameter():
    assert minimise(rosenbrock, [-1.2, 1], [2, -5], [2, 5], [1, 1]).x == pytest.approx([2, 4], abs=1e-3)


def test_a_search_that_runs_out_or_cannot_start_says_so():
    assert not minimise(rosenbrock, [-1.2, 1], [-5, -5], [5, 5], [1, 1], max_evaluations=3).converged
    assert not minimise(lambda x: (np.nan, x, np.eye(2)), [0, 0], [-1, -1], [1, 1], [1, 1]).converged

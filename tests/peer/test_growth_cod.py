"""Celtic Sea cod, against the TMB code of the growthEstimation package and an independent implementation."""

import math

import numpy as np
import pytest

from fishmort import fit_growth

pytestmark = pytest.mark.peer


@pytest.fixture(scope="module")
def cod(peer_data):
    return peer_data / "cod" / "cod.csv"


@pytest.mark.parametrize(
    ("values", "rounded", "nll"),
    [
        ((0.1, 110, 0.5, 1), "up", 21794.551231),
        ((0.3, 115, 1, 25), "up", 1780.578746),
        ((0.3, 115, 1, 25), "down", 1774.236169),
    ],
)
def test_the_likelihood_is_the_peers(cod, values, rounded, nll):
    fix = dict(zip(("k", "L_inf", "alpha", "mu0"), values, strict=True))
    assert fit_growth(cod, scheme="reference", lengths_rounded=rounded, fix=fix).nll == pytest.approx(
        nll, abs=1e-5
    )


@pytest.mark.parametrize(
    ("bounds", "values", "nll"),
    [
        ({}, (0.19741, 164.83, 5e-7, 1e-6), 1101.9745),
        ({"mu0": (25, math.inf)}, (0.15126, 192.93, 5e-7, 25), 1123.6034),
    ],
)
def test_the_optimum_is_the_peers_with_two_parameters_on_a_bound(cod, bounds, values, nll):
    result = fit_growth(cod, scheme="reference", lengths_rounded="up", bounds=bounds)
    assert result.nll == pytest.approx(nll, abs=1e-3)
    np.testing.assert_allclose(result.parameters.estimate, values, rtol=1e-4)
    assert result.status == "at_bound"
    assert [warning.split(",")[0] for warning in result.warnings[len(result.lead) :][:3]] == [
        "alpha is on its lower bound",
        "mu0 is on its lower bound",
        "L_inf",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("refine", "k", "L_inf", "alpha"), [(4, 0.152, 205, 0.34), (10, 0.150, 208, 0.47)])
def test_finer_grids_lower_k_and_free_alpha(cod, refine, k, L_inf, alpha):
    found = fit_growth(cod, scheme="reference", lengths_rounded="up", refine=refine).parameters.estimate
    assert (round(found.k, 3), round(found.L_inf), round(found.alpha, 2)) == (k, L_inf, alpha)


@pytest.mark.parametrize("rounded", ["up", "down"])
def test_the_default_scheme_is_converged(cod, rounded):
    usual, fine = (fit_growth(cod, lengths_rounded=rounded, refine=n).parameters.estimate for n in (1, 2))
    np.testing.assert_allclose(usual[:2], fine[:2], rtol=0.01)


def test_mortality_on_its_bound_still_widens_the_interval_of_k(cod):
    free = fit_growth(cod, lengths_rounded="up")
    other = fit_growth(cod, lengths_rounded="up", fix={"mu0": 50})
    assert free.status == "at_bound"
    assert other.nll - free.nll < 1.92  # so the likelihood does not reject this k
    assert other.parameters.estimate.k < free.parameters.upper.k

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import fishmort
from tests.study.populations import PARAMETERS, any_populations, sampled_populations, truth

ESTIMATES = [f"{name}_hat" for name in PARAMETERS]


@given(any_populations(least_ages=8, least_years=8))
def test_noise_free_data_give_back_the_truth(drawn):
    population = drawn[0]
    caught = population["catch_at_age"]
    fit = fishmort.fit_many(1e8 * caught / caught.sum(), population["effort"])
    assert fit["status"][0] == "converged"
    np.testing.assert_allclose(fit[ESTIMATES], truth(population), rtol=1e-3)


def test_a_fit_does_not_depend_on_its_neighbours_in_the_stack():
    sample = sampled_populations(600, ages=8, cohorts=20)[1]["ss2"]
    forwards = fishmort.fit_many(sample["counts"], sample["effort"], sample["catch"])
    backwards = fishmort.fit_many(sample["counts"][::-1], sample["effort"][::-1], sample["catch"][::-1])
    pd.testing.assert_frame_equal(forwards, backwards[::-1].reset_index(drop=True), check_exact=True)


def test_the_unit_of_effort_changes_only_q():
    sample = sampled_populations(20)[1]["ss1"]
    days, hours = (fishmort.fit_many(sample["counts"], sample["effort"] * unit) for unit in (1, 24e6))
    np.testing.assert_allclose(hours[ESTIMATES] * [1, 24e6, 1, 1], days[ESTIMATES], rtol=1e-6)


def test_a_table_without_information_gets_a_status_and_spoils_no_other():
    sample = sampled_populations(3)[1]["ss1"]
    sample["counts"][1] = 0
    assert list(fishmort.fit_many(sample["counts"], sample["effort"])["status"] == "failed") == [
        False,
        True,
        False,
    ]
    assert (
        fishmort.fit_many(sample["counts"][:1, :1], sample["effort"][:1, :1])["status"][0] == "not_identified"
    )
    assert fishmort.fit_many(sample["counts"][:0], sample["effort"][:0]).empty


@pytest.mark.parametrize(
    ("counts", "effort", "cause"),
    [
        (np.ones((3, 4)), np.ones((1, 3)), "counts must have the shape"),
        (np.ones((1, 3, 4)), np.ones((1, 4)), "effort must have the shape"),
        (-np.ones((1, 3, 4)), np.ones((1, 3)), "not negative"),
        (np.ones((1, 3, 4)), [[1, np.nan, 1]], "effort must be finite"),
        (np.ones((1, 3, 4)), [[1, 0, 1]], "effort is 0"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(counts, effort, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        fishmort.fit_many(counts, effort)

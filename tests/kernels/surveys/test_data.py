from dataclasses import replace

import numpy as np
import pytest

from fishmort.kernels.surveys.data import SurveyData, sparse_tail
from fishmort.kernels.surveys.parameters import SurveyModel, parameter_names


def table(years=10, ages=8):
    return SurveyData(np.ones((years, ages)), np.ones((2, years + 1, ages)), np.array([0.0, 0.5]))


def with_empty_cells(years, ages):
    data = table()
    data.catch_at_age[years, ages] = 0
    data.surveys[:, :, 4:] = np.nan
    return replace(data)


def test_a_fit_has_a_year_past_the_catch_only_if_a_survey_saw_fish_in_it():
    data = table()
    assert data.seen.shape == (3, 11, 8)
    data.surveys[0, -1], data.surveys[1, -1] = 0, -1
    assert replace(data).seen.shape == (3, 10, 8)


def test_a_tail_is_summed_only_if_it_is_sparse_and_the_first_year_lacks_it():
    assert sparse_tail(with_empty_cells(slice(0, 6), slice(6, 8))) == 5
    assert sparse_tail(with_empty_cells(slice(None), 7)) == 6
    assert sparse_tail(with_empty_cells(slice(1, 7), slice(6, 8))) is None
    assert sparse_tail(with_empty_cells(0, 7)) is None
    assert sparse_tail(with_empty_cells(slice(0, 3), slice(None))) is None  # missing years are no sparse tail


def test_summing_keeps_the_fish_and_drops_a_survey_that_counts_part_of_the_plus_group():
    data = table()
    data.catch_at_age[0, 7], data.surveys[1, :, 7] = -1, np.nan
    summed = replace(data).summed_from(5)
    assert summed.catch_at_age[:2].tolist() == [[1, 1, 1, 1, 1, 2], [1, 1, 1, 1, 1, 3]]
    assert (summed.surveys[0, :, 5] == 3).all()
    assert summed.seen[2].any(axis=0).tolist() == [True] * 5 + [False]


def test_a_surveys_oldest_two_ages_share_a_catchability_and_one_age_has_no_year_effect():
    data = table(ages=4)
    data.surveys[0, :, 1], data.surveys[1, :, :3] = 0, np.nan
    names = parameter_names(replace(data, first_age=0), "surveys")
    assert [name for name in names if "survey_1_age" in name] == ["q_survey_1_age_0", "q_survey_1_age_2"]
    assert [name for name in names if "survey_2" in name] == [
        "sd_survey_2",
        "creep_survey_2",
        "q_survey_2_age_3",
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"surveys": np.ones((2, 12, 8))}, "years or one more"),
        ({"timing": np.array([0.0, 1.5])}, "timing"),
        ({"surveys": np.zeros((2, 10, 8))}, "positive value"),
        ({"M_pattern": np.ones((9, 8))}, "years and ages"),
        ({"M_pattern": np.full((10, 8), np.nan)}, "finite"),
    ],
)
def test_data_that_cannot_be_fitted_are_refused_with_the_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        replace(table(), **change)


def test_bounds_in_the_wrong_order_are_refused():
    with pytest.raises(ValueError, match="lower bound"):
        SurveyModel(bounds={"M": (0.5, 0.1)})

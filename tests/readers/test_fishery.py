import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_equal

from fishmort.errors import InputError
from fishmort.readers.fishery import read_fishery

AGES = "year,1,2,3 / 2001,6,3,1 / 2002,4,4,2"
FLEETS = "fleet,year,1,2 / net,2001,6,3 / net,2002,4,4 / line,2001,1,2 / line,2002,2,2"
BESIDE = "year,1,2,3,effort,catch (kg) / 2001,6,3,1,10,30 / 2002,4,4,2,20,72"


@pytest.mark.parametrize(
    "text",
    [
        "Year,Effort in days / 2003,99 / 2002,20 / 2001,10",
        ",boat hours / 2002/03,20 / 2001/02,10",
        '"","year","x" / "1",2001,10 / "2",2002,20',
        "year,cpue,effort / 2001,3,10 / 2002,4,20 / Total,7,30",
        "2002,2001 / 20,10",
        ",2001,2002 / effort,10,20 / vessels,3,4",
    ],
)
def test_effort_is_joined_by_year_and_never_by_row(write, text):
    assert_equal(read_fishery(write(AGES), write(text, "effort.csv")).effort, [[10, 20]])


@pytest.mark.parametrize(
    "text",
    [
        "year,Fleet,effort,catch_t / 2002,net,4,8 / 2001,Net,3,7 / 2001,line,1,5 / 2002,line,2,6",
        "year,gear,effort,catch_t / 2002,net,4,8 / 2001,net,3,7 / 2001,line,1,5 / 2002,line,2,6",
        "year,net effort,line effort,catch_net_t,catch_line_t / 2002,4,2,8,6 / 2001,3,1,7,5",
    ],
)
def test_one_file_may_hold_each_fleets_effort_and_catch(write, text):
    fishery = read_fishery(write(FLEETS), write(text, "fishing.csv"))
    assert (fishery.fleets, fishery.catch_unit) == (["line", "net"], "t")
    assert_equal([fishery.effort, fishery.catch], [[[1, 2], [3, 4]], [[5, 6], [7, 8]]])


def test_a_year_may_lack_samples_but_not_effort(write):
    ages = write("year,1,2 / 2001,6,3 / 2002,5,5 / 2004,4,4")
    fishery = read_fishery(ages, write("year,effort / 2001,1 / 2002,2 / 2003,3 / 2004,4", "effort.csv"))
    assert_equal(fishery.counts[0, 2], [nan, nan])
    short = write("year,effort / 2001,1 / 2002,2 / 2004,4", "effort.csv")
    with pytest.raises(InputError, match=r"effort.csv: no effort for 2003, .* or use --years 2001:2002"):
        read_fishery(ages, short)
    assert read_fishery(ages, short, years=(2001, 2002)).years.tolist() == [2001, 2002]


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3 / 2002,1,2,3 / 2001,1,2,3",
        "age,weight (g) / 1,1000 / 2,2000 / 3,3000",
        "age,2001,2002 / 1,1,1 / 2,2,2 / 3,3,3",
        "year,age,weight / 2001,1,1 / 2001,2,2 / 2001,3,3 / 2002,1,1 / 2002,2,2 / 2002,3,3",
        "1,2,3 / 1,2,3",
        "Weights (kg) / 1 3 / 2001 2002 / 1 3 / 2 / 1 2 3",
    ],
)
def test_catch_in_weight_becomes_numbers(write, text):
    # The mean fish weighs 1.5 kg in 2001 and 1.8 kg in 2002.
    assert_allclose(read_fishery(write(BESIDE), weights=write(text, "w.csv")).catch_in_numbers, [[20, 40]])


def test_catch_has_no_numbers_until_its_unit_is_known(write):
    ages = write(BESIDE.replace(" (kg)", ""))
    assert read_fishery(ages).catch_in_numbers is None
    assert read_fishery(ages, catch_unit="t").catch_in_numbers is None
    assert_equal(read_fishery(ages, catch_unit="thousands").catch_in_numbers, [[30_000, 72_000]])


def test_ages_left_out_take_their_catch_with_them_and_a_plus_group_keeps_it(write):
    files = {"ages": write(BESIDE), "weights": write("1,2,3 / 1,2,3", "w.csv")}
    cut, pooled = (read_fishery(**files, age_range=(1, 2), plus_group=plus) for plus in (False, True))
    assert_equal([cut.counts[0], pooled.counts[0]], [[[6, 3], [4, 4]], [[6, 4], [4, 6]]])
    assert_allclose([cut.catch_in_numbers[0], pooled.catch_in_numbers[0]], [[18, 32], [20, 40]])


def test_a_header_with_a_plus_is_a_plus_group_until_it_is_cut_off(write):
    ages = write(BESIDE.replace("3,effort", "3+,effort"))
    assert read_fishery(ages).plus_group
    assert not read_fishery(ages, age_range=(1, 2)).plus_group


def test_a_single_cohort_runs_along_the_diagonal(write):
    beside = read_fishery(write("age,count,effort / 2,9,10 / 3,4,20"))
    apart = read_fishery(write("age,count / 2,9 / 3,4"), write("age,effort / 3,20 / 2,10", "effort.csv"))
    for fishery in (beside, apart):
        assert fishery.single_cohort
        assert_equal([*fishery.counts[0], *fishery.effort], [[9, nan], [nan, 4], [10, 20]])


def test_dataframes_and_series_are_joined_by_their_index():
    counts = pd.DataFrame([[6, 3], [4, 4]], index=[2001, 2002], columns=[1, 2])
    fishery = read_fishery(
        counts, pd.Series({2002: 20, 2001: 10}), pd.DataFrame({"year": [2002, 2001], "catch": [2, 1]})
    )
    assert_equal([fishery.effort, fishery.catch], [[[10, 20]], [[1, 2]]])


@pytest.mark.parametrize(
    ("ages", "option", "text", "message"),
    [
        (AGES, "catch", "year,catch / 2001,1 / 2002,2", "has no effort"),
        (AGES, "effort", "year,effort / 2001,1 / 2002,", "no effort for 2002"),
        (AGES, "effort", "year,effort / 2001,1 / 2002,0", "effort is 0 for 2002"),
        (
            AGES,
            "effort",
            "year,effort / 2001,1 / 2002,2 / 2001,3",
            "line 4, column 'year': '2001' appears twice",
        ),
        (AGES, "effort", "effort / 1 / 2", "no column is named year"),
        (AGES, "effort", "year,catch / 2001,1 / 2002,2", "no column is named effort"),
        (AGES, "effort", "year,fleet,effort / 2001,a,1 / 2001,b,2", "has no fleets"),
        (FLEETS, "effort", "year,effort / 2001,1 / 2002,2", "one column of effort for 'line'"),
        (FLEETS, "effort", "year,fleet,effort / 2001,net,1 / 2002,net,2", "no effort for 'line'"),
        (BESIDE, "catch", "year,catch / 2001,1", "no catch for 2002"),
        (BESIDE, "weights", "age,weight / 1,1 / 2,2", "no weight for age 3 in 2001"),
    ],
)
def test_files_that_do_not_join_are_refused(write, ages, option, text, message):
    with pytest.raises(InputError, match=message):
        read_fishery(write(ages), **{option: write(text, "other.csv")})

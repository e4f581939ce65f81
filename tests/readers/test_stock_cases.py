"""Invented twins of real assessments' files, each with one quirk, read as their plain controls are.

The twins are in `stock-cases.zip`. The real files of the same forms are read at the end.
"""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishmort
from fishmort.errors import InputError
from fishmort.readers.assessed.duplicates import duplicates
from fishmort.readers.assessed.reading import read_assessed_stock
from fishmort.readers.options import ReadOptions
from tests.commands import fishmort as command
from tests.commands import fishmort_json

CONTROLS = {"a": "a/control", "b": "b/control"}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    with zipfile.ZipFile(Path(__file__).with_name("stock-cases.zip")) as packed:
        packed.extractall(folder)
    return folder


@pytest.fixture(autouse=True)
def _among_the_cases(unpacked, monkeypatch):
    monkeypatch.chdir(unpacked)


def read(source, surveys=None, assumed_m=None, ages=None, **options):
    return read_assessed_stock(source, surveys, assumed_m, ages=ages, options=ReadOptions.of(**options))


def assert_same_fish(stock, control):
    assert (stock.ages.tolist(), stock.plus_group) == (control.ages.tolist(), control.plus_group)
    assert_allclose(stock.catch_at_age, control.catch_at_age, rtol=2e-4)
    assert_allclose(stock.index, control.index, rtol=2e-4)
    assert_allclose(stock.timing, control.timing)


@pytest.mark.parametrize(
    ("source", "options", "note"),
    [
        ("a/index_lists_total_catch/xxind.dat", {}, "the catch from xxcn.dat"),
        ("a/index_lists_total_catch", {}, "made no use of xxdn.dat"),
        ("a/block_label_added_to_catch", {}, "from 'obs'"),
        ("a/units_added_to_catch", {"where": "slot=landings.n"}, "from 'data'"),
        ("a/same_survey_in_weight", {"drop_survey": "autumn-biomass"}, "as --drop-survey asks"),
        ("a/taf_folder", {"timing": 0.75, "drop_survey": "survey_spring"}, "catch weights from wcatch.csv"),
        ("a/taf_folder/catage.csv", {"surveys": "a/taf_folder/survey_autumn.csv", "timing": 0.75}, ""),
        ("a/timing_named_samp_time/catch.csv", {"surveys": "a/timing_named_samp_time/index.csv"}, "'obs'"),
        ("a/flr/stock.RData", {"surveys": "a/flr/indices.RData"}, ""),
        ("a/flr", {}, ""),
        ("a/sam_fit/data.RData", {}, "has no configuration"),
        ("a/sam_fit/model.RData", {}, ""),
        ("a/sam_fit", {}, "made no use of data.RData"),
        ("a/index_in_any_order/index.txt", {}, "summed the catch of lanum.txt, dinum.txt"),
        ("a/index_catch_first/index.txt", {}, ""),
        ("a/age_zero_survey", {"surveys": "a/age_zero_survey/survey.dat"}, "no ages in common"),
        ("a/m_with_code_13", {}, "the assumed M from nm.dat"),
        ("a/weights_with_other_codes", {}, "the maturity from mo.dat"),
        ("a/seasons", {}, "summed M over the 2 seasons"),
        ("a/asap_spare_column.dat", {}, "spare last column of its shares released"),
        ("a/asap_unused_pointers.dat", {}, ""),
        ("a/biomass_rows_in_table", {}, "'Eggs', an index that has no ages"),
        ("a/catch_by_fleet", {}, "summed the catch of cn_A.dat, cn_B.dat"),
        ("a/notes_under_table", {}, "for a remark"),
        ("a/choose_surveys", {"drop_survey": "Spring"}, ""),
        ("b/flr_writevpa/fish-INDEX.txt", {}, "the catch from fish-CANUM.txt"),
        ("b/sam_fleets", {}, "cn_00001.dat and cn_00002.dat"),
        ("b/asap_weighted_F.dat", {}, "ASAP weights its mean F"),
    ],
)
def test_a_twin_holds_the_fish_and_the_M_of_its_control(source, options, note):
    stock, control = read(source, **options), read(CONTROLS[source[0]])
    assert_same_fish(stock, control)
    assert stock.warnings == []
    assert note in " ".join(stock.notes)
    if stock.assumed_M is not None:
        assert_allclose(stock.assumed_M, control.assumed_M)


@pytest.mark.parametrize(
    ("source", "right", "options"),
    [
        ("b/asap_catch_ess0.dat", "b/asap_catch_ess0.right.dat", {}),
        ("b/asap_index_ess0.dat", "b/asap_index_ess0.right.dat", {}),
        ("b/short_survey", "b/short_survey.right", {"ages": (1, 6)}),
        ("b/cfg_survey_plus", "b/short_survey.right", {}),
        ("b/three_on_age_line", "b/short_survey", {}),
        ("b/hash_name_first", "b/short_survey", {}),
        ("c/row_number_named_index", "c/second_survey_file", {}),
        ("c/empty_old_ages", "c/second_survey_file", {}),
        ("a/plus_group_moves", "a/control", {"ages": (1, 9)}),
    ],
)
def test_a_twin_holds_the_fish_of_its_mended_copy(source, right, options):
    assert_same_fish(read(source, **options), read(right, **options))


@pytest.mark.parametrize("assumed_m", [None, 0.25])
def test_a_plus_group_that_moved_is_known_by_the_assumed_M_or_by_its_numbers(assumed_m):
    stock = read("a/plus_group_moves", assumed_m=assumed_m)
    assert stock.ages[-1] == 9
    assert "in 1991 to 1998 the plus group starts earlier" in " ".join(stock.notes)


def test_old_ages_that_are_only_missing_do_not_move_the_plus_group():
    control = read("a/control")
    catch = pd.DataFrame(control.catch_at_age, control.years, control.ages).rename_axis("year")
    catch.loc[:1998, 10] = np.nan
    assert read(catch, "a/control/survey.dat").ages[-1] == 10


def test_a_surveys_own_plus_group_is_known_from_sams_configuration_or_the_flag():
    data = "a/survey_plus_group/data"
    flagged = read(f"{data}/cn.dat", f"{data}/survey.dat", survey_plus_group="Autumn")
    for stock in read("a/survey_plus_group"), read(data), read("a/survey_plus_group", f"{data}/survey.dat"):
        assert_array_equal(stock.index, flagged.index)
        assert "Autumn: left out its own plus group, 5+ (30 values)." in stock.notes
    assert np.isfinite(read("a/survey_plus_group", ages=(1, 5)).index[0, :, -1]).all()
    assert not read("b/cfg_no_plus").plus_group
    assert read("b/cfg_no_plus", plus_group=True).plus_group


def test_asap_indices_of_every_kind_are_read():
    assert read("b/asap_month_0.dat").timing.tolist() == [0]
    assert read("b/asap_one_age.dat").survey_names == ["Survey", "Recruits"]
    assert read("b/asap_linked.dat").commercial.tolist() == [True]
    assert read("b/asap_year_of_gap.dat").surveys[0].extent == "1994 to 2020, ages 1 to 10"
    assert_allclose(read("b/asap_control.dat").catch_weights[0], 0.2 * np.arange(1, 11))


def test_a_series_may_be_named_with_a_hash():
    assert read("b/hash_name").survey_names == ["Survey", "#2 Acoustic"]


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("a/taf_folder", {}, "Give --timing autumn=PART --timing spring=PART"),
        ("a/taf_folder", {"timing": {"autum": 0.7}}, "Did you mean autumn"),
        ("a/taf_folder", {"timing": 9}, "from 0 to 1"),
        ("a/control", {"drop_survey": "Autumn"}, "leaves no survey"),
        ("a/sms_folder", {}, "is a folder of SMS.*must hold the catch at age"),
        ("a", {}, "asap_spare_column.dat, asap_unused_pointers.dat could each be"),
        ("c", {}, "holds no catch at age"),
        ("a/control", {"surveys": "a/flr"}, "is a folder, but one file is needed"),
        ("a/flr/indices.RData", {}, "holds surveys, and not the catch"),
        ("a/flr/stock.RData", {}, "has no survey at age. Give one with --surveys"),
        ("c/m_of_other_years", {}, "for none of the catch's"),
        ("a/control", {"assumed_m": "a/taf_folder/wcatch.csv"}, "does not hold the assumed M"),
    ],
)
def test_what_cannot_be_settled_is_refused_with_its_cause(source, options, cause):
    with pytest.raises(InputError, match=cause):
        read(source, **options)


def test_weights_under_another_name_are_doubted_as_an_assumed_M():
    (warning,) = read("a/control", assumed_m=pd.read_csv("a/taf_folder/wcatch.csv")).warnings
    assert "rises with age" in warning


def test_several_columns_are_summed_only_if_each_is_plainly_catch():
    long = pd.read_csv("a/block_label_added_to_catch/catch.csv").drop(columns="F_a_block")
    halves = long.drop(columns="obs").assign(east=long["obs"] / 2, west=long["obs"] / 2)
    with pytest.raises(InputError, match=r"any of 'east', 'west'\. Choose one with --column count=NAME"):
        read(halves, "a/control/survey.dat")
    named = halves.rename(columns={"east": "trawl", "west": "gillnet"})
    for stock in read(halves, "a/control/survey.dat", catch_at_age=True), read(named, "a/control/survey.dat"):
        assert_same_fish(stock, read("a/control"))


def test_an_index_is_chosen_when_several_columns_could_be_it_and_logarithms_are_refused():
    surveys = pd.read_csv("a/timing_named_samp_time/index.csv")
    both = surveys.assign(cpue=surveys["obs"] * 2)
    with pytest.raises(InputError, match="--column index=NAME"):
        read("a/control", both)
    assert_same_fish(read("a/control", both, column={"index": "obs"}), read("a/control"))
    with pytest.raises(InputError, match="holds logarithms"):
        read("a/control", surveys.rename(columns={"obs": "log_index"}))


def test_two_versions_of_a_catch_are_not_summed_and_an_old_file_of_surveys_is_only_named(tmp_path):
    for name, own in ("cn_north", "cn"), ("cn_south", "cn"), ("survey", "survey"), ("survey_old", "survey"):
        (tmp_path / f"{name}.dat").write_bytes(Path(f"a/control/{own}.dat").read_bytes())
    with pytest.raises(InputError, match="mostly agree"):
        read(tmp_path)
    (tmp_path / "cn_south.dat").unlink()
    assert f"{tmp_path}: made no use of survey_old.dat." in read(tmp_path).notes


@pytest.mark.parametrize("saved", ["semicolons", "workbooks"])
def test_tafs_tables_are_the_same_after_a_spreadsheet_has_saved_them(tmp_path, saved):
    for path in Path("a/taf_folder").iterdir():
        table = pd.read_csv(path)
        if saved == "workbooks":
            table.to_excel(tmp_path / f"{path.stem}.xlsx", index=False)
        else:
            text = table.to_csv(sep=";", decimal=",", index=False, lineterminator=";;\r\n")
            (tmp_path / path.name).write_bytes((text + ";;;\r\n").encode("utf-8-sig"))
    stock, control = read(tmp_path, timing=0.5), read("a/taf_folder", timing=0.5)
    assert_same_fish(stock, control)
    assert_allclose(stock.catch_weights, control.catch_weights)
    assert (stock.survey_names, stock.warnings) == (["autumn", "spring"], [])


def test_the_same_fish_twice_are_a_doubt_that_names_both():
    result = fishmort.fit("c/duplicate_survey", compare=False)
    assert result.doubt_codes == ["duplicate_survey"]
    assert "spring and spring2" in result.warnings[0]
    assert "Autumn and Autumn-biomass" in fishmort.read("a/same_survey_in_weight").warnings[0]


def test_the_same_fish_are_known_by_weights_that_vary_and_other_fish_are_not():
    stock = read("c/second_survey_file")
    weights = stock.ages**2 * np.random.default_rng(1).lognormal(0, 0.1, stock.catch_at_age.shape)
    spring, autumn = stock.surveys
    copy = type(spring)("other", "", spring.years, spring.ages, spring.values * weights, 0.2)
    assert duplicates([spring, autumn, copy], stock.years, stock.ages) == [("spring", "other")]


def test_a_refit_that_would_cut_a_survey_short_raises_no_doubt():
    assert fishmort.fit("b/short_survey.right", ages=(1, 6)).doubts == []


def test_the_commands_take_the_flags():
    flags = "--timing", "autumn=0.75", "--drop-survey", "spring"
    assert fishmort_json("fit", "a/taf_folder", *flags)["survey_names"] == ["autumn"]
    shown = command("read", "a/taf_folder", "--surveys", *flags, "--survey-plus-group", "autumn")
    assert "autumn,1991,8+,31.653,0.75" in shown.stdout
    assert "--timing autumn=PART" in command("read", "a/taf_folder").stderr
    both = command("read", "a/flr/stock.RData", "--surveys", "a/flr/indices.RData")
    assert "519,719.5 in all; 1 survey at age" in both.stderr
    assert both.stdout == command("read", "a/flr/indices.RData", "--surveys").stdout
    assert "no fishing in 2007 to 2014" in command("read", "c/closed_years", "--closed", "2007:2014").stderr


# From a separate reading in R or pandas: the sum of the catch, and each survey's sum and timing.
PUBLISHED = {
    "hake-gulf-of-lions": (278_717.7, [456_956.5], [0.375]),
    "whiting-north-sea": (27_519_317, [387_402.16, 477_881.81], [0.125, 0.625]),
    "haddock-iceland": (1_385_057, [13_390.72, 11_478.53], [0.5, 0.5]),
    "herring-western-baltic": (37_346_649, None, [0.625, 0.8, 0.4, 0.136365]),
}


@pytest.mark.peer
@pytest.mark.parametrize("name", PUBLISHED)
def test_real_stocks_have_the_sums_that_r_finds(peer_data, name):
    catch, sums, timings = PUBLISHED[name]
    shown = fishmort.read(peer_data / "published" / name, timing=0.5)
    surveys = shown.surveys.groupby("survey", sort=False)
    assert shown.counts["count"].sum() == pytest.approx(catch, rel=1e-6)
    assert surveys["timing"].first().tolist() == pytest.approx(timings)
    assert sums is None or surveys["index"].sum().tolist() == pytest.approx(sums, rel=1e-6)
    stock = read(peer_data / "published" / name, timing=0.5)
    assert (stock.warnings, stock.catch_weights.shape, stock.maturity.shape) == (
        [],
        *[stock.index.shape[1:]] * 2,
    )


@pytest.mark.peer
def test_a_real_asap_file_holds_the_stock_of_its_lowestoft_twin(peer_data):
    asap, twin = (read(peer_data / folder / "haddock-georges-bank") for folder in ("published", "surveys"))
    assert_same_fish(asap, twin)
    assert asap.survey_names == twin.survey_names

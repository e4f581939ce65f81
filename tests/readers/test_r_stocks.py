"""FLR's and SAM's objects, as R itself saves them, give the stock that was put into them."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishmort
from fishmort.errors import InputError
from fishmort.readers.assessed.reading import read_assessed_stock
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables import r_parser
from tests.programs import needs_r

pytestmark = needs_r
CATCH = np.outer(np.arange(10, 20), [40, 30, 20, 10, 5]) * 1.0  # 2001 to 2010, ages 1 to 5
INDEX = np.outer(np.arange(1, 11), [8, 4, 2]) * 1.0


def run_r(code, folder):
    subprocess.run(["Rscript", "-"], input=code, text=True, cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    run_r(Path(__file__).with_name("stocks.R").read_text(), folder := tmp_path_factory.mktemp("r"))
    return folder


@pytest.fixture(autouse=True)
def _among_the_files(saved, monkeypatch):
    monkeypatch.chdir(saved)


def read(source, surveys=None, **options):
    return read_assessed_stock(source, surveys, options=ReadOptions.of(**options))


def test_one_file_may_hold_the_stock_and_its_indices():
    stock = read("both.RData")
    assert_allclose(stock.catch_at_age, CATCH)
    assert_allclose(stock.index[0, :, :3], INDEX)
    assert (stock.survey_names, stock.mean_F_ages, stock.plus_group) == (["Spring"], (2, 4), True)
    assert_allclose([stock.timing[0], stock.assumed_M[0, 0], stock.M_before_spawning[0, 0]], [0.3, 0.3, 0.25])
    assert "--survey-plus-group Spring" in " ".join(stock.notes)
    assert "'Eggs', an index that has no ages" in " ".join(stock.notes)


@pytest.mark.parametrize("name", ["parts.rds", "late.rds", "alike.rds"])
def test_where_the_catch_is_empty_it_is_the_landings_and_the_discards(name):
    stock = read(name, "alone.rds")
    assert_allclose(stock.catch_at_age, CATCH)
    assert (stock.survey_names, stock.warnings) == (["Alone"], [])
    if name == "parts.rds":
        assert_allclose(stock.catch_weights, 0.75 * 2 + 0.25 * 1)


def test_what_an_flr_object_leaves_open_is_said():
    assert "hold more fish than catch.n" in read("stale.rds", "alone.rds").warnings[0]
    assert not read("single.rds", "alone.rds").plus_group
    with pytest.raises(InputError, match="--timing Undated=PART"):
        read("both.RData", "undated.rds")


@pytest.mark.parametrize("what", ["iterations", "seasons", "areas"])
def test_other_dimensions_are_never_summed(what):
    with pytest.raises(InputError, match=rf"catch\.n: has \d {what}, and fishmort does not sum them"):
        read(f"{what}.rds", "alone.rds")


def test_sheet_chooses_a_stock_or_still_one_table():
    with pytest.raises(InputError, match="several stocks: 'stk', 'other'"):
        read("two.RData")
    assert_allclose(read("two.RData", sheet="other").catch_at_age, 2 * CATCH)
    table = fishmort.read("both.RData", sheet="landings.n")
    assert (table.counts["count"].sum(), table.surveys.empty) == (0.75 * CATCH.sum(), True)


def assert_is_sams_stock(stock):
    assert_allclose(stock.catch_at_age, CATCH)
    assert_allclose(stock.catch_weights, 0.75 * 2 + 0.25 * 1)
    assert_allclose(stock.index[0, :, :2], INDEX[:, :2])
    assert "Spring: left out its own plus group, 3+ (10 values)." in stock.notes
    assert (stock.mean_F_ages, stock.warnings) == ((2, 3), [])


@pytest.mark.parametrize("name", ["model.RData", "fit.rds"])
def test_a_saved_fit_is_read_past_its_compiled_functions(name):
    assert_is_sams_stock(read(name))


@pytest.mark.parametrize("name", ["model.RData", "fit.rds"])
def test_a_fit_that_cannot_be_parsed_gives_a_line_of_r_whose_file_can(name, saved, tmp_path, monkeypatch):
    (copy := tmp_path / f"my {name}").write_bytes((saved / name).read_bytes())
    monkeypatch.setattr(r_parser, "MAX_OBJECTS", 300)
    with pytest.raises(InputError, match="is a saved SAM fit") as refusal:
        read(copy)
    run_r(str(refusal.value).partition("sam-input.rds: ")[2], tmp_path)
    assert_is_sams_stock(read(tmp_path / "sam-input.rds"))

"""Users' operating models, of either kind of data and in either language."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fishmort import InputError
from fishmort.study.config import resolve
from fishmort.study.stages import in_memory
from tests.pipeline.runs import assert_same, in_one_process
from tests.programs import needs_r

IN_PYTHON = """
import numpy as np

def simulate(rng, years, ages=4, M=0.3, flaw=""):
    count = rng.integers(1, 4)
    returned = {
        "catch_at_age": rng.random((years, ages)),
        "surveys": rng.random((count, years + rng.integers(2), ages)),
        "timing": rng.random(count),
        "M_true": M,
        "size_true": 0,
    }
    returned["size_true"] = returned["surveys"].sum()
    if flaw and rng.random() < 0.5:
        returned[flaw] = returned[flaw].T[1:]
    return returned

def broken(rng, M=0.3):
    raise RuntimeError("no fish")

def total(sample):
    return {"size_hat": sample["surveys"].sum(), "arrays": len(sample)}
"""
IN_R = """
surveyed <- function(years = 6, ages, M = 3 / 10, shift = -1L, name = "cod", noisy = TRUE) {
  if (runif(1) < 0.3) stop("no ", name, " today")
  surveys <- array(runif(years * ages), c(1, years, ages))
  surveys[1, 2, 3] <- NA
  list(catch_at_age = matrix(1, years, ages), surveys = surveys, timing = 0.5, M_true = M, notes = list())
}
aged <- function(years, ages, M = 0.3) {
  list(catch_at_age = outer(runif(years), exp(-M * 1:ages)), effort = 1:years, M_true = M)
}
vague <- function(years, ages, M = 0.3, q = M / 2) NULL
"""


@pytest.fixture(autouse=True)
def _own_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own_stock.py").write_text(IN_PYTHON)
    Path("stock.R").write_text(IN_R)


def test_a_model_that_returns_surveys_gets_their_estimators_and_its_own_settings():
    config = resolve({"model": "own_stock:simulate"}).config
    assert ([entry.use for entry in config.estimators], config.grid) == (["surveys", "surveys_sam"], {})
    assert config.settings == {"years": 35, "ages": 4, "M": 0.3, "flaw": ""}


def test_each_estimator_sees_its_replicates_own_shape_whatever_shares_its_batch(tmp_path):
    study = {"model": "own_stock:simulate", "estimators": ["own_stock:total"], "grid": {"years": [6]}}
    table = in_one_process(tmp_path, **study, replicates=12)
    assert list(table["size_hat"]) == list(table["size_true"])
    assert set(table["arrays"]) == {3}
    assert_same(table[:1], in_one_process(tmp_path, **study, replicates=1))


@pytest.mark.parametrize("flaw", ["catch_at_age", "surveys", "timing"])
def test_a_bad_shape_fails_its_own_rows_with_the_cause(tmp_path, flaw):
    study = {"model": "own_stock:simulate", "estimators": ["own_stock:total"], "grid": {"flaw": [flaw]}}
    table = in_one_process(tmp_path, **study, replicates=12)
    failed = table["status"] == "failed"
    assert 0 < failed.sum() < 12
    assert table["message"][failed].str.contains(f"{flaw} must").all()


def test_a_model_that_always_raises_gives_failed_rows_to_the_estimators_named(tmp_path):
    table = in_one_process(tmp_path, model="own_stock:broken", estimators=["surveys"], grid={})
    assert set(table["status"] + ": " + table["message"]) == {"failed: RuntimeError: no fish"}


@needs_r
def test_a_model_of_surveys_in_r_has_typed_settings_and_is_seeded_by_replicate():
    study = resolve({"model": "stock.R:surveyed", "settings": {"name": "hake"}})
    expected = {"years": 6, "ages": 10, "M": 0.3, "shift": -1, "name": "hake", "noisy": True}
    assert repr(study.config.settings) == repr(expected)
    together, last = (in_memory.simulate(study, study.scenarios[0], each) for each in (range(12), [10, 11]))
    assert set(together["failure"]) == {"", "no hake today"}
    made = together["surveys"][together["failure"] == ""]
    assert np.argwhere(np.isnan(made[0])).tolist() == [[0, 1, 2]]
    assert pd.Series(made[:, 0, 0, 0]).is_unique
    np.testing.assert_equal(last["surveys"], together["surveys"][10:])


@pytest.mark.slow
@needs_r
def test_a_model_of_ages_in_r_is_sampled_by_fishmort(tmp_path):
    grid = {"cohorts": 14, "ages": 8, "sample_size": 20_000, "M": [0.4, 0.8]}
    table = in_one_process(
        tmp_path, model="stock.R:aged", estimators="regression", strategies="ss2", grid=grid
    )
    assert list(table["Z_hat"]) == pytest.approx(list(table["M_true"]), abs=0.03)
    with pytest.raises(InputError, match="must give q a number or text as its default"):
        resolve({"model": "stock.R:vague"})

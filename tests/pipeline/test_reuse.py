"""No fit is made twice, and none is reused once anything that decided it has changed."""

import re

import pytest

from tests.commands import fishmort
from tests.pipeline.runs import SMALL, TABLE_ONLY, assert_same, fits, in_one_process, write_study

COUNTED = """
def fit(sample, offset=0.0):
    with open("calls.txt", "a") as calls:
        calls.write("x")
    return {"M_hat": sample["counts"].std() / 100 + offset}
"""
LATE = """
import importlib

def fit(sample):
    return {"M_hat": importlib.import_module("late" + "_helper").VALUE}
"""
ONE_STRATEGY = {"strategies": ["weighted"]}
POPULATIONS = SMALL["replicates"] * len(SMALL["grid"]["sample_size"])


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a study, and returns what it said and how often it called the counted estimator."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counted.py").write_text(COUNTED)

    def run_study(*words, whole=False, **changes):
        write_study(tmp_path, **ONE_STRATEGY | {"figures": {"dpi": 50}} | changes)
        (tmp_path / "calls.txt").write_text("")
        said = fishmort(*(TABLE_ONLY[:3] if whole else TABLE_ONLY), *words).stderr
        return said, len((tmp_path / "calls.txt").read_text())

    return run_study


def test_a_new_estimator_and_grid_value_cost_only_their_own_fits_and_give_a_fresh_runs_rows(run, tmp_path):
    assert run(estimators=["counted:fit"])[1] == POPULATIONS
    wider = {
        "estimators": ["survival", "counted:fit"],
        "grid": SMALL["grid"] | {"sample_size": [400, 99, 200]},
    }
    said, calls = run(**wider)
    assert calls == SMALL["replicates"]
    assert f"reusing {POPULATIONS} fits of the study's 24" in said
    assert_same(fits(tmp_path), in_one_process(tmp_path, **ONE_STRATEGY, **wider))


@pytest.mark.slow
def test_an_added_axis_reuses_the_fits_of_the_value_that_was_the_default(run, tmp_path):
    run(estimators=["counted:fit"])
    study = {"estimators": ["counted:fit"], "grid": SMALL["grid"] | {"ageing_cv": [0, 0.1]}, "shard_size": 3}
    assert run(**study)[1] == POPULATIONS
    assert_same(fits(tmp_path), in_one_process(tmp_path, **ONE_STRATEGY, **study))


@pytest.mark.slow
def test_mending_one_estimator_refits_only_that_one(run, tmp_path):
    (tmp_path / "mended.py").write_text("def fit(sample):\n    raise ValueError('a slip')\n")
    run(estimators=["counted:fit", "mended:fit"])
    (tmp_path / "mended.py").write_text("def fit(sample):\n    return {'M_hat': 0.3}\n")
    assert run(estimators=["counted:fit", "mended:fit"])[1] == 0
    assert set(fits(tmp_path)["status"]) == {"converged"}


@pytest.mark.slow
def test_a_new_label_costs_no_fit_but_a_new_argument_does(run, tmp_path):
    run(estimators=["counted:fit"])
    entries = [
        {"use": "counted:fit", "label": "plain"},
        {"use": "counted:fit", "label": "shifted", "with": {"offset": 1}},
    ]
    assert run(estimators=entries)[1] == POPULATIONS
    estimates = fits(tmp_path).groupby("estimator")["M_hat"].mean()
    assert estimates["shifted"] - estimates["plain"] == pytest.approx(1)


@pytest.mark.slow
def test_another_study_says_that_it_replaces_the_last_and_going_back_costs_no_fit(run, tmp_path):
    run(estimators=["counted:fit"], whole=True)
    first = fits(tmp_path)
    said, calls = run(estimators=["counted:fit"], seed=7, whole=True)
    assert calls == POPULATIONS
    assert re.search("holds a study with other seed.*replaces its results.*costs no fit", said)
    assert run(estimators=["counted:fit"], whole=True)[1] == 0
    assert_same(fits(tmp_path), first)
    run(estimators=["counted:fit"], seed=8, whole=True)
    assert len(list(tmp_path.glob("results/shards/*"))) == 2


@pytest.mark.slow
def test_fewer_replicates_and_kept_stages_cost_no_fit_but_forceall_makes_every_one(run, tmp_path):
    study = {"estimators": ["counted:fit"], "whole": True}
    run(**study)
    first = fits(tmp_path)
    assert run(**study, replicates=2)[1] == 0
    assert_same(fits(tmp_path), first.query("replicate < 2"))
    assert run(**study, keep_stages=True)[1] == 0
    assert (tmp_path / "results" / "samples.parquet").exists()
    said, calls = run("--forceall", **study)
    assert calls == POPULATIONS
    assert "reusing" not in said
    assert_same(fits(tmp_path), first)


@pytest.mark.slow
def test_a_module_that_is_imported_inside_the_call_is_tracked_when_it_appears_and_when_it_changes(
    run, tmp_path
):
    (tmp_path / "late.py").write_text(LATE)
    study = {"estimators": ["counted:fit", "late:fit"]}

    def late():
        return fits(tmp_path).query("estimator == 'late:fit'")

    run(**study)
    assert set(late()["status"]) == {"failed"}
    for value in 0.25, 0.375:
        (tmp_path / "late_helper.py").write_text(f"VALUE = {value}\n")
        assert run(**study)[1] == 0
        assert set(late()["M_hat"]) == {value}


@pytest.mark.slow
def test_fits_that_were_taken_over_still_depend_on_what_was_imported_to_make_them(run, tmp_path):
    (tmp_path / "late.py").write_text(LATE)
    (tmp_path / "late_helper.py").write_text("VALUE = 0.25\n")
    run(estimators=["late:fit"], whole=True)
    run(estimators=["late:fit", "counted:fit"], whole=True)
    (tmp_path / "late_helper.py").write_text("VALUE = 0.375\n")
    assert run(estimators=["late:fit", "counted:fit"])[1] == 0
    assert set(fits(tmp_path).query("estimator == 'late:fit'")["M_hat"]) == {0.375}


@pytest.mark.slow
def test_a_dry_run_shows_the_four_stages_in_no_more_jobs_for_more_scenarios_and_changes_nothing(
    run, tmp_path
):
    run(estimators=["counted:fit"])
    before = {path: path.stat().st_mtime_ns for path in (tmp_path / "results").rglob("*")}
    totals = []
    for sizes in [200, 400], list(range(200, 240)):
        write_study(
            tmp_path, estimators=["counted:fit", "survival"], grid=SMALL["grid"] | {"sample_size": sizes}
        )
        jobs = dict(re.findall(r"^(\w+) +(\d+)$", fishmort("run", "study.yaml", "-n").stdout, re.MULTILINE))
        assert {"simulate", "sample", "fit", "compare"} <= jobs.keys()
        totals.append(jobs["total"])
    assert totals[0] == totals[1]
    assert {path: path.stat().st_mtime_ns for path in (tmp_path / "results").rglob("*")} == before

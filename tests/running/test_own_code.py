"""Other estimators and operating models in the same pipeline, including the manual's examples."""

import re

import numpy as np
import pytest

import fishmort
from fishmort.study.bundled import ROOT
from fishmort.study.config import resolve
from tests.commands import fishmort as command
from tests.pipeline.runs import SMALL, in_one_process, write_study
from tests.running.studies import run_jobs

FAULTY = """
def fit(sample):
    if sample["counts"][0, 4] % 2:
        raise ValueError("<b>odd</b> fish")
    sample["counts"][:] = 0
    return {"M_hat": 0.3}

def never(sample):
    return 0.3

def simulate(rng, years, ages):
    if rng.random() < 0.5:
        raise RuntimeError("no fish today")
    return {"catch_at_age": rng.random((years, ages)), "effort": rng.random(years), "M_true": 0.2}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "faulty.py").write_text(FAULTY)
    manual = (ROOT / "docs" / "own-estimator.md").read_text()
    for name, text in re.findall(r"```(?:python|yaml)\n# (\S+)\n(.*?)```", manual, re.DOTALL):
        (tmp_path / name).write_text(text)
    return tmp_path


def test_the_manuals_estimator_runs_and_an_exception_is_a_failed_row(folder):
    estimators = "estimators=[faulty:fit, survival, paloheimo:fit, faulty:never]"
    command("run", "mine.yaml", "--set", estimators, "--set", "replicates=20", "--set", "figures.dpi=50")
    results = fishmort.load("results/mine")
    rows = dict(list(results.fits.groupby("estimator")))
    assert set(rows["faulty:fit"]["status"] + rows["faulty:fit"]["message"]) == {
        "converged",
        "failedValueError: <b>odd</b> fish",
    }
    assert "must return a dict" in rows["faulty:never"]["message"].iloc[0]
    for name in "survival", "paloheimo:fit":
        assert (rows[name]["M_hat"] - rows[name]["M_true"]).abs().median() < 0.25
    counted = (
        results.performance.query("level == 'summary' and parameter == 'M'")
        .groupby("estimator")["failed"]
        .sum()
    )
    assert dict(counted) == {name: (own["status"] == "failed").sum() for name, own in rows.items()}
    assert "&lt;b&gt;odd" in (folder / "results" / "mine" / "report.html").read_text()


def test_an_edit_to_a_plug_in_is_a_new_design(folder):
    write_study(folder, estimators=["faulty:fit"])

    def design():
        return re.search(r"shards/(\w+)/", command("run", "study.yaml", "-n").stdout)[1]

    before = design()
    (folder / "faulty.py").write_text(FAULTY.replace("0.3", "0.45"))
    assert design() != before


def test_the_manuals_operating_model_has_its_own_axes(folder):
    table = in_one_process(
        folder, model="pulse:simulate", grid=SMALL["grid"] | {"M": [0.2, 0.6]}, replicates=20
    )
    medians = table.query("strategy == 'weighted'").groupby("M")["M_hat"].median()
    assert list(medians) == pytest.approx([0.2, 0.6], abs=0.05)
    with pytest.raises(fishmort.InputError, match=r"grid\.N: unknown key"):
        resolve({"model": "pulse:simulate", "grid": {"N": [1]}})


def test_an_exception_in_an_operating_model_fails_only_its_own_rows(folder):
    table = in_one_process(
        folder, model="faulty:simulate", estimators=["survival", "multinomial_catch", "regression"]
    )
    failed = table["message"] == "RuntimeError: no fish today"
    assert 0 < failed.sum() < len(table)
    assert (table["status"][failed] == "failed").all()
    assert (table["M_true"][~failed] == 0.2).all()


@pytest.mark.slow
def test_the_comparison_pairs_estimators_by_replicate_and_names_the_winner(tmp_path):
    grid = "grid={cohorts: 25, ages: 12, sample_size: 500, catch_cv: [0.01, 0.2]}"
    run_jobs("estimators", tmp_path, grid, "replicates=40", "figures.dpi=50")
    results = fishmort.load(tmp_path)
    assert set(results.fits["estimator"] + " " + results.fits["strategy"]) == {
        "survival weighted",
        *(f"{name} ss2" for name in ("multinomial", "multinomial_catch", "state_space")),
        *(f"{name} ss2" for name in ("chapman_robson", "regression")),
    }
    misses = results.fits.assign(miss=lambda rows: (rows["M_hat"] - rows["M_true"]).abs())
    misses = misses.query("catch_cv == 0.01").pivot(index="replicate", columns="estimator", values="miss")
    difference = misses["survival"] - misses["multinomial_catch"]
    pair = results.paired.query("catch_cv == 0.01 and parameter == 'M' and estimator == 'survival'")
    pair = pair.set_index("other_estimator").loc["multinomial_catch"]
    assert pair["abs_error_difference"] == pytest.approx(difference.mean())
    assert pair["abs_error_difference_mcse"] == pytest.approx(difference.std() / np.sqrt(40))
    findings = " ".join((tmp_path / "findings.txt").read_text().split())
    pair = findings.partition("survival against multinomial, ")[2].partition(" - For ")[0]
    assert re.findall(r"At catch_cv (\S+): survival wins", pair) == ["0.01", "0.2"]


@pytest.mark.slow
def test_the_robustness_study_draws_every_violation(tmp_path):
    changes = ["--set", "replicates=30", "--set", "estimators=[survival]", "--set", "figures.dpi=50"]
    done = command("run", "robustness", *changes, "--outdir", tmp_path, cwd=tmp_path)
    fits = fishmort.load(tmp_path).fits
    at_zero = fits[(fits.loc[:, "effort_cv":"effort_flattening"] == 0).all(axis=1)]
    assert at_zero["scenario"].nunique() == 9
    assert (at_zero.groupby("replicate")["M_hat"].nunique() == 1).all()
    assert "coverage of M falls below 85% with error in effort" in " ".join(done.stdout.split())
    assert (tmp_path / "figures" / "robustness.pdf").exists()

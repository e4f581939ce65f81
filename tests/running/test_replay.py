"""What `replay` writes for a sample with surveys, and for an estimator in R."""

import os
import re
import shlex
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml

import fishmort
from fishmort.study.models.own_data.stored_stock import StoredStock
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.kernels.surveys.stocks import CLEAN, simulate
from tests.mortality.methods.surveys.files import tables
from tests.programs import needs_r
from tests.running.studies import run_jobs

SURVEYED = {
    "model": "surveyed",
    "grid": {"history": "rise_and_fall"},
    "settings": {"years": 20, "ages": 6, "sample_size": 60},
}


def finished(place, study):
    (place / "study.yaml").write_text(yaml.safe_dump({"replicates": 1} | study))
    run_jobs(str(place / "study.yaml"), place / "results", report=False)
    return place


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    return finished(tmp_path_factory.mktemp("surveyed"), SURVEYED)


def refitted(place, row):
    """A row, and the fit that the command which its replay prints makes of the export."""
    replayed = fishmort.replay(place / "results", row=row, export=place / "my sample.csv")
    assert not replayed.differences
    _, *words = shlex.split(replayed.notes[0].partition("To refit it: ")[2])
    return replayed, fishmort_json(*words)


@pytest.mark.parametrize("row", [0, 1])
def test_the_printed_command_refits_the_catch_and_its_surveys_to_the_same_M(surveyed, row):
    replayed, again = refitted(surveyed, row)
    assert again["method"] == replayed.stored["estimator"]
    assert again["nll"] == pytest.approx(replayed.stored["nll"], abs=0.02)
    assert again["parameters"]["M"]["estimate"] == pytest.approx(replayed.stored["M_hat"], abs=0.002)


def test_a_users_file_beside_the_export_is_kept_and_nothing_is_written(surveyed, tmp_path):
    for name in "a.csv", "a-surveys.csv":
        (tmp_path / name).write_text("mine")
    done = command("replay", surveyed / "results", "--row", 0, "--export", tmp_path / "a.csv", status=2)
    assert "a-surveys.csv is in the way" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"] * 2


@pytest.mark.slow
def test_a_copy_of_a_users_stock_keeps_its_years_ages_pattern_of_M_and_options(tmp_path):
    catch, surveys = tables(simulate(2, CLEAN, years=20, ages=6, M=0.3)[1])
    assumed = pd.DataFrame({"age": range(1, 7), "M": [0.6, 0.4, 0.2, 0.2, 0.2, 0.2]})
    limits = {"fix": {"sd_F": 0.2}, "bound": {"rho": (0.2, np.inf)}}
    fit = fishmort.fit(catch[:-1], surveys=surveys, assumed_m=assumed, compare=False, **limits)
    stock = StoredStock.of("mine", fit.data, fit.options).as_written()
    settings = {"stock": stock, "M": 0.3, "extra_years": 2, "extra_surveys": 1}
    finished(tmp_path, {"model": "fitted_surveys", "settings": settings})
    for row in 0, 1:
        replayed, again = refitted(tmp_path, row)
        assert again["parameters"]["M"]["estimate"] == pytest.approx(replayed.stored["M_hat"], abs=0.002)
    table = pd.read_csv(tmp_path / "my sample.csv")
    assert (table["year"].iloc[[0, -1]].tolist(), table.columns[1]) == ([1990, 2010], "age1")
    assert pd.read_csv(tmp_path / "my sample-surveys.csv")["year"].max() == 2011


MINE = """
fit <- function(sample) {
  numbers <- unlist(sample)
  c(M_hat = sum(sin(numbers * seq_along(numbers)), na.rm = TRUE) + sum(is.na(numbers)) + runif(1))
}
"""
OTHERS = [
    {"grid": {"cohorts": 20, "ages": 8, "sample_size": 100}, "strategies": "weighted"},
    {"model": "growth", "grid": {"alpha": 0.5, "sample_size": 100}, "strategies": "random"},
]


@needs_r
@pytest.mark.slow
@pytest.mark.parametrize("study", [SURVEYED, *OTHERS])
def test_the_printed_r_code_repeats_an_r_estimators_fit(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my code.R").write_text(MINE)
    finished(tmp_path, study | {"estimators": ["my code.R:fit"]})
    replayed = fishmort.replay(row=0, export='a "list".rds')
    exported, _, own = replayed.notes
    for note in exported, own:
        code = f"cat(sprintf('%.17g', {{{note.partition(' R: ')[2]}}}))"
        (tmp_path / "again.R").write_text(code)
        done = subprocess.run(["Rscript", "again.R"], capture_output=True, text=True, check=True)
        assert float(done.stdout) == replayed.stored["M_hat"]


def changeable(sample):
    if sample["counts"][0, 4] % 2:
        raise ValueError("odd fish")
    return {"M_hat": float(os.environ.get("FISHMORT_TEST_M", 0.25))}


def test_where_takes_any_column_and_the_first_of_several_rows_and_shows_both_results(tmp_path, monkeypatch):
    grid = {"cohorts": 14, "ages": 8, "sample_size": 200}
    finished(tmp_path, {"grid": grid, "replicates": 8, "estimators": [f"{__name__}:changeable"]})
    rows = fishmort.load(tmp_path / "results").fits
    failed = np.flatnonzero(rows["status"] == "failed")
    said = command("replay", "--where", "message=ValueError: odd fish", cwd=tmp_path).stderr
    assert f"{failed.size} rows match. This is the first of them, row {failed[0]}." in said
    monkeypatch.setenv("FISHMORT_TEST_M", "0.375")
    done = command("replay", "--where", "M_hat=0.25", cwd=tmp_path)
    assert re.search(r"M_hat.*0\.25.*0\.375|M_hat.*0\.375.*0\.25", done.stdout + done.stderr)
    assert "Did you mean status" in command("replay", "--where", "statu=1", status=2, cwd=tmp_path).stderr

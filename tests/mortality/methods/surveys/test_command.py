"""`fishmort fit` with surveys, as a user runs it, and its page."""

import os
import subprocess
import sys

import pandas as pd

from fishmort.example_files import EXAMPLES
from tests.browser import check_page
from tests.commands import FISHMORT, fishmort, fishmort_json

EXAMPLE = EXAMPLES / "surveyed"


def test_a_folder_is_its_files_and_surveys_may_be_given_twice(tmp_path):
    flags = []
    for name, rows in pd.read_csv(EXAMPLE / "surveys.csv").groupby("survey", sort=False):
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
        flags += ["--surveys", tmp_path / f"{name}.csv"]
    apart = fishmort_json("fit", EXAMPLE / "catch.csv", *flags, "--assumed-m", "0.2", "--fbar", "3:6")
    folder = fishmort_json("fit", EXAMPLE)
    assert (apart["parameters"], apart["assumed"]) == (folder["parameters"], folder["assumed"])
    assert apart["mean_F_ages"] == [3, 6]
    assert folder["parameters"]["M"]["lower"] < 0.3 < folder["parameters"]["M"]["upper"]


def test_the_page_has_the_terminals_findings_and_shows_a_surveys_name_as_text(tmp_path):
    surveys, name = tmp_path / "surveys.csv", "<b>$spring$"
    pd.read_csv(EXAMPLE / "surveys.csv").replace("spring", name).to_csv(surveys, index=False)
    done = fishmort("fit", EXAMPLE, "--surveys", surveys, "--longevity", 18, "--out", tmp_path / "out")
    text = check_page(tmp_path / "out" / "report.html")
    assert [line for line in done.stdout.splitlines() if line.endswith(".") and line not in text] == [
        "--fix creep=0 removes the creep."
    ]
    assert f"without {name}" in text
    written = {path.stem for path in (tmp_path / "out").glob("*.csv")}
    assert written >= {"advice", "by_year", "fit", "profile", "pull", "refits", "retrospective", "opinions"}


def test_a_users_file_in_the_way_is_refused_before_the_data_are_read(tmp_path):
    (tmp_path / "advice.csv").write_text("mine")
    done = fishmort("fit", EXAMPLE, "--years", "1:2", "--out", tmp_path, status=2)
    assert "advice.csv" in done.stderr
    assert (tmp_path / "advice.csv").read_text() == "mine"


def _imports(script):
    listing = f"{script}\nimport sys; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", listing], text=True).split()


def test_the_papers_study_does_not_import_the_kernel():
    modules = _imports(
        "from fishmort.study import bundled, config\n"
        "from fishmort.study.stages import in_memory, on_disk\n"
        "study = config.read_study([bundled.study_file('paper')], [])\n"
        "[method.fitter.warm() for method in study.methods]"
    )
    assert "fishmort.kernels.survival.likelihood" in modules
    assert [name for name in modules if name.startswith("fishmort.kernels.surveys")] == []


def test_the_first_fit_on_a_machine_says_that_it_is_compiling(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([*FISHMORT, "fit", EXAMPLE], env=environment, stderr=subprocess.PIPE) as process:
        first = process.stderr.readline()
        process.kill()
    assert first.startswith(b"note: compiling")

"""`fishmort check`, by real processes."""

import re
import signal
import subprocess
import time

import pandas as pd
import pytest
import yaml

import fishmort
from fishmort.mortality.mullet.case_study import DATA as MULLET
from fishmort.numerics.fingerprint import PACKAGE
from tests.browser import check_page
from tests.commands import FISHMORT, fishmort_json
from tests.commands import fishmort as command
from tests.kernels.state_space.fisheries import simulate

EXAMPLE = PACKAGE / "examples" / "simulated"
WORDS = [
    "check",
    EXAMPLE / "ages.csv",
    "--effort",
    EXAMPLE / "fishery.csv",
    "--longevity",
    18,
    "--replicates",
    12,
]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("check")
    return folder, command(*WORDS, cwd=folder)


@pytest.mark.slow
def test_the_simulated_fishery_is_trusted_and_the_verdict_leads_the_terminal_and_the_page(first):
    folder, done = first
    verdict = done.stdout.splitlines()[0]
    assert verdict.startswith("Verdict: trust. Use M = 0.28")
    assert "of 504 fits" in done.stderr
    text = check_page(folder / "check" / "report.html")
    assert text.splitlines()[2] == verdict
    assert set(re.findall(r"--[a-z-]+", text + done.stdout + done.stderr)) <= set(
        re.findall(r"--[a-z-]+", command("check", "--help").stdout)
    )
    for words in (
        "Coverage of the profile interval",
        "Estimated against true M",
        "fishing missing from the data",
        "Fit to the data",
        "Assumptions",
    ):
        assert words in text


@pytest.mark.slow
def test_the_json_has_each_estimator_in_each_scenario_and_a_second_check_recomputes_nothing(first):
    table = first[0] / "check" / "fits.parquet"
    made, found = table.stat().st_mtime_ns, fishmort_json(*WORDS, cwd=first[0])
    assert table.stat().st_mtime_ns == made
    assert (found["verdict"], found["conflict"], found["use"]["source"]) == ("trust", False, "data")
    assert found["M"]["lower"] < 0.3 < found["M"]["upper"]
    rows = pd.DataFrame(found["estimators"]).set_index(["scenario", "estimator"])
    fits = fishmort.load(table.parent).fits.query("scenario == 'as fitted' and estimator == 'survival'")
    assert fits["M_true"].max() > 2 * fits["M_true"].min()
    assert rows.at[("as fitted", "survival"), "median_error"] == pytest.approx(
        (fits["M_hat"] - fits["M_true"]).median()
    )
    assert len(rows) == 30
    tested = fishmort.load(table.parent).fits.query("scenario == 'as fitted' and estimator == 'state_space'")
    assert rows.at[("as fitted", "state_space"), "interval_coverage"] == tested["interval_holds"].mean()
    assert found["stresses"].keys() == found["stresses_mcse"].keys()
    assert {"reasons", "outside", "combined", "warnings", "would_help", "stresses"} <= set(found)
    assert {"median_abs_error", "median_abs_error_mcse", "median_error_mcse", "coverage_mcse"} <= set(rows)


@pytest.mark.slow
def test_a_row_replays_and_its_sample_refits_to_the_same_M(first):
    where = ["--where", "scenario=more years", "--where", "estimator=state_space", "--where", "replicate=3"]
    row = fishmort_json("replay", "check", *where, "--export", "sample.csv", cwd=first[0])
    assert row["matches"]
    refit = fishmort.fit(first[0] / "sample.csv", method="state_space")
    assert (refit.fishery.years.size, refit.M.estimate) == (
        30,
        pytest.approx(row["stored"]["M_hat"], abs=0.002),
    )


@pytest.mark.slow
def test_the_study_file_runs_by_itself_and_can_be_edited(first, tmp_path):
    study = yaml.safe_load((first[0] / "check" / "study.yaml").read_text())
    study["scenarios"] = {"as fitted": {"M": [0.31]}, "mine": {"held": {"sd_F": 0.3}}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    assert "Verdict: caution" in command("run", "study.yaml", cwd=tmp_path).stdout
    old, new = (fishmort.load(folder / "check").fits.query("M == 0.31") for folder in (first[0], tmp_path))
    assert list(new.query("scenario == 'as fitted'")["M_hat"]) == list(
        old.query("scenario == 'as fitted'")["M_hat"]
    )
    assert (
        new.query("scenario == 'mine'")["M_hat"].std()
        > 2 * new.query("scenario == 'as fitted'")["M_hat"].std()
    )


@pytest.mark.slow
def test_a_killed_check_of_other_data_leaves_nothing_stale_and_resumes(first):
    folder = first[0] / "check"
    with (folder / "study.yaml").open("a") as file:
        file.write("# my own remark\n")
    words = ["check", MULLET, "--longevity", 16, "--replicates", 4]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*FISHMORT, *map(str, words)], cwd=first[0], **quiet) as process:
        while "mullet.csv" not in "".join(path.read_text() for path in folder.glob("shards/*/design.json")):
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(signal.SIGKILL)
    assert not (folder / "report.html").exists()
    assert fishmort_json(*words, cwd=first[0])["verdict"] == "do_not_trust"
    assert "mullet.csv" in (folder / "report.html").read_text()
    assert not (folder / "replay").exists()
    designs = [path.read_text() for path in folder.glob("shards/*/design.json")]
    assert sorted("mullet.csv" in text for text in designs) == [False, True]  # the last check's fits are kept
    assert "my own remark" in next(folder.glob("study-edited-*.yaml")).read_text()


@pytest.mark.slow
def test_from_python_with_two_fleets_gaps_and_a_plus_group(tmp_path):
    _, data = simulate(5, fleets=2, years=10, ages=6, plus_group=True, unsampled=0.2)
    data["effort"][1], data["catch"][0, 3] = float("nan"), float("nan")
    del data["method"]
    result = fishmort.check(**data, replicates=3, out=tmp_path)
    assert result.verdict != "trust"
    assert any("no second opinion" in reason for reason in result.reasons)
    assert result.M.estimate == fishmort.fit(**data, method="state_space").M.estimate
    assert fishmort.load(tmp_path).fits["M_hat"].notna().all()
    assert repr(result).startswith(f"<Check: {result.verdict}")
    assert f"Verdict: {result.verdict}" in result._repr_html_()
    assert {"estimated_against_true", "stresses", "fit"} <= set(result.figures())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--years", "1900:1910"], "Widen the range"),
        (["--replicates", 0], "--replicates"),
        (["--seed", -1], "seed"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, words, cause):
    assert cause in command(*WORDS, *words, status=2, in_process=True, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_somebody_elses_study_file_is_never_replaced(tmp_path):
    (tmp_path / "study.yaml").write_text("replicates: 5\n")
    assert (
        "not written by fishmort check"
        in command(*WORDS, "--out", tmp_path, status=2, in_process=True).stderr
    )
    assert (tmp_path / "study.yaml").read_text() == "replicates: 5\n"

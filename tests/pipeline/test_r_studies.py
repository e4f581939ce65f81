"""Whole runs with an estimator in R."""

import os
import signal
import subprocess
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from tests.commands import FISHMORT, fishmort, fishmort_json
from tests.pipeline.runs import TABLE_ONLY, fits, write_study
from tests.programs import needs_r

pytestmark = [needs_r, pytest.mark.slow]

IN_R = """
cat("sourced\\n", file = "starts.txt", append = TRUE)
fit <- function(sample) {
  cat("fitting")
  list(M_hat = log(sample$counts[2, 5] + 1) / sample$effort[3], M_se = sum(sample$catch) + sample$weighted)
}
noise <- function(sample) c(M_hat = rnorm(1))
"""
IN_PYTHON = """
import math

def fit(sample):
    M = math.log(sample["counts"][1, 4] + 1) / sample["effort"][2]
    return {"M_hat": M, "M_se": sample["catch"].sum() + sample["weighted"]}
"""
ENDLESS = """
fit <- function(sample) {
  system("sleep 600 & echo $! > child")
  writeLines(as.character(Sys.getpid()), "r")
  file.create("started")
  repeat NULL
}
"""


def test_r_and_python_give_the_same_rows_in_any_shards_and_a_row_replays(tmp_path):
    (tmp_path / "my code").mkdir()
    (tmp_path / "my code" / "mine.R").write_text(IN_R)
    (tmp_path / "twin.py").write_text(IN_PYTHON)
    names = ["my code/mine.R:fit", "twin:fit", "my code/mine.R:noise"]
    write_study(tmp_path, estimators=names, shard_size=2)
    fishmort(*TABLE_ONLY, cwd=tmp_path)
    assert (tmp_path / "my code" / "starts.txt").read_text().count("sourced") == 2 + 2  # tests, and shards
    assert "fitting" in (tmp_path / "results" / "logs" / "fit" / "0-4.log").read_text()
    table = fits(tmp_path)
    in_r, in_python = (table[table["estimator"] == name][["M_hat", "M_se"]].to_numpy() for name in names[:2])
    assert in_r == pytest.approx(in_python, rel=1e-12)
    assert fishmort_json("replay", "results", "--row", 71, cwd=tmp_path)["matches"]

    write_study(tmp_path, estimators=names)
    fishmort(*TABLE_ONLY, "--directory", "elsewhere", "--cores", 1, cwd=tmp_path)
    pd.testing.assert_frame_equal(fits(tmp_path / "elsewhere"), table, check_exact=True)


def _state_and_parent(process):
    try:
        state, parent = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return "gone", 0
    return state, int(parent)


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="it finds processes in Linux's /proc")
@pytest.mark.parametrize("ending", ["Ctrl-C", "kill -9 of the job", "kill -9 of fishmort"])
def test_neither_r_nor_its_children_outlive_a_job(tmp_path, ending):
    (tmp_path / "endless.R").write_text(ENDLESS)
    write_study(tmp_path, estimators=["endless.R:fit"])
    words = [*FISHMORT, *TABLE_ONLY, "--retries", "0"]
    # A shell starts its background commands deaf to Ctrl-C, and the tests may be one.
    listening = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    run = subprocess.Popen(
        words, cwd=tmp_path, start_new_session=True, stderr=subprocess.DEVNULL, preexec_fn=listening
    )
    try:
        while not (tmp_path / "started").exists():
            assert run.poll() is None
            time.sleep(0.1)
        r, child = (int((tmp_path / name).read_text()) for name in ("r", "child"))
        if ending == "Ctrl-C":
            os.killpg(run.pid, signal.SIGINT)
        elif ending == "kill -9 of fishmort":
            run.kill()
        else:
            os.kill(_state_and_parent(_state_and_parent(r)[1])[1], signal.SIGKILL)
        assert run.wait(60) == {"Ctrl-C": 130, "kill -9 of the job": 1}.get(ending, -9)
    finally:
        if run.poll() is None:  # or a failure would leave R running for ever
            os.killpg(run.pid, signal.SIGKILL)
    deadline = time.monotonic() + 10
    while {_state_and_parent(each)[0] for each in (r, child)} - {"gone", "Z"}:
        assert time.monotonic() < deadline
        time.sleep(0.1)

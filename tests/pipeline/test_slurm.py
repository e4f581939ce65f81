import random
import re
import shutil
import subprocess
import sys
import time

import pytest

from tests.commands import FISHMORT, fishmort
from tests.pipeline.runs import assert_same, fits, in_one_process, write_study

pytestmark = pytest.mark.slurm

OWN = 'def mean_age(sample):\n    return {"M_hat": sample["counts"].sum(axis=0).argmax() / 10}\n'
# It waits in the first job that calls it, and leaves that job's number.
WAITING = """
import os, time

def fit(sample):
    if "SLURM_JOB_ID" in os.environ and not os.path.exists("waiting"):
        os.symlink(".", f"job-{os.environ['SLURM_JOB_ID']}")
        open("waiting", "w").close()
        time.sleep(600)
    return {"M_hat": sample["counts"].std()}
"""
ON_SLURM = ["run", "study.yaml", "--profile", "slurm", "--", "--slurm-init-seconds-before-status-checks", "2"]


def described(job):
    text = subprocess.check_output(["scontrol", "show", "job", job], text=True)
    return dict(re.findall(r"(\w+)=(\S+)", text))


def test_a_clusters_table_equals_the_laptops_and_a_shard_is_one_submission(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "on_cluster.py").write_text(OWN)
    partition = subprocess.check_output(["sinfo", "--noheader", "--format", "%R"], text=True).split()[-1]
    (tmp_path / "on cluster.R").write_text("fit <- function(sample) c(M_hat = runif(1))")
    in_r = ["on cluster.R:fit"] if shutil.which("Rscript") else []
    study = {"estimators": ["survival", "on_cluster:mean_age", *in_r], "shard_size": 2}
    write_study(tmp_path, **study, slurm={"partition": partition})
    done = fishmort(*ON_SLURM, python=sys.executable, timeout=1200)

    assert_same(fits(tmp_path), in_one_process(tmp_path, **study))
    assert "Report: " in done.stdout
    jobs = re.findall(r"submitted with SLURM jobid (\d+)", done.stderr)
    assert len(jobs) == 3  # two shards, and the summaries
    assert f"Partition={partition} " in subprocess.check_output(
        ["scontrol", "show", "job", jobs[-1]], text=True
    )

    study["estimators"].insert(1, {"use": "survival", "label": "held", "with": {"fix": {"M": 0.2}}})
    write_study(tmp_path, **study, keep_stages=True)
    assert "so 24 are left to make" in fishmort(*ON_SLURM, python=sys.executable, timeout=1200).stderr
    assert_same(fits(tmp_path), in_one_process(tmp_path, **study))
    assert (tmp_path / "results" / "samples.parquet").exists()


def test_a_cancelled_job_is_sent_again_with_more_time_and_memory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "waits.py").write_text(WAITING)
    # As one word of a command, this study would be over the system's limit, even compressed.
    scenarios = {random.Random(n).randbytes(2000).hex(): {} for n in range(80)}
    study = {"estimators": ["waits:fit"], "replicates": 1, "scenarios": scenarios}
    write_study(tmp_path, **study)
    words = [*FISHMORT, *ON_SLURM[:5], "results/fits.parquet", *ON_SLURM[5:]]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as run:
        while not (tmp_path / "waiting").exists():
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.1)
        cancelled = next(tmp_path.glob("job-*")).name.removeprefix("job-")
        subprocess.run(["scancel", cancelled], check=True)
        said = run.communicate(timeout=1200)[1]
    assert run.returncode == 0, said
    assert_same(fits(tmp_path), in_one_process(tmp_path, **study))
    first, second, _ = map(described, re.findall(r"submitted with SLURM jobid (\d+)", said))
    assert (first["JobId"], first["JobState"], second["JobState"]) == (cancelled, "CANCELLED", "COMPLETED")
    assert second["TimeLimit"] > first["TimeLimit"]
    assert int(second["MinMemoryNode"].rstrip("M")) == 2 * int(first["MinMemoryNode"].rstrip("M"))
    assert first["Requeue"] == "1"


def test_a_submission_that_slurm_refuses_ends_with_its_reason(tmp_path):
    write_study(tmp_path, slurm={"partition": "no_such_partition"})
    done = fishmort(*ON_SLURM, "--retries", "0", status=1, cwd=tmp_path, python=sys.executable, timeout=1200)
    assert "invalid partition specified: no_such_partition" in done.stderr.splitlines()[-1]

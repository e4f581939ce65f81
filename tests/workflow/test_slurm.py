import re
import subprocess

import pytest

from tests.commands import fishmort
from tests.workflow.runs import assert_same, fits, in_one_process, write_study

pytestmark = pytest.mark.slurm

OWN = 'def mean_age(sample):\n    return {"M_hat": sample["counts"].sum(axis=0).argmax() / 10}\n'


def test_a_clusters_table_equals_the_laptops_and_a_shard_is_one_submission(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "on_cluster.py").write_text(OWN)
    partition = subprocess.check_output(["sinfo", "--noheader", "--format", "%R"], text=True).split()[-1]
    study = {"estimators": ["survival", "on_cluster:mean_age"], "shard_size": 2}
    write_study(tmp_path, **study, slurm={"partition": partition})
    quickly = ["--slurm-init-seconds-before-status-checks", "2"]
    done = fishmort("run", "study.yaml", "--profile", "slurm", "--", *quickly, timeout=1200)

    assert_same(fits(tmp_path), in_one_process(tmp_path, **study))
    assert "Report: " in done.stdout
    jobs = re.findall(r"submitted with SLURM jobid (\d+)", done.stderr)
    assert len(jobs) == 3  # two shards, and the summaries
    assert f"Partition={partition} " in subprocess.check_output(
        ["scontrol", "show", "job", jobs[-1]], text=True
    )

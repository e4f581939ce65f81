"""What a run prints."""

import os
import pty
import re
import subprocess

from tests.commands import fishmort
from tests.pipeline.runs import write_study
from tests.warm_python import warm_python


def on_a_terminal(folder, *words):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        [warm_python(), "-m", "fishmort", *words], cwd=folder, stdout=theirs, stderr=theirs, env=environment
    ) as run:
        os.close(theirs)
        printed = b""
        try:
            while more := os.read(ours, 4096):
                printed += more
        except OSError:  # the other end has closed
            os.close(ours)
    assert run.returncode == 0, printed
    return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", printed.decode())


def test_a_terminal_gets_one_live_bar_and_then_the_findings(tmp_path):
    write_study(tmp_path, estimators=["regression"], figures={"dpi": 50})
    bars, _, findings = on_a_terminal(tmp_path, "run", "study.yaml").partition("- ss1 (all years pooled)")
    assert re.search(r"Simulating and fitting .*━.* 0 of 16 fits, about \d+ s left", bars)
    assert re.search(r"Drawing the report .*━.* 16 of 16 fits", bars)
    assert bars.partition("\n")[2].count("\n") <= 2 < bars.count("━ ")
    assert findings.strip().endswith("Report: results/report.html")
    assert not (tmp_path / ".snakemake").exists()


def test_verbose_and_a_dry_run_give_snakemakes_own_output(tmp_path):
    write_study(tmp_path, estimators=["regression"])
    table = ["--", "results/fits.parquet"]
    assert "rule fit:" in fishmort("run", "study.yaml", "--verbose", *table, cwd=tmp_path).stderr
    assert "Nothing to be done" in fishmort("run", "study.yaml", "-n", *table, cwd=tmp_path).stdout
    assert "rule fit:" in fishmort("run", "study.yaml", "-n", "--set", "seed=1", *table, cwd=tmp_path).stdout


def test_a_failed_jobs_cause_is_the_last_line(tmp_path):
    (tmp_path / "mine.py").write_text("def fit(sample):\n    raise KeyboardInterrupt('no otoliths')\n")
    write_study(tmp_path, estimators=["mine:fit"])
    done = fishmort("run", "study.yaml", status=1, cwd=tmp_path)
    assert "no otoliths" in done.stderr.splitlines()[-1]
    assert len(done.stderr.splitlines()) < 10

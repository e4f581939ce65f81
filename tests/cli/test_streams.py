import subprocess
from pathlib import Path

import pytest

from tests.commands import FISHMORT
from tests.warm_python import warm_python


def test_a_reader_that_stops_early_does_not_cost_the_files(tmp_path):
    (tmp_path / "ages.csv").write_text("age,count\n1,90\n2,40\n3,20\n4,9\n")
    words = [warm_python(), "-m", "fishmort", "catch-curve", "ages.csv", "--out", "curves"]
    process = subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    process.stdout.close()
    assert process.wait() == 0
    assert (tmp_path / "curves" / "report.html").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
def test_a_full_disk_under_standard_output_is_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*FISHMORT, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert line.startswith("error: cannot write the file that receives standard output")

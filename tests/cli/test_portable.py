"""Commands on a Linux that has been made to behave like Windows."""

import os
import tomllib

import pytest
from packaging.requirements import Requirement

from fishmort.numerics.fingerprint import PACKAGE
from fishmort.study.bundled import ROOT
from tests.commands import fishmort

LIKE_WINDOWS = """
import errno, os, signal, sys
import fcntl, pathlib, shutil, subprocess, tempfile  # which choose their own way for each system

def fsync(descriptor, real=os.fsync, flags=fcntl.fcntl, asking=fcntl.F_GETFL):
    if flags(descriptor, asking) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(errno.EBADF, "Bad file descriptor")
    real(descriptor)

os.fsync = fsync
sys.modules.update(dict.fromkeys(["fcntl", "pwd", "grp", "resource", "termios", "pty", "tty"]))
for name in "fork", "killpg", "setsid", "mkfifo", "sched_getaffinity", "EX_TEMPFAIL":
    delattr(os, name)
del signal.SIGKILL, signal.SIGPIPE, signal.SIGHUP, signal.SIGALRM
"""
EXAMPLES = PACKAGE / "examples"
AGES, FISHERY = EXAMPLES / "simulated" / "ages.csv", EXAMPLES / "simulated" / "fishery.csv"
OUT = "--out", "made"


@pytest.fixture
def like_windows(tmp_path):
    (tmp_path / "two-years.csv").write_text("year,1,2,3,4\n2001,90,40,20,9\n2002,80,45,18,7\n")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(LIKE_WINDOWS)
    # Text that is read or written in the locale's encoding, which on Windows is not UTF-8, is an error.
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "always::EncodingWarning"}
    return {"cwd": tmp_path, "env": os.environ | strict | {"PYTHONPATH": str(tmp_path / "site")}}


@pytest.mark.parametrize(
    "words",
    [
        ("init", "made"),
        ("example", "mullet", "made"),
        ("fit", AGES, "--effort", FISHERY, "--catch", FISHERY, "--years", "2001:2008", *OUT),
        ("catch-curve", "two-years.csv", *OUT),
        ("replay", ROOT / "tests" / "stored" / "format-1", "--row", 1, *OUT),
        pytest.param(("growth", EXAMPLES / "growth" / "survey.csv", *OUT), marks=pytest.mark.slow),
        pytest.param(("plan", AGES, "--effort", FISHERY, "--catch", FISHERY, *OUT), marks=pytest.mark.slow),
        pytest.param(("assess", EXAMPLES / "assessment" / "model.yaml", *OUT), marks=pytest.mark.slow),
    ],
    ids=lambda words: words[0],
)
def test_a_command_without_snakemake_saves_its_files(like_windows, words):
    done = fishmort(*words, **like_windows)
    assert (like_windows["cwd"] / "made").exists()
    assert not [
        line for line in done.stderr.splitlines() if line.startswith(str(PACKAGE)) and "Encoding" in line
    ]


@pytest.mark.parametrize("words", [["run"], ["check", AGES, "--effort", FISHERY]], ids=["run", "check"])
def test_a_study_says_in_one_line_to_use_wsl(like_windows, words):
    (line,) = fishmort(*words, status=1, **like_windows).stderr.splitlines()
    assert "WSL" in line


@pytest.mark.parametrize(("system", "wanted"), [("linux", True), ("darwin", False), ("win32", False)])
def test_the_slurm_plugin_is_required_on_linux_only(system, wanted):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pinned = (ROOT / "envs" / "requirements.txt").read_text().splitlines()
    plugins = [Requirement(line) for line in declared + pinned if "slurm" in line]
    assert [each.marker.evaluate({"sys_platform": system}) for each in plugins] == [wanted] * 3

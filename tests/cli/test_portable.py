"""Commands on a Linux that has been made to behave like Windows."""

import json
import os
import subprocess
import sys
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
# Importing takes longer than most commands do, so one process runs several.
IN_TURN = """
import json, sys
from fishmort.cli import main
from tests.figures import allow_blank_figures

allow_blank_figures()
for sys.argv[1:] in json.loads(sys.argv[1]):
    try:
        main()
    except SystemExit as ending:
        assert not ending.code, sys.argv
"""
EXAMPLES = PACKAGE / "examples"
AGES, FISHERY = EXAMPLES / "simulated" / "ages.csv", EXAMPLES / "simulated" / "fishery.csv"
QUICK = {
    "init": [],
    "example": ["mullet"],
    "fit": [AGES, "--effort", FISHERY, "--catch", FISHERY, "--years", "2001:2008", "--out"],
    "catch-curve": ["two-years.csv", "--out"],
    "replay": [ROOT / "tests" / "stored" / "format-1", "--row", "1", "--out"],
}
LONG = {
    "growth": [EXAMPLES / "growth" / "survey.csv", "--out"],
    "plan": [AGES, "--effort", FISHERY, "--catch", FISHERY, "--out"],
    "assess": [EXAMPLES / "assessment" / "model.yaml", "--out"],
}


@pytest.fixture
def like_windows(tmp_path):
    (tmp_path / "two-years.csv").write_text("year,1,2,3,4\n2001,90,40,20,9\n2002,80,45,18,7\n")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(LIKE_WINDOWS)
    # Text that is read or written in the locale's encoding, which on Windows is not UTF-8, is an error.
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "always::EncodingWarning"}
    path = os.pathsep.join([str(tmp_path / "site"), str(ROOT)])
    return {"cwd": tmp_path, "env": os.environ | strict | {"PYTHONPATH": path}}


@pytest.mark.parametrize("commands", [QUICK, pytest.param(LONG, marks=pytest.mark.slow)], ids=" ".join)
def test_a_command_without_snakemake_saves_its_files(like_windows, commands):
    typed = json.dumps([[name, *map(str, words), f"made-by-{name}"] for name, words in commands.items()])
    done = subprocess.run(
        [sys.executable, "-c", IN_TURN, typed], capture_output=True, text=True, **like_windows
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    for name in commands:
        assert (like_windows["cwd"] / f"made-by-{name}").exists()
    assert not [
        line for line in done.stderr.splitlines() if line.startswith(str(PACKAGE)) and "Encoding" in line
    ]


@pytest.mark.parametrize("words", [["run"], ["check", AGES, "--effort", FISHERY]], ids=["run", "check"])
def test_a_study_says_in_one_line_to_use_wsl(like_windows, words):
    (line,) = fishmort(*words, status=1, python=sys.executable, **like_windows).stderr.splitlines()
    assert "WSL" in line


@pytest.mark.parametrize(("system", "wanted"), [("linux", True), ("darwin", False), ("win32", False)])
def test_the_slurm_plugin_is_required_on_linux_only(system, wanted):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pinned = (ROOT / "envs" / "requirements.txt").read_text().splitlines()
    plugins = [Requirement(line) for line in declared + pinned if "slurm" in line]
    assert [each.marker.evaluate({"sys_platform": system}) for each in plugins] == [wanted] * 3

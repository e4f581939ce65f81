"""Running fishmort's commands as a user does."""

import io
import json
import os
import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest

from fishmort import startup
from fishmort.cli import main
from tests.warm_python import warm_python

FISHMORT = [sys.executable, "-m", "fishmort"]
HIDDEN_BY_PYTHON = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


def _in_this_process(words, cwd):
    """Python's warnings go to standard error, as they would for a user. The notes on compiling do not."""
    out, err = io.StringIO(), io.StringIO()
    with (
        chdir(cwd),
        redirect_stdout(out),
        redirect_stderr(err),
        patch.object(sys, "argv", ["fishmort", *words]),
        patch.dict(startup.NOTICES, clear=True),
        warnings.catch_warnings(record=True) as warned,
        pytest.raises(SystemExit) as ended,
    ):
        main()
    err.writelines(
        f"{each.message!r}\n" for each in warned if not issubclass(each.category, HIDDEN_BY_PYTHON)
    )
    return subprocess.CompletedProcess(words, ended.value.code or 0, out.getvalue(), err.getvalue())


def fishmort(*arguments, status=0, cwd=os.curdir, in_process=None, python=None, **process_options):
    """Run a command, and require its exit status.

    By default only the commands that run Snakemake, which takes a process over, get a new one. It is forked
    with the libraries already imported, unless `python` names an interpreter to start.
    """
    assert python or not process_options, "options such as `env` need a real `python`"
    words = list(map(str, arguments))
    if in_process is None:
        in_process = not python and (words[0] not in ("run", "check", "compare") or "--help" in words)
    if in_process:
        done = _in_this_process(words, cwd)
    else:
        command = [python or warm_python(), "-m", "fishmort", *words]
        done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, **process_options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def fishmort_json(*arguments, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(fishmort(*arguments, "--json", **options).stdout, parse_constant=refuse)

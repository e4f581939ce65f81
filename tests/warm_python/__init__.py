"""A stand-in for the `python` command whose processes start with the libraries already imported.

A small study is seven processes, and importing is most of their time. So each is forked from one server that
only imports, and nothing passes from one to the next. Snakemake starts its jobs with the same stand-in.

It passes on the arguments, the working folder, the environment and the three standard streams. A test of
signals, of imports, or of a variable that a library reads when it is imported, needs the real Python.
"""

import atexit
import shlex
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent


@cache
def warm_python():
    """The path of the stand-in. Its server starts at the first call, and ends with this process."""
    folder = tempfile.TemporaryDirectory(prefix="warm-python-")
    command, address = Path(folder.name, "python"), str(Path(folder.name, "socket"))
    client = shlex.join([sys.executable, "-IS", str(HERE / "client.py"), address])
    command.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    command.chmod(0o700)
    server = subprocess.Popen(
        [sys.executable, "-m", f"{__name__}.server", address, command],
        cwd=HERE.parents[1],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    atexit.register(folder.cleanup)
    atexit.register(server.communicate)  # which closes its input
    assert server.stdout.readline() == b"ready\n"
    return str(command)

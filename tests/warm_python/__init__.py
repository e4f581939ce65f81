"""A stand-in for the `python` command whose processes start with the libraries already imported.

A small study is seven processes, and importing is most of their time. So each is forked from one server that
only imports, and nothing passes from one to the next. Snakemake starts its jobs with the same stand-in.

It passes on the arguments, the working folder, the environment and the three standard streams. A test of
signals, of imports, or of a variable that a library reads when it is imported, needs the real Python.
"""

import atexit
import os
import shlex
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
STAND_IN = "FISHMORT_TESTS_WARM_PYTHON"  # an environment variable, so that pytest's workers share one server


def _start():
    """Start a server that ends with this process. Its clients can queue while it is still importing."""
    folder = tempfile.TemporaryDirectory(prefix="warm-python-")
    command, address = Path(folder.name, "python"), str(Path(folder.name, "socket"))
    client = shlex.join([sys.executable, "-IS", str(HERE / "client.py"), address])
    command.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    command.chmod(0o700)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-m", f"{__name__}.server", str(listener.fileno()), command],
            cwd=HERE.parents[1],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,  # or its processes would buffer as this one's output does
            pass_fds=[listener.fileno()],
        )
    atexit.register(folder.cleanup)
    atexit.register(server.communicate)  # which closes its input
    return str(command)


def warm_python():
    """The path of the stand-in. Its server starts at the first call."""
    if STAND_IN not in os.environ:
        os.environ[STAND_IN] = _start()
    return os.environ[STAND_IN]

"""Import the libraries, and then fork a process for each client, until standard input is closed.

The arguments are the listening socket's descriptor and the client's path, which becomes `sys.executable`.
"""

import atexit
import gc
import importlib
import marshal
import os
import runpy
import select
import socket
import sys

from tests.figures import allow_blank_figures

IMPORTED = """
    snakemake.cli snakemake.report snakemake.executors.local smart_open scipy.stats fontTools.subset
    matplotlib.backends.backend_agg matplotlib.backends.backend_pdf typer.rich_utils rich.progress
    fishmort.cli fishmort.pipeline.launch fishmort.checking.report.page fishmort.study.report.page
    fishmort.study.stages.on_disk fishmort.study.tables.fits_table fishmort.study.tables.performance
    fishmort.kernels.survival.stack fishmort.mortality.methods.exact.studies
    fishmort.mortality.methods.state_space.studies
"""


def next_client(descriptor):
    """Returns only in a forked process, with the connection of the client that it is to serve."""
    children = []
    with socket.socket(fileno=descriptor) as listener:
        while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
            client, _ = listener.accept()
            if not (child := os.fork()):
                return client
            client.close()
            children.append(child)
    for child in children:
        os.waitpid(child, os.WNOHANG)  # so that `time` counts their work
    os._exit(0)


def take_place_of(client):
    """Returns the client's arguments, in a process that has its streams, folder and environment.

    The parent of that process stays behind, to tell the client how it ended.
    """
    streams = socket.recv_fds(client, 1, 3)[1]
    with client.makefile("rb") as request:
        arguments, folder, environment = marshal.loads(request.read())
    if child := os.fork():
        client.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        os._exit(0)
    client.close()
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    return arguments


def run(arguments):
    """Do what `python [-P] -m MODULE ...` or `python -c SCRIPT ...` does."""
    sys.path[:0] = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    if arguments[0] == "-P":
        del arguments[0]
    else:
        sys.path.insert(0, os.getcwd())  # noqa: PTH109
    option, code, *sys.argv[1:] = arguments
    if option == "-m":
        runpy.run_module(code, run_name="__main__", alter_sys=True)
    else:
        assert option == "-c", arguments
        exec(code, {"__name__": "__main__"})


def exit_quickly(status):
    """Exit without taking the libraries apart, which would cost a third of a second."""
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    gc.disable()
    for name in IMPORTED.split():
        importlib.import_module(name)
    sys.modules["snakemake.cli"].get_argument_parser()  # which imports Snakemake's plug-ins
    sys.modules["fishmort.cli"].application()  # which imports the commands
    assert "jax" not in sys.modules, "its threads would not survive a fork, and some tests hide it"
    allow_blank_figures()
    gc.freeze()
    gc.enable()
    del sys.path[0]  # the project's folder, which a client would not have
    descriptor, sys.executable = sys.argv[1:]
    try:
        run(take_place_of(next_client(int(descriptor))))
    except SystemExit as ending:
        if not isinstance(ending.code, int | None):
            raise
        exit_quickly(ending.code or 0)
    exit_quickly(0)

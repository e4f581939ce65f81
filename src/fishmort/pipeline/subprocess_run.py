"""Running a study in a process of its own, since Snakemake takes over signals and the event loop."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
import threading
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from fishmort.errors import InputError, explained
from fishmort.interrupts import INTERRUPTED
from fishmort.study.config import Study, resolve


def run_in_subprocess(
    study: Study,
    cores: int | None = None,
    profile: str | None = None,
    verbose: bool = False,
    dry_run: bool = False,
) -> None:
    """Run the study in a child process, and wait for it.

    Progress goes to standard error. A run that does not finish raises RuntimeError with its cause.
    """
    if cores is not None and not (isinstance(cores, int) and cores >= 1):
        raise InputError(f"cores: must be a whole number from 1, but is {cores!r}.")
    if study.model.require:
        study.model.require()
    request = json.dumps(
        {"study": study.document, "cores": cores, "profile": profile, "verbose": verbose, "dry_run": dry_run}
    )
    # A notebook shows only what Python prints.
    stderr = None if sys.stderr is sys.__stderr__ else subprocess.PIPE
    # The jobs find a user's own code wherever this process does, though never ahead of the standard library.
    path = os.pathsep.join([sysconfig.get_path("stdlib"), *(str(Path(each).absolute()) for each in sys.path)])
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
        env=os.environ | {"PYTHONPATH": path},
    ) as child:
        assert child.stdin
        assert child.stdout
        try:
            print(request, file=child.stdin, flush=True)  # which stays open for as long as this process lives
            for line in child.stderr or ():
                print(line, end="", file=sys.stderr, flush=True)
            cause = child.stdout.read().strip()
            child.wait()
        except KeyboardInterrupt:
            child.send_signal(signal.SIGINT)
            child.wait()
            raise
    if child.returncode == INTERRUPTED:
        raise KeyboardInterrupt
    if child.returncode:
        raise (InputError if child.returncode == 2 else RuntimeError)(cause or "the run did not finish.")


def _serve(request: dict[str, Any]) -> None:
    """Run the study that the parent process asked for. Standard output carries only a failure's cause."""
    from fishmort.pipeline.launch import arguments_for, snakemake

    try:
        with redirect_stdout(sys.stderr):
            arguments = arguments_for(request["cores"], request["profile"], request["dry_run"])
            snakemake(arguments, resolve(request["study"]), request["verbose"])
    except (InputError, OSError) as error:
        print(explained(error))
        sys.exit(2 if isinstance(error, InputError) else 1)


def _end_with_parent() -> None:
    """End this process, and so its jobs, when standard input closes, as it does if the parent is killed."""
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(from_parent, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    asked = json.loads(sys.stdin.readline())
    _end_with_parent()
    _serve(asked)

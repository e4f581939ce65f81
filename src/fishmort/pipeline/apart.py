"""Running a study from Python. Snakemake takes over signals and the event loop, so it gets a process."""

import json
import signal
import subprocess
import sys
from contextlib import redirect_stdout
from typing import Any

from fishmort.errors import InputError
from fishmort.study.config import Study, resolve


def run_apart(
    study: Study, cores: int | None = None, profile: str | None = None, verbose: bool = False
) -> None:
    """Progress goes to standard error. A run that does not finish raises RuntimeError with its cause."""
    if cores is not None and not (isinstance(cores, int) and cores >= 1):
        raise InputError(f"cores: must be a whole number from 1, but is {cores!r}.")
    if study.model.require:
        study.model.require()
    request = json.dumps({"study": study.document, "cores": cores, "profile": profile, "verbose": verbose})
    stderr = (
        None if sys.stderr is sys.__stderr__ else subprocess.PIPE
    )  # a notebook shows only what Python prints
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr, text=True
    ) as child:
        assert child.stdin
        assert child.stdout
        try:
            with child.stdin:
                child.stdin.write(request)
            for line in child.stderr or ():
                print(line, end="", file=sys.stderr, flush=True)
            cause = child.stdout.read().strip()
        except KeyboardInterrupt:
            child.send_signal(signal.SIGINT)
            child.wait()
            raise
    if child.returncode:
        raise (InputError if child.returncode == 2 else RuntimeError)(cause or "the run did not finish.")


def _serve(request: dict[str, Any]) -> None:
    """Standard output carries only the cause of a failure."""
    from fishmort.pipeline.launch import arguments_for, snakemake

    try:
        with redirect_stdout(sys.stderr):
            snakemake(
                arguments_for(resolve(request["study"]), request["cores"], request["profile"]),
                request["verbose"],
            )
    except (InputError, OSError) as error:
        print(error)
        sys.exit(2 if isinstance(error, InputError) else 1)


if __name__ == "__main__":
    _serve(json.load(sys.stdin))

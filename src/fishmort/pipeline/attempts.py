"""Telling a job that was stopped from one that would fail again.

Snakemake retries every failure alike. So a job works in a child process, and if that fails by its own doing,
even by a crash, the cause is recorded. Later attempts print the record and fail at once. The parent
also ends the work if the run is killed.
"""

import ctypes
import os
import select
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fishmort.errors import InputError, MissingExtra, explained
from fishmort.files import Damaged, write_text
from fishmort.interrupts import INTERRUPTED

RECORDS = "failed"  # a folder beside the request. Each run starts with none
PARENT = "FISHMORT_PARENT"  # the variable that holds the number of the process which started the job
LOOK_EVERY = 0.2  # seconds
PR_SET_PDEATHSIG = 1
TEMPORARY_FAILURE = os.EX_TEMPFAIL
# Any other comes from a person or the machine. A real Ctrl-C also reaches the parent, which records nothing.
OWN_SIGNALS = (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGINT)


def _outcome(work: Callable[[], object]) -> tuple[int, str]:
    """Do the work, and return its exit status and the message for any failure."""
    try:
        work()
    except (InputError, MissingExtra, Damaged) as error:
        return 1, f"error: {error}"
    except (OSError, MemoryError) as error:
        return TEMPORARY_FAILURE, f"error: {explained(error) or 'a job ran out of memory.'}"
    except BaseException as error:
        last = traceback.format_exception_only(error)[0].splitlines()[0]
        return 1, f"{traceback.format_exc()}error: a job crashed: {last}"
    return 0, ""


def _cause_of_sudden_end(status: int) -> str:
    if status > 0:
        return f"error: a job ended itself with the exit status {status}."
    hint = ", as it is when memory runs out" if status == -signal.SIGKILL else ""
    return f"error: a job was ended by signal {-status} ({signal.strsignal(-status)}){hint}."


def _end_with(parent: int) -> None:
    """Have Linux kill this process when its parent ends, so that kill -9 of a job ends the job's work too."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


def _outlives_run(pipe: int) -> bool:
    """Wait until the pipe can be read. Returns True, at once, if the run that started this job has died."""
    first = os.getppid()
    run = int(os.environ.get(PARENT) or first)
    while not select.select([pipe], [], [], LOOK_EVERY)[0]:
        if os.getppid() != first or not _is_running(run):
            return True
    return False


def attempt(work: Callable[[], object], record: Path) -> int:
    """Do `work` in a child process. If it fails in a way that would recur, write the cause in `record`.

    Both the parent and the child return from this, each with its exit status.
    """
    if record.exists():
        print(record.read_text(encoding="utf-8"), file=sys.stderr)
        return 1
    (listening, telling), parent = os.pipe(), os.getpid()
    if not (child := os.fork()):
        _end_with(parent)
        os.close(listening)
        status, cause = _outcome(work)
        with suppress(OSError), os.fdopen(telling, "w", encoding="utf-8", errors="replace") as pipe:
            pipe.write(cause)
        return status
    os.close(telling)
    try:
        if _outlives_run(listening):
            os.kill(child, signal.SIGKILL)
            return 1
        with os.fdopen(listening, encoding="utf-8") as pipe:
            cause = pipe.read()
    except KeyboardInterrupt:
        os.waitpid(child, 0)  # which has had the same signal, and is removing its unfinished file
        return INTERRUPTED
    if not (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])):
        return 0
    cause = cause or _cause_of_sudden_end(status)
    print(cause, file=sys.stderr)
    if (status > 0 and status != TEMPORARY_FAILURE) or -status in OWN_SIGNALS:
        with suppress(OSError):
            write_text(record, cause)
    return 1

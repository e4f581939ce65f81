"""One R process, which runs worker.R and answers requests.

R leads a process group of its own. A shell waits beside it on a pipe from this process, and ends the whole
group when the pipe closes. So neither R nor its children outlive this process, even after kill -9.
"""

import os
import resource
import select
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, ClassVar

from fishmort.study.plugins.r_values import serialize, unserialize

WORKER = Path(__file__).with_name("worker.R")
GUARD = 'read group; read _; [ -z "$group" ] || kill -s KILL -- "-$group" 2>/dev/null; rm -rf "$1"'
LOOK_EVERY = 0.1  # seconds. R's children may hold its pipes open, so its end does not always close them
SECONDS_TO_QUIT = 2


class RFailure(Exception):
    """R raised an error, ended, or ran out of time. The message is for the user."""


class _NoAnswer(Exception):
    pass


@dataclass(frozen=True)
class Reply:
    """The elements of the named list or vector that R returned, and the warnings that it gave."""

    elements: list[tuple[str, Any]]  # each an array, a list of text, or None if it was neither
    warnings: list[str]


def _ended_children_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _how_it_ended(status: int) -> str:
    if status >= 0:
        return f"R quit, with the exit status {status}"
    return f"R crashed, with signal {-status} ({signal.strsignal(-status)})"


class RProcess:
    """R, started by the command `rscript` in a `folder`. All that it prints goes to `log`."""

    spent: ClassVar[float] = 0.0  # the CPU seconds of all calls to users' functions

    def __init__(self, rscript: Sequence[str], folder: Path, log: IO[bytes] | int) -> None:
        scratch = tempfile.mkdtemp(prefix="fishmort-r-")  # since R cannot tidy up when it is killed
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", GUARD, "guard", scratch],
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        (requests, self._requests), (self._replies, replies) = os.pipe(), os.pipe()
        names = {"FISHMORT_REQUESTS": str(requests), "FISHMORT_REPLIES": str(replies), "TMPDIR": scratch}
        try:
            self._r = subprocess.Popen(
                [*rscript, str(WORKER)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=folder,
                env=os.environ | names,
                pass_fds=(requests, replies),
                start_new_session=True,
            )
        except OSError:
            self._release()
            raise
        finally:
            os.close(requests)
            os.close(replies)
        assert self._guard.stdin
        self._guard.stdin.write(b"%d\n" % self._r.pid)
        os.set_blocking(self._requests, False)
        self._unread, self._deadline, self._cpu = bytearray(), float("inf"), 0.0
        self.running = True

    def _wait_for(self, pipe: int, event: int) -> None:
        watch = select.poll()
        watch.register(pipe, event)
        while not watch.poll(1000 * max(min(LOOK_EVERY, self._deadline - time.monotonic()), 0)):
            if time.monotonic() >= self._deadline or self._r.poll() is not None:
                raise _NoAnswer

    def _send(self, request: Any) -> None:
        left = memoryview(serialize(request))
        while left:
            self._wait_for(self._requests, select.POLLOUT)
            left = left[os.write(self._requests, left) :]

    def _read(self, size: int) -> bytes:
        while len(self._unread) < size:
            self._wait_for(self._replies, select.POLLIN)
            if not (more := os.read(self._replies, 1 << 16)):
                raise _NoAnswer
            self._unread += more
        taken = bytes(self._unread[:size])
        del self._unread[:size]
        return taken

    def ask(self, action: str, *arguments: Any, timeout: float = float("inf")) -> Reply:
        """Have R do one of the actions of worker.R, or raise RFailure.

        R goes on running after an error in its code, but not after a crash or a timeout.
        """
        self._deadline = time.monotonic() + timeout
        before, ended_before = self._cpu, _ended_children_seconds()
        try:
            self._send([action, *arguments])
            elements, error, warnings, (self._cpu,) = unserialize(self._read)
        except (_NoAnswer, BrokenPipeError):
            late = time.monotonic() >= self._deadline
            self._end(0 if late else SECONDS_TO_QUIT)
            self._cpu = max(_ended_children_seconds() - ended_before, before)
            raise RFailure(
                f"R was stopped at the function's timeout of {timeout:g} s"
                if late
                else _how_it_ended(self._r.returncode)
            ) from None
        except BaseException:
            self._end(0)
            raise
        finally:
            RProcess.spent += self._cpu - before if action == "call" else 0
        warned = [f"warning: {text}" for text in warnings]
        if error:
            raise RFailure("; ".join([error[0] or "an error with no message", *warned]))
        shaped = [
            (name or "", values.reshape(shape.astype(int), order="F") if hasattr(values, "shape") else values)
            for (name,), shape, values in elements
        ]
        return Reply(shaped, warned)

    def _release(self) -> None:
        self._guard.communicate(b"\n")
        os.close(self._requests)
        os.close(self._replies)

    def _end(self, patience: float) -> None:
        self.running = False
        try:
            with suppress(subprocess.TimeoutExpired):
                self._r.wait(patience)
        finally:
            self._release()
            self._r.kill()
            self._r.wait()

    def close(self) -> None:
        """Let R quit, so that it writes out what C code has printed, and end whatever it leaves behind."""
        if self.running:
            self._deadline = time.monotonic() + SECONDS_TO_QUIT
            with suppress(_NoAnswer, BrokenPipeError):
                self._send(None)
            self._end(SECONDS_TO_QUIT)

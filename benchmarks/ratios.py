"""A benchmark module's `measure()` yields ratios, each to a baseline timed in the same run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "05a7665"


@dataclass(frozen=True)
class Ratio:
    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        low, high = self.at_least, self.at_most
        return (low is None or self.value >= low) and (high is None or self.value <= high)


@dataclass(frozen=True)
class Usage:
    cpu: float  # seconds, with children
    wall: float
    megabytes: float  # of the largest single process


def cpu_seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of a few calls, after one to warm up."""
    action()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return min(times)


def usage(command: list[str], cwd: Path | None = None, env: dict[str, str] | None = None) -> Usage:
    """Run a command that must succeed."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=cwd, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Usage(used.ru_utime + used.ru_stime, time.perf_counter() - start, used.ru_maxrss / 1024)


def wall(*words: object, repeats: int = 5) -> float:
    """The least time on the clock that Python takes with these arguments."""
    with tempfile.TemporaryDirectory() as folder:
        return min(usage([sys.executable, *map(str, words)], Path(folder)).wall for _ in range(repeats))


def first_release(folder: Path) -> bool:
    """Put its files in `folder`, if this clone has them."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        print(f"  This clone lacks the commit {FIRST_RELEASE}, so nothing is timed against it.")
        return False
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return True

"""A study's output folder: taking it for one run, and keeping it tidy.

Its results belong to `OutputFolder`. Its working files are known by where they are: the shards and requests
by the hashes in their names, and the logs by what a job prints.
"""

import errno
import os
import re
import shutil
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from fishmort.errors import InputError
from fishmort.files import UNFINISHED, is_whole, lock, require_writable
from fishmort.outputs.folder import RECORD, OutputFolder, in_the_way
from fishmort.pipeline import job_logs
from fishmort.study.shard_names import STAGES

SUMMARIES = [f"{name}.{kind}" for name in ("performance", "paired", "cost") for kind in ("parquet", "csv")]
MULLET_TABLES = [
    f"mullet/{name}.csv" for name in ("data", "probabilities", "truncation", "weighting", "widths", "profile")
]
HASH = "[0-9a-f]" * 16  # as a glob
STAGE_TABLES = ["populations.parquet", "samples.parquet"]

_held: dict[Path, int] = {}


def result_files(figures: Iterable[str], mullet: bool) -> list[str]:
    """The names of the files that a study with these figures writes for its user."""
    drawn = [f"figures/{name}.{kind}" for name in figures for kind in ("png", "pdf")]
    return [
        "report.html",
        "findings.txt",
        "fits.parquet",
        *SUMMARIES,
        *drawn,
        *(MULLET_TABLES if mullet else []),
    ]


def require_room(outdir: Path, figures: Iterable[str], mullet: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse, without changing anything, if a user's file is where the study or Snakemake would write."""
    working = [".requests/", "shards/", *(f"logs/{stage}/" for stage in STAGES)]
    OutputFolder(outdir, "study", inputs).require([*result_files(figures, mullet), *working])
    has_held_study = any(outdir.glob(f".requests/*-{HASH}.json")) or any(
        outdir.glob(f"shards/{HASH}/design.json")
    )
    jobs = ["gather", "figures", "mullet"] if mullet else ["gather", "figures"]
    if users := job_logs.users_files(outdir, jobs, has_held_study):
        raise in_the_way(users)


def claim(outdir: Path) -> None:
    """Lock the folder until this process ends. However it ends, the system frees the lock."""
    if outdir.resolve() in _held:
        return
    require_writable(outdir)
    try:
        outdir.mkdir(parents=True, exist_ok=True)
        held = os.open(outdir / ".lock", os.O_RDWR | os.O_CREAT, 0o666)  # jobs do not inherit it
    except (FileExistsError, NotADirectoryError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"outdir: {error.filename} cannot be used: {error.strerror}.") from None
    holder = os.read(held, 400).decode(errors="replace")
    try:
        lock(held, wait=False)
    except BlockingIOError:
        os.close(held)
        raise OSError(
            f"{outdir} is in use by another run ({holder}). Wait for it, or choose another outdir."
        ) from None
    except OSError as error:
        # Some cluster file systems are mounted without locks. Atomic writes still protect the results.
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
    if re.fullmatch(r"(process \d+ on \S*)?", holder):  # a user's own .lock is locked, but not written in
        with suppress(OSError):
            os.ftruncate(held, 0)
            os.pwrite(held, f"process {os.getpid()} on {socket.gethostname()}".encode(), 0)
    _held[outdir.resolve()] = held


def release(outdir: Path) -> None:
    """Free the lock that `claim` took, if this process holds it."""
    if (held := _held.pop(outdir.resolve(), None)) is not None:
        os.close(held)


@contextmanager
def tidying_snakemake_folder(workdir: Path) -> Iterator[None]:
    """On leaving, remove `.snakemake`, if this run made it, did not fail, and left no environment in it."""
    own, made = workdir.absolute() / ".snakemake", False
    try:
        if not own.exists():
            own.mkdir(parents=True)
            (own / "fishmort").touch()
            made = True
        mark = (own / "fishmort").open("r+")
        lock(mark.fileno(), shared=True)
    except OSError:
        mark = None
    with mark or nullcontext():
        try:
            yield
        except Exception:
            made = False  # a cluster's logs in it may tell why
            raise
        finally:
            # This run takes none of Snakemake's locks, and keeps one log at most. More are another run's.
            others = [*own.glob("locks/*"), *own.glob("conda/*")]
            if mark and made and not others and len(list(own.glob("log/*"))) <= 1:
                with suppress(OSError):
                    lock(mark.fileno(), wait=False)
                    shutil.rmtree(own)


def discard_leftovers(outdir: Path, files: list[Path]) -> None:
    """Remove what a killed run half wrote, and any of fishmort's own `files` that was cut short."""
    stages = outdir.glob(f"shards/{HASH}/*/")
    for folder in {outdir, outdir / RECORD, *(path.parent for path in files), *stages}:
        for path in folder.glob(".*.partial"):
            if UNFINISHED.fullmatch(path.name):
                path.unlink(missing_ok=True)
    for path in files:
        if path.is_file() and not is_whole(path):
            path.unlink()


def start_record(outdir: Path) -> None:
    """Back up whatever only its content shows to be fishmort's, so that the run may replace it."""
    logs = job_logs.unrecorded(outdir)
    folder = OutputFolder(outdir, "log")
    folder.start_record(also_back_up=logs)
    folder.adopt(logs)


def discard_results(outdir: Path) -> None:
    """Remove the results of the study that was here, and its replayed rows."""
    start_record(outdir)
    OutputFolder(outdir, "study").remove_all()
    for row in outdir.glob("replay/*/"):
        if row.name.isdecimal():
            OutputFolder(row, "replay").clear()
            with suppress(OSError):
                row.parent.rmdir()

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
from fishmort.files import UNFINISHED, is_whole, lock
from fishmort.outputs.folder import RECORD, OutputFolder, in_the_way

STAGES = ("simulate", "sample", "fit", "compare")
SUMMARIES = [f"{name}.{kind}" for name in ("performance", "paired", "cost") for kind in ("parquet", "csv")]
MULLET_TABLES = [
    f"mullet/{name}.csv" for name in ("data", "probabilities", "truncation", "weighting", "widths", "profile")
]
HASH = "[0-9a-f]" * 16  # as a glob
SHARD = r"(0|[1-9]\d*)-[1-9]\d*"
IN_DESIGN = re.compile(
    rf"design\.json|failed/{SHARD}|environments/\d+\.(txt|log)|[a-z]+/{SHARD}\.(npz|parquet)"
)
END_OF_GOOD_LOG = re.compile(r"(^|\n)[a-z]+: (wrote .*|[\d,]+ populations)\n\Z")
IN_FAILED_LOG = re.compile(r"\A\Z|^(error: |note: compiling|.*fishmort)", re.MULTILINE)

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


def _is_job_log(path: Path, has_held_study: bool) -> bool:
    if not path.is_file():
        return False
    text = path.read_text(errors="replace")
    return bool(END_OF_GOOD_LOG.search(text) or (has_held_study and IN_FAILED_LOG.search(text)))


def require_room(outdir: Path, figures: Iterable[str], mullet: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse, without changing anything, if a user's file is where the study or Snakemake would write."""
    working = [".requests/", "shards/", *(f"logs/{stage}/" for stage in STAGES)]
    OutputFolder(outdir, "study", inputs).require([*result_files(figures, mullet), *working])
    has_held_study = any(outdir.glob(f".requests/*-{HASH}.json")) or any(
        outdir.glob(f"shards/{HASH}/design.json")
    )
    logs = [outdir / "logs" / f"{job}.log" for job in ("gather", "figures", *["mullet"] * mullet)]
    if not has_held_study:  # after which a shard's log may hold whatever a user's own estimator printed
        found = (path for stage in STAGES for path in outdir.glob(f"logs/{stage}/*.log"))
        logs += [path for path in found if re.fullmatch(SHARD, path.stem)]
    if users := [path for path in logs if os.path.lexists(path) and not _is_job_log(path, has_held_study)]:
        raise in_the_way(users)


def claim(outdir: Path) -> None:
    """Lock the folder until this process ends. However it ends, the system frees the lock."""
    if outdir.resolve() in _held:
        return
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


def discard_other_designs(current: Path) -> None:
    """Remove the shards of earlier studies, but nothing that a user has put beside them."""
    for design in {path.parent for path in current.parent.glob(f"{HASH}/design.json")} - {current}:
        for path in [*sorted(design.rglob("*"), reverse=True), design]:
            name = path.relative_to(design).as_posix()
            with suppress(OSError):
                if path.is_dir():
                    path.rmdir()
                elif IN_DESIGN.fullmatch(name) or UNFINISHED.fullmatch(path.name):
                    path.unlink()


def discard_results(outdir: Path) -> None:
    """Remove the results of the study that was here, and its replayed rows."""
    folder = OutputFolder(outdir, "study")
    folder.start_record()
    folder.remove_all()
    for row in outdir.glob("replay/*/"):
        if row.name.isdecimal():
            OutputFolder(row, "replay").clear()
            with suppress(OSError):
                row.parent.rmdir()


def causes_of_failure(logs: Path, records: list[Path], since: float) -> list[str]:
    """Why this run's jobs failed. Snakemake says only that they did, and on a full disk no log can.

    A retry deletes the log, even if it then cannot start, so the `records` of failed attempts count too.
    """
    causes = {}
    for log in [*records, *logs.rglob("*.log")]:
        if log.is_file() and log.stat().st_mtime >= since:
            lines = log.read_text(errors="replace").splitlines()
            if lines and lines[-1].startswith("error: "):
                causes[lines[-1].removeprefix("error: ")] = log
            elif "Traceback (most recent call last):" in lines and lines[-1] != "KeyboardInterrupt":
                causes[f"a job crashed: {lines[-1]}"] = log
    found = [f"{cause} (log: {log})" for cause, log in list(causes.items())[:3]]
    if logs.parent.exists() and shutil.disk_usage(logs.parent).free < 1_000_000:
        found.append(f"The disk that holds {logs.parent} is full. Free some space, and run again.")
    return found

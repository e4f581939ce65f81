"""Taking an output folder for one run, and keeping it tidy."""

import errno
import os
import shutil
import socket
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from fishmort.errors import InputError
from fishmort.files import PARTIAL, lock

_held: dict[Path, int] = {}


def claim(outdir: Path) -> None:
    """Lock the folder until this process ends. However it ends, the system frees the lock."""
    if outdir.resolve() in _held:
        return
    try:
        outdir.mkdir(parents=True, exist_ok=True)
        held = os.open(outdir / ".lock", os.O_RDWR | os.O_CREAT, 0o666)  # jobs do not inherit it
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"outdir: {outdir} cannot be used as a folder: {error.strerror}.") from None
    try:
        lock(held, wait=False)
    except BlockingIOError:
        holder = os.read(held, 200).decode(errors="replace")
        raise OSError(
            f"{outdir} is in use by another run ({holder}). Wait for it, or choose another outdir."
        ) from None
    except OSError as error:
        # Some cluster file systems are mounted without locks. Atomic writes still protect the results.
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
    os.ftruncate(held, 0)
    os.write(held, f"process {os.getpid()} on {socket.gethostname()}".encode())
    _held[outdir.resolve()] = held


def release(outdir: Path) -> None:
    if (held := _held.pop(outdir.resolve(), None)) is not None:
        os.close(held)


@contextmanager
def bookkeeping(workdir: Path) -> Iterator[None]:
    """Remove Snakemake's own folder after a good run, if such a run made it and no other is using it."""
    own = workdir.absolute() / ".snakemake"
    try:
        if not own.exists():
            own.mkdir(parents=True, exist_ok=True)
            (own / "fishmort").touch()
        mark = (own / "fishmort").open("r+")
        lock(mark.fileno(), shared=True)
    except OSError:
        mark = None
    with mark or nullcontext():
        yield
        if mark:
            with suppress(OSError):
                lock(mark.fileno(), wait=False)
                shutil.rmtree(own)


def is_whole(path: Path) -> bool:
    """Whether a file ends as its format must. Damage inside is found by checksums when it is read."""
    if path.suffix == ".npz":
        return zipfile.is_zipfile(path)
    endings = {
        ".parquet": b"PAR1",
        ".json": b"}",
        ".html": b"</html>",
        ".png": b"IEND\xaeB`\x82",
        ".pdf": b"%%EOF\n",
    }
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 16, 0))
        return file.read().endswith(endings.get(path.suffix, b"\n"))


def discard_leftovers(outdir: Path, files: list[Path]) -> None:
    """Remove what a killed run half wrote, and any of `files` that was cut short."""
    for folder in {outdir, *(path.parent for path in files), *outdir.glob("shards/*/*/")}:
        for partial in folder.glob(f".*{PARTIAL}"):
            partial.unlink(missing_ok=True)
    for path in files:
        if path.is_file() and not is_whole(path):
            path.unlink()


def discard_other_designs(current: Path) -> None:
    for design in current.parent.glob("*/design.json"):
        if design.parent != current:
            shutil.rmtree(design.parent, ignore_errors=True)


def causes_of_failure(logs: Path, records: list[Path], since: float) -> list[str]:
    """Why this run's jobs failed. Snakemake says only that they did, and on a full disk no log can.

    A retry deletes the log, even if it then cannot start, so the `records` of failed attempts count too.
    """
    causes = {}
    for log in [*records, *logs.rglob("*.log")]:
        if log.stat().st_mtime >= since:
            lines = log.read_text(errors="replace").splitlines()
            if lines and lines[-1].startswith("error: "):
                causes[lines[-1].removeprefix("error: ")] = log
            elif "Traceback (most recent call last):" in lines and lines[-1] != "KeyboardInterrupt":
                causes[f"a job crashed: {lines[-1]}"] = log
    found = [f"{cause} (log: {log})" for cause, log in list(causes.items())[:3]]
    if logs.parent.exists() and shutil.disk_usage(logs.parent).free < 1_000_000:
        found.append(f"The disk that holds {logs.parent} is full. Free some space, and run again.")
    return found

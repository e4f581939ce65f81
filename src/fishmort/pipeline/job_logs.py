"""The logs of a study's jobs, which Snakemake replaces: telling them from other files, and reading them."""

import os
import re
import shutil
from pathlib import Path

from fishmort.outputs.folder import OutputFolder
from fishmort.startup import NOTICES
from fishmort.study.shard_names import SHARD, STAGES

END_OF_GOOD_LOG = re.compile(r"(^|\n)[a-z]+: (wrote .*|[\d,]+ populations)\n\Z")
IN_FAILED_LOG = re.compile(r"\A\Z|^(error: |note: compiling|.*fishmort)", re.MULTILINE)
# A log that has only these lines can hold nothing of a user's.
USUAL_LINE = re.compile(r"fishmort job: [a-z]+|[a-z]+: (wrote .*\.(parquet|html|csv)|[\d,]+ populations)")
SUMMARY_JOBS = ("gather", "figures", "mullet", "tabulate")


def _text(path: Path) -> str:
    return path.read_text(errors="replace")


def _of_shards(outdir: Path) -> list[Path]:
    found = (path for stage in STAGES for path in outdir.glob(f"logs/{stage}/*.log"))
    return [path for path in found if re.fullmatch(SHARD, path.stem)]


def users_files(outdir: Path, jobs: list[str], has_held_study: bool) -> list[Path]:
    """The files that stand where the logs of the shards and of these other `jobs` go, and are not logs."""

    def is_log(path: Path) -> bool:
        text = _text(path) if path.is_file() else "a folder"
        return bool(END_OF_GOOD_LOG.search(text) or (has_held_study and IN_FAILED_LOG.search(text)))

    logs = [outdir / "logs" / f"{job}.log" for job in jobs]
    if not has_held_study:  # after which a shard's log may hold whatever a user's own estimator printed
        logs += _of_shards(outdir)
    return [path for path in logs if os.path.lexists(path) and not is_log(path)]


def unrecorded(outdir: Path, since: float = 0) -> list[str]:
    """The names of the logs, written after that time, that a user may have added to for all that is known."""
    folder = OutputFolder(outdir, "log")

    def is_usual(log: Path) -> bool:
        return all(USUAL_LINE.fullmatch(line) or line in NOTICES.values() for line in _text(log).splitlines())

    logs = [*(outdir / "logs" / f"{job}.log" for job in SUMMARY_JOBS), *_of_shards(outdir)]
    logs = [log for log in logs if log.is_file() and log.stat().st_mtime >= since]
    names = (log.relative_to(outdir).as_posix() for log in logs if not (folder.has_record and is_usual(log)))
    return [name for name in names if not folder.owns(name)]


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

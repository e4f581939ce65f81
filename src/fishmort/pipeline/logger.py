"""A Snakemake logger plug-in that turns its bookkeeping into progress, and keeps its errors for the end."""

import logging
from pathlib import Path
from typing import Any, ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from fishmort.interrupts import interrupted
from fishmort.pipeline.progress import Job, ProgressDisplay
from fishmort.pipeline.snakemake_internals import is_about_own_settings, tells_of_submission
from fishmort.pipeline.study_run import StudyRun
from fishmort.study.shard_names import STAGES, shard_named

NAME = "fishmort"


def _is_for_the_user(record: logging.LogRecord) -> bool:
    if record.levelno == logging.WARNING:
        return not is_about_own_settings(record.getMessage())
    return tells_of_submission(record.getMessage())


class LogHandler(LogHandlerBase):
    """Receives Snakemake's log records. Snakemake finds a plug-in's class by this name."""

    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False
    errors: ClassVar[list[str]] = []  # Snakemake makes the instance, and drops it

    def __post_init__(self) -> None:
        self._progress, self._retried = ProgressDisplay(), False
        self.errors.clear()

    def _job(self, run: StudyRun, record: Any) -> Job:
        rule, named = record.rule_name, dict(record.wildcards).get("shard")
        shard = shard_named(named) if named else range(0)
        fits = run.fits_to_make(shard) if rule == "fit" else 0
        return Job(
            rule, run.seconds(rule, shard), fits, Path(record.log[0]) if record.local and record.log else None
        )

    def _begin(self, run: StudyRun, counts: dict[str, int]) -> None:
        pending = run.pending() if "compare" in counts else []
        seconds = sum(
            sum(run.seconds(rule, shard) for shard in pending[len(pending) - count :])
            if rule in STAGES
            else count * run.seconds(rule)
            for rule, count in counts.items()
            if rule != "total"
        )
        unfitted = sum(map(run.fits_to_make, pending[len(pending) - counts.get("fit", 0) :]))
        self._progress.begin(seconds, run.study.fits, run.study.fits - unfitted)

    def emit(self, record: Any) -> None:
        event, run = getattr(record, "event", None), StudyRun.current()
        if interrupted():  # the jobs that Ctrl-C ended have not failed
            return
        if record.levelno >= logging.ERROR:
            if event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
                self.errors.clear()  # many jobs may fail many times, and the last tells as much
                if run and run.retries and not self._retried:
                    self._retried = True
                    self._progress.say("A job failed. It is tried again, while the others go on.")
            self.errors.append(self.format(record))
        elif run and event == LogEvent.RUN_INFO:
            self._begin(run, record.stats)
        elif run and event == LogEvent.JOB_INFO:
            self._progress.started(record.jobid, self._job(run, record))
        elif event == LogEvent.JOB_FINISHED:
            self._progress.finished(record.job_id)
        elif event is None and _is_for_the_user(record):
            self._progress.say(record.getMessage())

    def close(self) -> None:
        self._progress.stop()
        super().close()

"""What the Snakefile asks about a study: its files, its shards and their resources.

Snakemake decides what to do from files alone. Shards live under a hash of all that decides their rows, and
the tables and the figures each depend on a request file.
"""

import atexit
import json
import re
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from fishmort.errors import InputError, guarded, plural
from fishmort.files import write_text
from fishmort.messages import print_notes
from fishmort.outputs.folder import OutputFolder
from fishmort.pipeline import conda, job_logs, requests, resources, study_folder, study_source
from fishmort.pipeline.attempts import PARENT, RECORDS
from fishmort.pipeline.kept_fits import KeptFits, spare_name
from fishmort.study import plugins, shards
from fishmort.study.config import Study
from fishmort.study.identity import Design
from fishmort.study.report.topic import Topic, figures_of
from fishmort.study.reuse import Reuse
from fishmort.study.shard_names import SHARD, STAGES, shard_file, shard_name, shards_in
from fishmort.study.stages.sizes import StageSizes, has_tables
from fishmort.study.tables.fits_csv import FITS_CSV, SPREADSHEET_ROWS

JOB_SECONDS = {"all": 0.0, "mullet": 1.0, "gather": 0.7, "tabulate": 2.0, "figures": 4.0}  # any other, 0.5


class StudyRun:
    """One run of a study, as the Snakefile's rules see it.

    Paths are as the rules state them. A module's `prefix` moves the files, and `_on_disk` says where.
    """

    launched: ClassVar[bool] = False  # by fishmort, which then concludes it. Plain Snakemake does not
    writing: ClassVar[dict[Path, "StudyRun"]] = {}  # this process's runs that may write, by their folders

    def __init__(self, study: Study, topics: list[Topic], workflow: Any, r_environments: list[str]) -> None:
        self.study, self._workflow, self._design = study, workflow, Design.of(study)
        config = study.config
        self.outdir = Path(config.outdir)
        self.shard_folder = self.outdir / "shards" / self._design.key
        self.logs = self.outdir / "logs"
        self.keep_stages = config.keep_stages
        self.figures = figures_of(study, topics)
        self.summaries = [str(self.outdir / name) for name in study_folder.SUMMARIES]
        self.mullet = [str(self.outdir / name) for name in study_folder.MULLET_TABLES if config.mullet]
        tabulated = study_folder.STAGE_TABLES if config.keep_stages and has_tables(study) else []
        self.stage_tables = [str(self.outdir / name) for name in tabulated]
        self._results = [*study_folder.result_files(self.figures, config.mullet), *tabulated]
        self._topic_files = [name for topic in topics for name in topic.files]
        self._results += self._topic_files
        self.environment, self.r_environments = conda.of_python_jobs(workflow), r_environments
        self._workdir, self._began = Path.cwd(), time.time()
        self._prefixed = workflow.modifier.path_modifier.replace_prefix
        self._only_looks = conda.only_looks(workflow)
        # With exec, a job is Snakemake's own child. -P keeps a user's random.py from hiding Python's.
        self._command = f"{PARENT}=$PPID exec {shlex.quote(sys.executable)} -P -m fishmort.running.jobs"
        self.requests = {
            kind: str(self.outdir / name)
            for kind, name in requests.names(study, self._design.key, self.figures).items()
        }
        self.requests["design"] = str(self.shard_folder / "design.json")

    @classmethod
    def of(
        cls, workflow: Any, config: dict[str, Any], topics_of: Callable[[Study], list[Topic]]
    ) -> "StudyRun":
        """Read the Snakefile's study and, in the main process of a real run, prepare its output folder."""

        def start() -> StudyRun:
            study = study_source.study_of(workflow, config)
            run = cls(study, topics_of(study), workflow, conda.r_environments(workflow, study))
            if not (run.r_environments or study_source.has_parent(workflow, config)):
                conda.turn_off(workflow)
            if require := run.study.model.require:
                require()
            plugins.tell_jobs([study.config.model, *study.functions])
            if earlier := cls.writing.get(run._folder):  # each `use rule` reads the Snakefile again
                if earlier.requests != run.requests:
                    raise InputError(f"outdir: two studies write to {run.outdir}. Give each its own.")
                return earlier
            if workflow.is_main_process:
                study_folder.require_room(run._shown(run._folder), run.figures, bool(run.mullet))
                run._give_notice()
                prepare = run._pretend if run._only_looks else run._begin
                prepare()
            return run

        return guarded(start)

    @classmethod
    def current(cls) -> "StudyRun | None":
        """The run that this process has started, if there is one."""
        return next(iter(cls.writing.values()), None)

    def _on_disk(self, path: Path | str) -> Path:
        return self._workdir / str(self._prefixed(str(path)))

    @property
    def _folder(self) -> Path:
        return self._on_disk(self.outdir / "logs").parent

    @property
    def _output(self) -> OutputFolder:
        return OutputFolder(self._shown(self._folder), "study")

    @property
    def _kept(self) -> KeptFits:
        return KeptFits(self.study, self._design, self._on_disk(self.shard_folder))

    @property
    def retries(self) -> int:
        return int(getattr(self._workflow.execution_settings, "retries", 0))

    @property
    def package_lists(self) -> list[str]:
        """The files that list the packages of each R estimator's conda environment."""
        return [str(self.shard_folder / "environments" / f"{n}.txt") for n in range(len(self.r_environments))]

    def _give_notice(self) -> None:
        """Say what the run will replace, what it will leave out, and whether it needs much room."""
        folder = self._shown(self._folder)
        if (folder / "fits.parquet").exists() and (keys := requests.changed_keys(self.study, folder)):
            kept = " Its fits are kept, so going back to it costs no fit." if self._kept.has_others() else ""
            print_notes(
                [f"{folder} holds a study with other {', '.join(keys)}. This one replaces its results.{kept}"]
            )
        if self.keep_stages:
            print_notes(StageSizes.of(self.study).notes())
        if self.keep_stages and not self.stage_tables:
            print_notes(
                ["keep_stages keeps only archives of this model, whose samples are not by year and age."]
            )
        elif self.keep_stages and (
            yours := list(filter(None, map(self._output.obstacle, study_folder.STAGE_TABLES)))
        ):
            self.stage_tables = []
            reason = "is not as fishmort wrote it, so the tables of populations and samples are not written"
            print_notes([f"{yours[0]} {reason}. Move it to have them written."], "warning")

    def _begin(self) -> None:
        """Lock the output folder, clear what a failed run left, and write this run's requests."""
        study_folder.claim(self._shown(self._folder))
        study_folder.start_record(self._shown(self._folder))
        others = OutputFolder(self._shown(self._folder), "result")
        others.remove(set(others.names()) & set(self._results))  # Snakemake would take a fit's page for ours
        study_folder.discard_leftovers(self._folder, self._files())
        for records in self._records():
            shutil.rmtree(records, ignore_errors=True)
        *summaries, design = map(self._on_disk, self.requests.values())
        for path in summaries:
            requests.record(self.study, path)
        if self._kept.is_out_of_date():
            requests.renew(self._on_disk(self.requests["tables"]))
            self._kept.set_aside()
        if not design.exists():
            write_text(design, json.dumps(self.study.document))
        self._kept.prepare()
        self._ask_for_fits_csv()
        if any(not (self._folder / name).exists() for name in {*self._output.names()} & {*self._topic_files}):
            requests.renew(self._on_disk(self.requests["figures"]))
        self.writing[self._folder] = self
        if not self.launched:  # Snakemake's onsuccess is skipped when there is nothing to do
            atexit.register(self._at_exit)

    def _records(self) -> set[Path]:
        """The folders in which failed jobs record their causes."""
        return {self._on_disk(request).with_name(RECORDS) for request in self.requests.values()}

    def _ask_for_fits_csv(self) -> None:
        """Have the tables made again if fits.csv is missing or empty, or say why it will not be written."""
        if self.study.fits > SPREADSHEET_ROWS:
            return
        path = self._folder / FITS_CSV
        if self._output.obstacle(FITS_CSV):
            reason = "is not as fishmort wrote it, so it is left alone, and may not hold this study's rows"
            print_notes([f"{self._shown(path)} {reason}. Move it to have it written again."])
        elif not (path.exists() and path.stat().st_size):
            requests.renew(self._on_disk(self.requests["tables"]))

    def _pretend(self) -> None:
        """Put each new request in a temporary folder, since a dry run must not write in the output folder."""
        self._scratch, renewed = tempfile.TemporaryDirectory(prefix="fishmort-"), []
        if self._kept.is_out_of_date():
            self.shard_folder, renewed = self.shard_folder.with_name(spare_name()), ["tables"]
        for kind, path in self.requests.items():
            if kind in renewed or not self._on_disk(path).exists():
                self.requests[kind] = str(Path(self._scratch.name, Path(path).name))
                Path(self.requests[kind]).touch()

    def figure(self, name: str, kind: str) -> str:
        return str(self.outdir / "figures" / f"{name}.{kind}")

    def _files(self) -> list[Path]:
        stages = self._on_disk(self.shard_folder).glob("*/[0-9]*")
        return [
            *(self._folder / name for name in self._results),
            *map(self._on_disk, self.requests.values()),
            *(path for path in stages if re.fullmatch(SHARD, path.stem)),
        ]

    @property
    def _is_forced(self) -> bool:
        """Whether Snakemake was told to make the fits again. It knows only when it plans the jobs."""
        settings = self._workflow.dag_settings
        return bool(settings.forceall or any(str(name).endswith(STAGES) for name in settings.forcerun))

    @cached_property
    def _reuse(self) -> Reuse:
        """What new shards take over from earlier ones. The main process says how much that is."""
        if not self._workflow.is_main_process:
            return Reuse.read(self._on_disk(self.shard_folder))
        if self._is_forced:
            if not self._only_looks:
                self._kept.tell_jobs(Reuse(in_full=self.keep_stages))
            return Reuse(in_full=self.keep_stages)
        reusable, fits = self._kept.reusable(), self.study.fits
        if (missing := int(self._kept.with_own_shards(reusable).missing_by_method(self.study).sum())) < fits:
            left = f"{missing:,} {'is' if missing == 1 else 'are'}" if missing else "none is"
            print_notes(
                [f"reusing {plural(fits - missing, 'fit')} of the study's {fits:,}, so {left} left to make."]
            )
        return reusable

    @cached_property
    def _cost(self) -> shards.Cost:
        missing = self._reuse.missing_by_method(self.study)
        return shards.Cost.of(
            self.study, [each for each, count in zip(self.study.methods, missing, strict=True) if count]
        )

    def _planned(self) -> list[range]:
        """The shards that cover the study. Ask only as jobs are planned, when the executor is known."""
        asked = self._workflow.resource_settings.resources.get("shard_seconds")
        usual = shards.CLUSTER_SECONDS if self._workflow.non_local_exec else shards.LAPTOP_SECONDS
        cores = 0 if self._workflow.non_local_exec else self._workflow.resource_settings.cores or 0
        sizes = shards.block_sizes(
            self.study, float(getattr(asked, "value", asked) or usual), self._cost, cores
        )
        return shards.plan(self.study.populations, *sizes, shards_in(self._on_disk(self.shard_folder)))

    def shards(self, made: str) -> list[str]:
        """The files of the `populations`, `samples` or `compared` rows of the shards that cover the study."""
        return [str(shard_file(self.shard_folder, made, shard)) for shard in self._planned()]

    def pending(self) -> list[range]:
        """The shards that are to be made, the smallest first."""
        finished = set() if self._is_forced else set(shards_in(self._on_disk(self.shard_folder)))
        return sorted((shard for shard in self._planned() if shard not in finished), key=len)

    def fits_to_make(self, shard: range) -> int:
        return int(self._reuse.missing(self.study, shard).sum())

    def seconds(self, rule: str, shard: range = range(0)) -> float:
        """Roughly how many seconds one job of this rule takes."""
        cost = self._cost
        work = cost.startup + cost.fitting * len(shard) if rule == "fit" else cost.simulating * len(shard) / 2
        return JOB_SECONDS.get(rule, 0.5) + work

    def job(self, arguments: str) -> str:
        """The command of a shard's job. It is no parameter, since Snakemake imports pandas to record one."""
        return f"{self._command.replace('{', '{{').replace('}', '}}')} {arguments}"

    def job_replacing(self, wildcards: Any, output: Iterable[str]) -> str:
        """The command of a job that writes results, after moving any file of the user's out of their way.

        Snakemake asks for this when the job is about to start, and then deletes the job's outputs unseen.
        """
        if not self._only_looks and (self._folder in self.writing or self._workflow.remote_exec):
            for path in (self._workdir / each for each in output):
                if path.is_relative_to(self._folder):
                    self._output.move_aside(path.relative_to(self._folder).as_posix())
        return self._command

    def kept_stages(self, _: Any) -> list[str]:
        """The archives of the populations and samples, if the study asks to keep them."""
        return [*self.shards("populations"), *self.shards("samples")] if self.keep_stages else []

    def shard_resources(self, stage: str) -> dict[str, Any]:
        return resources.of_shard(self.study, lambda: self._cost, stage)

    def stage_table_resources(self) -> dict[str, Any]:
        return resources.of_stage_tables(self.study, StageSizes.of(self.study).rows)

    def drawing_threads(self, _: Any) -> int:
        """How many processes draw the figures.

        Each copies the columns that it draws, so a cluster's job and a large study get only one.
        """
        alone = self._workflow.non_local_exec or self._workflow.remote_exec or self.study.fits > 2e6
        return 1 if alone else min(max(len(self.figures), 1), 4)

    def summary_resources(self) -> dict[str, Any]:
        return resources.of_summary(self.study)

    def _shown(self, path: Path) -> Path:
        """The path as messages give it: relative to the current folder, if it lies within that."""
        return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path

    def _has_findings(self) -> bool:
        request, findings = self._on_disk(self.requests["figures"]), self._folder / "findings.txt"
        return request.exists() and findings.exists() and findings.stat().st_mtime >= request.stat().st_mtime

    def causes(self) -> list[str]:
        """Why this run's jobs failed, as sentences that name their logs."""
        records = [self._shown(path) for each in self._records() for path in each.glob("*")]
        return job_logs.causes_of_failure(self._shown(self._folder / "logs"), records, self._began)

    def missing(self) -> str:
        """A sentence that says what a run that failed has left to do."""
        if pending := sorted(self.pending(), key=lambda shard: shard.start):
            names = ", ".join([*map(shard_name, pending[:5]), *(["..."] if pending[5:] else [])])
            fits = sum(map(self.fits_to_make, pending))
            left = (
                f"{len(pending):,} of {len(self._planned()):,} shards ({names}), with {fits:,} of "
                f"{self.study.fits:,} fits, and so the tables and the report"
            )
        else:
            left = "only the summaries, since every shard is done"
        return (
            f"the study did not finish. Still missing: {left}. "
            "What is done is kept, and the same command finishes it."
        )

    def conclude(self) -> bool:
        """Return whether the study is now complete. If so, remove what only earlier studies made."""
        if not (self._workflow.executor_plugin and self._has_findings()):
            return False
        self._kept.conclude(self._planned() if self._is_forced else None)
        self._output.remove_all(but=[*self._results, FITS_CSV])
        if not self.mullet:
            for earlier in requests.of_kind(self._folder, "mullet"):
                earlier.unlink()
        return True

    def end(self) -> None:
        """However the run has gone, pass on its jobs' warnings, and record their logs as fishmort's."""
        with suppress(OSError):  # such as a full disk, which the run reports itself
            self._output.print_warnings()
            OutputFolder(self._folder, "log").adopt(job_logs.unrecorded(self._folder, self._began))

    def print_findings(self) -> None:
        findings = (self._folder / "findings.txt").read_text(encoding="utf-8")
        print(f"\n{findings}\nReport: {self._shown(self._folder / 'report.html')}", flush=True)

    def _at_exit(self) -> None:
        self.end()
        if self.conclude():
            self.print_findings()
        elif getattr(self._workflow.scheduler, "failed", None):
            print(f"error: {self.missing()}", file=sys.stderr)
        for cause in self.causes():
            print(f"error: {cause}", file=sys.stderr)

"""What the Snakefile asks about a study: its files, its shards and their resources.

Snakemake decides what to do from files alone. Shards live under a hash of all that decides their rows. The
tables and the figures each depend on a request file named after a hash of all that decides them; writing one
deletes the last, so going back to an earlier setting is a change too. A request holds the study, for jobs to
read, since a command line cannot hold a large one.
"""

import atexit
import json
import re
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from fishmort import __version__
from fishmort.errors import InputError, guarded
from fishmort.files import write_text
from fishmort.messages import print_notes
from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.outputs.folder import OutputFolder
from fishmort.pipeline import conda, resources, study_folder, study_source
from fishmort.pipeline.attempts import RECORDS
from fishmort.study import plugins, shards
from fishmort.study.config import Study
from fishmort.study.identity import design_key, digest, model_code
from fishmort.study.report.topic import Topic, caption_file, figures_of
from fishmort.study.tables.fits_csv import FITS_CSV, SPREADSHEET_ROWS

JOB_SECONDS = {"all": 0.0, "mullet": 1.0, "gather": 0.7, "figures": 4.0}  # any other job, 0.5


class StudyRun:
    """One run of a study, as the Snakefile's rules see it.

    Paths are as the rules state them. A module's `prefix` moves the files, and `_on_disk` says where.
    """

    STAGES = study_folder.STAGES
    launched: ClassVar[bool] = False  # by fishmort, which then concludes it. Plain Snakemake does not
    writing: ClassVar[dict[Path, "StudyRun"]] = {}  # this process's runs that may write, by their folders

    def __init__(self, study: Study, topics: list[Topic], workflow: Any, r_environments: list[str]) -> None:
        self.study, self._workflow, self._cost = study, workflow, shards.Cost.of(study)
        config, key = study.config, design_key(study)
        self.outdir = Path(config.outdir)
        self.shard_folder = self.outdir / "shards" / key
        self.logs = self.outdir / "logs"
        self.keep_stages = config.keep_stages
        self.figures = figures_of(study, topics)
        self.summaries = [str(self.outdir / name) for name in study_folder.SUMMARIES]
        self.mullet = [str(self.outdir / name) for name in study_folder.MULLET_TABLES if config.mullet]
        self._results = study_folder.result_files(self.figures, config.mullet)
        self.environment, self.r_environments = conda.of_python_jobs(workflow), r_environments
        self.package_lists = [
            str(self.shard_folder / "environments" / f"{number}.txt") for number in range(len(r_environments))
        ]
        self._workdir, self._began = Path.cwd(), time.time()
        self._prefixed = workflow.modifier.path_modifier.replace_prefix
        # -P keeps a user's own random.py, say, from hiding the standard library's.
        self.job = f"{shlex.quote(sys.executable)} -P -m fishmort.running.jobs"

        tables = digest(key, config.replicates, __version__, fingerprint([PACKAGE / "study" / "tables"]))
        captions = [caption_file(name).read_text() for name in self.figures]
        drawing = fingerprint([PACKAGE])  # any feature may draw a topic
        case = digest(model_code(), fingerprint([PACKAGE / "examples" / "mullet"])) if config.mullet else ""
        hashes = {
            "tables": tables,
            "figures": digest(tables, config.figures.model_dump(), drawing, captions, case),
        }
        hashes |= {"mullet": case} if case else {}
        self.requests = {
            kind: str(self.outdir / ".requests" / f"{kind}-{value}.json") for kind, value in hashes.items()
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
            plugins.tell_jobs([study.config.model, *study.config.estimators])
            if workflow.is_main_process and conda.only_looks(workflow):
                run._require_room()
                run._pretend_requests()
            elif workflow.is_main_process:
                run._begin()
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

    def _require_room(self) -> None:
        study_folder.require_room(self._shown(self._folder), self.figures, bool(self.mullet))

    def _begin(self) -> None:
        """Check and lock the output folder, clear what a failed run left, and write this run's requests."""
        if earlier := self.writing.get(self._folder):  # each `use rule` reads the Snakefile again
            if earlier.requests != self.requests:
                raise InputError(f"outdir: two studies write to {self.outdir}. Give each its own.")
            return
        self._require_room()
        study_folder.claim(self._shown(self._folder))
        others = OutputFolder(self._shown(self._folder), "result")
        others.start_record()
        others.remove(set(others.names()) & set(self._results))  # Snakemake would take a fit's page for ours
        study_folder.discard_leftovers(self._folder, self._files())
        for records in self._records():
            shutil.rmtree(records, ignore_errors=True)
        self._record_requests()
        self._ask_for_fits_csv()
        self.writing[self._folder] = self
        if not self.launched:  # Snakemake's onsuccess is skipped when there is nothing to do
            atexit.register(self._at_exit)

    def _records(self) -> set[Path]:
        """The folders in which failed jobs record their causes."""
        return {self._on_disk(request).with_name(RECORDS) for request in self.requests.values()}

    def _record_requests(self) -> None:
        """Write each new request, and delete the one that it replaces.

        This comes before any job is planned, since to Snakemake an input that is missing is not a newer one.
        """
        for path in map(self._on_disk, self.requests.values()):
            if not path.exists():
                for earlier in path.parent.glob(f"{path.name.partition('-')[0]}-{study_folder.HASH}.json"):
                    earlier.unlink()
                write_text(path, json.dumps(self.study.document))

    def _ask_for_fits_csv(self) -> None:
        """Have the tables made again if fits.csv is missing or empty, or say why it will not be written."""
        if self.study.fits > SPREADSHEET_ROWS:
            return
        path = self._folder / FITS_CSV
        if OutputFolder(self._folder, "study").obstacle(FITS_CSV):
            reason = "is not as fishmort wrote it, so it is left alone, and may not hold this study's rows"
            print_notes([f"{self._shown(path)} {reason}. Move it to have it written again."])
        elif not (path.exists() and path.stat().st_size):
            self._on_disk(self.requests["tables"]).touch()

    def _pretend_requests(self) -> None:
        """Put each new request in a temporary folder, since a dry run must not write in the output folder."""
        self._scratch = tempfile.TemporaryDirectory(prefix="fishmort-")
        for kind, path in self.requests.items():
            if not self._on_disk(path).exists():
                self.requests[kind] = str(Path(self._scratch.name, Path(path).name))
                Path(self.requests[kind]).touch()

    def figure(self, name: str, kind: str) -> str:
        return str(self.outdir / "figures" / f"{name}.{kind}")

    def _files(self) -> list[Path]:
        stages = self._on_disk(self.shard_folder).glob("*/[0-9]*")
        return [
            *(self._folder / name for name in self._results),
            *map(self._on_disk, self.requests.values()),
            *(path for path in stages if re.fullmatch(study_folder.SHARD, path.stem)),
        ]

    def shards(self, stage: str) -> list[str]:
        """List the files of one stage's shards, which together cover the study.

        Call it only when jobs are planned: the shards' size depends on the executor, which is known then.
        """
        asked = self._workflow.resource_settings.resources.get("shard_seconds")
        usual = shards.CLUSTER_SECONDS if self._workflow.non_local_exec else shards.LAPTOP_SECONDS
        sizes = shards.block_sizes(self.study, float(getattr(asked, "value", asked) or usual))
        finished = shards.finished_in(self._on_disk(self.shard_folder))
        suffix = ".parquet" if stage == "compared" else ".npz"
        planned = shards.plan(self.study.populations, *sizes, finished)
        return [str(self.shard_folder / stage / f"{shards.shard_name(shard)}{suffix}") for shard in planned]

    def pending(self) -> list[range]:
        """The shards that are not finished, the smallest first."""
        paths = map(self._on_disk, self.shards("compared"))
        return sorted((shards.shard_named(path.stem) for path in paths if not path.exists()), key=len)

    def seconds(self, rule: str, shard: range = range(0)) -> float:
        """Roughly how many seconds one job of this rule takes."""
        cost = self._cost
        work = cost.startup + cost.fitting * len(shard) if rule == "fit" else cost.simulating * len(shard) / 2
        return JOB_SECONDS.get(rule, 0.5) + work

    def kept_stages(self, _: Any) -> list[str]:
        """The files of the populations and samples, if the study asks to keep them."""
        return [*self.shards("populations"), *self.shards("samples")] if self.keep_stages else []

    def shard_resources(self, stage: str) -> dict[str, Any]:
        return resources.of_shard(self.study, self._cost, stage)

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
        return study_folder.causes_of_failure(self._shown(self._folder / "logs"), records, self._began)

    def missing(self) -> str:
        """A sentence that says what a run that failed has left to do."""
        if pending := sorted(self.pending(), key=lambda shard: shard.start):
            names = ", ".join([*map(shards.shard_name, pending[:5]), *(["..."] if pending[5:] else [])])
            fits = sum(map(len, pending)) * len(self.study.methods)
            left = (
                f"{len(pending):,} of {len(self.shards('compared')):,} shards ({names}), with {fits:,} of "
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
        study_folder.discard_other_designs(self._on_disk(self.shard_folder))
        OutputFolder(self._folder, "study").remove_all(but=[*self._results, FITS_CSV])
        for earlier in [] if self.mullet else self._folder.glob(f".requests/mullet-{study_folder.HASH}.json"):
            earlier.unlink()
        return True

    def print_findings(self) -> None:
        findings = (self._folder / "findings.txt").read_text(encoding="utf-8")
        print(f"\n{findings}\nReport: {self._shown(self._folder / 'report.html')}", flush=True)

    def _at_exit(self) -> None:
        if self.conclude():
            self.print_findings()
        elif getattr(self._workflow.scheduler, "failed", None):
            print(f"error: {self.missing()}", file=sys.stderr)
        for cause in self.causes():
            print(f"error: {cause}", file=sys.stderr)

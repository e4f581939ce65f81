"""What the Snakefile asks about a study: its files, its shards and their resources.

Snakemake decides what to do from files alone. Shards live under a hash of all that decides their rows. The
tables and the figures each depend on a request file named after a hash of all that decides them; writing one
deletes the last, so going back to an earlier setting is a change too. A request holds the study, for jobs to
read, since a command line cannot hold a large one.
"""

import atexit
import json
import math
import shlex
import sys
import tempfile
import time
import zlib
from itertools import product
from pathlib import Path
from typing import Any, ClassVar

from fishmort import __version__
from fishmort.errors import guarded
from fishmort.files import write_text
from fishmort.numerics.fingerprint import PACKAGE, fingerprint
from fishmort.pipeline import folder
from fishmort.report.study.catalogue import all_figures, caption_file, figures_of
from fishmort.study import shards
from fishmort.study.bundled import ROOT
from fishmort.study.config import Study, read_study
from fishmort.study.identity import design_key, digest, model_code

SUMMARIES = [f"{name}.{kind}" for name in ("performance", "paired", "cost") for kind in ("parquet", "csv")]
PACKED = "packed_study"
MULLET_TABLES = ("data", "probabilities", "truncation", "weighting", "widths", "profile")
JOB_SECONDS = {"all": 0.0, "mullet": 1.0, "gather": 0.7, "figures": 4.0}  # any other job, 0.5
SLACK = 10  # a job's time limit over its expected time


def packed(study: Study) -> str:
    """The whole study as one word for `--config`, which no shell or YAML parser on the way can alter."""
    return f"{PACKED}=z{zlib.compress(json.dumps(study.document).encode()).hex()}"  # the z keeps it text


def _read(files: list[Path], changes: dict[str, Any]) -> Study:
    if word := changes.pop(PACKED, "")[1:]:
        return read_study([], [json.loads(zlib.decompress(bytes.fromhex(word))), changes])
    return read_study(files or [ROOT / "config.yaml"], [changes])


class Run:
    STAGES = ("simulate", "sample", "fit", "compare")
    launched: ClassVar[bool] = False  # by fishmort, which then concludes it. Plain Snakemake does not
    current: ClassVar["Run | None"] = None  # that of this process, if it may write

    def __init__(self, study: Study, workflow: Any) -> None:
        self.study, self._workflow, self._cost = study, workflow, shards.Cost.of(study)
        config, key = study.config, design_key(study)
        self.outdir = Path(config.outdir)
        self.shard_folder = self.outdir / "shards" / key
        self.logs = self.outdir / "logs"
        self.keep_stages = config.keep_stages
        self.figures = figures_of(study)
        self.summaries = [str(self.outdir / name) for name in SUMMARIES]
        self.mullet = [str(self.outdir / "mullet" / f"{name}.csv") for name in MULLET_TABLES if config.mullet]
        self.environment = str(ROOT / "envs" / "environment.yaml")
        self._workdir, self._began = Path.cwd(), time.time()
        # -P keeps a user's own random.py, say, from hiding the standard library's.
        self.job = f"{shlex.quote(sys.executable)} -P -m fishmort.pipeline.jobs"
        self.slurm = {f"slurm_{name}": value for name, value in config.slurm if value}

        tables = digest(key, config.replicates, __version__, fingerprint([PACKAGE / "study"]))
        captions = [caption_file(name).read_text() for name in self.figures]
        drawing = fingerprint([PACKAGE / "report"])
        analysis = [PACKAGE / part for part in ("analysis", "readers", "examples/mullet")]
        case = digest(model_code(), fingerprint(analysis)) if config.mullet else ""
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
    def of(cls, workflow: Any) -> "Run":
        """Read the study as fishmort does, since Snakemake would merge it over config.yaml."""

        def start() -> Run:
            given = workflow.config_settings
            run = cls(_read(given.configfiles, dict(given.config)), workflow)
            if require := run.study.model.require:
                require()
            if workflow.is_main_process and workflow.output_settings.dryrun:
                run._pretend_requests()
            elif workflow.is_main_process:
                folder.claim(run.outdir)
                folder.discard_leftovers(run.outdir, run._files())
                run._record_requests()
                cls.current = run
                if not cls.launched:  # Snakemake's onsuccess is skipped when there is nothing to do
                    atexit.register(run._at_exit)
            return run

        return guarded(start)

    def _record_requests(self) -> None:
        """Before any job is planned, since to Snakemake an input that is missing is not a newer one."""
        for path in map(Path, self.requests.values()):
            if not path.exists():
                for earlier in path.parent.glob(f"{path.name.partition('-')[0]}-*.json"):
                    earlier.unlink()
                write_text(path, json.dumps(self.study.document))

    def _pretend_requests(self) -> None:
        """A dry run writes nothing in the output folder, so a new request stands elsewhere."""
        self._scratch = tempfile.TemporaryDirectory(prefix="fishmort-")
        for kind, path in self.requests.items():
            if not Path(path).exists():
                self.requests[kind] = str(Path(self._scratch.name, Path(path).name))
                Path(self.requests[kind]).touch()

    def figure(self, name: str, kind: str) -> str:
        return str(self.outdir / "figures" / f"{name}.{kind}")

    def _files(self) -> list[Path]:
        drawn = [self.figure(name, kind) for name in self.figures for kind in ("png", "pdf")]
        named = [*self.summaries, *drawn, *self.mullet, *self.requests.values()]
        stages = self.shard_folder.glob("*/[0-9]*")
        return [self.outdir / "fits.parquet", self.outdir / "report.html", *map(Path, named), *stages]

    def shards(self, stage: str) -> list[str]:
        """The files of one stage that cover the study. The executor is not known until jobs are planned."""
        asked = self._workflow.resource_settings.resources.get("shard_seconds")
        usual = shards.CLUSTER_SECONDS if self._workflow.non_local_exec else shards.LAPTOP_SECONDS
        sizes = shards.block_sizes(self.study, float(getattr(asked, "value", asked) or usual))
        finished = [
            shards.shard_named(path.stem) for path in self.shard_folder.glob("compared/[0-9]*.parquet")
        ]
        suffix = ".parquet" if stage == "compared" else ".npz"
        planned = shards.plan(self.study.populations, *sizes, finished)
        return [str(self.shard_folder / stage / f"{shards.shard_name(shard)}{suffix}") for shard in planned]

    def pending(self) -> list[range]:
        """The shards that are not finished, the smallest first."""
        paths = map(Path, self.shards("compared"))
        return sorted((shards.shard_named(path.stem) for path in paths if not path.exists()), key=len)

    def seconds(self, rule: str, shard: range = range(0)) -> float:
        """Roughly what one job takes."""
        cost = self._cost
        work = cost.startup + cost.fitting * len(shard) if rule == "fit" else cost.simulating * len(shard) / 2
        return JOB_SECONDS.get(rule, 0.5) + work

    def kept_stages(self, _: Any) -> list[str]:
        return [*self.shards("populations"), *self.shards("samples")] if self.keep_stages else []

    def shard_resources(self, stage: str) -> dict[str, Any]:
        cost, methods = self._cost, len(self.study.methods)
        seconds = cost.fitting if stage == "fit" else cost.simulating
        row_bytes = 250 if stage == "compare" else 0

        def size(wildcards: Any) -> int:
            return len(shards.shard_named(wildcards.shard))

        return {
            "runtime": lambda wildcards: (
                5 + math.ceil(SLACK * (cost.startup + seconds * size(wildcards)) / 60)
            ),
            "mem_mb": lambda wildcards: (
                700 + cost.megabytes + math.ceil(row_bytes * methods * size(wildcards) / 1e6)
            ),
            **self.slurm,
        }

    def drawing_threads(self, _: Any) -> int:
        """Each copies the columns that it draws, so a cluster's job and a large study get only one."""
        alone = self._workflow.non_local_exec or self._workflow.remote_exec or self.study.fits > 2e6
        return 1 if alone else min(max(len(self.figures), 1), 4)

    def summary_resources(self) -> dict[str, Any]:
        millions = self.study.fits / 1e6
        return {"runtime": 5 + math.ceil(millions), "mem_mb": 700 + math.ceil(80 * millions), **self.slurm}

    def causes(self) -> list[str]:
        return folder.causes_of_failure(self._workdir / self.logs, self._began)

    def conclude(self) -> bool:
        """Whether the study is now whole. If so, remove what only earlier studies made."""
        outdir, request = self._workdir / self.outdir, self._workdir / self.requests["figures"]
        findings = outdir / "findings.txt"
        if not (self._workflow.executor_plugin and request.exists() and findings.exists()):
            return False
        if findings.stat().st_mtime < request.stat().st_mtime:
            return False
        folder.discard_other_designs(self._workdir / self.shard_folder)
        for name, kind in product(set(all_figures()) - set(self.figures), ("png", "pdf")):
            (self._workdir / self.figure(name, kind)).unlink(missing_ok=True)
        for earlier in [] if self.mullet else request.parent.glob("mullet-*.json"):
            for name in MULLET_TABLES:
                (outdir / "mullet" / f"{name}.csv").unlink(missing_ok=True)
            earlier.unlink()
        return True

    def print_findings(self) -> None:
        findings = (self._workdir / self.outdir / "findings.txt").read_text(encoding="utf-8")
        print(f"\n{findings}\nReport: {self.outdir / 'report.html'}", flush=True)

    def _at_exit(self) -> None:
        if self.conclude():
            self.print_findings()
        for cause in self.causes():
            print(f"error: {cause}", file=sys.stderr)

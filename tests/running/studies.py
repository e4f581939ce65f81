"""A whole study's jobs, run in this process, for tests of what it finds rather than of Snakemake."""

import json

import matplotlib as mpl

from fishmort.running import jobs
from fishmort.study import reuse
from fishmort.study.bundled import study_file
from fishmort.study.config import dotted, read_study
from fishmort.study.identity import design_key
from fishmort.study.shard_names import shard_name


def run_jobs(name, outdir, *changes, report=True):
    """Write a bundled study's tables, figures and report. The `changes` are as `--set` takes them."""
    study = read_study([study_file(name)], map(dotted, changes))
    shards, shard = outdir / "shards" / design_key(study), shard_name(range(study.populations))
    design, request = shards / "design.json", outdir / ".requests" / "summaries.json"
    for path in design, request:
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(study.document))
    (shards / reuse.FILE).write_text(reuse.Reuse(in_full=study.config.keep_stages).text())
    populations, samples, estimates = (
        shards / stage / f"{shard}.npz" for stage in ("populations", "samples", "estimates")
    )
    with mpl.rc_context():
        for job, *files in (
            ("simulate", design, populations),
            ("sample", design, samples, populations),
            ("fit", design, estimates, samples),
            ("compare", design, shards / "compared" / f"{shard}.parquet", populations, samples, estimates),
            ("gather", request, outdir / "fits.parquet"),
        ):
            files[1].parent.mkdir(exist_ok=True)
            jobs.run(job, *map(str, files))
        if study.config.keep_stages:
            jobs.run("tabulate", str(request), str(outdir / "populations.parquet"))
        if report:
            jobs.run("figures", str(request), str(outdir / "report.html"))

"""Small studies, run by Snakemake or stage by stage."""

import subprocess

import pandas as pd
import yaml

from fishmort.study.bundled import ROOT
from fishmort.study.config import resolve
from fishmort.study.stages import on_disk
from tests.commands import fishmort
from tests.warm_python import warm_python

SMALL = {
    "replicates": 4,
    "grid": {"cohorts": [14], "ages": [8], "sample_size": [200, 400]},
    "shard_size": 100,
}
TABLE_ONLY = ["run", "study.yaml", "--", "results/fits.parquet"]


def snakemake(folder, *arguments, snakefile=ROOT / "Snakefile", status=0, python=None):
    """Plain Snakemake, and all that it prints."""
    words = [python or warm_python(), "-m", "snakemake", "--snakefile", snakefile, *arguments]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr + done.stdout


def write_study(folder, **changes):
    (folder / "study.yaml").write_text(yaml.safe_dump(SMALL | changes, sort_keys=False))


def fits(folder):
    return pd.read_parquet(folder / "results" / "fits.parquet")


def run_to_table(folder, **changes):
    write_study(folder, **changes)
    fishmort(*TABLE_ONLY, cwd=folder)
    return fits(folder)


def in_one_process(folder, **changes):
    """The table, from one shard, without Snakemake."""
    study = resolve(SMALL | changes)
    shard, paths = range(study.populations), [folder / f"stage-{n}" for n in range(4)]
    on_disk.simulate(study, shard, paths[0])
    on_disk.sample(study, shard, paths[1], paths[0])
    on_disk.fit(study, shard, paths[2], paths[1])
    on_disk.compare(study, shard, paths[3], *paths[:3])
    return pd.read_parquet(paths[3])


def assert_same(table, other):
    pd.testing.assert_frame_equal(
        table.reset_index(drop=True), other.reset_index(drop=True), check_exact=True
    )


def times(folder, pattern):
    return {path: path.stat().st_mtime_ns for path in (folder / "results").glob(pattern) if path.is_file()}

"""The workflow inside other people's, and under Snakemake's own options."""

import os
import re
import shutil
import subprocess
import sys

import pytest

import fishmort
from fishmort.study.bundled import ROOT
from tests.commands import fishmort as command
from tests.pipeline.runs import SMALL, TABLE_ONLY, fits, snakemake, write_study

SNAKEFILE = repr(str(ROOT / "Snakefile"))
MODULE = f"module fish:\n    snakefile: {SNAKEFILE}\n    config: config\nuse rule * from fish\n"


def planned(folder, text, *arguments, status=0):
    write_study(folder, outdir="mine")
    (folder / "Snakefile").write_text(f'configfile: "study.yaml"\n{text}')
    return snakemake(folder, "-n", *arguments, snakefile="Snakefile", status=status)


def test_the_manuals_parent_runs_its_own_study_and_keeps_its_own_keys(tmp_path):
    manual = (ROOT / "docs" / "snakemake.md").read_text()
    for name, text in re.findall(r"```(?:python|yaml)\n# (\S+)\n(.*?)```", manual, re.DOTALL):
        (tmp_path / name).write_text(text.replace('"path/to/fishmort/Snakefile"', SNAKEFILE))
    snakemake(tmp_path, "--cores", "2", "--config", "species=cod", "seed=ours", snakefile="Snakefile")
    results = fishmort.load(tmp_path / "mortality")
    assert (len(results.fits), results.config["seed"]) == (3 * 20, 2015)
    assert (tmp_path / "summary.csv").read_text() == (tmp_path / "mortality" / "performance.csv").read_text()
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("text", [MODULE, f"include: {SNAKEFILE}\n"], ids=["module", "include"])
def test_a_shared_config_is_obeyed_and_a_key_that_may_be_a_slip_is_named(tmp_path, text):
    target = "mine/fits.parquet"
    said = planned(tmp_path, text, target, "--config", "species=cod", "replicate=9", "replicates=3")
    assert re.search(r"mine/shards/\w+/compared/0-6.parquet", said)
    assert re.findall(r"warning: .*key (\w+)", said) == ["replicate"]


def test_a_deployed_copy_obeys_its_configfile(tmp_path):
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    assert "mine/report.html" in planned(tmp_path, (ROOT / "Snakefile").read_text())


def test_a_slip_in_the_modules_own_config_is_refused(tmp_path):
    said = planned(tmp_path, MODULE.replace("config: config", "config: {'replicate': 3}"), status=2)
    assert "Did you mean replicates?" in said


@pytest.mark.slow
def test_two_modules_with_prefixes_write_apart(tmp_path):
    text = "".join(
        f"module {name}:\n    snakefile: {SNAKEFILE}\n    config: {SMALL | {'replicates': n}}\n"
        f"    prefix: '{name}'\nuse rule * from {name} as {name}_*\n"
        for name, n in [("a", 1), ("b", 2)]
    )
    (tmp_path / "Snakefile").write_text(text + "use rule fit from b as b_fit with:\n    priority: 9\n")
    targets = "a/results/fits.parquet", "b/results/fits.parquet"
    snakemake(tmp_path, *targets, "--cores", "2", snakefile="Snakefile")
    assert (len(fits(tmp_path / "a")), len(fits(tmp_path / "b"))) == (6, 12)
    assert not (tmp_path / "results").exists()


def test_a_parent_that_uses_conda_gets_no_environment_for_the_python_jobs(tmp_path):
    assert "fit " in planned(tmp_path, MODULE, "--sdm", "conda")
    assert not list(tmp_path.glob(".snakemake/conda/*"))


@pytest.mark.slow
def test_another_directory_and_no_home_still_find_the_users_estimator(tmp_path):
    (tmp_path / "mine.py").write_text("def fit(sample):\n    return {'M_hat': 0.3}\n")
    write_study(tmp_path, estimators=["mine:fit"])
    homeless = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
    done = command(
        *TABLE_ONLY,
        "--directory",
        "away",
        cwd=tmp_path,
        python=sys.executable,
        env=homeless | {"HOME": os.devnull},
    )
    assert set(fits(tmp_path / "away")["M_hat"]) == {0.3}
    assert "set XDG_CACHE_HOME" in done.stderr


def test_no_command_grows_with_the_study_or_its_shards(tmp_path):
    scenarios = {f"{n:0200}": {} for n in range(700)}
    write_study(tmp_path, scenarios=scenarios, shard_size=1, replicates=50, grid={"cohorts": 14, "ages": 8})
    said = command("run", "study.yaml", "-n", "--", "--printshellcmds", cwd=tmp_path).stdout
    assert max(len(line) for line in said.splitlines() if "running.jobs" in line) < 1000


@pytest.mark.slow
def test_after_scripts_run_snakemake_has_the_records_that_it_wants(tmp_path):
    write_study(tmp_path, figures={"dpi": 50})
    words = [sys.executable, "-m", "fishmort.pipeline.launch", "--configfile", "study.yaml"]
    subprocess.run(words, cwd=tmp_path, check=True, capture_output=True)
    said = snakemake(tmp_path, "-n", "--configfile", "study.yaml")
    assert "Nothing to be done" in said
    said += snakemake(tmp_path, "--report", "all.html", "--configfile", "study.yaml")
    assert "metadata" not in said.lower()

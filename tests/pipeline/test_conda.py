"""Runs under `--sdm conda`, and the files that the workflow catalog asks for."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from fishmort.study.bundled import ROOT
from tests.commands import fishmort
from tests.pipeline.runs import TABLE_ONLY, fits, snakemake, write_study
from tests.programs import needs_conda

WHERE_R_IS = """
cat(R.home(), "\\n", file = "homes.txt", append = TRUE)
fit <- function(sample) c(M_hat = sample$effort[1], own_r = startsWith(R.home(), getwd()))
attr(fit, "seconds") <- 1
"""
WITH_R = {"estimators": ["mine.R:fit"], "environments": {"mine.R:fit": "r.yaml"}, "shard_size": None}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.R").write_text(WHERE_R_IS)
    (tmp_path / "r.yaml").write_text("channels: [conda-forge]\ndependencies: [r-base]\n")
    return tmp_path


def test_the_catalogs_snakefile_lints_clean_and_runs_the_study_that_it_is_given(tmp_path):
    write_study(tmp_path, outdir="mine")
    own = {"snakefile": ROOT / "workflow" / "Snakefile"}
    assert "Congratulations" in snakemake(tmp_path, "--lint", "--sdm", "conda", **own)
    said = snakemake(tmp_path, "-n", "--sdm", "conda", "--configfile", "study.yaml", **own)
    assert "mine/report.html" in said
    assert "profiles/default" in said
    assert {path.name for path in tmp_path.iterdir()} <= {"study.yaml", ".snakemake"}


def test_the_conda_file_has_each_library_that_pip_would_install_but_snakemake():
    def bounds(lines):
        return {each.name.removesuffix("-base"): each.specifier for each in map(Requirement, lines)}

    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *listed, _ = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())["dependencies"][1:-1]
    assert bounds(listed) == bounds(line for line in declared if not line.startswith("snakemake"))


@pytest.mark.slow
def test_a_python_study_runs_under_sdm_conda_even_with_no_conda(tmp_path):
    write_study(tmp_path, estimators=["regression"])
    fishmort(
        *TABLE_ONLY,
        "--sdm",
        "conda",
        cwd=tmp_path,
        python=sys.executable,
        env=os.environ | {"PATH": os.defpath},
    )
    assert len(fits(tmp_path)) == 8 * 2


@pytest.mark.slow
@needs_conda
def test_an_r_estimator_is_tested_and_run_in_its_own_environment(folder):
    conda = [*TABLE_ONLY, "--sdm", "conda"]
    write_study(folder, **WITH_R)
    fishmort(*conda, "-n", cwd=folder)
    assert not list(folder.glob(".snakemake/conda/*/"))

    fishmort(*conda, cwd=folder)
    (built,) = folder.glob(".snakemake/conda/*/")
    assert set((folder / "homes.txt").read_text().split()) == {str(built / "lib" / "R")}
    assert set(fits(folder)["own_r"]) == {1}
    assert len(list(folder.glob("results/shards/*/compared/*"))) > 1  # since a fit is said to take a second
    assert "r-base-" in next(folder.glob("results/shards/*/environments/0.txt")).read_text()

    (folder / "mine.R").write_text(f"library(absent)\n{WHERE_R_IS}")
    assert "no package called" in fishmort(*conda, cwd=folder, status=2).stderr
    assert len(list(folder.glob("results/shards/*"))) == 1


@pytest.mark.slow
@needs_conda
def test_fishmort_runs_in_the_environment_that_its_conda_file_makes(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "results"))
    made = tmp_path / "environment"
    subprocess.run(
        ["conda", "env", "create", "-qf", source / "envs/environment.yaml", "-p", made], check=True
    )
    write_study(tmp_path, estimators=["regression"], figures={"dpi": 50})
    subprocess.run([made / "bin" / "fishmort", "run", "study.yaml"], cwd=tmp_path, check=True)
    assert (tmp_path / "results" / "report.html").exists()
    assert list(made.glob("conda-meta/numba-*"))

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from fishmort.study.bundled import ROOT
from tests.commands import fishmort


@pytest.mark.slow
def test_a_wheel_and_a_git_url_install_the_same_workflow_which_runs_anywhere(tmp_path):
    def call(*words):
        subprocess.run(words, check=True, cwd=source, capture_output=True)

    def contents(name):
        files = (tmp_path / name / "fishmort").rglob("*.*")
        return {path.relative_to(tmp_path / name): path.read_bytes() for path in files if path.is_file()}

    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "results", "__pycache__")
    )
    call("git", "init")
    call("git", "add", ".")
    call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--message", "all")
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path)
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        "--target",
    ]
    call(*install, tmp_path / "wheel", *tmp_path.glob("*.whl"))
    call(*install, tmp_path / "git", f"git+{source.as_uri()}")
    assert contents("wheel") == contents("git")

    folder = tmp_path / "my fish's $HOME"
    folder.mkdir()
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(tmp_path / "wheel")}}
    where = [sys.executable, "-c", "from fishmort.study.bundled import ROOT; print(ROOT)"]
    assert subprocess.check_output(where, text=True, **options).startswith(str(tmp_path / "wheel"))
    options["python"] = sys.executable
    fishmort("init", **options)
    assert "already exists" in fishmort("init", status=2, **options).stderr
    changes = [
        "grid={cohorts: 12, ages: 8, sample_size: 300}",
        "settings.M=0.3",
        "settings.q=5e-4",
        "replicates=1",
    ]
    sets = [word for change in (*changes, "mullet=false", "keep_stages=true") for word in ("--set", change)]
    fishmort("run", "study.yaml", *sets, "--outdir", folder / "a b", "--cores", 1, **options)
    assert list(pd.read_parquet(folder / "a b" / "fits.parquet")["M_true"]) == [0.3] * 3
    assert {path.parent.name for path in folder.rglob("*.npz")} == {"populations", "samples"}

import shlex
import subprocess
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.assessment.simulated_example import FOLDER, TRUTH
from tests.assessment.stocks import PLAIN, catches, changed, write
from tests.commands import fishmort, fishmort_json
from tests.warm_python import warm_python


def without_jax(*arguments):
    script = "import sys; sys.modules['jax'] = None; from fishmort.cli import main; main()"
    return subprocess.run([warm_python(), "-c", script, *map(str, arguments)], capture_output=True, text=True)


def test_the_example_recovers_the_values_that_it_was_simulated_from(tmp_path):
    fishmort("example", "assessment", cwd=tmp_path)
    result = fishmort_json("assess", tmp_path / "assessment" / "model.yaml", "--out", tmp_path)
    assert (result["status"], result["hessian_positive_definite"]) == ("converged", True)
    assert result["max_gradient"] < 1e-4
    for name, true in TRUTH.items():
        assert abs(result["parameters"][name]["estimate"] - true) < 3 * result["parameters"][name]["se"]
    assert sum(part["weighted"] for part in result["likelihood"].values()) == pytest.approx(result["nll"])

    years = pd.read_csv(tmp_path / "years.csv")
    assert years["spawning_biomass_se"].tolist() == pytest.approx(
        [y["spawning_biomass_se"] for y in result["years"]]
    )
    sizes = pd.read_csv(tmp_path / "size_fit.csv").query("fleet == 'trawl'")
    counts = pd.read_csv(FOLDER / "sizes.csv", comment="#").query("fleet == 'trawl'")["count"]
    assert (sizes["observed"] * sizes["sample_size"]).tolist() == pytest.approx(counts.tolist())
    assert (tmp_path / "report.html").read_text().count("<img") == 10


def test_a_projection_warns_of_a_catch_that_the_stock_cannot_yield(tmp_path):
    document = changed(PLAIN, {"title": "<b>Cod</b>"})
    model = write(tmp_path, document, catches([0, 0, 0, 0, 0, 0, 0, 1e6]))
    moved = model.rename(tmp_path.with_suffix(".yaml"))
    done = fishmort("assess", moved, "--data-dir", tmp_path, "--out", tmp_path / "out")
    assert "this is a projection" in done.stdout
    assert "cannot yield the catch of trawl in 2008" in done.stderr
    assert "&lt;b&gt;Cod" in (tmp_path / "out" / "report.html").read_text()


def test_a_wrong_table_is_refused_before_jax_is_needed(tmp_path):
    done = without_jax("assess", write(tmp_path, PLAIN, catches(-1)))
    assert done.returncode == 2
    assert "catch.csv, line 2" in done.stderr


@pytest.mark.parametrize("asked", ["--likelihood-profile=m=0.1:0.4", "--retro=30", "--jitter=1000"])
def test_a_wrong_name_range_or_count_is_refused_before_jax_is_needed(asked):
    done = without_jax("assess", FOLDER / "model.yaml", asked)
    assert done.returncode == 2
    assert f"{asked.partition('=')[0]}: " in done.stderr


@pytest.mark.parametrize("study", [None, "structures", "size_selective"])
def test_without_the_extra_one_line_says_how_to_install_it(tmp_path, study):
    done = without_jax(*(["run", study] if study else ["assess", write(tmp_path, PLAIN, catches(1))]))
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    command = [warm_python(), "-m", "pip", "install", *project["optional-dependencies"]["assessment"]]
    assert shlex.split(line.partition("Install it with: ")[2]) == command

import os
import shutil
import sys

import pytest

from fishmort.study.bundled import ROOT
from tests.commands import fishmort
from tests.pipeline.runs import (
    SMALL,
    TABLE_ONLY,
    assert_same,
    fits,
    in_one_process,
    run_to_table,
    times,
    write_study,
)

SHARDS = "shards/*/compared/*"


def test_adding_grid_values_and_strategies_keeps_the_old_rows(tmp_path):
    wider = in_one_process(
        tmp_path, grid=SMALL["grid"] | {"ages": [6, 8], "sample_size": [100, 400, 200]}, replicates=9
    )
    old = wider.query("ages == 8 and sample_size > 100 and replicate < 4 and strategy == 'weighted'")
    assert_same(
        old.sort_values(["replicate", "sample_size"]), in_one_process(tmp_path, strategies=["weighted"])
    )


@pytest.mark.slow
def test_each_change_recomputes_what_depends_on_it_and_no_more(tmp_path):
    write_study(tmp_path, replicates=3)
    fishmort("run", "study.yaml", cwd=tmp_path)
    made, shards = times(tmp_path, "**/[!.]*"), times(tmp_path, SHARDS)

    assert "Report: " in fishmort("run", "study.yaml", cwd=tmp_path).stdout
    assert "replicats" in fishmort("run", "study.yaml", "--set", "replicats=2", status=2, cwd=tmp_path).stderr
    assert times(tmp_path, "**/[!.]*") == made

    fishmort("run", "study.yaml", "--set", "figures.dpi=60", cwd=tmp_path)
    redone = {path.suffix for path, time in times(tmp_path, "**/[!.]*").items() if made.get(path) != time}
    assert redone == {".png", ".pdf", ".html", ".txt", ".log", ".json"}

    assert_same(run_to_table(tmp_path, replicates=8, shard_size=5), in_one_process(tmp_path, replicates=8))
    assert shards.items() < times(tmp_path, SHARDS).items()

    changed = {"replicates": 3, "settings": {"M": {"min": 1, "max": 1.1}}}
    assert run_to_table(tmp_path, **changed)["M_true"].between(1, 1.1).all()
    assert_same(run_to_table(tmp_path, replicates=3), in_one_process(tmp_path, replicates=3))


@pytest.mark.slow
def test_an_edit_to_the_model_is_never_served_from_old_shards(tmp_path):
    code = tmp_path / "code"
    for name in "src", "workflow", "profiles", "envs":
        shutil.copytree(ROOT / name, code / name)
    shutil.copy(ROOT / "Snakefile", code)
    environment = os.environ | {"PYTHONPATH": str(code / "src")}
    write_study(tmp_path, estimators=["regression"])
    fishmort(*TABLE_ONLY, cwd=tmp_path, python=sys.executable, env=environment)
    before = fits(tmp_path)

    seeds = code / "src" / "fishmort" / "study" / "seeds.py"
    seeds.write_text(seeds.read_text().replace("generator.random(size)", "generator.random(size) / 2"))
    fishmort(*TABLE_ONLY, cwd=tmp_path, python=sys.executable, env=environment)
    assert (fits(tmp_path)["M_true"] < before["M_true"]).all()

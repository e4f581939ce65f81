"""What a researcher does to the paper's study next: adding an estimator, and keeping the stages."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.ratios import Ratio, Usage, usage
from benchmarks.workflow import FISHMORT, memory, run, times

ROUNDS = 3
ADDED = "multinomial_catch"
ALONE = f"estimators=[{ADDED}]"


def _adding_an_estimator() -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        command = [*FISHMORT, "run", "paper", "--cores", "2"]
        usage(command, Path(folder))
        return usage([*command, "--set", f"estimators=[survival, {ADDED}]"], Path(folder))


def measure() -> Iterator[Ratio]:
    run("paper", "--set", "replicates=1", "--set", f"estimators=[survival, {ADDED}]")  # compiles
    rounds = [
        (
            _adding_an_estimator(),
            run("paper", "--set", ALONE)[0],
            run("paper", "--set", "keep_stages=true")[0],
            run("paper")[0],
        )
        for _ in range(ROUNDS)
    ]
    added, alone, kept, plain = (min(runs, key=lambda used: used.wall) for runs in zip(*rounds, strict=True))
    name = "adding an estimator: time on the clock, over a study of it alone"
    yield Ratio(name, added.wall / alone.wall, at_most=1.3, detail=times(added))
    name = "keep_stages: time on the clock, over the same study without"
    yield Ratio(name, kept.wall / plain.wall, at_most=1.4, detail=times(kept))
    larger, _ = run("paper", "--set", "keep_stages=true", "--set", "replicates=1000")
    yield memory("keep_stages with 1,000 replicates", larger)

"""The state-space estimator: in a study, for a user, and on a large table."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.baseline import over_baseline
from benchmarks.ratios import Ratio, cpu_seconds, usage, wall
from fishmort.study.bundled import study_file
from fishmort.study.config import read_study
from fishmort.study.stages import in_memory
from tests.kernels.state_space.fisheries import simulate


def _in_a_study() -> Ratio:
    study = read_study([study_file("realistic")], [{"estimators": ["state_space"]}])
    method, count = study.methods[0], 50
    batches = [
        (in_memory.sample(study, each, range(count), in_memory.simulate(study, each, range(count))), each)
        for each in study.scenarios
    ]

    def fit_all() -> None:
        for seen, each in batches:
            method.fitter.fit(seen[method.strategy], each.settings)

    name = "a fit of the study realistic"
    return over_baseline(name, lambda: cpu_seconds(fit_all, 1) / (count * len(batches)), 1.8)


def written(path: Path, **settings: object) -> Path:
    """A simulated fishery with ordinary errors, as one file."""
    data = simulate(0, **settings)[1]
    counts = data["counts"][0].astype(int)
    table = pd.DataFrame(
        counts, pd.RangeIndex(1951, 1951 + len(counts), name="year"), range(1, counts.shape[1] + 1)
    )
    table.assign(effort=data["effort"][0], catch=data["catch"][0]).to_csv(path)
    return path


def measure() -> Iterator[Ratio]:
    yield _in_a_study()
    with tempfile.TemporaryDirectory() as folder:
        fit = ["-m", "fishmort", "fit", "--method", "state_space", "--ageing-cv", "0.05"]
        ours, imports = wall(*fit, written(Path(folder) / "usual.csv")), wall("-c", "import numba, pandas")
        detail = f"{ours:.2f} s against {imports:.2f} s"
        yield Ratio(
            "fit, 24 years by 12 ages, over importing numba and pandas",
            ours / imports,
            at_most=3,
            detail=detail,
        )
        large = written(
            Path(folder) / "large.csv", years=70, ages=40, M=(0.08, 0.08), F=(0.08, 0.08), plus_group=True
        )
        used = usage([sys.executable, *fit, str(large), "--plus-group", "--out", folder])
        yield Ratio(
            "70 years by 40 ages, over 1 GB", used.megabytes / 1000, at_most=1, detail=f"{used.wall:.0f} s"
        )

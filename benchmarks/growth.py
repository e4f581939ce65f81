"""The age-at-size fit: against its NumPy and SciPy twin, between schemes, and as the fish multiply.

It uses the Celtic Sea cod where ../shared/data has them, and otherwise a simulated survey of the same shape.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.baseline import over_baseline
from benchmarks.ratios import ROOT, Ratio, cpu_seconds, least_usage, usage
from fishmort.growth.fit import fit_growth
from fishmort.growth.model import individuals
from fishmort.growth.model.estimate import estimate
from fishmort.growth.model.method import GrowthMethod
from fishmort.growth.model.tally import AgedFish, tally
from tests.growth.surveys import survey
from tests.twins import growth as twin

COD = Path(__file__).resolve().parents[2] / "shared" / "data" / "cod" / "cod.csv"
LINGCOD = COD.parents[1] / "formats" / "lingcod.csv"
# The most CPU time, in fits of the plain baseline: of the command on each file, and of one fit in a study.
COMMAND_LIMITS = {ROOT / "src/fishmort/examples/growth/survey.csv": 86, COD: 98, LINGCOD: 191}
STUDY_FIT_LIMIT = 2.8
EXACT, REFERENCE = GrowthMethod("exact"), GrowthMethod("reference")


def simulated(number: int) -> pd.DataFrame:
    stock = individuals.GrowingStock(
        0.2, 150, 0.5, 30, spawning_date=0.4, spawning_concentration=10, max_age=8
    )
    dates = np.array([0.125, 0.625, 0.875])
    date, age, length = individuals.catch(stock, dates, number, 7, np.random.default_rng(1))
    fish = {"date": date, "length": np.ceil(length), "rings": individuals.rings_read(date, age, 0)}
    return pd.DataFrame(fish).value_counts().reset_index()


def _against_baseline() -> Iterator[Ratio]:
    for path in filter(Path.exists, COMMAND_LIMITS):
        command = partial(least_usage, "-m", "fishmort", "growth", path, repeats=2)
        yield over_baseline(f"growth {path.name}", lambda run=command: run().cpu, COMMAND_LIMITS[path])
    table, method = survey(1000, k=0.25, L_inf=100, alpha=0.25, mu0=25), GrowthMethod()
    fish = AgedFish(*(column.to_numpy() for _, column in table.items()), np.ones(1000))
    yield over_baseline(
        "a study's fit",
        lambda: cpu_seconds(lambda: estimate(tally(fish, method.seasons, 1.0, "down"), method), 20),
        STUDY_FIT_LIMIT,
    )


def measure() -> Iterator[Ratio]:
    yield from _against_baseline()
    name, table = ("cod", pd.read_csv(COD)) if COD.exists() else ("simulated", simulated(3000))
    date, length, rings, count = table.to_numpy(float).T
    fish = AgedFish(date, length, rings.astype(np.int64), count)

    def fit(method: GrowthMethod, fish: AgedFish = fish):
        return estimate(tally(fish, method.seasons, 1.0, "up"), method)

    ours, nll = fit(REFERENCE), twin.likelihood(date, length, rings, count, "up")
    gap = twin.fit(nll, ours.space.start)[1] - ours.nll
    slow = cpu_seconds(lambda: twin.fit(nll, ours.space.start), repeats=2)
    reference, exact = (cpu_seconds(lambda method=method: fit(method), 10) for method in (REFERENCE, EXACT))
    detail = f"{name}: {slow:.2f} s against {1e3 * reference:.1f} ms with standard errors"
    yield Ratio("twin / reference scheme", slow / reference, at_least=20, detail=detail)
    yield Ratio("nll above the twin's optimum", -gap, at_most=1e-3)
    yield Ratio("default / reference scheme", exact / reference, at_most=20, detail=f"{1e3 * exact:.1f} ms")

    whole = cpu_seconds(lambda: fit_growth(table, scheme="reference", lengths_rounded="up"), 10)
    detail = f"{1e3 * whole:.1f} ms with reading and all tables"
    yield Ratio("twin / fit_growth, reference scheme", slow / whole, at_least=20, detail=detail)

    # With the oldest age left open, so many fish would show that old ones are missing, and be fitted twice.
    once, more = replace(EXACT, max_age=16), replace(fish, count=1000 * count)
    few, many = (cpu_seconds(lambda each=each: fit(once, each), 10) for each in (fish, more))
    yield Ratio("1000 times the fish / the same cells", many / few, at_most=2)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fish.csv"
        rows = table.iloc[:, :3].loc[table.index.repeat((count * 1e6 / count.sum()).astype(int))]
        rows.to_csv(path, index=False)
        used = usage([sys.executable, "-m", "fishmort", "growth", str(path), "--out", f"{folder}/out"])
    detail = f"{used.megabytes:.0f} MB, {used.cpu:.1f} s"
    yield Ratio(
        "a million rows with a report, memory / 1 GB", used.megabytes / 1000, at_most=1, detail=detail
    )

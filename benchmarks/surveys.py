"""The fits to catch and surveys at age: their cost on real stocks, how it grows, and their bundled study."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

import fishmort
from benchmarks.baseline import in_turns, over_baseline
from benchmarks.ratios import ROOT, Ratio, cpu_seconds, usage, wall
from benchmarks.workflow import FISHMORT, memory, run, times
from fishmort.kernels.surveys import equations
from fishmort.kernels.surveys.data import SurveyData
from fishmort.kernels.surveys.fitting import quick_fit
from fishmort.kernels.surveys.parameters import ModelName, SurveyModel
from fishmort.mortality.methods.surveys.inputs import survey_data
from fishmort.readers.assessed.reading import read_assessed_stock
from tests.kernels.surveys.stocks import simulate
from tests.peer.test_sam import SAM

STOCKS = ROOT.parent / "shared" / "data" / "surveys"
# The real stocks that SAM can fit, with one M for all ages and the last 35 years of catch.
REAL = {
    STOCKS / name: {"assumed_m": 0.2, "years": (last - 34, last)}
    for name, (last, *_) in SAM.items()
    if not name.startswith("li-")
}
LARGEST = """
import fishmort
from tests.mortality.methods.surveys.files import tables
from tests.kernels.surveys.stocks import simulate
catch, surveys = tables(simulate(0, years=100, ages=40, surveys=20, fish=100_000, M=0.08)[1])
assert fishmort.fit(catch, surveys=surveys, compare=False).status == "converged"
"""


def _as_in_a_study(stocks: list[SurveyData], method: ModelName) -> float:
    """The median CPU time, with nothing cached."""

    def fit(data: SurveyData) -> None:
        equations.recent.clear()
        quick_fit(replace(data), SurveyModel(method))

    return statistics.median(cpu_seconds(partial(fit, data)) for data in stocks)


def _from_files() -> float:
    return statistics.median(
        cpu_seconds(partial(fishmort.fit, path, method="surveys_sam", compare=False, **cut))
        for path, cut in REAL.items()
    )


def _real_stocks() -> Iterator[Ratio]:
    stocks = [survey_data(read_assessed_stock(path, **cut)) for path, cut in REAL.items()]
    yield over_baseline("one surveys_sam fit", partial(_as_in_a_study, stocks, "surveys_sam"), 0.8)
    yield over_baseline("fishmort.fit by surveys_sam, from its files, with the profile", _from_files, 10)
    yield over_baseline("one surveys fit", partial(_as_in_a_study, stocks, "surveys"), 2.5)
    yield over_baseline("one surveys_free fit", partial(_as_in_a_study, stocks, "surveys_free"), 1.0)
    ours = wall("-m", "fishmort", "fit", STOCKS / "cod-north-sea")
    imports = wall("-c", "import numba, pandas")
    name, detail = (
        "North Sea cod, over importing numba and pandas",
        f"{ours:.2f} s against {imports:.2f} s",
    )
    yield Ratio(name, ours / imports, at_most=4, detail=detail)


def _growth() -> Ratio:
    usual, long = ([simulate(seed, years=years)[1] for seed in range(9)] for years in (35, 350))
    growth = _as_in_a_study(long, "surveys_sam") / _as_in_a_study(usual, "surveys_sam")
    return Ratio("one fit of 350 years, over one of 35", growth, at_most=15)


def _study() -> Iterator[Ratio]:
    run("surveys_smoke")  # compiles
    with tempfile.TemporaryDirectory() as name:
        study = [*FISHMORT, "run", "surveys", "--outdir", name, "--cores", "2"]
        used, plain = in_turns(lambda: usage(study, Path(name)), lambda used: used.cpu, rounds=1)
        fit = pd.read_csv(Path(name) / "cost.csv", index_col="estimator")["cpu_ms_per_fit"]["surveys_sam"]
    yield Ratio(
        "the study's mean surveys_sam fit, over a fit of the baseline", fit / 1e3 / plain, at_most=1.2
    )
    yield Ratio("the study on two cores, over 3 minutes", used.wall / 180, at_most=1, detail=times(used))
    yield memory("the study", used)


def measure() -> Iterator[Ratio]:
    if STOCKS.is_dir():
        yield from _real_stocks()
    else:
        print("  ../shared/data/surveys is absent, so no real stock is timed.")
    yield _growth()
    yield from _study()
    used = usage([sys.executable, "-c", LARGEST], ROOT)
    name = "100 years, 40 ages and 20 surveys, over 1 GB"
    yield Ratio(name, used.megabytes / 1000, at_most=1, detail=f"{used.cpu:.0f} s")

"""Whole runs of the bundled studies of ages and of checks, figures and report included."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.baseline import in_turns
from benchmarks.ratios import ROOT, Ratio, Usage, least_usage, usage
from benchmarks.state_space import written

FISHMORT = [sys.executable, "-m", "fishmort"]
# The most CPU time, and time on the clock with two cores, over the baseline's for the paper's 13,500 fits.
LIMITS = {"paper": (0.23, 0.064), "check": (0.70, 0.44)}
ASSESSED_CHECK = 0.49  # on the clock: 1.3 times what a check of two methods took


def run(study: str, *arguments: str, cores: int = 2) -> tuple[Usage, dict[str, float]]:
    """What a run in a new folder used, and the megabytes that it left: in all, and in fits.parquet."""
    with tempfile.TemporaryDirectory() as name:
        results = Path(name) / "results"
        words = ["run", study, "--outdir", str(results), "--cores", str(cores), *arguments]
        used = usage([*FISHMORT, *words], Path(name))
        left = sum(path.stat().st_size for path in results.rglob("*"))
        return used, {"all": left / 1e6, "fits": (results / "fits.parquet").stat().st_size / 1e6}


def times(used: Usage) -> str:
    return f"{used.cpu:.0f} s of CPU, {used.wall:.1f} s on the clock"


def memory(name: str, used: Usage) -> Ratio:
    return Ratio(f"{name}: largest job, over 1 GB", used.megabytes / 1000, at_most=1)


def _timed(*words: object, rounds: int) -> tuple[Usage, float]:
    """What a command used on two cores, and the baseline's time for the paper's fits."""
    command = partial(least_usage, "-m", "fishmort", *words, "--cores", 2, repeats=1)
    used, plain = in_turns(command, lambda used: used.wall, rounds)
    return used, 13_500 * plain


def _against_baseline(name: str, used: Usage, plain: float) -> Iterator[Ratio]:
    most_cpu, most_wall = LIMITS[name]
    over = "over the baseline's for the paper's fits"
    yield Ratio(f"{name}: CPU, {over}", used.cpu / plain, at_most=most_cpu, detail=times(used))
    yield Ratio(
        f"{name}: time on the clock, {over}", used.wall / plain, at_most=most_wall, detail=f"{plain:.0f} s"
    )
    yield memory(name, used)


def _assessed_stock() -> Iterator[Ratio]:
    stock = ROOT / "src/fishmort/examples/surveyed"
    least_usage("-m", "fishmort", "check", stock, "--replicates", 2, repeats=1)  # compiles
    checked, plain = _timed("check", stock, "--longevity", 18, rounds=1)
    name = "check of 35 years, 10 ages and two surveys"
    over = "time on the clock, over the baseline's for the paper's fits"
    yield Ratio(f"{name}: {over}", checked.wall / plain, at_most=ASSESSED_CHECK, detail=times(checked))
    yield memory(name, checked)
    compared, plain_then = _timed("compare", stock, rounds=1)
    times_check = (compared.wall / plain_then) / (checked.wall / plain)
    yield Ratio(
        "compare of that stock: time on the clock, over its check's",
        times_check,
        at_most=2,
        detail=times(compared),
    )
    yield memory("compare of that stock", compared)


def measure() -> Iterator[Ratio]:
    run("estimators", "--set", "replicates=1", "--set", "mullet=true")  # compiles
    used, plain = _timed("run", "paper", rounds=5)
    yield from _against_baseline("paper", used, plain)
    with tempfile.TemporaryDirectory() as folder:
        check = "check", written(Path(folder) / "fishery.csv"), "--ageing-cv", 0.05, "--longevity", 18
        yield from _against_baseline("check", *_timed(*check, rounds=3))
    yield from _assessed_stock()
    for study in "estimators", "robustness":
        other, _ = run(study)
        yield Ratio(f"{study}: CPU, over the paper's", other.cpu / used.cpu, detail=times(other))
        yield memory(study, other)

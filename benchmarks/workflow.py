"""Whole runs of the bundled studies of ages, figures and report included."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.fitting import baseline
from benchmarks.ratios import Ratio, Usage, usage


def run(study: str, *arguments: str, cores: int = 2) -> tuple[Usage, dict[str, float]]:
    """What a run in a new folder used, and the megabytes that it left: in all, and in fits.parquet."""
    with tempfile.TemporaryDirectory() as name:
        results = Path(name) / "results"
        words = ["run", study, "--outdir", str(results), "--cores", str(cores), *arguments]
        used = usage([sys.executable, "-m", "fishmort", *words], Path(name))
        left = sum(path.stat().st_size for path in results.rglob("*"))
        return used, {"all": left / 1e6, "fits": (results / "fits.parquet").stat().st_size / 1e6}


def times(used: Usage) -> str:
    return f"{used.cpu:.0f} s of CPU, {used.wall:.0f} s on the clock"


def memory(name: str, used: Usage) -> Ratio:
    return Ratio(f"{name}: largest job, over 1 GB", used.megabytes / 1000, at_most=1)


def measure() -> Iterator[Ratio]:
    run("estimators", "--set", "replicates=1", "--set", "mullet=true")  # compiles
    used, _ = run("paper")
    share = used.cpu / (13_500 * baseline())
    yield Ratio("paper: CPU, over the baseline's for the fits alone", share, at_most=0.2, detail=times(used))
    yield memory("paper", used)
    for study in "estimators", "robustness":
        other, _ = run(study)
        yield Ratio(f"{study}: CPU, over the paper's", other.cpu / used.cpu, detail=times(other))
        yield memory(study, other)

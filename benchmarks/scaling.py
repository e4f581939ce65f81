"""The paper's study at 10,000 replicates: 1.35 million fits."""

from collections.abc import Iterator

from benchmarks.baseline import in_turns
from benchmarks.ratios import Ratio
from benchmarks.workflow import memory, run, times


def measure() -> Iterator[Ratio]:
    run("paper", "--set", "replicates=1")  # compiles
    thousand, _ = run("paper", "--set", "replicates=1000")
    (two, disk), plain = in_turns(
        lambda: run("paper", "--set", "replicates=10000"), lambda ran: ran[0].cpu, 1
    )
    one, _ = run("paper", "--set", "replicates=10000", cores=1)
    yield Ratio("CPU, over that of 1,000 replicates", two.cpu / thousand.cpu, at_most=11, detail=times(two))
    yield Ratio("the baseline's CPU for the fits, over the run's", 1_350_000 * plain / two.cpu, at_least=22)
    yield Ratio(
        "speed on 2 cores, over 1", one.wall / two.wall, at_least=1.6, detail=f"{one.wall:.0f} s on 1"
    )
    yield memory("10,000 replicates", two)
    yield Ratio("disk left, over fits.parquet", disk["all"] / disk["fits"], detail=f"{disk['all']:.0f} MB")

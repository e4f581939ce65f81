"""The compiled fits against SciPy with finite differences, on the same samples."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import fishmort
from benchmarks.baseline import plain_fits, stacks
from benchmarks.ratios import Ratio, cpu_seconds, wall
from fishmort.kernels.classical.multinomial_stack import fit_stack
from fishmort.numerics.fingerprint import PACKAGE
from tests.conftest import PEER_DATA
from tests.study.populations import sampled_populations
from tests.twins import multinomial


def _survival() -> Ratio:
    spent = [  # they take turns, so a busy machine slows both
        (cpu_seconds(partial(plain_fits, *few), 5), cpu_seconds(partial(fishmort.fit_many, *many), 5))
        for few, many in zip(stacks(1), stacks(100), strict=True)
    ]
    plain, ours = np.sum(spent, axis=0) / [135, 13_500]
    detail = f"{ours * 1e3:.3f} ms a fit against {plain * 1e3:.1f} ms"
    return Ratio("fit_many, times faster than the baseline", plain / ours, at_least=200, detail=detail)


def _multinomial(name: str, cv: float | None) -> Ratio:
    sample = sampled_populations(10, catch_cv=0.05)[1]["ss2"]
    data = [sample[key] for key in ("counts", "effort", "catch")]
    ours = cpu_seconds(lambda: fit_stack(*data, cv)) / 10
    plain = (
        cpu_seconds(lambda: [multinomial.plain_fit(*each, cv) for each in zip(*data, strict=True)], 1) / 10
    )
    detail = f"{ours * 1e3:.2f} ms a fit against {plain * 1e3:.0f} ms"
    return Ratio(f"{name}, times faster than its twin", plain / ours, at_least=20, detail=detail)


def _commands() -> Iterator[Ratio]:
    garfish, simulated = PEER_DATA / "garfish", PACKAGE / "examples" / "simulated"
    if garfish.is_dir():
        names = {"--effort": "EffortData", "--catch": "CatchData", "--weights": "WeightAtAge"}
        case, files = "garfish", [garfish / "GarfishAgeData.csv"]
        files += [word for flag, name in names.items() for word in (flag, garfish / f"Garfish{name}.csv")]
    else:
        case, files = "the simulated example", [simulated / "ages.csv", "--effort", simulated / "fishery.csv"]

    fit, imports = wall("-m", "fishmort", "fit", *files), wall("-c", "import numba, pandas")
    detail = f"{fit:.2f} s against {imports:.2f} s"
    yield Ratio(f"fit on {case}, over importing numba and pandas", fit / imports, at_most=3, detail=detail)
    plan = wall("-m", "fishmort", "plan", *files, "--selectivity", "flat-from:1", repeats=1)
    yield Ratio(f"plan on {case}, over the same", plan / imports, detail=f"{plan:.1f} s")


def measure() -> Iterator[Ratio]:
    yield _survival()
    yield _multinomial("multinomial", None)
    yield _multinomial("multinomial_catch", 0.05)
    yield from _commands()

"""The compiled fits against SciPy with finite differences, on the same samples."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

import fishmort
from benchmarks.ratios import Ratio, cpu_seconds, wall
from fishmort.fishing.weighting import catch_weights
from fishmort.kernels.classical.multinomial_stack import fit_stack
from fishmort.numerics.fingerprint import PACKAGE
from tests.conftest import PEER_DATA
from tests.study.populations import grid_samples, sampled_populations
from tests.twins import multinomial, survival


def _stacks(count: int) -> list[tuple[np.ndarray, ...]]:
    """The paper's samples, as the arguments of `fit_many`: a stack for each shape of table and strategy."""
    alike = defaultdict(list)
    for samples in grid_samples(count):
        for name, sample in samples.items():
            data = sample["counts"], sample["effort"], *([sample["catch"]] if name == "weighted" else [])
            alike[name, data[0].shape].append(data)
    return [tuple(map(np.concatenate, zip(*parts, strict=True))) for parts in alike.values()]


def _plain_fits(counts: np.ndarray, effort: np.ndarray, *catch: np.ndarray) -> None:
    weighted = counts * (catch_weights(counts, *catch)[..., None] if catch else 1.0)
    for table in zip(weighted, effort, strict=True):
        survival.plain_fit(*table)


@cache
def _seconds() -> tuple[float, float]:
    """The mean fit of the baseline and of `fit_many`. They take turns, so a busy machine slows both."""
    spent = [
        (cpu_seconds(partial(_plain_fits, *few), 5), cpu_seconds(partial(fishmort.fit_many, *many), 5))
        for few, many in zip(_stacks(1), _stacks(100), strict=True)
    ]
    plain, ours = np.sum(spent, axis=0)
    return plain / 135, ours / 13_500


def baseline() -> float:
    """CPU seconds of the plain baseline's mean fit, over each scenario and strategy of the paper's study."""
    return _seconds()[0]


def _survival() -> Ratio:
    plain, ours = _seconds()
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

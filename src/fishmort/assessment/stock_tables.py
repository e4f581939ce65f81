"""The tables of a fit's fish by year: their numbers, catch and sizes, and the recruits that they made."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishmort.assessment.inputs.schema import SEXES, ModelFile
from fishmort.numerics.arrays import Floats


def _cells(numbers: Floats, sizes: Floats | None) -> Floats:
    """The fish by `[year, sex, age, size]`, summed over platoons.

    In the age structure, each age's fish are spread over the size classes by `sizes`.
    """
    return np.asarray((numbers if sizes is None else numbers * sizes).sum(2))


def _long(spec: ModelFile, by: str, columns: dict[str, Floats]) -> pd.DataFrame:
    """A tidy table from arrays `[year, sex, age or size]`. A size is its class's lower edge."""
    points = spec.ages if by == "age" else spec.size_classes.edges[:-1]
    labels = [spec.all_years[spec.burn_in :], SEXES if spec.sexes == 2 else [""], points]
    index = pd.MultiIndex.from_product(labels, names=["year", "sex", by])
    return pd.DataFrame(
        {name: each[spec.burn_in :].ravel() for name, each in columns.items()}, index
    ).reset_index()


def _margins(spec: ModelFile, **columns: Floats) -> Iterator[tuple[str, pd.DataFrame]]:
    for by, other in (("age", 3), ("size", 2)):
        if by == "size" or spec.structure != "size":
            yield by, _long(spec, by, {name: cells.sum(other) for name, cells in columns.items()})


def _size_at_age(spec: ModelFile, cells: Floats) -> pd.DataFrame:
    sizes = spec.size_classes.midpoints
    with np.errstate(invalid="ignore"):
        shares = cells / cells.sum(3, keepdims=True)
    mean = shares @ sizes
    return _long(spec, "age", {"mean": mean, "sd": np.sqrt((shares * (sizes - mean[..., None]) ** 2).sum(3))})


def _catches(spec: ModelFile, outcome: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    population, stock = outcome.population, outcome.stock
    exposed = population.numbers * -np.expm1(-population.Z) / population.Z
    for name, F in zip(spec.fisheries, population.F.T, strict=True):
        met, gear = F[:, None, None, None, None] * exposed, stock.gear[name]
        fates = {"landed": gear.retained, "discarded": gear.discarded, "dead_discards": gear.dead_discards}
        cells = {fate: _cells(met * of.age * of.size, stock.caught_sizes) for fate, of in fates.items()}
        for by, table in _margins(spec, **cells):
            table.insert(1, "fleet", name)
            yield f"catch_at_{by}", table


def pieces(spec: ModelFile, outcome: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    """The pieces of these tables, each with the name of its table."""
    population, renewal = outcome.population, outcome.population.renewal
    cells = _cells(population.numbers, outcome.stock.start_sizes)
    for by, table in _margins(spec, numbers=cells):
        yield f"numbers_at_{by}", table
    yield from _catches(spec, outcome)
    if spec.structure != "size":
        yield "size_at_age", _size_at_age(spec, cells)

    made = {"mature_mass": population.mature, "recruits": population.recruits}
    made["expected"] = renewal.recruits(population.mature)
    yield "stock_recruit", pd.DataFrame({"year": spec.all_years} | made)[spec.burn_in :]
    mass = np.linspace(0, 1, 101) ** 2 * max(renewal.mature, population.mature.max())
    yield "stock_recruit_curve", pd.DataFrame({"mature_mass": mass, "expected": renewal.recruits(mass)})

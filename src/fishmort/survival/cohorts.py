"""A year-by-age table rearranged for the likelihood: `LANES` cohorts side by side in a band.

A gear is a fleet, or one fleet in one block of years: whatever has its own rate of fishing at age.
"""

from typing import NamedTuple

import numpy as np

from fishmort.numerics.arrays import Floats, Ints
from fishmort.numerics.compiled import compiled, kernel
from fishmort.numerics.lanes import LANES


class Cohorts(NamedTuple):
    """Cells outside the table are zero throughout, so they hold no hazard and no fish."""

    plus_group: bool
    ages: Ints  # [band, 2]: the range of ages at which any of the band's cohorts is in the table
    width: Floats  # [band, age, lane]: years spent in the cell
    effort: Floats  # [band, age, gear, lane], times the width
    seen: Floats  # [band, age, gear, lane]: 1 where the cell was observed
    counts: Floats  # [band, age, gear, lane]
    # The likelihood fills the rest.
    P: Floats  # [band, age, gear, lane]
    score: Floats  # [band, age, gear, k, lane]: the derivative of log P by parameter k
    caught: Floats  # [band, lane]: the chance that a fish alive in the cohort's first cell is seen
    cell_slope: Floats  # [age, lane]
    earlier: Floats  # [k, lane]: the derivative of the hazard so far
    mean: Floats  # [k, lane]
    sums: Floats  # [k + 1, k, lane]: the information, and then minus the gradient


@compiled
def new_cohorts(gears: int, years: int, ages: int, parameters: int, plus_group: bool) -> Cohorts:
    bands = -(-(years + ages - 1) // LANES)
    ranges = np.empty((bands, 2), np.int64)
    for band in range(bands):
        ranges[band, 0] = max(ages - (band + 1) * LANES, 0)
        ranges[band, 1] = min(years + ages - 1 - band * LANES, ages)
    cells = (bands, ages, gears, LANES)
    return Cohorts(
        plus_group,
        ranges,
        np.zeros((bands, ages, LANES)),
        np.zeros(cells),
        np.zeros(cells),
        np.zeros(cells),
        np.zeros(cells),
        np.zeros((bands, ages, gears, parameters, LANES)),
        np.zeros((bands, LANES)),
        np.zeros((ages, LANES)),
        np.zeros((parameters, LANES)),
        np.zeros((parameters, LANES)),
        np.zeros((parameters + 1, parameters, LANES)),
    )


@kernel
def place(year: int, age: int, ages: int) -> tuple[int, int]:
    """The band and lane of a cell. Cohort 0 is the oldest age of the first year."""
    return divmod(year - age + ages - 1, LANES)


@kernel
def fill(cohorts: Cohorts, counts: Floats, weights: Floats, effort: Floats, widths: Floats) -> None:
    """Lay out `counts[gear, year, age]` (NaN where not observed), each times `weights[gear, year]`."""
    gears, years, ages = counts.shape
    for gear in range(gears):
        for year in range(years):
            for age in range(ages):
                band, lane = place(year, age, ages)
                count = counts[gear, year, age]
                seen = count >= 0
                cohorts.width[band, age, lane] = widths[age]
                cohorts.effort[band, age, gear, lane] = effort[gear, year] * widths[age]
                cohorts.seen[band, age, gear, lane] = 1.0 if seen else 0.0
                cohorts.counts[band, age, gear, lane] = count * weights[gear, year] if seen else 0.0


def as_table(cells: Floats, years: int) -> Floats:
    """`[band, age, gear, lane]` back to `[gear, year, age]`."""
    ages = cells.shape[1]
    year, age = np.indices((years, ages))
    band, lane = np.divmod(year - age + ages - 1, LANES)
    return np.moveaxis(cells[band, age, :, lane], -1, 0)

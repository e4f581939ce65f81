"""A year-by-age table rearranged for the likelihood: `LANES` cohorts side by side in a band.

A gear is a fleet, or one fleet in one block of years: whatever has its own rate of fishing at age.
"""

from typing import Any, NamedTuple

import numpy as np

from fishmort.numerics.arrays import Floats, Ints
from fishmort.numerics.compiled import allocator, kernel
from fishmort.numerics.vectors.lanes import LANES


class Cohorts(NamedTuple):
    """A table laid out by cohort, with the likelihood's working arrays.

    Cells outside the table are zero throughout, so they hold no hazard and no fish.
    """

    plus_group: bool
    ages: Ints  # [band, 3]: the range of ages at which the band is in the table, and the end of its fish
    width: Floats  # [band, age, lane]: years spent in the cell
    effort: Floats  # [band, age, gear, lane], times the width
    seen: Floats  # [band, age, gear, lane]: 1 where the cell was observed
    counts: Floats  # [band, age, gear, lane]
    # The likelihood fills the rest.
    P: Floats  # [band, age, gear, lane]
    score: Floats  # [band, age, gear, k, lane]: the derivative of log P by parameter k
    caught: Floats  # [band, lane]: the chance that a fish alive in the cohort's first cell is seen
    Z: Floats  # [age, lane], as are the next three
    survives: Floats
    dies: Floats
    cell_slope: Floats
    taken: Floats  # [age, gear, lane]: the chance that a fish alive in the cell is caught there
    mean: Floats  # [k, lane]
    sums: Floats  # [k + 1, k, lane]: the information, and then minus the gradient


@allocator
def new_cohorts(gears: int, years: int, ages: int, parameters: int, plus_group: bool) -> Cohorts:
    """Allocate the arrays for tables of this shape. `fill` then puts a table in them."""
    bands = -(-(years + ages - 1) // LANES)
    ranges = np.zeros((bands, 3), np.int64)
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
        np.zeros((ages, LANES)),
        np.zeros((ages, LANES)),
        np.zeros((ages, LANES)),
        np.zeros((ages, gears, LANES)),
        np.zeros((parameters, LANES)),
        np.zeros((parameters + 1, parameters, LANES)),
    )


@kernel
def place(year: int, age: int, ages: int) -> tuple[Any, Any]:
    """The band and lane of a cell. Cohort 0 is the oldest age of the first year."""
    cohort = np.uint64(year - age + ages - 1)
    return cohort // np.uint64(LANES), cohort % np.uint64(LANES)


@kernel
def fill(cohorts: Cohorts, counts: Floats, weights: Floats, effort: Floats, widths: Floats) -> None:
    """Lay out `counts[gear, year, age]` (NaN where not observed), each times `weights[gear, year]`."""
    gears, years, ages = counts.shape
    cohorts.ages[:, 2] = 0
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
                cohorts.ages[band, 2] = max(cohorts.ages[band, 2], age + 1 if count > 0 else 0)


def as_table(cells: Floats, years: int) -> Floats:
    """Rearrange `cells[band, age, gear, lane]` back into `[gear, year, age]`."""
    ages = cells.shape[1]
    year, age = np.indices((years, ages))
    band, lane = np.divmod(year - age + ages - 1, LANES)
    return np.moveaxis(cells[band, age, :, lane], -1, 0)

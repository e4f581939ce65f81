"""Where each unknown of the state-space model stands in the vector x.

    M, the mean log recruitment, six values for each fleet,
    the log size of each cohort that is older than the first age in the first year, from the oldest,
    and for each year: its log recruitment, each fleet's log F, and each fleet's shift in a50.

In that order, all that a year's data depend on is the leading constants and one unbroken run.
The errors are `errors[row, kind]`: four kinds for each fleet, and two more. The rows are each kind's
variance, the correlation between one year's error and the next, and the variance of which error in effort is
a share. The last follows the first, unless it is held.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishmort.numerics.arrays import Ints

M, MEAN_RECRUITS, FIRST_FLEET = range(3)
# A fleet's own values. LOG_Q is log F at the fleet's typical effort, and A50 is a position, from 1.
LOG_Q, CREEP, EFFORT_SHARE, A50, LOG_SLOPE, DOME = range(PER_FLEET := 6)
VARIANCE, PERSISTENCE, SHARED = range(3)
# A fleet's kinds of error. The variance of its samples is their overdispersion.
CATCH, LOG_F, DRIFT, SAMPLES = range(ERRORS := 4)
RECRUITS, PRIORS = -2, -1  # the last two kinds. A prior whose sd is stated has the variance 1


@dataclass(frozen=True)
class UnknownsLayout:
    """The positions in x of each group of unknowns, for data of this shape."""

    fleets: int
    years: int
    ages: int

    @property
    def constants(self) -> int:
        """The number of leading unknowns that belong to no year or cohort."""
        return FIRST_FLEET + PER_FLEET * self.fleets

    @property
    def size(self) -> int:
        return self.constants + self.ages - 1 + self.years * (1 + 2 * self.fleets)

    @cached_property
    def own(self) -> Ints:
        """The positions of each fleet's own values, `[fleet, LOG_Q ... DOME]`."""
        return np.arange(FIRST_FLEET, self.constants).reshape(self.fleets, PER_FLEET)

    @cached_property
    def recruits(self) -> Ints:
        """The position of each year's log recruitment, `[year]`."""
        return np.arange(self.constants + self.ages - 1, self.size, 1 + 2 * self.fleets)

    @cached_property
    def cohorts(self) -> Ints:
        """The position of each cohort's log size, `[cohort]`, from the oldest age of the first year."""
        return np.concatenate([np.arange(self.constants, self.recruits[0]), self.recruits])

    @cached_property
    def log_F(self) -> Ints:
        """The positions of log F, `[fleet, year]`."""
        return self.recruits + 1 + np.arange(self.fleets)[:, None]

    @cached_property
    def shifts(self) -> Ints:
        """The positions of the shifts in a50, `[fleet, year]`."""
        return self.log_F + self.fleets

    @cached_property
    def errors(self) -> Ints:
        """The positions of each fleet's errors among the kinds of error, `[fleet, CATCH ... SAMPLES]`."""
        return np.arange(ERRORS * self.fleets).reshape(self.fleets, ERRORS)

    @property
    def kinds(self) -> int:
        """The number of kinds of error."""
        return ERRORS * self.fleets + 2

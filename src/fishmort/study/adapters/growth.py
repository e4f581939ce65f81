"""Two ways to fit growth to a survey's ages at size."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fishmort.errors import InputError
from fishmort.estimator import Batch, Estimator
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import STATUSES
from fishmort.study.models.growth import GROWTH, PARAMETERS, Survey

if TYPE_CHECKING:
    from fishmort.growth.model.tally import AgedFish

# Enough to run each estimator once, which compiles it.
FEW_FISH: Batch = {
    "date": np.full((1, 4), 0.9),
    "length": np.array([[10.0, 30, 35, 45]]),
    "rings": np.array([[0, 1, 2, 2]]),
}
Fitted = tuple[int, float, Floats, Floats]  # status, nll, estimates and their standard errors


def _each(
    fit: Callable[["AgedFish", Survey], Fitted], names: Sequence[str]
) -> Callable[[Batch, Survey], Batch]:
    """Make a batch's fit from that of one replicate. An InputError becomes a failed fit with a message."""

    def fit_batch(seen: Batch, survey: Survey) -> Batch:
        from fishmort.growth.model.tally import AgedFish

        size = len(seen["date"])
        status, message = ["failed"] * size, [""] * size
        nll, (hat, se) = np.full(size, np.nan), np.full((2, size, len(names)), np.nan)
        for n in range(size):
            fish = AgedFish(
                seen["date"][n], seen["length"][n], seen["rings"][n], np.ones(seen["date"].shape[1])
            )
            try:
                code, nll[n], hat[n], se[n] = fit(fish, survey)
                status[n] = STATUSES[code]
            except InputError as error:
                message[n] = str(error)
        columns: Batch = {"status": np.array(status), "nll": nll, "message": np.array(message)}
        for j, name in enumerate(names):
            columns |= {f"{name}_hat": hat[:, j], f"{name}_se": se[:, j]}
        return columns

    return fit_batch


def _rings_at_length(fish: "AgedFish", survey: Survey) -> Fitted:
    from fishmort.growth.model.estimate import estimate
    from fishmort.growth.model.method import GrowthMethod
    from fishmort.growth.model.tally import tally

    found = estimate(
        tally(fish, survey.seasons, survey.length_class, "down"), GrowthMethod(seasons=survey.seasons)
    )
    return found.status, found.nll, found.values, found.se


def _least_squares(fish: "AgedFish", survey: Survey) -> Fitted:
    """Fit the ordinary curve, given its best chance: fractional ages, and the middles of length classes."""
    from fishmort.growth.model.bertalanffy import least_squares

    age = survey.seasons.typical_age(fish.rings, fish.date)
    curve = least_squares(age, fish.length + survey.length_class / 2, fish.count)
    return curve.status, np.nan, curve.estimate[:2], curve.se[:2]


RINGS_AT_LENGTH: Estimator = Estimator(
    data=GROWTH.data,
    fit=_each(_rings_at_length, PARAMETERS),
    warm=lambda: RINGS_AT_LENGTH.fit(FEW_FISH, Survey()),
    seconds=lambda survey: 2.5e-4 * len(survey.survey_dates) * survey.L_inf / survey.length_class,
)

LEAST_SQUARES: Estimator = Estimator(
    data=GROWTH.data,
    fit=_each(_least_squares, PARAMETERS[:2]),
    warm=lambda: LEAST_SQUARES.fit(FEW_FISH, Survey()),
    seconds=lambda survey: 1e-3 + 1e-6 * survey.sample_size,
)

"""The methods of `fishmort fit`, as estimators of simulated copies of a user's own data.

A copy has the real data's fleets, gaps and plus group. The method knows what the user stated, and no more.
"""

import numpy as np

from fishmort.errors import InputError
from fishmort.estimator import Batch, Estimator, stacked_rows
from fishmort.mortality.method import FitMethod
from fishmort.study.models.own_data.fitted import Fitted
from fishmort.study.models.own_data.stored_data import OwnData

FOR_COMPILING = {"fleets": [{"effort": [1, 2, 3, 2, 1], "catch": [1] * 5, "counts": [[5, 9, 4, 2]] * 5}]}


def on_copies(method: FitMethod) -> Estimator:
    """The method as an estimator. Where it can test its profile interval, it adds `interval_holds`."""
    own = method.for_studies()

    def fit(sample: Batch, settings: OwnData) -> Batch:
        options, rows = settings.stored.options(method), []
        for copy in settings.copies(sample):
            try:
                rows.append(own.fit_copy(copy, options))
            except InputError as error:
                rows.append({"status": "failed", "M_hat": np.nan, "M_se": np.nan, "message": str(error)})
        return stacked_rows(rows)

    def compare(fitted: Batch, sample: Batch, population: Batch, settings: OwnData) -> Batch:
        assert own.interval_holds
        options, holds = settings.stored.options(method), np.zeros(len(fitted["status"]))
        for n, copy in enumerate(settings.copies(sample)):
            row = {name: values[n] for name, values in fitted.items()}
            holds[n] = row["status"] != "failed" and own.interval_holds(
                copy, options, row, population["M_true"][n]
            )
        return {"interval_holds": holds}

    def warm() -> None:
        stored = Fitted.model_validate({"fishery": FOR_COMPILING}).stored
        own.fit_copy(stored.as_read(), stored.options(method))

    return Estimator(
        data="assessed" if method.traits.fits_surveys else "fishery",
        fit=fit,
        compare=compare if own.interval_holds else None,
        warm=own.of_samples.warm if method.traits.fits_surveys else warm,
        seconds=lambda settings: own.copy_seconds(settings.cells),
    )

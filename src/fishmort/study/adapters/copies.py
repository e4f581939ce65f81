"""The methods of `fishmort fit`, as estimators of simulated copies of a user's own data.

A copy has the real data's fleets, gaps and plus group. The method knows what the user stated, and no more.
"""

from dataclasses import replace

import numpy as np

from fishmort.errors import InputError
from fishmort.estimator import Batch, Estimator, stacked_rows
from fishmort.mortality.limits import Limits
from fishmort.mortality.method import FitMethod
from fishmort.mortality.options import FitOptions
from fishmort.study.models.own_data.fitted import Fitted
from fishmort.study.models.own_data.stored_data import OwnData

FOR_COMPILING = {"fleets": [{"effort": [1, 2, 3, 2, 1], "catch": [1] * 5, "counts": [[5, 9, 4, 2]] * 5}]}


def options_of_copies(method: FitMethod, settings: OwnData, added: Limits) -> FitOptions:
    """The user's options as a method takes them, with the limits that the study has `added` for it alone."""
    options = settings.stored.options_for(method)
    shared = options.limits if method.for_studies().shares_limits else Limits()
    return replace(options, fix={**shared.fixed, **added.fixed}, bound={**shared.bounds, **added.bounds})


def on_copies(method: FitMethod, limits: Limits | None = None) -> Estimator:
    """The method as an estimator. Where it can test its profile interval, it adds `interval_holds`.

    `limits` are what the study holds or bounds for this estimator alone.
    """
    own, added = method.for_studies(), limits or Limits()

    def options_for(settings: OwnData) -> FitOptions:
        return options_of_copies(method, settings, added)

    def check(settings: OwnData) -> None:
        real = next(settings.model_copy(update={"extra_years": 0}).copies(settings.stored.as_sample()))
        own.check_limits(real, replace(options_for(settings), fix=added.fixed, bound=added.bounds))

    def fit(sample: Batch, settings: OwnData) -> Batch:
        options, rows = options_for(settings), []
        for copy in settings.copies(sample):
            try:
                rows.append(own.fit_copy(copy, options))
            except InputError as error:
                rows.append({"status": "failed", "M_hat": np.nan, "M_se": np.nan, "message": str(error)})
        return stacked_rows(rows)

    def compare(fitted: Batch, sample: Batch, population: Batch, settings: OwnData) -> Batch:
        assert own.interval_holds
        options, holds = options_for(settings), np.zeros(len(fitted["status"]))
        for n, copy in enumerate(settings.copies(sample)):
            row = {name: values[n] for name, values in fitted.items()}
            holds[n] = row["status"] != "failed" and own.interval_holds(
                copy, options, row, population["M_true"][n]
            )
        return {"interval_holds": holds}

    def warm() -> None:
        stored = Fitted.model_validate({"fishery": FOR_COMPILING}).stored
        own.fit_copy(stored.as_read(), stored.options_for(method))

    return Estimator(
        data="assessed" if method.traits.fits_surveys else "fishery",
        fit=fit,
        compare=compare if own.interval_holds and "M" not in added.fixed else None,
        check=check if limits else None,
        warm=own.of_samples.warm if method.traits.fits_surveys else warm,
        seconds=lambda settings: own.copy_seconds(settings.cells),
    )

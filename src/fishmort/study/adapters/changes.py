"""The search for a change in M, the catch or the surveys, as an estimator of copies of a user's stock."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.estimator import Batch, Estimator, stacked_rows
from fishmort.mortality.method import Row
from fishmort.mortality.methods.surveys.methods import SURVEYS_FREE
from fishmort.study.models.own_data.fitted_surveys import FittedSurveys

if TYPE_CHECKING:
    from fishmort.kernels.surveys.changes import Window
    from fishmort.kernels.surveys.data import SurveyData

FITS = 20  # of `surveys_free`, that a search costs about as much as


def years_to_try(settings: FittedSurveys, data: "SurveyData") -> "list[Window]":
    """The positions of the years of each change that is fitted."""
    from fishmort.kernels.surveys.changes import windows

    stated, first = getattr(settings, "stated_change", None), settings.stored.first_year
    return windows(data, stated and (stated[0] - first, stated[1] - first))


def _fit_copy(data: "SurveyData", settings: FittedSurveys) -> Row:
    """M with no change, the pooled gain in the nll, and each story's best gain, factor and middle year."""
    from fishmort.kernels.surveys.changes import fit_stories
    from fishmort.kernels.surveys.fitting import quick_fit
    from fishmort.mortality.methods.surveys.inputs import survey_model

    model = survey_model(settings.stored.options_for(SURVEYS_FREE))
    if (found := quick_fit(data, model)).status == "failed":
        found = quick_fit(data, model := replace(model, exact=False))
    row: dict[str, Any] = {"status": found.status, "M_hat": found.M, "M_se": found.se}
    if found.status == "failed":
        return row
    fits = fit_stories(found, data, model, years_to_try(settings, data))
    row["gain_pooled"] = fits.pooled_gain()
    for story, fit in fits.best().items():
        middle = settings.stored.first_year + (fit.change.first + fit.change.last) / 2
        row |= {
            f"gain_{story}": fits.gain(fit),
            f"factor_{story}": np.exp(fit.size),
            f"middle_{story}": middle,
        }
    return row


def _fit(sample: Batch, settings: FittedSurveys) -> Batch:
    return stacked_rows([_fit_copy(data, settings) for data in settings.copies(sample)])


CHANGES = Estimator(
    data="assessed",
    fit=_fit,
    warm=SURVEYS_FREE.for_studies().of_samples.warm,
    seconds=lambda settings: FITS * SURVEYS_FREE.for_studies().copy_seconds(settings.cells),
)

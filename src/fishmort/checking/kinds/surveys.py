"""The check of catch and surveys at age, which tests the method `surveys_free`, or else `surveys`."""

import numpy as np

from fishmort.checking.kinds.kind import AGEING, DataKind, Improvement
from fishmort.kernels.surveys.diagnostics import patterns
from fishmort.mortality.methods.catalogue import WITH_SURVEYS
from fishmort.mortality.methods.surveys.doubts import AFTER_FAILURE
from fishmort.mortality.methods.surveys.inputs import well_fished_ages
from fishmort.mortality.methods.surveys.methods import SURVEYS, SURVEYS_FREE
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.methods.surveys.tables import mean_F
from fishmort.numerics.arrays import Floats
from fishmort.study.models.own_data.stored_stock import StoredStock

NO_CONTRAST = (
    "Only years in which F is much higher or lower would separate M from F, as it has hardly varied."
)


def _along_profile(fit: SurveyFit) -> Floats:
    stock, points = fit.data, fit.estimate.profile or [fit.estimate.best]
    return np.array([(at.M, mean_F(stock, at, well_fished_ages(stock)).mean()) for at in points])


CATCH_WITH_SURVEYS = DataKind(
    testable=(SURVEYS_FREE, SURVEYS),
    can_use_ageing_study=False,
    model="fitted_surveys",
    estimators=list(WITH_SURVEYS),
    stored=StoredStock,
    stresses={
        "missing catch": {"unseen_fishing": 0.3},
        "a trend in missing catch": {"unreported_at_end": 0.3},
        "stronger creep": {"extra_creep": 0.02},
        "a dome in the surveys": {"extra_dome": 0.15},
        "a dome in the fishery": {"fishery_dome": 0.15},
        "M falls with age": {"M_decline": 0.5},
        "M rises over the years": {"M_rise": 0.5},
        AGEING: {"extra_ageing_cv": 0.1},
    },
    meanings={
        "unseen_fishing": "an unrecorded fleet adds a steady {:.0%} of the mean F",
        "unreported_at_end": "the share of the catch that is not reported grows from none to {:.0%}",
        "extra_creep": "each survey's catchability grows by a further {:g} a year",
        "extra_dome": "each survey's catchability falls by a further {:g} an age, from its middle age on",
        "fishery_dome": "F falls by a further {:g} an age, from the middle age on",
        "M_decline": "M goes as age to the power -{:g}, and is judged by its mean for adults",
        "M_rise": "M grows by {:.0%} from the first year to the last, and is judged by its mean",
        "extra_ageing_cv": "ages have a further error with a CV of {:g}",
    },
    improvements={
        "more years": Improvement(
            {"extra_years": 10}, "{extra_years} more years of data, with F like the last,"
        ),
        "a more precise survey": Improvement(
            {"survey_error_multiple": 0.5},
            "Cutting the longest survey's errors to {survey_error_multiple:.0%} of their size",
        ),
        "one more survey": Improvement(
            {"extra_surveys": 1}, "{extra_surveys} more survey as good as the longest"
        ),
    },
    interval=lambda fit: fit.estimate.interval,
    along_profile=_along_profile,
    patterns=lambda fit: patterns(fit.estimate),
    lacking_contrast=lambda fit: [NO_CONTRAST] if "little_contrast" in fit.doubt_codes else [],
    after_failure=AFTER_FAILURE,
)

"""The check of aged fish with effort, which tests the state-space method."""

import numpy as np

from fishmort.checking.kinds.kind import AGEING, DataKind, Improvement
from fishmort.kernels.state_space.diagnostics import patterns
from fishmort.mortality.cautions import LITTLE_CONTRAST, contrast
from fishmort.mortality.methods.catalogue import IN_CHECK
from fishmort.mortality.methods.state_space.fit import StateSpaceFit
from fishmort.mortality.methods.state_space.method import STATE_SPACE
from fishmort.numerics.arrays import Floats
from fishmort.study.models.own_data.stored_fishery import StoredFishery


def _along_profile(fit: StateSpaceFit) -> Floats:
    return np.array(
        [(point.M, fit.estimate.F(point)) for point in fit.estimate.points or [fit.estimate.best]]
    )


def _lacking_contrast(fit: StateSpaceFit) -> list[str]:
    cv = contrast(fit.data)
    varies = f"its CV is only {cv:.0%}" if cv else "none is known to"
    return (
        [f"Effort must vary between years to separate M from F, and {varies}."]
        if cv < LITTLE_CONTRAST
        else []
    )


AGES_WITH_EFFORT = DataKind(
    testable=(STATE_SPACE,),
    can_use_ageing_study=True,
    model="fitted",
    estimators=IN_CHECK,
    stored=StoredFishery,
    stresses={
        AGEING: {"extra_ageing_cv": 0.1},
        "F not proportional to effort": {"effort_saturation": 0.2},
        "M falls with age": {"M_decline": 0.5},
        "a stronger dome": {"extra_dome": 0.15},
        "stronger creep": {"extra_creep": 0.03},
        "fishing missing from the data": {"unseen_fishing": 0.3},
    },
    meanings={
        "extra_ageing_cv": "ages have a further error with a CV of {:g}",
        "effort_saturation": "F is multiplied by relative effort to the power -{:g}",
        "M_decline": "M goes as age to the power -{:g}, and is judged at the mean age sampled",
        "extra_dome": "selectivity falls by a further {:g} an age",
        "extra_creep": "catchability grows by a further {:g} a year",
        "unseen_fishing": "an unrecorded fleet adds a steady {:.0%} of the mean F",
    },
    improvements={
        "more fish": Improvement({"sample_multiple": 3}, "Ageing {sample_multiple:g} times as many fish"),
        "more years": Improvement(
            {"extra_years": 10}, "{extra_years} more years of data, with effort like the last,"
        ),
        "better effort": Improvement({"exact_effort": True}, "A better effort series, with no noise in it,"),
    },
    interval=lambda fit: (fit.estimate.lower, fit.estimate.upper),
    along_profile=_along_profile,
    patterns=lambda fit: patterns(fit.estimate.model, fit.estimate.best.solution),
    lacking_contrast=_lacking_contrast,
    after_failure="Try --catch-cv, or fewer --ages with --plus-group.",
)

"""The state-space method, described for the list in `mortality/methods/catalogue.py`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fishmort.mortality.method import NEVER_WEIGHTS, FitMethod, Fitter, InStudies
from fishmort.mortality.options import MethodTraits

if TYPE_CHECKING:
    from fishmort.mortality.result import Fit
    from fishmort.readers.fishery import Fishery


def _fitter() -> Fitter[Fishery, Fit]:
    from fishmort.mortality.methods.state_space import fit

    return fit


def _for_studies() -> InStudies[Fishery]:
    from fishmort.mortality.methods.state_space.studies import IN_STUDIES

    return IN_STUDIES


STATE_SPACE = FitMethod(
    traits=MethodTraits(
        name="state_space",
        fits_catch=True,
        estimates_errors=True,
        refuses=NEVER_WEIGHTS
        | {
            "selectivity": "has its own logistic curve that may dome. --fix dome=0 keeps its top flat",
            "blocks": "lets selectivity drift from year to year instead",
            "widths": "takes each age group to be one year wide",
        },
    ),
    description="a catch-at-age model that also estimates the errors in the data",
    load_fitter=_fitter,
    for_studies=_for_studies,
)

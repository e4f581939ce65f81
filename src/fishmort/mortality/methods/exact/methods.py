"""The three exact methods, described for the list in `mortality/methods/catalogue.py`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from fishmort.mortality.method import NEVER_WEIGHTS, FitMethod, Fitter, InStudies
from fishmort.mortality.options import MethodTraits

if TYPE_CHECKING:
    from fishmort.mortality.result import Fit
    from fishmort.readers.fishery import Fishery

EXACT_AGES = {"ageing_cv": "takes ages as exact. Use --method state_space"}
NO_CATCH = dict.fromkeys(
    ("catch", "weights", "catch_unit", "catch_cv"), "uses no catch. Use --method multinomial_catch"
)


def _fitter() -> Fitter[Fishery, Fit]:
    from fishmort.mortality.methods.exact import fit

    return fit


def _for_studies(name: str) -> InStudies[Fishery]:
    from fishmort.mortality.methods.exact.studies import IN_STUDIES

    return IN_STUDIES[name]


SURVIVAL = FitMethod(
    traits=MethodTraits(
        name="survival",
        along_cohorts=True,
        ignores={"catch_cv": "takes the catch as exact. Use --method state_space"} | EXACT_AGES,
    ),
    description="Kienzle's survival analysis of each cohort's ages",
    load_fitter=_fitter,
    for_studies=partial(_for_studies, "survival"),
)
MULTINOMIAL = FitMethod(
    traits=MethodTraits(name="multinomial", recruitment=False, ignores=NO_CATCH | EXACT_AGES | NEVER_WEIGHTS),
    description="a catch-at-age model of each year's proportions",
    load_fitter=_fitter,
    for_studies=partial(_for_studies, "multinomial"),
    in_check=False,
)
MULTINOMIAL_CATCH = FitMethod(
    traits=MethodTraits(name="multinomial_catch", fits_catch=True, ignores=EXACT_AGES | NEVER_WEIGHTS),
    description="a catch-at-age model of each year's proportions and total catch",
    load_fitter=_fitter,
    for_studies=partial(_for_studies, "multinomial_catch"),
)

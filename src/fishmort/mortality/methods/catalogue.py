"""The list of the methods that estimate M. `fit`, `check`, `plan` and the studies all take them from here."""

from fishmort.errors import InputError, suggest
from fishmort.mortality.method import FitMethod
from fishmort.mortality.methods.exact.methods import MULTINOMIAL, MULTINOMIAL_CATCH, SURVIVAL
from fishmort.mortality.methods.state_space.method import STATE_SPACE
from fishmort.mortality.methods.surveys.methods import SURVEYS, SURVEYS_FREE, SURVEYS_SAM

METHODS = {
    method.traits.name: method
    for method in (SURVIVAL, MULTINOMIAL, MULTINOMIAL_CATCH, STATE_SPACE, SURVEYS, SURVEYS_SAM, SURVEYS_FREE)
}
WITH_EFFORT = {name: method for name, method in METHODS.items() if not method.traits.fits_surveys}
WITH_SURVEYS = {name: method for name, method in METHODS.items() if method.traits.fits_surveys}
IN_CHECK = [name for name, method in WITH_EFFORT.items() if method.in_check]


def method_named(name: str) -> FitMethod:
    if name not in METHODS:
        raise InputError(f"--method: {name} is unknown. {suggest(name, METHODS)}")
    return METHODS[name]

"""Fitting each form of selectivity that was asked for."""

from collections.abc import Callable, Sequence

import numpy as np

from fishmort.errors import InputError, suggest
from fishmort.fishing.selectivity_forms import ByAge, Dome, Form, Given, Logistic, flat_from, free
from fishmort.mortality.limits import Limits
from fishmort.mortality.methods.exact.estimate import ExactEstimate, estimate
from fishmort.mortality.methods.exact.likelihoods import Likelihood
from fishmort.mortality.methods.exact.rates import Rates
from fishmort.mortality.options import Selectivity
from fishmort.mortality.samples import Samples

Maker = Callable[[Rates], Likelihood]
NAMES = ("auto", "logistic", "flat-from:AGE", "dome", "free")


def _peaks(samples: Samples) -> list[int]:
    """Each gear's commonest age."""
    return [int(samples.fishery.ages[np.nansum(counts, axis=0).argmax()]) for counts in samples.counts]


def _given(values: Sequence[float], samples: Samples) -> Given:
    ages = samples.fishery.ages
    s = np.array(values, dtype=float)
    if s.shape != ages.shape:
        raise InputError(
            f"--selectivity: has {s.size} values, but the ages in use are {ages[0]} to {ages[-1]}. "
            f"Give {ages.size}."
        )
    if not (np.isfinite(s) & (s >= 0)).all():
        raise InputError("--selectivity: the values must be finite and not negative.")
    if (impossible := (s == 0) & (samples.counts > 0).any(axis=(0, 1))).any():
        raise InputError(
            f"--selectivity: is 0 at age {ages[impossible][0]}, where fish were caught. "
            "Give a small value, or leave the age out with --ages."
        )
    return Given(s)


def _named(name: str, samples: Samples) -> list[Form]:
    """The form of selectivity with that name, for each gear."""
    ages, gears = samples.fishery.ages, len(samples.gears)
    kind, _, age = name.partition(":")
    if kind == "flat-from":
        if not (age.isdecimal() and int(age) in ages):
            raise InputError(
                f"--selectivity {name}: give an age from {ages[0]} to {ages[-1]} after the colon."
            )
        return [flat_from(ages, int(age))] * gears
    if name == "free":
        return [free(ages, peak) for peak in _peaks(samples)]
    if name not in ("logistic", "dome"):
        raise InputError(
            f"--selectivity: {name} is unknown. {suggest(name, NAMES)} Or give a value for each age."
        )
    return [Logistic(ages) if name == "logistic" else Dome(ages)] * gears


def candidates(selectivity: Selectivity, samples: Samples, limits: Limits) -> list[Rates]:
    """The rates to fit, one for each form of selectivity that is to be tried."""
    if not isinstance(selectivity, str):
        return [Rates(samples, [_given(selectivity, samples)] * len(samples.gears), limits)]
    if selectivity != "auto":
        return [Rates(samples, _named(selectivity, samples), limits)]
    ages, peaks = samples.fishery.ages, _peaks(samples)
    if samples.fishery.single_cohort:  # one count an age cannot show selectivity as well as mortality
        return [Rates(samples, _named(f"flat-from:{ages[0]}", samples), limits)]
    flat = [f"flat-from:{age}" for age in ages if min(peaks) - 1 <= age <= max(peaks) + 2 and age < ages[-1]]
    models = [Rates(samples, _named(name, samples), limits) for name in ("logistic", *flat, "dome", "free")]
    usable = [each for each in models if all(map(each.has, limits.names)) and not each.too_large]
    return usable or models[:1]  # which will say what is wrong


def _with_largest_moved(fitted: ExactEstimate, make: Maker) -> ExactEstimate | None:
    """Refit a free selectivity with another age held at 1, if that age has reached 1.

    The form holds one age at 1 and the rest at or below it.
    """
    rates, x = fitted.likelihood.rates, fitted.x.copy()
    forms = list(rates.forms)
    for n, (form, own) in enumerate(zip(rates.forms, rates.curves, strict=True)):
        pressing = np.where((x[own] >= 0) & fitted.estimated[own], fitted.optimum.gradient[own], 0)
        if isinstance(form, ByAge) and pressing.size and pressing.min() < 0:
            largest = int(form.ages[form.estimated][pressing.argmin()])
            forms[n] = free(form.ages, largest)
            x[own] = np.log(form.curve(x[own])[0])[form.ages != largest]
    moved = Rates(rates.samples, forms, rates.limits)
    if moved.names == rates.names or not all(map(moved.has, rates.limits.names)):
        return None
    return estimate(make(moved), [x])


def fit_model(rates: Rates, make: Maker) -> ExactEstimate:
    """Fit one candidate from its starting points."""
    rates.bounds()  # refuses a wrong or oversized model before its arrays are made
    best = estimate(make(rates), rates.starts())
    for _ in range(3 * rates.samples.widths.size if best.name == "free" else 0):
        moved = _with_largest_moved(best, make)
        if moved is None or not moved.nll < best.nll - 1e-6:
            break
        best = moved
    return best

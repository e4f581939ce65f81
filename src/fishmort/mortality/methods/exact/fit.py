"""A user's fit by a method that takes effort as an exact measure of F, and selectivity as steady."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishmort.fishing.selectivity_forms import Form
from fishmort.mortality.cautions import open_interval_warnings
from fishmort.mortality.methods.exact import tables as exact_tables
from fishmort.mortality.methods.exact.estimate import ExactEstimate, estimate
from fishmort.mortality.methods.exact.likelihoods import Likelihood, Multinomial, Survival
from fishmort.mortality.methods.exact.misfit import Evidence
from fishmort.mortality.methods.exact.profile import Profile, cutoff, profile
from fishmort.mortality.methods.exact.rates import Rates
from fishmort.mortality.methods.exact.residuals import residuals
from fishmort.mortality.methods.exact.selectivity_choice import candidates, fit_model
from fishmort.mortality.methods.exact.status import JudgedEstimate, judge, refitted, status_warnings
from fishmort.mortality.options import FitOptions
from fishmort.mortality.result import Fit
from fishmort.mortality.samples import Samples, samples_for
from fishmort.mortality.tables import in_brief
from fishmort.numerics.status import USABLE
from fishmort.readers.fishery import Fishery


@dataclass(frozen=True, kw_only=True, repr=False)
class ExactFit(Fit):
    __doc__ = Fit.__doc__

    estimate: ExactEstimate


def likelihood(options: FitOptions, rates: Rates) -> Likelihood:
    """The likelihood of the method that the options name."""
    return Survival(rates) if options.traits.along_cohorts else Multinomial(rates, options.assumed_catch_cv)


def ranked(fishery: Fishery, options: FitOptions) -> list[JudgedEstimate]:
    """Each candidate selectivity's fit, the best by TIC first."""
    models = candidates(options.selectivity, samples_for(fishery, options), options.limits)
    judged = [judge(fit_model(rates, partial(likelihood, options))) for rates in models]
    return sorted(judged, key=lambda each: (each.status == "failed", round(each.fitted.tic, 4)))


def _row(judged: JudgedEstimate) -> dict[str, Any]:
    rates = judged.fitted.likelihood.rates
    return in_brief(
        exact_tables.parameters(judged.fitted), rates.names[: rates.catchabilities.stop], judged.status
    )


def refit(fishery: Fishery, options: FitOptions) -> dict[str, Any]:
    """M, q and the status of the best candidate selectivity, as one row."""
    return _row(ranked(fishery, options)[0])


def quick_fit(fishery: Fishery, options: FitOptions, forms: Sequence[Form]) -> dict[str, Any]:
    """Fit as a study does: with one form of selectivity, the expected information, and no profile.

    Returns the status, the nll, and `X_hat` and `X_se` for each parameter X.
    """
    rates = Rates(samples_for(fishery, options), forms, options.limits)
    fitted = estimate(
        likelihood(options, rates), rates.starts(), lambda fit: fit.optimum.converged and not fit.on_bound[0]
    )
    values, errors, status = rates.values(fitted.x), np.full(rates.size, np.nan), "failed"
    if fitted.optimum.converged:
        errors = np.sqrt(np.diag(fitted.sandwich(fitted.expected_inverse))[: rates.size])
        status = "at_bound" if fitted.on_bound[: rates.size].any() else "converged"
        status = status if np.isfinite(errors[0]) else "not_identified"
    row: dict[str, Any] = {"status": status, "nll": fitted.nll}
    for name, parameter, value, error in zip(rates.names, rates.parameters, values, errors, strict=True):
        row |= {f"{name}_hat": value, f"{name}_se": error * value if parameter.logged else error}
    return row


def _candidates(fits: list[JudgedEstimate]) -> pd.DataFrame:
    return pd.DataFrame(
        {"selectivity": each.fitted.name, **_row(each), "parameters": int(each.fitted.estimated.sum())}
        | {"nll": each.fitted.nll, "aic": each.fitted.aic, "tic": each.fitted.tic}
        | {"delta_tic": each.fitted.tic - fits[0].fitted.tic}
        for each in fits
    )


def _profiled(judged: JudgedEstimate) -> tuple[JudgedEstimate, Profile | None]:
    if judged.status == "failed" or not judged.fitted.estimated[0]:
        return judged, None
    curve = profile(judged.fitted)
    if curve.best.nll < judged.fitted.nll - 1e-3:  # the first optimum was only local
        judged = judge(refitted(judged.fitted, curve.best.x))
        curve = profile(judged.fitted)
    return judged, curve


def _notes(samples: Samples, options: FitOptions, recruits: bool) -> list[str]:
    fishery, notes = samples.fishery, []
    if fishery.single_cohort:
        fully = "took every age to be fully selected; --ages leaves out those that are not."
        return [fully] if options.selectivity == "auto" else []
    if options.traits.along_cohorts and not samples.weighted:
        notes.append(
            "the samples are not weighted by catch, which biases M unless each year's sample is in "
            "proportion to its catch."
        )
    if (samples.weighted or options.traits.fits_catch) and fishery.catch_in_numbers is None:
        mend = (
            "Give --weights FILE" if fishery.catch_unit else "Give --catch-unit, with --weights for kg or t,"
        )
        notes.append(
            "used the catch as given, as if it were in proportion to numbers. "
            f"{mend} to estimate recruitment."
        )
    elif fishery.catch_in_numbers is not None and not recruits:
        notes.append(
            "recruitment is not estimated, since it needs a fit that identifies F and knows the catch."
        )
    return notes


def _stock_tables(fitted: ExactEstimate, fishery: Fishery, options: FitOptions) -> dict[str, pd.DataFrame]:
    tables = {"fishing_mortality": exact_tables.fishing_mortality(fitted)}
    if (catch := fishery.catch_in_numbers) is not None and options.traits.recruitment:
        tables["recruitment"] = exact_tables.recruitment(fitted, catch)
    return tables


def _evidence(
    fits: list[JudgedEstimate], M: pd.Series, overdispersion: float, options: FitOptions
) -> Evidence:
    fitted = fits[0].fitted
    if np.isnan(M["lower"]) or not fitted.estimated[0]:
        return Evidence(M, overdispersion)
    if len(fits) > 1:
        return Evidence(M, overdispersion, candidates=_candidates(fits))
    if options.compare and fitted.name != "given" and set(options.limits.names) <= {"M", "q"}:
        best = ranked(fitted.likelihood.rates.samples.fishery, replace(options, selectivity="auto"))[0]
        return Evidence(M, overdispersion, better=_candidates([best, fits[0]]))
    return Evidence(M, overdispersion)


def fit(fishery: Fishery, options: FitOptions) -> ExactFit:
    """Fit each candidate selectivity, and give the best with the profile of M."""
    fits = ranked(fishery, options)
    fits[0], curve = _profiled(fits[0])
    judged, fitted = fits[0], fits[0].fitted
    parameters, scatter = exact_tables.parameters(fitted), residuals(fitted)
    tables = {
        "fit": exact_tables.fit_to_data(fitted, scatter),
        "selectivity": exact_tables.selectivity(fitted),
    }
    concerns = status_warnings(judged)
    if len(fits) > 1:
        tables["candidates"] = _candidates(fits)
    if curve:
        tables["profile"] = pd.DataFrame({"M": curve.M, "nll": curve.nll})
    if judged.status not in USABLE:
        parameters.loc[:, parameters.columns != "estimate"] = np.nan
    else:
        tables |= _stock_tables(fitted, fishery, options)
        if curve:
            parameters.loc["M", ["lower", "upper"]] = curve.lower, curve.upper
            concerns += open_interval_warnings(parameters.loc["M"], fitted.lower[0], fitted.upper[0])
    evidence = _evidence(fits, parameters.loc["M"], scatter.overdispersion, options)
    samples = fitted.likelihood.rates.samples
    return ExactFit(
        status=judged.status,
        nll=fitted.nll,
        aic=fitted.aic,
        tic=fitted.tic,
        parameters=parameters,
        concerns=concerns + evidence.concerns(),
        tables=tables,
        method=options.method,
        selectivity=fitted.name,
        weighted=samples.weighted,
        overdispersion=scatter.overdispersion,
        widened=evidence.widened,
        misfit=evidence.misfit(),
        cutoff=cutoff(fitted),
        notes=_notes(samples, options, "recruitment" in tables),
        M_held=not fitted.estimated[0],
        M_on_bound=bool(fitted.on_bound[0]),
        options=options,
        data=fishery,
        estimate=fitted,
    )

"""The exact methods as a study fits them: with a logistic selectivity, and no profile."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.errors import InputError
from fishmort.estimator import UNWEIGHTED, Batch, Estimator, cells_in, stacked_rows
from fishmort.mortality.method import InStudies, Row
from fishmort.mortality.methods.simulated_fishery import fisheries_of, stand_in
from fishmort.mortality.options import FitOptions
from fishmort.numerics.arrays import Floats

if TYPE_CHECKING:
    from fishmort.readers.fishery import Fishery

LOGISTIC = ("M_true", "q_true", "alpha_true", "beta_true")
LEAST_CATCH_CV = 0.01  # what multinomial_catch assumes of a catch that is better known


def _catch_to_weight_by(sample: Batch) -> Floats | None:
    return sample["catch"] if sample["weighted"][0] else None


def _fit_survival(sample: Batch, _: Any) -> Batch:
    from fishmort.kernels.survival.stack import fit_stack

    return fit_stack(sample["counts"], sample["effort"], _catch_to_weight_by(sample))


def _compare_survival(_: Batch, sample: Batch, population: Batch, __: Any) -> Batch:
    """Columns for the survival nll at the true parameters, and the multinomial nll at the true shares."""
    from fishmort.fishing.weighting import catch_weights
    from fishmort.kernels.survival.stack import nll_at

    counts, catch, caught = sample["counts"], _catch_to_weight_by(sample), population["catch_at_age"]
    weights = np.ones(counts.shape[:2]) if catch is None else catch_weights(counts, catch)
    shares = caught / np.maximum(caught.sum(axis=2, keepdims=True), 1e-300)
    by_year = (counts * np.log(np.maximum(shares, 1e-300))).sum(axis=2)
    columns = {"nll_multinomial": -(weights * by_year).sum(axis=1)}
    if all(name in population for name in LOGISTIC):
        truth = np.stack([population[name] for name in LOGISTIC], axis=1)
        columns["nll_at_truth"] = nll_at(counts, sample["effort"], catch, truth)
    return columns


def _warm_survival() -> None:
    from fishmort.kernels.survival.stack import fit_stack, nll_at

    counts, effort = np.ones((2, 3, 3)), np.ones((2, 3))
    fit_stack(counts, effort)
    nll_at(counts, effort, None, np.ones((2, 4)))


SURVIVAL = Estimator(
    data="ages",
    fit=_fit_survival,
    compare=_compare_survival,
    warm=_warm_survival,
    seconds=lambda settings: 1e-5 + 2e-7 * cells_in(settings),
)


def _multinomial(with_catch: bool) -> Estimator:
    def fit(sample: Batch, settings: Any) -> Batch:
        from fishmort.kernels.classical.multinomial_stack import fit_stack

        cv = max(settings.catch_cv, LEAST_CATCH_CV) if with_catch else None
        return fit_stack(sample["counts"], sample["effort"], sample["catch"], cv)

    return Estimator(
        data="ages",
        fit=fit,
        warm=_warm_multinomial,
        instead=UNWEIGHTED,
        seconds=lambda settings: (3e-6 if with_catch else 7e-6) * cells_in(settings),
    )


def _warm_multinomial() -> None:
    from fishmort.kernels.classical.multinomial_stack import fit_stack

    fit_stack(np.ones((2, 3, 3)), np.ones((2, 3)), np.ones((2, 3)), None)


def _usable_part(fishery: "Fishery") -> "Fishery":
    """The part of a fishery that an exact method can fit: fleets with effort, and samples with a catch."""
    counts = np.where((np.asarray(fishery.catch) > 0)[:, :, None], fishery.counts, np.nan)
    kept = np.flatnonzero(~np.isnan(fishery.effort[:, 0]) & (np.nansum(counts, axis=(1, 2)) > 0))
    if not kept.size:
        raise InputError("This method needs a fleet with ages, catch and effort.")
    weights = fishery.catch_weights
    unit = "numbers" if weights is None else "kg"
    return replace(fishery, counts=counts, catch_unit=unit, weights=weights).part("fleet", kept)


def _fit_logistic(fishery: "Fishery", options: FitOptions) -> Row:
    from fishmort.fishing.selectivity_forms import Logistic
    from fishmort.mortality.methods.exact.fit import quick_fit

    usable = _usable_part(fishery)
    return quick_fit(usable, options, [Logistic(usable.ages)] * len(usable.fleets))


def _fit_copy(fishery: "Fishery", options: FitOptions) -> Row:
    row = _fit_logistic(fishery, options)
    return {name: row[name] for name in ("status", "M_hat", "M_se")}


def _fit_samples(sample: Batch, settings: Any, options: FitOptions) -> Batch:
    """Fit each replicate by the code that fits a user's data, which can hold a parameter."""
    catch_cv = max(settings.catch_cv, LEAST_CATCH_CV)
    options, rows = replace(options, unweighted=not sample["weighted"][0], catch_cv=catch_cv), []
    for fishery in fisheries_of(sample):
        try:
            rows.append(_fit_logistic(fishery, options))
        except InputError as error:
            rows.append({"status": "failed", "message": str(error)})
    return stacked_rows(rows)


def _check_limits(fishery: "Fishery", options: FitOptions) -> None:
    from fishmort.fishing.selectivity_forms import Logistic
    from fishmort.mortality.methods.exact.rates import Rates
    from fishmort.mortality.samples import samples_for

    usable = _usable_part(fishery)
    Rates(samples_for(usable, options), [Logistic(usable.ages)] * len(usable.fleets), options.limits).bounds()


IN_STUDIES = {
    name: InStudies(
        of_samples=of_samples,
        fit_copy=_fit_copy,
        copy_seconds=seconds,
        fit_samples=_fit_samples,
        stand_in=stand_in,
        check_limits=_check_limits,
        shares_limits=False,  # they name parameters of state_space
    )
    for name, of_samples, seconds in (
        ("survival", SURVIVAL, lambda cells: 1e-3 + 2e-6 * cells),
        ("multinomial", _multinomial(with_catch=False), lambda cells: 2e-3 + 2e-5 * cells),
        ("multinomial_catch", _multinomial(with_catch=True), lambda cells: 1e-3 + 6e-6 * cells),
    )
}

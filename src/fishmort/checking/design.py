"""The design of a check's study: the true values of M, the stresses and the improvements."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fishmort.checking.kinds.choice import data_kind
from fishmort.mortality.result import Fit

AS_FITTED = "as fitted"
VALUES = 5
REACH = 1.5  # the true values run at least this factor each way from the estimate
LEAST_F = 0.15  # as a share of M, in a fit with any fishing to speak of


def _most_M(fit: Fit) -> float:
    """The M above which the fitted total mortality leaves next to no room for fishing."""
    M, F = data_kind(fit.options.traits.fits_surveys).along_profile(fit).T
    spare = F - LEAST_F * M
    if not (spare < 0).any():
        return float(np.nan_to_num(min((M[-1] + F[-1]) / (1 + LEAST_F), 3), nan=1))
    pair = slice(max(int((spare < 0).argmax()) - 1, 0), int((spare < 0).argmax()) + 1)
    return max(float(np.interp(0, -spare[pair], M[pair])), 0.02)


def true_values(fit: Fit) -> list[float]:
    """The values of M at which the self-test simulates the stock.

    They span the data's interval, the second opinion and any assumed M, so data that say nothing of M cannot
    pass.
    """
    ends = [
        *data_kind(fit.options.traits.fits_surveys).interval(fit),
        fit.M.estimate / REACH,
        fit.M.estimate * REACH,
    ]
    ends += [fit.outside.estimate] if fit.outside else []
    ends += [assumed.M] if (assumed := getattr(fit, "assumed", None)) else []
    high = min(float(np.nanmax([*ends, 0.02])), _most_M(fit))
    low = min(max(float(np.nanmin([*ends, high])), high / 8), high / REACH**2)
    return [float(f"{M:.3g}") for M in np.linspace(low, high, VALUES)]


def study_document(name: str, fit: Fit, run: dict[str, Any], own: Sequence[Any] = ()) -> dict[str, Any]:
    """A check's study file. `run` holds such keys as the seed, and `own` names the user's estimators."""
    values = true_values(fit)
    likeliest = (fit.combined or fit.outside or fit.M).estimate
    nearest = min(values, key=lambda M: abs(M - likeliest))
    kind = data_kind(fit.options.traits.fits_surveys)
    estimators = [*kind.estimators, *own]
    variations = {**kind.stresses, **{key: each.settings for key, each in kind.improvements.items()}}
    return {
        "model": kind.model,
        **run,
        "estimators": [each for n, each in enumerate(estimators) if each not in estimators[:n]],
        "scenarios": {AS_FITTED: {"M": values}, **{key: dict(each) for key, each in variations.items()}},
        "settings": {"M": nearest, **kind.stored.of(name, fit.data, fit.options).as_settings()},
    }

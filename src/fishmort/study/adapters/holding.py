"""A built-in method with some of its parameters held or bounded, as an entry's `with` asks."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StrictFloat

from fishmort.errors import InputError
from fishmort.estimator import Batch, Estimator, cells_in
from fishmort.flag_values import span
from fishmort.mortality.limits import Limits
from fishmort.mortality.method import FitMethod
from fishmort.mortality.methods.catalogue import METHODS
from fishmort.mortality.options import FitOptions
from fishmort.study.contract import Settings
from fishmort.study.entries import Entry
from fishmort.yaml_files import validate


def _ends(given: Any) -> Any:
    """The ends of a bound that is written LO:HI, as on the command line, with None for an open end."""
    return (
        [end if math.isfinite(end) else None for end in span(given, "bound")] if type(given) is str else given
    )


class _Arguments(Settings):
    fix: dict[str, StrictFloat] = Field(default_factory=dict)
    bound: dict[str, Annotated[tuple[StrictFloat | None, StrictFloat | None], BeforeValidator(_ends)]] = (
        Field(default_factory=dict)
    )


def limits_of(entry: Entry) -> Limits:
    """What an entry holds and bounds. Raises InputError if it has other arguments."""
    given = validate(_Arguments, entry.arguments, f"estimators: {entry.name}: with.")
    bounds = {
        name: (-math.inf if low is None else low, math.inf if high is None else high)
        for name, (low, high) in given.bound.items()
    }
    return Limits(given.fix, bounds)


def _on_samples(method: FitMethod, limits: Limits) -> Estimator:
    own, options = (
        method.for_studies(),
        FitOptions(traits=method.traits, fix=limits.fixed, bound=limits.bounds),
    )
    return replace(
        own.of_samples,
        fit=lambda sample, settings: own.fit_samples(sample, settings, options),
        check=lambda settings: own.check_limits(own.stand_in(settings), options),
        seconds=lambda settings: own.copy_seconds(cells_in(settings)),
    )


def holding(entry: Entry, data: str) -> Estimator:
    """The estimator of an entry that has arguments, for samples of the kind `data`."""
    if entry.use not in METHODS:
        raise InputError(
            f"estimators: {entry.use} cannot hold or bound a parameter in a study, so it takes no `with`. "
            f"These take fix and bound: {', '.join(METHODS)}."
        )
    method, limits = METHODS[entry.use], limits_of(entry)
    if data in ("fishery", "assessed"):
        from fishmort.study.adapters.copies import on_copies

        limited = on_copies(method, limits)
    else:
        limited = _on_samples(method, limits)

    def fit(sample: Batch, settings: Any) -> Batch:
        """Fit the samples. What is held has no standard error, and so no interval."""
        fitted = limited.fit(sample, settings)
        held = [f"{name}_se" for name in limits.fixed if f"{name}_se" in fitted]
        return fitted | dict.fromkeys(held, np.full(len(fitted["status"]), np.nan))

    return replace(limited, fit=fit)

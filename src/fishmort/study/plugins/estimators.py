"""A user's function as an estimator. It sees one sample at a time, and any fault gives a failed row."""

import copy
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fishmort.errors import InputError, suggest
from fishmort.estimator import Batch, Estimator, stacked_rows
from fishmort.numerics.status import STATUSES
from fishmort.study.adapters.ages import true_Z
from fishmort.study.entries import Entry
from fishmort.study.plugins import imports, python_code
from fishmort.study.plugins.names import is_r
from fishmort.study.seeds import Streams

if TYPE_CHECKING:
    from fishmort.study.plugins.r_code import RFunction
    from fishmort.study.plugins.r_process import Reply

R_SEED = "r_seed"  # in a batch of samples. The estimators are not shown it
R_MEGABYTES = 300
TEXTS = ("status", "message")


def r_seeds(streams: Streams, source: str) -> Any:
    """A number for R's `set.seed`, for each replicate."""
    return np.array([generator.integers(1 - 2**31, 2**31) for generator in streams.each(source)])


def as_given(sample: Mapping[str, Any]) -> dict[str, Any]:
    """Copy one sample for a user's estimator, so that it cannot change what the next one sees."""
    return {key: each.astype(float) if each.ndim else each for key, each in sample.items() if key != R_SEED}


def _each(samples: Batch) -> Iterator[dict[str, Any]]:
    for n in range(len(next(iter(samples.values())))):
        yield {key: values[n] for key, values in samples.items()}


def _estimates(returned: Any, form: str) -> dict[str, Any]:
    if not isinstance(returned, Mapping) or not any(str(name).endswith("_hat") for name in returned):
        raise TypeError(f"an estimator must return {form} such as M_hat")
    row: dict[str, Any] = {
        str(name): str(value) if name in TEXTS else float(np.nan if value is None else value)
        for name, value in returned.items()
    }
    finite = any(np.isfinite(value) for name, value in row.items() if name.endswith("_hat"))
    if row.setdefault("status", "converged" if finite else "failed") not in STATUSES:
        raise ValueError(f"status must be one of {', '.join(STATUSES)}")
    if not finite and not row.get("message"):
        estimates = [f"{name} = {value:g}" for name, value in row.items() if name.endswith("_hat")]
        row["message"] = f"the function returned {', '.join(estimates)}, and no message"
    for name in [name.removesuffix("_lower") for name in row if name.endswith("_lower")]:
        if row[f"{name}_lower"] > row.get(f"{name}_upper", np.inf):
            row["message"] = row.get("message") or f"{name}_lower is above {name}_upper"
    return row


def _in_python(entry: Entry, data: str) -> Estimator:
    function = python_code.load(entry.use, "estimators")
    python_code.check_arguments(entry.use, function, entry.arguments)

    def fit_one(sample: Mapping[str, Any]) -> dict[str, Any]:
        try:
            returned = function(as_given(sample), **copy.deepcopy(entry.arguments))
            return _estimates(returned, "a dict with a key")
        except (Exception, SystemExit) as error:
            imports.note_failure(error)
            return {"status": "failed", "message": python_code.error_text(error)}

    def fit(samples: Batch, _: Any) -> Batch:
        with imports.made_by(entry.use):
            return stacked_rows(list(map(fit_one, _each(samples))))

    return Estimator(
        data=data,
        fit=fit,
        compare=true_Z,
        seconds=lambda _: getattr(function, "seconds", python_code.SECONDS),
    )


def _row_from_r(reply: "Reply") -> dict[str, Any]:
    from fishmort.study.plugins.r_code import one_value

    given, returned = [name for name, _ in reply.elements], {}
    try:
        for name, element in reply.elements:
            # c(M_hat = coef(line)[1]) has the name M_hat.(Intercept).
            plain = re.sub(r"^([^.]+_(?:hat|se|lower|upper))\..+", r"\1", name)
            if not (name := name if plain in given else plain) or name in returned:
                raise ValueError("each element of the result must have a name of its own")
            if isinstance(value := one_value(name, element), str) and name not in TEXTS:
                try:
                    value = float(value)  # c() makes text of the numbers beside a status
                except ValueError:
                    raise ValueError(f"{name} must be a number, but is {value!r}") from None
            if value is not None or name not in TEXTS:
                returned[name] = value
        row = _estimates(returned, "a named list or vector with a name")
    except (TypeError, ValueError) as error:
        row = {"status": "failed", "message": str(error)}
    if reply.warnings:
        row["message"] = "; ".join(filter(None, [row.get("message"), *reply.warnings]))[:500]
    return row


def _check_r_arguments(entry: Entry, function: "RFunction") -> None:
    """Raise InputError unless the function takes the entry's arguments, and needs no others."""
    sample, *names = function.arguments
    takes_any = "..." in function.arguments
    if unknown := [key for key in entry.arguments if key == sample or not (key in names or takes_any)]:
        advice = suggest(unknown[0], names) if names else "It takes only the sample."
        raise InputError(f"estimators: {entry.use} has no argument {unknown[0]} after the sample. {advice}")
    # R needs an argument only when it comes to use it, so a function that is given none may never do so.
    lacking = [key for key in names if key in function.needed and key not in entry.arguments]
    if lacking and (entry.arguments or entry.label):
        raise InputError(f"estimators: {entry.use} has no default for {lacking[0]}. Give it under `with`.")


def _in_r(entry: Entry, data: str, environment: str | None) -> Estimator:
    from fishmort.study.plugins import r_code
    from fishmort.study.plugins.r_process import RFailure
    from fishmort.study.plugins.r_values import as_vectors

    @cache
    def function() -> r_code.RFunction:
        found = r_code.find(entry.use, "estimators", environment)
        if found.arguments:  # which a dry run does not know, if the environment has not been built
            _check_r_arguments(entry, found)
        return found

    # Only a run knows whether an environment is to be used, so it tests such a function itself.
    if environment:
        r_code.require_file(entry.use, environment)
    else:
        function()
    arguments = as_vectors(entry.arguments)

    def fit_one(sample: Mapping[str, Any]) -> dict[str, Any]:
        # The sample goes by its name, or R could take an argument such as s for that name cut short.
        first = next(iter(function().arguments)).replace("...", "") if arguments else ""
        given = {first: as_given(sample), **arguments}
        try:
            return _row_from_r(r_code.call(function(), sample.get(R_SEED, 0), given))
        except RFailure as failure:
            return {"status": "failed", "message": str(failure)[:500]}

    def fit(samples: Batch, _: Any) -> Batch:
        with r_code.kept_running():
            return stacked_rows(list(map(fit_one, _each(samples))))

    return Estimator(
        data=data, fit=fit, compare=true_Z, seconds=lambda _: function().seconds, megabytes=R_MEGABYTES
    )


def estimator(entry: Entry, data: str, environment: str | None = None) -> Estimator:
    """Load a user's function as an estimator of samples of the kind `data`, or raise InputError.

    `environment` is the file of an R function's conda environment, if the study gives it one.
    """
    return _in_r(entry, data, environment) if is_r(entry.use) else _in_python(entry, data)


def sample_as_rds(sample: Mapping[str, Any]) -> bytes:
    """One sample as the content of a file that R's `readRDS` loads: the named list that an estimator gets.

    If the study has an R estimator, it was called after `set.seed(sample[R_SEED])`.
    """
    from fishmort.study.plugins.r_values import serialize

    return serialize(as_given(sample))

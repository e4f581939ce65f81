"""A user's function as an operating model. What it returns tells which kind of data it makes.

For ages with effort it returns the true catch, which fishmort samples. For surveys it returns the data as
they were observed. It makes one replicate at a time, and any fault gives that replicate failed rows.
"""

import inspect
import io
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field, create_model

from fishmort.errors import InputError
from fishmort.estimator import Batch, stacked_rows
from fishmort.study.contract import OperatingModel, Settings
from fishmort.study.models.paper import PAPER, AgedStock
from fishmort.study.plugins import imports, python_code
from fishmort.study.plugins.estimators import R_MEGABYTES, r_seeds
from fishmort.study.plugins.names import is_r
from fishmort.study.plugins.ragged import SHAPE_OF, padded
from fishmort.study.seeds import Streams

TRIALS, TRIAL_SECONDS = 20, 5  # a trial call is repeated only while it fails
SURVEY_ARRAYS = ("catch_at_age", "surveys", "timing")
TRUE_AT_AGE = {"numbers": "numbers", "F": "F_at_age"}  # as a user's function and a population name them
SURVEY_SIZES = ("years", "ages", "surveys", "sample_size", "catch_sample_size")  # which need no default


@dataclass(frozen=True)
class _Failed:
    message: str


@dataclass(frozen=True)
class _Simulator:
    """A function in either language. `calls(given, streams)` yields what it returns for each replicate."""

    name: str
    defaults: dict[str, Any]  # of each argument, or None
    calls: Callable[[dict[str, Any], Streams], Iterator[Any]]
    seconds: float
    megabytes: int = 0

    def setting(self, argument: str) -> tuple[type, Any]:
        if (kind := type(default := self.defaults[argument])) not in (int, float, bool, str):
            raise InputError(f"model: {self.name} must give {argument} a number or text as its default.")
        return kind, default

    def rows(
        self, settings: Any, streams: Streams, checked: Callable[[Any], Batch], in_full: bool
    ) -> list[dict[str, Any]]:
        """Make a row for each replicate: its `checked` arrays and true values, or else only its `failure`."""

        def row(returned: Any) -> dict[str, Any]:
            if isinstance(returned, _Failed):
                return {"failure": returned.message}
            try:
                arrays = checked(returned)
                truth = {key: float(value) for key, value in returned.items() if key.endswith("_true")}
            except Exception as error:
                return {"failure": python_code.error_text(error)}
            at_age = _true_at_age(returned, arrays["catch_at_age"].shape) if in_full else {}
            return {**arrays, **at_age, **truth, "failure": ""}

        return list(map(row, self.calls({name: getattr(settings, name) for name in self.defaults}, streams)))


def _in_python(name: str) -> _Simulator:
    function = python_code.load(name, "model")

    def calls(given: dict[str, Any], streams: Streams) -> Iterator[Any]:
        with imports.made_by(name):
            for generator in streams.each("population"):
                try:
                    returned = function(generator, **given)
                except (Exception, SystemExit) as error:
                    imports.note_failure(error)
                    returned = _Failed(python_code.error_text(error))
                yield returned

    arguments = list(inspect.signature(function).parameters.values())[1:]
    defaults = {each.name: None if each.default is each.empty else each.default for each in arguments}
    return _Simulator(name, defaults, calls, getattr(function, "seconds", python_code.SECONDS))


def _in_r(name: str) -> _Simulator:
    from fishmort.study.plugins import r_code
    from fishmort.study.plugins.r_process import RFailure

    function = r_code.find(name, "model")

    def value(key: str, element: Any) -> Any:
        if not key.endswith("_true"):
            return element
        return np.nan if (number := r_code.one_value(key, element)) is None else number

    def calls(given: dict[str, Any], streams: Streams) -> Iterator[Any]:
        with r_code.kept_running():
            for seed in r_seeds(streams, "population"):
                try:
                    reply = r_code.call(function, seed, given)
                    sys.stderr.writelines(f"{warning}\n" for warning in reply.warnings)
                    returned: Any = {key: value(key, element) for key, element in reply.elements}
                except (RFailure, ValueError) as failure:
                    returned = _Failed(str(failure)[:500])
                yield returned

    defaults = {key: default for key, default in function.arguments.items() if key not in ("rng", "...")}
    return _Simulator(name, defaults, calls, function.seconds, R_MEGABYTES)


def _true_at_age(returned: Mapping[str, Any], shape: tuple[int, ...]) -> Batch:
    """The true numbers and F, for the table of populations. Either is NaN unless it has the catch's shape."""
    arrays = {name: np.full(shape, np.nan) for name in TRUE_AT_AGE.values()}
    for key, name in TRUE_AT_AGE.items():
        with suppress(KeyError, TypeError, ValueError):
            if (values := np.asarray(returned[key], dtype=float)).shape == shape:
                arrays[name] = values
    return arrays


def _like(
    model: OperatingModel, function: _Simulator, simulate: Callable[..., Batch], **own: Any
) -> OperatingModel:
    """Copy a bundled `model`, with the user's function as its description and cost, and `own` fields."""
    return replace(
        model,
        description=f"Fish stocks made by your function {function.name}.",
        seconds=lambda _: function.seconds,
        megabytes=function.megabytes,
        simulate=simulate,
        simulate_in_full=partial(simulate, in_full=True),
        **own,
    )


def _catch_and_effort(returned: Mapping[str, Any], shape: tuple[int, int]) -> Batch:
    arrays = {key: np.asarray(returned[key], dtype=float) for key in ("catch_at_age", "effort")}
    for (key, values), wanted in zip(arrays.items(), (shape, shape[:1]), strict=True):
        if values.shape != wanted or not (np.isfinite(values) & (values >= 0)).all():
            raise ValueError(f"{key} must have the shape {wanted}, and be finite and not negative")
    return arrays


def _of_ages(function: _Simulator) -> OperatingModel:
    def simulate(settings: AgedStock, streams: Streams, in_full: bool = False) -> Batch:
        shape = settings.years, settings.ages
        rows = function.rows(settings, streams, lambda returned: _catch_and_effort(returned, shape), in_full)
        empty = {"catch_at_age": np.zeros(shape), "effort": np.ones(shape[0])}
        return stacked_rows([empty | row for row in rows])

    given = (*AgedStock.model_fields, "years")
    own: dict[str, Any] = {key: function.setting(key) for key in function.defaults if key not in given}
    return _like(PAPER, function, settings=create_model("Own", __base__=AgedStock, **own), simulate=simulate)


def _catch_and_surveys(returned: Any, settings: Any) -> Batch:
    if lacking := [key for key in SURVEY_ARRAYS if not isinstance(returned, Mapping) or key not in returned]:
        raise ValueError(f"the operating model returned no {' or '.join(lacking)}")
    catch, surveys, timing = (np.array(returned[key], dtype=float, ndmin=1) for key in SURVEY_ARRAYS)
    if catch.ndim != 2 or not catch.size:
        raise ValueError(f"catch_at_age must be [year, age], but has the shape {catch.shape}")
    years, ages = getattr(settings, "years", len(catch)), getattr(settings, "ages", catch.shape[1])
    if catch.shape != (years, ages):
        raise ValueError(f"catch_at_age must have the shape {years, ages}, but has {catch.shape}")
    if surveys.shape[1:] not in ((years, ages), (years + 1, ages)) or not surveys.size:
        raise ValueError(
            f"surveys must be [survey, year, age], with {years} or {years + 1} years and {ages} ages, "
            f"but has the shape {surveys.shape}"
        )
    if timing.shape != surveys.shape[:1] or not ((timing >= 0) & (timing <= 1)).all():
        raise ValueError(f"timing must have the shape {surveys.shape[:1]}, and be from 0 to 1")
    for key, values in ("catch_at_age", catch), ("surveys", surveys):
        if (np.isinf(values) | (values < 0)).any():
            raise ValueError(f"{key} must not be infinite or negative. Use NaN or NA where nothing was seen")
    return dict(zip(SURVEY_ARRAYS, (catch, surveys, timing), strict=True))


def _survey_settings(function: _Simulator, bundled: type[Settings]) -> type[Settings]:
    own: dict[str, Any] = {}
    for key, default in function.defaults.items():
        if key in SURVEY_SIZES and (default is None or (type(default) in (int, float) and default % 1 == 0)):
            own[key] = int, Field(int(default or bundled.model_fields[key].default), ge=1)
        else:
            own[key] = function.setting(key)
    return create_model("Own", __base__=Settings, **own)


def _of_surveys(function: _Simulator) -> OperatingModel:
    from fishmort.study.models.surveyed import SURVEYED

    def simulate(settings: Any, streams: Streams, in_full: bool = False) -> Batch:
        rows = function.rows(
            settings, streams, lambda returned: _catch_and_surveys(returned, settings), in_full
        )
        dimensions = dict(zip(SURVEY_ARRAYS, (2, 3, 1), strict=True))
        return stacked_rows(
            padded(rows, dimensions | dict.fromkeys(TRUE_AT_AGE.values() if in_full else (), 2))
        )

    def sample(population: Batch, _: Any, __: Streams, strategies: Any) -> dict[str, Batch]:
        seen = {key: each for key, each in population.items() if key.removeprefix(SHAPE_OF) in SURVEY_ARRAYS}
        return dict.fromkeys(strategies, seen)

    return _like(
        SURVEYED,
        function,
        settings=_survey_settings(function, SURVEYED.settings),
        shape=tuple(key for key in SURVEYED.shape if key in function.defaults),
        defaults=SURVEYED.defaults | {"grid": {}},
        simulate=simulate,
        sample=sample,
        values=lambda s: 12 * _count(s, "years", 60) * _count(s, "ages", 20),
    )


def _count(settings: Any, name: str, otherwise: int) -> int:
    return int(value) if isinstance(value := getattr(settings, name, None), int) else otherwise


def _trial(function: _Simulator) -> Any:
    """What the function returns with its defaults, or how it last failed."""
    usual = AgedStock().model_dump() | {"years": AgedStock().years, "surveys": 2, "catch_sample_size": 1000}
    for key in function.defaults.keys() - usual.keys():
        function.setting(key)
    given = {
        key: usual.get(key) if default is None else default for key, default in function.defaults.items()
    }
    deadline = time.monotonic() + TRIAL_SECONDS
    calls: Any = function.calls(given, Streams(0, {}, range(TRIALS)))
    with closing(calls), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        for returned in calls:
            if not isinstance(returned, _Failed) or time.monotonic() > deadline:
                break
    return returned


def operating_model(name: str, data: str | None = None, likely: str = "ages") -> OperatingModel:
    """Load a user's function as an operating model, or raise InputError.

    Unless the kind of `data` is given, a trial call tells it. If that leaves it open, it is the `likely` one.
    """
    function = _in_r(name) if is_r(name) else _in_python(name)
    if data is None:
        keys = returned.keys() if isinstance(returned := _trial(function), Mapping) else ()
        surveys, effort = "surveys" in keys or "timing" in keys, "effort" in keys
        data = likely if surveys == effort else "surveys" if surveys else "ages"
    return _of_surveys(function) if data == "surveys" else _of_ages(function)

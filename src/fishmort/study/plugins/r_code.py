"""Finding, testing and calling a user's R function, named `file.R:function`.

The run that reads a study tests the function once, and tells its jobs what it learnt. So only the jobs that
call the function start R.
"""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fishmort.errors import InputError, suggest
from fishmort.study.plugins.names import R_NAME, users_file
from fishmort.study.plugins.python_code import SECONDS
from fishmort.study.plugins.r_process import Reply, RFailure, RProcess
from fishmort.study.plugins.r_sources import checksum, with_neighbours

TESTED = "FISHMORT_R_FUNCTIONS"  # the variable by which a run tells its jobs what it learnt
# As Snakemake runs a rule in an environment, but with that environment's Rscript and no other.
IN_CONDA = 'unset R_LIBS PYTHONPATH; source "$1" "$2" && exec "$2/bin/Rscript" "$3"'
TYPES = {"double": float, "integer": int, "logical": bool, "character": str}
LINES_SHOWN = 8  # of what R printed before it was refused


class CondaEnvironment(NamedTuple):
    """An environment that has been built."""

    folder: str
    activate: str  # conda's script
    checksum: str  # of the files from which it was built


@dataclass(frozen=True)
class RFunction:
    """What is known of an R function. With no `conda` environment, it runs in the Rscript on the path."""

    file: str
    function: str
    sources: list[str]
    checksum: str  # of the sources
    conda: CondaEnvironment | None = None
    version: str = ""  # of R
    seconds: float = SECONDS
    timeout: float = float("inf")
    arguments: dict[str, Any] = field(default_factory=dict)  # with their defaults, or None
    needed: list[str] = field(default_factory=list)  # the arguments that it uses, and has no default for


_tested: dict[str, RFunction] = {}
_built: dict[str, CondaEnvironment | None] = {}
_running: dict[tuple[object, ...], RProcess] = {}
_keepers: list[None] = []


def _untested(name: str, key: str) -> RFunction:
    """What can be known without R. Raises an InputError that names the study's `key`."""
    parts = R_NAME.fullmatch(name)
    assert parts
    if not parts["function"]:
        raise InputError(f"{key}: {name} names no function. Write it as in {parts['file']}:fit.")
    if not (file := users_file(parts["file"])):
        raise InputError(
            f"{key}: cannot load {name}, since there is no file {parts['file']}. "
            "Its path is relative to the folder that you run from."
        )
    sources = with_neighbours(file, [])
    return RFunction(str(file), parts["function"], sources, checksum(sources))


def _start(function: RFunction, log: Any, watch: bool = False) -> RProcess:
    if function.conda:
        rscript = ["bash", "-c", IN_CONDA, "bash", function.conda.activate, function.conda.folder]
    elif program := shutil.which("Rscript"):
        rscript = [str(Path(program).absolute())]
    else:
        raise RFailure("there is no Rscript on the path. Install R, or load its module")
    file = Path(function.file)
    process = RProcess(rscript, file.parent, log)
    try:
        process.ask("load", file.name, watch)
    except RFailure:
        process.close()
        raise
    return process


def _positive(found: dict[str, Any], attribute: str) -> dict[str, float]:
    """The function's `attribute` as a dict with one number of seconds, which is empty if it is not set."""
    if isinstance(value := found[attribute], np.ndarray) and value.size < 2:
        most = np.inf if attribute == "timeout" else np.finfo(float).max
        if not value.size or 0 < value.item() <= most:
            return {attribute: value.item()} if value.size else {}
    raise RFailure(f"its attribute {attribute} must be one positive number of seconds")


def _described_by_r(function: RFunction, process: RProcess, with_defaults: bool) -> RFunction:
    """Ask R for the function's arguments, sources and attributes, and add them to what is known."""
    found = dict(process.ask("describe", function.function).elements)
    if "functions" in found:
        others = suggest(function.function, found["functions"]) if found["functions"] else ""
        raise RFailure(f"the file defines no function {function.function}. {others}")
    if found["missing"]:
        raise RFailure(f"there is no package called {', '.join(found['missing'])}. Install it in R")
    arguments = dict.fromkeys(found["arguments"])
    for label, default in process.ask("defaults", function.function).elements if with_defaults else []:
        kind, _, argument = label.partition(" ")
        values = [] if default is None else np.ravel(default).tolist()
        if kind in TYPES and len(values) == 1 and values[0] is not None and values[0] == values[0]:
            arguments[argument] = TYPES[kind](values[0])
    process.close()  # which removes any temporary file that it sourced
    sources = with_neighbours(Path(function.file), found["sourced"])
    stated: dict[str, Any] = _positive(found, "seconds") | _positive(found, "timeout")
    learnt = {"sources": sources, "checksum": checksum(sources), "version": found["version"][0]}
    return replace(function, arguments=arguments, needed=list(found["needed"]), **learnt, **stated)


def _test(name: str, key: str, function: RFunction) -> RFunction:
    with tempfile.TemporaryFile() as log:
        try:
            with closing(_start(function, log, watch=True)) as process:
                tested = _described_by_r(function, process, with_defaults=key == "model")
        except RFailure as failure:
            log.seek(max(log.seek(0, os.SEEK_END) - 2000, 0))
            printed = log.read().decode(errors="replace").strip().splitlines()[-LINES_SHOWN:]
            last = "".join(f"\n  {line}" for line in printed)
            cause = f"{key}: cannot load {name}: {str(failure).rstrip('. ')}"
            cause = cause if "\n" in cause else f"{cause}."
            raise InputError(f"{cause}\nR printed:{last}" if last else cause) from None
    if key != "model" and not tested.arguments:
        raise InputError(f"{key}: {name} has no argument. It must take the sample.")
    return tested


def _label(name: str, key: str, environment: str | None) -> str:
    return json.dumps([name, key, environment])


def _tested_by_run(label: str) -> RFunction | None:
    """What the run that started this job learnt of the function, if it tested it."""
    if not (told := json.loads(os.environ.get(TESTED, "{}")).get(label)):
        return None
    return RFunction(**told | {"conda": told["conda"] and CondaEnvironment(*told["conda"])})


def find(name: str, key: str, environment: str | None = None) -> RFunction:
    """The function, which is tested unless it has been since its last edit. Raises InputError if it fails.

    It runs in the Rscript on the path, unless `use` has been told where its `environment` was built.
    """
    if told := _tested_by_run(label := _label(name, key, environment)):
        return told
    known, now = _tested.get(label), replace(_untested(name, key), conda=_built.get(label))
    unedited = known and known.checksum == checksum(known.sources)
    if not (known and unedited and (known.file, known.conda) == (now.file, now.conda)):
        known = _tested[label] = _test(name, key, now)
    return known


def require_file(name: str, environment: str) -> None:
    """Raise InputError unless an R estimator's name gives a function and a file. R is not started."""
    if not _tested_by_run(_label(name, "estimators", environment)):
        _untested(name, "estimators")


def use(name: str, environment: str, built: CondaEnvironment | None) -> None:
    """Run this estimator in the environment that was `built` from its file, or else in the path's Rscript."""
    _built[_label(name, "estimators", environment)] = built


def assume(name: str, environment: str) -> None:
    """Take an estimator on trust, for a dry run whose environment has not been built."""
    _tested[_label(name, "estimators", environment)] = _untested(name, "estimators")


def tell_jobs() -> None:
    """Let the processes that start from now on know the functions tested so far."""
    told = json.loads(os.environ.get(TESTED, "{}"))
    os.environ[TESTED] = json.dumps({label: asdict(each) for label, each in _tested.items()} | told)


@contextmanager
def kept_running() -> Iterator[None]:
    """Within the outermost of these blocks, the functions of one file share one R process."""
    _keepers.append(None)
    try:
        yield
    finally:
        _keepers.pop()
        while _running and not _keepers:
            _running.popitem()[1].close()


def call(function: RFunction, seed: int, arguments: list[Any] | dict[str, Any]) -> Reply:
    """Call the function within `kept_running`, and start R first if need be. Raises RFailure."""
    which = (function.file, function.conda)
    if not (which in _running and _running[which].running):
        if checksum(function.sources) != function.checksum:
            raise OSError(f"{function.file} changed while the study was running. Run the study again.")
        sys.stdout.flush()
        try:
            _running[which] = _start(function, log=2)
        except RFailure as failure:  # which is no fault of this sample, and may pass
            raise OSError(f"cannot load {function.file}: {' '.join(str(failure).split())}") from None
    return _running[which].ask("call", function.function, seed, arguments, timeout=function.timeout)


def one_value(name: str, element: Any) -> Any:
    """An element of a reply as one number or text, or None if it is missing or empty."""
    values = None if element is None else np.ravel(np.array(element, dtype=object)).tolist()
    if values is None or len(values) > 1:
        raise ValueError(f"{name} must be one number" + (f", but has {len(values)} values" if values else ""))
    return values[0] if values and values[0] == values[0] else None

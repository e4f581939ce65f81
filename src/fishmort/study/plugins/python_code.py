"""Loading a user's Python function, named `package.module:function`."""

import inspect
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from fishmort.errors import InputError, suggest
from fishmort.study.plugins import imports

SECONDS = 0.01  # a call's assumed cost, unless the function has the attribute `seconds`
FOLDERS = "FISHMORT_CODE_FOLDERS"  # the variable by which a run tells its jobs where it found the code
_sources: dict[str, list[Path]] = {}


def error_text(error: BaseException) -> str:
    """An exception as the message of a failed row."""
    return f"{type(error).__name__}: {error}"[:500]


def tell_jobs() -> None:
    """Let the processes that start from now on find the functions loaded so far."""
    os.environ[FOLDERS] = os.pathsep.join(dict.fromkeys(map(str, imports.homes.values())))


def _fixed_sources(module: str) -> list[Path]:
    """The files that a function is known to depend on before it runs. Jobs learn what else it imports."""
    top, file = sys.modules[module.partition(".")[0]], getattr(sys.modules[module], "__file__", None)
    package = [Path(folder) for folder in getattr(top, "__path__", [])]
    imports.homes[module] = (package or [Path(str(top.__file__))])[0].absolute().parent
    if package and (file is None or imports.is_installed(Path(file))):
        return package
    return [
        Path(str(file)),
        *sorted(path for each in package for path in each.rglob("*") if path.suffix != ".py"),
    ]


def load(name: str, key: str) -> Callable[..., Any]:
    """Import the function, or raise an InputError that names the study's `key`."""
    for folder in (*os.environ.get(FOLDERS, "").split(os.pathsep), str(Path.cwd())):
        if folder and folder not in sys.path:
            sys.path.append(folder)  # after everything that is installed
    with imports.made_by(name):
        try:
            function: Callable[..., Any] = resolve_name(name)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{key}: cannot load {name} ({error_text(error)}). "
                "The module must be installed, or be in the folder that you run from."
            ) from None
        _sources[name] = _fixed_sources(imports.module_of(name))
    if not callable(function):
        raise InputError(f"{key}: {name} is not a function.")
    return function


def sources(name: str) -> list[Path]:
    """A loaded function's module with its package's data, or its whole package if that is installed."""
    return [path for path in _sources.get(name, []) if path.is_file() or imports.is_installed(path)]


def check_arguments(name: str, function: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
    """Raise InputError unless an estimator can be called with a sample and these arguments."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled code may not state its arguments
        return
    names = list(signature.parameters)[1:]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    if unknown := [key for key in arguments if key not in names and not takes_any]:
        advice = suggest(unknown[0], names) if names else "It takes only the sample."
        raise InputError(f"estimators: {name} has no argument {unknown[0]}. {advice}")
    try:
        signature.bind({}, **arguments)
    except TypeError as error:
        raise InputError(
            f"estimators: {name} cannot be called with the sample and the arguments under `with`: {error}."
        ) from None


def _can_be_found(module: str) -> bool:
    """Whether a new process would find this module, which may be here only because it was loaded by path."""
    top = module.partition(".")[0]
    return top != "__main__" and any(finder.find_spec(top, None) for finder in sys.meta_path)


def name_of(function: Callable[..., Any]) -> str:
    """The name by which a study's jobs can import a function. Raises InputError if it has none."""
    module, own = getattr(function, "__module__", None) or "__main__", getattr(function, "__qualname__", "")
    try:
        if own and _can_be_found(module) and resolve_name(f"{module}:{own}") == function:
            return f"{module}:{own}"
    except (ImportError, AttributeError, ValueError):
        pass
    raise InputError(
        f"{own or 'a function that you gave'} cannot be imported by name, and a study's jobs run in "
        "processes of their own. Define it with def at the top level of a file, such as mine.py, and not in "
        "a notebook "
        'or the script that you run. Then import it from there, or write "mine:fit". To give an estimator '
        'arguments, write {"use": "mine:fit", "with": {"offset": 2}}.'
    )

"""How the meaning of an option is stated once, for both `--help` and Python's `help()`.

Each feature's `keywords.py` has a table for each of its public functions, with an entry for every argument.
`cli.flags.with_flags` makes a command's flags from the table, and `documented` makes the function's list of
parameters. `--help` imports all these modules, so they must not import NumPy, pandas or Pydantic.

This module also has the options that several features share.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from fishmort.flag_values import named_numbers, named_spans

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = TypeVar("Arguments")
Returned = TypeVar("Returned")
Signature = ParamSpec("Signature")
REQUIRED: Any = inspect.Parameter.empty


@dataclass(frozen=True)
class Keyword:
    """An argument of a public function. Unless it is an `Option` or an `Argument`, only Python has it.

    Where the `meaning` names another option in backticks, as in `catch_cv`, `--help` shows its flag.
    """

    meaning: str
    _: KW_ONLY
    python_type: str = ""  # in words, such as "pair of numbers"
    in_python: str = ""  # sentences that only the docstring has


@dataclass(frozen=True)
class Option(Keyword):
    """A keyword that is also a flag of the command: `catch_cv` is `--catch-cv`."""

    metavar: str = ""  # what stands for the value in `--help`
    kind: Any = str  # what the command line reads: str, int, float, Path, bool, or list[str] if repeatable
    _: KW_ONLY
    default: Any = None  # the same as in the function's signature
    panel: str | None = None  # the heading in `--help`
    parse: Callable[[Any, str], Any] | None = None  # from what was read, and the flag, to the keyword's value
    other_flags: tuple[str, ...] = ()
    minimum: int | None = None
    on_command_line: str = ""  # sentences that only `--help` has


@dataclass(frozen=True)
class Argument(Option):
    """A keyword that the command takes by its position, with no flag."""


Keywords = Mapping[str, Keyword]


def switch(meaning: str, panel: str | None = None, other_flags: tuple[str, ...] = ()) -> Option:
    """An option that takes no value, and is off unless it is given."""
    return Option(meaning, kind=bool, default=False, panel=panel, other_flags=other_flags)


def python_type(keyword: Keyword) -> str:
    """The keyword's type in words. A plain option need not state it."""
    if keyword.python_type or not isinstance(keyword, Option):
        return keyword.python_type
    return "path" if keyword.kind is Path else str(keyword.kind.__name__)


def python_only(keywords: Keywords) -> dict[str, Keyword]:
    """Copy these keywords without their flags, for a function whose command does not have them."""
    return {
        name: Keyword(each.meaning, python_type=python_type(each), in_python=each.in_python)
        for name, each in keywords.items()
    }


def _entry(parameter: inspect.Parameter, keyword: Keyword) -> str:
    stars = "**" if parameter.kind is parameter.VAR_KEYWORD else ""
    heading = f"{stars}{parameter.name} : {python_type(keyword)}"
    if parameter.default is not REQUIRED:
        heading += ", optional" if parameter.default in (None, ()) else f", default {parameter.default!r}"
    text = textwrap.wrap(f"{keyword.meaning} {keyword.in_python}", 100, break_on_hyphens=False)
    return "\n    ".join([heading, *text])


def documented(keywords: Keywords) -> Callable[[Function], Function]:
    """Put a "Parameters" section before "Returns" in a function's docstring, in the signature's order.

    An argument that has no meaning among the `keywords` is a TypeError, as soon as its module is imported.
    """

    def decorate(function: Function) -> Function:
        parameters = inspect.signature(function).parameters
        if unexplained := [name for name in parameters if name not in keywords]:
            raise TypeError(f"{function.__name__}: give {', '.join(unexplained)} a meaning in keywords.py.")
        if function.__doc__:  # `python -OO` removes docstrings
            before, returns, after = inspect.cleandoc(function.__doc__).partition("\n\nReturns\n")
            entries = "\n".join(_entry(each, keywords[name]) for name, each in parameters.items())
            function.__doc__ = f"{before}\n\nParameters\n----------\n{entries}{returns}{after}"
        return function

    return decorate


def taking(
    arguments_class: Callable[Signature, Arguments],
) -> Callable[[Callable[[Arguments], Returned]], Callable[Signature, Returned]]:
    """Make a public function of one that takes its arguments as a single dataclass.

    Callers, `help` and type checkers all see the dataclass's fields as the function's own parameters.
    """

    def decorate(function: Callable[[Arguments], Returned]) -> Callable[Signature, Returned]:
        returned = inspect.signature(function).return_annotation
        signature = inspect.signature(arguments_class).replace(return_annotation=returned)

        @wraps(function)
        def public(*by_place: Signature.args, **by_name: Signature.kwargs) -> Returned:
            try:
                signature.bind(*by_place, **by_name)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            return function(arguments_class(*by_place, **by_name))

        public.__signature__ = signature  # type: ignore[attr-defined]
        public.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
        public.__annotations__["return"] = returned
        return public

    return decorate


MODEL_PANEL = "The model"


def output_folder(meaning: str, default: str | None = None) -> dict[str, Keyword]:
    """The option `out`, which may also be spelt `outdir`."""
    return {
        "out": Option(meaning, "DIR", Path, default=default, other_flags=("--outdir",)),
        "outdir": Keyword("Another name for `out`.", python_type="path"),
    }


def seed(default: int) -> dict[str, Keyword]:
    """The option `seed`."""
    meaning = "The seed of the random numbers. The same seed gives the same result."
    return {"seed": Option(meaning, "N", int, default=default)}


OUT = output_folder("Write report.html, the tables as CSV and the figures as PDF to this folder.")
FIX_AND_BOUND = {
    "fix": Option(
        "Hold a parameter at a value, so that it is not estimated.",
        "NAME=VALUE",
        list[str],
        panel=MODEL_PANEL,
        parse=named_numbers,
        python_type="dict of name to number",
    ),
    "bound": Option(
        "Keep the estimate of a parameter between two values.",
        "NAME=LO:HI",
        list[str],
        panel=MODEL_PANEL,
        parse=named_spans,
        python_type="dict of name to (low, high)",
        in_python="An infinite end leaves the usual bound there.",
        on_command_line="Either end may be left out.",
    ),
    "bounds": Keyword("Another name for `bound`.", python_type="dict"),
}
WORKFLOW = {
    "cores": Option("The number of cores to use. By default, all of them.", "N", int, minimum=1),
    "verbose": switch("Show Snakemake's own output instead of a progress bar."),
}

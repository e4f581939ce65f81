"""Making a command's arguments and flags from the table in its feature's `keywords.py`."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from fishmort.flag_values import flag_of
from fishmort.keywords import REQUIRED, Argument, Keywords, Option

CommandFunction = Callable[..., None]
Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object, for scripts.")]


def _help(option: Option) -> str:
    meaning = re.sub(r"`(\w+)`", lambda found: flag_of(found[1]), option.meaning)
    repeatable = "Repeatable." if option.kind == list[str] else ""
    return " ".join(filter(None, [meaning, option.on_command_line, repeatable]))


def _parameter(name: str, option: Option) -> inspect.Parameter:
    """The option as Typer expects to find it in a function's signature."""
    shown: dict[str, Any] = {"metavar": option.metavar or None, "help": _help(option)}
    if isinstance(option, Argument):
        declared = typer.Argument(**shown)
    else:
        flags = flag_of(name), *option.other_flags
        declared = typer.Option(*flags, min=option.minimum, rich_help_panel=option.panel, **shown)
    default = None if option.default == () else option.default
    kind = option.kind if default is REQUIRED else option.kind | None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, declared]
    )


def _value(name: str, option: Option, given: Any) -> Any:
    if given is None:
        return option.default
    return option.parse(given, flag_of(name)) if option.parse else given


def with_flags(keywords: Keywords) -> Callable[[CommandFunction], CommandFunction]:
    """Give a command a flag for each option among the `keywords`.

    The command receives them as keyword arguments, with the values that the public function takes. Any
    other parameter of the command, such as `as_json`, is left for Typer to read in the usual way.
    """
    options = {name: each for name, each in keywords.items() if isinstance(each, Option)}

    def decorate(command: CommandFunction) -> CommandFunction:
        @wraps(command)
        def parsed(**given: Any) -> None:
            command(**given | {name: _value(name, each, given[name]) for name, each in options.items()})

        parameters = [_parameter(name, option) for name, option in options.items()]
        for own in inspect.signature(command).parameters.values():
            if own.name not in options and own.kind is not own.VAR_KEYWORD:
                parameters.append(own.replace(kind=own.KEYWORD_ONLY))
        parsed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        parsed.__annotations__ = {each.name: each.annotation for each in parameters}
        return parsed

    return decorate

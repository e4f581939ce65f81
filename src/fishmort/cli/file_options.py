"""The options by which a user says what a file means, for every command that reads a table of fish."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Annotated, Any

import typer

FILE = "What the file means"
Command = Callable[..., None]
Repeated = list[str] | None


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} Repeatable.", rich_help_panel=FILE)


def _flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text, rich_help_panel=FILE)


@dataclass(frozen=True)
class FileOptions:
    column: Annotated[
        Repeated,
        _option(
            "ROLE=NAME",
            "The column of age, count, year, length, date, sample_size, cohort, effort or catch, or none.",
        ),
    ] = None
    where: Annotated[Repeated, _option("COLUMN=VALUE", "Use only these rows.")] = None
    missing: Annotated[Repeated, _option("CODE", "A code for no value, or COLUMN=CODE.")] = None
    by: Annotated[Repeated, _option("COLUMN", "A column of groups or fleets, or none to pool them.")] = None
    age_length_key: Annotated[
        bool, _flag("--age-length-key", "Raise the ages to the lengths of all the fish.")
    ] = False
    no_plus_group: Annotated[bool, _flag("--no-plus-group", "The last age is a single age.")] = False

    def keywords(self) -> dict[str, Any]:
        """As the command's function takes them."""
        return dict(vars(self))


@dataclass(frozen=True)
class AgeFileOptions(FileOptions):
    plus_group: Annotated[bool, _flag("--plus-group", "The last age takes in all older fish.")] = False


def with_options(group: type[FileOptions]) -> Callable[[Command], Command]:
    """Show Typer the fields of the `group` in place of the command's first parameter, which receives them."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    shared = [inspect.Parameter(f.name, keyword, default=f.default, annotation=f.type) for f in fields(group)]

    def decorate(command: Command) -> Command:
        own = [
            each.replace(kind=keyword) for each in list(inspect.signature(command).parameters.values())[1:]
        ]

        @wraps(command)
        def gathered(**given: Any) -> None:
            command(group(**{each.name: given.pop(each.name) for each in shared}), **given)

        gathered.__signature__ = inspect.Signature([own[0], *shared, *own[1:]])  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in (*shared, *own)}
        return gathered

    return decorate

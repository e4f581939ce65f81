"""The command line. One file a command; each imports its heavy libraries only when it runs."""

from importlib import import_module
from typing import Annotated

import typer

from fishmort import __version__
from fishmort.cli.streams import harden_streams
from fishmort.errors import guarded
from fishmort.startup import start_quickly

# In the order that --help lists them. Each is the function `command` of the module with that name.
COMMANDS = [
    "run",
    "init",
    "replay",
    "check",
    "fit",
    "life-history",
    "plan",
    "catch-curve",
    "growth",
    "assess",
    "read",
    "example",
]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fishmort {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Estimate fish mortality from age samples, and test by simulation whether to trust the estimate."""


def main() -> None:
    start_quickly()
    harden_streams()
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_overview)
    for name in COMMANDS:
        app.command(name)(import_module(f"fishmort.cli.{name.replace('-', '_')}").command)
    guarded(lambda: app(prog_name="fishmort"))

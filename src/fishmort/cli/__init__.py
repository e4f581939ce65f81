"""The command line. Each command has a module, which imports heavy libraries only when it runs."""

from importlib import import_module
from typing import Annotated

import typer

from fishmort import __version__
from fishmort.cli.streams import protect_streams
from fishmort.cli.typer_classes import Command, Group
from fishmort.errors import guarded
from fishmort.interrupts import stopping_quietly
from fishmort.startup import announce_compiling, restart_if_r_swapped_python, start_quickly

# The commands, under their headings in --help. Each is the function `command` of the module with that name.
COMMANDS = {
    "Simulation studies": ["run", "init", "replay"],
    "M from your own data": ["check", "fit", "compare", "life-history", "plan"],
    "Other models": ["catch-curve", "growth", "assess"],
    "Files": ["read", "example"],
}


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


def application() -> typer.Typer:
    """The command line, with all its commands."""
    app = typer.Typer(
        cls=Group,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_overview)
    for group, names in COMMANDS.items():
        for name in names:
            module = import_module(f"fishmort.cli.commands.{name.replace('-', '_')}")
            app.command(name, cls=Command, rich_help_panel=group)(module.command)
    return app


@stopping_quietly("Run the same command to start again.")
def main() -> None:
    """Run the command that the user typed. This is the entry point of the `fishmort` program."""
    restart_if_r_swapped_python()
    start_quickly()
    announce_compiling()
    protect_streams()
    guarded(lambda: application()(prog_name="fishmort"))

"""Changes how Typer shows flags in help, treats an option that is given twice, and ends on Ctrl-C."""

import sys
from itertools import takewhile
from typing import Any

from typer.core import TyperCommand, TyperGroup

from fishmort.interrupts import INTERRUPTED
from fishmort.messages import print_notes


def _without_bool_metavars(parameters: list[Any]) -> list[Any]:
    """Stop Typer from showing `<bool>` after a flag that takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class Command(TyperCommand):
    """One command, such as `fishmort fit`."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_bool_metavars(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Warn of an option that is given twice, since Typer keeps the last value and says nothing."""
        names = [word.partition("=")[0] for word in takewhile(lambda word: word != "--", args)]
        single = (each for each in self.params if not (each.multiple or getattr(each, "is_flag", False)))
        twice = [
            each.opts[0]
            for each in single
            if sum(names.count(name) for name in each.opts if name[0] == "-") > 1
        ]
        print_notes(
            [f"{name} was given more than once, and only the last counts." for name in twice], "warning"
        )
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        """Exit quietly on Ctrl-C, where some versions of Typer would print a line of their own."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)


class Group(TyperGroup):
    """The program itself, which holds the commands."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_bool_metavars(super().get_params(ctx))

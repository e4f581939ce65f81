"""The options that `fit` and `plan` share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from fishmort.cli import options
from fishmort.errors import InputError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _numbers(text: str | None, flag: str) -> list[float]:
    return [options.number(part, flag) for part in text.split(",")] if text else []


def _years(text: str) -> str:
    """A fishing year such as 2010/11 is known by its first year."""
    return ":".join(part.partition("/")[0] for part in text.split(":"))


@dataclass(frozen=True)
class FitOptions:
    effort: Annotated[Path | None, _option("FILE", "Effort by year, unless it stands beside the ages.")] = (
        None
    )
    catch: Annotated[Path | None, _option("FILE", "Catch by year. Samples are then weighted by it.")] = None
    weights: Annotated[Path | None, _option("FILE", "Weight at age in kg, to turn catch into numbers.")] = (
        None
    )
    catch_unit: Annotated[str | None, _option("UNIT", "numbers, thousands, kg or t.")] = None
    unweighted: Annotated[bool, typer.Option("--unweighted", help="Do not weight by catch.")] = False
    selectivity: Annotated[
        str, _option("FORM", "auto, logistic, flat-from:AGE, dome, free, or V1,V2,...")
    ] = "auto"
    blocks: Annotated[str | None, _option("YEAR,...", "The years in which selectivity changes.")] = None
    fix: options.Fix = None
    bound: options.Bound = None
    ages: Annotated[str | None, _option("A:B", "Use only these ages.")] = None
    years: Annotated[str | None, _option("Y:Z", "Use only these years.")] = None
    plus_group: Annotated[
        bool, typer.Option("--plus-group", help="The last age takes in all older fish.")
    ] = False
    widths: Annotated[str | None, _option("W1,...", "Years in each age group, from the first; then 1.")] = (
        None
    )
    sample_size: Annotated[float | None, _option("N", "The effective number of fish aged a year.")] = None
    method: Annotated[str, _option("NAME", "survival, state_space, multinomial_catch or multinomial.")] = (
        "survival"
    )
    catch_cv: Annotated[
        float | None,
        _option(
            "CV",
            "The error in the catch. Without it, state_space estimates it, and multinomial_catch takes 0.05.",
        ),
    ] = None
    ageing_cv: Annotated[float, _option("CV", "The error in reading ages, for state_space.")] = 0.0
    by: Annotated[str | None, _option("COLUMN", "The column that names the fleets.")] = None

    @property
    def files(self) -> list[Path | None]:
        return [self.effort, self.catch, self.weights]

    def keywords(self) -> dict[str, Any]:
        """As `fishmort.fit` takes them."""
        blocks = (
            [options.number(_years(year), "--blocks") for year in self.blocks.split(",")]
            if self.blocks
            else []
        )
        if any(year % 1 for year in blocks):
            raise InputError(f"--blocks: {self.blocks} must be whole years.")
        named = self.selectivity.strip().lower()
        return vars(self) | {
            "selectivity": named if named[:1].isalpha() else _numbers(named, "--selectivity"),
            "blocks": [int(year) for year in blocks],
            "fix": options.fixed_values(self.fix),
            "bound": options.bounds(self.bound),
            "ages": options.span(self.ages, "--ages") if self.ages else None,
            "years": options.span(_years(self.years), "--years") if self.years else None,
            "widths": _numbers(self.widths, "--widths"),
        }


def with_fit_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `FitOptions` in place of the command's first parameter, which
    receives them."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    shared = [
        inspect.Parameter(f.name, keyword, default=f.default, annotation=f.type) for f in fields(FitOptions)
    ]
    own = [each.replace(kind=keyword) for each in list(inspect.signature(command).parameters.values())[1:]]

    @wraps(command)
    def gathered(**given: Any) -> None:
        command(FitOptions(**{each.name: given.pop(each.name) for each in shared}), **given)

    gathered.__signature__ = inspect.Signature([own[0], *shared, *own[1:]])  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in (*shared, *own)}
    return gathered

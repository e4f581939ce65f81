"""The parameters that a user holds with `--fix`, or bounds with `--bound`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fishmort.errors import InputError, suggest

if TYPE_CHECKING:
    from fishmort.fishing.selectivity_forms import Parameter


@dataclass(frozen=True)
class Limits:
    """What the user holds or bounds. A name without a fleet or block, such as `q`, covers them all."""

    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [*self.fixed, *self.bounds]

    def without(self, suffixes: tuple[str, ...]) -> Limits:
        """These limits, less those of the parameters whose names end in one of the `suffixes`."""
        fixed = {name: value for name, value in self.fixed.items() if not name.endswith(suffixes)}
        return Limits(
            fixed, {name: ends for name, ends in self.bounds.items() if not name.endswith(suffixes)}
        )

    def ends(self, names: Sequence[str], parameters: Sequence[Parameter]) -> list[tuple[float, float]]:
        """The lower and upper bound of each parameter on the scale of the search, equal if it is held."""
        for name in self.names:
            if name not in names and all(parameter.name != name for parameter in parameters):
                flag = "--fix" if name in self.fixed else "--bound"
                raise InputError(f"{flag} {name}: this model has no such parameter. {suggest(name, names)}")
        return [self._ends(*pair) for pair in zip(names, parameters, strict=True)]

    def _ends(self, name: str, parameter: Parameter) -> tuple[float, float]:
        for key in name, parameter.name:
            if key in self.fixed:
                value = self.fixed[key]
                if not math.isfinite(value) or (value < 0 and not parameter.signed):
                    raise InputError(f"--fix {key}: must be finite and not negative, but is {value:g}.")
                x = max(parameter.to_x(value), -60) if parameter.logged else parameter.to_x(value)
                return x, x
            if key in self.bounds:
                low, high = self.bounds[key]
                low = (
                    parameter.lower
                    if low == -math.inf or (parameter.logged and low <= 0)
                    else parameter.to_x(low)
                )
                high = parameter.upper if high == math.inf else parameter.to_x(high)
                if not low <= high or (low < 0 and parameter.name == "M"):
                    raise InputError(
                        f"--bound {key}: leaves no possible value. Give LO:HI, with 0 <= LO <= HI."
                    )
                return low, high
        return parameter.lower, parameter.upper

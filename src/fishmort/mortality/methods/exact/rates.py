"""The parameters of mortality, and the rates that they give: M, a q for each fleet, a curve for each gear."""

import math
from collections.abc import Sequence

import numpy as np

from fishmort.errors import InputError
from fishmort.fishing.logistic_fishery import LOWER, MAX_STEP, STARTS, UPPER, starting_point
from fishmort.fishing.selectivity_forms import Form, Guess, Parameter
from fishmort.mortality.limits import Limits
from fishmort.mortality.samples import Samples, fleet_suffix
from fishmort.numerics.arrays import Floats

LEAST_F = 1e-6  # at mean effort: no fishing to speak of
MAX_PARAMETERS = 300
MAX_WORK = 50_000_000  # cells times the square of the parameters: the cost of the information


class Rates:
    """The parameters of M, catchability and selectivity, and the fishing mortality that they give."""

    def __init__(self, samples: Samples, forms: Sequence[Form], limits: Limits) -> None:
        self.samples, self.forms, self.limits = samples, list(forms), limits
        fishery = samples.fishery
        self.parameters = [Parameter("M", LOWER[0], UPPER[0], MAX_STEP[0])]
        self.names = ["M"]
        for fleet, effort in enumerate(fishery.effort):
            self.parameters.append(
                Parameter("q", math.log(LEAST_F), UPPER[1], MAX_STEP[1], True, effort.mean())
            )
            self.names.append(f"q{fleet_suffix(fishery, fleet)}")
        self.catchabilities = slice(1, len(self.names))
        self.curves = []
        for gear, form in zip(samples.gears, forms, strict=True):
            own = form.parameters()
            self.curves.append(slice(len(self.names), len(self.names) + len(own)))
            self.parameters += own
            self.names += [parameter.name + gear.suffix for parameter in own]
        self.size = len(self.names)
        self.too_large = self.size > MAX_PARAMETERS or samples.counts.size * self.size**2 > MAX_WORK

    def has(self, name: str) -> bool:
        return name in self.names or any(parameter.name == name for parameter in self.parameters)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper bounds of x, which are equal for a parameter that is held."""
        if self.too_large:
            raise InputError(
                f"This model has {self.size} parameters and {self.samples.counts.size:,} cells. "
                "The limits are "
                f"{MAX_PARAMETERS} parameters, and {MAX_WORK:,} for cells x parameters x parameters. "
                "Use fewer ages, blocks or fleets, or a simpler selectivity."
            )
        lower, upper = np.array(self.limits.ends(self.names, self.parameters)).T
        return lower, upper

    def starts(self) -> list[Floats]:
        """The study's starting points, with each gear's curve guessed from its own fleet's ages."""
        fishery, starts = self.samples.fishery, []
        for attempt in range(len(STARTS)):
            guesses = np.empty((len(fishery.fleets), 4))
            for counts, guess in zip(fishery.counts, guesses, strict=True):
                starting_point(np.array(counts, dtype=np.float64, order="C"), attempt, guess)
            x = [guesses[0, 0], *(guesses[:, 1] - math.log(len(guesses)))]
            for gear, form in zip(self.samples.gears, self.forms, strict=True):
                x += form.start(Guess(*guesses[gear.fleet, 2:]))
            starts.append(np.array(x))
        return starts

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The rates of fishing at x, and their derivatives.

        `rate[gear, age]` is F at the fleet's mean effort, and `slopes[k, gear, age]` is the derivative of its
        log by parameter k.
        """
        shape = (len(self.forms), self.samples.widths.size)
        rate, slopes = np.empty(shape), np.zeros((self.size, *shape))
        for n, (gear, form, own) in enumerate(zip(self.samples.gears, self.forms, self.curves, strict=True)):
            selectivity, slopes[own, n] = form.curve(x[own])
            rate[n] = math.exp(x[1 + gear.fleet]) * selectivity
            slopes[1 + gear.fleet, n] = 1.0
        return rate, slopes

    def values(self, x: Floats) -> Floats:
        return np.array(
            [parameter.to_value(value) for parameter, value in zip(self.parameters, x, strict=False)]
        )

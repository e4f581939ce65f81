"""The two likelihoods that can be fitted to a user's table, behind one interface."""

from typing import Protocol

import numpy as np

from fishmort.kernels.survival import cohorts, likelihood
from fishmort.mortality.methods.exact.rates import Rates
from fishmort.mortality.samples import cohort_numbers, raising_catch
from fishmort.numerics.arrays import Floats, Ints


class Likelihood(Protocol):
    """A likelihood that the optimiser can minimise. x holds the parameters of `rates`, then its own."""

    rates: Rates

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]: ...

    def own_parameters(self, x: Floats) -> Floats:
        """The parameters besides the rates, a column each: start, lower bound, upper bound, largest step."""

    def score_variance(self, x: Floats) -> Floats | None:
        """The variance of the score, for a sandwich covariance. None if the sample is not weighted."""

    def proportions(self, x: Floats) -> tuple[Floats, Ints]:
        """The fitted proportions `P[gear, year, age]`, and each cell's group, within which P sums to 1."""

    def log_sizes(self, x: Floats, caught: Floats) -> Floats:
        """The log of each cohort's numbers in its first cell, given its observed catch in numbers."""


class Survival:
    """Kienzle's likelihood, of the ages at which each cohort's fish were caught."""

    def __init__(self, rates: Rates) -> None:
        self.rates, samples = rates, rates.samples
        gears, years, ages = samples.counts.shape
        self._cohorts = cohorts.new_cohorts(gears, years, ages, rates.size, bool(samples.fishery.plus_group))
        cohorts.fill(self._cohorts, samples.counts, samples.weights, samples.effort, samples.widths)

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        gradient, information = np.empty(x.size), np.empty((x.size, x.size))
        nll = likelihood.evaluate(self._cohorts, float(x[0]), *self.rates.at(x), gradient, information)
        return nll, gradient, information

    def own_parameters(self, x: Floats) -> Floats:
        return np.empty((4, 0))

    def score_variance(self, x: Floats) -> Floats | None:
        samples = self.rates.samples
        if not samples.weighted:
            return None
        self(x)
        V = np.empty((x.size, x.size))
        likelihood.score_variance(self._cohorts, samples.counts, samples.weights, np.empty(x.size), V)
        return V

    def proportions(self, x: Floats) -> tuple[Floats, Ints]:
        self(x)
        shape = self.rates.samples.counts.shape
        return cohorts.as_table(self._cohorts.P, shape[1]), cohort_numbers(shape)

    def log_sizes(self, x: Floats, caught: Floats) -> Floats:
        self(x)
        return np.asarray(np.log(caught / self._cohorts.caught.ravel()[: caught.size]))


class Multinomial:
    """The likelihood of each year's proportions at age. With a `catch_cv`, the catches are data too."""

    def __init__(self, rates: Rates, catch_cv: float | None) -> None:
        from fishmort.kernels.classical import multinomial

        self.rates, self._kernel, samples = rates, multinomial, rates.samples
        catch = raising_catch(samples.fishery)
        self._table = multinomial.new_data(
            samples.counts,
            samples.effort,
            np.full(samples.effort.shape, np.nan) if catch is None else samples.by_gear(catch, np.nan),
            multinomial.catch_precision(catch_cv),
            samples.widths,
            bool(samples.fishery.plus_group),
            rates.size,
        )

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        gradient, information = np.empty(x.size), np.empty((x.size, x.size))
        return (
            self._kernel.evaluate(self._table, x, *self.rates.at(x), gradient, information),
            gradient,
            information,
        )

    def own_parameters(self, x: Floats) -> Floats:
        sizes, lower, upper = self._kernel.start_sizes(self._table, float(x[0]), *self.rates.at(x))
        return np.array([sizes, lower, upper, np.full(sizes.size, self._kernel.SIZE_STEP)])

    def score_variance(self, x: Floats) -> Floats | None:
        return None

    def proportions(self, x: Floats) -> tuple[Floats, Ints]:
        self(x)
        counts = self.rates.samples.counts
        caught = (
            self._table.chance * np.exp(x[self.rates.size :])[cohort_numbers(counts.shape)] * (counts >= 0)
        )
        gear, year, _ = np.indices(counts.shape)
        return caught / np.maximum(caught.sum(axis=2, keepdims=True), 1e-300), gear * counts.shape[1] + year

    def log_sizes(self, x: Floats, caught: Floats) -> Floats:
        return np.where(caught > 0, x[self.rates.size :], -np.inf)

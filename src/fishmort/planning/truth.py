"""A fishery to simulate from: one that was fitted, or one that is stated."""

from dataclasses import dataclass, replace

import numpy as np

from fishmort.errors import InputError
from fishmort.fishing.baranov import catch_at_age, numbers_at_age
from fishmort.fishing.selectivity_forms import Form
from fishmort.mortality.methods.exact.fit import ExactFit
from fishmort.mortality.methods.exact.residuals import residuals
from fishmort.mortality.methods.exact.selectivity_choice import candidates
from fishmort.mortality.options import FitOptions
from fishmort.mortality.result import Fit
from fishmort.mortality.samples import raising_catch, samples_for
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import USABLE
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.columns import contents, labels, vocabulary
from fishmort.readers.fishery import Fishery, Span, read_fishery
from fishmort.readers.tables.table import Source, read_table

MAX_AGES = 200


@dataclass(frozen=True)
class Truth:
    """What is true of a fishery that is to be sampled. `catch_at_age[fleet, year, age]` has any scale.

    `options` and `forms` say how its samples will be fitted.
    """

    fishery: Fishery
    catch_at_age: Floats
    M: float
    options: FitOptions
    forms: list[Form]


def refitting(options: FitOptions) -> FitOptions:
    """The options for fitting the simulated samples.

    If M is held, then `--fix` states what is true rather than what is known, so the fits hold nothing.
    """
    return replace(options, fix={}) if "M" in options.fix else options


def no_truth(fit: Fit) -> str:
    """The reason why a fit cannot be simulated, if there is one."""
    if fit.status in USABLE:
        return ""
    return (
        f"the fit is {fit.status.replace('_', ' ')}, so there is no fishery to simulate. To plan for "
        "values that you believe, state them with --fix M=... --fix q=..."
    )


def fitted_truth(fit: ExactFit) -> Truth:
    """The fishery that an exact fit describes."""
    rates = fit.estimate.likelihood.rates
    expected = rates.samples.by_fleet(np.nan_to_num(residuals(fit.estimate).expected))
    if not fit.options.traits.along_cohorts and (catch := raising_catch(rates.samples.fishery)) is not None:
        # The multinomial fits proportions within each year, so the catch sets the years' sizes.
        expected *= np.nan_to_num(catch / np.maximum(expected.sum(axis=2), 1e-300))[:, :, None]
    options = replace(refitting(fit.options), unweighted=not fit.weighted)
    return Truth(rates.samples.fishery, expected, float(fit.estimate.x[0]), options, rates.forms)


def _unsampled(effort: Source, ages: Span, years: Span | None, plus_group: bool) -> Fishery:
    table = read_table(effort, vocabulary.YEAR_NAMES, "the table of effort")
    column = contents.year_column(table, list(range(len(table.names))))
    column = table.require("year") if column is None else column
    found, _ = labels.years_down(contents.without_totals(table, column), column)
    span, groups = np.arange(found.min(), found.max() + 1), np.arange(int(ages[0]), int(ages[1]) + 1)
    blank = AgeTable(table.source, np.ones((1, span.size, groups.size)), groups, span, list(map(str, span)))
    return read_fishery(blank, effort, years=years, plus_group=plus_group)


def stated_truth(effort: "Source | None", options: FitOptions) -> Truth:
    """The fishery that the user states with `--fix`, in place of giving ages.

    Recruitment is constant, and effort before the first year was at its mean.
    """
    ages, years, plus_group = options.ages, options.years, options.plus_group
    if options.traits.estimates_errors:
        raise InputError(
            f"--method {options.method} plans from the errors that it finds in your data. "
            "Give a file of ages."
        )
    if ages is None and not isinstance(options.selectivity, str):
        ages = (0, len(options.selectivity) - 1)
    if effort is None or ages is None or not 0 <= ages[0] < ages[1] <= MAX_AGES:
        raise InputError(
            "Give a file of ages, or state the fishery: --effort FILE --ages A:B --fix M=... --fix q=... and "
            f"a selectivity, such as --fix alpha=8 --fix beta=2. Ages run from 0 to at most {MAX_AGES}."
        )
    fishery = _unsampled(options.reading.in_sheet(effort, "effort"), ages, years, plus_group)
    samples = samples_for(replace(fishery, catch=fishery.effort), options)
    rates = candidates(options.selectivity, samples, options.limits)[0]
    x, upper = rates.bounds()
    if unstated := [name for name, free in zip(rates.names, x < upper, strict=True) if free]:
        raise InputError(
            f"With no ages to fit, every value must be stated. Add --fix {'=... --fix '.join(unstated)}=..."
        )

    rate, before = rates.at(x)[0], fishery.ages.size - 1
    F = np.vstack([np.tile(rate[0], (before, 1)), samples.effort.T @ rate]) * samples.widths
    Z = F + x[0] * samples.widths
    numbers = numbers_at_age(np.ones(len(Z)), Z)
    if plus_group:
        numbers[:, -1] /= -np.expm1(-Z[:, -1])
    return Truth(
        fishery, catch_at_age(numbers, F, Z)[None, before:], float(x[0]), refitting(options), rates.forms
    )

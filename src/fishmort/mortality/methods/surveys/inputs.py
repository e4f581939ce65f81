"""From a user's files and options to the data and the model that the kernel takes."""

import math
import os
import shlex
from dataclasses import replace
from typing import Any, cast

import numpy as np

from fishmort.errors import InputError, some, suggest
from fishmort.flag_values import words_of
from fishmort.kernels.surveys.data import SurveyData, sparse_tail
from fishmort.kernels.surveys.parameters import ModelName, SurveyModel, limits, named_by, parameter_names
from fishmort.mortality.options import FitFiles, FitOptions
from fishmort.numerics.arrays import Flags, Floats
from fishmort.readers.assessed.reading import FEWEST_YEARS, read_assessed_stock
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.readers.tables.table import is_path

LORENZEN_POWER = -0.288  # of weight (Lorenzen 1996)


def age_range(first: int, last: int) -> str:
    """A range of ages in words, such as `ages 2 to 4` or `age 5`."""
    return f"ages {first} to {last}" if first < last else f"age {first}"


def most_caught_age(stock: AssessedStock) -> int:
    """The age with the largest mean share of a year's catch, the plus group aside."""
    catch = np.nan_to_num(stock.catch_at_age[(stock.catch_at_age > 0).any(axis=1)])
    shares = (catch / catch.sum(axis=1, keepdims=True)).mean(axis=0)
    return int(stock.ages[shares[: shares.size - stock.plus_group].argmax()])


def adult_ages(stock: AssessedStock) -> Flags:
    """Mark the adult ages, as `[age]`.

    They start at the middle of the range of ages, or one past the most caught age if that is later.
    """
    first, last = stock.ages[[0, -1]]
    return np.asarray(stock.ages >= min(max(math.ceil((first + last) / 2), most_caught_age(stock) + 1), last))


def assumed_adult_M(stock: AssessedStock) -> float | None:
    """The plain mean of the assumed M over the adult ages and the years fitted, if there is one."""
    return None if stock.assumed_M is None else round(float(stock.assumed_M[:, adult_ages(stock)].mean()), 12)


def M_pattern(stock: AssessedStock, whole: AssessedStock | None = None) -> Floats | None:
    """Any pattern of M, as `[year, age]`, with a mean of 1 over the adults of the `whole` stock."""
    whole = whole or stock
    own, of_whole = (each.assumed_M if each.M_shape is None else each.M_shape for each in (stock, whole))
    if own is None or of_whole is None:
        return None
    return np.asarray(own / round(float(of_whole[:, adult_ages(whole)].mean()), 12))


def has_pattern(stock: AssessedStock) -> bool:
    """Whether the M that is fitted differs between ages or years."""
    return (pattern := M_pattern(stock)) is not None and bool(np.ptp(pattern) > 0)


def well_fished_ages(stock: AssessedStock) -> tuple[int, int]:
    """The first and last of the well-fished ages: the most caught age, and the last age but one.

    The last age is left out because it shares the F of the one before.
    """
    first = most_caught_age(stock)
    return first, max(int(stock.ages[-2]), first)


def most_peels(stock: AssessedStock) -> int:
    """How many of the last years a retrospective can drop, and leave enough years of catch to fit."""
    caught = stock.years[(stock.catch_at_age > 0).any(axis=1)]
    return int(stock.last_catch_year - caught[:FEWEST_YEARS][-1])


def survey_data(stock: AssessedStock, whole: AssessedStock | None = None) -> SurveyData:
    """The stock's arrays, as the kernel takes them.

    If the stock was cut from a `whole`, each survey keeps its number there, and the pattern of M keeps its
    scale, so that the parameters of the two fits mean the same.
    """
    whole = whole or stock
    index = np.full((len(whole.surveys), *stock.catch_at_age.shape), np.nan)
    index[[whole.survey_names.index(name) for name in stock.survey_names]] = stock.index
    return SurveyData(
        stock.catch_at_age[stock.years <= stock.last_catch_year],
        index[:, : np.count_nonzero(stock.years <= stock.last_catch_year + 1)],
        whole.timing,
        stock.plus_group,
        M_pattern(stock, whole),
        int(stock.ages[0]),
        stock.closed[stock.years <= stock.last_catch_year],
    )


def survey_model(options: FitOptions) -> SurveyModel:
    """The kernel's model for these options: the method, and what the user holds or bounds."""
    return SurveyModel(cast(ModelName, options.method), options.fix, options.bound, on_profile=True)


def check_limits(data: SurveyData, options: FitOptions) -> None:
    """Refuse a held value or a bound that names no parameter, or that the parameter cannot have."""
    names = parameter_names(data, cast(ModelName, options.method))
    stated = [("--fix", key, (value, value)) for key, value in options.fix.items()]
    for flag, key, (low, high) in stated + [("--bound", key, ends) for key, ends in options.bound.items()]:
        if not named_by(key, names):
            raise InputError(f"{flag} {key}: this model has no such parameter. {suggest(key, names)}")
        least, most = limits(key)
        least, most = (-1, 1) if key == "rho" else (min(least, 0), most)  # an sd's least stands for zero
        if not all(least <= end <= most or (flag == "--bound" and math.isinf(end)) for end in (low, high)):
            raise InputError(f"{flag} {key}: must be from {least:g} to {most:.3g}.")
        if not max(low, least) <= min(high, most):
            raise InputError(f"--bound {key}: leaves no possible value. Give LO:HI, with LO <= HI.")


def _mean_F_ages(stock: AssessedStock, asked: tuple[float, float] | None) -> tuple[int, int]:
    if asked is None:
        return stock.mean_F_ages or well_fished_ages(stock)
    first, last = stock.ages[[0, -1]].tolist()
    try:
        low, high = map(float, asked)
    except (TypeError, ValueError):
        raise InputError(f"--fbar: {asked!r} must be a first and a last age, such as 2:4.") from None
    low, high = first if low == -math.inf else low, last if high == math.inf else high
    if not (low in stock.ages and high in stock.ages and low <= high):
        raise InputError(
            f"--fbar: must be whole ages, LO:HI, among those fitted, which are {first} to {last}."
        )
    if not (stock.catch_at_age[:, stock.ages <= high] > 0).any():
        raise InputError(f"--fbar: no fish were caught at ages {low:g} to {high:g}, so they have no F.")
    return int(low), int(high)


def _without_sparse_tail(stock: AssessedStock) -> AssessedStock:
    if (column := sparse_tail(survey_data(stock))) is None:
        return stock
    summed = stock.with_plus_group(age := int(stock.ages[column]))
    note = (
        f"the oldest ages are too seldom caught for the fit to start, so the plus group is {age}+. M can "
        "depend on that age, which --ages chooses."
    )
    return replace(summed, reading_notes=(*summed.reading_notes, note))


def _lorenzen(stock: AssessedStock) -> Floats:
    """M in proportion to a power of each age's mean weight. A zero only says that none was weighed."""
    if stock.stock_weights is None:
        raise InputError("--m-shape lorenzen: needs the weight at each age. Give --stock-weights FILE.")
    weights = stock.stock_weights[stock.years <= stock.last_catch_year]
    if (unweighed := stock.ages[~(weights > 0).any(axis=0)]).size:
        raise InputError(
            f"--m-shape lorenzen: the stock weight at age {some(unweighed.tolist())} is zero in every year. "
            "Give other --stock-weights, or leave that age out with --ages."
        )
    mean = weights.sum(axis=0) / (weights > 0).sum(axis=0)
    return np.tile(mean**LORENZEN_POWER, (stock.years.size, 1))


def _M_shape(stock: AssessedStock, name: str) -> Floats | None:
    if name == "lorenzen":
        return _lorenzen(stock)
    return np.ones(stock.catch_at_age.shape) if name == "constant" else None


def _with_mean_F_ages(stock: AssessedStock, asked: tuple[float, float] | None) -> AssessedStock:
    first, last = _mean_F_ages(stock, asked)
    notes = stock.reading_notes
    if not (asked or stock.mean_F_ages) and first == stock.ages[0]:
        notes += (
            f"mean F is over {age_range(first, last)} by default, which takes in the recruits, since they "
            "are the most caught. --fbar LO:HI gives your assessment's own ages.",
        )
    return replace(stock, mean_F_ages=(first, last), reading_notes=notes)


def source_word(source: Any) -> str:
    """A file or a number as a command has it. A table from Python is shown as TABLE."""
    return os.fspath(source) if is_path(source) else str(source) if np.isscalar(source) else "TABLE"


def _arguments(files: FitFiles, options: FitOptions) -> str:
    """The words that give a command these files and options."""
    words = [source_word(files.counts)]
    for name, given in vars(files).items():
        if name != "counts" and given is not None:
            each = given if isinstance(given, list | tuple) else [given]
            words += [word for source in each for word in words_of(name, source_word(source))]
    return shlex.join(words + options.flags(whole=True))


def read_stock(files: FitFiles, options: FitOptions) -> tuple[AssessedStock, FitOptions]:
    """The stock as it will be fitted, with its ages of mean F, once the options are known to suit it."""
    cuts, labels = (options.years, options.ages), (options.first_year, options.first_age)
    biology = files.assumed_m, files.stock_weights, files.maturity, files.catch_weights
    stock = read_assessed_stock(
        files.counts, files.surveys, *biology, *cuts, options.reading, *labels, closed=options.closed
    )
    stock = _without_sparse_tail(stock)
    if not 0 <= options.retro <= most_peels(stock):
        raise InputError(
            f"--retro: must be from 0 to {most_peels(stock)}, to leave {FEWEST_YEARS} years of catch."
        )
    stock = replace(stock, M_shape=_M_shape(stock, options.m_shape), arguments=_arguments(files, options))
    if options.holds_assumed_M:
        if (assumed := assumed_adult_M(stock)) is None:
            raise InputError("--fix M=assumed: the stock's files assume no M. Give --assumed-m FILE.")
        options = replace(options, fix={**options.fix, "M": assumed})
    check_limits(survey_data(stock), options)
    return _with_mean_F_ages(stock, options.fbar), options

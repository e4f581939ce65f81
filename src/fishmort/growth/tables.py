"""The tidy tables of a fit: observed and predicted rings, the age-length key and the growth curve."""

import calendar

import numpy as np
import pandas as pd

from fishmort.growth.model.bertalanffy import length_at
from fishmort.growth.model.estimate import GrowthEstimate
from fishmort.growth.model.likelihood import FLOOR, proportions, t0_of
from fishmort.growth.model.seasons import Seasons
from fishmort.growth.model.tally import ROUNDINGS, AgedFish, LengthClasses, Tally
from fishmort.numerics.arrays import Floats, Ints

MAX_SURVEYS = 24
QUANTILES = {"lower_95": 0.025, "lower_50": 0.25, "median": 0.5, "upper_50": 0.75, "upper_95": 0.975}


def surveys(fish: AgedFish) -> tuple[list[str], Ints]:
    """The surveys' names and each entry's survey: a date, or a month of the year if the dates are many."""
    dates, survey = np.unique(fish.date, return_inverse=True)
    if dates.size <= MAX_SURVEYS:
        return [f"{date:.10g}" for date in dates.round(3 if np.all(np.diff(dates) > 1e-3) else 9)], survey
    days = np.datetime64("2001-01-01") + (fish.date % 1 * 365).astype(np.int64)
    months, survey = np.unique(days.astype("datetime64[M]").astype(np.int64) % 12, return_inverse=True)
    return [calendar.month_name[month + 1] for month in months], survey


def _recorded(low: Floats, width: float, rounded: str) -> Floats:
    return np.round(low + ROUNDINGS[rounded] * width, 9)


def rings_at_length(fish: AgedFish, tally: Tally, key: Floats, rounded: str) -> pd.DataFrame:
    """A row for each survey, sampled length class and ring count, with its Pearson residual.

    `key[row, rings]` are the fitted proportions.
    """
    names, survey = surveys(fish)
    lows, size = np.unique(tally.rows.low, return_inverse=True)
    pairs, pair = np.unique(survey * lows.size + size[tally.row], return_inverse=True)
    observed = np.zeros((pairs.size, key.shape[1]))
    np.add.at(observed, (pair, fish.rings), fish.count)
    # A survey that is a month spans several times of year, each with its own proportions.
    links, link = np.unique(pair * len(key) + tally.row, return_inverse=True)
    predicted = np.zeros_like(observed)
    np.add.at(predicted, links // len(key), np.bincount(link, fish.count)[:, None] * key[links % len(key)])
    sampled = observed.sum(axis=1, keepdims=True)
    variance = (predicted + FLOOR * sampled) * (1 + FLOOR - np.minimum(predicted / sampled, 1))
    return pd.DataFrame(
        {
            "survey": np.array(names, object)[pairs // lows.size].repeat(key.shape[1]),
            "length": _recorded(lows[pairs % lows.size], tally.rows.width, rounded).repeat(key.shape[1]),
            "rings": np.tile(np.arange(key.shape[1]), pairs.size),
            "observed": observed.ravel(),
            "predicted": predicted.ravel(),
            "residual": ((observed - predicted) / np.sqrt(variance)).ravel(),
        }
    )


def age_length_key(fish: AgedFish, tally: Tally, fit: GrowthEstimate, rounded: str) -> pd.DataFrame:
    """A row for each survey and length class in the range sampled, with the share of each ring count.

    A survey that is a month has the key of the median time of year of its fish.
    """
    names, survey = surveys(fish)
    rows = tally.rows
    lows = rows.low.min() + rows.width * np.arange(round(np.ptp(rows.low) / rows.width) + 1)
    fish_at = np.zeros((len(names), rows.times.size))
    np.add.at(fish_at, (survey, rows.time[tally.row]), fish.count)
    middle = np.argmax(fish_at.cumsum(axis=1) >= fish_at.sum(axis=1, keepdims=True) / 2, axis=1)
    wanted = LengthClasses(rows.times, middle.repeat(lows.size), np.tile(lows, len(names)), rows.width)
    key = proportions(fit.method.set_up(tally, wanted, fit.spread, t0_of(fit.values)).numbers(fit.values))
    key[key.sum(axis=1) == 0] = np.nan
    return pd.DataFrame(
        {
            "survey": np.array(names, object).repeat(lows.size),
            "length": _recorded(wanted.low, rows.width, rounded),
            **{f"rings_{count}": share for count, share in enumerate(key.T)},
        }
    )


def growth_curve(fit: GrowthEstimate, ordinary: Floats) -> pd.DataFrame:
    """A row for each true age, with the model's curve and the `ordinary` one.

    It also has the mean and the quantiles of the survivors' lengths.
    """
    ages, edges, fish = fit.scheme.cohort(fit.values)
    alive = fish.sum(axis=1) > 0
    ages, share = ages[alive], fish[alive] / fish[alive].sum(axis=1, keepdims=True)
    below = np.pad(share.cumsum(axis=1), ((0, 0), (1, 0)))
    quantiles = np.reshape([np.interp(list(QUANTILES.values()), each, edges) for each in below], (-1, 5))
    return pd.DataFrame(
        {
            "age": ages.round(9),
            "von_bertalanffy": length_at(ages, fit.curve),
            "mean": share @ (edges[:-1] + edges[1:]) / 2,
            **dict(zip(QUANTILES, quantiles.T, strict=True)),
            "least_squares": length_at(ages, ordinary),
        }
    )


def mean_lengths(tally: Tally, seasons: Seasons) -> pd.DataFrame:
    """The sample's own mean length by time of year and rings, at the age of a fish born at peak spawning."""
    rows = tally.rows
    number, total = np.zeros((2, rows.times.size, tally.counts.shape[1]))
    np.add.at(number, rows.time, tally.counts)
    np.add.at(total, rows.time, tally.counts * (rows.low + rows.width / 2)[:, None])
    time, rings = np.nonzero(number)
    return pd.DataFrame(
        {
            "time_of_year": np.round(rows.times[time] % 1, 6),
            "rings": rings,
            "age": seasons.typical_age(rings, rows.times[time]).round(6),
            "fish": number[time, rings],
            "mean_length": total[time, rings] / number[time, rings],
        }
    )

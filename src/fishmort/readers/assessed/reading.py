"""Reads an assessment's files into an `AssessedStock`, and refuses data that cannot be fitted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fishmort.errors import InputError, plural, some
from fishmort.readers.assessed.at_age import ValuesAtAge
from fishmort.readers.assessed.biology import carried_on, with_sound_biology
from fishmort.readers.assessed.contents import StockContents
from fishmort.readers.assessed.settling import without_timing
from fishmort.readers.assessed.sources import read_contents
from fishmort.readers.assessed.stock import FEWEST_VALUES, AssessedStock
from fishmort.readers.assessed.surveys import SurveyAtAge
from fishmort.readers.fishery import Span
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables.table import is_path

FEWEST_YEARS, MOST_YEARS = 8, 100
FEWEST_AGES, MOST_AGES = 3, 40
MOST_SURVEYS = 20


def closed_years(contents: StockContents, spans: Sequence[Span]) -> tuple[int, ...]:
    """The years of `--closed`, from the first of the catch to the last that the catch or a survey reaches."""
    catch = contents.catch
    assert catch.years is not None
    caught = catch.years[catch.sampled[0]]
    years = np.arange(catch.years[0], max(caught[-1], _last_surveyed(contents)) + 1)
    closed: set[int] = set()
    for low, high in spans:
        own = years[(low <= years) & (years <= high)]
        if not own.size:
            raise InputError(f"--closed {low:g}:{high:g}: the data run only from {years[0]} to {years[-1]}.")
        if (fished := np.intersect1d(own, caught)).size:
            raise InputError(
                f"--closed: {catch.source} has a catch in {some(fished.tolist())}. Name only years that have "
                "none. A small catch needs no flag, since F is then estimated."
            )
        closed.update(own.tolist())
    return tuple(sorted(closed))


def _last_surveyed(contents: StockContents) -> int:
    return max(
        (int(each.years[(each.values > 0).any(axis=1)].max(initial=0)) for each in contents.surveys),
        default=0,
    )


def _empty_years(contents: StockContents, stock: AssessedStock, asked: Span | None) -> tuple[int, ...]:
    """The years that matter to the fit and have no catch, unless they are closed or are marked as missing."""
    catch = contents.catch
    assert catch.years is not None
    marked = np.isnan(catch.counts[0]).any(axis=1) if catch.marked_missing is None else catch.marked_missing
    last = min(_last_surveyed(contents), asked[1] if asked else math.inf, catch.years[-1])
    if last <= stock.last_catch_year + 1:  # one last row of zeros only keeps a place for a survey's year
        last = stock.last_catch_year
    empty = catch.years[~catch.sampled[0] & ~marked & (stock.years[0] <= catch.years) & (catch.years <= last)]
    return tuple(year for year in empty.tolist() if year not in stock.closed_years)


def _uncut(source: str, contents: StockContents, closed: tuple[int, ...]) -> AssessedStock:
    """Make a stock of all the catch and biology, with one more year for a survey after the last catch."""
    catch = contents.catch
    assert catch.years is not None
    years = np.arange(catch.years[0], max([catch.years[catch.sampled[0]][-1], *closed]) + 2)
    biology: dict[str, Any] = {
        key: carried_on(table, years, catch.ages) for key, table in contents.biology.items()
    }
    values = ValuesAtAge(source, catch.counts[0], catch.years, catch.ages).on(years, catch.ages)
    values[np.isin(years, closed)] = 0
    known = (values > 0).any(axis=1) | np.isin(years, closed)
    surveyed = [survey.ages[(survey.values > 0).any(axis=0)].max(initial=0) for survey in contents.surveys]
    return AssessedStock(
        source=source,
        years=years,
        ages=catch.ages,
        plus_group=catch.plus_group,
        catch_at_age=np.where(known[:, None], values, np.nan),
        closed_years=closed,
        oldest=int(max([catch.ages[(values > 0).any(axis=0)][-1], *surveyed])),
        mean_F_ages=contents.mean_F_ages,
        sources={
            "catch": catch.source,
            "surveys": ", ".join(dict.fromkeys(each.source for each in contents.surveys)),
        }
        | {key: table.source for key, table in contents.biology.items()},
        reading_notes=tuple(contents.notes),
        reading_warnings=tuple(contents.warnings),
        **biology,
    )


def _why_apart(survey: SurveyAtAge, stock: AssessedStock) -> tuple[str, str] | None:
    """What the survey does not share with the catch, `years` or `ages`, and a sentence that says so."""
    rows, columns = np.nonzero(survey.values > 0)
    ages = np.minimum(survey.ages, stock.ages[-1]) if stock.plus_group else survey.ages
    shared = {"years": np.isin(survey.years[rows], stock.years), "ages": np.isin(ages[columns], stock.ages)}
    for what, common in shared.items():
        if rows.size and not common.any():
            return what, (
                f"{survey.source}: {survey.name!r} ({survey.extent}) has no {what} in common with the catch "
                f"({stock.years[0]} to {stock.last_catch_year}, ages {stock.ages[0]} to {stock.ages[-1]})."
            )
    return None


def _cut(
    stock: AssessedStock, contents: StockContents, years: Span | None, ages: Span | None
) -> AssessedStock:
    """The stock in these years and ages, with its surveys."""
    low, high = years or (-math.inf, math.inf)
    kept = (stock.years >= low) & ((stock.years <= high) | (high >= stock.last_catch_year))
    caught = stock.years[kept & (stock.catch_at_age > 0).any(axis=1)]
    if caught.size < FEWEST_YEARS:
        within = " within --years" if years else ""
        raise InputError(
            f"{stock.source}: has {plural(caught.size, 'year')} of catch{within}, "
            f"which is too few: a fit to surveys needs at least {FEWEST_YEARS}. Its catch runs from "
            f"{stock.years[0]} to {stock.last_catch_year}."
        )
    last = max([caught[-1], *stock.years[kept & stock.closed]])
    if (span := last - stock.years[kept][0] + 1) > MOST_YEARS:
        raise InputError(
            f"{stock.source}: has {span} years of catch; the limit is {MOST_YEARS}. Give --years "
            f"{last - MOST_YEARS + 1}:{last}, or fewer."
        )
    low, high = ages or (-math.inf, math.inf)
    if stock.plus_group and contents.plus_age is not None:
        high = min(high, contents.plus_age)
    used = stock.ages[(stock.ages >= low) & (stock.ages <= high)]
    if not FEWEST_AGES <= used.size <= MOST_AGES:
        within = " within --ages" if ages else ""
        raise InputError(
            f"{stock.source}: has {plural(used.size, 'age')}{within}, but a fit to "
            f"surveys needs at least {FEWEST_AGES}, and the limit is {MOST_AGES}. Its ages are "
            f"{stock.ages[0]} to {stock.ages[-1]}; --ages chooses among them."
        )
    stock = stock.in_years(kept & (stock.years <= last + 1))
    surveys = contents.surveys
    if stock.plus_group:
        surveys, notes = stock.reaching(surveys, used[-1])
        stock = replace(stock, reading_notes=(*stock.reading_notes, *notes)).with_plus_group(used[-1])
    if (others := stock.ages[~np.isin(stock.ages, used)]).size:
        note = f"{stock.source}: left out the catch at age {some(others.tolist())}, as --ages asks."
        stock = replace(stock, reading_notes=(*stock.reading_notes, note))
    stock = stock.in_ages(np.isin(stock.ages, used))
    if not (stock.catch_at_age > 0).any():
        raise InputError(f"{stock.source}: has no catch in the years and ages asked for. Widen --ages.")
    return stock.with_surveys(surveys)


def _without_strays(stock: AssessedStock, contents: StockContents) -> AssessedStock:
    """Note the surveys that share no ages with the catch, and warn of those that share no years."""
    faults = {survey.name: fault for survey in contents.surveys if (fault := _why_apart(survey, stock))}
    if len(faults) == len(contents.surveys):
        raise InputError(f"{next(iter(faults.values()))[1]} Correct it, or give other --surveys.")
    contents.surveys = [survey for survey in contents.surveys if survey.name not in faults]
    notes, warnings = (
        [f"{fault} It was left out." for what, fault in faults.values() if what == kind]
        for kind in ("ages", "years")
    )
    return replace(
        stock,
        reading_notes=(*stock.reading_notes, *notes),
        reading_warnings=(*stock.reading_warnings, *warnings),
    )


def read_assessed_stock(
    source: Any,
    surveys: Any = None,
    assumed_m: Any = None,
    stock_weights: Any = None,
    maturity: Any = None,
    catch_weights: Any = None,
    years: Span | None = None,
    ages: Span | None = None,
    options: ReadOptions | None = None,
    first_year: int = 1,
    first_age: int = 0,
    closed: Any = (),
) -> AssessedStock:
    """Read a stock's total catch at age, its surveys and what its assessment assumes.

    Args:
        source: The catch, as a file, a DataFrame, or an array `[year, age]` that starts at `first_year`
            and `first_age`. Or a folder, or a file that holds a whole stock.
        surveys: A tuning file, a table or a list of them. Like the next four, it replaces the source's own.
        assumed_m: A file or DataFrame of M by age, year or both, or one number.
        stock_weights: A file or DataFrame of weight at age.
        maturity: A file or DataFrame of the share that is mature at each age.
        catch_weights: A file or DataFrame of weight at age in the catch.
        years: The first and last year. If they reach the catch's last, a survey's next year is kept too.
        ages: The first and last age. Older fish join the plus group, or are left out if there is none.
        options: What the files mean.
        closed: A list of the first and last years of each period with no fishing.

    Returns:
        A stock with at least one survey, within the limits at the top of this module.

    Raises:
        InputError: If a file is faulty or ambiguous, or the data are too few or too many to fit.
    """
    named = {"assumed_M": assumed_m, "stock_weights": stock_weights, "catch_weights": catch_weights}
    given = {key: value for key, value in (named | {"maturity": maturity}).items() if value is not None}
    contents = read_contents(
        source, given | {"surveys": surveys}, options or ReadOptions(), first_year, first_age
    )
    stock = _uncut(
        str(source) if is_path(source) else contents.catch.source, contents, closed_years(contents, closed)
    )
    if not contents.surveys:
        raise InputError(f"{stock.source}: has no survey at age. Give one with --surveys FILE.")
    stock = _cut(_without_strays(stock, contents), contents, years, ages)
    if not stock.surveys:
        raise InputError(
            f"{stock.source}: no survey has {FEWEST_VALUES} values above zero in common with the catch, in "
            f"{stock.years[0]} to {stock.years[-1]} and at ages {stock.ages[0]} to {stock.ages[-1]}. The "
            f"surveys are {some([f'{each.name} ({each.extent})' for each in contents.surveys])}."
        )
    if len(stock.surveys) > MOST_SURVEYS:
        raise InputError(
            f"{stock.source}: has {len(stock.surveys)} surveys; the limit is {MOST_SURVEYS}. Leave some out "
            "with --drop-survey."
        )
    if fault := without_timing(stock.surveys):
        raise InputError(fault)
    return with_sound_biology(
        replace(stock, empty_years=_empty_years(contents, stock, years)), contents.biology, given
    )

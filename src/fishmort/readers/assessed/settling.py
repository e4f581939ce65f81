"""Settles, in one way for every format, the total catch, its plus group, and the surveys' timing and use."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishmort.errors import InputError, some, suggest, year_ranges
from fishmort.numerics.arrays import Flags, Floats
from fishmort.readers.ages.age_table import WHOLE
from fishmort.readers.ages.misreadings import looks_like_plus_group
from fishmort.readers.assessed.at_age import ValuesAtAge
from fishmort.readers.assessed.contents import StockContents
from fishmort.readers.assessed.surveys import SurveyAtAge
from fishmort.readers.options import ReadOptions
from fishmort.readers.tables import cells

SMALL_PART = 0.05  # of the catch, whose absence in some years is only noted
FEWEST_SHORT_YEARS = 3  # that can show an earlier plus group by their numbers alone
CLEAR_SHIFT = 0.3  # in the log ratio of the last two ages


def _sum_parts(contents: StockContents) -> None:
    catch = contents.catch
    assert catch.years is not None
    numbers, fished = np.nansum(catch.counts, axis=0), catch.sampled.any(axis=0)
    if contents.part_weights and set(catch.groups) <= contents.part_weights.keys():
        each = np.array([contents.part_weights[name].on(catch.years, catch.ages) for name in catch.groups])
        weighed = np.where(each > 0, np.nan_to_num(catch.counts) + 1e-100, np.nan)
        mean = np.nansum(weighed * each, axis=0) / np.where(
            (each > 0).any(axis=0), np.nansum(weighed, axis=0), np.nan
        )
        contents.biology.setdefault("catch_weights", ValuesAtAge(catch.source, mean, catch.years, catch.ages))
    if len(catch.groups) > 1:
        catch.require_one_stock()
        kind = "" if catch.group_column in (None, "group") else f"{catch.group_column} "
        contents.notes.append(f"{catch.source}: summed the catch of {kind}{some(catch.groups)}.")
    recorded = np.asarray(np.isfinite(catch.counts).any(axis=2))
    for name, counts, known in zip(catch.groups, catch.counts, recorded, strict=True):
        if (lacking := fished & ~known).any():
            is_small = np.nansum(counts) < SMALL_PART * numbers[known].sum()
            (contents.notes if is_small else contents.warnings).append(
                f"{catch.source}: {name} has no catch in {year_ranges(catch.years[lacking].tolist())}. If it "
                "did fish then, the total is too low."
            )
    total = np.where(np.isnan(catch.counts).all(axis=0), np.nan, numbers)
    contents.catch = replace(
        catch, counts=total[None], groups=[WHOLE], group_column=None, effort=None, catch=None
    )


def _warn_of_shares(contents: StockContents) -> None:
    totals = np.nansum(contents.catch.counts, axis=2)[contents.catch.sampled]
    if totals.size > 3 and np.ptp(totals) <= 0.02 * totals.max():
        contents.warnings.append(
            f"{contents.catch.source}: every year has about the same total, as shares or samples do. With "
            "surveys, the counts must be the whole catch at age."
        )


def _whether_plus_group(contents: StockContents, options: ReadOptions) -> None:
    catch, stated = contents.catch, contents.plus_group
    plus_group = options.plus_group or not (options.no_plus_group or stated is False)
    if stated is False and not (plus_group or options.no_plus_group):
        said = f"{catch.source}: the stock's files say that the catch has no plus group."
        if looks_like_plus_group(catch.counts[catch.sampled], are_fish=False):
            contents.warnings.append(
                f"{said} But its last age looks like one. Give --plus-group or --no-plus-group."
            )
        else:
            contents.notes.append(f"{said} --plus-group overrules that.")
    elif plus_group and not (catch.plus_group_noted or stated):
        contents.notes.append(
            f"{catch.source}: took the last age, {catch.ages[-1]}, as a plus group. --no-plus-group turns "
            "that off."
        )
    contents.catch = replace(catch, plus_group=plus_group)


def _is_summed(counts: Floats, short: Flags, last: int) -> bool:
    """Whether the `short` years hold as many fish in the column `last` as the others do from there on."""
    whole = (counts[:, last - 1 :] > 0).all(axis=1)
    short = short & (counts[:, last - 1] > 0)
    if last < 1 or min(short.sum(), whole.sum()) < FEWEST_SHORT_YEARS:
        return False
    own, single, summed = (
        np.median(np.log(counts[rows, last:end].sum(axis=1) / counts[rows, last - 1]))
        for rows, end in ((short, last + 1), (whole, last + 1), (whole, None))
    )
    return bool(summed - single > CLEAR_SHIFT and own - single > 0.7 * (summed - single))


def _earlier_plus_group(contents: StockContents) -> Flags:
    """Mark the years in which the catch ends in a younger plus group.

    The assumed M shows that by ending where the catch does. Failing that, the first years may show it by
    all ending at one age, which holds as many fish as a plus group would.
    """
    catch = contents.catch
    assert catch.years is not None
    counts, caught = np.nan_to_num(catch.counts[0]), catch.sampled[0]
    last = counts.shape[1] - 1 - (counts[:, ::-1] > 0).argmax(axis=1)
    if (M := contents.biology.get("assumed_M")) is not None:
        has_M = M.on(catch.years, catch.ages) > 0
        past = np.arange(catch.ages.size) > last[:, None]
        short = caught & past.any(axis=1) & (has_M == ~past).all(axis=1)
        if short.any() and has_M.all(axis=1).any():
            return np.asarray(short)
    first = last[caught][0]
    short = caught & np.logical_and.accumulate((last == first) | ~caught)
    is_clear = first < last[caught & ~short].min(initial=catch.ages.size) and _is_summed(counts, short, first)
    return np.asarray(short & is_clear)


def _where_plus_group(contents: StockContents) -> None:
    """Start the plus group early enough to hold fish, and to mean the same in every year."""
    catch = contents.catch
    assert catch.years is not None
    found = [(catch.counts[0], catch.ages), *((each.values, each.ages) for each in contents.surveys)]
    ages = [int(max(ages[(values > 0).any(axis=0)].max(initial=0) for values, ages in found))]
    if (short := _earlier_plus_group(contents)).any():
        ages.append(min(int(catch.ages[row > 0][-1]) for row in catch.counts[0, short]))
        contents.notes.append(
            f"{catch.source}: in {year_ranges(catch.years[short].tolist())} the plus group starts earlier, "
            f"so it is {ages[-1]}+ in all years."
        )
        ended = short[:, None] & (catch.ages >= ages[-1])
        contents.catch = replace(catch, counts=np.where(ended, np.nan_to_num(catch.counts), catch.counts))
    contents.plus_age = min(*ages, contents.plus_age or ages[0])


def _named(surveys: Sequence[SurveyAtAge], name: str, flag: str) -> str:
    """The survey that the user means. Case, punctuation and a first word `survey` need not agree."""

    def plain(text: str) -> str:
        return cells.words(text.lower()).removeprefix("survey ")

    names = [survey.name for survey in surveys]
    if name not in names and len(like := [own for own in names if plain(own) == plain(name)]) != 1:
        raise InputError(
            f"{flag}: there is no survey at age named {name!r}. {suggest(name, names or ['none'])}"
        )
    return name if name in names else like[0]


def settled_surveys(
    surveys: Sequence[SurveyAtAge], options: ReadOptions, notes: list[str]
) -> list[SurveyAtAge]:
    """The surveys that the user keeps, with the timings and the plus groups that the user gives them."""
    dropped = {_named(surveys, name, "--drop-survey") for name in options.drop_survey}
    marked = {_named(surveys, name, "--survey-plus-group") for name in options.survey_plus_group}
    timings = {_named(surveys, name, "--timing"): part for name, part in options.timing.items() if name}
    if "" in options.timing and not any(np.isnan(survey.timing) for survey in surveys):
        notes.append(
            "--timing was not used, since every survey has its own. To change one, write SURVEY=PART."
        )
    kept = []
    for survey in surveys:
        timing = options.timing.get("", np.nan) if np.isnan(survey.timing) else survey.timing
        if survey.name in dropped:
            notes.append(f"{survey.name}: left out, as --drop-survey asks.")
            continue
        if survey.name in timings and abs(timings[survey.name] - survey.timing) > 0:
            notes.append(
                f"{survey.name}: took the timing from --timing, and not its file's {survey.timing:.3g}."
            )
        survey = replace(survey, timing=timings.get(survey.name, timing))
        kept.append(survey.with_own_plus_group() if survey.name in marked else survey)
    if surveys and not kept:
        raise InputError("--drop-survey: leaves no survey. Keep at least one.")
    return kept


def without_timing(surveys: Sequence[SurveyAtAge]) -> str:
    """A sentence with the flags to type for the surveys that have no timing. Empty if all have one."""
    if not (lacking := [survey for survey in surveys if np.isnan(survey.timing)]):
        return ""
    flags = " ".join(f"--timing {shlex.quote(f'{survey.name}=PART')}" for survey in lacking)
    return (
        f"{some(list(dict.fromkeys(survey.source for survey in lacking)))}: has no timing for its surveys. "
        f"Give {flags}, where PART is the part of the year that has passed, such as 0.75 for 1 October."
    )


def settle(contents: StockContents, options: ReadOptions) -> StockContents:
    """Make the catch one total, and apply the user's options. A survey may still lack its timing."""
    _sum_parts(contents)
    _warn_of_shares(contents)
    if contents.plus_surveys is None and not options.survey_plus_group:
        contents.warnings.append(
            "SAM's $maxAgePlusGroup gives some survey a plus group, but it does not have one value for each "
            "fleet, so which one is not known. Name it with --survey-plus-group."
        )
    marked = [each.name for each in contents.surveys if each.name in (contents.plus_surveys or ())]
    options = replace(options, survey_plus_group=[*options.survey_plus_group, *marked])
    contents.surveys = settled_surveys(contents.surveys, options, contents.notes)
    _whether_plus_group(contents, options)
    if contents.catch.plus_group:
        _where_plus_group(contents)
    for survey in contents.surveys:
        if survey.plus_by_default and not survey.plus_group and survey.last_age < contents.catch.ages[-1]:
            contents.notes.append(
                f"{survey.name}: took its last age, {survey.last_age}, as a single age, since FLR calls any "
                f"last age a plus group. If it is one, give --survey-plus-group {shlex.quote(survey.name)}."
            )
    return contents

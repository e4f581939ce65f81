"""What speaks against an estimate of M from surveys. docs/codes.md lists the thresholds."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishmort.concerns import Concern
from fishmort.errors import runs, some, year_ranges
from fishmort.kernels.surveys.parameters import box
from fishmort.kernels.surveys.profile import HIGHEST_RISE
from fishmort.mortality import cautions
from fishmort.mortality.methods.surveys.inputs import survey_model, well_fished_ages
from fishmort.mortality.methods.surveys.refits import (
    NO_SPARSE_AGES,
    ONE_M,
    WITHOUT_SURVEY,
    YOUNGER_PLUS_GROUP,
    age_before_sparse_ones,
)
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.methods.surveys.structures import FLAT, FREE, SAM, depends_on_oldest_ages
from fishmort.mortality.methods.surveys.tables import marked_points, mean_F
from fishmort.mortality.second_opinion import stated_opinion
from fishmort.numerics.status import USABLE, Z_95
from fishmort.readers.assessed.duplicates import duplicate_warning, duplicates

LITTLE_CONTRAST = 0.15  # an sd over the years of log mean F
HIGH_M = 0.5  # the most in the simulations that the method was tested on
NO_FISHING = 0.01  # mean F over M
AGES_APART = 4.0  # standard errors between the mean residuals of a survey's oldest two ages
MOVED_BY_SPARSE_AGES = 1.6  # standard errors of M, between the fit and its refit without sparse ages
AFTER_FAILURE = "Try fewer of the oldest ages with --ages, or fewer years with --years."
MOVED_BY = {  # for each kind of refit: its doubt's code, and what M depends on
    ONE_M: ("depends_on_pattern", "the pattern of M"),
    YOUNGER_PLUS_GROUP: ("depends_on_plus_group", "the age of the plus group"),
}


def bounds_of_M(fit: SurveyFit) -> tuple[float, float]:
    """The least and the most that M was allowed to be."""
    lower, upper = box(["M"], survey_model(fit.options))
    return float(lower[0]), float(upper[0])


def _open_interval(fit: SurveyFit) -> Iterator[Concern]:
    M, (least, most) = fit.M, bounds_of_M(fit)
    if math.isnan(M.lower + M.upper):
        warning = "The fits along the profile failed before the interval for M ended, so it is not known."
        yield Concern("broken_interval", warning, "its interval could not be found")
    elif fit.M_on_bound:
        (on_bound,) = cautions.bound_warnings(
            [f"M ({M.estimate:g})"], "Something that the model assumes may be wrong."
        )
        yield replace(on_bound, remedy="Or --bound may be too narrow." if "M" in fit.options.bound else "")
    elif M.lower == 0:
        yield Concern("M_may_be_zero", doubt="the data do not rule out an M of zero")
    elif M.lower <= least or M.upper >= most:
        yield Concern("open_interval", doubt="the interval ends only at a bound")


def _little_contrast(fit: SurveyFit) -> Iterator[Concern]:
    if (stock := fit.data).closed.any():
        return
    spread = float(np.log(mean_F(stock, fit.estimate.best, well_fished_ages(stock))).std())
    if spread < LITTLE_CONTRAST:
        is_low = fit.M.estimate <= (fit.assumed.M if fit.assumed else bounds_of_M(fit)[0])
        effect = "the data say little about it" if is_low else "it is often far too high"
        yield Concern(
            "little_contrast",
            f"The fitted F varies little between years: the sd of its logarithm is {spread:.2f}. M is known "
            f"from how total mortality follows F, and with so steady an F {effect}.",
            "F has too little contrast",
        )


def _second_optimum(fit: SurveyFit) -> Iterator[Concern]:
    second = fit.estimate.second_optimum
    if second and (rise := second.nll - fit.nll) < HIGHEST_RISE:
        how = "which fits as well" if rise < 0.1 else f"whose nll is only {rise:.1f} higher"
        yield Concern(
            "second_optimum",
            f"The fit has a second optimum at M = {second.M:.3f}, {how}. A small change in the data or the "
            "model could make it the best.",
            f"there is a second optimum at {second.M:.3f}",
        )


def _by_chance(fit: SurveyFit, refits: pd.DataFrame) -> pd.Series:
    """How far each refit's M could lie from the fit's only because it has fewer data, at the 5% level.

    A refit shares its data with the whole fit, so the variance of their difference is that of the refit less
    that of the whole.
    """
    return Z_95 * (refits["M_se"] ** 2 - fit.estimate.se**2).clip(lower=0) ** 0.5


def _farthest(fit: SurveyFit, refits: pd.DataFrame) -> pd.Series | None:
    """The refit whose M lies farthest outside the fit's interval, if any does so by more than chance."""
    distance = (refits["M"] - fit.M.estimate).abs()
    outside = (refits["M"] < fit.M.lower) | (refits["M"] > fit.M.upper)
    far = distance[outside & (distance > _by_chance(fit, refits))]
    return refits.loc[far.idxmax()] if len(far) else None


def _drift(fit: SurveyFit) -> Iterator[Concern]:
    if (peel := _farthest(fit, fit.tables["retrospective"])) is not None:
        yield Concern(
            "retrospective_drift",
            f"With the catch up to {peel['last_year']}, M is {peel['M']:.3f}, outside the interval from all "
            "the years. M, the reporting of catch or a survey's catchability may have changed.",
            "it drifts as the last years are dropped",
            "fishmort compare tests which.",
        )


def _moved(fit: SurveyFit) -> Iterator[Concern]:
    refits = fit.tables["refits"]
    for row in refits[refits["kind"].isin(MOVED_BY)].itertuples():
        if abs(row.M - fit.M.estimate) > Z_95 * math.hypot(row.M_se, fit.estimate.se):
            code, cause = MOVED_BY[row.kind]
            yield Concern(
                code,
                f"The answer depends on {cause}, which the interval does not allow for: the best fit "
                f"{row.refit} is at {row.M:.3f}.",
                f"it depends on {cause}",
            )
    if (without := _farthest(fit, refits[refits["kind"] == WITHOUT_SURVEY])) is not None:
        yield Concern(
            "depends_on_survey",
            f"The data disagree: the best fit {without['refit']} is at {without['M']:.3f}, outside the "
            "interval from all the surveys.",
            "it depends on which surveys are used",
        )
    yield from _sparse_ages(fit, refits[refits["kind"] == NO_SPARSE_AGES])


def _sparse_ages(fit: SurveyFit, refits: pd.DataFrame) -> Iterator[Concern]:
    least = _by_chance(fit, refits).clip(lower=MOVED_BY_SPARSE_AGES * fit.estimate.se)
    for row in refits[(refits["M"] - fit.M.estimate).abs() > least].itertuples():
        yield Concern(
            "depends_on_sparse_ages",
            "The samples often lack the oldest ages, and the fit leaves zeros out, which can bias M. The "
            f"best fit {row.refit} is at {row.M:.3f}.",
            "it depends on old ages that the samples often lack",
            f"Try --ages {fit.data.ages[0]}:{age_before_sparse_ones(fit.data)}.",
        )


def _no_fishing(fit: SurveyFit) -> Iterator[Concern]:
    stock, upper = fit.data, marked_points(fit.estimate, None).get("upper")
    if upper and mean_F(stock, upper, well_fished_ages(stock)).mean() < NO_FISHING * upper.M:
        yield Concern(
            "fits_without_fishing",
            "At the top of the interval F is almost zero, and the stock has no limit to its size. That end "
            "is total mortality, so the data hardly separate M from F.",
            "the data fit nearly as well with no fishing",
        )


def _missing_catch(fit: SurveyFit) -> Iterator[Concern]:
    """Doubt an M so high that missing catch is as likely, unless the assumed M or second opinion agrees."""
    opinion = stated_opinion(fit.options.longevity, fit.options.prior)
    expected = max(HIGH_M, fit.assumed.M if fit.assumed else 0, opinion.upper if opinion else 0)
    if fit.M.estimate > expected:
        yield Concern(
            "missing_catch",
            "The fish vanish much faster than the catch explains. Unless they are short-lived, catch that is "
            "missing from the data is as likely a cause as M, and no fit to these data can tell them apart.",
            "it is so high that missing catch is as likely",
            "If either changed over the years, fishmort compare may tell which.",
        )


def _oldest_ages(fit: SurveyFit) -> Iterator[Concern]:
    if fit.method == FLAT and depends_on_oldest_ages(fit.structures):
        yield Concern(
            "depends_on_oldest_ages",
            f"With the oldest age's F and catchability free, M is {fit.structures[FREE].M:.3f}. So the flat "
            "top that this method assumes is in doubt, and its interval does not allow for that.",
            "it depends on how readily the oldest fish are caught",
            "Prefer --method surveys_free.",
        )


def _too_narrow_to_combine(fit: SurveyFit) -> Iterator[Concern]:
    if fit.method == SAM and stated_opinion(fit.options.longevity, fit.options.prior):
        yield Concern(
            "too_narrow_to_combine",
            "The interval of surveys_sam is usually too narrow, so the combined M leans too far on the data. "
            "To combine the two, use --method surveys_free.",
        )


def _shared_catchability(fit: SurveyFit) -> Iterator[Concern]:
    apart = []
    for name, residuals in zip(fit.survey_names, fit.estimate.residuals[1:], strict=True):
        ages = [values[~np.isnan(values)] for values in residuals.T if not np.isnan(values).all()]
        if len(ages) > 1:
            younger, older = ages[-2:]
            if abs(older.mean() - younger.mean()) > AGES_APART * math.sqrt(1 / older.size + 1 / younger.size):
                apart.append(name)
    if apart:
        yield Concern(
            "catchability_misfit",
            f"One catchability does not fit the oldest two ages of {some(apart)}, whose residuals lie apart "
            "year after year. That assumption is part of what ties M down.",
        )


def _of_the_data(fit: SurveyFit) -> Iterator[Concern]:
    if years := fit.data.empty_years:
        flags = " ".join(f"--closed {first}:{last}" for first, last in runs(years))
        yield Concern(
            "years_without_catch",
            f"There is no catch in {year_ranges(years)}, which was taken to mean that it was not observed. "
            f"If there was no fishing, M is wrong: give {flags}. If there was, write NA for that catch.",
            "years without catch may have been closed to fishing (see --closed)",
        )
    for first, second in duplicates(fit.data.surveys, fit.data.years, fit.data.ages):
        yield Concern(
            "duplicate_survey", duplicate_warning(first, second), f"{first} and {second} may be the same fish"
        )
    yield from (Concern("commercial_fleet", text) for text in fit.data.commercial_warnings)


def concerns(fit: SurveyFit) -> list[Concern]:
    """Every warning and doubt of the fit itself, the gravest first."""
    if fit.status == "failed":
        return [Concern("failed", cautions.FAILED, remedy=AFTER_FAILURE), *_of_the_data(fit)]
    if fit.M_held:
        return list(_of_the_data(fit))
    if fit.status not in USABLE:
        warning = "M is not identified: these data cannot separate M from F, so it has no interval."
        return [Concern("not_identified", warning), *_little_contrast(fit), *_of_the_data(fit)]
    return [
        *_of_the_data(fit),
        *_open_interval(fit),
        *_oldest_ages(fit),
        *_little_contrast(fit),
        *_no_fishing(fit),
        *_missing_catch(fit),
        *_second_optimum(fit),
        *(_moved(fit) if "refits" in fit.tables else ()),
        *(_drift(fit) if "retrospective" in fit.tables else ()),
        *(_shared_catchability(fit) if fit.method != FREE else ()),
        *_too_narrow_to_combine(fit),
    ]

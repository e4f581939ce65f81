"""The arguments of `fit`.

`check` takes `DATA` and `SECOND_OPINION` too, and `plan` takes `DATA` and `MODEL`. So an entry in one of
those tables is a flag of each such command, and needs only a field in `options.py`.
"""

from dataclasses import replace
from pathlib import Path
from typing import cast

from fishmort.errors import InputError
from fishmort.flag_values import assignments, number, numbers, span
from fishmort.keywords import FIX_AND_BOUND, MODEL_PANEL, OUT, REQUIRED, Argument, Keyword, Option, switch
from fishmort.mortality.methods.catalogue import METHODS, WITH_EFFORT
from fishmort.readers.keywords import (
    AGE_FILE_MEANING,
    ARRAY_LABELS,
    STOCK_FORMS,
    STOCK_MEANING,
    SURVEYS_PANEL,
)

DATA_PANEL, OPINION_PANEL = "The data", "A second opinion: what is known of M from outside the data"


def _calendar_years(text: str) -> str:
    """A fishing year such as 2010/11 is known by its first year."""
    return ":".join(part.partition("/")[0] for part in text.split(":"))


def _age_span(text: str, flag: str) -> tuple[float, float] | None:
    return span(text, flag) if text else None


def _year_span(text: str, flag: str) -> tuple[float, float] | None:
    return span(_calendar_years(text), flag) if text else None


def _any_numbers(text: str, flag: str) -> list[float]:
    return numbers(text, flag) if text else []


def _whole_years(text: str, flag: str) -> list[int]:
    years = [number(_calendar_years(year), flag) for year in text.split(",")] if text else []
    if any(year % 1 for year in years):
        raise InputError(f"{flag}: {text} must be whole years.")
    return [int(year) for year in years]


def _form_or_values(text: str, flag: str) -> str | list[float]:
    text = text.strip().lower()
    return text if text[:1].isalpha() else _any_numbers(text, flag)


def _held_values(texts: list[str], flag: str) -> dict[str, float | str]:
    return {
        name: value if (name, value) == ("M", "assumed") else number(value, f"{flag} {name}")
        for name, value in assignments(texts, flag).items()
    }


COUNTS = Argument(
    "The numbers of fish aged, by year and age, or a row for each fish.",
    "AGES",
    Path,
    default=REQUIRED,
    python_type="path, DataFrame or array",
    in_python="A DataFrame may have any shape that a file may have. An array is `[year, age]`, "
    "`[fleet, year, age]`, or `[age]` for one cohort. NaN means that a count was not observed.",
)
DATA = {
    "counts": COUNTS,
    "effort": Option(
        "Fishing effort by year, unless it stands beside the ages. It may have any unit, and q is per that "
        "unit.",
        "FILE",
        Path,
        panel=DATA_PANEL,
        python_type="path, DataFrame or array",
        in_python="An array is `[year]`, `[fleet, year]`, or `[age]` for one cohort. A fleet with no effort "
        "has NaN throughout, which only state_space allows.",
    ),
    "catch": Option(
        "Total catch by year, unless it stands beside the ages.",
        "FILE",
        Path,
        panel=DATA_PANEL,
        python_type="path, DataFrame or array",
        in_python="An array is `[year]` or `[fleet, year]`.",
    ),
    "weights": Option(
        "Weight at age in kg, which relates a catch in weight to numbers of fish.",
        "FILE",
        Path,
        panel=DATA_PANEL,
        python_type="path or DataFrame",
    ),
    "catch_unit": Option(
        "The unit of the catch, if its header does not say: numbers, thousands, kg or t.",
        "UNIT",
        panel=DATA_PANEL,
    ),
    "ages": Option(
        "Use only the ages in this range, with both ends.",
        "A:B",
        panel=DATA_PANEL,
        parse=_age_span,
        python_type="(first, last)",
        in_python="For example, `ages=(2, 9)`.",
    ),
    "years": Option(
        "Use only the years in this range, with both ends.",
        "Y:Z",
        panel=DATA_PANEL,
        parse=_year_span,
        python_type="(first, last)",
    ),
    "sample_size": Option(
        "The effective number of fish aged in each year, for each fleet. The counts are scaled to it. Give "
        "it for a table of catch at age or of percentages.",
        "N",
        float,
        panel=DATA_PANEL,
    ),
    "catch_cv": Option(
        "The CV of the error in the catch: 0.05 is 5%. Without it, state_space estimates it and "
        "multinomial_catch assumes 0.05.",
        "CV",
        float,
        panel=DATA_PANEL,
    ),
    "ageing_cv": Option(
        "The CV of the error in reading ages, for state_space: 0.05 is 5%.",
        "CV",
        float,
        default=0.0,
        panel=DATA_PANEL,
    ),
    **AGE_FILE_MEANING,
    **ARRAY_LABELS,
}
METHOD = Option(
    f"How to estimate M. One of: {', '.join(WITH_EFFORT)}. survival takes effort, catch and ages as exact. "
    "state_space allows for errors in them, and so suits real data.",
    "NAME",
    default="survival",
    panel=MODEL_PANEL,
)
MODEL = {
    "method": METHOD,
    "selectivity": Option(
        "The form of selectivity at age: logistic, flat-from:AGE, dome or free, or a known value for each "
        "age. auto fits the forms and takes the best by TIC.",
        "FORM",
        default="auto",
        panel=MODEL_PANEL,
        parse=_form_or_values,
        python_type="str or list of numbers",
        on_command_line="Write known values as V1,V2,...",
    ),
    "blocks": Option(
        "The years from which selectivity changes. q stays the same.",
        "YEAR,...",
        default=(),
        panel=MODEL_PANEL,
        parse=_whole_years,
        python_type="list of int",
    ),
    "widths": Option(
        "The width in years of each age group, from the first. Those left out are 1.",
        "W1,...",
        default=(),
        panel=MODEL_PANEL,
        parse=_any_numbers,
        python_type="list of numbers",
    ),
    "unweighted": switch("Do not weight each year's sample by its catch.", MODEL_PANEL),
    **FIX_AND_BOUND,
    "compare": Keyword(
        "Whether to fit the other forms too when `selectivity` names one, so as to warn of a better one. "
        "With surveys, whether to fit the other methods, and to refit without each survey, the assumed "
        "pattern and the last years. False is quicker in a loop.",
        python_type="bool",
    ),
}
SECOND_OPINION = {
    "longevity": Option(
        "The greatest age that these fish reach. It gives a second opinion of M = 5.4 / longevity.",
        "YEARS",
        float,
        panel=OPINION_PANEL,
    ),
    "prior": Option(
        "Your own second opinion, in place of `longevity`: the median of M, and the standard deviation of "
        "log M.",
        "MEDIAN:LOG_SD",
        panel=OPINION_PANEL,
        python_type="(median, log_sd)",
        in_python="For example, `prior=(0.2, 0.31)`.",
    ),
}
RETROSPECTIVE = {
    "retro": Option(
        "Refit without the last 1 to N years, to see how far M moves. By default, a fit with surveys drops "
        "up to five years, and any other fit none.",
        "N",
        int,
    )
}

SURVEYS = {
    "surveys": Option(
        "Surveys at age: a Lowestoft tuning file, FLIndices saved by R, or a table of survey, year, age, "
        "index and timing. The first file is then the total catch at age.",
        "FILE",
        list[str],
        panel=SURVEYS_PANEL,
        python_type="path, DataFrame or list of them",
    ),
    "assumed_m": Option(
        "The M that the assessment assumes, as one number or a table by age and year. The fit keeps its "
        "pattern, estimates its level, and says whether the data contradict it.",
        "FILE|NUMBER",
        panel=SURVEYS_PANEL,
        python_type="number, path or DataFrame",
    ),
    "fbar": Option(
        "The ages of mean F. By default, those that the stock's files name, or else the most caught age to "
        "the last but one.",
        "LO:HI",
        panel=SURVEYS_PANEL,
        parse=_age_span,
        python_type="(first, last)",
    ),
    **STOCK_MEANING,
    "m_shape": Option(
        "How M differs between ages and years: assumed, as in `assumed_m`; constant; or lorenzen, as the "
        "stock weight to the power -0.288. The level that is tested still comes from `assumed_m`.",
        "SHAPE",
        default="assumed",
        panel=SURVEYS_PANEL,
    ),
    "spr": Option(
        "The reference F leaves this percentage of the unfished spawning biomass per recruit.",
        "PERCENT",
        float,
        default=40.0,
        panel=SURVEYS_PANEL,
    ),
    "stock_weights": Option(
        "Weight at age in the stock. With `maturity`, it gives spawning biomass and reference points.",
        "FILE",
        Path,
        panel=SURVEYS_PANEL,
        python_type="path or DataFrame",
    ),
    "catch_weights": Option(
        "Weight at age in the catch. Without it, a catch in weight is found from the stock weights.",
        "FILE",
        Path,
        panel=SURVEYS_PANEL,
        python_type="path or DataFrame",
    ),
    "maturity": Option(
        "The share of fish that are mature at each age.",
        "FILE",
        Path,
        panel=SURVEYS_PANEL,
        python_type="path or DataFrame",
    ),
}

FIT = {
    **DATA,
    "counts": replace(
        COUNTS,
        meaning=f"{COUNTS.meaning} With surveys, the total catch at age, or a whole stock: {STOCK_FORMS}.",
    ),
    **SURVEYS,
    **MODEL,
    "fix": replace(
        cast(Option, MODEL["fix"]),
        meaning=f"{MODEL['fix'].meaning} With surveys, M=assumed holds the assumed M as it was given.",
        parse=_held_values,
    ),
    "method": replace(
        METHOD,
        meaning=f"How to estimate M. One of: {', '.join(METHODS)}. By default, surveys if there are surveys, "
        "and otherwise survival, which takes effort, catch and ages as exact. state_space allows for errors "
        "in them, and so suits real data. surveys_free does not assume that the oldest fish are caught as "
        "readily as those a year younger. surveys_sam is the default model of SAM.",
        default=None,
    ),
    **SECOND_OPINION,
    **RETROSPECTIVE,
    **OUT,
}

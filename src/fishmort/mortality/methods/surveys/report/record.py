"""What a review panel needs on record: the command, the files, the methods and their references."""

import numpy as np
import pandas as pd

from fishmort import __version__
from fishmort.mortality.methods.surveys.inputs import age_range, has_pattern
from fishmort.mortality.methods.surveys.outlook import RECENT_YEARS, has_spawners
from fishmort.mortality.methods.surveys.report.consequences import reference
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.methods.surveys.structures import FLAT, FREE, SAM
from fishmort.readers.assessed.biology import QUANTITIES
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.report.page import PageTable, Section
from fishmort.report.text import listed

REFERENCES = {
    "Andrews and Ploberger 1994": (
        "Andrews, D. W. K. and Ploberger, W. (1994). Optimal tests when a nuisance parameter is present only "
        "under the alternative. Econometrica 62: 1383-1414."
    ),
    "Hamel and Cope 2022": (
        "Hamel, O. S. and Cope, J. M. (2022). Development and considerations for application of a "
        "longevity-based prior for the natural mortality rate. Fisheries Research 256: 106477."
    ),
    "Lorenzen 1996": (
        "Lorenzen, K. (1996). The relationship between body weight and natural mortality in juvenile and "
        "adult fish: a comparison of natural ecosystems and aquaculture. Journal of Fish Biology 49: 627-647."
    ),
    "Mohn 1999": (
        "Mohn, R. (1999). The retrospective problem in sequential population analysis: an investigation "
        "using cod fishery and simulated data. ICES Journal of Marine Science 56: 473-488."
    ),
    "Nielsen and Berg 2014": (
        "Nielsen, A. and Berg, C. W. (2014). Estimation of time-varying selectivity in stock assessments "
        "using state-space models. Fisheries Research 158: 96-101."
    ),
}
EXTENDED = (
    "with an error common to a fleet's ages in a year, more noise at rare ages, and a trend in each survey's "
    "catchability"
)
MODELS: dict[str, str] = {
    SAM: "in its default form, with one F and one catchability for the oldest two ages",
    FLAT: f"{EXTENDED}. The oldest two ages shared one F and one catchability",
    FREE: f"{EXTENDED}. The oldest age had an F and a catchability of its own",
}


def spawning_time(stock: AssessedStock) -> str:
    """A sentence on when in the year spawning biomass is taken."""
    shares = [
        np.zeros(1) if each is None else each for each in (stock.F_before_spawning, stock.M_before_spawning)
    ]
    if not any(each.any() for each in shares):
        return "Spawning biomass is taken at the start of the year."
    F, M = (" to ".join(dict.fromkeys(f"{end:.0%}" for end in (each.min(), each.max()))) for each in shares)
    return f"Spawning biomass is taken after {F} of the year's F and {M} of its M."


def _second_opinion(result: SurveyFit) -> str:
    if (longevity := result.options.longevity) is not None:
        return f"a longevity of {float(longevity):g} years, as M = 5.4 / longevity with a log sd of 0.31"
    return f"a lognormal prior that the analyst gave, of {result.outside}" if result.outside else "none"


def data_and_model(result: SurveyFit) -> list[str]:
    """Sentences for a methods paragraph, on the data and the model."""
    stock = result.data
    sentences = [
        f"The catch at ages {stock.ages[0]} to {stock.ages[-1]}{'+' if stock.plus_group else ''} in "
        f"{stock.years[0]} to {stock.last_catch_year}, and the indices at age from "
        f"{listed(result.survey_names)}, were fitted with fishmort {__version__} (method {result.method}).",
        "Its model is the state-space assessment model SAM (Nielsen and Berg 2014), "
        f"{MODELS[result.method]}.",
    ]
    if not has_pattern(stock):
        return [*sentences, "Natural mortality (M) was the same at all ages."]
    shape = "kept the pattern by age and year that the assessment assumes"
    if result.options.m_shape == "lorenzen":
        shape = "was proportional to the mean stock weight to the power -0.288 (Lorenzen 1996)"
    return [
        *sentences,
        f"Natural mortality (M) {shape}, and is given as its mean at {age_range(*result.adult_ages)}.",
    ]


def on_reference_points(result: SurveyFit) -> list[str]:
    """Sentences for a methods paragraph, on the reference points."""
    if not has_spawners(result.data):
        return []
    weights = "stock" if result.data.catch_weights is None else "catch"
    return [
        f"{reference(result)} is the mean F at {age_range(*result.mean_F_ages)} that leaves "
        f"{result.options.spr:g}% of the unfished spawning biomass per recruit, with the mean biology and "
        f"selectivity of the last {RECENT_YEARS} years, and {reference(result, 'B')} is that biomass per "
        "recruit times the mean recruitment.",
        f"The catch at {reference(result)} is for the year after the last catch, by the {weights} weights, "
        "with no interim year or harvest rule.",
        spawning_time(result.data),
    ]


def methods(result: SurveyFit) -> list[str]:
    """The sentences of a fit's methods paragraph."""
    sentences = data_and_model(result)
    if result.M_held:
        sentences.append(f"M was held at {result.M.estimate:.3f} a year.")
    else:
        sentences.append(
            "M was estimated by maximum likelihood, with a 95% interval from the profile likelihood."
        )
    if others := [method for method in result.structures if method != result.method]:
        sentences.append(
            f"It was also estimated by the methods {listed(others)}, to test what is assumed of the oldest "
            "fish."
        )
    if result.outside:
        cited = " (Hamel and Cope 2022)" if result.options.longevity is not None else ""
        sentences.append(f"A second opinion on M came from {_second_opinion(result)}{cited}.")
    sentences += on_reference_points(result)
    if "decisions" in result.tables:
        sentences.append(
            "The decision table took as true the M to use, with a weight of 0.5, and the ends of its 75% "
            "interval, with 0.25 each and none below 0.02."
        )
    if "peels" in result.tables:
        sentences.append("Retrospective bias was measured by Mohn's rho (Mohn 1999), with M held.")
    return sentences


def closing(result: SurveyFit, command: str, sentences: list[str], more_flags: str = "") -> list[Section]:
    """The last sections of a page: what was run, and a methods paragraph with the works that it cites."""
    stock, paragraph = result.data, " ".join(sentences)
    rows = (
        [("Command", f"fishmort {command} {stock.arguments} {more_flags}".strip())] if stock.arguments else []
    )
    for key, source in stock.sources.items():
        label = QUANTITIES[key].label if key in QUANTITIES else key
        if key not in QUANTITIES or getattr(stock, key) is not None:
            rows.append((label[0].upper() + label[1:], source))
    rows.append(("Second opinion", f"From {_second_opinion(result)}" if result.outside else "None"))
    cited = [entry for key, entry in REFERENCES.items() if key in paragraph]
    return [
        Section(
            "What was run",
            [PageTable(pd.DataFrame(rows, columns=["Item", "Source"]), "The command and its inputs.")],
        ),
        Section("Methods", [paragraph]),
        Section("References", cited),
    ]

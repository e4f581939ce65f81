"""The rule that turns the gains of the three stories into an answer, and how often it is right."""

import math

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.parameters import CATCH_CHANGED, M_CHANGED, STORIES, SURVEYS_CHANGED
from fishmort.numerics.arrays import Floats
from fishmort.study.config import Study
from fishmort.study.tables.fits_columns import FitsColumns

NO_CHANGE, NOT_M, UNCLEAR = "no_change", "catch_or_surveys_changed", "cause_unclear"
ANSWERS = (NO_CHANGE, M_CHANGED, NOT_M, UNCLEAR)
RIGHT = {"steady": NO_CHANGE, M_CHANGED: M_CHANGED, CATCH_CHANGED: NOT_M, SURVEYS_CHANGED: NOT_M}
FALSE_ALARMS = 0.05
FEWEST_COPIES = 19  # with fewer, the threshold would lie beyond the range of their gains too often
LEAST_THRESHOLD = 5.0  # when the years are searched for
CLEAR_LEAD = 1.0  # of one cause over the other, in the log-likelihood, which is 2 in AIC


def threshold_of(steady: Floats, searched: bool) -> float:
    """The gain that 5% of stocks with no change would pass, from `steady[copy, story]`, or NaN.

    A copy's best gain is close to a gamma variable, whose fourth root is close to normal. So this is the
    normal prediction limit of those roots, which varies less with the seed than the second largest of 40
    gains does.
    """
    from scipy.special import stdtrit

    roots = np.fmax.reduce(steady, axis=1) ** 0.25
    roots = roots[np.isfinite(roots)]
    if roots.size < FEWEST_COPIES:
        return math.nan
    spread = roots.std(ddof=1) * math.sqrt(1 + 1 / roots.size)
    found = float(roots.mean() + stdtrit(roots.size - 1, 1 - FALSE_ALARMS) * spread) ** 4
    return max(found, LEAST_THRESHOLD) if searched else found


def answer_to(gains: Floats, threshold: float) -> str | None:
    """The answer to the gains of the `STORIES`. A cause is named only if its rival was fitted too."""
    of_M, of_others = gains[0], np.fmax(gains[1], gains[2])
    if math.isnan(threshold) or np.isnan(gains).all():
        return None
    if np.fmax(of_M, of_others) <= threshold:
        return NO_CHANGE
    return M_CHANGED if of_M - of_others > CLEAR_LEAD else NOT_M if of_others - of_M > CLEAR_LEAD else UNCLEAR


def simulated_gains(study: Study, columns: FitsColumns) -> dict[str, Floats]:
    """The gains in each scenario's copies, as `[copy, story]`. Of several cases, the first counts."""
    gains = np.stack([columns[f"gain_{story}"] for story in STORIES], axis=-1)
    method = next((n for n, each in enumerate(study.methods) if each.entry.use == "changes"), 0)
    found: dict[str, Floats] = {}
    for n, scenario in enumerate(study.scenarios):
        found.setdefault(scenario.labels.get("scenario", "steady"), gains[:, n, method])
    return found


def confusion(simulated: dict[str, Floats], threshold: float) -> pd.DataFrame:
    """The share of each true story's copies that got each answer, of those that got one."""
    rows = []
    for truth, gains in simulated.items():
        given = [answer for each in gains if (answer := answer_to(each, threshold))]
        shares = {answer: given.count(answer) / len(given) if given else math.nan for answer in ANSWERS}
        rows.append({"truth": truth, **shares, "copies": len(given)})
    return pd.DataFrame(rows)

"""The rule that turns the gains of the three stories into an answer, and how often it is right."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.changes import StoryFits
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


class Gains(NamedTuple):
    """What one stock or copy gains in log-likelihood: by each of the `STORIES` at best, and by all pooled."""

    by_story: Floats
    pooled: float

    @classmethod
    def of(cls, fits: StoryFits) -> "Gains":
        best = fits.best()
        return cls(np.array([fits.gain(best.get(story)) for story in STORIES]), fits.pooled_gain())

    @property
    def best(self) -> float:
        return float(np.fmax.reduce(self.by_story))


def limit_of(gains: Sequence[float]) -> float:
    """The gain that 5% of stocks with no change would pass, given the gains of such copies, or NaN.

    A copy's gain is close to a gamma variable, whose fourth root is close to normal. So this is the normal
    prediction limit of those roots, which varies less with the seed than the second largest of 40 gains does.
    """
    from scipy.special import stdtrit

    roots = np.array([gain for gain in gains if math.isfinite(gain)]) ** 0.25
    if roots.size < FEWEST_COPIES:
        return math.nan
    spread = roots.std(ddof=1) * math.sqrt(1 + 1 / roots.size)
    return float(roots.mean() + stdtrit(roots.size - 1, 1 - FALSE_ALARMS) * spread) ** 4


class ChangeRule(NamedTuple):
    """The limits of the pooled and the best gain in copies with no change, and the least threshold."""

    pooled_limit: float
    best_limit: float
    least: float

    @classmethod
    def of(cls, steady: Sequence[Gains], searched: bool) -> "ChangeRule":
        pooled, best = limit_of([each.pooled for each in steady]), limit_of([each.best for each in steady])
        return cls(pooled, best, LEAST_THRESHOLD if searched else 0.0)

    def threshold(self, gains: Gains) -> float:
        """The best gain that would bring the pooled gain to its limit, if all gains rose or fell alike.

        Copies that were stored without a pooled gain can judge only the best gain.
        """
        found = self.pooled_limit + gains.best - gains.pooled
        return float(np.maximum(self.best_limit if math.isnan(found) else found, self.least))

    def answer(self, gains: Gains) -> str | None:
        """The answer to these gains. A cause is named only if its rival was fitted too."""
        threshold = self.threshold(gains)
        if math.isnan(threshold) or math.isnan(gains.best):
            return None
        if gains.best <= threshold:
            return NO_CHANGE
        lead_of_M = gains.by_story[0] - np.fmax.reduce(gains.by_story[1:])
        return M_CHANGED if lead_of_M > CLEAR_LEAD else NOT_M if lead_of_M < -CLEAR_LEAD else UNCLEAR


def simulated_gains(study: Study, columns: FitsColumns) -> dict[str, list[Gains]]:
    """The gains of each scenario's copies. Of several cases, the first counts."""
    by_story = np.stack([columns[f"gain_{story}"] for story in STORIES], axis=-1)
    pooled = columns["gain_pooled"]
    method = next((n for n, each in enumerate(study.methods) if each.entry.use == "changes"), 0)
    found: dict[str, list[Gains]] = {}
    for n, scenario in enumerate(study.scenarios):
        copies = list(map(Gains, by_story[:, n, method], pooled[:, n, method]))
        found.setdefault(scenario.labels.get("scenario", "steady"), copies)
    return found


def confusion(simulated: dict[str, list[Gains]], rule: ChangeRule) -> pd.DataFrame:
    """The share of each true story's copies that got each answer, of those that got one."""
    rows = []
    for truth, copies in simulated.items():
        given = [answer for each in copies if (answer := rule.answer(each))]
        shares = {answer: given.count(answer) / len(given) if given else math.nan for answer in ANSWERS}
        rows.append({"truth": truth, **shares, "copies": len(given)})
    return pd.DataFrame(rows)

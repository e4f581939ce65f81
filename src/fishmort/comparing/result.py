"""What `fishmort.compare` returns."""

import math
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any

import pandas as pd

from fishmort.checking.verdict import OF_THE_INPUT
from fishmort.comparing.answer import ChangeRule, Gains, confusion, simulated_gains
from fishmort.comparing.hypotheses import STEADY, RealFits, real_fits
from fishmort.kernels.surveys.parameters import KINDS
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.results import Result
from fishmort.study.config import Study
from fishmort.study.tables.fits_columns import FitsColumns

POWER = 0.8  # the chance of finding a change that is said not to have been missed
BEARING_ON_IT = (
    *OF_THE_INPUT,
    "commercial_fleet",
    "little_contrast",
    "not_identified",
)  # codes of the fit's warnings


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    """Whether M, the catch or the surveys changed, as `fishmort.compare` returns it.

    Attributes
    ----------
    answer : str or None
        "no_change", "M_changed", "catch_or_surveys_changed" or "cause_unclear". It is None if fewer than 19
        copies with no change were fitted.
    hypotheses : DataFrame
        A row for each story and each table of M, with its `nll` and `aic`, `M_before` and `M_after`, the
        `factor` and years of its change, Mohn's rho, `F_over_F_spr` and `catch_at_F_spr`.
    confusion : DataFrame
        A row for each true story, with the share of its simulated copies that got each answer.
    gain, threshold : float
        How far the best story lowers the nll, and how far it must for a change to be declared. The threshold
        is lower if other years and stories gain nearly as much.
    could_miss : dict of float
        For each story, the factor, up or down, below which a change is missed more than one time in five.
    warnings, notes : list of str
        What may be wrong, and how the input was read.
    fit : Fit
        The fit with no change, by `surveys_free`.
    tables : dict of DataFrame
        "hypotheses" and "confusion", "gains" at each year that was tried, and each history "by_year".
    outdir : Path
        The folder of report.html and the study, which `fishmort.load` can read.
    rule, real, study, more_notes
        Internal: the copies' limits, the fits to the real stock, the study, and notes on its folder.

    Methods
    -------
    findings()
        What was found, as a list of sentences, the most important first.
    figures()
        Newly drawn Matplotlib figures, by name.
    summary()
        The dict that the command prints with `--json`.

    Examples
    --------
    >>> import fishmort
    >>> files = fishmort.example("changed")
    >>> fishmort.compare("changed", replicates=19).hypotheses["name"].tolist()
    ['steady', 'M_changed', 'catch_changed', 'surveys_changed', 'assumed']
    """

    answer: str | None
    confusion: pd.DataFrame
    gain: float
    threshold: float
    rule: ChangeRule
    real: RealFits
    study: Study
    outdir: Path
    more_notes: tuple[str, ...] = ()

    @property
    def hypotheses(self) -> pd.DataFrame:
        return self.real.table

    @property
    def fit(self) -> SurveyFit:
        return self.real.fit

    @property
    def could_miss(self) -> dict[str, float]:
        """The size of change whose gain would pass the threshold four times in five, in the median years.

        The threshold moves with the data, so here it is at least the limit of the copies' best gains.
        """
        reach = math.sqrt(2 * max(self.threshold, self.rule.best_limit)) + NormalDist().inv_cdf(POWER)
        sizes = reach * self.real.gains.groupby("name", sort=False)["log_se"].median()
        return {
            str(name): math.inf if size > KINDS["change"].upper else math.exp(size)
            for name, size in sizes.items()
        }

    @property
    def warnings(self) -> list[str]:
        failed = self.hypotheses.loc[self.hypotheses["nll"].isna(), "name"]
        return [
            *(each.in_full for each in self.fit.concerns if each.warning and each.code in BEARING_ON_IT),
            *(f"The fit of {name} did not converge, so it could not be compared." for name in failed),
        ]

    @property
    def notes(self) -> list[str]:
        return [*self.fit.notes, *self.more_notes]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        own = {"hypotheses": self.hypotheses, "confusion": self.confusion}
        return own | {"gains": self.real.gains, "by_year": self.real.by_year}

    def _in_brief(self) -> str:
        return (
            f"{self.answer or 'no answer'}, gain {self.gain:.1f} against a threshold of {self.threshold:.1f}"
        )

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        plain = {
            name: getattr(self, name)
            for name in ("answer", "gain", "threshold", "could_miss", "warnings", "notes")
        }
        return plain | {
            name: self.tables[name].to_dict("records") for name in ("hypotheses", "confusion", "gains")
        }


def comparison_of(study: Study, outdir: Path) -> Comparison:
    """Fit the real stock, and judge its gains by those of the study's copies."""
    settings = study.scenarios[0].settings
    real, simulated = real_fits(settings), simulated_gains(study, FitsColumns(study, outdir / "fits.parquet"))
    rule, gains = ChangeRule.of(simulated.get(STEADY, []), not settings.stated_change), Gains.of(real.search)
    return Comparison(
        answer=rule.answer(gains),
        confusion=confusion(simulated, rule),
        gain=gains.best,
        threshold=rule.threshold(gains),
        rule=rule,
        real=real,
        study=study,
        outdir=outdir,
    )

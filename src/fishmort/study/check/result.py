"""What `fishmort.check` returns."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fishmort.analysis.result import Fit, Interval
from fishmort.analysis.second_opinion import stated_prior, with_second_opinion
from fishmort.shown import Shown
from fishmort.study.check import advice
from fishmort.study.check.trials import Trials
from fishmort.study.check.verdict import DO_NOT_TRUST, TRUST, VERDICTS, findings


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Shown):
    """`M` is from the data alone. `use` is the value to use, from the `source` named, if there is one."""

    _view = "check"
    verdict: str
    reasons: list[str]
    use: Interval | None
    source: str | None  # data, combined or outside
    would_help: list[str]
    stresses: dict[str, float]  # how far each would move the state-space estimate
    estimators: pd.DataFrame
    fit: Fit
    trials: Trials
    outdir: Path = Path()  # where the study and its report are

    @property
    def M(self) -> Interval:
        return self.fit.M

    @property
    def outside(self) -> Interval | None:
        return self.fit.outside

    @property
    def combined(self) -> Interval | None:
        return self.fit.combined

    @property
    def conflict(self) -> bool | None:
        return self.fit.conflict

    @property
    def warnings(self) -> list[str]:
        return self.fit.warnings

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"estimators": self.estimators, **self.fit.tables}

    def _in_brief(self) -> str:
        return f"{self.verdict}, " + (f"use M {self.use}" if self.use else "no M to use")

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        plain = ("verdict", "reasons", "conflict", "would_help", "stresses", "warnings")
        intervals = {name: getattr(self, name) for name in ("M", "outside", "combined")}
        return {
            **{name: getattr(self, name) for name in plain},
            **{name: value and asdict(value) for name, value in intervals.items()},
            "use": self.use and asdict(self.use) | {"source": self.source},
            "status": self.fit.status,
            "notes": self.fit.notes,
            "assumptions": self.fit.assumptions,
            "estimators": self.estimators.to_dict("records"),
        }


def judged(trials: Trials) -> Check:
    settings = trials.study.scenarios[0].settings
    fit = with_second_opinion(
        settings.own.fit(), stated_prior(settings.longevity, settings.prior), settings.longevity
    )
    found = findings(fit, trials)
    verdict = found[0].verdict
    if verdict == DO_NOT_TRUST:
        source, use = "outside", fit.outside
    else:
        source, use = ("combined", fit.combined) if verdict != TRUST and fit.combined else ("data", fit.M)
    return Check(
        verdict=VERDICTS[verdict],
        reasons=[finding.reason for finding in found if verdict == TRUST or finding.verdict != TRUST],
        use=use,
        source=source if use else None,
        would_help=advice.what_would_help(fit, trials),
        stresses=advice.stresses(trials),
        estimators=trials.table,
        fit=fit,
        trials=trials,
    )

"""What `fishmort.check` returns."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from fishmort.checking import advice
from fishmort.checking.assumed import AdvisedM, advised
from fishmort.checking.trials import Trials
from fishmort.checking.verdict import DO_NOT_TRUST, TRUST, VERDICTS, has_estimate, reasons
from fishmort.mortality.methods.surveys.decisions import with_decisions
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.result import FLAG_HINT, UNSEEN_FISHING, Fit, Interval
from fishmort.results import Result

# In place of the remedy of `fit`, which gives no verdict.
AFTER_CONFLICT = "Until you know the cause, the second opinion is the safer of the two."
IN_SUMMARY = ("structures", "advice", "decisions")  # tables of the fit
OF_THE_ESTIMATE = ("open_interval", "several_dips", "too_high_for_oldest")  # idle where there is none


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Result):
    """The verdict on an estimate of M, as `fishmort.check` returns it.

    Attributes
    ----------
    verdict : str
        "trust", "caution" or "do_not_trust".
    reasons : list of str
        The reasons for the verdict, the gravest first.
    use : Interval or None
        The M to use. With "trust" it is the data's. With "caution" it is the data combined with any second
        opinion. With "do_not_trust" it is the second opinion, or None if there is none.
    source : str or None
        Where `use` comes from: "data", "combined", or "outside" for the second opinion.
    M : Interval
        The estimate from the data alone, per year, with its 95% interval.
    method : str
        The method of that estimate, on which the verdict rests.
    assumed : AdvisedM or None
        With an assumed M: its value `M` for adults, whether the data have `contradicted` it, and the
        `advice`: "keep", "change" or "cannot_say". A change is to `use`, and is advised only with "trust".
    outside : Interval or None
        The second opinion, if `longevity` or `prior` was given.
    combined : Interval or None
        M from the data and the second opinion together.
    conflict : bool or None
        Whether one M for both is rejected at the 5% level. It is None without a second opinion.
    would_help : list of str
        What would most improve the estimate.
    warnings : list of str
        What may be wrong. Read these before you use the result.
    assumptions : list of str
        What the estimate rests on that the data cannot show.
    stresses, stresses_mcse : dict of float
        How far each stress, a fault that the data cannot reveal, would move the estimate of M, and the
        Monte Carlo standard error of that. Stresses do not affect the verdict.
    improvements, improvements_mcse : dict of float
        The share by which each kind of better data, such as more years, would narrow the interval, and the
        Monte Carlo standard error of that.
    estimators : DataFrame
        A row for each estimator and scenario, with its errors in M. `coverage` is that of 1.96 standard
        errors, and `interval_coverage` is that of a profile interval, such as `M` has.
    real_estimates : dict of float
        What each of those estimators makes of your own data. NaN if it failed.
    fit : Fit
        The fit to your data.
    tables : dict of DataFrame
        "estimators", and the tables of the `fit`. With surveys, "decisions" follows from `use`.
    mohns_rho : dict of float or None
        With surveys, that of the `fit`.
    outdir : Path
        The folder of report.html and the study, which `fishmort.load` can read.
    shifts, gains, trials
        Internal: the records behind `stresses` and `improvements`, and the simulated fits.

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
    >>> files = fishmort.example("simulated")
    >>> ages, fishery = "simulated/ages.csv", "simulated/fishery.csv"
    >>> result = fishmort.check(ages, effort=fishery, catch=fishery, longevity=18, replicates=20)
    >>> round(result.outside.estimate, 2)
    0.3
    """

    verdict: str
    reasons: list[str]
    use: Interval | None
    source: str | None  # data, combined or outside
    assumed: AdvisedM | None = None
    would_help: list[str]
    shifts: dict[str, advice.Change]  # by stress, of the estimate
    gains: dict[str, advice.Change]  # by improvement, as a share of the interval's width
    estimators: pd.DataFrame
    fit: Fit
    trials: Trials
    outdir: Path = Path()  # where the study and its report are

    @property
    def M(self) -> Interval:
        return self.fit.M

    @property
    def method(self) -> str:
        return self.fit.method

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
    def mohns_rho(self) -> dict[str, float] | None:
        return self.fit.mohns_rho if isinstance(self.fit, SurveyFit) else None

    @property
    def warnings(self) -> list[str]:
        """The fit's warnings, without those that do not bear on the verdict."""
        idle = () if has_estimate(self.fit) else OF_THE_ESTIMATE
        kept = [each for each in self.fit.concerns if each.warning and each.code not in idle]
        remedies = {"failed": self.trials.kind.after_failure, "conflict": AFTER_CONFLICT}
        return [replace(each, remedy=remedies.get(each.code, each.remedy)).in_full for each in kept]

    @property
    def assumptions(self) -> list[str]:
        return [*(line for code, line in self.fit.premises.items() if code != FLAG_HINT), UNSEEN_FISHING]

    @property
    def stresses(self) -> dict[str, float]:
        """How far each stress would move the estimate of M."""
        return {name: shift.value for name, shift in self.shifts.items()}

    @property
    def stresses_mcse(self) -> dict[str, float]:
        return {name: shift.mcse for name, shift in self.shifts.items()}

    @property
    def improvements(self) -> dict[str, float]:
        """The share by which each improvement would narrow the interval."""
        return {name: gain.value for name, gain in self.gains.items()}

    @property
    def improvements_mcse(self) -> dict[str, float]:
        return {name: gain.mcse for name, gain in self.gains.items()}

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"estimators": self.estimators, **self.fit.tables}

    @cached_property
    def real_estimates(self) -> dict[str, float]:
        study, found = self.trials.study, {}
        settings = study.scenarios[0].settings.model_copy(update={"extra_years": 0})
        for method in study.methods:
            if method.estimator == self.trials.tested:
                status, M = self.fit.status, self.M.estimate
            elif other := getattr(self.fit, "structures", {}).get(method.estimator):
                status, M = other.status, other.M
            else:
                row = method.fitter.fit(settings.stored.as_sample(), settings)
                status, M = row["status"][0], row.get("M_hat", [math.nan])[0]
            found[method.estimator] = math.nan if status == "failed" else float(M)
        return found

    def _in_brief(self) -> str:
        return f"{self.verdict}, " + (f"use M {self.use}" if self.use else "no M to use")

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        plain = ("verdict", "method", "reasons", "conflict", "would_help", "warnings", "assumptions")
        changes = ("stresses", "stresses_mcse", "improvements", "improvements_mcse")
        intervals = {name: getattr(self, name) for name in ("M", "outside", "combined")}
        return {
            **{name: getattr(self, name) for name in (*plain, *changes)},
            **{name: value and asdict(value) for name, value in intervals.items()},
            "use": self.use and asdict(self.use) | {"source": self.source},
            **({"assumed": asdict(self.assumed)} if self.assumed else {}),
            **{name: rows.to_dict("records") for name, rows in self.tables.items() if name in IN_SUMMARY},
            **({"mohns_rho": self.mohns_rho} if self.mohns_rho else {}),
            "doubt_codes": self.fit.doubt_codes,
            "real_estimates": self.real_estimates,
            "status": self.fit.status,
            "notes": self.fit.notes,
            "estimators": self.estimators.to_dict("records"),
        }


def verdict_of(trials: Trials) -> Check:
    """Refit the real data, and turn that fit and the simulated ones into a verdict with its advice."""
    fit = trials.study.scenarios[0].settings.stored.fit()
    found = reasons(fit, trials)
    verdict = found[0].verdict
    if verdict == DO_NOT_TRUST:
        source, use = "outside", fit.outside
    else:
        source, use = ("combined", fit.combined) if verdict != TRUST and fit.combined else ("data", fit.M)
    if isinstance(fit, SurveyFit):
        fit = with_decisions(fit, source if use else None)
    shifts, gains = advice.stresses(trials), advice.improvements(trials)
    return Check(
        verdict=VERDICTS[verdict],
        reasons=[each.reason for each in found if verdict == TRUST or each.verdict != TRUST],
        use=use,
        source=source if use else None,
        assumed=advised(fit, verdict, use),
        would_help=advice.what_would_help(fit, trials, gains, shifts),
        shifts=shifts,
        gains=gains,
        estimators=trials.table,
        fit=fit,
        trials=trials,
    )

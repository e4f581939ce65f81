"""What would help most, and how far each stress would put M off."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishmort.checking.design import AS_FITTED
from fishmort.checking.kinds.kind import AGEING
from fishmort.checking.trials import Trials
from fishmort.checking.verdict import OF_THE_INPUT
from fishmort.mortality.result import Fit
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import Z_95

WORTHWHILE = 0.1  # a fall in the interval's width, or a shift in M as a share of M
RESAMPLES = 200
FEWEST = 5  # replicates whose resamples can show a change


@dataclass(frozen=True)
class Change:
    """What a scenario changes, and the Monte Carlo standard error of that."""

    value: float
    mcse: float
    replicates: int

    @property
    def detected(self) -> bool:
        return self.replicates >= FEWEST and abs(self.value) > 2 * self.mcse


def _change(changed: Floats, plain: Floats, difference: Callable[[float, float], float]) -> Change:
    """The `difference` of the medians of two `[replicate, fit]` arrays.

    The two share their random numbers, so the error comes from resampling whole replicates.
    """

    def among(rows: slice | np.ndarray) -> float:
        return difference(np.nanmedian(changed[rows]), np.nanmedian(plain[rows]))

    count, random = len(changed), np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # every fit may have failed
        resampled = [among(random.integers(count, size=count)) for _ in range(RESAMPLES)]
        return Change(float(among(slice(None))), float(np.nanstd(resampled, ddof=1)), count)


def _beside_as_fitted(trials: Trials, scenario: str, estimator: str = "") -> tuple[Floats, Floats]:
    """The fits of a scenario, and those of the self-test at the same true M, as `by_replicate` gives."""
    at = trials.true_values(scenario)
    return trials.by_replicate(scenario, estimator), trials.by_replicate(AS_FITTED, estimator, at)


def _largest_first(changes: dict[str, Change]) -> dict[str, Change]:
    known = [(name, change) for name, change in changes.items() if math.isfinite(change.value)]
    return dict(sorted(known, key=lambda pair: (not pair[1].detected, -abs(pair[1].value))))


def stresses(trials: Trials, estimator: str = "") -> dict[str, Change]:
    """The median error that each stress adds, at the same true M, to the tested estimator or to this one."""
    shifts = {}
    for name in trials.stresses:
        errors = (estimate - truth for truth, estimate, _ in _beside_as_fitted(trials, name, estimator))
        shifts[name] = _change(next(errors), next(errors), lambda own, plain: own - np.nan_to_num(plain))
    return _largest_first(shifts)


def improvements(trials: Trials) -> dict[str, Change]:
    """The share by which each improvement lowers the median standard error of the tested estimate."""
    gains = {}
    for name in trials.kind.improvements:
        if name in trials.scenarios:
            (_, _, changed), (_, _, plain) = _beside_as_fitted(trials, name)
            gains[name] = _change(changed, plain, lambda own, plain: 1 - own / plain)
    return _largest_first(gains)


def _narrowing(gain: Change) -> str:
    decimals = 1 if gain.mcse < 0.0095 else 0
    error = f"(Monte Carlo error {gain.mcse:.{decimals}%})"
    if gain.value == gain.mcse == 0:
        return "would not narrow the interval, since the fit finds nothing there to mend"
    if not gain.detected:
        return f"made no change to the interval that the simulations can detect {error}"
    if gain.value < 0:
        return f"would not help: the interval came out {-gain.value:.0%} wider {error}"
    only = "only " if gain.value < WORTHWHILE else ""
    return f"would narrow the interval by {only}{gain.value:.0%} {error}"


def _ageing_study(trials: Trials, shift: Change) -> tuple[float, str]:
    """The gain from an ageing study, as a share of the interval's width, and a sentence of advice on it."""
    settings, error = trials.settings(AGEING), f"(Monte Carlo error {shift.mcse:.3f})"
    cause = f"an unstated error with a CV of {settings['extra_ageing_cv']:g}"
    if not shift.detected:
        return 0, f"An ageing study showed no gain: {cause} made no change to M that can be detected {error}."
    se = trials.measured(AS_FITTED, at=trials.true_values(AGEING))["median_model_se"]
    # Against an unknown bias of this size, knowing the error gains about what this narrowing would.
    gain = float(np.nan_to_num(1 - se / math.hypot(se, shift.value)))
    if abs(shift.value) > WORTHWHILE * settings["M"] or abs(shift.value) > Z_95 * se / 2:
        return gain, f"An ageing study would help: {cause} would move M by {shift.value:+.3f} {error}."
    return 0, f"An ageing study would gain little: {cause} would move M by only {shift.value:+.3f} {error}."


def what_would_help(
    fit: Fit, trials: Trials, gains: dict[str, Change], shifts: dict[str, Change]
) -> list[str]:
    """Advice on how to get a better estimate of M, in sentences, with the greatest gain first."""
    ranked = [
        (
            gain.value if gain.detected else 0,
            f"{trials.kind.improvements[name].subject.format(**trials.settings(name))} {_narrowing(gain)}.",
        )
        for name, gain in gains.items()
    ]
    ranked += (
        [_ageing_study(trials, shifts[AGEING])]
        if AGEING in shifts and trials.kind.can_use_ageing_study
        else []
    )
    sentences = [sentence for _, sentence in sorted(ranked, key=lambda pair: -pair[0])]
    sentences = trials.kind.lacking_contrast(fit) + sentences
    if set(fit.doubt_codes) & set(OF_THE_INPUT):
        sentences.insert(
            0, "Settle the warning about the input, and check again: all the rest depends on it."
        )
    elif fit.misfit and fit.misfit.remedy:
        sentences.insert(0, f"To mend the fit, {fit.misfit.remedy}.")
    return sentences

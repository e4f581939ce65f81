"""The rule that turns a fit and its self-test into `trust`, `caution` or `do_not_trust`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from fishmort.checking.trials import Trials, coverage
from fishmort.mortality.life_history.formulas import LONGEVITY_LOG_SD
from fishmort.mortality.result import Fit
from fishmort.numerics.status import USABLE, Z_95

VERDICTS = ("trust", "caution", "do_not_trust")
TRUST, CAUTION, DO_NOT_TRUST = range(3)
LIFE_HISTORY_WIDTH = 2 * Z_95 * LONGEVITY_LOG_SD  # of its interval, on the log scale
MUCH_NARROWER = 2 / 3
HOLDS, HOLDS_AT_EACH, FAILS = 0.90, 0.80, 0.75  # coverages
FEWEST = 50  # fits in a self-test that can earn trust
RARE = 0.01  # the share of simulated fits with a worse misfit, below which the data's is real
MATTERS = Z_95 / NormalDist().inv_cdf((1 + HOLDS) / 2)  # times too narrow, at which coverage is down to HOLDS
OF_THE_INPUT = ("reading", "cv_as_percent", "years_without_catch", "duplicate_survey")  # codes of doubts
PATTERNS = {
    "misfit_ages": "misses the same ages year after year",
    "misfit_years": "has runs of years with too many or too few fish of an age",
}


@dataclass(frozen=True)
class Reason:
    """The outcome of one test of the rule: a sentence, and the best `verdict` that the test allows."""

    verdict: int
    reason: str


def has_estimate(fit: Fit) -> bool:
    """Whether the fit gives a value of M that means anything."""
    return fit.status in USABLE and not fit.M_on_bound


def _soundness(fit: Fit) -> Iterator[Reason]:
    if fit.status == "failed":
        yield Reason(DO_NOT_TRUST, "The fit did not converge.")
    elif fit.status == "at_bound" and not fit.M_on_bound:
        yield Reason(CAUTION, "The fit is not sound: a parameter other than M ended on a bound.")
    elif fit.status == "converged" and "several_dips" in fit.warning_codes:
        yield Reason(CAUTION, "The fit is not sound: quite different values of M fit about as well.")
    for code, doubt in zip(fit.doubt_codes, fit.doubts, strict=True):
        if code in OF_THE_INPUT:
            yield Reason(CAUTION, f"The input is in doubt: {doubt}.")
        elif code != "conflict" and has_estimate(fit):  # a conflict has a reason of its own
            yield Reason(CAUTION, f"The estimate is in doubt: {doubt}.")


def _widths(fit: Fit, trials: Trials) -> tuple[float, float]:
    """The width of the fit's interval, and its usual width in the self-test.

    Both are on the log scale, as multiples of the width of life history's interval.
    """
    M, values = fit.M, trials.true_values()
    own, usual = math.log(M.upper / M.lower) if 0 < M.lower <= M.upper else math.inf, math.nan
    if values and M.estimate > 0:
        nearest = min(values, key=lambda value: abs(value - M.estimate))
        usual = 2 * Z_95 * trials.measured(at={nearest})["median_model_se"] / M.estimate
    return own / LIFE_HISTORY_WIDTH, usual / LIFE_HISTORY_WIDTH


def _precision(fit: Fit, trials: Trials) -> Iterator[Reason]:
    """Test the interval's width. It can be narrow by luck, so the self-test's width counts if greater."""
    # Data that conflict with life history do add something to it, however wide their interval.
    little = "." if fit.conflict else ", so the data add little to life history."
    if fit.status == "not_identified":
        yield Reason(DO_NOT_TRUST, f"These data cannot separate M from F{little}")
    elif fit.M_on_bound and fit.status != "failed":
        yield Reason(DO_NOT_TRUST, f"M ended on its bound, which is no estimate{little}")
    elif fit.status != "failed":
        own, usual = _widths(fit, trials)
        width, subject = own, "The interval is"
        if usual > own and own < 1:
            width, subject = usual, "In simulations of this fishery, the interval is usually"
        if width >= 1:
            yield Reason(DO_NOT_TRUST, f"{subject} no narrower than life history's{little}")
        else:
            said = f"{subject} {width:.0%} as wide as life history's"
            yield Reason(TRUST, f"{said}.") if width <= MUCH_NARROWER else Reason(CAUTION, said + little)


def _below(found: dict[str, float], level: float) -> bool:
    """Whether coverage is under the level by more than two Monte Carlo standard errors."""
    return not coverage(found) >= level - 2 * math.sqrt(level * (1 - level) / found["fits"])


def _self_test(trials: Trials) -> Iterator[Reason]:
    found, values = trials.measured(), sorted(trials.true_values())
    if found["fits"] < FEWEST or len(values) < 2:
        yield Reason(
            CAUTION,
            f"The self-test is too small: it needs {FEWEST} {trials.tested} fits as fitted, at two or more "
            "values of M.",
        )
        return
    held = (
        f"the interval held the true M in {np.nan_to_num(coverage(found)):.0%} of {found['fits']:,} "
        f"simulated copies of these data, with M from {values[0]:g} to {values[-1]:g}"
    )
    each = {M: trials.measured(at={M}) for M in values}
    weak = [
        f"only {np.nan_to_num(coverage(own)):.0%} at M = {M:g}"
        for M, own in each.items()
        if _below(own, HOLDS_AT_EACH)
    ]
    if _below(found, FAILS):
        yield Reason(DO_NOT_TRUST, f"The self-test fails badly: {held}.")
    elif weak or _below(found, HOLDS):
        yield Reason(CAUTION, f"The self-test falls short: {', and '.join([held, *weak])}.")
    else:
        yield Reason(TRUST, f"The self-test passes: {held}.")


def _understated(pattern: str, real: float, usual: float) -> float:
    """How many times too narrow the interval would be, if all that is known of M suffered from this pattern.

    Errors with a correlation r between years multiply the variance of their mean by (1 + r) / (1 - r). The
    misses by age are a variance already. Each is set against what is `usual` in the simulated fits.
    """
    if pattern == "misfit_years":
        real, usual = ((1 + r) / max(1 - r, 1e-9) for r in (real, usual))
    return math.sqrt(real / max(usual, 1e-9))


def _misfit(fit: Fit, trials: Trials) -> Iterator[Reason]:
    """Test the residuals. A pattern costs trust if it is both real and large enough to matter for M."""
    if fit.status == "failed":
        return
    sound = bool(trials.column("M_hat").size)
    for name, value in trials.kind.patterns(fit).items():
        simulated = trials.column(name)
        simulated = simulated[np.isfinite(simulated)]
        real = simulated.size >= FEWEST and (simulated >= value).mean() < RARE
        matters = real and _understated(name, value, float(np.median(simulated))) > MATTERS
        if matters or (fit.misfit and name == "misfit_ages"):
            sound = False
            yield Reason(CAUTION, f"The fit {PATTERNS[name]}, more than fits to the simulated data do.")
        elif real:
            sound = False
            yield Reason(TRUST, f"The fit {PATTERNS[name]}, but too slightly to matter for M.")
    if sound:
        yield Reason(TRUST, "The model fits these data as well as it fits its own simulations.")


def _second_opinion(fit: Fit) -> Iterator[Reason]:
    if not (outside := fit.outside):
        yield Reason(CAUTION, "There is no second opinion. Give --longevity YEARS, or --prior.")
    elif fit.status != "failed":
        value = f"{outside.estimate:.3f} ({outside.lower:.3f} to {outside.upper:.3f})"
        if fit.conflict:
            yield Reason(DO_NOT_TRUST, f"The data conflict with the second opinion, {value}.")
        else:
            yield Reason(TRUST, f"The data do not conflict with the second opinion, {value}.")


def reasons(fit: Fit, trials: Trials) -> list[Reason]:
    """The outcome of every test of the rule. The gravest comes first, and sets the verdict."""
    found = [
        *_soundness(fit),
        *_precision(fit, trials),
        *_second_opinion(fit),
        *_self_test(trials),
        *_misfit(fit, trials),
    ]
    return sorted(found, key=lambda reason: -reason.verdict)

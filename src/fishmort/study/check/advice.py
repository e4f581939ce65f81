"""What would help most, and how far each stress would put M off."""

import math

import numpy as np

from fishmort.analysis.judgement import LITTLE_CONTRAST, contrast
from fishmort.analysis.result import Fit
from fishmort.numerics.status import Z_95
from fishmort.study.check.design import AS_FITTED, HELPS
from fishmort.study.check.trials import Trials

WORTHWHILE = 0.1  # a fall in the interval's width
AGEING = "unstated ageing error"
IMPROVEMENTS = {
    "more fish": "Ageing {sample_multiple:g} times as many fish",
    "more years": "{extra_years} more years of data, with effort like the last",
    "better effort": "A better effort series, exactly in proportion to F",
}


def shift(trials: Trials, scenario: str) -> float:
    """The median error that a scenario adds to the state-space estimate, at the same true M."""
    plain = trials.measured(AS_FITTED, at=trials.true_values(scenario))["median_error"]
    return trials.measured(scenario)["median_error"] - float(np.nan_to_num(plain))


def stresses(trials: Trials) -> dict[str, float]:
    """Each one's shift in M, the largest first."""
    shifts = {name: shift(trials, name) for name in trials.scenarios if name not in (AS_FITTED, *HELPS)}
    return dict(
        sorted((pair for pair in shifts.items() if math.isfinite(pair[1])), key=lambda pair: -abs(pair[1]))
    )


def what_would_help(fit: Fit, trials: Trials) -> list[str]:
    """Sentences, the greatest gain first."""
    gains = []
    for name, words in IMPROVEMENTS.items():
        plain = trials.measured(AS_FITTED, at=trials.true_values(name))["median_model_se"]
        if math.isfinite(gain := 1 - trials.measured(name)["median_model_se"] / plain):
            effect = (
                f"would narrow the interval by {gain:.0%}" if gain >= WORTHWHILE else "would change little"
            )
            pause = "," if "," in words else ""
            gains.append((gain, f"{words.format(**trials.settings(name))}{pause} {effect}."))
    reach = Z_95 * trials.measured(AS_FITTED, at=trials.true_values(AGEING))["median_model_se"]
    if math.isfinite(share := abs(moved := shift(trials, AGEING)) / reach):
        worth = "An ageing study would help" if share > 0.5 else "An ageing study would change little"
        cv = trials.settings(AGEING)["extra_ageing_cv"]
        # Against an unknown bias of this size, knowing the error gains about what this narrowing would.
        gain = 1 - 1 / math.hypot(1, Z_95 * share) if share > 0.5 else 0
        gains.append((gain, f"{worth}: an unstated error with a CV of {cv:g} would move M by {moved:+.3f}."))
    sentences = [sentence for _, sentence in sorted(gains, key=lambda pair: -pair[0])]
    if (cv := contrast(fit.fishery)) < LITTLE_CONTRAST:
        varies = f"its CV is only {cv:.0%}" if cv else "none is known to"
        sentences.insert(0, f"Effort must vary between years to separate M from F, and {varies}.")
    return sentences

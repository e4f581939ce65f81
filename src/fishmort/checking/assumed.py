"""What a working group should do with the M that its assessment assumes."""

from dataclasses import dataclass

from fishmort.checking.verdict import DO_NOT_TRUST, TRUST
from fishmort.mortality.methods.surveys.result import AssumedM
from fishmort.mortality.result import Fit, Interval

KEEP, CHANGE, CANNOT_SAY = "keep", "change", "cannot_say"


@dataclass(frozen=True)
class AdvisedM(AssumedM):
    """The assumed M of adults, whether the data contradict it, and the advice: keep, change or cannot_say."""

    advice: str


def advised(fit: Fit, verdict: int, use: Interval | None) -> AdvisedM | None:
    """The advice on the fit's assumed M, or None if it has none. `use` is the M that the verdict gives.

    A change is advised only if the data are trusted, and contradict it. Keeping it is advised only if it lies
    both in the data's interval and in that of `use`.
    """
    assumed: AssumedM | None = getattr(fit, "assumed", None)
    if assumed is None:
        return None
    advice = CANNOT_SAY
    if verdict == TRUST and assumed.contradicted:
        advice = CHANGE
    elif (
        verdict != DO_NOT_TRUST
        and fit.M.lower <= assumed.M <= fit.M.upper
        and use
        and use.lower <= assumed.M <= use.upper
    ):
        advice = KEEP
    return AdvisedM(assumed.M, assumed.contradicted, advice)

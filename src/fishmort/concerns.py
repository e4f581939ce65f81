"""What speaks against a result, with a code that programs test in place of its words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Concern:
    """One thing that speaks against a result.

    `warning` is in whole sentences, and `doubt` is a clause for the first line. Either may be empty.

    `remedy` ends the warning. It stands apart so that a command with other advice can leave it out.
    """

    code: str
    warning: str = ""
    doubt: str = ""
    remedy: str = ""

    @property
    def in_full(self) -> str:
        return f"{self.warning} {self.remedy}".rstrip()


def percent_warnings(name: str, value: float, most: float = 1) -> list[str]:
    """Warn if a CV or the like is above `most`, since the user may have written it as a percentage."""
    if not value > most:
        return []
    return [
        f"{name} is {value:g}, which means an error of {value:.0%}. It was used as given, but if you meant "
        f"{value:g}%, write {value / 100:g}."
    ]

"""How many replicates would settle the questions that a study leaves open, and the command that adds them."""

import math
import shlex
from dataclasses import dataclass, field
from pathlib import Path

from fishmort.study.bundled import bundled_studies
from fishmort.study.config import MAX_FITS, Study

MOST_REPLICATES = 100_000
LEAST_MULTIPLE = 1.5  # since a result just short of clear would only just pass with a few more
USUAL_MULTIPLE = 20  # the command asks for at most so many times the replicates, if that settles anything


def folder_word(outdir: Path) -> str:
    """An output folder as a word of a command, which no flag or bundled study could be taken for."""
    text = str(outdir)
    return shlex.quote(f"./{text}" if text in bundled_studies() or text.startswith("-") else text)


@dataclass
class Undecided:
    """Collects the numbers of replicates that the findings name, so that one command can follow them all."""

    study: Study
    outdir: Path
    wanted: list[int] = field(default_factory=list)

    def replicates(self, multiple: float) -> str:
        """Say how many replicates are this `multiple` of the study's, rounded up to two digits."""
        count = self.study.config.replicates
        most = min(MOST_REPLICATES, MAX_FITS * count // self.study.fits)
        if not count * multiple <= most:
            return f"over {most:,} replicates"
        wanted = math.ceil(count * max(multiple, LEAST_MULTIPLE))
        step = 10 ** max(len(str(wanted)) - 2, 0)
        self.wanted.append(min(math.ceil(wanted / step) * step, most))
        return f"about {self.wanted[-1]:,} replicates"

    def advice(self) -> list[str]:
        """The lines that give the command, if any question was left open."""
        if not self.wanted:
            return []
        within = [count for count in self.wanted if count <= USUAL_MULTIPLE * self.study.config.replicates]
        total = max(within or [min(self.wanted)])
        return [
            "The numbers of replicates above suppose that a difference is as large as it looks. This brings "
            f"the study to {total:,}, and reuses every fit:",
            f"fishmort run {folder_word(self.outdir)} --set replicates={total}",
        ]


def multiple_to_settle(difference: float, error: float, clear: float) -> float:
    """How many times the replicates would put a difference `clear` of its Monte Carlo errors from zero."""
    return (clear * error / difference) ** 2 if difference else math.inf

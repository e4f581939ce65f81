"""Which estimators failed, what they said most often, and how to see one such fit again."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from fishmort.messages import printable
from fishmort.numerics.status import FAILED
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.undecided import folder_word

MOST_NAMED = 3  # estimators
LONGEST_MESSAGE = 160


def failures(tables: StudyTables) -> Iterator[str]:
    """For each estimator that failed, from the one that did so most, a sentence and a command."""
    study, failed = tables.study, np.flatnonzero(tables.fits.status == FAILED)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    first_rows: dict[tuple[str, str], int] = {}
    for row, message in zip(failed.tolist(), tables.fits.messages_at(failed), strict=True):
        estimator = study.methods[row % len(study.methods)].estimator
        counts[estimator][message] += 1
        first_rows.setdefault((estimator, message), row)
    ranked = sorted(counts, key=lambda estimator: -counts[estimator].total())
    for estimator in ranked[:MOST_NAMED]:
        (message, times), total = counts[estimator].most_common(1)[0], counts[estimator].total()
        fits = study.populations * sum(method.estimator == estimator for method in study.methods)
        short = message if len(message) <= LONGEST_MESSAGE else f"{message[:LONGEST_MESSAGE]}..."
        said = (
            f"the message “{printable(short)}”"
            if message
            else "no message, as when a search does not converge"
        )
        often = "" if times == total else f" {times:,} of them"
        yield f"{estimator} failed in {total:,} of its {fits:,} fits,{often} with {said}. To see one again:"
        yield f"fishmort replay {folder_word(tables.outdir)} --row {first_rows[estimator, message]}"
    if others := ranked[MOST_NAMED:]:
        yield f"Fits by {', '.join(others)} failed too."

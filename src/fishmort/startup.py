"""Settings for a short-lived process of fishmort's own. The library never applies them."""

import atexit
import gc
import os
import sys

NOTICES = {
    "kernels": "note: compiling, which takes up to a minute. Later runs reuse the result.",
    "assessment": "note: compiling the assessment model, which takes some seconds in every run.",
}
_unsaid: dict[str, str] = {}


def start_quickly() -> None:
    """Call this before importing NumPy."""
    # The matrices are small: threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million objects that never die. Searching them for garbage is a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def announce_compiling() -> None:
    """From now on, explain each kind of wait, once."""
    _unsaid.update(NOTICES)


def compiling(what: str) -> None:
    if notice := _unsaid.pop(what, None):
        print(notice, file=sys.stderr, flush=True)

"""Settings for a short-lived process of fishmort's own. The library never applies them."""

import atexit
import gc
import os

COMPILING = "compiling, which takes up to a minute. It is done once on each machine."


def start_quickly() -> None:
    """Call this before importing NumPy."""
    # The matrices are small: threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million objects that never die. Searching them for garbage is a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)

"""Ending a command with one line and exit status 130 when the user presses Ctrl-C."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 128 + signal.SIGINT
_pressed = threading.Event()


def interrupted() -> bool:
    """Whether Ctrl-C has been pressed within `stopping_quietly`."""
    return _pressed.is_set()


def _interrupt(*_: Any) -> None:
    _pressed.set()
    raise KeyboardInterrupt


def _interrupt_again(unraisable: Any) -> None:
    """Raise Ctrl-C again if Python dropped it in a callback, where the compiler spends much of its time."""
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        threading.Timer(0.02, _thread.interrupt_main).start()
    elif not interrupted():
        sys.__unraisablehook__(unraisable)


@contextmanager
def stopping_quietly(advice: str) -> Iterator[None]:
    """If Ctrl-C is pressed in the block, print the `advice` and exit, however the block then ends.

    Snakemake turns the interruption into a failed run, and a library that is loading into an ImportError.
    """
    previous, hook = signal.getsignal(signal.SIGINT), sys.unraisablehook
    if previous == signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _interrupt_again
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if interrupted():
            _pressed.clear()
            print(f"Stopped. {advice}", file=sys.stderr)
            sys.exit(INTERRUPTED)
        sys.unraisablehook = hook

"""Saving figures without painting them, which takes about a second each.

Without --slow, the tests build and save every figure, but lay out and paint only one. With --slow they
paint all.
"""

import os

BLANK = "FISHMORT_TESTS_BLANK_FIGURES"  # an environment variable, so that forked processes follow it


def _unless_blank(method):
    return lambda *arguments: None if BLANK in os.environ else method(*arguments)


def allow_blank_figures():
    """From now on, skip laying out and painting whenever the variable `BLANK` is set."""
    from matplotlib.figure import Figure  # late, since NumPy must wait for `start_quickly`
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    Figure.draw = _unless_blank(Figure.draw)
    ConstrainedLayoutEngine.execute = _unless_blank(ConstrainedLayoutEngine.execute)

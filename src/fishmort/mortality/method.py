"""What a method of estimating M must provide to be offered by `fit`, `check`, `plan` and the studies.

A method is described without importing its numerical code, so that `--help` and a study's jobs start quickly.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from fishmort.mortality.options import FitFiles, FitOptions, MethodTraits

if TYPE_CHECKING:
    import pandas as pd

    from fishmort.estimator import Batch, Estimator
    from fishmort.mortality.result import Fit
    from fishmort.results import PagedReport

Row = dict[str, Any]
OwnFit = TypeVar("OwnFit", bound="Fit", covariant=True)
Data = TypeVar("Data", contravariant=True)
Copy = TypeVar("Copy")
NEVER_WEIGHTS = {"unweighted": "never weights its samples"}


class Fitter(Protocol[Data, OwnFit]):
    """The functions of the module that fits a user's data."""

    def fit(self, fishery: Data, options: FitOptions, /) -> OwnFit:
        """The whole result, with the profile of M, the tables and the warnings."""

    def refit(self, fishery: Data, options: FitOptions, /) -> Row:
        """Only M, q and the status, as a row of the retrospective."""


Reader = Callable[[FitFiles, FitOptions], tuple[Any, FitOptions]]  # gives what a `Fitter` takes


@dataclass(frozen=True, kw_only=True)
class FitReport:
    """How a fit is shown. The page is loaded apart from the words, since Matplotlib is slow to import.

    `printed` gives the terminal's lines before the warnings, and its lines and tables after them. `tables`
    names the tables that a fit with these options should write, besides those that every method has.
    """

    printed: Callable[[Any], tuple[list[str], Sequence[str | pd.DataFrame]]]
    load_page: Callable[[], PagedReport[Any]]
    tables: Callable[[FitOptions], list[str]]


@dataclass(frozen=True, kw_only=True)
class InStudies(Generic[Copy]):
    """How a method is fitted, quickly and with no profile, to the two kinds of simulated sample.

    `of_samples` takes the plain arrays of an invented stock. `fit_copy` takes a simulated copy of a user's
    data, with their fleets, gaps and plus group, and `copy_seconds` is its rough CPU time for a number of
    cells. `interval_holds(copy, options, row, M)` says whether the profile interval would hold M.

    A study may hold or bound parameters. `fit_samples(samples, settings, options)` then takes the place of
    `of_samples.fit`, and `check_limits` refuses what these data cannot have, before any job starts. For an
    invented stock it is given a `stand_in`, which has the shape of a scenario's samples.
    """

    of_samples: Estimator
    fit_copy: Callable[[Copy, FitOptions], Row]
    copy_seconds: Callable[[int], float]
    interval_holds: Callable[[Copy, FitOptions, Row, float], bool] | None = None
    fit_samples: Callable[[Batch, Any, FitOptions], Batch]
    stand_in: Callable[[Any], Copy]
    check_limits: Callable[[Copy, FitOptions], object]
    shares_limits: bool = True  # what the user holds in the fit of their own data applies to it too


@dataclass(frozen=True, kw_only=True)
class FitMethod:
    """A method of estimating M: its traits, and the functions that import its code when it is needed.

    `description` is a phrase for reports, and `in_check` puts it in every check. A method with no reader and
    no report of its own takes ages with effort, and is shown by `mortality/report`.
    """

    traits: MethodTraits
    description: str
    load_fitter: Callable[[], Fitter[Any, Fit]]
    load_reader: Callable[[], Reader] | None = None
    load_report: Callable[[], FitReport] | None = None
    for_studies: Callable[[], InStudies[Any]]
    conclude: Callable[[Any], Fit] | None = None  # adds to a fit whatever needs its second opinion
    in_check: bool = True

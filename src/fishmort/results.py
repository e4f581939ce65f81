"""What every result has in common: its findings, its figures, and how it shows itself in a notebook.

A result holds numbers only. Its feature's report module turns them into sentences and figures, and the public
function joins the two with `with_report`, so that a result never has to import its report.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from fishmort.outputs.result_folder import ResultFolder
    from fishmort.report.page import Page

PARAMETER_COLUMNS = ["estimate", "se", "lower", "upper"]
Reported = TypeVar("Reported", contravariant=True)
AnyResult = TypeVar("AnyResult", bound="Result")


class Report(Protocol[Reported]):
    """The functions that a feature's report module must have."""

    def findings(self, result: Reported, /) -> list[str]:
        """What was found, in sentences, the most important first."""

    def main_table(self, result: Reported, /) -> pd.DataFrame:
        """The one table that a notebook shows."""

    def figures(self, result: Reported, /) -> dict[str, Figure]:
        """Newly drawn figures, by name."""


class PagedReport(Report[Reported], Protocol):
    """The report of a command that has `--out`."""

    def page(self, result: Reported, source: str, /) -> Page:
        """The whole page. `source` names the data."""


@contextmanager
def drawing() -> Iterator[None]:
    """Restore the user's Matplotlib settings after this block, since drawing applies fishmort's style."""
    import matplotlib as mpl

    with mpl.rc_context():
        yield


def _no_report() -> Report[Any]:
    raise TypeError("only the result of a public function has findings and figures")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The base of all that fishmort's functions return."""

    # A function, since a report imports Matplotlib, which takes longer than most fits.
    _load_report: Callable[[], Report[Any]] = field(default=_no_report, compare=False)

    def _in_brief(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._in_brief()}>"

    def findings(self) -> list[str]:
        """What was found, in sentences, the most important first."""
        return list(self._load_report().findings(self))

    def figures(self) -> dict[str, Figure]:
        """Newly drawn Matplotlib figures, by name."""
        with drawing():
            return dict(self._load_report().figures(self))

    def _repr_html_(self) -> str:
        from fishmort.report.page import template

        rows, warnings = self._load_report().main_table(self), getattr(self, "warnings", [])
        return template("notebook.html").render(findings=self.findings(), warnings=warnings, rows=rows)


@dataclass(frozen=True, kw_only=True, repr=False)
class FitResult(Result):
    """The base of every result that comes from maximising a likelihood.

    `parameters` has a row for each parameter, by name, with its estimate, standard error and 95% interval.
    NaN stands where there is none. `status` is one of `STATUSES`, and `warnings` are plain sentences, the
    gravest first. `tables` holds the tidy tables that `--out` writes, by file name.
    """

    status: str
    nll: float
    aic: float
    parameters: pd.DataFrame
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def _in_brief(self) -> str:
        first = (f"{name} {value:.3g}" for name, value in self.parameters["estimate"].head(4).items())
        return ", ".join([self.status, *first, f"{len(self.warnings)} warning(s)"])

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "status": self.status,
            "nll": self.nll,
            "aic": self.aic,
            "warnings": self.warnings,
            "parameters": self.parameters[PARAMETER_COLUMNS].to_dict("index"),
        }


def with_report(result: AnyResult, load_report: Callable[[], Report[AnyResult]]) -> AnyResult:
    """Copy the result, and give it the function that imports its report module when that is needed."""
    return replace(result, _load_report=load_report)


def write_and_return(
    result: AnyResult,
    load_report: Callable[[], PagedReport[AnyResult]],
    folder: ResultFolder | None,
    source: str = "",
    pngs: Sequence[str] = (),
) -> AnyResult:
    """Write the page, tables and figures to the `folder`, if there is one, and then call `with_report`."""
    if folder:
        with drawing():
            load_report().page(result, source).save(folder, getattr(result, "tables", {}), pngs)
    return with_report(result, load_report)

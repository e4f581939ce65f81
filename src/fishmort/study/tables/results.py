"""Reading a study's results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fishmort.errors import InputError
from fishmort.results import Result
from fishmort.study import plugins
from fishmort.study.config import Study, resolve
from fishmort.study.tables import store

TABLES = ("fits", "performance", "paired", "cost")


@dataclass(frozen=True, eq=False, repr=False)
class Results(Result, Mapping[str, pd.DataFrame]):
    """The tables of a study, as `fishmort.run` and `fishmort.load` return them.

    It is also a read-only mapping of the four tables, so `results["fits"]` is `results.fits`.

    Attributes
    ----------
    fits : DataFrame
        A row for each scenario, replicate, strategy and estimator, with its `status`, and `X_true`, `X_hat`
        and `X_se` for each parameter X, such as M.
    performance : DataFrame
        The bias, errors and coverage of each method and parameter, with Monte Carlo standard errors. A row
        whose `level` is "scenario" is for one scenario, and "summary" pools over cohorts and ages.
    paired : DataFrame
        The differences between estimators on the same populations. It has no rows for one estimator.
    cost : DataFrame
        The number of fits by status, and their CPU time.
    tables : dict of DataFrame
        Those four, by name.
    config : dict
        The study that was run, defaults included.
    version : str
        The version of fishmort that wrote the tables.
    format_version : int
        The version of the format in which they are stored.
    outdir : Path
        The study's folder. The findings and figures are made from it, so it must stay unchanged.

    Methods
    -------
    findings()
        What was found, as a list of sentences, the most important first.
    figures()
        Newly drawn Matplotlib figures, by name.

    Examples
    --------
    >>> import fishmort
    >>> results = fishmort.run("smoke", outdir="smoke")
    >>> errors = results.fits["M_hat"] - results.fits["M_true"]
    >>> list(results)
    ['fits', 'performance', 'paired', 'cost']
    """

    fits: pd.DataFrame
    performance: pd.DataFrame
    paired: pd.DataFrame
    cost: pd.DataFrame
    config: dict[str, Any]
    version: str  # of the fishmort that wrote them
    format_version: int
    outdir: Path = Path()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return dict(self)

    def _in_brief(self) -> str:
        return f"model {self.config['model']}, {len(self.fits):,} fits, in {self.outdir.name}"

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in TABLES:
            raise KeyError(name)
        return getattr(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(TABLES)

    def __len__(self) -> int:
        return len(TABLES)


def read_table(path: Path) -> pd.DataFrame:
    with store.opened(path) as file:
        return file.read(use_threads=False).to_pandas()


def about_fits(outdir: Path) -> dict[str, Any]:
    """The metadata of the fits.parquet in `outdir`, such as its study's `config`."""
    if not (outdir / "fits.parquet").is_file():
        raise InputError(f"{outdir} has no fits.parquet. Name the outdir of a study that has finished.")
    return store.about(outdir / "fits.parquet")


def stored_study(outdir: Path) -> Study:
    """The study whose results are in `outdir`, with R estimators in the conda environments that it used."""
    about = about_fits(outdir)
    plugins.use_again(about["config"].get("environments", {}), about.get("conda", {}))
    return resolve(about["config"])

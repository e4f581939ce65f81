"""The paper's case study: Queensland's sea mullet. q is in units of 1e-5 a boat-day."""

from dataclasses import replace
from typing import Any

import pandas as pd

from fishmort.mortality.fitting import fit_fishery, retrospective
from fishmort.mortality.methods.exact import fit as fitter
from fishmort.mortality.methods.exact.fit import ranked
from fishmort.mortality.methods.exact.methods import SURVIVAL
from fishmort.mortality.mullet import published
from fishmort.mortality.options import FitOptions, Selectivity
from fishmort.mortality.result import Fit
from fishmort.numerics.fingerprint import PACKAGE
from fishmort.readers.ages.age_table import AgeTable
from fishmort.readers.ages.counts import read_ages
from fishmort.readers.fishery import Fishery, read_fishery

DATA = PACKAGE / "examples" / "mullet" / "mullet.csv"
Q_UNIT = 1e-5
ESTIMATED = "flat-from:4"  # the paper's own curve is level from there
FIRST_WIDTH = 1.5  # years in the paper's first age group


def _options(selectivity: Selectivity, **others: Any) -> FitOptions:
    return FitOptions(traits=SURVIVAL.traits, selectivity=selectivity, **others)


def _beside(name: str, estimate: float, se: float, theirs: tuple[float, float]) -> dict[str, float]:
    unit = Q_UNIT if name == "q" else 1
    ours = {name: estimate / unit, f"{name}_se": se / unit}
    return ours | {f"{name}_published": theirs[0], f"{name}_se_published": theirs[1]}


def _truncation(table: AgeTable) -> pd.DataFrame:
    rows = []
    for column, groups in enumerate(published.OLDEST_GROUPS):
        options = _options(published.SELECTIVITY["weighted"][:groups], retro=len(published.TRUNCATED_M) - 1)
        fits = retrospective(fitter.refit, read_fishery(table, age_range=(0, groups - 1)), options)
        rows += [
            {"last_year": fit.last_year, "age_groups": groups, "status": fit.status}
            | _beside("q", fit.q, fit.q_se, published.TRUNCATED_Q[fit.last_year][column])
            | _beside("M", fit.M, fit.M_se, published.TRUNCATED_M[fit.last_year][column])
            for fit in fits.itertuples()
        ]
    return pd.DataFrame(rows).sort_values(["last_year", "age_groups"])


def _beside_published(fit: Fit, sample: str) -> dict[str, float]:
    ours, theirs = fit.parameters, published.ESTIMATES[sample]
    q, M = (_beside(name, ours.at[name, "estimate"], ours.at[name, "se"], theirs[name]) for name in "qM")
    return q | M


def _weighting_row(fishery: Fishery, sample: str, fit: Fit) -> dict[str, Any]:
    theirs = published.ESTIMATES[sample]
    row: dict[str, Any] = {"sample": sample, "selectivity": fit.selectivity, "status": fit.status}
    row |= _beside_published(fit, sample)
    fixed = {"q": theirs["q"][0] * Q_UNIT, "M": theirs["M"][0]}
    at_theirs = ranked(fishery, replace(fit.options, selectivity=published.SELECTIVITY[sample], fix=fixed))[0]
    return row | {"nll": fit.nll, "nll_published": at_theirs.fitted.nll, "overdispersion": fit.overdispersion}


def _widths(fishery: Fishery) -> pd.DataFrame:
    rows = []
    for width in 1.0, FIRST_WIDTH:
        fit = fit_fishery(
            fitter, fishery, _options(published.SELECTIVITY["weighted"], widths=[width], compare=False)
        )
        rows.append({"first_width": width} | _beside_published(fit, "weighted") | {"nll": fit.nll})
    return pd.DataFrame(rows)


def case_study() -> dict[str, pd.DataFrame]:
    """Fit the sea mullet as the paper did, and give its tables by name, beside the published values."""
    table = read_ages(DATA)
    fishery = read_fishery(table)
    fits = [
        (sample, fit_fishery(fitter, fishery, _options(selectivity, unweighted=sample != "weighted")))
        for sample, held in published.SELECTIVITY.items()
        for selectivity in (held, ESTIMATED)
    ]
    weighted = {fit.selectivity: fit for sample, fit in fits if sample == "weighted"}
    P = weighted["given"].tables["fit"].pivot(index="year", columns="age", values="P")
    return {
        "data": pd.read_csv(DATA),
        "probabilities": P.reset_index(),
        "truncation": _truncation(table),
        "weighting": pd.DataFrame(_weighting_row(fishery, sample, fit) for sample, fit in fits),
        "widths": _widths(fishery),
        "profile": pd.concat(
            fit.tables["profile"].assign(selectivity=name) for name, fit in weighted.items()
        ),
    }

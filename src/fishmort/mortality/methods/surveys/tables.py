"""The tables that follow from a fit to surveys."""

import numpy as np
import pandas as pd

from fishmort.kernels.surveys.results import StockAtM, SurveyOptimum
from fishmort.mortality.methods.surveys.outlook import Outlook, has_spawners, next_numbers
from fishmort.numerics.arrays import Floats
from fishmort.numerics.status import USABLE
from fishmort.readers.assessed.stock import AssessedStock
from fishmort.results import PARAMETER_COLUMNS

CATCH, PROCESS = "catch", "process"
POINTS = ("lower", "estimate", "upper", "assumed")  # of the profile, as the table of advice marks them


def fleet_names(stock: AssessedStock) -> list[str]:
    """The catch and then the surveys, none of which may share a name with the catch or the process."""
    return [CATCH, *(f"{name} (survey)" if name in (CATCH, PROCESS) else name for name in stock.survey_names)]


def parameters(found: SurveyOptimum) -> pd.DataFrame:
    """The table of parameters, in which M has its profile interval.

    A fit that cannot be used has neither standard errors nor intervals.
    """
    rows = {name: each[: len(PARAMETER_COLUMNS)] for name, each in found.parameters.items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=PARAMETER_COLUMNS)
    table.loc["M", ["lower", "upper"]] = found.interval
    if found.status not in USABLE:
        table[PARAMETER_COLUMNS[1:]] = np.nan
    return table.assign(se_hessian=table["se"])


def fit_to_data(stock: AssessedStock, found: SurveyOptimum) -> pd.DataFrame:
    """A row for each value that was fitted. `year_effect` is on the log scale, and is in `expected`."""
    observed = np.concatenate([stock.catch_at_age[None], stock.index])
    cells = fleet, year, age = np.nonzero(observed > 0)
    place = {"fleet": np.array(fleet_names(stock))[fleet], "year": stock.years[year], "age": stock.ages[age]}
    values = {"observed": observed, "expected": found.fitted, "sd": found.sd, "residual": found.residuals}
    columns = {name: each[cells] for name, each in values.items()}
    return pd.DataFrame(place | columns | {"year_effect": found.year_effects[fleet, year]})


def mean_F(stock: AssessedStock, at: StockAtM, ages: tuple[int, int]) -> Floats:
    """The plain mean of F over these ages, in each year up to the last catch."""
    F = at.F[stock.years <= stock.last_catch_year]
    return np.asarray(F[:, (ages[0] <= stock.ages) & (stock.ages <= ages[1])].mean(axis=1))


def series(stock: AssessedStock, at: StockAtM) -> dict[str, Floats]:
    """Mean F and, if it can be had, spawning biomass, in each year up to the last catch."""
    assert stock.mean_F_ages
    series = {"mean_F": mean_F(stock, at, stock.mean_F_ages)}
    if stock.stock_weights is not None and stock.maturity is not None:
        before = (stock.F_before_spawning, at.F), (stock.M_before_spawning, at.M_at_age)
        alive = at.N * np.exp(-sum(share * rate for share, rate in before if share is not None))
        biomass = (alive * stock.stock_weights * stock.maturity).sum(axis=1)
        series["spawning_biomass"] = biomass[stock.years <= stock.last_catch_year]
    return series


def marked_points(found: SurveyOptimum, assumed: float | None) -> dict[str, StockAtM]:
    """The stock at each of the `POINTS` that the profile has. A fit that is not usable has no estimate."""
    values = (found.interval[0], found.M, found.interval[1]) if found.status in USABLE else (None,) * 3
    by_M = {point.M: point for point in found.profile}
    return {name: by_M[M] for name, M in zip(POINTS, (*values, assumed), strict=True) if M in by_M}


def _points(found: SurveyOptimum, assumed: float | None) -> dict[str, StockAtM]:
    return {"estimate": found.best} | marked_points(found, assumed)


def history(stock: AssessedStock, at: StockAtM) -> pd.DataFrame:
    """Mean F, spawning biomass and recruits, in each year up to the last catch."""
    caught = stock.years <= stock.last_catch_year
    return pd.DataFrame({"year": stock.years[caught]} | series(stock, at) | {"recruits": at.N[caught, 0]})


def by_year(stock: AssessedStock, found: SurveyOptimum, assumed: float | None) -> pd.DataFrame:
    """The stock's history, at the estimate and the other marked points of the profile."""
    tables = {(name, at.M): history(stock, at) for name, at in _points(found, assumed).items()}
    return pd.concat(tables, names=["point", "M"]).reset_index(["point", "M"]).reset_index(drop=True)


def at_age(stock: AssessedStock, found: SurveyOptimum, assumed: float | None) -> pd.DataFrame:
    """M, F and the numbers at the start of each year, at the same points, through the year after the catch.

    That year's rates are the model's if a survey reaches it, and otherwise those of the year before.
    """
    years = np.arange(stock.years[0], stock.last_catch_year + 2)
    row = np.minimum(np.arange(years.size), stock.years.size - 1)
    place = {"year": years.repeat(stock.ages.size), "age": np.tile(stock.ages, years.size)}
    tables = []
    for name, at in _points(found, assumed).items():
        numbers = np.vstack([at.N[: years.size - 1], next_numbers(stock, at)])
        values = {"M": at.M_at_age[row].ravel(), "F": at.F[row].ravel(), "numbers": numbers.ravel()}
        tables.append(pd.DataFrame({"point": name} | place | values))
    return pd.concat(tables, ignore_index=True)


def fishing_mortality(stock: AssessedStock, found: SurveyOptimum) -> pd.DataFrame:
    """F by year and age, up to the last catch."""
    F = found.best.F[stock.years <= stock.last_catch_year]
    year, age = np.indices(F.shape).reshape(2, -1)
    return pd.DataFrame({"year": stock.years[year], "age": stock.ages[age], "estimate": F.ravel()})


def status(stock: AssessedStock, at: StockAtM, spr: float) -> dict[str, float]:
    """Mean F and spawning biomass in the last year of catch, each also over its mean of all the years.

    With weights and maturity, they are set against the reference points too, and next year's catch is added.
    """
    row: dict[str, float] = {}
    for name, values in series(stock, at).items():
        row |= {name: values[-1], f"{name}_relative": values[-1] / values.mean()}
    if has_spawners(stock):
        outlook = Outlook.of(stock, at, spr)
        row |= {
            "F_spr": outlook.F_spr,
            "F_over_F_spr": row["mean_F"] / outlook.F_spr,
            "biomass_over_B_spr": row["spawning_biomass"] / outlook.B_spr,
            "catch_at_F_spr": outlook.catch,
        }
    return row


def advice(stock: AssessedStock, found: SurveyOptimum, assumed: float | None, spr: float) -> pd.DataFrame:
    """The stock's `status` at each M of the profile, or at the one M that was held."""
    marked, rows = marked_points(found, assumed) if found.profile else {"estimate": found.best}, []
    for at in found.profile or [found.best]:
        names = [name for name, point in marked.items() if point is at]
        row = {"point": " and ".join(names), "M": at.M, "nll_rise": at.nll - found.best.nll}
        rows.append(row | status(stock, at, spr))
    return pd.DataFrame(rows)


def pull(stock: AssessedStock, found: SurveyOptimum) -> pd.DataFrame:
    """A row for each source and M of the profile: that source's nll, less its nll at the best fit."""
    sources, best = [*fleet_names(stock), PROCESS], np.append(found.best.fleet_nll, found.best.process_nll)
    rows = [
        (source, at.M, rise)
        for at in found.profile
        for source, rise in zip(sources, np.append(at.fleet_nll, at.process_nll) - best, strict=True)
    ]
    return pd.DataFrame(rows, columns=["source", "M", "nll_rise"])

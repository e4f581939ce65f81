"""M by age or size, ageing error, the tables of fish, reference points and forecasts, against the twin."""

import copy
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from fishmort.assessment.analyses import forecast
from fishmort.assessment.assess import assess_model
from tests.assessment.stocks import (
    EACH_STRUCTURE,
    PLAIN,
    catches,
    changed,
    fixed,
    full,
    full_tables,
    model_of,
)
from tests.twins.assessment import L, Twin

CLOSE = 1e-7
BY_AGE, BY_SIZE = [2, 1.4, 1], [1.8, 1.5, 1.1, 1, 0.9, 0.6]
RELATIVE_M = {
    "age": ({"lorenzen": 40}, lambda a, k: 40 / L[k]),
    "size": ({"size": BY_SIZE}, lambda a, k: BY_SIZE[k]),
    "age-size": ({"age": BY_AGE}, lambda a, k: BY_AGE[min(a, 2)]),
}
AGEING_SD = [0.2, 0.5, 0.8]
PLANNED = {"trawl": [10, 0, 15], "pots": [20, 10, 5]}
PAST, LONG = range(2001, 2008), 150


@pytest.fixture(scope="module", params=EACH_STRUCTURE)
def case(request, tmp_path_factory):
    """The model ends in 2007, when both fisheries are at work."""
    stated, formula = RELATIVE_M[request.param]
    document = fixed(full(request.param)) | {"years": [2001, 2007], "relative_M": stated}
    document["ageing_error"] = {"sd": AGEING_SD}

    def project(**forecast):
        folder = tmp_path_factory.mktemp("full")
        return assess_model(model_of(folder, document | {"forecast": forecast}, full_tables()))

    twin = Twin(request.param, formula, last=2007)
    return SimpleNamespace(project=project, result=project(years=3, catch=PLANNED), twin=twin)


def over(years, value):
    return np.array([value(year) for year in years])


def shares(twin, F):
    return {fleet: F * each / sum(twin.F[2007].values()) for fleet, each in twin.F[2007].items()}


def test_numbers_and_catch_at_age_and_size_follow_an_M_that_varies(case):
    twin, tables = case.twin, case.result.tables
    assert_allclose(tables["years"]["spawning_biomass"], over(PAST, twin.spawning.get), CLOSE)
    assert ("numbers_at_age" in tables) == twin.has_ages
    for by, others in {"age": (2, 4), "size": (2, 3)}.items():
        if by == "age" and not twin.has_ages:
            continue
        numbers = over(PAST, twin.numbers.get).sum(others).ravel()
        assert_allclose(tables[f"numbers_at_{by}"]["numbers"], numbers, CLOSE, 1e-9)
        for fleet, rows in tables[f"catch_at_{by}"].groupby("fleet"):
            for column, part in {"landed": "retained", "discarded": "discarded"}.items():
                caught = np.array([twin.caught(fleet, year, part)[0] for year in PAST])
                assert_allclose(rows[column], caught.sum(others).ravel(), CLOSE, 1e-9)


def test_size_at_age_is_that_of_the_living_fish(case):
    if not case.twin.has_ages:
        assert "size_at_age" not in case.result.tables
        return
    row = case.result.tables["size_at_age"].query("year == 2006 and sex == 'male' and age == 3")
    fish = case.twin.numbers[2006][1, :, 3].sum(0)
    sizes = stats.rv_discrete(values=(L, fish / fish.sum()))
    assert_allclose(row[["mean", "sd"]].squeeze(), [sizes.mean(), sizes.std()], 1e-6)


def test_ages_are_predicted_as_they_would_be_read(case):
    if not case.twin.has_ages:
        assert "age_fit" not in case.result.tables
        return
    true = (case.twin.caught("trawl", 2003, "discarded")[1] * ((L > 20) & (L < 50))).sum((0, 1, 3))
    below = stats.norm.cdf([[1.5], [2.5]], range(5), [0.2, 0.5, 0.8, 0.8, 0.8]) @ true / true.sum()
    rows = case.result.tables["age_fit"].query("fleet == 'trawl'")
    assert_allclose(rows["predicted"], np.diff([0, *below, 1]), 1e-6)


def test_a_forecast_lands_each_fleets_catch_as_the_twin_does(case):
    twin, future = copy.deepcopy(case.twin), range(2008, 2011)
    for n, year in enumerate(future):
        twin.year(year, catch={fleet: each[n] for fleet, each in PLANNED.items()})
    table = case.result.tables["forecast"]
    assert table["year"].tolist() == list(future)
    assert_allclose(table["spawning_biomass"], over(future, twin.spawning.get), CLOSE)
    assert_allclose(table["recruits"], over(future, twin.recruits.get), CLOSE)
    assert_allclose(table["yield"], over(future, twin.landed_mass), CLOSE)
    assert_allclose(case.result.tables["forecast_fishing"]["landed"], np.ravel(list(PLANNED.values())), CLOSE)


def test_the_twin_settles_at_the_reference_points_and_yields_less_either_side_of_F_MSY(case):
    points = case.result.reference_points

    def settled(F):
        twin = copy.deepcopy(case.twin)
        for year in range(2008, 2008 + LONG):
            twin.year(year, F=shares(case.twin, F))
        return twin.landed_mass(year), twin.spawning[year]

    assert_allclose(settled(points["F_MSY"]), [points["MSY"], points["B_MSY"]], 1e-6)
    assert max(settled(points["F_MSY"] * off)[0] for off in (0.99, 1.01)) < points["MSY"]
    assert_allclose(settled(points["F_SPR"]), [points["yield_SPR"], points["B_SPR"]], 1e-6)
    fished, unfished = (case.twin.spawning_per_recruit(shares(case.twin, F)) for F in (points["F_SPR"], 0))
    assert fished / unfished == pytest.approx(0.4, rel=1e-6)


def test_a_long_forecast_at_F_MSY_settles_at_MSY(case, monkeypatch):
    monkeypatch.setattr(forecast, "FUTURES", 2)
    points = case.result.reference_points
    last = case.project(years=LONG, F=points["F_MSY"]).forecast[-1]
    assert_allclose([last["yield"], last["spawning_biomass"]], [points["MSY"], points["B_MSY"]], 1e-6)


def plain(folder, changes, catch=50):
    return assess_model(model_of(folder, changed(PLAIN, changes), catches(catch)))


def test_future_recruits_are_lognormal_about_the_curve(tmp_path):
    first = plain(tmp_path, {"recruitment.sigma": 0.6, "forecast": {"years": 2, "F": 0.1}}).forecast[0]
    ends = np.log(np.array([first["recruits_lower"], first["recruits_upper"]]) / first["recruits"])
    # A 2.5% quantile of 1,000 draws has a standard error of 0.085 sigma.
    assert_allclose(ends, stats.norm.interval(0.95, -(0.6**2) / 2, 0.6), atol=3 * 0.085 * 0.6)
    assert first["spawning_biomass_lower"] == pytest.approx(first["spawning_biomass_upper"])


def test_a_catch_that_the_stock_cannot_yield_is_named_and_leaves_the_past_alone(tmp_path):
    result = plain(tmp_path, {"forecast": {"years": 2, "catch": [50, 1e6]}})
    assert [year["catch_met"] for year in result.forecast] == [True, False]
    assert result.forecast[1]["F"] == pytest.approx(5)
    assert result.forecast[1]["yield"] < result.forecast[1]["biomass"]
    assert "cannot yield the forecast catch of trawl in 2010" in result.warnings[0]
    assert "leaves out the variation of recruitment" in result.warnings[1]
    assert result.status == "converged"
    assert result.tables["years"].equals(plain(tmp_path, {}).tables["years"])


def test_a_yield_without_a_peak_has_no_MSY(tmp_path):
    result = plain(tmp_path, {"max_F": 0.1}, catch=1)
    assert np.isnan([result.reference_points[name] for name in ("MSY", "F_SPR")]).all()
    assert "There is no MSY" in result.warnings[0]

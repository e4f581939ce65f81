"""M without a flat top, what counts as a contradiction, closed years, and a held M."""

from dataclasses import replace

import numpy as np
import pytest

import fishmort
from fishmort.kernels.surveys.data import SurveyData
from fishmort.mortality.methods.surveys.structures import Structure, contradicted
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.kernels.surveys.stocks import CLEAN, TIMING, simulate
from tests.mortality.methods.surveys.files import tables

CLOSED = np.arange(12, 18)  # positions of years


def fit(data, **options):
    catch, surveys = tables(data)
    return fishmort.fit(catch, surveys=surveys, **options)


@pytest.fixture(scope="module")
def domed():
    return simulate(6, replace(CLEAN, dome=0.4), M=0.2, fish=2000)


@pytest.fixture(scope="module")
def closure():
    """A stock with an M of 0.3 whose fishery was shut for six years, observed with small errors."""
    rng, years, ages = np.random.default_rng(1), 30, 6
    F = 0.6 * rng.lognormal(0, 0.1, (years, 1)) * np.array([0.1, 0.5, 1, 1, 1, 1])
    F[CLOSED] = 0
    Z, N = F + 0.3, np.tile(1e6 * np.exp(-0.7 * np.arange(ages)), (years, 1))
    for year in range(1, years):
        alive = N[year - 1] * np.exp(-Z[year - 1])
        N[year] = [1e6 * rng.lognormal(0, 0.5), *alive[:-2], alive[-2:].sum()]
    catch = N * F / Z * -np.expm1(-Z) * rng.lognormal(0, 0.1, N.shape)
    surveys = np.array([N * np.exp(-part * Z) * rng.lognormal(0, 0.15, N.shape) for part in TIMING])
    return SurveyData(catch, surveys, np.array(TIMING))


def test_a_dome_misleads_surveys_which_says_so_and_surveys_free_finds_M_and_the_last_ages_F(domed):
    truth, data = domed
    flat, free = fit(data, assumed_m=0.2), fit(data, assumed_m=0.2, method="surveys_free")
    assert flat.M.lower > 0.2
    assert free.M.lower < 0.2 < free.M.upper
    assert free.parameters.at["F_last_age", "estimate"] == pytest.approx(np.exp(-0.4), abs=0.15)
    F = free.tables["fishing_mortality"].groupby("age")["estimate"].mean()
    assert F[10] / F[9] == pytest.approx(free.parameters.at["F_last_age", "estimate"])
    assert F[10] == pytest.approx(truth["F"][:, -1].mean(), rel=0.35)
    assert "depends_on_oldest_ages" in flat.doubt_codes
    assert "depends_on_oldest_ages" not in free.doubt_codes + free.warning_codes
    assert flat.assumed.contradicted is free.assumed.contradicted is False
    assert flat.summary()["structures"] == free.summary()["structures"]
    assert f"It gives {free.M}" in " ".join(flat.findings()[:4])


@pytest.mark.parametrize("options", [{"compare": False}, {"method": "surveys_sam"}])
def test_one_method_judges_alone_only_when_asked_and_the_sentence_says_so(domed, options):
    result = fit(domed[1], assumed_m=0.1, **options)
    assert result.assumed.contradicted
    assert f"By {result.method} alone" in " ".join(result.findings())
    assert len(result.tables["structures"]) == (1 if "compare" in options else 3)


@pytest.mark.parametrize(
    ("flat", "free", "answer"),
    [
        ("higher", "higher", True),
        ("lower", "lower", True),
        ("higher", "lower", False),
        ("higher", "holds", False),
        ("holds", None, False),
        ("higher", None, None),
    ],
)
def test_a_contradiction_needs_both_structures_on_one_side(flat, free, answer):
    sides = {"surveys": flat, "surveys_free": free, "surveys_sam": "holds"}
    fits = {name: Structure(*[0.0] * 5, "converged", side) for name, side in sides.items()}
    assert contradicted(fits, "surveys") is contradicted(fits, "surveys_free") is answer


def test_sams_model_combined_with_a_second_opinion_has_a_warning(domed):
    result = fit(domed[1], method="surveys_sam", longevity=20, compare=False)
    assert result.combined
    assert "too_narrow_to_combine" in result.warning_codes


@pytest.mark.parametrize("method", ["surveys", "surveys_free"])
def test_a_held_or_bounded_M_lies_on_the_profile(method):
    options = {"method": method, "compare": False, "assumed_m": 0.45}
    data = simulate(5, years=20, ages=6, M=0.3)[1]
    on_profile = fit(data, **options).tables["profile"].query("M == 0.45")["nll"].item()
    assert fit(data, **options, fix={"M": 0.45}).nll == pytest.approx(on_profile, abs=0.03)
    assert fit(data, **options, bound={"M": (0.45, 0.4501)}).nll == pytest.approx(on_profile, abs=0.03)


def test_years_of_zero_catch_are_doubted_until_they_are_called_closed_or_missing(closure):
    unsure = fit(closure, compare=False)
    first, last = unsure.data.years[CLOSED[[0, -1]]]
    assert "years_without_catch" in unsure.doubt_codes
    assert f"--closed {first}:{last}" in " ".join(unsure.warnings)
    closed = fit(closure, closed=(first, last))
    assert not closed.doubts
    assert closed.M.lower < 0.3 < closed.M.upper < closed.M.lower + 0.1
    assert set(closed.tables["fishing_mortality"].query("estimate == 0")["year"]) == set(
        range(first, last + 1)
    )
    catch, surveys = tables(closure)
    is_open = catch[3] > 0
    missing = catch.set_index("year").astype(float).mask(lambda table: table == 0)
    assert "years_without_catch" not in fishmort.fit(missing, surveys=surveys, compare=False).doubt_codes
    assert "years_without_catch" in fishmort.fit(catch[is_open], surveys=surveys, compare=False).doubt_codes


def test_a_closure_that_has_not_ended_keeps_its_years_and_their_surveys(closure, tmp_path):
    end = CLOSED[-1] + 1
    catch, surveys = tables(
        replace(closure, catch_at_age=closure.catch_at_age[:end], surveys=closure.surveys[:, :end])
    )
    catch.to_csv(tmp_path / "catch.csv", index=False)
    surveys.to_csv(tmp_path / "surveys.csv", index=False)
    assert "years_without_catch" in fishmort_json("fit", tmp_path)["doubt_codes"]
    found = fishmort_json("fit", tmp_path, "--closed", "2002:2004", "--closed", "2005:")
    assert found["by_year"][-1]["year"] == 2007
    assert found["parameters"]["M"]["estimate"] == pytest.approx(0.3, abs=0.06)
    for wrong, cause in (
        ("2001:2003", "has a catch in 2001"),
        ("1950:1960", "run only from 1990"),
        ("x", "--closed"),
    ):
        assert cause in command("fit", tmp_path, "--closed", wrong, status=2).stderr


@pytest.mark.peer
@pytest.mark.parametrize("method", ["surveys", "surveys_free", "surveys_sam"])
def test_a_stock_whose_plus_group_no_survey_reaches_converges(peer_data, method):
    result = fishmort.fit(peer_data / "published" / "cod-greenland-inshore", method=method, compare=False)
    assert result.status == "converged"
    assert result.M.lower < result.M.estimate < result.M.upper

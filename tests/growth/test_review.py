"""A fit is set against the fish, and against least squares."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from fishmort import InputError, fit_growth, read
from fishmort.numerics.fingerprint import PACKAGE
from fishmort.study.bundled import study_file
from fishmort.study.config import read_study
from fishmort.study.stages import in_memory
from tests.commands import fishmort, fishmort_json
from tests.growth.surveys import SPAWNING, TRUTH, survey

CASE = Path(__file__).parents[1] / "readers" / "cases" / "growth_curve_misses_the_fish.csv"
CASES = Path(__file__).parent / "cases"
EXAMPLE = PACKAGE / "examples" / "growth" / "survey.csv"


def bertalanffy(age, k, L_inf, t0):
    return L_inf * (1 - np.exp(-k * (age - t0)))


def fished(seed, size=1500):
    """A random sample, caught at mid-year, of a stock with uneven year classes, a gear and a t0."""
    random = np.random.default_rng(seed)
    k, t0 = np.exp(random.uniform(np.log(0.1), np.log(0.6))), random.uniform(-2, 0)
    Z = k * random.uniform(0.7, 2.5)
    ages = np.arange(int(5 / Z) + 2)
    share = np.exp(-Z * ages + random.normal(0, random.uniform(0.2, 0.8), ages.size))
    rings = random.choice(ages, 30_000, p=share / share.sum())
    length = bertalanffy(rings + 0.1, k, 60, t0) * random.lognormal(0, random.uniform(0.06, 0.12), rings.size)
    caught = random.random(rings.size) < 1 / (1 + np.exp((random.uniform(10, 35) - length) / 3))
    return pd.DataFrame({"date": 0.5, "length": np.ceil(length), "rings": rings})[caught].head(size)


def test_a_curve_that_misses_the_fish_is_the_first_thing_said(tmp_path):
    first = fishmort("growth", CASE, "--survey-date", 0.9, "--out", tmp_path).stdout.splitlines()[0]
    assert first.startswith("The curve misses the fish")
    assert "27% less" in first  # 71.3 against 97.6
    assert "mends that: use --estimate-t0" in first
    assert (tmp_path / "report.html").read_text().split("</h1>")[1].split("</p>")[0].endswith(first)
    printed = fishmort_json("growth", CASE, "--survey-date", 0.9)
    assert (printed["curve_misses_fish"], printed["warnings"][0]) == (True, first)
    assert (printed["doubt_codes"][0], len(printed["doubt_codes"])) == (
        "misses_fish",
        len(printed["warnings"]),
    )
    assert list(printed["parameters"]) == ["k", "L_inf", "alpha", "mu0"]


def test_an_offset_in_age_gives_back_the_curve_that_made_the_fish():
    result = fit_growth(CASE, survey_date=0.9, estimate_t0=True, **SPAWNING)
    found = result.parameters.estimate
    assert (result.curve_misses_fish, result.lead) == (False, [])
    assert found.L_inf == pytest.approx(100, rel=0.05)
    assert found.k == pytest.approx(0.15, rel=0.15)
    assert result.parameters.lower.t0 < -1.8 + 0.5 < result.parameters.upper.t0


def test_t0_held_at_zero_is_the_default_fit(fish):
    held, usual = fit_growth(fish, fix={"t0": 0}, **SPAWNING), fit_growth(fish, **SPAWNING)
    assert held.aic == pytest.approx(usual.aic, abs=1e-5)
    assert held.parameters.estimate[:4].to_numpy() == pytest.approx(usual.parameters.estimate, rel=1e-3)


def test_t0_of_minus_one_is_a_year_more_of_age(fish):
    def odds(rings, **options):
        key = fit_growth(fish, **options).tables["age_length_key"].query("35 < length < 55")
        return (key[f"rings_{rings}"] / key[f"rings_{rings + 1}"]).to_numpy()

    assert odds(2, fix=TRUTH | {"t0": -1}) == pytest.approx(odds(3, fix=TRUTH), rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"estimate_t0": True, "scheme": "reference"}, "has no t0"), ({"fix": {"t0": 3}}, "youngest fish")],
)
def test_an_impossible_t0_is_refused(fish, options, message):
    with pytest.raises(InputError, match=message):
        fit_growth(fish, **options)


@pytest.mark.parametrize("ring_date", [0.2, 0.5, 0.8])
def test_a_wrong_ring_date_leads_the_output(ring_date):
    result = fit_growth(EXAMPLE, ring_date=ring_date, **SPAWNING)
    assert result.rings_misfit
    assert "Check --ring-date" in result.findings()[0]


def test_the_right_ring_date_does_not():
    assert not fit_growth(EXAMPLE).lead


def test_least_squares_is_scipys(fish):
    age = fish.rings + fish.date % 1 - 0.4
    expected, _ = curve_fit(bertalanffy, age, fish.length + 0.5, [0.4, 60, 0])
    found = fit_growth(fish, **SPAWNING).least_squares
    assert [found["k"], found["L_inf"], found["t0"]] == pytest.approx(expected, abs=1e-3)


def test_unaged_lengths_undo_the_bias_of_choosing_by_length():
    catch = fished(3, 8000)
    whole = fit_growth(catch, **SPAWNING).least_squares
    aged = catch.groupby("length").cumcount() < 15
    alone = fit_growth(catch[aged], **SPAWNING).least_squares
    weighted = fit_growth(catch.assign(rings=catch.rings.where(aged)), **SPAWNING).least_squares
    assert (alone["weighted"], weighted["weighted"]) == (False, True)
    error = abs(weighted["L_inf"] - whole["L_inf"])
    assert error < 2 * weighted["se"]["L_inf"]
    assert error < abs(alone["L_inf"] - whole["L_inf"]) / 2
    assert weighted["se"]["L_inf"] > 1.5 * whole["se"]["L_inf"]  # it rests on the fish that were aged


def test_a_spawning_date_that_was_not_given_is_said_with_its_effect(fish):
    result, given = fit_growth(fish), fit_growth(fish, spawning_date=0.15)
    assert result.k_by_spawning_date[0.15] == pytest.approx(given.parameters.estimate.k)
    assert f"{given.parameters.estimate.k:.2g} at 0.15" in result.notes[-1]
    assert not any("spawning" in note for note in given.notes)


def test_groups_are_checked_each_and_drawn_together():
    sound, bent = survey(400).assign(sex="_F"), pd.read_csv(CASE).rename(columns={"age": "rings"})
    both = pd.concat([sound.assign(count=1), bent.assign(date=0.9, sex="M")])
    result = fit_growth(both, by="sex", **SPAWNING)
    assert {each["group"]: each["curve_misses_fish"] for each in result.summary()["groups"]} == {
        "_F": False,
        "M": True,
    }
    assert result.warnings[0].startswith("M: The curve misses the fish")
    assert [text.get_text().strip() for text in result.figures()["groups"].legends[0].texts] == ["_F", "M"]


@pytest.mark.slow
@pytest.mark.peer
@pytest.mark.parametrize("estimate_t0", [False, True])
def test_the_lingcod_are_flagged_and_the_cod_are_not(peer_data, estimate_t0):
    result = fit_growth(peer_data / "formats" / "lingcod.csv", estimate_t0=estimate_t0)
    assert result.curve_misses_fish
    assert "Use the least-squares curve" in result.lead[0]
    assert result.least_squares["L_inf"] == pytest.approx(98, abs=1)
    assert not fit_growth(peer_data / "cod" / "cod.csv").lead
    for date, k in result.k_by_spawning_date.items():  # which come from a coarser tally
        whole = fit_growth(peer_data / "formats" / "lingcod.csv", estimate_t0=estimate_t0, spawning_date=date)
        assert k == pytest.approx(whole.parameters.estimate.k, rel=0.1)


@pytest.mark.slow
def test_the_check_seldom_fires_in_the_study():
    study, fired = read_study([study_file("growth")]), {}
    for scenario in study.scenarios:
        numbers = range(study.config.replicates)
        seen = in_memory.sample(study, scenario, numbers, in_memory.simulate(study, scenario, numbers))
        for strategy, batch in seen.items():
            samples = ({name: rows[n] for name, rows in batch.items()} for n in numbers)
            rate = np.mean([bool(fit_growth(each, spawning_date=0.4).lead) for each in samples])
            fired[strategy, *scenario.labels.values()] = float(rate)
    print(fired)
    assert max(fired.values()) < 0.05


@pytest.mark.slow
def test_a_curve_far_from_the_oldest_fish_is_never_passed_in_silence():
    rows = []
    for seed in range(150):
        fish = fished(seed, (150, 400, 1500)[seed % 3])
        result = fit_growth(fish, spawning_date=0.4, lengths_rounded="up")
        old, (k, L_inf) = fish[fish.rings >= fish.rings.quantile(0.95)], result.parameters.estimate[:2]
        gap = abs(bertalanffy(old.rings + 0.1, k, L_inf, 0).mean() / (old.length.mean() - 0.5) - 1)
        rows.append((gap, result.curve_misses_fish, any("from the fish" in line for line in result.warnings)))
    found = pd.DataFrame(rows, columns=["gap", "flagged", "warned"])
    print(found.groupby(pd.cut(found.gap, [0, 0.1, 0.15, 0.2, 9])).flagged.agg(["size", "sum"]))
    assert found.query("gap > 0.2").flagged.mean() > 0.95
    assert found.query("gap > 0.12").eval("flagged or warned").all()


@pytest.mark.slow
@pytest.mark.parametrize("t0", [-1.2, 0.2])
def test_the_interval_of_t0_holds(t0):
    fits = [fit_growth(survey(500, seed, t0=t0), spawning_date=0.4, estimate_t0=True) for seed in range(150)]
    found = pd.DataFrame([each.parameters.loc["t0"] for each in fits])
    coverage = ((found.lower < t0) & (t0 < found.upper)).mean()
    print(coverage, found.estimate.mean())
    assert 0.9 <= coverage <= 0.99


@pytest.mark.parametrize("estimate_t0", [False, True])
def test_no_curve_is_recommended_for_fish_whose_growth_has_not_slowed(estimate_t0):
    result = fit_growth(CASES / "growth_with_no_asymptote.csv", survey_date=0.5, estimate_t0=estimate_t0)
    said = " ".join(result.warnings)
    assert "Growth has not begun to slow" in said
    assert "least-squares curve" not in said
    assert not result.least_squares["levels_off"]


def test_dates_as_a_spreadsheet_writes_them_give_the_fit_of_plain_ones():
    named, months = CASES / "dates_with_month_names.csv", CASES / "capture_year_and_month.csv"
    iso = pd.read_csv(named).replace({"14-Jul-21": "2021-07-14", "19-Oct-21": "2021-10-19"})
    plain = pd.read_csv(months).rename(columns={"Capture_Year": "year", "Capture_Month": "month"})
    for path, table in (named, iso), (months, plain):
        ours, theirs = (fit_growth(each, spawning_date=0.4).parameters for each in (path, table))
        pd.testing.assert_frame_equal(ours, theirs)
    assert set(read(named, column="date=date").counts.year) == {2021}

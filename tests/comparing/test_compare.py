"""`compare` finds what changed in simulated stocks, and says how far that can be believed."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fishmort
from fishmort.comparing.answer import ChangeRule, Gains, confusion, limit_of
from fishmort.comparing.design import study_document
from fishmort.comparing.hypotheses import real_fits
from fishmort.comparing.report.findings import on_margin
from fishmort.example_files import EXAMPLES
from fishmort.kernels.surveys.changes import pooled
from fishmort.mortality.methods.surveys.methods import SURVEYS_FREE
from fishmort.mortality.options import FitFiles, FitOptions
from fishmort.study.config import resolve
from fishmort.study.models.own_data.fitted_surveys import FITTED_SURVEYS
from fishmort.study.models.surveyed import SURVEYED, Surveyed
from fishmort.study.seeds import Streams
from tests.browser import check_page
from tests.commands import fishmort as command
from tests.comparing import calibration
from tests.kernels.surveys.stocks import CLEAN, Changed, simulate
from tests.mortality.methods.surveys.files import tables

YEARS, STATED = 22, (1996, 2006)  # in which the tests' simulator makes its change
CHANGES = {
    "M_changed": (Changed(rise_in_M=0.3), 2.0),
    "catch_changed": (Changed(missing_catch=0.6), 2.5),
    "surveys_changed": (Changed(catchability=2.5), 2.5),
}


def stock(changed, years=YEARS):
    return tables(simulate(2, CLEAN, years=years, ages=6, fish=2000, M=0.3, changed=changed)[1])


def study_of(changed, change=STATED, **files):
    catch, surveys = stock(changed)
    options = FitOptions(traits=SURVEYS_FREE.traits, compare=False)
    hypotheses = files.pop("hypotheses", {})
    return resolve(study_document(FitFiles(catch, surveys=surveys, **files), options, change, hypotheses, {}))


@pytest.mark.parametrize("story", CHANGES)
def test_the_true_story_finds_its_factor_and_is_simulated_as_it_was_fitted(story):
    changed, factor = CHANGES[story]
    study = study_of(changed)
    rows = real_fits(study.scenarios[0].settings).table.set_index("name")
    assert rows.at[story, "factor"] == pytest.approx(factor, rel=0.25)
    assert rows.at[story, "factor_lower"] < rows.at[story, "factor"] < rows.at[story, "factor_upper"]
    assert rows.at[story, "nll"] < rows.at["steady", "nll"] - 5
    assert (rows["nll"].idxmin() == "M_changed") == (story == "M_changed")
    assert rows.at[story, "aic"] - 2 * rows.at[story, "nll"] == pytest.approx(
        rows.at["steady", "aic"] - 2 * rows.at["steady", "nll"] + 2
    )

    history = real_fits(study.scenarios[0].settings).by_year.query("name == @story").set_index("year")
    assert_allclose(history.loc[[1990, 2011], "M"], rows.loc[story, ["M_before", "M_after"]].astype(float))
    assert history.loc[2011, ["M", "catch_factor", "survey_factor"]].prod() == pytest.approx(
        rows.at[story, "M_before"] * rows.at[story, "factor"]
    )

    (settings,) = (each.settings for each in study.scenarios if each.labels["scenario"] == story)
    streams = Streams(1, {}, range(100))
    (copies,) = FITTED_SURVEYS.sample(
        FITTED_SURVEYS.simulate(settings, streams), settings, streams, [""]
    ).values()
    for name, real in settings.stored.as_sample().items():
        if name != "timing":  # after the change, the copies are like the real data
            assert (
                abs(np.nanmean(np.log(copies[name] / np.where(real > 0, real, np.nan))[..., -5:, :])) < 0.12
            )


def test_a_table_of_M_is_held_as_given_and_ranks_well_if_it_is_true():
    M = 0.3 + 0.3 * np.clip((np.arange(1990, 1990 + YEARS) - STATED[0]) / 10, 0, 1)
    true = pd.DataFrame({"year": np.arange(1990, 1990 + YEARS), "M": M})
    study = study_of(CHANGES["M_changed"][0], assumed_m=0.3, hypotheses={"ramp": true})
    real = real_fits(study.scenarios[0].settings)
    rows = real.table.set_index("name")
    assert_allclose(real.by_year.query("name == 'ramp'")["M"], M)
    assert rows.at["ramp", "aic"] < rows.at["M_changed", "aic"] + 4 < rows.at["assumed", "aic"]
    assert rows["tested"].tolist() == [True] * 4 + [False] * 2
    assert rows.at["assumed", "nll"] >= rows.at["steady", "nll"]


def gains_of(fits):
    """The `Gains` of `fits[story, years]`."""
    return Gains(np.max(fits, axis=1), pooled(np.ravel(fits)))


@pytest.mark.parametrize("copies", [19, 40])
@pytest.mark.parametrize("independent_tries", [1, 3, 8])
def test_the_threshold_leaves_one_false_alarm_in_twenty(copies, independent_tries):
    random, alarms = np.random.default_rng(1), []
    for _ in range(400):
        stocks = [gains_of(each) for each in random.chisquare(1, (copies + 20, 3, independent_tries)) / 2]
        rule = ChangeRule.of(stocks[:copies], searched=False)
        alarms += [rule.answer(each) != "no_change" for each in stocks[copies:]]
    assert np.mean(alarms) == pytest.approx(0.05, abs=0.01)


def test_the_threshold_has_a_floor_only_for_a_search_and_needs_19_fitted_copies():
    copies = [Gains(n * np.array([0.1, 0.05, np.nan]), 0.08 * n) for n in range(1, 20)]
    stated, searched = (ChangeRule.of(copies, searched).threshold(copies[0]) for searched in (False, True))
    assert stated < searched == 5
    copies[0] = Gains(np.full(3, np.nan), np.nan)
    assert np.isnan(ChangeRule.of(copies, searched=True).threshold(copies[1]))
    assert ChangeRule.of(copies, searched=True).answer(copies[1]) is None


def test_the_pooled_gain_lies_between_the_mean_and_the_best():
    assert pooled([3.0] * 5) == pytest.approx(3)
    assert 3 < pooled([0.0, 1.0, 8.0]) < 8
    assert 9_990 < pooled([0.0, 10_000.0]) < 10_000
    assert min(pooled([0.0] * fits) for fits in range(1, 100)) == 0
    assert np.isnan(pooled([]))


def test_a_gain_that_nearby_years_share_passes_where_a_lone_one_does_not():
    lone, shared = np.zeros((2, 3, 8))
    lone[1, 4], shared[1:] = 7, [1, 2, 4, 6, 7, 6, 4, 2]
    rule = ChangeRule(pooled_limit=2, best_limit=8, least=5)
    assert rule.answer(gains_of(lone)) == "no_change"
    assert rule.answer(gains_of(shared)) == "catch_or_surveys_changed"
    assert rule.threshold(gains_of(shared)) < 7 < rule.threshold(gains_of(lone))


def test_copies_without_a_pooled_gain_judge_the_best_gain():
    copies = [Gains(np.array([n / 2, 0, 0]), np.nan) for n in range(1, 20)]
    threshold = ChangeRule.of(copies, searched=True).threshold(Gains(np.array([9.0, 1, 1]), 4))
    assert threshold == limit_of(np.arange(1, 20) / 2) > 5


@pytest.mark.parametrize(
    ("gains", "answer"),
    [
        ([4.9, 1, 1], "no_change"),
        ([9, 7, 2], "M_changed"),
        ([4, 2, 7], "catch_or_surveys_changed"),
        ([7.7, 8.5, 7.6], "cause_unclear"),
        ([9, np.nan, np.nan], "cause_unclear"),
        ([np.nan] * 3, None),
    ],
)
def test_a_cause_is_named_only_if_it_clearly_leads(gains, answer):
    rule, gains = (
        ChangeRule(pooled_limit=1, best_limit=3, least=5),
        Gains(np.array(gains), np.fmax.reduce(gains) - 1),
    )
    assert rule.answer(gains) == answer
    row = confusion({"steady": [gains, Gains(np.zeros(3), 0)]}, rule).iloc[0]
    assert (row["copies"], row[answer or "no_change"]) == (
        1 + bool(answer),
        1 if answer in (None, "no_change") else 0.5,
    )


@pytest.mark.parametrize(
    ("gain", "threshold", "is_narrow"),
    [(5.04, 5, True), (4.9, 5, False), (9, 6, False), (5.5, np.nan, False)],
)
def test_a_change_that_only_just_passes_says_so(gain, threshold, is_narrow):
    said = " ".join(on_margin(SimpleNamespace(gain=gain, threshold=threshold)))
    assert ("by only 0.04" in said) == bool(said) == is_narrow


def test_the_operating_model_changes_what_its_settings_name():
    def made(**changes):
        settings, streams = Surveyed(years=20, **changes), Streams(1, {}, [0])
        population = SURVEYED.simulate(settings, streams)
        return population, SURVEYED.sample(population, settings, streams, [""])[""]

    steady, seen = made()
    factor = 2 ** np.interp(np.arange(1, 21), [5, 15], [0, 1])
    assert_allclose(made(M_change=2)[0]["M_at_age"][0, :, 0], steady["M_true"][0] * factor)
    for setting, name, power in ("catch_change", "catch_at_age", -1), ("survey_change", "surveys", 1):
        assert_allclose(made(**{setting: 2})[1][name].sum(axis=-1), seen[name].sum(axis=-1) * factor**power)


@pytest.mark.parametrize(
    ("years", "options", "cause"),
    [
        (11, {}, "too few to search for a change of 10 years"),
        (YEARS, {"change": (1900, 1910)}, "within the catch's 1990 to 2011"),
        (YEARS, {"hypothesis": {"steady": 0.2}}, "Choose another"),
        (YEARS, {"hypothesis": {"high": -1}}, "--hypothesis high: .* must be above 0"),
        (YEARS, {"effort": np.ones(YEARS)}, "Ages with effort will not do"),
        (YEARS, {"surveys": None}, "needs the total catch at age with surveys"),
    ],
)
def test_what_cannot_be_compared_is_refused_before_anything_is_written(years, options, cause, tmp_path):
    catch, surveys = stock(Changed(), years)
    with pytest.raises(fishmort.InputError, match=cause):
        fishmort.compare(catch, **{"surveys": surveys, "out": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()


def test_a_fit_points_to_compare_only_if_M_looks_high_or_drifts():
    catch, surveys = stock(Changed())
    for assumed, points in (0.1, True), (0.3, False), (0.6, False):
        said = " ".join(fishmort.fit(catch, surveys=surveys, assumed_m=assumed, compare=False).findings())
        assert ("fishmort compare" in said) == points


@pytest.mark.slow
def test_a_comparison_resumes_replays_and_has_its_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, table in zip(("catch", "surveys"), stock(CHANGES["M_changed"][0]), strict=True):
        table.to_csv(f"{name}.csv", index=False)
    words = "compare", "catch.csv", "--surveys", "surveys.csv", "--hypothesis", "<b>=0.4"
    few = command(*words, "--replicates", 4)
    assert few.stdout.startswith("There is no answer, since it takes at least 19")
    more = command(*words, "--replicates", 19, "--json")
    assert "reusing 16 fits" in more.stderr
    found = json.loads(more.stdout)
    assert (found["answer"], found["threshold"] >= 5) == ("M_changed", True)
    assert [row["copies"] for row in found["confusion"]] == [19] * 4
    assert pd.read_csv("compare/hypotheses.csv")["nll"].tolist() == pytest.approx(
        [row["nll"] for row in found["hypotheses"]]
    )
    text = check_page(tmp_path / "compare" / "report.html")
    for words in (
        "Answer: M_changed",
        "no proof",
        "ranked by AIC alone",
        "<b>",
        "Figure 3.",
        "Nielsen, A.",
        "Andrews, D.",
    ):
        assert words in text
    replayed = fishmort.replay("compare", where={"scenario": "M_changed", "replicate": 3})
    assert replayed.refitted["gain_M_changed"] > max(5, replayed.refitted["gain_pooled"])
    assert not replayed.differences
    assert len(fishmort.load("compare").fits) == 76


@pytest.mark.slow
def test_a_stock_that_did_not_change_is_told_what_could_have_been_missed(tmp_path):
    catch, surveys = stock(Changed())
    result = fishmort.compare(catch, surveys=surveys, change=STATED, replicates=19, out=tmp_path / "out")
    assert result.answer == "no_change"
    assert all(1 < factor < 3 for factor in result.could_miss.values())
    assert "could have been missed" in " ".join(result.findings()[:3])
    assert list(result.figures()) == ["stories", "biomass_by_story", "gain_by_year"]


def test_the_example_shows_its_rise_in_M():
    options = FitOptions(traits=SURVEYS_FREE.traits, compare=False)
    document = study_document(FitFiles(EXAMPLES / "changed"), options, (2009, 2019), {}, {})
    found = document["scenarios"]["M_changed"]
    assert [found["M"], found["M"] * found["M_change"]] == pytest.approx([0.2, 0.45], abs=0.07)


@pytest.mark.slow
def test_a_rise_in_M_is_found_and_measured_and_missing_catch_is_not_taken_for_one():
    rose, missing = (
        pd.DataFrame(calibration.one(truth, number, replicates=0) for number in range(20))
        for truth in ("M rose by 0.25", "60% of the catch went missing")
    )
    assert (rose["answer"] == "M_changed").mean() >= 0.7
    assert abs((rose["rise"] - 0.25).median()) < 0.05
    assert (missing["answer"] == "M_changed").mean() <= 0.1

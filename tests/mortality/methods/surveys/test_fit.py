"""`fishmort.fit` with catch and surveys at age: its answer, its options and its doubts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishmort
from fishmort.example_files import EXAMPLES
from fishmort.mortality.methods.surveys import doubts
from fishmort.mortality.methods.surveys import fit as fitter
from fishmort.mortality.result import Fit
from fishmort.numerics.status import CUTOFF_95
from tests.kernels.surveys.stocks import CLEAN, simulate
from tests.mortality.methods.surveys.files import tables, write_example

EXAMPLE = EXAMPLES / "surveyed"
TRUTH, DATA = simulate(3, CLEAN, M=0.3)
AGES = np.arange(1, 11)


def fit(data=DATA, **keywords):
    catch, surveys = tables(data)
    return fishmort.fit(catch, surveys=surveys, **{"compare": False} | keywords)


def by_age(name, values):
    return pd.DataFrame({"age": AGES, name: values})


@pytest.fixture(scope="module")
def whole():
    biology = {"stock_weights": by_age("weight", AGES), "maturity": by_age("maturity", 1.0 * (AGES > 3))}
    return fit(compare=True, assumed_m=0.05, fbar=(4, 8), **biology)


def test_a_clean_stock_gives_its_M_with_no_doubt(whole):
    assert isinstance(whole, Fit)
    assert (whole.method, whole.status, whole.doubts) == ("surveys", "converged", [])
    assert whole.M.lower < TRUTH["M"] < whole.M.upper
    assert f"M is {whole.M.estimate:.3f} a year (95% profile interval" in whole.findings()[0]
    assert "share one catchability" in whole.assumptions[0]


def test_the_advice_follows_the_true_stock_and_a_higher_M_means_less_F_and_more_fish(whole):
    advice = whole.tables["advice"].set_index("point")
    F, biomass = TRUTH["F"][:, 3:8].mean(axis=1), TRUTH["N"] @ (AGES * (AGES > 3))
    assert advice.at["upper", "mean_F"] < F[-1] < advice.at["lower", "mean_F"]
    assert advice.at["lower", "spawning_biomass"] < biomass[-1] < advice.at["upper", "spawning_biomass"]
    relative = advice.at["estimate", "spawning_biomass_relative"]
    assert relative == pytest.approx(biomass[-1] / biomass.mean(), rel=0.15)
    assert advice.loc[["lower", "upper"], "nll_rise"].tolist() == pytest.approx([CUTOFF_95] * 2, abs=0.05)


def test_the_advice_at_the_assumed_M_is_that_of_a_fit_held_there():
    free, held = (fit(method="surveys_sam", assumed_m=0.05, fix=fix) for fix in ({}, {"M": 0.05}))
    F = free.tables["advice"].set_index("point").at["assumed", "mean_F"]
    assert pytest.approx(held.tables["by_year"]["mean_F"].iloc[-1], rel=0.01) == F
    assert held.assumed.contradicted is None
    assert "M is held at 0.05" in held.findings()[0]


def test_the_sources_parts_add_up_to_the_profile(whole):
    pull = whole.tables["pull"]
    assert list(pull["source"].unique()) == ["catch", "spring", "autumn", "process"]
    assert np.allclose(pull.groupby("M")["nll_rise"].sum(), whole.tables["profile"]["nll"] - whole.nll)


def test_a_refit_is_the_fit_that_a_user_would_get_from_those_data(whole):
    catch, surveys = tables(DATA)
    alone = fishmort.fit(catch, surveys=surveys.query("survey == 'autumn'"), compare=False)
    refits = whole.tables["refits"].set_index("refit")["M"]
    assert refits["without spring"] == pytest.approx(alone.M.estimate, abs=0.01)
    peel = whole.tables["retrospective"].iloc[-1]
    assert (peel["dropped"], peel["last_year"]) == (5, 2019)
    assert peel["M"] == pytest.approx(fit(years=(1990, 2019)).M.estimate, abs=0.01)
    assert not {"refits", "retrospective"} & set(alone.tables)


@pytest.mark.parametrize(
    ("assumed", "bound", "contradicted", "words"),
    [
        (0.3, {}, False, "do not contradict"),
        (0.05, {}, True, "put M higher. Catch that went unreported while F was low"),
        (0.9, {}, True, "put M lower. Catch that went unreported while F was high"),
        (0.2, {"M": (0.3, 1)}, None, "cannot test"),
    ],
)
def test_whether_the_assumed_M_is_contradicted(assumed, bound, contradicted, words):
    result = fit(assumed_m=assumed, bound=bound)
    assert result.summary()["assumed"] == {"M": assumed, "contradicted": contradicted}
    assert words in result.findings()[2]


def test_unreported_catch_moves_M_the_way_that_the_report_says(whole):
    def M(reported):
        share = np.interp(np.arange(35), [0, 19, 34], reported)[:, None]  # F peaks in year 19
        return fit(replace(DATA, catch_at_age=DATA.catch_at_age * share)).M.estimate

    assert M([1, 0.7, 1]) < whole.M.estimate - 0.05 < whole.M.estimate + 0.05 < M([0.7, 1, 0.7])


def test_an_assumed_pattern_is_kept_and_M_is_that_of_adults():
    assumed = 0.1 + 3 / AGES**2
    result = fit(assumed_m=by_age("M", assumed))
    assert result.adult_ages == (6, 10)
    assert pytest.approx(assumed[5:].mean()) == result.assumed.M
    assert np.allclose(result.estimate.best.M_at_age, result.M.estimate * assumed / assumed[5:].mean())


def test_adults_start_after_the_most_caught_age_if_that_is_late():
    catch = DATA.catch_at_age * np.where(AGES == 7, 100, 1)
    assert fit(replace(DATA, catch_at_age=catch), fix={"M": 0.3}).adult_ages == (8, 10)


def test_an_answer_that_rests_on_a_wrong_pattern_is_doubted():
    result = fit(assumed_m=by_age("M", np.where(AGES < 6, 1.0, 0.2)), compare=True)
    assert "depends_on_pattern" in result.doubt_codes


def test_a_survey_that_misses_its_oldest_fish_gets_a_warning(whole):
    domed = replace(DATA, surveys=DATA.surveys * np.where(AGES == 10, 0.4, 1))
    assert "catchability_misfit" in fit(domed).warning_codes
    assert whole.warnings == []


def test_a_flat_history_of_F_is_doubted():
    assert "little_contrast" in fit(simulate(0, flat=True)[1]).doubt_codes


def test_a_very_high_M_is_doubted_unless_it_is_expected():
    data = simulate(3, CLEAN, M=0.75)[1]
    assert "missing_catch" in fit(data).doubt_codes
    assert "missing_catch" not in fit(data, longevity=7).doubt_codes


def test_catch_that_goes_missing_in_the_last_years_shows_as_drift():
    catch = DATA.catch_at_age * np.where(np.arange(35) < 30, 1, 0.4)[:, None]
    assert "retrospective_drift" in fit(replace(DATA, catch_at_age=catch), retro=5).doubt_codes


@pytest.mark.parametrize(("rise", "codes"), [(1, ["second_optimum"]), (20, [])])
def test_only_a_second_optimum_that_fits_nearly_as_well_is_doubted(whole, rise, codes):
    second = replace(whole.estimate.best, M=0.8, nll=whole.nll + rise)
    found = doubts.concerns(replace(whole, estimate=replace(whole.estimate, second_optimum=second)))
    assert [each.code for each in found] == codes


@pytest.mark.parametrize(
    ("kind", "code"),
    [("without_survey", "depends_on_survey"), ("younger_plus_group", "depends_on_plus_group")],
)
def test_a_refit_is_doubted_only_if_it_moves_M_by_more_than_chance(whole, kind, code):
    for se, codes in (0.05, [code]), (0.5, []):
        refits = pd.DataFrame([{"kind": kind, "refit": "so", "M": whole.M.upper + 0.3, "M_se": se}])
        found = doubts.concerns(replace(whole, tables=whole.tables | {"refits": refits}))
        assert [each.code for each in found] == codes


def test_an_interval_that_ends_where_there_is_no_fishing_is_doubted(whole):
    profile = [replace(at, F=at.F / 1e4) if whole.M.upper <= at.M else at for at in whole.estimate.profile]
    found = doubts.concerns(replace(whole, estimate=replace(whole.estimate, profile=profile)))
    assert [each.code for each in found] == ["fits_without_fishing"]


@pytest.mark.parametrize(
    ("bound", "words"), [((0.5, 1), "which is no estimate"), ((0.3, 0.4), "is no firm estimate")]
)
def test_an_M_or_an_interval_that_ends_on_a_bound_does_not_read_as_an_estimate(bound, words):
    first = fit(bound={"M": bound}).findings()[0]
    assert words in first
    assert "M is 0" not in first


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"status": "failed", "profile": ()}, "there is no estimate"),
        ({"status": "not_identified"}, "is no estimate"),
        ({"interval": (np.nan, np.nan)}, "No estimate"),
    ],
)
def test_a_fit_with_no_interval_gives_no_estimate_and_still_has_a_page(whole, monkeypatch, change, words):
    monkeypatch.setattr(fitter, "full_fit", lambda *_, **__: replace(whole.estimate, **change))
    result = fit(assumed_m=0.05, longevity=18)
    assert words in result.findings()[0]
    assert np.isnan(result.M.lower)
    assert result.assumed.contradicted is None
    assert ("residuals" in result.figures()) == (result.status != "failed")


def test_a_second_opinion_far_below_the_data_conflicts_and_is_combined_between_them(whole):
    result = fit(prior=(0.05, 0.05))
    assert result.conflict
    assert "conflict" in result.doubt_codes
    assert 0.05 < result.combined.estimate < 0.06
    assert not fit(longevity=18).conflict


def test_a_commercial_series_gets_a_warning_and_is_no_doubt_about_the_reading():
    catch, surveys = tables(DATA)
    result = fishmort.fit(catch, surveys=surveys.replace("autumn", "trawl LPUE"), compare=False)
    assert (result.warning_codes, result.doubt_codes) == (["commercial_fleet"], [])


def test_fix_removes_creep_and_ages_moves_the_plus_group():
    result = fit(fix={"creep": 0}, ages=(1, 8))
    assert result.parameters.at["creep_survey_2", "estimate"] == 0
    assert "does not change" in result.assumptions[0]
    oldest = result.tables["fit"].query("fleet == 'catch' and age == 8")["observed"]
    assert np.allclose(oldest, DATA.catch_at_age.round()[:, 7:].sum(axis=1))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"effort": [1, 2]}, "--effort cannot be used with the method surveys, which needs no effort"),
        ({"selectivity": "logistic"}, "--selectivity cannot be used"),
        ({"ageing_cv": 0.1}, "takes ages as exact"),
        ({"method": "state_space"}, "--surveys cannot be used with the method state_space"),
        ({"method": "surveys_sam", "fix": {"creep": 0}}, "--fix creep: this model has no such parameter"),
        ({"fix": {"M": -1}}, "--fix M: must be from 0 to 3"),
        ({"fix": {"M": np.nan}}, "--fix M: must be from 0 to 3"),
        ({"bound": {"M": (0.4, 0.2)}}, "leaves no possible value"),
        ({"fbar": (4, 12)}, "--fbar: .* 1 to 10"),
        ({"retro": 28}, "--retro: must be from 0 to 27"),
    ],
)
def test_an_option_that_cannot_apply_is_refused_with_its_reason(keywords, message):
    with pytest.raises(fishmort.InputError, match=message):
        fit(**keywords)


@pytest.mark.parametrize("keywords", [{"assumed_m": 0.2}, {"fbar": (2, 4)}, {"maturity": "mo.dat"}])
def test_the_options_of_surveys_are_refused_without_surveys(keywords):
    with pytest.raises(fishmort.InputError, match="cannot be used with the method survival"):
        fishmort.fit(EXAMPLES / "simulated" / "ages.csv", **keywords)


def test_what_needs_effort_refuses_surveys_and_says_what_to_use(tmp_path):
    for call in (
        lambda: fishmort.plan(EXAMPLE),
        lambda: fishmort.plan(EXAMPLE, method="surveys"),
        lambda: fishmort.fit(EXAMPLE, method="survival"),
    ):
        with pytest.raises(fishmort.InputError, match="fishmort check"):
            call()
    with pytest.raises(fishmort.InputError, match="surveys cannot fit this model's samples"):
        fishmort.run("smoke", set={"estimators": ["surveys"]}, out=tmp_path, dry_run=True)


def test_the_example_is_what_its_script_writes(tmp_path):
    write_example(tmp_path)
    written = sorted(tmp_path.iterdir())
    assert [path.name for path in written] == sorted(path.name for path in EXAMPLE.glob("*.csv"))
    for path in written:
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(EXAMPLE / path.name), rtol=1e-3)


def test_old_ages_that_the_samples_often_lack_are_doubted_and_the_remedy_finds_M():
    errors = replace(CLEAN, dome=0.25)
    thin, full = (simulate(0, errors, M=0.48, fish=fish)[1] for fish in (500, 100_000))
    found = fit(thin, method="surveys_free", compare=True)
    assert found.M.upper < 0.48
    (concern,) = (each for each in found.concerns if each.code == "depends_on_sparse_ages")
    last = int(concern.remedy.removeprefix("Try --ages 1:").removesuffix("."))
    summed = fit(thin, method="surveys_free", compare=True, ages=(1, last))
    assert summed.M.lower < 0.48 < summed.M.upper
    assert "depends_on_sparse_ages" not in summed.doubt_codes
    assert "no_sparse_ages" not in set(
        fit(full, method="surveys_free", compare=True).tables["refits"]["kind"]
    )


def test_sparse_old_ages_are_left_out_of_the_refit_if_there_is_no_plus_group():
    _, data = simulate(0, CLEAN, M=0.48)
    found = fit(data, method="surveys_free", compare=True, no_plus_group=True, ages=(1, 9))
    (row,) = found.tables["refits"].query("kind == 'no_sparse_ages'").itertuples()
    assert row.refit.startswith("without the sparse ages past")
    assert abs(row.M - 0.48) < 3 * row.M_se


@pytest.mark.parametrize("no_plus_group", [False, True])
def test_a_survey_of_only_the_sparse_ages_leaves_that_refit_without_an_estimate(no_plus_group):
    catch, surveys = tables(simulate(0, CLEAN, M=0.48)[1])
    surveys = surveys[surveys["age"] == 9]
    found = fishmort.fit(catch, surveys=surveys, method="surveys_free", no_plus_group=no_plus_group)
    (row,) = found.tables["refits"].query("kind == 'no_sparse_ages'").itertuples()
    assert np.isnan(row.M)
    assert "depends_on_sparse_ages" not in found.doubt_codes

"""The check of catch with surveys: the copies of the stock, and the advice on an assumed M."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
import yaml

import fishmort
from fishmort.checking.design import study_document
from fishmort.checking.report.findings import printed
from fishmort.checking.trials import Trials
from fishmort.errors import InputError
from fishmort.kernels.surveys.fitting import full_fit
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.readers.assessed import stock as read_stock
from fishmort.study.catalogue import estimator
from fishmort.study.config import resolve
from fishmort.study.models.own_data.fitted_surveys import FITTED_SURVEYS, FittedSurveys
from fishmort.study.models.own_data.stored_stock import StoredStock
from fishmort.study.seeds import Streams
from tests.browser import check_page
from tests.checking import calibration
from tests.checking.test_verdict import rejudged
from tests.commands import fishmort as command
from tests.commands import fishmort_json

SMALL = {"years": 24, "ages": 6, "M": 0.3, "peak_F": 1.0, "sample_size": 2000, "at_age_cv": 0.1}


@pytest.fixture(scope="module")
def ragged():
    """A fit whose data have a zero, a year with no catch, a survey that runs a year ahead, and a pattern."""
    _, data = calibration.surveyed(1, **SMALL | {"year_effect_cv": 0.2})
    catch = data["counts"].query("year < 2004 and year != 1990").copy()
    catch.loc[(catch["year"] == 1985) & (catch["age"] == 1), "count"] = 0
    assumed = pd.DataFrame({"age": range(1, 7), "M": [0.4, 0.3, 0.2, 0.2, 0.2, 0.2]})
    return fishmort.fit(catch, surveys=data["surveys"], assumed_m=assumed, compare=False)


def settings_of(fit, **settings):
    written = yaml.safe_dump(StoredStock.of("data", fit.data, fit.options).as_written())
    return FittedSurveys(stock=yaml.safe_load(written), **{"M": 0.3} | settings)


def drawn(settings, count=1):
    streams = Streams(1, {}, range(count))
    population = FITTED_SURVEYS.simulate(settings, streams)
    return population, FITTED_SURVEYS.sample(population, settings, streams, ["it"])["it"]


def test_a_study_file_gives_back_every_field_of_the_stock(ragged):
    stock = ragged.data
    full = dict.fromkeys(read_stock.BIOLOGY, stock.assumed_M / 2) | {
        "reading_warnings": ("a warning",),
        "closed_years": (1990,),
    }
    stock = replace(stock, **full)
    assert [each.name for each in fields(stock) if getattr(stock, each.name) is each.default] == []
    again = settings_of(replace(ragged, data=stock)).stored.as_read()
    for name in {each.name for each in fields(stock)} - {"source", "surveys"} | {"index", "timing", "notes"}:
        np.testing.assert_array_equal(getattr(again, name), getattr(stock, name), name)


@pytest.mark.parametrize("opinion", [{"longevity": 7.7}, {"prior": "0.7:0.3"}, {}])
def test_fit_and_check_raise_the_same_doubts_about_a_short_lived_stock(opinion):
    _, data = calibration.surveyed(1, **SMALL | {"M": 0.7})
    fit = fishmort.fit(**data, **opinion)
    again = resolve(study_document("data", fit, {})).scenarios[0].settings.stored.fit()
    assert (again.doubts, again.warnings, again.combined) == (fit.doubts, fit.warnings, fit.combined)
    assert ("missing_catch" in again.doubt_codes) == (not opinion)


def test_a_copy_has_the_real_gaps_and_zeros_and_the_fitted_errors(ragged):
    settings, real = settings_of(ragged), ragged.data
    population, seen = drawn(settings, 200)
    for test in np.isnan, np.logical_not:
        np.testing.assert_array_equal(test(seen["catch_at_age"][3]), test(real.catch_at_age))
    np.testing.assert_array_equal(np.isnan(seen["surveys"][3]), np.isnan(real.index))
    errors, stock = np.log(seen["surveys"] / population["surveys"])[:, 0], settings.fitted()
    np.testing.assert_allclose(errors.std(axis=0), np.hypot(stock.sd[1], stock.sd_year[1]), rtol=0.25)
    shared = np.cov(errors[..., 1].ravel(), errors[..., 3].ravel())[0, 1]
    assert (shared, stock.sd_year[1] > 0.1) == (pytest.approx(stock.sd_year[1] ** 2, rel=0.1), True)


def test_every_copy_has_the_fitted_F(ragged):
    settings = settings_of(ragged, M=ragged.M.estimate, held={"sd_survival": 0})
    caught = drawn(settings, 20)[0]["catch_at_age"]
    assert np.log(caught).std(axis=0).max() < 0.03
    real = ragged.data.catch_at_age
    assert np.median(abs(np.log(caught[0][real > 0] / real[real > 0]))) < 0.15


def test_better_data_add_to_the_same_copies(ragged):
    plain = drawn(settings_of(ragged))[1]
    longer, wider = (
        drawn(settings_of(ragged, **more))[1] for more in ({"extra_years": 4}, {"extra_surveys": 1})
    )
    assert (longer["surveys"].shape, wider["surveys"].shape) == ((1, 2, 28, 6), (1, 3, 24, 6))
    np.testing.assert_allclose(longer["catch_at_age"][:, :23], plain["catch_at_age"][:, :23])
    assert np.isnan(longer["catch_at_age"][0, 23:]).all(axis=1).tolist() == [False] * 4 + [True]
    np.testing.assert_array_equal(wider["surveys"][:, :2], plain["surveys"])


def test_steady_fishing_that_is_missing_from_the_catch_is_counted_as_M(ragged):
    method, estimates = estimator("surveys", "assessed"), []
    for share in 0, 0.3:
        settings = settings_of(ragged, unseen_fishing=share)
        estimates.append(method.fit(drawn(settings, 4)[1], settings)["M_hat"])
    missing = 0.3 * settings.fitted().F[:, 3:].mean()
    assert np.median(estimates[1] - estimates[0]) == pytest.approx(missing, rel=0.5)


@pytest.mark.parametrize("name", ["surveys", "surveys_sam"])
def test_one_more_fit_tells_whether_the_profile_interval_holds_a_value(ragged, name):
    settings, method = settings_of(ragged), estimator(name, "assessed")
    seen = drawn(settings, 3)[1]
    fitted = method.fit(seen, settings)
    lower, upper = np.array([full_fit(copy, SurveyModel(name)).interval for copy in settings.copies(seen)]).T
    for M, holds in (lower - 0.005, 0), (lower + 0.005, 1), (upper - 0.005, 1), (upper + 0.005, 0):
        assert list(method.compare(fitted, seen, {"M_true": M}, settings)["interval_holds"]) == [holds] * 3


def test_a_held_parameter_that_sam_lacks_applies_to_surveys_alone(ragged):
    plain = settings_of(ragged)
    held = plain.model_copy(update={"stock": plain.stored.model_copy(update={"fix": {"creep": 0.05}})})
    seen = drawn(plain)[1]
    for name, same in ("surveys", False), ("surveys_sam", True):
        one, other = (estimator(name, "assessed").fit(seen, each)["M_hat"][0] for each in (plain, held))
        assert (one == other) == same


@pytest.fixture(scope="module")
def good():
    return calibration.checked(calibration.surveyed(1, **SMALL)[1] | {"assumed_m": 0.3}, 18, 10)


def assuming(result, M, **settings):
    stock = result.trials.study.scenarios[0].settings.stock.model_copy(update={"assumed_M": [[M] * 6]})
    return rejudged(result, stock=stock, **settings)


def test_only_trusted_data_change_an_assumed_M_and_the_answer_ends_with_the_advice(good):
    cases = [
        (good, "trust", "keep", "Keep the assumed M of 0.300"),
        (assuming(good, 0.1), "trust", "change", f"Change the assumed M of 0.100 to {good.M.estimate:.3f}"),
        (assuming(good, 0.1, longevity=None), "caution", "cannot_say", "These data cannot say"),
        (rejudged(good, longevity=None), "caution", "keep", "Keep the assumed M"),
        (rejudged(good, longevity=90), "do_not_trust", "cannot_say", "These data cannot say"),
    ]
    for result, verdict, advice, words in cases:
        assert (result.verdict, result.summary()["assumed"]["advice"]) == (verdict, advice)
        assert printed(result)[-1].startswith(words)
        assert "Use " not in printed(result)[0]


def test_an_edited_stock_that_cannot_be_fitted_is_refused_with_its_cause(ragged):
    stock = settings_of(ragged).stored.as_written()
    late = [stock["surveys"][0] | {"first_year": 1999}]
    for change, cause in ({"surveys": late}, "has a year"), ({"assumed_M": [[0.2]]}, "same ages"):
        with pytest.raises(InputError, match=cause):
            resolve({"model": "fitted_surveys", "settings": {"stock": stock | change}})


MINE = """
import numpy as np

def fit(sample):
    young, old = sample["surveys"][0, :-1, 2], sample["surveys"][0, 1:, 3]
    return {"M_hat": np.nanmean(np.log(young / old))}
"""


@pytest.mark.slow
def test_a_folder_is_checked_with_an_estimator_of_ones_own_and_a_row_replays(tmp_path):
    fishmort.example("surveyed", tmp_path / "surveyed")
    (tmp_path / "mine.py").write_text(MINE)
    words = ["check", "surveyed", "--longevity", 27, "--replicates", 10, "--estimator", "mine:fit"]
    done = command(*words, cwd=tmp_path)
    text = check_page(tmp_path / "check" / "report.html")
    assert done.stdout.splitlines()[0] in text
    assert "mine:fit gives M =" in text
    assert "--fix" not in text + done.stdout + done.stderr
    found = fishmort_json(*words, cwd=tmp_path)
    rows = pd.DataFrame(found["estimators"]).query("scenario == 'as fitted'").set_index("estimator")
    assert rows["interval_coverage"].notna().to_dict() == {
        "surveys": True,
        "surveys_free": True,
        "surveys_sam": True,
        "mine:fit": False,
    }
    assert rows.at["mine:fit", "median_error"] > 0.1  # it gives total mortality
    assert (len(found["stresses"]), len(found["improvements"]), found["assumed"]["M"]) == (8, 3, 0.2)
    where = ["--where", "scenario=more years", "--where", "estimator=surveys", "--where", "replicate=3"]
    assert fishmort_json("replay", "check", *where, cwd=tmp_path)["matches"]


@pytest.mark.slow
@pytest.mark.peer
def test_a_simulated_set_of_li_and_others_is_trusted(peer_data):
    result = calibration.checked({"counts": peer_data / "surveys" / "li-c1"}, 27, 10)
    assert (result.verdict, result.M.lower < 0.2 < result.M.upper) == ("trust", True)


def test_a_check_rests_on_surveys_free_and_one_stored_without_a_method_on_surveys(good):
    assert (good.method, good.summary()["method"]) == ("surveys_free",) * 2
    assert [row["method"] for row in good.summary()["structures"]] == [
        "surveys",
        "surveys_free",
        "surveys_sam",
    ]
    assert not any("ageing study" in line for line in good.would_help)
    stock = good.trials.study.scenarios[0].settings.stock.as_written()
    del stock["method"]
    study = resolve({"model": "fitted_surveys", "settings": {"stock": stock}})
    assert (Trials(study, {}).tested, study.estimators) == ("surveys", ["surveys", "surveys_sam"])
    with pytest.raises(InputError, match="can rest on surveys_free or surveys, and not on surveys_sam"):
        fishmort.check("catch.csv", surveys="surveys.csv", method="surveys_sam")


def test_the_copies_of_a_stock_keep_its_closed_years_closed():
    _, data = calibration.surveyed(1, **SMALL)
    catch = data["counts"].query("not 1990 <= year <= 1992")
    settings = settings_of(fishmort.fit(catch, surveys=data["surveys"], closed=(1990, 1992), compare=False))
    population = FITTED_SURVEYS.simulate_in_full(settings, Streams(1, {}, range(1)))
    (copy,) = settings.copies(drawn(settings)[1])
    assert np.flatnonzero(population["F_at_age"][0].sum(axis=1) == 0).tolist() == [9, 10, 11]
    assert np.flatnonzero(~copy.open_years).tolist() == [9, 10, 11]

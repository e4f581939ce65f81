"""The fitted fishery as an operating model, and the verdict that rests on it."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import fishmort
from fishmort.checking import advice
from fishmort.checking.result import verdict_of
from fishmort.checking.trials import Trials
from fishmort.mortality.methods.state_space import fit as fitter
from fishmort.mortality.methods.state_space.method import STATE_SPACE
from fishmort.study.catalogue import estimator
from fishmort.study.models.own_data.fitted import FITTED, Fitted
from fishmort.study.models.own_data.stored_fishery import StoredFishery
from fishmort.study.seeds import Streams
from tests.checking import calibration
from tests.kernels.state_space.fisheries import EXACT, simulate

GOOD = EXACT | {"effort": "cycle", "M": (0.3, 0.3), "years": 18, "ages": 9, "fish": 1000}


def settings_of(data, **settings):
    fit = fishmort.fit(**data)
    return Fitted(fishery=StoredFishery.of("data", fit.data, fit.options), **settings)


def drawn(settings, count=200):
    streams = Streams(1, {}, range(count))
    population = FITTED.simulate(settings, streams)
    return population, FITTED.sample(population, settings, streams, ["it"])["it"]


def test_a_clean_fishery_is_simulated_with_no_errors_and_its_own_catch_at_age():
    truth, data = simulate(1, **GOOD | {"fish": 100_000, "plus_group": True})
    settings = settings_of(data, M=0.3)
    story = settings.stock()
    assert not np.any(
        [story.sd_F, story.sd_catch, story.sd_drift, story.dome, story.creep, story.overdispersion - 1]
    )
    seen = data["counts"] > 1000  # so that the real sample's own error is under 3%
    assert seen.mean() > 0.5
    np.testing.assert_allclose(
        drawn(settings, 1)[0]["catch_at_age"][0][seen], truth["caught"][seen], rtol=0.05
    )


@pytest.mark.slow
def test_samples_keep_the_real_sizes_gaps_and_overdispersion():
    _, data = simulate(2, **GOOD | {"fleets": 2, "unsampled": 0.3, "clustering": 0.005, "catch_sd": 0.2})
    data["catch"][0, 4] = np.nan
    settings = settings_of(data, M=0.3)
    population, seen = drawn(settings)
    np.testing.assert_array_equal(seen["counts"][7].sum(axis=2), data["counts"].sum(axis=2))
    np.testing.assert_array_equal(np.isnan(seen["catch"][7]), np.isnan(data["catch"]))
    P = population["catch_at_age"] / population["catch_at_age"].sum(axis=3, keepdims=True)
    scatter = np.nanmean((seen["counts"] - 1000 * P) ** 2 / (1000 * P * (1 - P)))
    assert scatter == pytest.approx(1 + 999 * 0.005, rel=0.2)
    assert np.nanstd(np.log(seen["catch"] / population["catch_at_age"].sum(axis=3))) == pytest.approx(
        0.2, rel=0.3
    )


def test_with_flat_effort_every_M_tells_the_same_story():
    data = simulate(1, **GOOD | {"effort": "flat", "F": (0.5, 0.5)})[1]
    low, high = (drawn(settings_of(data, M=M), 1)[0]["catch_at_age"] for M in (0.15, 0.5))
    np.testing.assert_allclose(low.sum(axis=3), high.sum(axis=3), rtol=0.03)


@pytest.fixture(scope="module")
def median_estimate():
    """A function that gives the median survival estimate of M = 0.3 under some stress."""
    settings = settings_of(simulate(1, **GOOD)[1], M=0.3)

    def under(stress):
        seen = drawn(settings.model_copy(update=stress), 60)[1]
        fits = fishmort.fit_many(*(seen[name][:, 0] for name in ("counts", "effort", "catch")))
        return fits["M_hat"].median()

    return under


@pytest.mark.parametrize(
    ("stress", "sign"),
    [
        ({"unseen_fishing": 0.3}, 1),
        ({"effort_saturation": 0.2}, 1),
        ({"extra_dome": 0.15}, 1),
        ({"M_decline": 0.5}, -1),
    ],
)
def test_each_stress_moves_the_survival_estimate_its_own_way(median_estimate, stress, sign):
    medians = median_estimate({}), median_estimate(stress)
    assert medians[0] == pytest.approx(0.3, abs=0.01)
    assert sign * (medians[1] - medians[0]) > 0.02


@pytest.fixture(scope="module")
def good():
    return calibration.checked(simulate(1, **GOOD)[1], 18, 20, ["survival", "state_space"])


@patch.object(advice, "RESAMPLES", 2)  # no verdict uses the errors that they give
def rejudged(result, change=None, **settings):
    study, columns = result.trials.study, dict(result.trials.columns)
    scenarios = [
        replace(each, settings=each.settings.model_copy(update=settings)) for each in study.scenarios
    ]
    return verdict_of(
        Trials(replace(study, scenarios=scenarios), columns | (change(columns) if change else {}))
    )


def test_trust_needs_every_condition(good):
    assert good.verdict == "trust"
    cases = {
        "no second opinion": ("caution", rejudged(good, longevity=None)),
        "conflict": ("do_not_trust", rejudged(good, longevity=90)),
        "fails badly": (
            "do_not_trust",
            rejudged(good, lambda c: {"interval_holds": 0 * c["interval_holds"]}),
        ),
        "falls short": (
            "caution",
            rejudged(good, lambda c: {"interval_holds": c["interval_holds"] * (c["M_true"] < 0.42)}),
        ),
        "no narrower": ("do_not_trust", rejudged(good, lambda c: {"M_se": 0 * c["M_se"] + 0.1})),
        "as wide as": ("caution", rejudged(good, lambda c: {"M_se": 0 * c["M_se"] + 0.075})),
        "same ages": ("caution", rejudged(good, lambda c: {"misfit_ages": c["misfit_ages"] / 100})),
    }
    for reason, (verdict, result) in cases.items():
        assert (result.verdict, reason in result.reasons[0]) == (verdict, True), reason
    assert (cases["conflict"][1].source, cases["conflict"][1].use.estimate) == (
        "outside",
        pytest.approx(0.06),
    )


def test_a_misfit_that_is_real_costs_trust_only_if_it_is_large_enough_to_matter(good):
    real = good.trials.kind.patterns(good.fit)["misfit_years"]
    slight, large = (
        rejudged(good, lambda c, gap=gap: {"misfit_years": 0 * c["misfit_years"] + real - gap})
        for gap in (0.1, 0.3)
    )
    assert (slight.verdict, large.verdict) == ("trust", "caution")
    assert "too slightly to matter" in slight.reasons[-1]


def test_the_verdict_rests_on_the_printed_interval_unless_stored_results_lack_it(good):
    def off(columns):
        return {"M_hat": columns["M_hat"] + 3 * columns["M_se"]}

    result = rejudged(good, off)
    rows = result.estimators.set_index("estimator")
    assert result.verdict == "trust"
    assert rows.at["state_space", "coverage"] < 0.5 < rows.at["state_space", "interval_coverage"]
    assert np.isnan(rows.at["survival", "interval_coverage"])
    untested = {"interval_holds": np.nan * good.trials.columns["interval_holds"]}
    assert rejudged(good, lambda _: untested).verdict == "trust"
    assert rejudged(good, lambda columns: off(columns) | untested).verdict == "do_not_trust"


def test_one_more_fit_tells_whether_the_interval_of_fit_holds_a_value():
    settings = settings_of(simulate(2, years=12, ages=7, effort="cycle")[1], M=0.3)
    seen = drawn(settings, 4)[1]
    method = estimator("state_space", "fishery")
    fitted, real = method.fit(seen, settings), settings.stored.as_read()
    copies = [replace(real, counts=seen["counts"][n], catch=seen["catch"][n]) for n in range(4)]
    whole = [fitter.fit(copy, settings.stored.options_for(STATE_SPACE)).estimate for copy in copies]
    lower, upper = np.array([(each.lower, each.upper) for each in whole]).T
    for M, holds in (lower - 0.01, 0), (lower + 0.01, 1), (upper - 0.01, 1), (upper + 0.01, 0):
        assert list(method.compare(fitted, seen, {"M_true": M}, settings)["interval_holds"]) == [holds] * 4


@pytest.mark.slow
def test_it_foresees_the_survival_methods_coverage(good):
    noisy = calibration.checked(simulate(1)[1], 18, 30, ["survival"])
    clean, ordinary = (
        result.estimators.set_index("estimator").at["survival", "coverage"] for result in (good, noisy)
    )
    assert clean > 0.85
    assert ordinary < 0.65


@pytest.mark.slow
def test_the_verdict_is_calibrated():
    rows = pd.DataFrame(calibration.one(number, 15) for number in range(100))
    table, trusted = calibration.table(rows), rows[rows["verdict"] == "trust"]
    assert trusted["holds"].mean() >= 0.9
    assert table["trust"].iloc[0] >= 25 / 2
    assert (table["trust"].iloc[-1], table["do_not_trust"].iloc[-1] >= 23) == (0, True)

from dataclasses import replace

import numpy as np
import pytest

from fishmort.kernels.surveys import fitting, profile
from fishmort.kernels.surveys.fitting import full_fit, quick_fit
from fishmort.kernels.surveys.objective import Evaluation
from fishmort.kernels.surveys.parameters import SurveyModel
from fishmort.numerics.status import CUTOFF_95, USABLE, Z_95
from tests.kernels.surveys import intervals
from tests.kernels.surveys.stocks import CLEAN, simulate

SAM, SURVEYS = SurveyModel("surveys_sam"), SurveyModel("surveys")
BOTH = pytest.mark.parametrize("options", [SAM, SURVEYS], ids=["surveys_sam", "surveys"])


@pytest.fixture
def truth():
    return simulate(0, CLEAN, years=24, ages=7, fish=5000, M=0.3)[0]


@pytest.fixture
def data():
    return simulate(0, CLEAN, years=24, ages=7, fish=5000, M=0.3)[1]


@BOTH
def test_a_well_sampled_stock_gives_back_its_M_numbers_and_F(options, truth, data):
    fit = full_fit(data, options)
    assert fit.status == "converged"
    assert fit.interval[0] < 0.3 < fit.interval[1] < fit.interval[0] + 0.3
    assert fit.interval[1] - fit.interval[0] == pytest.approx(2 * Z_95 * fit.se, rel=0.25)
    assert abs(quick_fit(data, options).M - fit.M) < 0.002
    held = quick_fit(data, replace(options, fixed={"M": 0.3})).best
    assert np.median(abs(np.log(held.N / truth["N"]))) < 0.1
    assert np.median(abs(np.log(held.F / truth["F"]))) < 0.15


def test_holding_M_at_an_end_of_its_interval_raises_the_nll_by_the_cutoff(data):
    fit = full_fit(data, SAM)
    for end in fit.interval:
        held = full_fit(data, replace(SAM, fixed={"M": end}))
        assert held.best.nll - fit.best.nll == pytest.approx(CUTOFF_95, abs=0.01)
        assert (held.status, held.profile, held.parameters["M"].held) == ("converged", (), True)


def test_along_the_profile_a_higher_M_means_more_fish_and_less_fishing(data):
    fit = full_fit(data, SURVEYS)
    assert fit.best in fit.profile
    assert fit.profile[0].M < fit.interval[0] < fit.interval[1] < fit.profile[-1].M
    assert (np.diff([(each.M, each.N.sum(), -each.F.mean()) for each in fit.profile], axis=0) > 0).all()


def test_M_is_the_level_of_its_pattern(data):
    plain, doubled = quick_fit(data, SAM), quick_fit(replace(data, M_pattern=np.full((24, 7), 2.0)), SAM)
    assert abs(doubled.M - plain.M / 2) < 0.001
    assert doubled.best.M_at_age == pytest.approx(plain.best.M_at_age, abs=0.002)


def test_units_do_not_matter(data):
    rescaled = replace(data, catch_at_age=data.catch_at_age * 1e9, surveys=data.surveys * 1e-12)
    assert abs(quick_fit(rescaled, SURVEYS).M - quick_fit(data, SURVEYS).M) < 1e-4


def test_surveys_without_its_additions_is_surveys_sam(data):
    sam = quick_fit(data, SAM)
    without_prior = {"sd_survival": sam.parameters["sd_survival"].estimate}
    plain = quick_fit(data, SurveyModel(fixed={"creep": 0, "power": 0, "sd_year": 0} | without_prior))
    assert abs(plain.M - sam.M) < 0.003
    assert all(each.held for name, each in plain.parameters.items() if name.startswith(("creep", "sd_year")))


def test_a_bound_on_M_stops_the_estimate_and_its_interval(data):
    fit = full_fit(data, replace(SAM, bounds={"M": (0.6, np.inf)}))
    assert (fit.status, fit.M, fit.interval[0]) == ("at_bound", 0.6, 0.6)
    assert 0.6 < fit.interval[1] < 0.7


def test_a_longer_name_overrides_a_shorter_and_an_unknown_one_is_refused(data):
    fit = quick_fit(
        data, replace(SAM, fixed={"sd_survey_2": 0.3, "sd_survey": 0.2}, bounds={"rho": (0, 0.1)})
    )
    found = [fit.parameters[name].estimate for name in ("sd_survey_1", "sd_survey_2", "rho")]
    assert found == pytest.approx([0.2, 0.3, 0.1])
    with pytest.raises(ValueError, match="no parameter creep"):
        quick_fit(data, replace(SAM, fixed={"creep": 0}))


@BOTH
def test_an_sd_of_zero_is_an_answer_but_surveys_keeps_some_noise_in_survival(options):
    fits = [quick_fit(simulate(seed, CLEAN, years=24, ages=7)[1], options) for seed in range(6)]
    assert any(fit.parameters["sd_survival"].estimate < 0.01 for fit in fits) == (options is SAM)
    assert all(fit.status in USABLE and fit.se < 0.2 for fit in fits)


def test_two_standard_errors_reach_the_lower_end_of_a_lopsided_profile():
    fit = full_fit(simulate(3, years=24, ages=7, M=0.5)[1], SURVEYS)
    below, above = fit.M - fit.interval[0], fit.interval[1] - fit.M
    assert below > 1.15 * above
    assert Z_95 * fit.se == pytest.approx(below, rel=0.04)


def test_M_is_not_identified_if_it_changes_nothing(data):
    fit = full_fit(replace(data, M_pattern=np.zeros((24, 7))), SAM)
    assert (fit.status, fit.interval) == ("not_identified", (0, 3))


def test_a_fit_whose_states_cannot_be_found_fails_without_raising(data):
    fit = full_fit(replace(data, M_pattern=np.full((24, 7), 1e300)), replace(SURVEYS, bounds={"M": (1, 2)}))
    assert fit.status == "failed"
    assert np.isnan([fit.se, *fit.interval]).all()


@BOTH
def test_a_refit_from_the_full_fit_finds_what_a_fresh_fit_does(options, data):
    options = replace(options, fixed={"sd_survey_1": 0.2})
    fit = quick_fit(data, options)
    earlier = replace(data, catch_at_age=data.catch_at_age[:-4], surveys=data.surveys[:, :-4])
    assert abs(quick_fit(earlier, options, fit).M - quick_fit(earlier, options).M) < 0.003
    alone = quick_fit(
        replace(data, surveys=data.surveys[1:], timing=data.timing[1:]), SurveyModel(options.method)
    )
    without = quick_fit(replace(data, surveys=data.surveys * [[[np.nan]], [[1]]]), options, fit)
    assert abs(without.M - alone.M) < 0.003
    assert without.best.fleet_nll[1] == 0


GAPS = {
    "the youngest age is never caught": (np.s_[:, 0], np.s_[:0]),
    "no fleet sees the youngest age": (np.s_[:, 0], np.s_[:, :, 0]),
    "a middle age is never caught": (np.s_[:, 4], np.s_[:0]),
    "no fleet sees the oldest age": (np.s_[:, -1], np.s_[:, :, -1]),
    "years of catch are missing": (np.s_[[5, 6, 7, -1]], np.s_[:0]),
    "the first years are empty": (np.s_[:2], np.s_[:, :2]),
    "a survey has one age": (np.s_[:0], np.s_[1, :, 1:]),
    "surveys are every other year": (np.s_[:0], np.s_[:, ::2]),
}


@BOTH
@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("gap", GAPS)
def test_a_stock_with_gaps_is_fitted(gap, plus_group, options, data):
    catch, surveys = data.catch_at_age, data.surveys
    catch[GAPS[gap][0]], surveys[GAPS[gap][1]] = 0, np.nan
    ages = np.s_[:] if plus_group else np.s_[:-1]
    fit = quick_fit(
        replace(data, catch_at_age=catch[:, ages], surveys=surveys[..., ages], plus_group=plus_group), options
    )
    assert fit.status in USABLE
    assert abs(fit.M - 0.3) < 3 * fit.se < 0.6


def two_valleys(depth):
    """A stand-in for the objective, with optima near M = 0.3 and 0.5. The second is lower by `depth`."""

    class Valleys(fitting.Objective):
        def at_parameters(self, x, near, tolerance=1e-5):
            states = super().at_parameters(x, near, tolerance).states
            z = (x[0] - np.array([0.3, 0.5])) / 0.05
            weights = np.exp(np.array([0, depth]) - z**2 / 2)
            gradient = np.zeros(x.size)
            gradient[0] = weights @ z / weights.sum() / 0.05
            return Evaluation(x, states, -np.log(weights.sum()), gradient)

    return Valleys


@pytest.mark.parametrize(("depth", "best", "second"), [(1.0, 0.5, 0.3), (-1.0, 0.3, 0.5)])
def test_the_profile_finds_an_optimum_that_the_starts_missed(depth, best, second, data, monkeypatch):
    monkeypatch.setattr(fitting, "Objective", two_valleys(depth))
    monkeypatch.setattr(fitting, "STARTS", fitting.STARTS[:1])
    assert abs(quick_fit(data, SAM).M - 0.3) < 0.003
    fit = full_fit(data, SAM)
    assert pytest.approx((best, second), abs=0.003) == (fit.M, fit.second_optimum.M)
    reach = [0.05 * np.sqrt(2 * (CUTOFF_95 - rise)) for rise in (max(depth, 0), max(-depth, 0))]
    assert fit.interval == pytest.approx((0.3 - reach[0], 0.5 + reach[1]), abs=0.002)


def test_an_end_that_the_profile_could_not_reach_is_not_made_up(data, monkeypatch):
    best, held_at = quick_fit(data, SAM).M, profile.held_at

    def failing_above(objective, M, near):
        return held_at(objective, M, near)._replace(converged=best + 0.03 > M)

    monkeypatch.setattr(profile, "held_at", failing_above)
    lower, upper = full_fit(data, SAM).interval
    assert lower < best
    assert np.isnan(upper)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "widest"),
    [
        ("clean", {"surveys": 0.17, "surveys_free": 0.21}),
        ("ordinary errors", {"surveys": 0.32, "surveys_free": 0.35}),
        ("domes", {"surveys_free": 0.33}),
    ],
)
def test_the_intervals_hold_the_true_M_nine_times_in_ten(name, widest):
    found = intervals.measured(name, 300 if name == "domes" else 100)
    for method, width in widest.items():
        assert found.at[method, "profile"] >= 0.9
        assert (found.at[method, "width"] <= width, found.at[method, "unusable"]) == (True, 0)
    assert (found.at["surveys", "standard errors"] >= 0.9) == (name != "domes")

"""Life history, priors, and a first line that does not hide a doubt."""

import numpy as np
import pytest

import fishmort
from fishmort.mortality.report.findings import details, headline
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.kernels.state_space.fisheries import EXACT, simulate

METHODS = ["survival", "multinomial_catch", "state_space"]


def test_life_history_gives_the_published_formulas_values():
    found = fishmort_json(
        "life-history", "--longevity", 5.5, "--l-inf", 19.76, "--k", 0.571, "--temperature", 19
    )
    assert [row["M"] for row in found["estimates"]] == pytest.approx(
        [0.982, 1.028, 0.770, 0.885, 1.022, 1.162], abs=5e-4
    )
    first = found["estimates"][0]
    assert np.log([first["upper"] / first["M"], first["M"] / first["lower"]]) == pytest.approx(
        [1.96 * 0.43] * 2, rel=1e-4
    )
    assert (found["prior"]["median"], found["prior"]["log_sd"]) == pytest.approx((5.4 / 5.5, 0.31))


def test_without_longevity_the_prior_is_from_k_and_an_unused_value_is_named():
    found = fishmort.life_history(k=0.2, temperature=10)
    assert (found.prior.median, found.prior.log_sd, len(found.estimates)) == pytest.approx((0.31, 0.85, 1))
    assert found.warnings == ["--temperature was not used: it needs --l-inf too."]


@pytest.mark.parametrize(
    ("words", "cause"),
    [([], "Give --longevity"), (["--k", -1], "--k: must be"), (["--longevity", "nan"], "--longevity")],
)
def test_life_history_refuses_what_it_cannot_use(words, cause):
    assert cause in command("life-history", *words, status=2).stderr


def clean(method, **settings):
    data = simulate(3, **EXACT | {"M": (0.3, 0.3), "effort": "cycle", "years": 14} | settings)[1]
    return data | {"method": method, "selectivity": "logistic"}


@pytest.mark.parametrize("method", METHODS)
def test_a_prior_changes_no_estimate_and_conflicts_only_when_it_is_far(method):
    alone, near, far = (fishmort.fit(**clean(method), longevity=age) for age in (None, 18, 80))
    assert alone.parameters.equals(far.parameters)
    assert not {"outside", "conflict", "combined"} & set(alone.summary())
    assert (near.summary()["conflict"], far.summary()["conflict"]) == (False, True)
    assert near.summary()["outside"] == pytest.approx(
        {"estimate": 0.3, "lower": 0.1634, "upper": 0.5508}, abs=1e-4
    )
    assert ("combined" in near.summary()) == (method == "state_space")
    assert headline(near).startswith("Status: converged. M is")
    assert "conflict" in headline(far)


def test_two_nearly_normal_opinions_combine_by_their_precisions():
    fit = fishmort.fit(**clean("state_space"))
    se = (fit.M.upper - fit.M.lower) / 3.92
    median = fit.M.estimate + se
    both = fishmort.fit(**clean("state_space"), prior=(median, se / median)).combined
    assert both.estimate == pytest.approx(fit.M.estimate + se / 2, abs=0.1 * se)
    assert both.upper - both.lower == pytest.approx(3.92 * se / np.sqrt(2), rel=0.1)


@pytest.mark.parametrize("method", [*METHODS, "multinomial"])
def test_every_method_warns_when_M_is_too_high_for_the_oldest_fish_even_those_left_out(method):
    data = clean(method, M=(0.7, 0.7), F=(0.3, 0.3), fish=20_000) | {"bound": {"M": (0.6, 0.8)}}
    assert not any("oldest" in warning for warning in fishmort.fit(**data).warnings)
    data["counts"] = np.pad(data["counts"], [(0, 0), (0, 0), (0, 28)])
    data["counts"][0, 0, -1] = 1
    fit = fishmort.fit(**data, ages=(1, 12), longevity=8)
    assert any("too high for the oldest fish in the sample, aged 40" in warning for warning in fit.warnings)
    assert not headline(fit).startswith("Status: converged")
    assert any("below the oldest age" in note for note in fit.notes)


@pytest.mark.parametrize("method", METHODS[:2])
def test_overdispersion_leads_with_the_widened_interval_and_keeps_the_status(method):
    fit = fishmort.fit(**clean(method, clustering=0.02))
    line = headline(fit)
    assert (fit.status, "converged" in line) == ("converged", False)
    for words in "does not fit", f"{fit.widened[0]:.3f} to {fit.widened[1]:.3f}", "--method state_space":
        assert words in line


def test_the_range_of_M_counts_only_selectivities_that_fit_about_as_well():
    fit = fishmort.fit(**clean("survival") | {"selectivity": "auto"})
    tried = fit.tables["candidates"]
    good = tried["M"][tried["delta_tic"] < 10]
    assert np.ptp(tried["M"]) > np.ptp(good) > 0
    assert any(f"from {good.min():.3f} to {good.max():.3f}" in line for line in details(fit))


@pytest.mark.parametrize(
    ("method", "options", "flag"),
    [
        ("survival", {"catch_cv": 0.1}, "--catch-cv"),
        ("multinomial_catch", {"ageing_cv": 0.1}, "--ageing-cv"),
        ("multinomial_catch", {"unweighted": True}, "--unweighted"),
    ],
)
def test_an_ignored_option_changes_nothing_and_is_warned_of(method, options, flag):
    usual, given = fishmort.fit(**clean(method)), fishmort.fit(**clean(method) | options)
    assert usual.parameters.equals(given.parameters)
    assert [warning.partition(":")[0] for warning in given.warnings] == [f"{flag} was ignored"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"longevity": 9, "prior": (1, 1)}, "not both"),
        ({"prior": "0.2"}, "MEDIAN:LOG_SD"),
        ({"prior": (0.2, 0)}, "log sd"),
    ],
)
def test_a_wrong_prior_is_refused(options, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        fishmort.fit(**clean("survival"), **options)


@pytest.mark.parametrize(
    ("k", "l_inf", "mm"), [(0.2, 800, True), (0.9, 250, True), (0.2, 80, False), (0.09, 320, False)]
)
def test_an_l_inf_in_millimetres_gets_a_warning(k, l_inf, mm):
    warnings = fishmort.life_history(k=k, l_inf=l_inf).warnings
    assert [f"write {l_inf / 10:g}." in warning for warning in warnings] == [True] * mm


@pytest.fixture(scope="module")
def small():
    return simulate(1, **EXACT, years=12, ages=7, effort="cycle", M=(0.3, 0.3))[1]


@pytest.mark.parametrize("method", METHODS)
def test_a_catch_cv_in_percent_is_doubted_by_each_method_that_uses_it(small, method):
    fit = fishmort.fit(**small | {"method": method}, selectivity="logistic", catch_cv=10)
    assert ("cv_as_percent" in fit.doubt_codes) == (method != "survival")
    assert any("write 0.1." in warning for warning in fit.warnings) == (method != "survival")


@pytest.mark.parametrize("method", METHODS)
def test_each_doubt_has_a_code_and_only_survival_speaks_of_weighting(small, method):
    fit = fishmort.fit(**small | {"method": method}, selectivity="logistic", longevity=200)
    printed = fit.summary()
    assert "conflict" in dict(zip(printed["doubt_codes"], printed["doubts"], strict=True))["conflict"]
    assert "conflict" in dict(zip(printed["warning_codes"], printed["warnings"], strict=True))["conflict"]
    assert ("weighted" in details(fit)[0]) == (method == "survival")

"""`fishmort.fit(method="state_space")`."""

import numpy as np
import pandas as pd
import pytest

import fishmort
from fishmort.mortality.report.findings import headline
from fishmort.study.catalogue import estimator
from fishmort.study.models.age_sampling import AgeSampling
from tests.browser import check_page
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.kernels.state_space.fisheries import EXACT, simulate


def noise_free(**settings):
    truth, data = simulate(2, **EXACT | {"fish": 1e9, "effort": "cycle"} | settings)
    return truth, data | {"sample_size": 1e6}


def assert_truth(fit, truth, rtol=0.005):
    assert fit.status == "converged"
    assert fit.M.estimate == pytest.approx(truth["M"], rel=rtol)
    np.testing.assert_allclose(fit.recruitment["estimate"], truth["recruits"], rtol=4 * rtol)
    np.testing.assert_allclose(fit.tables["fishing_mortality"]["estimate"], truth["F"].ravel(), rtol=4 * rtol)


@pytest.mark.parametrize(
    "settings",
    [{}, {"ageing_cv": 0.1, "first_age": 3}, {"plus_group": True, "ages": 7}, {"fleets": 2}, {"creep": 0.02}],
    ids=str,
)
def test_noise_free_data_give_back_the_truth(settings):
    truth, data = noise_free(**settings)
    fit = fishmort.fit(**data)
    assert_truth(fit, truth)
    q = fit.parameters["estimate"].filter(regex="^q")
    assert list(q) == pytest.approx(truth["q"], rel=0.01)


def test_years_with_no_sample_no_catch_or_no_fishing_keep_the_truth():
    truth, data = noise_free(unsampled=0.25)
    data["catch"][0, [4, 5, 17]] = np.nan
    fit = fishmort.fit(**data)
    assert fit.M.estimate == pytest.approx(truth["M"], rel=0.005)
    assert any("no catch in 3 of its years" in note for note in fit.notes)


def test_a_catch_in_weight_gives_recruitment_in_fish():
    truth, data = noise_free(unsampled=0.2)
    kg = 0.1 * np.arange(1, 13) ** 1.5
    weights = pd.DataFrame({"age": range(1, 13), "weight (kg)": kg})
    tonnes = data | {"catch": truth["caught"] @ kg / 1000, "weights": weights}
    assert_truth(fishmort.fit(**tonnes, catch_unit="t"), truth)
    assert fishmort.fit(**tonnes).M.estimate == pytest.approx(truth["M"], rel=0.005)


def test_leaving_out_young_ages_takes_them_from_the_catch_of_unsampled_years_too():
    truth, data = noise_free(unsampled=0.3)
    fit = fishmort.fit(**data, ages=(4, 12))
    years = fit.tables["fishing"]
    assert (years["catch"] / data["catch"][0]).max() < 0.95
    assert fit.M.lower < truth["M"] < fit.M.upper


def files(folder, data, fleets):
    """The ages, and a long table of effort and catch."""
    fleet, year, age = np.indices(data["counts"].shape).reshape(3, -1)
    names = np.array(fleets)
    ages = pd.DataFrame(
        {"fleet": names[fleet], "year": 2001 + year, "age": 1 + age, "count": data["counts"].ravel()}
    )
    ages.to_csv(folder / "ages.csv", index=False)
    fleet, year = np.indices(data["catch"].shape).reshape(2, -1)
    series = {name: data[name].ravel() for name in ("effort", "catch")}
    return folder / "ages.csv", pd.DataFrame({"fleet": names[fleet], "year": 2001 + year, **series})


@pytest.mark.parametrize("form", ["blank cells", "no rows", "no column"])
def test_a_fleet_may_have_no_effort(tmp_path, form):
    truth, data = simulate(2, **EXACT, fleets=2, fish=50_000, effort="cycle")
    data["effort"][1] = np.nan
    ages, yearly = files(tmp_path, data, ["trawl", "anglers"])
    effort = yearly if form == "blank cells" else yearly.dropna()
    if form == "no column":
        effort = effort[["year", "effort"]].rename(columns={"effort": "trawl"})
    fit = fishmort.fit(ages, effort, yearly, method="state_space")
    assert fit.M.estimate == pytest.approx(truth["M"], abs=0.015)
    assert "q_anglers" not in fit.parameters.index
    assert any("'anglers' has no effort" in note for note in fit.notes)
    with pytest.raises(fishmort.InputError, match="anglers"):
        fishmort.fit(ages, effort, yearly)


def test_a_misspelt_fleet_is_not_taken_for_one_with_no_effort(tmp_path):
    ages, yearly = files(tmp_path, simulate(fleets=2)[1], ["trawl", "anglers"])
    misspelt = yearly.replace("anglers", "angling")
    for effort in misspelt, misspelt.pivot(index="year", columns="fleet", values="effort").reset_index():
        with pytest.raises(fishmort.InputError, match="anglers"):
            fishmort.fit(ages, effort, yearly, method="state_space")


def test_a_table_of_catch_at_age_is_its_own_catch_in_any_unit(tmp_path):
    truth, data = noise_free()
    table = pd.DataFrame(truth["caught"][0], pd.Index(range(2001, 2025), name="year"), range(1, 13))
    found = []
    for unit in 1, 1e3:
        (table * unit).assign(effort=data["effort"][0]).to_csv(tmp_path / "catch.csv")
        found.append(
            fishmort.fit(
                tmp_path / "catch.csv", method="state_space", sample_size=None if unit == 1 else 1000
            )
        )
    assert found[0].M.estimate == pytest.approx(truth["M"], abs=0.01)
    assert found[0].M.upper == pytest.approx(found[1].M.upper, rel=1e-5)


@pytest.fixture(scope="module")
def data():
    return simulate(4, effort="cycle", years=16)[1]


@pytest.fixture(scope="module")
def usual(data):
    return fishmort.fit(**data)


def test_the_units_of_effort_and_catch_change_only_q_and_recruitment(data, usual):
    scaled = fishmort.fit(**data | {"effort": data["effort"] * 1e7, "catch": data["catch"] * 1e-9})
    scaled.parameters.loc["q"] *= 1e7
    pd.testing.assert_frame_equal(usual.parameters, scaled.parameters, rtol=1e-5)
    np.testing.assert_allclose(scaled.recruitment["estimate"] * 1e9, usual.recruitment["estimate"], rtol=1e-5)


def test_a_users_fit_is_the_studys_fit(data, usual):
    row = estimator("state_space", "ages").fit(data, AgeSampling(ageing_cv=data["ageing_cv"]))
    se = usual.parameters.at["M", "se"]
    assert (row["M_hat"][0], row["M_se"][0]) == pytest.approx((usual.M.estimate, se), abs=0.1 * se)


def test_the_estimate_is_the_lowest_point_of_its_profile_and_the_interval_ends_at_the_cutoff(usual):
    profile = usual.tables["profile"]
    assert usual.nll - profile["nll"].min() < 0.01
    rises = np.interp([usual.M.lower, usual.M.upper], profile["M"], profile["nll"]) - usual.nll
    assert rises == pytest.approx([1.92, 1.92], abs=0.05)


@pytest.mark.slow
def test_the_sizes_of_the_errors_are_estimated():
    true = {
        "sd_F": 0.3,
        "sd_catch": 0.15,
        "sd_drift": 0.1,
        "sd_recruits": 0.6,
        "overdispersion": 1 + 1999 * 0.002,
    }
    settings = {
        "F_sd": 0.3,
        "effort_sd": 0,
        "catch_sd": 0.15,
        "drift": 0.1,
        "fish": 2000,
        "clustering": 0.002,
    }
    fits = [fishmort.fit(**simulate(seed, **settings, years=40, F=(0.6, 1))[1]) for seed in range(7)]
    found = np.median([fit.parameters["estimate"][list(true)] for fit in fits], axis=0)
    assert found == pytest.approx(list(true.values()), rel=0.25)


def test_what_is_held_stays_and_removing_the_priors_narrows_the_interval(data, usual):
    held = {"dome": 0.05, "creep": -0.01, "sd_drift": 0, "a50": 3.0, "overdispersion": 3}
    fit = fishmort.fit(**data, fix=held, catch_cv=0.1)
    assert list(fit.parameters["estimate"][[*held, "sd_catch"]]) == pytest.approx(
        [*held.values(), 0.09975], abs=1e-5
    )
    assert "Priors" not in " ".join(fit.assumptions)
    assert "Normal(0, 0.02)" in " ".join(usual.assumptions)
    flat = fishmort.fit(**data, fix={"dome": 0.05, "creep": 0.01})
    assert flat.M.upper - flat.M.lower < usual.M.upper - usual.M.lower


def test_a_bound_is_obeyed_and_named(data, usual):
    fit = fishmort.fit(**data, bound={"M": (0.01, usual.M.lower)})
    assert (fit.status, fit.M.estimate) == ("at_bound", usual.M.lower)
    assert "M (upper" in fit.warnings[0]


def test_each_retrospective_row_is_the_fit_to_the_shorter_series(data):
    rows = fishmort.fit(**data, retro=1).tables["retrospective"]
    assert rows["M"][1] == pytest.approx(fishmort.fit(**data, years=(2001, 2015)).M.estimate)


def test_flat_effort_gives_no_confident_number():
    for seed in range(5):
        fit = fishmort.fit(**simulate(seed, effort="flat", years=10)[1])
        assert fit.status == "not_identified" or fit.M.upper - fit.M.lower > 0.3


def test_an_unmarked_plus_group_leads_the_output():
    _, data = simulate(1, plus_group=True, ages=8, M=(0.1, 0.1), F=(0.1, 0.1), effort="cycle")
    assert "--plus-group" in headline(fishmort.fit(**data | {"plus_group": False}))
    assert fishmort.fit(**data).misfit is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"selectivity": "free"}, "--selectivity cannot"),
        ({"selectivity": [1] * 12}, "--selectivity cannot"),
        ({"blocks": [2010]}, "--blocks cannot"),
        ({"widths": [1.5]}, "--widths cannot"),
        ({"unweighted": True}, "--unweighted cannot"),
        ({"catch": None}, "needs the catch"),
        ({"catch": np.full(16, np.nan)}, "needs the catch"),
        ({"effort": np.r_[np.nan, np.ones(15)]}, "no effort for 2001"),
        ({"ageing_cv": 10}, "5% is 0.05"),
        ({"fix": {"alpha": 8}}, "no such parameter"),
        ({"fix": {"persistence_F": 1}}, "from 0 to 0.99"),
        ({"fix": {"sd_catch": 0.1}, "catch_cv": 0.1}, "only one of them"),
        ({"counts": np.ones((300, 12)), "effort": np.ones(300), "catch": np.ones(300)}, "the limit is 600"),
    ],
)
def test_a_wrong_option_is_refused_by_name(data, options, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        fishmort.fit(**data | options)


def test_the_command_reports_all_three_opinions_and_draws_them(tmp_path):
    ages, yearly = files(tmp_path, simulate(4, fleets=2, effort="cycle")[1], ["trawl", "<b>$x$"])
    yearly.to_csv(tmp_path / "fishery.csv", index=False)
    words = [
        "fit",
        ages,
        "--effort",
        tmp_path / "fishery.csv",
        "--method",
        "state_space",
        "--prior",
        "0.4:0.3",
    ]
    found, done = fishmort_json(*words), command(*words, "--out", tmp_path / "out")
    assert (
        found["combined"]["upper"] - found["combined"]["lower"]
        < found["outside"]["upper"] - found["outside"]["lower"]
    )
    text = check_page(tmp_path / "out" / "report.html")
    assert text.splitlines()[2] == done.stdout.splitlines()[0]
    for shown in "the two together", "against effort", "in each year", "Recruitment", "sd_F_<b>$x$":
        assert shown in text
    assert (done.stdout + done.stderr).count("counted as M") == text.count("counted as M") == 1

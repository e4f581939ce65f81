import numpy as np
import pandas as pd
import pytest

import fishmort
from tests.study.populations import PARAMETERS, sampled_populations, truth

AGES = np.arange(9)
EFFORT = np.array([1, 3, 5, 2, 1, 4, 6, 3, 1, 2, 5, 4, 1, 3.0])
LOGISTIC = 1 / (1 + np.exp(6 - 1.8 * (AGES + 1)))


def fished(F, M=0.3, widths=1.0):
    """Catch `[fleet, year, age]` and recruits, one cohort at a time."""
    caught, Z = np.zeros_like(F), (M + F.sum(axis=0)) * widths
    years, ages = Z.shape
    recruits = np.random.default_rng(3).uniform(1e6, 3e6, years + ages - 1)
    for born, alive in zip(range(1 - ages, years), recruits, strict=True):
        for age in range(max(-born, 0), min(ages, years - born)):
            z = Z[born + age, age]
            caught[:, born + age, age] = alive * (F * widths)[:, born + age, age] / z * (1 - np.exp(-z))
            alive *= np.exp(-z)
    return caught, recruits[ages - 1 :]


def one_fleet(selectivity=LOGISTIC, effort=EFFORT, **options):
    return fished(0.2 * effort[None, :, None] * selectivity, **options)[0][0]


def sampled(caught, size=500, seed=0):
    return np.random.default_rng(seed).multinomial(size, caught / caught.sum(axis=-1, keepdims=True))


def estimates(result, *names):
    return list(result.parameters["estimate"][list(names)])


@pytest.mark.parametrize("method", ["survival", "multinomial_catch"])
@pytest.mark.parametrize(
    ("form", "curve", "values"),
    [
        ("logistic", LOGISTIC, {"alpha": 6, "beta": 1.8, "a50": 6 / 1.8 - 1}),
        ("flat-from:2", np.r_[0.1, 0.4, [1] * 7], {"s_0": 0.1, "s_1": 0.4}),
        (
            "dome",
            np.exp(-((AGES - 3.4) ** 2) / (2 * np.where(AGES < 3.4, 1.2, 3) ** 2)),
            {"peak": 3.4, "width_above": 3},
        ),
        ("free", np.array([0.2, 0.5, 0.6, 0.9, 0.7, 1, 0.5, 0.4, 0.6]), {"s_0": 0.2, "s_3": 0.9, "s_8": 0.6}),
    ],
)
def test_exact_proportions_give_back_the_truth_and_auto_finds_the_form(method, form, curve, values):
    caught = one_fleet(curve)
    result = fishmort.fit(caught, EFFORT, caught.sum(axis=1), sample_size=1e6, method=method)
    assert (result.status, result.selectivity) == ("converged", form)
    assert estimates(result, "M", "q", *values) == pytest.approx([0.3, 0.2, *values.values()], rel=1e-3)


@pytest.mark.parametrize("method", ["survival", "multinomial_catch"])
def test_two_fleets_with_blocks_give_back_the_truth_with_recruitment_and_F(method):
    effort = np.array([EFFORT, EFFORT[::-1] ** 2])
    late = (np.arange(14) >= 7)[:, None]
    curves = [
        np.where(late, np.r_[0.3, 0.6, [1] * 7], np.r_[0.1, 0.4, [1] * 7]),
        np.tile(np.r_[0.05, 0.2, [1] * 7], (14, 1)),
    ]
    F = np.array([0.1, 0.02])[:, None, None] * effort[:, :, None] * curves
    caught, recruits = fished(F)
    options = {
        "blocks": [2008],
        "first_year": 2001,
        "catch_unit": "thousands",
        "sample_size": 1e6,
        "method": method,
    }
    result = fishmort.fit(caught, effort, caught.sum(axis=2) / 1000, "flat-from:2", **options)
    names = ("M", "q_1", "q_2", "s_0_1", "s_0_1_from_2008", "s_1_2")
    assert estimates(result, *names) == pytest.approx([0.3, 0.1, 0.02, 0.1, 0.3, 0.2], rel=1e-3)
    np.testing.assert_allclose(result.recruitment["estimate"], recruits, rtol=2e-3)
    np.testing.assert_allclose(result.tables["fishing_mortality"]["estimate"], F.ravel(), rtol=2e-3)


@pytest.mark.slow
def test_the_intervals_of_two_sampled_fleets_cover_M_and_recruitment():
    effort = np.array([EFFORT, EFFORT[::-1] ** 2])
    caught, recruits = fished(
        np.array([0.1, 0.02])[:, None, None] * effort[:, :, None] * [[LOGISTIC], [LOGISTIC**2]]
    )
    covered, dispersion = [], []
    for seed in range(120):
        result = fishmort.fit(
            sampled(caught, seed=seed),
            effort,
            caught.sum(axis=2),
            "logistic",
            catch_unit="numbers",
            compare=False,
        )
        M, born = result.parameters.loc["M"], result.recruitment.iloc[5]
        covered.append([M["lower"] < 0.3 < M["upper"], born["lower"] < recruits[5] < born["upper"]])
        dispersion.append(result.overdispersion)
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.05)  # 2.5 binomial standard errors
    assert np.mean(dispersion) == pytest.approx(1, abs=0.2)


def test_one_cohort_with_effort_gives_M_and_q():
    caught = np.diag(one_fleet(np.ones(9)))
    assert estimates(fishmort.fit(caught, EFFORT[:9]), "M", "q") == pytest.approx([0.3, 0.2], rel=1e-3)


def test_years_without_samples_and_unequal_widths_keep_the_truth():
    caught = one_fleet(widths=np.r_[1.5, [1] * 8])
    catch = caught.sum(axis=1)
    caught[[3, 8]] = np.nan
    result = fishmort.fit(caught, EFFORT, catch, "logistic", widths=[1.5], sample_size=1e6)
    assert estimates(result, "M", "q") == pytest.approx([0.3, 0.2], rel=1e-3)


def test_a_users_fit_is_the_studys_fit():
    population, samples = sampled_populations(3)
    sample = samples["weighted"]
    stack = fishmort.fit_many(sample["counts"], sample["effort"], sample["catch"])
    for n, row in stack.iterrows():
        result = fishmort.fit(sample["counts"][n], sample["effort"][n], sample["catch"][n], "logistic")
        assert result.nll == pytest.approx(row["nll"], abs=1e-6)
        assert estimates(result, *PARAMETERS) == pytest.approx(
            [row[f"{name}_hat"] for name in PARAMETERS], rel=1e-4
        )
        assert estimates(result, "M") == pytest.approx(truth(population)[n, :1], abs=4 * row["M_se"])


@pytest.fixture(scope="module")
def data():
    caught = one_fleet()
    return sampled(caught), EFFORT, caught.sum(axis=1)


def test_the_units_of_effort_and_catch_change_only_q(data):
    usual, scaled = fishmort.fit(*data), fishmort.fit(data[0], data[1] * 1e7, data[2] * 1e-9)
    scaled.parameters.loc["q"] *= 1e7
    pd.testing.assert_frame_equal(usual.parameters, scaled.parameters, rtol=1e-5)


def test_dataframes_are_joined_by_year_and_not_by_order(data):
    years = pd.Index(range(1990, 2004), name="year")
    counts, effort = pd.DataFrame(data[0], years), pd.Series(data[1], years, name="effort")
    joined = fishmort.fit(
        counts, effort[::-1], pd.DataFrame({"year": years, "catch": data[2]})[::-1], "logistic"
    )
    assert joined.nll == pytest.approx(fishmort.fit(*data, "logistic").nll, abs=1e-6)


def test_the_interval_ends_where_the_profile_has_risen_by_the_scaled_cutoff(data):
    result = fishmort.fit(*data, "logistic")
    M = result.parameters.loc["M"]
    rises = [
        fishmort.fit(*data, "logistic", fix={"M": M[end]}).nll - result.nll for end in ("lower", "upper")
    ]
    assert rises == pytest.approx([1.9207 * (M["se"] / M["se_hessian"]) ** 2] * 2, rel=1e-3)


def test_each_retrospective_row_is_the_fit_to_the_shorter_series(data):
    rows = fishmort.fit(*data, "logistic", retro=2).tables["retrospective"]
    shorter = fishmort.fit(*(values[:-2] for values in data), "logistic")
    assert list(rows["last_year"]) == [14, 13, 12]
    assert [rows["M"][2]] == pytest.approx(estimates(shorter, "M"), rel=1e-5)


def test_constant_effort_cannot_separate_M_from_F():
    caught = one_fleet(np.ones(9), np.full(14, 3.0))
    result = fishmort.fit(
        sampled(caught), np.full(14, 3.0), caught.sum(axis=1), "flat-from:0", catch_unit="numbers"
    )
    assert (result.status, result.recruitment) == ("not_identified", None)
    assert "too little contrast in effort" in result.warnings[0]


def test_a_parameter_on_a_bound_is_named(data):
    result = fishmort.fit(*data, "logistic", bound={"M": (0.5, 1)})
    assert (result.status, estimates(result, "M")) == ("at_bound", [0.5])
    assert "M (lower, 0.5)" in result.warnings[0]


def test_counting_each_fish_nine_times_is_overdispersion_and_the_wider_interval_undoes_it(data):
    honest, inflated = fishmort.fit(*data, "logistic"), fishmort.fit(9 * data[0], *data[1:], "logistic")
    assert not honest.warnings
    assert "Overdispersion" in inflated.warnings[0]
    assert inflated.widened == pytest.approx(tuple(honest.parameters.loc["M", ["lower", "upper"]]), abs=0.015)


def test_a_catch_of_no_stated_unit_gives_no_recruitment(data):
    result = fishmort.fit(*data, "logistic")
    assert result.recruitment is None
    assert any("--catch-unit" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"selectivity": "logstic"}, "Did you mean logistic"),
        ({"selectivity": "flat-from:30"}, "an age from 0 to 8"),
        ({"selectivity": [1, 1]}, "has 2 values"),
        ({"selectivity": [0] * 9}, "where fish were caught"),
        ({"fix": {"m": 0.2}}, "no such parameter"),
        ({"fix": {"M": -1}}, "not negative"),
        ({"blocks": [1999]}, "outside the years"),
        ({"widths": [0]}, "width in years"),
        ({"retro": 13}, "from 0 to 12"),
        ({"method": "vpa"}, "multinomial_catch"),
        ({"years": (1, 1)}, "at least two years"),
    ],
)
def test_a_wrong_option_is_refused_with_its_cause(data, options, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        fishmort.fit(*data, **options)


def test_a_table_of_catch_at_age_needs_a_sample_size_and_is_then_its_own_catch(tmp_path):
    caught, recruits = fished(0.2 * EFFORT[None, :, None] * LOGISTIC)
    table = pd.DataFrame(caught[0], pd.Index(range(1990, 2004), name="year")).assign(effort=EFFORT)
    table.to_csv(tmp_path / "catch.csv")
    with pytest.raises(fishmort.InputError, match="--sample-size"):
        fishmort.fit(tmp_path / "catch.csv")
    result = fishmort.fit(
        tmp_path / "catch.csv", selectivity="logistic", sample_size=300, catch_unit="numbers"
    )
    np.testing.assert_allclose(result.recruitment["estimate"], recruits, rtol=1e-3)


def test_a_model_past_the_limit_is_refused_before_it_is_built():
    with pytest.raises(fishmort.InputError, match="201 parameters and 100,000 cells"):
        fishmort.fit(np.ones((500, 200)), np.arange(1, 501), selectivity="free")

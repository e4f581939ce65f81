import math
from functools import partial

import numpy as np
import pandas as pd
import pytest

import fishmort
from fishmort import InputError
from fishmort.numerics.fingerprint import PACKAGE
from tests.growth.surveys import SPAWNING, TRUTH, survey

fit_growth = partial(fishmort.fit_growth, **SPAWNING)


@pytest.fixture(scope="module")
def result(fish):
    return fit_growth(fish)


def errors(result, **truth):
    return (result.parameters.estimate - pd.Series(TRUTH | truth)) / result.parameters.se


def test_a_sample_chosen_by_length_gives_the_true_parameters(result):
    assert (result.status, result.warnings) == ("converged", [])
    assert errors(result).abs().max() < 3
    assert (result.parameters.se / result.parameters.estimate).max() < 0.2


def test_the_spawning_and_ring_dates_matter():
    dates = {"spawning_date": 0.8, "ring_date": 0.3}
    fish = survey(600, **dates)
    assert errors(fit_growth(fish, **dates)).abs().max() < 3
    assert errors(fit_growth(fish)).abs().max() > 3


def test_a_stock_without_old_fish_is_recognised_and_does_not_inflate_k():
    fish = survey(1500, max_age=7, mu0=10)
    found, endless = fit_growth(fish), fit_growth(fish, max_age=16)
    assert any(warning.startswith("Old fish are missing") for warning in found.warnings)
    assert errors(found, mu0=10).abs().max() < 3 < errors(endless, mu0=10).k
    assert fit_growth(fish, fix={"mu0": 200}).settings["max_age"] == found.settings["max_age"] < 7


@pytest.mark.parametrize("alpha", [0.01, 0.3, 2])
def test_halving_both_steps_changes_nothing_that_matters(alpha):
    fish = survey(600, alpha=alpha)
    usual, fine = fit_growth(fish), fit_growth(fish, refine=2)
    np.testing.assert_allclose(usual.parameters.estimate[:2], fine.parameters.estimate[:2], rtol=1e-3)
    assert errors(usual, alpha=alpha).abs().max() < 3


def test_the_standard_error_is_the_curvature_of_the_profile_likelihood(fish, result):
    k = result.parameters.loc["k"]
    rises = [fit_growth(fish, fix={"k": k.estimate + side * k.se}).nll - result.nll for side in (-1, 1)]
    assert np.mean(rises) == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("unit", [10, 0.01, 1 / 2.54])
def test_the_unit_of_length_changes_only_the_units(fish, result, unit):
    scaled = fit_growth(fish.assign(length=(fish.length * unit).round(9)))
    assert scaled.nll == pytest.approx(result.nll, abs=1e-2)
    expected = result.parameters.estimate * [1, unit, unit, unit]
    np.testing.assert_allclose(scaled.parameters.estimate, expected, rtol=1e-3)


@pytest.mark.parametrize(("rounded", "shift"), [("up", 1), ("nearest", 0.5)])
def test_roundings_name_the_same_classes(fish, result, rounded, shift):
    named = fit_growth(fish.assign(length=fish.length + shift), lengths_rounded=rounded)
    assert named.nll == pytest.approx(result.nll, abs=1e-6)


def test_counts_and_arrays_give_the_same_fit_as_single_fish(fish, result):
    counts = {name: column.to_numpy() for name, column in fish.value_counts().reset_index().items()}
    pd.testing.assert_frame_equal(fit_growth(counts).parameters, result.parameters)


def test_unrounded_lengths_and_daily_dates_are_pooled_with_little_loss(fish, result):
    random = np.random.default_rng(1)
    jitter = {"length": random.random(len(fish)), "date": random.uniform(-0.02, 0.02, len(fish)), "rings": 0}
    pooled = fit_growth(fish + pd.DataFrame(jitter))
    assert (
        (pooled.parameters.estimate - result.parameters.estimate) / result.parameters.se
    ).abs().max() < 0.5
    cells = pooled.tables["rings_at_length"]
    assert set(cells.survey) == {"February", "November"}
    assert cells.observed.sum() == pytest.approx(cells.predicted.sum()) == len(fish)


@pytest.mark.parametrize("name", TRUTH)
def test_any_parameter_can_be_fixed(fish, result, name):
    held = fit_growth(fish, fix={name: TRUTH[name]})
    assert (held.status, held.parameters.estimate[name]) == ("converged", TRUTH[name])
    assert held.parameters.se.isna().tolist() == [each == name for each in TRUTH]
    assert result.nll <= held.nll < result.nll + 4.5
    assert held.aic == pytest.approx(2 * held.nll + 6)


@pytest.mark.parametrize("name", TRUTH)
def test_a_bound_that_binds_is_said_plainly(fish, name):
    most = 0.7 * TRUTH[name]
    held = fit_growth(fish, bounds={name: (-math.inf, most)})
    assert (held.status, held.parameters.estimate[name]) == ("at_bound", most)
    assert any(warning.startswith(f"{name} is on its upper bound") for warning in held.warnings)


def test_young_fish_alone_put_L_inf_far_beyond_the_data(fish):
    warnings = fit_growth(fish[fish.length < 40], fix={"mu0": 30}).warnings
    assert any("far beyond the largest fish, 39" in warning for warning in warnings)


def test_rings_unrelated_to_length_are_not_passed_off_as_a_result(fish):
    shuffled = fit_growth(fish.assign(rings=np.random.default_rng(1).permutation(fish.rings)), length_class=4)
    assert shuffled.warnings
    assert not fit_growth(fish, length_class=4).warnings  # so the wide classes are not the cause


def test_the_tables_agree_with_each_other_and_with_the_likelihood(fish, result):
    cells, key = result.tables["rings_at_length"], result.tables["age_length_key"]
    sampled = cells.groupby(["survey", "length"])["observed"].transform("sum")
    assert -cells.observed @ np.log(cells.predicted / sampled + 1e-9) == pytest.approx(result.nll)
    shares = key.set_index(["survey", "length"])
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert len(key) == 2 * (np.ptp(fish.length) + 1)
    sampled_rows = shares.loc[list(zip(cells.survey, cells.length, strict=True))].to_numpy()
    np.testing.assert_allclose(
        sampled_rows[np.arange(len(cells)), cells.rings], cells.predicted / sampled, atol=1e-9
    )


def test_the_growth_curve_has_the_spread_of_a_gamma_without_mortality(fish):
    from scipy.stats import gamma

    curve = fit_growth(fish, fix=TRUTH | {"mu0": 0}).tables["growth_curve"]
    lengths = gamma(0.4 * 60 / 0.3, scale=0.3 * (1 - np.exp(-0.4 * curve.age)) / 0.4)
    np.testing.assert_allclose(curve["mean"], curve.von_bertalanffy, rtol=1e-4)
    np.testing.assert_allclose(curve.lower_95, lengths.ppf(0.025), rtol=1e-3)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("length", -30, "row 3, column 'length': '-30' is a negative length"),
        ("length", 0, "too small to be a length"),
        ("length", 999, "'999' is over four times the length"),
        ("rings", -1, "negative ring count"),
        ("rings", 2.5, "not a whole number"),
        ("rings", 99, "far more rings"),
        ("rings", 1e12, "more than 150 rings"),
        ("count", -2, "negative count"),
        ("date", 44_000, "must be formatted as dates"),
    ],
)
def test_an_impossible_fish_is_refused_by_row(fish, column, value, message):
    wrong = fish.assign(count=1).astype(float)
    wrong.loc[2, column] = value
    with pytest.raises(InputError, match=message):
        fit_growth(wrong)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"rings": 3}, {}, "one ring class only"),
        ({"length": 30}, {}, "growth needs 3"),
        ({"count": 0}, {}, "no aged fish"),
        ({}, {"length_class": 0.001}, "the limit is 5,000"),
        ({}, {"scheme": "reference", "refine": 10, "max_age": 300}, "over the reference scheme's limit"),
        ({}, {"max_age": 3}, "--max-age must be"),
        ({}, {"scheme": "refrence"}, "Did you mean reference"),
        ({}, {"fix": {"Linf": 60}}, "Did you mean L_inf"),
        ({}, {"fix": {"k": -1}}, "--fix k: -1 must be"),
        ({}, {"fix": {"k": math.nan}}, "--fix k"),
        ({}, {"fix": {"alpha": 0}}, "alpha must be above zero"),
        ({}, {"fix": {"k": 1}, "bounds": {"k": (0, 0.5)}}, "outside its --bound"),
        ({}, {"spawning_date": 140}, "fraction of the year"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(fish, change, options, message):
    with pytest.raises(InputError, match=message):
        fit_growth(fish.assign(**change), **options)


def test_the_bundled_example_gives_the_truth_that_it_states():
    assert errors(fit_growth(PACKAGE / "examples" / "growth" / "survey.csv")).abs().max() < 3

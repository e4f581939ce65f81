"""An axis is the user's question, so findings and figures answer it by value."""

import re

import numpy as np
import pytest
from matplotlib.text import Text

from fishmort.checking.report import page as topic
from fishmort.study.report import marks
from fishmort.study.report.figures import drawn
from fishmort.study.report.page import detailed_findings, findings
from fishmort.study.report.performance import blocks
from tests.study.report.invented import invented

SMALL = {"cohorts": [25], "ages": [8], "sample_size": [250, 1000]}
BOTH = ["survival", "multinomial_catch"]


def study(grid, **others):
    return {"grid": SMALL | grid, "strategies": ["weighted"], **others}


def aged_badly(labels, method):
    return -0.2 * (labels["ageing_cv"] > 0)


def with_words(tables, *words):
    return [line for line in findings(tables) if all(word in line for word in words)]


def words_in(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def stock(rng, kind="flat", noisy=False):
    """A user's own model, of which only the settings are read."""


@pytest.mark.parametrize(
    ("model", "axis", "values", "names"),
    [
        ("paper", "ageing_cv", [0, 0.1], ["0", "0.1"]),
        ("paper", "creep", [0.010001, 0.010002], ["0.010001", "0.010002"]),
        ("paper", "M", [0.2, {"min": 0.1, "max": 0.8}], ["0.2", "uniform(0.1, 0.8)"]),
        (f"{__name__}:stock", "kind", ["flat", "domed"], ["flat", "domed"]),
        (f"{__name__}:stock", "noisy", [False, True], ["False", "True"]),
    ],
)
def test_each_value_of_an_added_axis_has_its_own_finding(model, axis, values, names):
    def bias(labels, method):
        return -0.2 * (str(labels[axis]) == names[1])

    good, bad, _ = findings(invented(study({axis: values}, model=model), bias))
    assert f"at {axis} {names[0]}: no clear bias" in good
    assert good.endswith("cover 95%.")
    assert f"at {axis} {names[1]}: M runs too low (median error -0.200" in bad
    assert "cover 0%" in bad


def test_values_that_change_nothing_share_a_finding():
    said, _ = findings(invented(study({"catch_cv": [0, 0.1]})))
    assert "at catch_cv 0, and at catch_cv 0.1: no clear bias" in said


def test_a_value_at_which_every_fit_fails_is_named():
    tables = invented(study({"ageing_cv": [0, 0.1]}), lambda labels, _: np.nan if labels["ageing_cv"] else 0)
    assert with_words(tables, "at ageing_cv 0.1, gave no estimate of M")


def test_cohorts_and_ages_are_pooled():
    assert len(findings(invented(study({"cohorts": [25, 35], "ages": [8, 12]})))) == 2


def test_a_bias_of_small_samples_alone_is_told_by_sample_size():
    said, _ = findings(invented(study({}), lambda labels, _: 0.1 * (labels["sample_size"] == 250)))
    assert "with 250 fish a year, M runs too high" in said
    assert "with 1,000 fish a year, no clear bias" in said


def test_named_scenarios_and_an_added_axis_are_all_kept_apart():
    document = study({"ageing_cv": [0, 0.1]}, scenarios={"clean": {}, "creeping": {"creep": 0.04}})
    tables = invented(document, lambda labels, method: aged_badly(labels, method) * (labels["creep"] > 0))
    (biased,) = with_words(tables, "M runs")
    assert "in creeping, ageing_cv 0.1: M runs too low" in biased
    (broken,) = with_words(tables, "falls below")
    assert "at ageing_cv 0.1: coverage of M falls below 85% with creeping" in broken
    assert {"scenario", "ageing cv"} <= set(
        next(each for each in blocks(tables) if not isinstance(each, str)).rows
    )


def test_a_scenario_that_breaks_at_one_strength_is_not_said_to_break_from_it_on():
    document = study({"sample_size": [500]}, scenarios={"creeping": {"creep": [-0.04, 0, 0.01]}})
    tables = invented(document, lambda labels, _: 0.2 * (labels["creep"] < 0))
    assert with_words(tables, "creeping (at creep -0.04: 0%")


def test_estimators_are_compared_at_each_value():
    def bias(labels, method):
        return 0.2 * ((labels["ageing_cv"] > 0) == (method.estimator == "survival"))

    (said,) = with_words(invented(study({"ageing_cv": [0, 0.1]}, estimators=BOTH), bias), "against")
    assert "At ageing_cv 0: survival wins at every sample size (-0.184)." in said
    assert "At ageing_cv 0.1: survival loses at every sample size (+0.184)." in said


def test_growth_is_told_at_each_value():
    document = {"model": "growth", "strategies": ["random"], "estimators": ["least_squares"]}
    tables = invented(document, lambda labels, _: 0.1 * (labels["alpha"] > 0.5), ("k", "L_inf"))
    assert with_words(tables, "at alpha 0.75. The bias of k is +20.0%,")
    assert with_words(tables, "at alpha 0.25.", "covers 95%")


@pytest.mark.parametrize(
    ("document", "parameters"),
    [
        (study({"sample_size": [500]}, estimators=BOTH), ["M", "q"]),
        (study({"sample_size": [500]}, scenarios={"a": {}, "b": {}, "c": {}, "d": {}}), ["M"]),
        ({"model": "size_selective", "grid": {"selection": ["size"], "platoon_cv": [0]}}, ["M"]),
        ({"model": "structures", "grid": {"platoon_cv": [0]}}, ["spawning_biomass", "depletion"]),
        ({"model": "growth", "grid": {"alpha": [0.5], "sample_size": [250]}}, ["k", "L_inf"]),
    ],
)
def test_of_many_values_the_worst_leads_and_is_drawn_and_the_cut_is_owned(document, parameters):
    axis = {"structures": "index_log_se", "growth": "k"}.get(document.get("model"), "catch_cv")
    values = [round(0.101 + 0.001 * n, 3) for n in range(50)]
    document = document | {"grid": document["grid"] | {axis: values}, "replicates": 12}
    tables = invented(document, lambda labels, _: 0.2 * (labels[axis] == 0.137), parameters)
    assert len(findings(tables)) <= 6
    assert f"{axis} 0.137" in " ".join(findings(tables))
    note, first, *rest = detailed_findings(tables)
    assert "3 of the 50 cases" in note
    assert "performance.csv" in note
    assert f"{axis} 0.137" in first
    assert len(rest) < 15
    for name in set(tables.figures) - {"robustness", "along_axis"}:  # whose lines have room for every value
        words = words_in(drawn(tables, name))
        assert "Shown: " in words, name
        assert "0.137" in words, name


def test_of_several_axes_the_one_that_matters_is_named():
    grid = {"catch_cv": [0, 0.1, 0.2, 0.3], "ageing_cv": [0, 0.1], "creep": [0, 0.01, 0.02]}
    assert findings(invented(study(grid), aged_badly))[0].startswith("Of the axes, ageing_cv changes")


def test_the_coverage_figure_has_each_values_own_coverage_and_no_caption():
    figure = drawn(invented(study({"ageing_cv": [0, 0.1]}), aged_badly), "coverage")
    shown = {panel.get_title(): list(panel.containers[0][0].get_ydata()) for panel in figure.axes}
    assert shown == {"ageing_cv 0": [95, 95], "ageing_cv 0.1": [0, 0]}
    assert figure.get_supxlabel() == "Fish aged a year"


@pytest.mark.parametrize("name", ["natural_mortality", "catchability"])
def test_a_box_is_off_the_diagonal_by_its_bias_and_by_nothing_else(name):
    truth = np.random.default_rng(2).lognormal(-1, 0.5, 100)  # uneven within each bin
    biases = {"ss1": 0, "ss2": 0.1, "weighted": 0}
    document = {"grid": SMALL | {"sample_size": [500]}}
    tables = invented(document, lambda _, method: biases[method.strategy], ("M", "q"), truth, scatter=0)
    for panel, bias in zip(drawn(tables, name).axes, biases.values(), strict=True):
        whiskers, _, medians = (np.array([p.vertices for p in own.get_paths()]) for own in panel.collections)
        x, y = medians.mean(axis=1).T
        assert len(x) > 3
        assert y - x == pytest.approx(bias)
        assert np.ptp(whiskers[:, :, 1], axis=1) == pytest.approx(0)  # the truth's spread is no error
        assert np.array_equal(*panel.lines[0].get_data())


def test_a_check_is_judged_on_one_value_of_an_added_axis_at_a_time():
    named = {"as fitted": {"M": [0.2, 0.4]}, "stress": {"ageing_cv": 0.3}, "mine": {"creep": [0.01, 0.02]}}
    tables = invented(study({"sample_size": [500], "ageing_cv": [0, 0.1]}, scenarios=named), aged_badly)
    good, bad = (topic._trials(tables, case) for case in topic._cases(tables))
    assert [each.measured(estimator="survival")["coverage"] for each in (good, bad)] == [0.95, 0]
    assert [len(members) for members in bad.scenarios.values()] == [2, 1, 1]
    assert topic._scope(tables) == "This is for ageing_cv 0, creep 0.01."


def test_a_numeric_axis_that_the_user_added_is_the_x_axis_with_a_line_for_each_estimator():
    document = study({"sample_size": [500], "ageing_cv": [0.2, 0, 0.05]}, estimators=BOTH)
    tables = invented(
        document, lambda labels, method: -labels["ageing_cv"] * (method.estimator == "survival")
    )
    bias, _, coverage = drawn(tables, "along_axis").axes
    lines = {each.get_label(): each[0].get_xydata().T.round(9).tolist() for each in bias.containers}
    assert lines == {
        "survival": [[0, 0.05, 0.2], [0, -0.05, -0.2]],
        "multinomial_catch": [[0, 0.05, 0.2], [0, 0, 0]],
    }
    assert coverage.get_xlabel() == "ageing_cv"


def test_a_large_error_that_is_uncertain_is_too_imprecise_to_tell_and_the_command_would_settle_it():
    tables = invented(study({"sample_size": [500]}, replicates=12), lambda *_: 0.4, scatter=0.7)
    said, tally = findings(tables)
    assert "too imprecise to tell" in said
    wanted = int(re.search(r"about (\d+) replicates", said)[1])
    assert tally.endswith(f"--set replicates={wanted}")
    more = invented(study({"sample_size": [500]}, replicates=2 * wanted), lambda *_: 0.4, scatter=0.7)
    assert "M runs too high" in findings(more)[0]


def test_a_coverage_of_few_fits_is_a_count_and_no_box_is_drawn_from_under_five():
    tables = invented(study({"sample_size": [500]}, replicates=4))
    assert "cover 4 of 4" in findings(tables)[0]
    assert (
        "100 (0)" not in next(each for each in blocks(tables) if not isinstance(each, str)).rows.to_string()
    )
    assert not any(each.get_paths() for each in drawn(tables, "natural_mortality").axes[0].collections)


def test_an_estimator_that_never_gave_an_estimate_is_named_with_a_row_and_is_no_close_call():
    tables = invented(
        study({}, estimators=BOTH), lambda _, method: 0 if method.estimator == "survival" else np.nan
    )
    said = " ".join(findings(tables))
    assert "too close" not in said
    assert "multinomial_catch failed in 200 of its 200 fits" in said
    assert "fishmort replay . --row 1" in said


def test_no_whisker_or_bar_goes_below_zero_and_a_whisker_that_is_cut_is_marked():
    tables = invented(study({}, estimators=BOTH, replicates=6), lambda *_: 0.3, truth=0.1, scatter=0.28)
    for panel in drawn(tables, "estimators").axes:
        assert all(np.min(each[2][0].get_segments(), axis=(0, 1))[1] >= 0 for each in panel.containers)
    panel = drawn(invented(study({}), lambda *_: 0, truth=5, scatter=1.9), "natural_mortality").axes[0]
    panel.set_ylim(0, 6)
    marks.mark_cut_ends(panel)
    assert panel.lines[-1].get_marker() == "^"
    assert "(a)" in words_in(panel.figure)

"""New South Wales sea garfish, from the method's author's later assessment."""

import numpy as np
import pandas as pd
import pytest

import fishmort
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.twins.survival import probabilities

pytestmark = pytest.mark.peer


@pytest.fixture
def files(peer_data):
    names = {"ages": "AgeData", "effort": "EffortData", "catch": "CatchData", "weights": "WeightAtAge"}
    return {key: peer_data / "garfish" / f"Garfish{name}.csv" for key, name in names.items()}


@pytest.fixture
def fit(files):
    def fit(rounded=False, selectivity="flat-from:1", **options):
        counts = pd.read_csv(files["ages"], index_col=0).round() if rounded else files["ages"]
        return fishmort.fit(
            counts, files["effort"], files["catch"], selectivity, weights=files["weights"], **options
        )

    return fit


@pytest.fixture
def arguments(files):
    return [
        files["ages"],
        *(word for key in ("effort", "catch", "weights") for word in (f"--{key}", files[key])),
    ]


@pytest.mark.parametrize(
    ("options", "estimates", "errors", "aic"),
    [
        ({"rounded": True}, [0.53026, 2.04720e-3, 0.07607], [0.0377, 0.1227e-3], 10302.364),
        (
            {"rounded": True, "blocks": [2010]},
            [0.63145, 1.70641e-3, 0.09447, 0.03403],
            [0.0383, 0.1205e-3],
            10205.347,
        ),
        ({"rounded": True, "fix": {"M": 0.7}}, [0.7, 1.61561e-3, 0.06913], [], 10320.396),
        ({"blocks": [2010]}, [0.63158, 1.70377e-3, 0.09450, 0.03434], [], 10211.342),
    ],
)
def test_flat_topped_selectivity_is_identified_at_the_reference_values(fit, options, estimates, errors, aic):
    result = fit(**options)
    assert result.status == "converged"
    assert ("choice of selectivity" in result.warnings[0]) == ("fix" not in options)
    assert list(result.parameters["estimate"]) == pytest.approx(estimates, rel=1e-3)
    assert list(result.parameters["se_hessian"][: len(errors)]) == pytest.approx(errors, rel=1e-2)
    assert result.aic == pytest.approx(aic, abs=0.01)


@pytest.mark.parametrize(
    ("selectivity", "M", "aic"),
    [("flat-from:1", 0.531, 10307.0), ("flat-from:2", 0.790, 9848.7), ("logistic", 0.807, 9854.9)],
)
def test_each_selectivity_gives_its_own_M(fit, selectivity, M, aic):
    result = fit(selectivity=selectivity)
    assert (round(result.parameters.loc["M", "estimate"], 3), round(result.aic, 1)) == (M, aic)


def test_a_dome_trades_off_against_M_all_the_way_to_its_bound(fit):
    held, best = fit(selectivity="dome", fix={"M": 0.4}), fit(selectivity="dome")
    assert held.aic + 2 == pytest.approx(9800, abs=10)
    assert (best.status, best.nll < held.nll - 5) == ("at_bound", True)

    M, q, peak, below, above = best.parameters["estimate"]
    age, fishery = np.arange(6), best.estimate.likelihood.rates.samples.fishery
    dome = np.exp(-((age - peak) ** 2) / (2 * np.where(age < peak, below, above) ** 2))
    P = probabilities(M, q * fishery.effort[:, :, None] * dome)
    assert best.nll == pytest.approx(-best.tables["fit"]["observed"] @ np.log(P).ravel(), abs=1e-6)


def test_recruitment_matches_the_reference_and_the_last_cohorts_are_marked(fit):
    recruits = fit(rounded=True, blocks=[2010]).recruitment.set_index("cohort")
    assert list(recruits["estimate"][[2004, 2008, 2018]]) == pytest.approx(
        [1_943_184, 4_408_722, 6_938_745], rel=1e-3
    )
    assert list(recruits.index[recruits["brief"]]) == [2017, 2018]


def test_the_range_of_M_leaves_out_selectivities_that_fit_far_worse(arguments):
    lines = command("fit", *arguments).stdout.splitlines()
    assert "The model does not fit" in lines[0]
    assert any(line.startswith("logistic") and "0.80" in line for line in lines)
    assert not any("0.807" in line for line in lines if "selectivit" in line)


def test_a_flat_top_leads_with_the_form_that_fits_far_better(arguments):
    done = command("fit", *arguments, "--selectivity", "logistic")
    assert "choice of selectivity moves M by more than its interval" in done.stderr
    assert "the choice of selectivity moves M from 0.001 to 0.807" in done.stdout.splitlines()[0]


@pytest.mark.slow
def test_samples_of_the_planned_size_from_the_fitted_fishery_reach_the_target(arguments, fit, files):
    size = fishmort_json("plan", *arguments, "--selectivity", "flat-from:1", "--target-se", 0.02)[
        "sample_size"
    ]
    caught = fit().tables["fit"]["expected"].to_numpy().reshape(15, 6)
    catch, effort = caught.sum(axis=1), pd.read_csv(files["effort"]).iloc[:, 1].to_numpy()
    samples = np.random.default_rng(0).multinomial(size, caught / catch[:, None], (150, 15))
    M = [
        fishmort.fit(counts, effort, catch, "flat-from:1", compare=False).parameters.loc["M", "estimate"]
        for counts in samples
    ]
    assert np.std(M) == pytest.approx(0.02, rel=0.17)  # three Monte Carlo standard errors

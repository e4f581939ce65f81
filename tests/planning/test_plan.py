import numpy as np
import pandas as pd
import pytest

import fishmort
from fishmort.mortality.methods.catalogue import METHODS
from fishmort.mortality.mullet.case_study import DATA
from fishmort.mortality.options import FitOptions
from fishmort.planning.search import search
from fishmort.planning.simulations import ExactSimulation
from fishmort.planning.truth import stated_truth
from tests.kernels.state_space.fisheries import EXACT, simulate

STATED = FitOptions(
    traits=METHODS["survival"].traits,
    selectivity="logistic",
    ages=(0, 8),
    fix={"M": 0.3, "q": 0.2, "alpha": 6, "beta": 2},
)


def stated(effort):
    table = pd.DataFrame({"year": 2000 + np.arange(len(effort)), "effort": effort})
    return stated_truth(table, STATED)


@pytest.mark.slow
def test_the_planned_size_reaches_the_target_in_an_independent_simulation():
    effort = np.array([1, 3, 5, 2, 1, 4, 6, 3, 1, 2, 5, 4.0])
    truth = stated(effort)
    answer = search(ExactSimulation(truth), 0.04, replicates=100)
    smaller = answer.curve[answer.curve["sample_size"] < answer.sample_size].iloc[-1]
    assert smaller["se"] > 0.04

    caught = truth.catch_at_age[0]
    counts = np.random.default_rng(0).multinomial(
        answer.sample_size, caught / caught.sum(axis=1)[:, None], (2000, 12)
    )
    fits = fishmort.fit_many(counts, np.tile(effort, (2000, 1)), np.tile(caught.sum(axis=1), (2000, 1)))
    assert fits["M_hat"].mean() == pytest.approx(0.3, abs=0.005)
    assert 0.032 < fits["M_hat"].std() < 0.042


def test_a_target_out_of_reach_is_said_to_be_so():
    answer = search(ExactSimulation(stated([1, 3, 5, 2, 1, 4])), 1e-5, replicates=20)
    assert answer.sample_size is None
    assert "100,000" in answer.answer


def test_a_fit_that_does_not_identify_M_gives_no_plan_and_says_why():
    answer = fishmort.plan(DATA, selectivity="logistic")
    assert answer.sample_size is None
    assert "not identified" in answer.answer


@pytest.mark.parametrize("method", ["survival", "multinomial_catch", "state_space"])
def test_a_plan_names_its_method_and_warns_if_that_assumes_exact_data(method):
    data = simulate(3, **EXACT, years=8, ages=5, effort="cycle")[1] | {"method": method}
    answer = fishmort.plan(**data, selectivity="logistic", target_se=0.2, replicates=20)
    assert f"by the {method} method" in answer.answer
    warned = [text for text in answer.warnings if "exact data" in text and "--method state_space" in text]
    assert len(warned) == (method != "state_space")


@pytest.mark.slow
def test_a_state_space_plan_allows_for_noise_that_no_number_of_fish_removes():
    clean, noisy = (simulate(3, **errors, years=14, ages=8, effort="cycle")[1] for errors in (EXACT, {}))
    enough, never = (fishmort.plan(**data, target_se=0.03, replicates=20) for data in (clean, noisy))
    assert never.sample_size is None
    _, planned = simulate(3, **EXACT, years=14, ages=8, effort="cycle", fish=enough.sample_size)
    assert fishmort.fit(**planned).parameters.at["M", "se"] == pytest.approx(0.03, rel=0.25)

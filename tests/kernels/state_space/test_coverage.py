"""The interval holds. Each limit allows two Monte Carlo standard errors."""

import numpy as np
import pytest

import fishmort
from fishmort.study.bundled import study_file
from fishmort.study.config import read_study
from fishmort.study.stages import in_memory
from fishmort.study.tables.measures import measures
from tests.kernels.state_space.fisheries import simulate

pytestmark = pytest.mark.slow
MOST_SE = {
    "heavy (clean)": 0.064,
    "light (clean)": 0.045,
    "heavy (ordinary errors)": 0.17,
    "light (ordinary errors)": 0.12,
}
CASES = {
    scenario.labels["scenario"]: (study, scenario)
    for study in (read_study([study_file(name)]) for name in ("single_errors", "realistic"))
    for scenario in study.scenarios
}


def least_coverage(count):
    return 0.9 - 2 * np.sqrt(0.9 * 0.1 / count)


@pytest.mark.parametrize("name", CASES)
def test_each_bundled_case(name):
    study, scenario = CASES[name]
    population = in_memory.simulate(study, scenario, range(400))
    samples, found = in_memory.sample(study, scenario, range(400), population), {}
    for method in study.methods:
        fit = method.fitter.fit(samples[method.strategy], scenario.settings)
        found[method.estimator] = measures(population["M_true"], fit["M_hat"], fit["M_se"])
    own = found.pop("state_space")
    assert own["coverage"] >= least_coverage(400)
    assert own["without_interval"] < 4
    assert own["median_model_se"] <= 1.25 * MOST_SE.get(name, np.inf)
    if "ordinary" in name:
        assert own["median_abs_error"] <= min(rival["median_abs_error"] for rival in found.values())
    if name == "light (F)":  # where maximising over the yearly unknowns puts M 0.1 too low
        assert abs(own["median_error"]) < 0.03


@pytest.mark.parametrize(
    "settings",
    [
        {"F_sd": 0.2, "F_persistence": 0.7, "recruit_persistence": 0.7},
        {"cell_sd": 0.3, "clustering": 0, "bell": 1.5, "dome": 0, "effort": "cycle"},
        {"plus_group": True, "ages": 8, "first_age": 3, "unsampled": 0.3, "unequal": 0.8},
    ],
    ids=["persistent errors", "other shapes", "gaps and a plus group"],
)
def test_a_users_fit_on_another_simulator(settings):
    cases = [simulate(seed, **settings) for seed in range(100)]
    fits = [(truth["M"], fishmort.fit(**data)) for truth, data in cases]
    covered = [fit.M.lower <= M <= fit.M.upper for M, fit in fits if np.isfinite(fit.M.lower)]
    assert not any(fit.status == "failed" for _, fit in fits)
    assert len(covered) >= 80
    assert np.mean(covered) >= least_coverage(len(covered))

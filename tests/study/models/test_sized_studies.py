"""The operating models and estimators of the studies `structures` and `size_selective`."""

import subprocess
import sys

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from fishmort.fishing.baranov import catch_at_age, numbers_at_age
from fishmort.study.adapters.assessment import assess
from fishmort.study.models import size_selective, structures
from fishmort.study.seeds import Streams

SMALL = structures.Structures(years=8, sample_size=200)


def streams(replicates):
    return Streams(1, {}, replicates)


def sampled(replicates):
    population = structures.simulate(SMALL, streams(replicates))
    return population, structures.sample(population, SMALL, streams(replicates), ["yearly"])["yearly"]


def test_a_replicates_assessment_does_not_depend_on_its_batch():
    together, alone = (assess("size", sampled(numbers)[1], SMALL) for numbers in ([0, 1, 2], [2]))
    assert len(set(together["depletion_hat"])) == 3
    for name, column in together.items():
        assert_array_equal(column[2:], alone[name])


def test_samples_scatter_about_the_truth_as_their_likelihoods_assume():
    population, sample = sampled(range(100))
    index, ages = structures.INDEX.label, structures.AGES.label
    errors = np.log(sample[index] / population[index])
    assert_allclose([errors.mean(), errors.std()], [0, 0.2], atol=3 * 0.2 / np.sqrt(errors.size))
    pearson = (200 * (sample[ages] - population[ages]) ** 2 / population[ages]).sum(3)
    assert_allclose(pearson.mean(), 12, atol=3 * np.sqrt(2 * 12 / pearson.size))  # 13 ages


def test_with_selection_by_age_the_catch_is_baranovs_whatever_the_platoons():
    settings = size_selective.SizeSelective(cohorts=9, ages=6, selection="age", platoon_cv=0.2)
    drawn = streams([4, 7])
    population = size_selective.simulate(settings, drawn)
    age_at_40_cm, years_to_grow_8_cm = -np.log(1 - (40 - 15.5) / (60 - 15.5)) / 0.25, 8 / (0.25 * (60 - 40))
    selected = 1 / (1 + 19 ** ((age_at_40_cm - np.arange(6)) / years_to_grow_8_cm))
    F = (population["q_true"][:, None] * settings.effort.draw(drawn, "effort", 9))[..., None] * selected
    Z = population["M_true"][:, None, None] + F
    numbers = numbers_at_age(settings.recruitment.draw(drawn, "recruitment", 9), Z)
    assert_allclose(population["catch_at_age"], catch_at_age(numbers, F, Z)[:, 5:], 1e-9)


def test_the_study_files_are_checked_without_jax():
    script = """
import sys
from fishmort.study.bundled import study_file
from fishmort.study.config import read_study
for name in "structures", "size_selective":
    read_study([study_file(name)])
assert "jax" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)

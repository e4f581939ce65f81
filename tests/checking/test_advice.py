"""What a check says of its stresses and improvements, and that its whole text is one argument."""

import re

import numpy as np
import pytest

import fishmort
from fishmort.checking import advice
from fishmort.checking.design import study_document
from fishmort.checking.report.findings import printed
from fishmort.checking.result import verdict_of
from fishmort.checking.trials import Trials
from fishmort.mortality.mullet.case_study import DATA as MULLET
from fishmort.study.config import resolve


@pytest.fixture(scope="module")
def mullet():
    written = study_document("mullet", fishmort.fit(MULLET, method="state_space"), {})
    written["settings"]["longevity"] = 16
    return resolve(written | {"estimators": ["state_space"]})


def made_up(study, shifts, seed=0, own_noise=0.05):
    """Estimates with a standard error of 0.2, most of which the scenarios share, and with known shifts."""
    random, shape = np.random.default_rng(seed), (100, len(study.scenarios), 1)
    truth = np.broadcast_to([[each.settings.M] for each in study.scenarios], shape)
    moved = [[shifts.get(each.labels["scenario"], 0)] for each in study.scenarios]
    errors = random.normal(0, 0.2, (100, 1, 1)) + random.normal(0, own_noise, shape)
    columns = dict.fromkeys(("interval_holds", "misfit_ages", "misfit_years"), np.ones(shape))
    se = 0.2 * random.lognormal(0, 0.2, shape)
    return Trials(study, columns | {"M_true": truth, "M_hat": truth + moved + errors, "M_se": se})


@pytest.mark.slow
def test_the_monte_carlo_error_of_a_stress_is_its_scatter_over_repeated_studies(mullet):
    shifts = [shift for seed in range(15) for shift in advice.stresses(made_up(mullet, {}, seed)).values()]
    scatter = np.sqrt(np.mean([shift.value**2 for shift in shifts]))
    assert np.mean([shift.mcse for shift in shifts]) == pytest.approx(scatter, rel=0.3)
    assert np.mean([shift.detected for shift in shifts]) < 0.1


def test_a_shift_within_its_error_is_not_reported_as_a_change(mullet):
    result = verdict_of(made_up(mullet, {"stronger creep": 0.3, "a stronger dome": 0.005}))
    lines = printed(result)
    assert any(re.match(r"- stronger creep: \+0\.\d+ \(Monte Carlo error 0\.0", line) for line in lines)
    assert any(line.startswith("- a stronger dome: no change detected") for line in lines)
    assert result.stresses["stronger creep"] == pytest.approx(0.3, abs=0.05)
    assert not any("would narrow" in line for line in result.would_help)


def test_the_sea_mullet_reads_as_one_argument(mullet):
    result = verdict_of(made_up(mullet, {advice.AGEING: 0.137}))
    text = " ".join([*printed(result), *result.warnings, *result.assumptions])
    assert "Use the life-history value" in text
    assert "An ageing study would help" in text
    for contradiction in "before you use either", "--fix", "The estimate is in doubt", "add little":
        assert contradiction not in text

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from fishmort import fit_growth
from fishmort.study.adapters.growth import RINGS_AT_LENGTH
from fishmort.study.models.growth import GROWTH, Survey
from fishmort.study.seeds import Streams
from tests.running.studies import run_jobs


def samples(survey, replicates):
    streams = Streams(1, {}, replicates)
    return GROWTH.sample(GROWTH.simulate(survey, streams), survey, streams, GROWTH.strategies)


def test_a_replicate_does_not_depend_on_its_batch_and_is_fitted_as_a_users_file_is():
    survey = Survey(catch_size=1000, sample_size=200)
    alone, batch = samples(survey, [1])["stratified"], samples(survey, [0, 1])["stratified"]
    users = fit_growth({name: values[0] for name, values in alone.items()})
    assert RINGS_AT_LENGTH.fit(batch, survey)["k_hat"][1] == pytest.approx(users.parameters.estimate.k)


def test_a_sample_that_cannot_be_fitted_is_a_failure_with_its_cause():
    seen = {"date": np.full((1, 10), 0.5), "length": np.full((1, 10), 30.0), "rings": np.ones((1, 10), int)}
    fit = RINGS_AT_LENGTH.fit(seen, Survey())
    assert fit["status"][0] == "failed"
    assert "growth needs 3" in fit["message"][0]


def test_more_fish_cannot_be_aged_than_were_caught():
    with pytest.raises(ValidationError, match="catch_size"):
        Survey(catch_size=100, sample_size=200)


@pytest.mark.slow
def test_the_study_shows_that_length_strata_bias_least_squares_but_not_the_model(tmp_path):
    out = tmp_path / "out"
    run_jobs("growth", out, "replicates=24", "grid.alpha=[0.75]", "grid.sample_size=[250]", "figures.dpi=60")
    assert len(pd.read_parquet(out / "fits.parquet")) == 24 * 2 * 2
    rows = pd.read_csv(out / "performance.csv").query("level == 'summary' and strategy == 'stratified'")
    L_inf = rows[rows.parameter == "L_inf"].set_index("estimator")
    assert L_inf.bias.least_squares > 10 > 2 * abs(L_inf.bias.rings_at_length)
    assert L_inf.coverage.least_squares < 0.3 < 0.7 < L_inf.coverage.rings_at_length
    assert {path.name for path in (out / "figures").glob("*.png")} == {
        "growth_bias.png",
        "growth_coverage.png",
    }
    assert "The bias of L_inf" in (out / "report.html").read_text()

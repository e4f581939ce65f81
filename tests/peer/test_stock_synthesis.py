"""Against Stock Synthesis's results for its test model "Simple"."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fishmort

pytestmark = pytest.mark.peer
HERE = Path(__file__).parent


@pytest.fixture
def expected(peer_data):
    return pd.read_csv(peer_data / "ss3-simple" / "expected.csv")


def test_a_projection_gives_its_spawning_biomass_recruits_and_F(peer_data, expected):
    years = fishmort.assess(HERE / "ss3_projection.yaml", peer_data / "ss3-simple").tables["years"]
    for column in ("year", "spawning_biomass", "recruits", "F"):
        assert_allclose(years[column], expected[column], rtol=1e-3)


def test_its_reference_points_and_forecast(peer_data, tmp_path):
    planned = "forecast: {years: 4, catch: [167.969, 403.585, 601.368, 0]}\n"
    (tmp_path / "model.yaml").write_text((HERE / "ss3_projection.yaml").read_text() + planned)
    result = fishmort.assess(tmp_path / "model.yaml", peer_data / "ss3-simple")
    points = [result.reference_points[name] for name in ("MSY", "B_MSY", "yield_SPR", "B_SPR")]
    assert_allclose(points, [3017.14, 16256.1, 2957.57, 13098.6], rtol=1e-3)
    spawning = result.tables["forecast"]["spawning_biomass"]
    assert_allclose(spawning, [5632.59, 6615.59, 7499.19, 8227.4], rtol=1e-3)


def test_a_fit_from_afar_is_within_one_of_its_standard_errors(peer_data, expected):
    result = fishmort.assess(HERE / "ss3_fit.yaml", peer_data / "ss3-simple")
    assert result.status == "converged"
    error = result.tables["years"]["spawning_biomass"] - expected["spawning_biomass"]
    assert (np.abs(error) < expected["spawning_biomass_se"]).all()
    # From an independent implementation, fitted to the same data.
    assert result.parameters.loc["recruitment.log_R0", "estimate"] == pytest.approx(8.8255, abs=1e-4)

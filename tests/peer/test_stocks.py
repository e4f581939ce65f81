"""Real fisheries. Their accepted M is a check on good sense, to which nothing is tuned."""

import numpy as np
import pytest

import fishmort
from fishmort.mortality.report.findings import headline
from tests.checking.calibration import checked

pytestmark = pytest.mark.peer
ACCEPTED = {  # M and longevity
    "sole-north-sea": (0.1, 40),
    "plaice-irish-sea-trawl": (0.12, 30),
    "plaice-irish-sea-beam": (0.12, 30),
    "lake-trout-flack": (0.3, 20),
    "yellowtail-scad-nsw": (0.18, 28),
    "sablefish-chatham": (0.1, 90),
}


def data_of(folder):
    weights = {"weights": folder / "weights.csv"} if (folder / "weights.csv").exists() else {}
    return {
        "counts": folder / "ages.csv",
        "effort": folder / "fishery.csv",
        "catch": folder / "fishery.csv",
        **weights,
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", ACCEPTED)
def test_each_gets_an_estimate_or_a_reason_and_none_is_trusted_wrongly(peer_data, name):
    M, longevity = ACCEPTED[name]
    result = checked(data_of(peer_data / "stocks" / name) | {"method": "state_space"}, longevity, 10)
    assert result.fit.status != "failed"
    assert np.isfinite(result.M.upper) or result.warnings
    assert result.verdict != "trust" or result.M.lower <= M <= result.M.upper


def test_sablefish_is_said_not_to_fit_and_to_be_too_high_for_its_oldest_fish(peer_data):
    fit = fishmort.fit(**data_of(peer_data / "stocks" / "sablefish-chatham"))
    assert (fit.status, round(fit.M.estimate, 3)) == ("converged", 0.481)
    assert headline(fit).startswith("The model does not fit")
    assert "oldest fish are 31" in headline(fit)


def test_an_interval_that_reaches_zero_does_not_read_as_a_clean_result(peer_data):
    fit = fishmort.fit(**data_of(peer_data / "stocks" / "sole-north-sea"), method="state_space")
    assert headline(fit).startswith("Doubtful")
    assert "do not rule out an M of zero" in headline(fit)


def test_a_curve_does_not_steepen_to_hide_its_drift(peer_data):
    fit = fishmort.fit(**data_of(peer_data / "stocks" / "plaice-irish-sea-beam"), method="state_space")
    assert fit.parameters.at["slope", "estimate"] < 5
    assert fit.overdispersion < 1.5

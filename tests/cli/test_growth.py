import pandas as pd
import pytest

from fishmort import fit_growth
from tests.commands import fishmort, fishmort_json
from tests.growth.surveys import survey


def test_a_spreadsheet_with_calendar_dates_gives_json_a_report_and_a_key(tmp_path):
    fish, path = survey(300), tmp_path / "<b>fish.csv"
    days = fish.date.map({2021.125: "02/03/2021", 2021.875: "05/11/2021"})
    fish.assign(date=days).to_csv(path, sep=";", index=False)
    assert "--dates day-first" in fishmort("growth", path, status=2).stderr

    out = tmp_path / "out"
    printed = fishmort_json("growth", path, "--dates", "day-first", "--bound", "mu0=60:", "--out", out)
    noons = fish.date.map({2021.125: 2021 + 60.5 / 365, 2021.875: 2021 + 308.5 / 365})
    expected = fit_growth(fish.assign(date=noons), fix={"mu0": 60})
    assert printed["status"] == "at_bound"
    assert printed["nll"] == pytest.approx(expected.nll)
    assert printed["parameters"]["mu0"] == {"estimate": 60, "se": None, "lower": None, "upper": None}

    page = (out / "report.html").read_text()
    assert page.count("<img") == 3
    assert "mu0 is on its lower bound" in page
    assert "<b>" not in page
    key = pd.read_csv(out / "age_length_key.csv")
    assert key.filter(like="rings_").sum(axis=1).to_numpy() == pytest.approx(1)

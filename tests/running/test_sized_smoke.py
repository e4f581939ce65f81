"""The studies of the age-size stock, from simulation to report."""

import pandas as pd
import pytest

from tests.commands import fishmort
from tests.running.studies import run_jobs


def fits_and_report(outdir):
    return pd.read_parquet(outdir / "fits.parquet"), (outdir / "report.html").read_text()


@pytest.mark.slow
def test_with_good_data_the_true_structure_finds_the_true_stock(tmp_path):
    fishmort("run", "structures_smoke", "--outdir", "out", "--cores", 1, cwd=tmp_path)
    fits, report = fits_and_report(tmp_path / "out")
    assert fits.groupby("estimator").size().to_dict() == {"age": 3, "size": 3, "age_size": 3}
    assert set(fits["status"]) == {"converged"}
    right = fits[fits["estimator"] == "age_size"]
    for name in ("spawning_biomass", "depletion"):
        assert ((right[f"{name}_hat"] - right[f"{name}_true"]).abs() < 3 * right[f"{name}_se"]).all()
    assert report.count("<img") == 2


@pytest.mark.slow
def test_selection_by_size_biases_M_and_selection_by_age_does_not(tmp_path):
    run_jobs("size_selective_smoke", tmp_path)
    fits, report = fits_and_report(tmp_path)
    errors = fits.query("strategy == 'weighted'").eval("error = M_hat - M_true").groupby("selection")["error"]
    scores = errors.mean() / errors.sem()
    assert abs(scores["age"]) < 3
    assert scores["size"] < -3
    assert "M runs too low" in report

"""The whole default study, run once by plain Snakemake. With --slow, every job starts the real Python."""

import json
import re
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import fishmort
from tests.browser import check_page, opened
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.pipeline.runs import snakemake

KEYS = ["strategy", "sample_size"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, pytestconfig):
    folder = tmp_path_factory.mktemp("paper")
    planned = snakemake(folder, "-n")
    assert all(f"rule {stage}:" in planned for stage in ("simulate", "sample", "fit", "compare"))
    assert re.search(r"rule figures:\n +input: .*results/fits.parquet", planned)
    assert not (folder / "results").exists()
    python = sys.executable if pytestconfig.getoption("--slow") else None
    (folder / "printed").write_text(snakemake(folder, "--cores", "2", python=python))
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return fishmort.load(folder / "results")


@pytest.fixture(scope="module")
def text(folder):
    return check_page(folder / "results" / "report.html")


def test_no_fit_fails_or_ends_above_the_truths_nll(results):
    fits = results.fits
    assert len(fits.drop_duplicates(["cohorts", "ages", "replicate", *KEYS])) == len(fits) == 13_500
    assert not (fits["status"] == "failed").any()
    assert (fits["nll"] <= fits["nll_at_truth"] + 1e-3).all()


def test_errors_coverage_and_likelihoods_match_an_independent_implementation(results):
    expected = pd.read_csv(Path(__file__).with_name("expected-study.csv"), index_col=KEYS)
    ours = (
        results.performance.query("level == 'summary' and parameter == 'M'")
        .set_index(KEYS)
        .loc[expected.index]
    )
    assert list(ours["median_abs_error"]) == pytest.approx(list(expected["M_median_abs_error"]), rel=0.2)
    assert ours.loc[["ss1", "weighted"], "coverage"].between(0.92, 0.98).all()
    lower = (
        results.fits.assign(lower=lambda rows: rows["nll"] < rows["nll_multinomial"])
        .groupby(KEYS)["lower"]
        .mean()
    )
    assert list(lower[expected.index]) == pytest.approx(list(expected["nll_difference_negative"]), abs=0.05)


def test_the_performance_table_counts_every_fit_and_agrees_with_pandas(results):
    table, fits = results.performance, results.fits
    counted = table.groupby(["level", "parameter"])[
        ["converged", "at_bound", "not_identified", "failed"]
    ].sum()
    assert list(counted.sum(axis=1)) == [13_500] * 8
    axes = ["cohorts", "ages", *KEYS]
    bias = fits.assign(error=fits["beta_hat"] - fits["beta_true"]).groupby(axes)["error"].mean()
    ours = table.query("level == 'scenario' and parameter == 'beta'").set_index(axes)["bias"].sort_index()
    assert list(ours) == pytest.approx(list(bias))


def test_the_files_are_there_with_their_provenance_and_the_stages_are_not(folder):
    for name in (
        "natural_mortality",
        "catchability",
        "likelihood_difference",
        "coverage",
        "bias",
        "zip_plot",
        "mullet_profile",
    ):
        assert (folder / "results" / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / "results" / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    for path in folder.rglob("*.parquet"):
        metadata = pq.read_schema(path).metadata
        assert metadata[b"fishmort.format_version"] == b"1"
        assert metadata[b"fishmort.version"].decode() == fishmort.__version__
        assert json.loads(metadata[b"fishmort.config"])["settings"]["M"]["max"] == 0.8
    assert not list(folder.rglob("*.npz"))
    assert len(list((folder / "results" / "logs" / "fit").iterdir())) > 1


def test_the_run_and_the_offline_page_both_give_the_findings_of_this_run(folder, results, text):
    row = results.performance.query(
        "level == 'summary' and parameter == 'M' and strategy == 'weighted'"
    ).iloc[0]
    finding = f"{row['median_abs_error']:.3f} at 125"
    printed = " ".join((folder / "printed").read_text().split())
    assert finding in printed
    assert printed.endswith("Report: results/report.html")
    assert text.index(finding) < text.index("Figure 1") < text.index("Table 5.") < text.index("numba")


def test_the_page_explains_the_study_and_tells_the_pattern(text):
    assert text.startswith("Can the ages of caught fish reveal natural mortality?")
    assert text.index("ss2") == text.index("ss2” is the same number of fish")
    assert re.search(r"ss2 .*too high where the truth is below .* too low where the truth is above", text)
    assert re.search(r"weighted .*: no clear bias in M", text)
    assert re.search(r"12 months\t0.458.*\n18 months\t0.434", text)


def test_on_a_laptop_the_main_table_fits_and_each_column_has_one_number_of_decimals(folder):
    with opened(folder / "results" / "report.html", 1024) as page:
        table = page.locator(".scroll").first
        assert table.evaluate("each => each.scrollWidth <= each.clientWidth")
        header, *rows = (row.split("\t") for row in table.inner_text().strip().splitlines())
    assert header[2:] == ["bias", "median error", "median |error|", "coverage (%)"]
    for column in list(zip(*rows, strict=True))[2:]:
        assert len({len(decimals) for decimals in re.findall(r"\.(\d+)", " ".join(column))}) == 1


def test_snakemakes_lint_and_report_work(folder):
    snakemake(folder, "--lint")
    snakemake(folder, "--report", "snakemake.html")
    assert "natural_mortality.png" in (folder / "snakemake.html").read_text()


def test_a_replayed_row_is_the_stored_one_and_its_exported_sample_refits_to_it(folder, results):
    wanted = {"cohorts": 35, "ages": 12, "sample_size": 500, "strategy": "weighted", "replicate": 77}
    where = [word for key, value in wanted.items() for word in ("--where", f"{key}={value}")]
    replayed = fishmort_json("replay", *where, "--export", "sample.csv", "--out", "replay", cwd=folder)
    row = results.fits.iloc[replayed["row"]]
    assert dict(row[list(wanted)]) == wanted
    assert replayed["replayed"]["M_hat"] == row["M_hat"]
    assert (folder / "replay" / "diagnostic.png").exists()
    refitted = fishmort.fit(folder / "sample.csv", selectivity="logistic")
    assert (refitted.nll, refitted.parameters.loc["M", "estimate"]) == pytest.approx(
        (row["nll"], row["M_hat"]), abs=1e-5
    )
    assert "run from 0 to 13499" in command("replay", "--row", 13_500, status=2, cwd=folder).stderr

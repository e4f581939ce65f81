"""populations.parquet and samples.parquet hold what the fits saw, and the truth behind it."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml

import fishmort
from fishmort.study.config import resolve
from fishmort.study.stages import as_tables
from fishmort.study.stages.sizes import StageSizes
from tests.running.studies import run_jobs

KEYS = ["ages", "sample_size", "replicate"]
PAPER = {"replicates": 3, "grid": {"cohorts": 14, "ages": [6, 8], "sample_size": [100, 300]}}


def with_numbers(rng, years, ages):
    numbers = rng.uniform(100, 200, (years, ages))
    return {"catch_at_age": numbers / 4, "numbers": numbers, "effort": np.ones(years), "M_true": 0.2}


def with_surveys(rng, years=5, ages=3):
    numbers = rng.uniform(100, 200, (years + 1, ages))
    seen = {"catch_at_age": numbers[:-1] / 4, "surveys": numbers[None] / 10, "timing": [0.5]}
    return seen | {"numbers": numbers[:-1], "M_true": 0.2}


def total(sample):
    return {"M_hat": np.nansum(sample["counts" if "counts" in sample else "catch_at_age"])}


def tables_of(place, study):
    (place / "study.yaml").write_text(yaml.safe_dump({"keep_stages": True, "replicates": 2} | study))
    run_jobs(str(place / "study.yaml"), place / "results", report=False)
    return [
        pd.read_parquet(place / "results" / f"{name}.parquet") for name in ("fits", "populations", "samples")
    ]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return tables_of(tmp_path_factory.mktemp("paper"), PAPER)


def test_the_true_numbers_die_by_the_true_M_and_F_and_give_baranovs_catch(paper):
    fits, populations, _ = paper
    fish = populations.merge(fits.query("strategy == 'weighted'")[[*KEYS, "M_true"]], validate="m:1")
    assert len(fish) == 3 * 2 * (9 * 6 + 7 * 8)
    Z = fish["F"] + fish["M_true"]
    np.testing.assert_allclose(fish["catch_at_age"], fish["numbers"] * fish["F"] / Z * (1 - np.exp(-Z)))
    survivors = fish.assign(year=fish["year"] + 1, age=fish["age"] + 1, left=fish["numbers"] * np.exp(-Z))
    both = fish.merge(survivors[[*KEYS, "year", "age", "left"]])
    assert len(both) == 3 * 2 * (8 * 5 + 6 * 7)
    np.testing.assert_allclose(both["numbers"], both["left"])


def test_a_sample_from_the_table_gives_the_estimate_of_its_row(paper):
    fits, _, samples = paper
    which = "ages == 8 and sample_size == 300 and replicate == 2 and strategy == 'weighted'"
    sample = samples.query(which)
    counts, yearly = sample.pivot(index="year", columns="age", values="count"), sample.groupby("year").first()
    assert set(counts.sum(axis=1)) == {300}
    again = fishmort.fit(
        counts.to_numpy(), yearly["effort"].to_numpy(), yearly["catch"].to_numpy(), selectivity="logistic"
    )
    assert again.summary()["parameters"]["M"]["estimate"] == pytest.approx(
        fits.query(which)["M_hat"].item(), abs=1e-3
    )


def test_keeping_the_stages_changes_no_row(paper, tmp_path):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(PAPER))
    run_jobs(str(tmp_path / "study.yaml"), tmp_path, report=False)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "fits.parquet"), paper[0], check_exact=True)


def test_the_tables_are_written_in_pieces(paper, tmp_path, monkeypatch):
    monkeypatch.setattr(as_tables, "PIECE_ROWS", 100)
    pd.testing.assert_frame_equal(tables_of(tmp_path, PAPER)[2], paper[2])
    assert pq.ParquetFile(tmp_path / "results" / "samples.parquet").num_row_groups == 4 * 3


def test_a_users_model_of_ages_may_give_its_true_numbers(tmp_path):
    grid = {"cohorts": 9, "ages": 4, "sample_size": 50}
    _, populations, samples = tables_of(tmp_path, {"model": f"{__name__}:with_numbers", "grid": grid})
    np.testing.assert_allclose(populations["numbers"], 4 * populations["catch_at_age"])
    assert (len(populations), len(samples)) == (2 * 6 * 4, 3 * 2 * 6 * 4)


def test_a_users_model_of_surveys_has_a_fleet_for_the_catch_and_each_survey(tmp_path):
    study = {"model": f"{__name__}:with_surveys", "estimators": [f"{__name__}:total"]}
    _, populations, samples = tables_of(tmp_path, study)
    both = samples.merge(populations, on=["replicate", "year", "age"])
    shares = (both["value"] / both["numbers"]).round(9).groupby(both["fleet"]).unique().map(list)
    assert shares.to_dict() == {"catch": [0.25], "survey_1": [0.1]}
    assert samples.dropna(subset="value").groupby("fleet")["year"].max().to_dict() == {
        "catch": 5,
        "survey_1": 6,
    }


@pytest.mark.parametrize(
    ("study", "summed"),
    [
        ({"model": "surveyed", "grid": {"history": "rise_and_fall"}, "settings": {"years": 12}}, "value"),
        pytest.param(
            {
                "model": "size_selective",
                "grid": {"selection": "size", "platoon_cv": 0.1},
                "strategies": "ss2",
            },
            "count",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_other_models_give_their_numbers_and_the_samples_that_were_fitted(tmp_path, study, summed):
    fits, populations, samples = tables_of(tmp_path, study | {"estimators": [f"{__name__}:total"]})
    assert (populations["numbers"] > populations["catch_at_age"].fillna(0)).all()
    fitted = samples.query("fleet == 'catch'") if "fleet" in samples else samples
    assert fitted[summed].sum() == pytest.approx(fits["M_hat"].sum())


def test_their_size_is_told_beforehand_only_if_it_is_over_a_gigabyte():
    small, large = (StageSizes.of(resolve({"keep_stages": True, "replicates": n})) for n in (100, 10_000))
    assert not small.notes()
    assert "GB as populations.parquet and samples.parquet" in large.notes()[0]

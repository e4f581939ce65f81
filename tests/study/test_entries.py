"""An entry of `estimators` with a label and arguments, and an estimator's own intervals."""

import re

import numpy as np
import pytest
import yaml

import fishmort
from fishmort.study.config import plain, read_study, resolve
from fishmort.study.plugins import name_of
from tests.pipeline.runs import SMALL, in_one_process
from tests.programs import needs_r
from tests.running.studies import run_jobs

IN_R = """
fit <- function(sample, offset, weights = c(1, 1), s = "") c(M_hat = offset + sum(weights) + nchar(s))
"""


def shifted(sample, offset=0.0):
    return {"M_hat": 0.3 + offset}


def needy(sample, offset):
    return {"M_hat": offset}


def with_interval(sample):
    """Its standard error would never cover the truth. Its interval does so below 0.5."""
    return {"M_hat": 0.0, "M_se": 1e-6, "M_lower": 0.0, "M_upper": 0.5}


def silent(sample):
    return {"M_hat": np.nan}


def own(function, **keys):
    return {"use": f"{__name__}:{function.__name__}", **keys}


def read(entries):
    return read_study([], [SMALL | {"estimators": entries}])


def test_one_function_is_compared_with_itself_under_two_labels(tmp_path):
    entries = [own(shifted, label="low"), own(shifted, label="high", **{"with": {"offset": 0.5}})]
    table = in_one_process(tmp_path, estimators=entries)
    assert table.groupby("estimator")["M_hat"].max().to_dict() == {"low": 0.3, "high": 0.8}


@needs_r
def test_an_r_function_gets_its_arguments_as_r_would_write_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "given.R").write_text(IN_R)
    entry = {"use": "given.R:fit", "with": {"offset": 0.5, "weights": [1, 2, 3], "s": "cod"}}
    assert set(in_one_process(tmp_path, estimators=[entry])["M_hat"]) == {9.5}
    for arguments, cause in (
        ({"offset": 1, "weight": 2}, "Did you mean weights"),
        ({"s": ""}, "default for offset"),
    ):
        with pytest.raises(fishmort.InputError, match=cause):
            read([entry | {"with": arguments}])


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([own(shifted, **{"with": {"ofset": 1}})], "no argument ofset. Did you mean offset"),
        ([own(needy)], "missing a required argument: 'offset'"),
        ([own(shifted, label="a"), own(needy, label="a", **{"with": {"offset": 1}})], "label"),
        ([own(shifted, lable="a")], "Did you mean label"),
        ([{"use": "regression", "with": {"fix": {"M": 0.2}}}], "regression cannot hold or bound"),
        ([{"use": "survival", "with": {"fixed": {"M": 0.2}}}], "Did you mean fix"),
        ([{"use": "survival", "with": {"fix": {"N": 0.2}}}], "N"),
        ([{"use": "survival", "with": {"bound": {"M": [0.5, 0.2]}}}], "M"),
    ],
)
def test_a_wrong_entry_is_refused_before_any_job(entries, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        read(entries)


@pytest.mark.parametrize(
    ("method", "study"),
    [
        ("survival", {"strategies": "weighted"}),
        pytest.param("multinomial_catch", {"strategies": "ss2"}, marks=pytest.mark.slow),
        pytest.param("state_space", {"strategies": "ss2"}, marks=pytest.mark.slow),
        pytest.param(
            "surveys", {"model": "surveyed", "grid": {"history": "rise_and_fall"}}, marks=pytest.mark.slow
        ),
    ],
)
def test_a_built_in_method_holds_and_bounds_M_and_then_fits_no_better(tmp_path, method, study):
    entries = [
        method,
        {"use": method, "label": "held", "with": {"fix": {"M": 0.95}}},
        {"use": method, "label": "bounded", "with": {"bound": {"M": [0.95, np.inf]}}},
    ]
    rows = dict(
        list(in_one_process(tmp_path, estimators=entries, replicates=2, **study).groupby("estimator"))
    )
    assert set(rows["held"]["M_hat"]) == {0.95}
    assert rows["held"]["M_se"].isna().all()
    assert (rows["bounded"]["M_hat"] >= 0.95 - 1e-9).all()
    if method != "state_space":  # whose rows have no nll
        assert (rows["held"]["nll"].to_numpy() >= rows[method]["nll"].to_numpy() - 1e-3).all()


def test_an_estimators_own_intervals_are_scored_and_lead_the_findings(tmp_path):
    study = SMALL | {"estimators": [own(with_interval)], "strategies": "ss2", "replicates": 40}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    run_jobs(str(tmp_path / "study.yaml"), tmp_path / "results", "grid.sample_size=200", "figures.dpi=50")
    results = fishmort.load(tmp_path / "results")
    covered = (results.fits["M_true"] <= 0.5).mean()
    row = results.performance.query("level == 'summary' and parameter == 'M'").iloc[0]
    assert (row["coverage"], row["interval_coverage"], row["median_interval_width"]) == (0, covered, 0.5)
    assert f"own intervals cover {covered:.0%}" in " ".join(results.findings())
    (point,) = results.figures()["coverage"].axes[0].containers[0][0].get_ydata()
    assert point == pytest.approx(100 * covered)


def test_nan_with_no_message_gets_one(tmp_path):
    (message,) = set(in_one_process(tmp_path, estimators=[own(silent)])["message"])
    assert "returned M_hat = nan" in message


def test_a_function_object_is_taken_if_it_can_be_imported_by_name():
    study = resolve(plain({"estimators": [shifted, {"use": needy, "with": {"offset": 1}}]}))
    assert study.functions == [f"{__name__}:shifted", f"{__name__}:needy"]
    assert name_of(shifted) == f"{__name__}:shifted"
    with pytest.raises(fishmort.InputError, match=re.escape("Define it with def at the top level of a file")):
        fishmort.run("smoke", estimators=[lambda sample: {"M_hat": 0.3}])

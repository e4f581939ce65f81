"""The report on catch and surveys at age, for the bundled study and for any other."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

from fishmort.study.bundled import study_file
from fishmort.study.report.figures import drawn
from fishmort.study.report.page import detailed_findings, findings
from fishmort.study.report.topics.surveys import OUTCOMES
from fishmort.yaml_files import read_yaml
from tests.browser import check_page
from tests.running.studies import run_jobs
from tests.study.report.invented import invented
from tests.study.report.test_cases import words_in


def own_stock(rng, gear="trawl", noise=0.1):
    """A user's own model, with no sample size, years or history."""
    return {"catch_at_age": np.ones((9, 4)), "surveys": np.ones((1, 9, 4)), "timing": [0.5], "M_true": 0.2}


def flat_or_creeping(labels, method):
    return 0.3 * (
        labels["history"] == "flat" or (labels["creep"] > 0.01 and method.estimator == "surveys_sam")
    )


def test_the_findings_and_the_map_name_what_breaks_each_method():
    tables = invented(read_yaml(study_file("surveys")) | {"replicates": 100}, flat_or_creeping)
    ours, sams, *rest = findings(tables)
    assert ours.startswith("surveys, at history rise_and_fall")
    assert ours.endswith("in 11 of 11 cases.")
    assert sams.endswith("survey creep (0%, median error +0.30).")
    assert any(
        line.startswith("In clean, history flat: surveys typically misses M by 0.300") for line in rest
    )
    for panel, count in zip(drawn(tables, "what_breaks").axes, [3, 4], strict=True):
        broken = [cell for cell in panel.patches if to_hex(cell.get_facecolor()) == OUTCOMES["misleads"][1]]
        assert (len(panel.patches), len(broken)) == (17, count)
        assert [text.get_text().split() for text in panel.texts].count(["+0.30", "0%"]) == count


def test_of_many_values_the_worst_is_named_and_mapped():
    grid = {"noise": [round(0.101 + 0.001 * n, 3) for n in range(50)]}
    document = {"model": f"{__name__}:own_stock", "grid": grid, "estimators": ["surveys"], "replicates": 20}
    tables = invented(document, lambda labels, _: 0.2 * (labels["noise"] == 0.137))
    assert "At noise 0.137, M runs too high" in findings(tables)[0]
    assert "49 of 50 cases" in detailed_findings(tables)[0]
    assert "noise 0.137 (0%" in detailed_findings(tables)[0]
    assert "noise 0.137" in words_in(drawn(tables, "what_breaks"))


@pytest.mark.parametrize(
    ("changes", "bias", "said"),
    [
        ({"replicates": 1}, 0, "surveys typically misses M by 0.000"),
        ({"grid": {"gear": ["trawl", "seine"]}}, np.nan, "At gear seine: surveys gave no estimate."),
        ({"scenarios": {"a": {}, "b": {"noise": [1, 2]}}}, 0.1, "In b, noise 2: surveys typically misses"),
    ],
)
def test_any_study_of_a_users_own_stock_gets_findings_and_figures(changes, bias, said):
    tables = invented({"model": f"{__name__}:own_stock"} | changes, lambda *_: bias)
    assert said in " ".join(findings(tables))
    for name in tables.figures:
        assert "nan" not in words_in(drawn(tables, name)).split()


@pytest.mark.slow
def test_the_smoke_study_finds_that_a_flat_F_hides_M(tmp_path):
    run_jobs("surveys_smoke", tmp_path, "figures.dpi=50")
    text = " ".join(check_page(tmp_path / "report.html").split())
    assert "When can an assessment estimate M?" in text
    assert "In clean, history rise_and_fall: surveys typically misses M by 0.0" in text
    assert "In clean, history flat: surveys typically misses M by 0.0" not in text

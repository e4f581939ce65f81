"""Whatever a command does, a function does."""

import io
import json

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.figure import Figure
from matplotlib.text import Text

import fishmort
from fishmort.numerics.fingerprint import PACKAGE
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.figures import BLANK
from tests.pipeline.runs import SMALL, assert_same, in_one_process

EXAMPLES = PACKAGE / "examples"
AGES, FISHERY = EXAMPLES / "simulated" / "ages.csv", EXAMPLES / "simulated" / "fishery.csv"
RESULTS = {
    "fit": lambda: fishmort.fit(AGES, FISHERY, FISHERY, "logistic", retro=1),
    "state_space": lambda: fishmort.fit(AGES, FISHERY, FISHERY, method="state_space", longevity=18),
    "plan": lambda: fishmort.plan(AGES, FISHERY, FISHERY, selectivity="logistic", replicates=20),
    "read": lambda: fishmort.read(EXAMPLES / "mullet" / "mullet-by-habitat.csv"),
    "catch_curve": lambda: fishmort.catch_curve([90, 52, 33, 17, 9]),
    "life_history": lambda: fishmort.life_history(12, k=0.3),
    "fit_growth": lambda: fishmort.fit_growth(EXAMPLES / "growth" / "survey.csv"),
}


def assert_shows_itself(result):
    assert len(repr(result)) < 120
    assert "\n" not in repr(result)
    assert all(isinstance(table, pd.DataFrame) for table in result.tables.values())
    shown = result._repr_html_()
    assert "<table>" in shown
    assert result.findings()[0].split(".")[0].replace("'", "&#39;") in shown
    settings = dict(mpl.rcParams)
    figures = result.figures()
    assert dict(mpl.rcParams) == settings
    assert {isinstance(figure, Figure) for figure in figures.values()} == {True}
    for figure in figures.values():
        assert figure._repr_png_().startswith(b"\x89PNG")
        assert {text.get_fontsize() for text in figure.findobj(Text) if text.get_text()} == {8.5}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_shows_itself(name, monkeypatch):
    if name == "catch_curve":  # whose figure is painted even without --slow
        monkeypatch.delenv(BLANK, raising=False)
    assert_shows_itself(RESULTS[name]())


def test_a_users_text_stays_text_in_a_notebook():
    rows = pd.DataFrame({"fleet": "<script>x</script>", "age": range(5), "count": [90, 52, 33, 17, 9]})
    for result in fishmort.read(rows), fishmort.catch_curve(rows):
        assert "&lt;script&gt;" in result._repr_html_()
        assert "<script>" not in result._repr_html_()


def test_read_and_catch_curve_give_what_their_commands_print():
    printed = pd.read_csv(io.StringIO(command("read", AGES).stdout))
    pd.testing.assert_frame_equal(fishmort.read(AGES).counts, printed, check_dtype=False)
    assert list(fishmort.read(EXAMPLES / "mullet" / "mullet.csv").fishery["effort"][:2]) == [7400, 7875]
    rows = fishmort_json("catch-curve", AGES, "--ages", "5:11")["estimates"]
    assert list(fishmort.catch_curve(AGES, ages=(5, 11)).estimates["Z"]) == [row["Z"] for row in rows]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fishmort.run("papre"), "Did you mean paper"),
        (lambda: fishmort.run(replicats=3), "Did you mean replicates"),
        (lambda: fishmort.run({"grid": {"ages": [1]}}), "^grid.ages"),
        (lambda: fishmort.run(3), "a name, a file or a dict"),
        (lambda: fishmort.run(cores=0), "cores"),
        (lambda: fishmort.read("absent.csv"), "absent.csv"),
        (lambda: fishmort.catch_curve([5]), "two or more ages"),
        (lambda: fishmort.plan(), "effort"),
    ],
)
def test_a_function_raises_where_its_command_would_exit(call, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        call()


@pytest.mark.usefixtures("warm_subprocesses")
def test_a_failed_run_raises_its_cause_and_finds_code_on_this_process_path(tmp_path, monkeypatch):
    (tmp_path / "code").mkdir()
    (tmp_path / "code" / "dies.py").write_text("def fit(sample):\n    raise KeyboardInterrupt('boom')\n")
    monkeypatch.syspath_prepend(tmp_path / "code")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RuntimeError, match="boom"):
        fishmort.run(SMALL, estimators=["dies:fit"], replicates=np.int64(1))


@pytest.mark.slow
def test_a_study_runs_and_shows_itself_in_a_jupyter_kernel(tmp_path):
    manager, client = start_new_kernel(cwd=str(tmp_path))
    messages = []
    try:
        for cell in f"import fishmort\nr = fishmort.run({SMALL}, replicates=3)\nr", "r.figures()['bias']":
            reply = client.execute_interactive(cell, output_hook=messages.append, timeout=300)
            assert reply["content"]["status"] == "ok", json.dumps(reply["content"])
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    result, figure = (each["content"]["data"] for each in messages if each["msg_type"] == "execute_result")
    assert result["text/plain"] == "<Results: model paper, 18 fits, in results>"
    assert "18 fits: " in result["text/html"]
    assert "image/png" in figure
    assert "18 of 18 fits" in "".join(each["content"].get("text", "") for each in messages)
    assert_same(fishmort.load(tmp_path / "results").fits, in_one_process(tmp_path, replicates=3))
    assert not (tmp_path / ".snakemake").exists()

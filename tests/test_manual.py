"""The manual's commands work, and print what it shows."""

import os
import re
import shlex
import subprocess
import sysconfig

import pandas as pd
import pytest
import yaml

from fishmort import __version__
from fishmort.study.bundled import ROOT
from tests.browser import check_page
from tests.commands import fishmort
from tests.programs import needs_r


@pytest.mark.slow  # it runs a whole check
def test_the_tutorial_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for kind, block in re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.DOTALL
    ):
        if kind == "python":
            exec(block, {})
        for line in block.replace("\\\n", "").splitlines():
            words = shlex.split(line, comments=True) if kind == "sh" else []
            if words[:1] == ["cd"]:
                monkeypatch.chdir(words[1])
            elif words:
                done = fishmort(*words[1:])
                printed = done.stderr + done.stdout
            elif kind == "text":
                assert line in printed
    assert "M is 0.306" in check_page(tmp_path / "simulated" / "fit" / "report.html")


def test_the_loop_that_screens_stocks_runs_as_written(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fishmort("example", "surveyed")
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "benchmark.md").read_text(), re.DOTALL)
    exec(block, {})
    assert capsys.readouterr().out.startswith("surveyed 0.367 (0.244 to 0.477) True")


@pytest.mark.slow  # it runs a whole study
@needs_r
def test_the_page_for_r_runs_as_written_and_its_estimator_equals_the_one_in_python(tmp_path):
    pages = "".join((ROOT / "docs" / name).read_text() for name in ("own-estimator.md", "r.md"))
    for name, text in re.findall(r"```(?:r|python|yaml)\n(?:# (\S+)\n)?(.*?)```", pages, re.DOTALL):
        (tmp_path / (name or "session.R")).write_text(text.replace(".R:fit]", ".R:fit, paloheimo:fit]"))
    with (tmp_path / "session.R").open("a") as session:
        session.write('stopifnot(any(grepl("hoenig", json)))\n')
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    printed = subprocess.check_output(
        ["Rscript", "session.R"], cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
    )
    rows = dict(list(pd.read_csv(tmp_path / "results" / "from_r" / "fits.csv").groupby("estimator")))
    columns = ["M_hat", "M_se", "q_hat", "q_se"]
    in_r, in_python = (rows[name][columns].to_numpy() for name in ("paloheimo.R:fit", "paloheimo:fit"))
    assert in_r == pytest.approx(in_python, rel=1e-9, nan_ok=True)
    assert float(printed.split()[-1]) == pytest.approx(in_r[0, 0])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            assert not anchor or anchor in anchors(linked), f"{page.name}: {target}#{anchor}"


def test_the_index_has_every_page():
    index = (ROOT / "docs" / "README.md").read_text()
    assert [page.name for page in (ROOT / "docs").glob("[a-z]*.md") if f"({page.name})" not in index] == []


def test_every_code_of_a_doubt_or_warning_is_listed():
    source = "".join(path.read_text() for path in (ROOT / "src").rglob("*.py"))
    codes, listed = set(re.findall(r'Concern\(\s*"(\w+)"', source)), (ROOT / "docs" / "codes.md").read_text()
    assert len(codes) > 30
    assert [code for code in codes if f"`{code}`" not in listed] == []


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == citation["preferred-citation"]["version"] == __version__

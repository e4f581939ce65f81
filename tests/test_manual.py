"""The manual's commands work, and print what it shows."""

import re
import shlex

import pytest

from fishmort.study.bundled import ROOT
from tests.browser import check_page
from tests.commands import fishmort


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


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

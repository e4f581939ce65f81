"""What has been released keeps its name. pinned.yaml may only grow."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import fishmort
from fishmort.cli import COMMANDS
from fishmort.numerics.fingerprint import PACKAGE
from fishmort.study.bundled import ROOT
from fishmort.study.catalogue import operating_model
from fishmort.study.config import StudyFile
from tests.commands import fishmort as command
from tests.commands import fishmort_json

PINNED = yaml.safe_load(Path(__file__).with_name("pinned.yaml").read_text())


def test_every_public_name_and_command_is_pinned_and_in_the_manual():
    assert sorted(fishmort.__all__) == sorted(["InputError", *PINNED["functions"]])
    assert sorted(name for names in COMMANDS.values() for name in names) == sorted(PINNED["flags"])
    manual = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in fishmort.__all__ if f"`fishmort.{name}" not in manual] == []


@pytest.mark.parametrize("name", PINNED["functions"])
def test_arguments_keep_their_names_and_places(name):
    positional, _, keywords = (part.split() for part in PINNED["functions"][name].partition("*"))
    parameters = inspect.signature(getattr(fishmort, name)).parameters
    by_place = [key for key, each in parameters.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
    assert by_place[: len(positional)] == positional
    assert set(keywords) <= set(parameters)
    assert all(each.annotation is not each.empty for each in parameters.values())


@pytest.mark.parametrize("name", PINNED["flags"])
def test_help_has_every_flag_and_none_as_a_bool(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    text = command(name, "--help").stdout
    assert set(PINNED["flags"][name].split()) <= set(re.findall(r"(?<=[ ,])--?[a-z][a-z0-9-]*", text))
    assert "bool" not in text


@pytest.mark.parametrize(
    "words",
    [pytest.param(each, marks=[pytest.mark.slow] if "assess" in each else []) for each in PINNED["json"]],
)
def test_json_keys(words):
    found = fishmort_json(*words.split(), cwd=PACKAGE / "examples")
    for key in PINNED["json"][words].split():
        value = found
        for part in key.split("."):
            assert part == "0" or part in value, key
            value = value[0 if part == "0" else part]


def test_study_keys():
    for model, keys in PINNED["study"].items():
        known = StudyFile if model == "keys" else operating_model(model).settings
        assert set(keys.split()) <= set(known.model_fields)


@pytest.mark.slow
def test_mypy_sees_the_public_names_and_their_types(tmp_path):
    lines = [f"reveal_type(fishmort.{name})" for name in fishmort.__all__]
    lines += ['reveal_type(fishmort.check("ages.csv").M.estimate)', "fishmort.fti"]
    (tmp_path / "user.py").write_text("\n".join(["import fishmort", *lines]))
    words = [sys.executable, "-m", "mypy", "--follow-imports", "silent", tmp_path / "user.py"]
    *types, estimate, typo, _ = subprocess.run(
        words, cwd=ROOT, capture_output=True, text=True
    ).stdout.splitlines()
    typed = [bool(re.search(r'Revealed type is "(Overload\()?def \(', line)) for line in types]
    assert typed == [True] * len(fishmort.__all__)
    assert estimate.endswith('float"')
    assert 'no attribute "fti"' in typo

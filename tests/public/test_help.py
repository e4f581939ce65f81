"""`help()` is enough in a notebook: all that is public is documented, with examples that run."""

import dataclasses
import doctest
import inspect
import re
import subprocess
import sys
from collections.abc import Mapping

import pytest

import fishmort
from fishmort.assessment.result import Assessment
from fishmort.catch_curves.result import CatchCurves
from fishmort.checking.result import Check
from fishmort.growth.result import GrowthFit
from fishmort.keywords import Keyword, documented
from fishmort.mortality.life_history.formulas import Prior
from fishmort.mortality.life_history.result import LifeHistory
from fishmort.mortality.methods.exact.fit import ExactFit
from fishmort.mortality.methods.state_space.fit import StateSpaceFit
from fishmort.mortality.methods.surveys.result import SurveyFit
from fishmort.mortality.result import Fit, Interval, Misfit
from fishmort.planning.search import Plan
from fishmort.readers.result import Ages
from fishmort.running.replaying.row import Replay
from fishmort.study.tables.results import Results

FUNCTIONS = [getattr(fishmort, name) for name in fishmort.__all__ if name != "InputError"]
RESULTS = [Fit, Check, Plan, CatchCurves, Ages, LifeHistory, GrowthFit, Assessment, Results, Replay]
CLASSES = [*RESULTS, Interval, Misfit, Prior]
SIMULATES_OR_STARTS_JAX = re.compile(r">>> .*fishmort\.(run|check|compare|plan|assess)\(")


def name_of(documented_object):
    return documented_object.__name__


def entries(documented_object, heading):
    """The names that a section of a NumPy-style docstring explains."""
    section = inspect.getdoc(documented_object).partition(f"\n{heading}\n{'-' * len(heading)}\n")[2]
    explained = re.findall(r"^(\S.*)\n    \S", section.partition("\n\n")[0], re.MULTILINE)
    return [name.strip("*()") for line in explained for name in line.partition(" : ")[0].split(", ")]


@pytest.mark.parametrize("function", FUNCTIONS, ids=name_of)
def test_a_function_documents_every_argument_its_result_and_its_errors(function):
    assert entries(function, "Parameters") == list(inspect.signature(function).parameters)
    assert entries(function, "Returns")
    assert "InputError" in entries(function, "Raises")


@pytest.mark.parametrize("result", CLASSES, ids=name_of)
def test_a_result_documents_every_public_attribute_and_no_other(result):
    names = {*dir(result), *(field.name for field in dataclasses.fields(result))} - set(dir(Mapping))
    public = sorted(name for name in names if not name.startswith("_"))
    assert sorted(entries(result, "Attributes") + entries(result, "Methods")) == public


def test_help_on_the_result_of_any_method_has_that_of_fit():
    assert {subclass.__doc__ for subclass in (ExactFit, StateSpaceFit)} == {Fit.__doc__}
    assert Fit.__doc__ in SurveyFit.__doc__
    assert {"assumed", "adult_ages", "mean_F_ages", "survey_names"} <= set(entries(SurveyFit, "Attributes"))


def test_an_argument_with_no_meaning_is_refused():
    with pytest.raises(TypeError, match="give gear a meaning"):
        documented({"fleet": Keyword("A source of catch.")})(lambda fleet, gear: None)


def test_fishmort_works_without_docstrings():
    script = "import fishmort, fishmort.cli; fishmort.cli.application(); print(fishmort.example.__doc__)"
    assert subprocess.check_output([sys.executable, "-OO", "-c", script], text=True) == "None\n"


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """One folder for all the slow examples, so that a study which several use is computed once."""
    return tmp_path_factory.mktemp("studies")


@pytest.mark.parametrize(
    "public",
    [
        pytest.param(each, marks=[pytest.mark.slow] if SIMULATES_OR_STARTS_JAX.search(each.__doc__) else [])
        for each in (*FUNCTIONS, fishmort.InputError, *CLASSES)
    ],
    ids=name_of,
)
def test_the_example_runs_and_prints_what_it_shows(public, tmp_path, studies, monkeypatch):
    monkeypatch.chdir(studies if SIMULATES_OR_STARTS_JAX.search(public.__doc__) else tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(public), {}, public.__name__, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)

"""Which figures and findings a study gets.

A topic is a module here. It has `findings(tables)`, which returns sentences, and a function of `tables` for
each of its figures. A figure's caption is `workflow/report/NAME.rst`, in plain text. The workflow reads this
list to plan its jobs, so this module imports no topic.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fishmort.study.bundled import WORKFLOW
from fishmort.study.config import Study

Test = Callable[[Study], bool]


def always(_: Study) -> bool:
    return True


@dataclass(frozen=True)
class Topic:
    module: str
    applies: Test
    figures: dict[str, Test]


def _uses_survival(study: Study) -> bool:
    return "survival" in study.config.estimators


TOPICS = [
    Topic(
        "paper",
        lambda study: study.model.data == "ages",
        {
            "natural_mortality": always,
            "catchability": _uses_survival,
            "likelihood_difference": _uses_survival,
            "coverage": always,
        },
    ),
]


def topics_of(study: Study) -> list[Topic]:
    return [topic for topic in TOPICS if topic.applies(study)]


def figures_of(study: Study) -> dict[str, Topic]:
    return {
        name: topic for topic in topics_of(study) for name, wanted in topic.figures.items() if wanted(study)
    }


def all_figures() -> list[str]:
    return [name for topic in TOPICS for name in topic.figures]


def caption_file(name: str) -> Path:
    return WORKFLOW / "report" / f"{name}.rst"

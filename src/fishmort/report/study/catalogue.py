"""Which figures and findings a study gets.

A topic is a module here. It has `findings(tables)`, which returns sentences, and a function of `tables` for
each of its figures, and may add `sections(tables)` to the page. A figure's caption is
`workflow/report/NAME.rst`, in plain text. The workflow plans its jobs from this list, so it imports no topic.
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


def _of_ages(study: Study) -> bool:
    return study.model.data == "ages"


def _is_one_world(study: Study) -> bool:
    """Pooled over many named scenarios, or with a control, the paper's figures would describe none."""
    return len(study.config.scenarios) <= 3 and study.config.model != "size_selective"


TOPICS = [
    Topic(
        "robustness", lambda study: _of_ages(study) and bool(study.config.scenarios), {"robustness": always}
    ),
    Topic(
        "estimators",
        lambda study: _of_ages(study) and len(study.config.estimators) > 1 and _is_one_world(study),
        {"estimators": always},
    ),
    Topic(
        "paper",
        lambda study: _of_ages(study) and _is_one_world(study),
        {
            "natural_mortality": always,
            "catchability": _uses_survival,
            "likelihood_difference": _uses_survival,
            "coverage": always,
        },
    ),
    Topic("mullet", lambda study: study.config.mullet, {"mullet_profile": always}),
    Topic(
        "growth",
        lambda study: study.model.data == "age at size",
        {"growth_bias": always, "growth_coverage": always},
    ),
    Topic(
        "structures",
        lambda study: study.config.model == "structures",
        {"structure_errors": always, "structure_coverage": always},
    ),
    Topic(
        "size_selective",
        lambda study: study.config.model == "size_selective",
        {"size_selection_bias": always},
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

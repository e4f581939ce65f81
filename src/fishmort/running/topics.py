"""Every topic that a study's report can have. An operating model names those that suit it."""

from types import ModuleType

from fishmort.checking.report.outline import check
from fishmort.comparing.report.outline import comparison
from fishmort.study.config import Study
from fishmort.study.report.topic import Topic, added_axes, always, topic


def _uses_survival(study: Study) -> bool:
    return "survival" in study.functions


def _has_few_scenarios(study: Study) -> bool:
    """The paper's figures have room for a few named scenarios, each by itself."""
    return len(study.config.scenarios) <= 3


@topic(
    "How does an estimate of mortality change along the grid's axes?",
    "To find how the bias, the error and the coverage of each estimator depend on the settings that vary.",
    {"along_axis": always},
    lambda study: bool(added_axes(study)) and _has_few_scenarios(study),
)
def axis() -> ModuleType:
    from fishmort.study.report.topics import axis

    return axis


@topic(
    "When does an estimate of natural mortality break?",
    "To find how far M is off, and whether its interval holds, when the fishery breaks an assumption.",
    {"robustness": always},
    lambda study: bool(study.config.scenarios),
)
def robustness() -> ModuleType:
    from fishmort.study.report.topics import robustness

    return robustness


@topic(
    "Which estimator of mortality is best?",
    "To compare estimators on the same samples from the same simulated stocks.",
    {"estimators": always},
    lambda study: len(study.estimators) > 1 and _has_few_scenarios(study),
)
def estimators() -> ModuleType:
    from fishmort.study.report.topics import estimators

    return estimators


@topic(
    "Can the ages of caught fish reveal natural mortality?",
    "To find how well M is estimated, and how the way of sampling matters, as in Kienzle (2016).",
    {
        "natural_mortality": always,
        "catchability": _uses_survival,
        "likelihood_difference": _uses_survival,
        "coverage": always,
        "bias": always,
        "zip_plot": always,
    },
    _has_few_scenarios,
)
def paper() -> ModuleType:
    from fishmort.study.report.topics import paper

    return paper


@topic(
    "Does ageing fish by length bias a growth curve?",
    "To compare estimators of growth on fish that are aged at random, and by length class.",
    {"growth_bias": always, "growth_coverage": always},
)
def growth() -> ModuleType:
    from fishmort.study.report.topics import growth

    return growth


@topic(
    "Should an assessment follow ages, sizes or both?",
    "To find how well each structure of an integrated assessment recovers the true stock.",
    {"structure_errors": always, "structure_coverage": always},
)
def structures() -> ModuleType:
    from fishmort.study.report.topics import structures

    return structures


@topic(
    "What does fishing by size do to an estimate of natural mortality?",
    "To find the bias in M when an estimator assumes selection by age, and the gear selects by size.",
    {"size_selection_bias": always},
)
def size_selective() -> ModuleType:
    from fishmort.study.report.topics import size_selective

    return size_selective


@topic(
    "When can an assessment estimate M?",
    "To find when catch and surveys at age reveal natural mortality, and what breaks the estimate.",
    {"what_breaks": always, "estimated_M": always, "error_and_coverage": always},
)
def surveys() -> ModuleType:
    from fishmort.study.report.topics import surveys

    return surveys


@topic("Sea mullet", "", {"mullet_profile": always}, lambda study: study.config.mullet)
def mullet() -> ModuleType:
    from fishmort.study.report.topics import mullet

    return mullet


TOPICS = [
    axis,
    robustness,
    estimators,
    paper,
    check,
    comparison,
    growth,
    structures,
    size_selective,
    surveys,
    mullet,
]


def topics_of(study: Study) -> list[Topic]:
    """The topics of a study's report, in order. Any study may ask for the sea mullet."""
    return [each for each in TOPICS if each.name in (*study.model.topics, "mullet") and each.applies(study)]

"""A topic is one question that a study's report can answer, with its findings and figures.

Its module has `findings(tables)`, which returns sentences, and a function of `tables` for each of its
figures. It may also add `sections(tables)` or `closing(tables)` to the page, give the page's `head(tables)`,
or give the text of further `files(tables)` by name. A figure's caption is `workflow/report/NAME.rst`, in
plain text. `cases.py` says what a topic must keep apart.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from fishmort.study.bundled import WORKFLOW
from fishmort.study.config import Study

Condition = Callable[[Study], bool]


def always(_: Study) -> bool:
    return True


@dataclass(frozen=True)
class Topic:
    """What the workflow must know of a topic to plan its jobs, without importing the drawing code.

    The first topic that `applies` to a study gives the report its `title` and `aim`.
    """

    name: str
    load_module: Callable[[], ModuleType]
    title: str
    aim: str
    figures: dict[str, Condition]
    applies: Condition
    files: tuple[str, ...]  # those that it may write


def added_axes(study: Study) -> list[str]:
    """The axes of the grid that have several numbers, and that the operating model's own grid lacks."""
    usual = {*study.model.defaults.get("grid", {}), "cohorts", "ages"}
    values = {
        axis: {each.labels[axis] for each in study.scenarios}
        for axis in study.config.grid
        if axis not in usual
    }
    return [axis for axis, own in values.items() if len(own) > 1 and {*map(type, own)} <= {int, float}]


def topic(
    title: str,
    aim: str,
    figures: dict[str, Condition],
    applies: Condition = always,
    files: tuple[str, ...] = (),
) -> Callable[[Callable[[], ModuleType]], Topic]:
    """Make a topic from the function that imports its module, and name it after that function."""
    return lambda load_module: Topic(load_module.__name__, load_module, title, aim, figures, applies, files)


def figures_of(study: Study, topics: Iterable[Topic]) -> dict[str, Topic]:
    """The names of the figures that these topics draw for the study, each with its topic."""
    return {name: each for each in topics for name, wanted in each.figures.items() if wanted(study)}


def caption_file(name: str) -> Path:
    """The file that holds a figure's caption."""
    return WORKFLOW / "report" / f"{name}.rst"

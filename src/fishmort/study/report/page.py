"""Writes a study's report.html and findings.txt."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

import pandas as pd
import yaml

from fishmort.errors import plural
from fishmort.outputs.folder import OutputFolder
from fishmort.report.page import Code, Page, PageHead, PageTable, Picture, Section
from fishmort.study.bundled import bundled_studies
from fishmort.study.config import Study
from fishmort.study.report import in_brief, performance
from fishmort.study.report.design import design
from fishmort.study.report.failures import failures
from fishmort.study.report.figures import figure_file, with_pngs, writing_figures
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topic import caption_file
from fishmort.study.tables import store
from fishmort.yaml_files import read_yaml

MOST_FINDINGS = 6
DETAIL = "Findings in detail"
IN_PAPER = {
    "natural_mortality": 1,
    "catchability": 2,
    "likelihood_difference": 3,
}  # the numbers of its figures


def _modules(tables: StudyTables) -> list[ModuleType]:
    return [topic.load_module() for topic in tables.topics]


def _is_like_a_bundled_study(study: Study) -> bool:
    """Whether a bundled study has this one's axes, scenarios and estimators."""
    for document in map(read_yaml, bundled_studies().values()):
        grid = {**study.model.defaults.get("grid", {}), **document.get("grid", {})}
        estimators = document.get("estimators", study.model.defaults["estimators"])
        if (
            document.get("model", "paper") == study.config.model
            and grid.keys() == study.config.grid.keys()
            and document.get("scenarios", {}).keys() == study.config.scenarios.keys()
            and set(study.estimators) == set(estimators)
        ):
            return True
    return False


def detailed_findings(tables: StudyTables) -> list[str]:
    """All that the topics have found. Two may open with the same note on the cases that they leave out."""
    return list(
        dict.fromkeys(sentence for module in _modules(tables) for sentence in module.findings(tables))
    )


def _is_too_long(tables: StudyTables, found: list[str]) -> bool:
    """Whether a user's study has too many findings to read. A check, which has a head, chooses its own."""
    has_head = hasattr(tables.topics[0].load_module(), "head")
    return len(found) > MOST_FINDINGS and not (has_head or _is_like_a_bundled_study(tables.study))


def findings(tables: StudyTables) -> list[str]:
    """A study's warnings, its findings, and a count of its fits. That count may go on over several lines."""
    study, after = tables.study, []
    tables.undecided.wanted.clear()
    if _is_too_long(tables, found := detailed_findings(tables)):
        scope = ""
        if tables.mortalities and not study.config.scenarios:
            tables.undecided.wanted.clear()
            found, scope = in_brief.findings(tables)
        found = found[: MOST_FINDINGS - 1]
        after.append(f"{scope} report.html has more, under “{DETAIL}”.".strip())
    size = f"{plural(len(study.scenarios), 'scenario')} x {plural(study.config.replicates, 'replicate')}"
    tally = "\n".join(
        [f"{size} gave {tables.tally()}.", *failures(tables), *after, *tables.undecided.advice()]
    )
    return [*(f"Warning: {warning}" for warning in study.warnings), *found, tally]


def _as_bullet(finding: str) -> str:
    """A finding as wrapped text. A command, which has a line to itself, is never broken."""
    first, *others = finding.split("\n")
    wrap = partial(textwrap.fill, width=100, subsequent_indent="  ", break_on_hyphens=False)
    lines = (
        f"      {line}" if line.startswith("fishmort ") else wrap(line, initial_indent="  ")
        for line in others
    )
    return "\n".join([wrap(first, initial_indent="- "), *lines])


def _caption(tables: StudyTables, name: str) -> str:
    caption, study = caption_file(name).read_text(encoding="utf-8").strip(), tables.study
    usual = (
        study.config.model == "paper"
        and study.estimators == ["survival"]
        and tables.varied in ([], ["sample_size"])
    )
    return (
        f"{caption} Compare Figure {IN_PAPER[name]} of Kienzle (2016)."
        if usual and name in IN_PAPER
        else caption
    )


def head(tables: StudyTables) -> PageHead:
    """The top of the page, which comes from the study's first topic."""
    topic = tables.topics[0]
    own = getattr(topic.load_module(), "head", None)
    return replace(own(tables) if own else PageHead(topic.title), design=design(tables, topic.aim))


def _provenance(tables: StudyTables) -> list[Section]:
    about = store.about(tables.outdir / "fits.parquet")
    versions = {"fishmort": about["version"], "model code": about["model_code"], **about["libraries"]}
    settings = {key: value for key, value in tables.study.document.items() if key not in ("outdir", "slurm")}
    text = yaml.safe_dump(settings, sort_keys=False, default_flow_style=None, allow_unicode=True)
    software = pd.DataFrame(versions.items(), columns=["software", "version"])
    return [
        Section(
            "Config",
            ["Save this as a file, and fishmort run FILE repeats the study.", Code(text, "The study file")],
        ),
        Section("Versions", [PageTable(software, "What made the fits.")]),
    ]


def _sections(tables: StudyTables) -> list[Section]:
    pictures = [
        Picture(name, figure_file(tables, name, "png"), _caption(tables, name)) for name in tables.figures
    ]
    first, *others = (
        list(each.sections(tables) if hasattr(each, "sections") else ()) for each in _modules(tables)
    )
    detail = detailed_findings(tables)
    return [
        Section("Figures", pictures),
        *([Section(DETAIL, detail)] if _is_too_long(tables, detail) else []),
        *first,
        Section("Performance", list(performance.blocks(tables))),
        *(section for sections in others for section in sections),
        *_provenance(tables),
        *(
            section
            for each in _modules(tables)
            if hasattr(each, "closing")
            for section in each.closing(tables)
        ),
    ]


def write_own_files(outdir: Path, names: Sequence[str], files: Mapping[str, str]) -> None:
    """Write those of a topic's `files` that it `names`, and remove any that it no longer has."""
    folder = OutputFolder(outdir, "study")
    folder.remove(name for name in names if name not in files)
    for name in filter(files.__contains__, names):
        if path := folder.obstacle(name):
            folder.warn(
                path, f"{path} is not as fishmort wrote it, so it is left alone. It is no result of this run."
            )
        else:
            folder.write(name, files[name])


def write_report(tables: StudyTables, processes: int = 1) -> None:
    """Write the figures, in so many `processes`, and then report.html and findings.txt."""
    _modules(tables)  # imported once, for all the processes
    top = head(tables)  # for which a check fits the real data, once for all the processes
    with writing_figures(tables, processes):
        found, sections = findings(tables), _sections(tables)
    sections = list(with_pngs(sections, processes))
    folder = OutputFolder(tables.outdir, "study")
    for module in _modules(tables):
        if hasattr(module, "files"):
            write_own_files(tables.outdir, tables.topics[0].files, module.files(tables))
    folder.write("report.html", Page(top, found, sections).html())
    folder.write("findings.txt", "\n".join(filter(None, [top.lead, *map(_as_bullet, found)])) + "\n")

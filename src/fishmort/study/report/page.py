"""Writes a study's report.html and findings.txt."""

import textwrap
from dataclasses import replace
from types import ModuleType

import pandas as pd
import yaml

from fishmort.errors import plural
from fishmort.outputs.folder import OutputFolder
from fishmort.report.page import Code, Page, PageHead, PageTable, Picture, Section
from fishmort.study.report import performance
from fishmort.study.report.design import design
from fishmort.study.report.figures import figure_file, writing_figures
from fishmort.study.report.tables import StudyTables
from fishmort.study.report.topic import caption_file
from fishmort.study.tables import store


def _modules(tables: StudyTables) -> list[ModuleType]:
    return [topic.load_module() for topic in tables.topics]


def findings(tables: StudyTables) -> list[str]:
    """A study's warnings, the findings of each topic, and a count of its fits."""
    study = tables.study
    found = [f"Warning: {warning}" for warning in study.warnings]
    # Two topics may open with the same note on the cases that they leave out.
    found += dict.fromkeys(sentence for module in _modules(tables) for sentence in module.findings(tables))
    size = f"{plural(len(study.scenarios), 'scenario')} x {plural(study.config.replicates, 'replicate')}"
    return [*found, f"{size} gave {tables.tally()}."]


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
        Picture(
            name,
            figure_file(tables, name, "png"),
            f"Figure {n}. {caption_file(name).read_text(encoding='utf-8').strip()}",
        )
        for n, name in enumerate(tables.figures, start=1)
    ]
    first, *others = (
        list(each.sections(tables) if hasattr(each, "sections") else ()) for each in _modules(tables)
    )
    return [
        Section("Figures", pictures),
        *first,
        Section("Performance", list(performance.blocks(tables))),
        *(section for sections in others for section in sections),
        *_provenance(tables),
    ]


def write_report(tables: StudyTables, processes: int = 1) -> None:
    """Write the figures, in so many `processes`, and then report.html and findings.txt."""
    _modules(tables)  # imported once, for all the processes
    with writing_figures(tables, processes):
        top, found, sections = head(tables), findings(tables), _sections(tables)
    folder = OutputFolder(tables.outdir, "study")
    folder.write("report.html", Page(top, found, sections).html())
    lines = (textwrap.fill(finding, 100, initial_indent="- ", subsequent_indent="  ") for finding in found)
    folder.write("findings.txt", "\n".join(filter(None, [top.lead, *lines])) + "\n")

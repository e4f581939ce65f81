"""Writing a study's figures."""

from pathlib import Path

from fishmort.files import write_bytes
from fishmort.report.study.catalogue import figures_of
from fishmort.report.study.tables import Tables, module_of
from fishmort.report.style import render
from fishmort.study.config import Study


def write_figures(study: Study, outdir: Path) -> None:
    tables = Tables(study, outdir)
    for name, topic in figures_of(study).items():
        figure = getattr(module_of(topic), name)(tables)
        for kind in "png", "pdf":
            write_bytes(outdir / "figures" / f"{name}.{kind}", render(figure, kind, study.config.figures.dpi))
            figure.set_layout_engine("none")  # laid out once, for both files

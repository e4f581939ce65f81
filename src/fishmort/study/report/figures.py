"""Drawing a study's figures."""

import multiprocessing
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from fontTools.subset import Options
from matplotlib.figure import Figure

from fishmort.outputs.folder import OutputFolder
from fishmort.report.style import lay_out, render
from fishmort.study.report.tables import StudyTables

_to_draw: list[StudyTables] = []  # for the processes that are forked to draw them


def drawn(tables: StudyTables, name: str) -> Figure:
    """Draw the study's figure of this name."""
    figure: Figure = getattr(tables.figures[name].load_module(), name)(tables)
    return figure


def all_drawn(tables: StudyTables) -> dict[str, Figure]:
    """Every figure of the study, newly drawn, by name."""
    return {name: drawn(tables, name) for name in tables.figures}


def figure_file(tables: StudyTables, name: str, kind: str) -> Path:
    return tables.outdir / "figures" / f"{name}.{kind}"


@cache
def _embed_fonts_quickly() -> None:
    """Have fontTools drop a font's layout tables, since a PDF places each glyph itself.

    Matplotlib has no setting for this, so it changes a private default, if that is there. Subsetting those
    tables would take about 7% of the paper's run.
    """
    getattr(Options, "_drop_tables_default", []).extend(["GDEF", "GPOS", "GSUB", "MATH", "kern"])


def _write(name: str) -> None:
    _embed_fonts_quickly()
    tables = _to_draw[0]
    figure = drawn(tables, name)
    lay_out(figure, dpi := tables.study.config.figures.dpi)
    for kind in "png", "pdf":
        OutputFolder(tables.outdir, "study").write(f"figures/{name}.{kind}", render(figure, kind, dpi))


def _end_with_parent() -> None:
    """End this worker when its parent ends, or a killed job would leave it waiting for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def writing_figures(tables: StudyTables, processes: int) -> Iterator[None]:
    """Draw the study's figures while the block runs. They are on disk, as PNG and PDF, when it ends."""
    _to_draw[:], names = [tables], list(tables.figures)
    if processes == 1:
        for name in names:
            _write(name)
        yield
        return
    # Forking shares the imports, which take as long as two figures.
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _end_with_parent) as pool:
        written = pool.map(_write, names)
        yield
        list(written)

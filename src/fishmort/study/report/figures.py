"""Drawing a study's figures."""

import multiprocessing
import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from fontTools.subset import Options
from matplotlib.figure import Figure

from fishmort.outputs.folder import OutputFolder
from fishmort.report.page import Picture, Section, as_png, figures_in
from fishmort.report.style import lay_out, render
from fishmort.study.report.tables import StudyTables

_to_draw: list[StudyTables] = []  # for the processes that are forked to draw them
_to_paint: dict[str, Figure] = {}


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


def _pool(processes: int) -> ProcessPoolExecutor:
    """Forking shares the imports, which take as long as two figures."""
    return ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _end_with_parent)


def _paint(name: str) -> bytes:
    return as_png(_to_paint[name])


def with_pngs(sections: Sequence[Section], processes: int) -> Sequence[Section]:
    """The sections with a PNG in place of each Matplotlib figure, if several `processes` can make them."""
    _to_paint.clear()
    _to_paint.update(figures_in(sections))
    if processes == 1 or len(_to_paint) < 2:
        return sections
    with _pool(processes) as pool:
        pngs = dict(zip(_to_paint, pool.map(_paint, _to_paint), strict=True))

    def painted(block: Any) -> Any:
        is_figure = isinstance(block, Picture) and block.figure is _to_paint.get(block.name)
        return replace(block, figure=pngs[block.name]) if is_figure else block

    return [replace(section, blocks=list(map(painted, section.blocks))) for section in sections]


@contextmanager
def writing_figures(tables: StudyTables, processes: int) -> Iterator[None]:
    """Draw the study's figures while the block runs. They are on disk, as PNG and PDF, when it ends."""
    _to_draw[:], names = [tables], list(tables.figures)
    if processes == 1:
        for name in names:
            _write(name)
        yield
        return
    with _pool(processes) as pool:
        written = pool.map(_write, names)
        yield
        list(written)

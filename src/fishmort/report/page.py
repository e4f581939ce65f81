"""One self-contained HTML page: findings first, then sections of text, figures and tables."""

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib.figure import Figure
from PIL import Image

from fishmort import __version__
from fishmort.files import csv_text
from fishmort.outputs.result_folder import PAGE, ResultFolder
from fishmort.report.headers import in_words
from fishmort.report.style import WIDTH, lay_out, render
from fishmort.report.text import cell_text, column_text

MAX_ROWS = 1000


@dataclass(frozen=True)
class Picture:
    """A figure on a page, with its caption. `figure` may be a PNG of it, as a file or as bytes."""

    name: str
    figure: Figure | Path | bytes
    caption: str


@dataclass(frozen=True)
class PageTable:
    """A table on a page, shown without its index. A `folded` table opens on a click."""

    rows: pd.DataFrame
    caption: str
    folded: bool = False


@dataclass(frozen=True)
class Code:
    """A block of plain text on a page, such as a study file, which opens on a click of its caption."""

    text: str
    caption: str


Block = str | Picture | PageTable | Code


@dataclass(frozen=True)
class PageHead:
    """The top of a page: its title, its main conclusion, and what was done.

    The `lead` stands above all else, in the colour of a warning unless the result is `sound`.
    """

    title: str
    lead: str = ""
    sound: bool = True
    design: Mapping[str, str] = field(default_factory=dict)  # what was done, under headings
    for_panel: bool = False  # its tables have headers in words


@dataclass(frozen=True)
class Section:
    """A titled part of a page. A plain string among the `blocks` is a paragraph."""

    title: str
    blocks: Sequence[Block]


def figures_in(sections: Sequence[Section]) -> dict[str, Figure]:
    """The Matplotlib figures in these sections, by name."""
    pictures = (block for section in sections for block in section.blocks if isinstance(block, Picture))
    return {each.name: each.figure for each in pictures if isinstance(each.figure, Figure)}


def _text_columns(rows: pd.DataFrame) -> list[int]:
    """The positions of the columns that hold words, which align left."""
    firsts = (cell_text(next(iter(column.dropna()), ""))[:1] for _, column in rows.items())
    return [n for n, first in enumerate(firsts) if first.isalpha()]


def _cells(rows: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    return zip(*(column_text(column.tolist()) for _, column in rows.items()), strict=True)


def as_png(figure: Figure | Path | bytes) -> bytes:
    """The PNG of a picture's figure."""
    if isinstance(figure, Figure):
        lay_out(figure)
        return render(figure)
    return figure.read_bytes() if isinstance(figure, Path) else figure


def _image(picture: Picture) -> dict[str, Any]:
    """A picture as base64 PNG `data`, and its `share` of the page's width.

    That is its share of the widest figure's, so that all type has one size.
    """
    png = as_png(picture.figure)
    with Image.open(io.BytesIO(png)) as image:
        return {"data": base64.b64encode(png).decode(), "share": image.width / image.info["dpi"][0] / WIDTH}


def template(name: str) -> Template:
    """Load an HTML template from `report/templates`. It escapes all the text that it is given."""
    templates = Environment(
        loader=PackageLoader("fishmort.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters |= {"cells": _cells, "text_columns": _text_columns, "image": _image}
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates.get_template(name)


@dataclass(frozen=True)
class Page:
    """All that a report shows, in its order."""

    front: PageHead
    findings: Sequence[str]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()

    def _numbered(self) -> list[Section]:
        """The sections, with a number before the caption of each figure and each table."""
        figures, tables = count(1), count(1)

        def numbered(block: Block) -> Block:
            if isinstance(block, Picture):
                return replace(block, caption=f"Figure {next(figures)}. {block.caption}")
            if isinstance(block, PageTable):
                rows = in_words(block.rows) if self.front.for_panel else block.rows
                return replace(block, rows=rows, caption=f"Table {next(tables)}. {block.caption}")
            return block

        return [replace(section, blocks=list(map(numbered, section.blocks))) for section in self.sections]

    def html(self) -> str:
        """The page as one file, which asks nothing of the network."""
        parts = {"findings": self.findings, "warnings": self.warnings, "sections": self._numbered()}
        return template("page.html").render(
            **vars(self.front), **parts, version=__version__, max_rows=MAX_ROWS
        )

    def save(
        self, folder: ResultFolder, tables: Mapping[str, pd.DataFrame], pngs: Sequence[str] = ()
    ) -> None:
        """Write the page, the tables, each figure as a PDF, and those named in `pngs` as PNGs too."""
        figures = figures_in(self.sections)
        for figure in figures.values():
            lay_out(figure)
        files: dict[str, str | bytes] = {f"{name}.csv": csv_text(table) for name, table in tables.items()}
        files |= {f"{name}.png": render(figures[name]) for name in pngs if name in figures}
        files[PAGE] = self.html()
        folder.write(files, {name: render(figure, "pdf") for name, figure in figures.items()})

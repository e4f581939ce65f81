"""One self-contained HTML page: findings first, then sections of text, figures and tables."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from fishmort import __version__
from fishmort.report.text import cell_text

MAX_ROWS = 1000


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str


@dataclass(frozen=True)
class Table:
    """The index is not shown. A `folded` table opens on a click."""

    rows: pd.DataFrame
    caption: str
    folded: bool = False


@dataclass(frozen=True)
class Code:
    text: str
    caption: str


@dataclass(frozen=True)
class Front:
    """The `lead` stands above all else, in the colour of a warning unless the result is `sound`."""

    title: str
    lead: str = ""
    sound: bool = True


@dataclass(frozen=True)
class Section:
    """A plain string among the `blocks` is a paragraph."""

    title: str
    blocks: Sequence[str | Picture | Table | Code]


def _text_columns(rows: pd.DataFrame) -> list[int]:
    """Those that hold words, which align left."""
    firsts = (cell_text(next(iter(column.dropna()), ""))[:1] for _, column in rows.items())
    return [n for n, first in enumerate(firsts) if first.isalpha()]


def page(
    front: str | Front, findings: Sequence[str], sections: Sequence[Section], warnings: Sequence[str] = ()
) -> str:
    """`front` may be just a title. All text is escaped, and the page asks nothing of the network."""
    templates = Environment(
        loader=PackageLoader("fishmort.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["cell"] = cell_text
    templates.filters["text_columns"] = _text_columns
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates.get_template("page.html").render(
        **vars(Front(front) if isinstance(front, str) else front),
        findings=findings,
        warnings=warnings,
        sections=sections,
        version=__version__,
        max_rows=MAX_ROWS,
    )

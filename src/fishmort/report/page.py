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


@dataclass(frozen=True)
class Section:
    """A plain string among the `blocks` is a paragraph."""

    title: str
    blocks: Sequence[str | Picture | Table | Code]


def page(
    title: str,
    findings: Sequence[str],
    sections: Sequence[Section],
    warnings: Sequence[str] = (),
    lead: str = "",
    sound: bool = True,
) -> str:
    """All text is escaped, and the page asks nothing of the network.

    The `lead` stands above all else, in the colour of a warning unless the result is `sound`.
    """
    templates = Environment(
        loader=PackageLoader("fishmort.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["cell"] = cell_text
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates.get_template("page.html").render(
        title=title,
        findings=findings,
        warnings=warnings,
        lead=lead,
        sound=sound,
        sections=sections,
        version=__version__,
        max_rows=MAX_ROWS,
    )

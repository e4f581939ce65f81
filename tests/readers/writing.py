"""One table of counts, written in the many ways that people write it."""

import csv
import io
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
from hypothesis import assume
from hypothesis import strategies as st

FLEETS = ["Côte d'Opale", "ocean, north"]


@dataclass(frozen=True)
class Truth:
    counts: np.ndarray  # [fleet, year, age]
    effort: np.ndarray  # [fleet, year]
    years: range
    ages: range
    plus_group: bool


@st.composite
def truths(draw, whole=False):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    size = rng.integers(1, 3), rng.integers(2, 7), rng.integers(3, 9)
    counts = rng.integers(0, 9 if whole else rng.choice([9, 900, 90_000]), size).astype(float)
    counts[rng.random(size) < 0.2] = 0
    counts[:, :, [0, -1]] += 1
    if not whole and rng.random() < 0.5:
        counts = np.where(counts > 0, counts + rng.choice([0.25, 0.5], size), 0)
        steps = np.diff(np.where(counts > 0, counts, np.nan))
        assume((steps < 0).sum() >= (steps >= 0).sum() / 4)  # or they are rightly doubted, as weights
    year, age = int(rng.integers(1960, 2015)), int(rng.integers(0, 3))
    effort = rng.integers(1, 50, size[:2]) * 100.0 + 0.5
    return Truth(counts, effort, range(year, year + size[1]), range(age, age + size[2]), rng.random() < 0.3)


def _age_labels(draw, truth, styles):
    style = draw(st.sampled_from(styles))
    labels = [age if style == "{0}" else style.format(age, age + 1) for age in truth.ages]
    if truth.plus_group:
        labels[-1] = style.replace("\u2013{1}", "").format(truth.ages[-1]) + "+"
    return labels


def _year_labels(draw, truth, styles):
    style = draw(st.sampled_from(styles))
    return [y if style == "{0}" else style.format(y, (y + 1) % 100, y % 100) for y in truth.years]


@st.composite
def shaped(draw, truth, shape):
    """The header and rows, with numbers still as numbers."""
    styles = ["{0}", "Age {0}"] if shape != "wide" else ["{0}", "age{0}", "Age {0}", "A{0}", "{0}\u2013{1}"]
    ages = _age_labels(draw, truth, styles)
    years = _year_labels(draw, truth, ["{0}", "{0}/{1:02}"] + ["year{2:02}"] * (shape == "years across"))
    zero = draw(st.sampled_from([0.0, ""]))
    rows = []
    for fleet, counts, effort in zip(FLEETS, truth.counts, truth.effort, strict=False):
        shown = [[count or zero for count in row] for row in counts.tolist()]
        if shape == "wide":
            header = ["fleet", "year", *ages, "effort"]
            rows += [[fleet, year, *shown[y], effort[y]] for y, year in enumerate(years)]
        elif shape == "years across":
            header = ["fleet", "age", *years]
            rows += [[fleet, age, *(row[a] for row in shown)] for a, age in enumerate(ages)]
            rows.append([fleet, "effort", *effort])
        elif shape == "prefixed years":
            prefix = ("c", "catch_", "N.")[truth.years[0] % 3]
            header = ["fleet", "age", *(f"{prefix}{year}" for year in truth.years)]
            rows += [[fleet, age, *(row[a] for row in shown)] for a, age in enumerate(ages)]
        elif shape == "shares":
            header = ["fleet", "year", "sample size", *truth.ages]
            rows += [
                [fleet, years[y], float(row.sum()), *(row / row.sum()).tolist()]
                for y, row in enumerate(counts)
            ]
        elif shape == "survey":
            header = [
                "fleet",
                "year",
                "LngtClass",
                "AgeRings",
                ("NoAtALK", "CANoAtLngt", "N fish")[truth.years[0] % 3],
            ]
            for y, a in np.ndindex(counts.shape):
                parts = filter(None, [counts[y, a] // 2, counts[y, a] - counts[y, a] // 2])
                rows += [[fleet, years[y], 100.0 + 7 * a + k, ages[a], float(n)] for k, n in enumerate(parts)]
            rows.append([fleet, years[0], 107.0, -9.0, 1.0])
        elif shape == "long":
            name = draw(st.sampled_from(["count", "n", "number", "freq", "catch", "No. of fish"]))
            header = ["fleet", "year", "age", name, "effort"]
            rows += [[fleet, years[y], ages[a], shown[y][a], effort[y]] for y, a in np.ndindex(counts.shape)]
        else:
            header = ["fleet", "year", "age", "length", "effort"]
            for y, a in np.ndindex(counts.shape):
                rows += [
                    [fleet, years[y], ages[a], 100.0 + 7 * a + k, effort[y]] for k in range(int(counts[y, a]))
                ]
            rows.append([fleet, years[0], draw(st.sampled_from(["", "NA"])), 150.0, effort[0]])
    table = [header, *rows]
    return table if len(truth.counts) > 1 else [row[1:] for row in table]


EXTRA_NAMES = [
    "haul",
    "Station",
    "depth",
    "Ship",
    "remarks",
    "liver",
    "temp",
    "fish no",
    "maturity",
    "x",
    "ok",
]
EXTRA_NAMES += ["set number", "effort id", "gonad wt", "otolith box", "salinity", "vertebrae"]


@st.composite
def with_extra_columns(draw, table):
    """The table with a few more columns before or after its own, and their names."""
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    names, size = rng.choice(EXTRA_NAMES, rng.integers(1, 5), replace=False).tolist(), len(table) - 1
    for name in names:
        kinds = [
            rng.integers(1, 5, size).astype(float),
            np.arange(1.0, size + 1),
            rng.normal(30, 9, size).round(1),
            rng.integers(1990, 2020, size).astype(float),
            rng.choice(["Y", "N"], size),
            rng.choice(["north", "south", "", "NA"], size),
        ]
        column, before = [name, *kinds[rng.integers(len(kinds))].tolist()], rng.random() < 0.5
        table = [[cell, *row] if before else [*row, cell] for cell, row in zip(column, table, strict=True)]
    return table, names


@st.composite
def dressed(draw, table, shape):
    """The same table among the things that a spreadsheet gathers."""
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    header, rows = table[0], [table[1 + k] for k in rng.permutation(len(table) - 1)]
    case = draw(st.sampled_from([str, str.upper, str.title, " {} ".format]))
    header = [case(name) if isinstance(name, str) else name for name in header]
    if shape in ("wide", "years across") and draw(st.booleans()):
        header, rows = [*header, "Total"], [[*row, 77.0] for row in rows]
    if shape != "fish" and draw(st.booleans()):
        rows.append(
            [
                "Total",
                *(
                    sum(c for c in cells if isinstance(c, float))
                    for cells in list(zip(*rows, strict=True))[1:]
                ),
            ]
        )
    if draw(st.booleans()):
        header, rows = ["", *header], [[k, *row] for k, row in enumerate(rows, 1)]
    table = [header, *rows]
    if draw(st.booleans()):
        at = rng.integers(len(header) + 1)
        table = [[*row[:at], "", *row[at:]] for row in table]
    if draw(st.booleans()):
        table.insert(rng.integers(1, len(table) + 1), [""] * len(table[0]))
    titles = [[], [["Age of mullet, by year"]], [["Survey 12"], ["Exported:", "2024-01-31"], []]]
    return draw(st.sampled_from(titles)) + table


NUMBER_STYLES = {
    "plain": lambda x: f"{x:.10g}",
    "exponent": lambda x: f"{x:.9e}",
    "thousands": lambda x: f"{x:,.10g}",
    "decimal comma": lambda x: f"{x:.10g}".replace(".", ","),
    "european": lambda x: f"{x:,.10g}".translate(str.maketrans(",.", ".,")),
    "spaces": lambda x: f"{x:,.10g}".translate(str.maketrans(",.", "\u00a0,")),
}


def _ods(table):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in table)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr("META-INF/manifest.xml", "<manifest/>")
        packed.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Ages">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def _xlsx(table):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in table:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


@st.composite
def saved(draw, table):
    """The bytes of a file."""
    kind = draw(st.sampled_from([",", ";", "\t", "xlsx", "ods"]))
    if kind in ("xlsx", "ods"):
        return (_xlsx if kind == "xlsx" else _ods)(table)
    # Only a fraction shows whether the mark in 1,234 or 1.234 separates thousands.
    fractions = any(isinstance(cell, float) and cell % 1 for row in table for cell in row)
    styles = [name for name in NUMBER_STYLES if fractions or name not in ("thousands", "european")]
    style = NUMBER_STYLES[draw(st.sampled_from(styles))]
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=kind,
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    writer.writerows([[style(cell) if isinstance(cell, float) else cell for cell in row] for row in table])
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))

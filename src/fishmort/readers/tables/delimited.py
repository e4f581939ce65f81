"""Reads a text file, in any usual encoding and with any usual delimiter, as a grid."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.csv

from fishmort.errors import InputError
from fishmort.readers.tables.grid import Grid, check_size, from_rows, stacked

EDGE = 200  # lines at each end of a file, where titles and footnotes make rows irregular
BATCH = 20_000  # rows held as Python strings at one time
CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950", "cp1252"]
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:2000:2], raw[1:2000:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def _legacy_encoding(raw: bytes) -> str:
    """Guess the encoding of a file that is not clean UTF-8.

    Numbers are the same in every code page, and only whole words of another script tell them apart.
    """
    sample = b" ".join(
        dict.fromkeys(word for word in re.split(rb"[\s,;]", raw[:1_000_000]) if not word.isascii())
    )
    as_utf8 = sample.decode(errors="replace")
    if sum(not letter.isascii() for letter in as_utf8) > 4 * as_utf8.count("\ufffd"):
        return "utf-8"
    as_japanese = sample.decode("cp932", errors="replace")
    if "\ufffd" not in as_japanese and re.search("[年歳才齢]", as_japanese):  # the signs for year and age
        return "cp932"
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=CODE_PAGES).best():
            return best.encoding
    return "windows-1252"


def _as_utf8(raw: bytes, source: str, notes: list[str]) -> bytes:
    if encoding := _wide_encoding(raw):
        raw = raw.decode(encoding, errors="replace").encode()
    raw = raw.replace(codecs.BOM_UTF8, b"") if not raw.isascii() else raw
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", raw[:2000])) > len(raw[:2000]) / 50 + 1:
        raise InputError(
            f"{source}: is not text, a workbook or a file of R's. Save the table as CSV or xlsx."
        )
    if raw.isascii():
        return raw
    try:
        raw.decode()
    except UnicodeDecodeError:
        encoding = _legacy_encoding(raw)
        notes.append(
            f"{source} is not clean UTF-8, and was read as {encoding}. If names look wrong, save as UTF-8."
        )
        return raw.decode(encoding, errors="replace").encode()
    return raw


def _delimiter(sample: str) -> str:
    """The mark that divides the most lines. Spaces divide cells only where nothing else does."""
    unquoted = re.sub(r'"[^"]*"', "x", sample)
    lines = [line.strip(" ") for line in unquoted.split("\n")[:EDGE] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    divided = {mark: sum(mark in line for line in lines) for mark in ";\t|,"}
    divided["\t"] = sum("\t" in line.rstrip() for line in lines)
    best = max(divided, key=lambda mark: divided[mark])
    spaced = sum(" " in line for line in lines)
    decimal_commas = best == "," and not re.search(r"\D,|,\D|,\d+,", "\n".join(lines[1:]))
    if spaced > len(lines) / 2 and (
        divided[best] < spaced / 2 or (decimal_commas and "," not in lines[0] and spaced == len(lines))
    ):
        return " "
    return best if divided[best] else ","


def _batches(data: bytes, source: str, delimiter: str, first_line: int) -> Iterator[Grid]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    spaced = (line.strip().replace("\t", " ") + "\n" for line in text)
    reader = csv.reader(spaced if delimiter == " " else text, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    while True:
        rows, lines = [], []
        try:
            for row in islice(reader, BATCH):
                after = first_line + reader.line_num
                if after > line + 1 and _swallowed_rows(row, delimiter):
                    raise csv.Error
                rows.append(row)
                lines.append(line)
                line = after
        except csv.Error:
            raise InputError(
                f'{source}, line {line}: a cell runs on and on, as after a quotation mark (") that is never '
                "closed. Remove the mark, or close it."
            ) from None
        yield from_rows(source, rows, lines, delimiter)
        if len(rows) < BATCH:
            return


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Whether a quoted cell holds what look like further rows of the table, and not a remark."""
    mark = re.escape(delimiter)
    lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(
        line.count(delimiter) >= len(row) - 1 and re.search(rf"(^|{mark})[\d.]+({mark}|$)", line)
        for line in lines
    )


def _regular(data: bytes, source: str, delimiter: str, first_line: int) -> Grid | None:
    """Read with Arrow's fast parser. None unless each line is one row, and all are equally wide."""
    quoted = b'"' in data
    if delimiter == " " or (quoted and (data.count(b'"') % 2 or f'{delimiter} "'.encode() in data)):
        return None
    try:
        width = len(next(csv.reader([data[: data.find(b"\n")].decode()], delimiter=delimiter)))
        check_size(source, 1, width)
        names = [str(k) for k in range(width)]
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except (pa.ArrowInvalid, csv.Error):
        return None
    if not width or (quoted and table.num_rows != data.count(b"\n")):
        return None
    columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table]
    lines = np.arange(first_line, first_line + table.num_rows)
    return Grid(source, columns, lines, np.broadcast_to(np.int64(width), lines.shape), delimiter)


def _in_blocks(data: bytes, source: str, delimiter: str, first_line: int) -> list[Grid] | None:
    """Read whole lines that come in blocks of different widths, the long blocks quickly.

    None if a quoted cell runs from one block into the next.
    """
    letters = np.frombuffer(data, np.uint8)
    starts = np.append(0, np.flatnonzero(letters == ord("\n")) + 1)
    # These counts wrap at 256, which does no harm, since `_regular` checks each block.
    marks = np.add.reduceat((letters == ord(delimiter)).view(np.uint8), starts[:-1], dtype=np.uint8)
    changes = np.concatenate([[0], np.flatnonzero(np.diff(marks)) + 1, [marks.size]])
    long = np.flatnonzero(np.diff(changes) >= EDGE)
    grids: list[Grid] = []
    for first, after in pairwise(sorted({0, *changes[long], *changes[long + 1], marks.size})):
        block, line = data[starts[first] : starts[after]], first_line + int(first)
        if b'"' in block and block.count(b'"') % 2:
            return None
        grid = _regular(block, source, delimiter, line)
        grids += [grid] if grid else _batches(block, source, delimiter, line)
    return grids


def read_delimited(raw: bytes, source: str, notes: list[str]) -> Grid:
    data = _as_utf8(raw, source, notes).rstrip(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*(?=\n)', data, re.IGNORECASE):
        delimiter, data = declared[1].decode(), data[declared.end() :]
    else:
        delimiter = _delimiter(data[:100_000].decode(errors="ignore"))

    check_size(source, int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))), 1)
    check_size(source, 1, max(line.count(delimiter.encode()) for line in data[:100_000].split(b"\n")[:EDGE]))
    start, stop = 0, len(data)
    for _ in range(EDGE):
        start, stop = data.find(b"\n", start) + 1 or len(data), max(data.rfind(b"\n", 0, stop), 0)
    outside_quotes = data.count(b'"', 0, start) % 2 == 0
    if start < stop and outside_quotes:
        middle = data[start : stop + 1]
        regular = _regular(middle, source, delimiter, EDGE + 1)
        if body := [regular] if regular else _in_blocks(middle, source, delimiter, EDGE + 1):
            head = _batches(data[:start], source, delimiter, 1)
            after = int(regular.lines[-1]) + 1 if regular else EDGE + 1 + middle.count(b"\n")
            return stacked([*head, *body, *_batches(data[stop + 1 :], source, delimiter, after)])
    return stacked(list(_batches(data, source, delimiter, 1)))

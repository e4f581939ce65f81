"""Unpacks the table inside a zip, gzip, bzip2 or xz file."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

from fishmort.errors import InputError
from fishmort.readers.tables.grid import MAX_BYTES

WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
NOT_DATA = re.compile(r".*/|__macosx/.*|(.*/)?\..*|.*\.(pdf|docx?|html?|md)")
PAPERWORK = re.compile(r"read ?_?me|disclaimer|citation|licen[cs]e")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".rds", ".rda", ".rdata", ".gz")
COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


def _is_paperwork(packed: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Whether a file is named as a licence or the like, and is not a table whose name has such a word."""
    path = PurePosixPath(member.filename.lower())
    if path.suffix in TABLE_SUFFIXES or not PAPERWORK.search(path.name):
        return bool(PAPERWORK.fullmatch(path.stem))
    with packed.open(member) as file:
        start = file.read(2000)
    return len(re.findall(rb"(?m)^.*\d[,;\t ]+\d+(?:[.,;\t\r]|$)", start)) <= max(start.count(b"\n") / 2, 1)


def _member(packed: zipfile.ZipFile, source: str) -> zipfile.ZipInfo:
    files = (each for each in packed.infolist() if not NOT_DATA.fullmatch(each.filename.lower()))
    members = [each for each in files if not _is_paperwork(packed, each)]
    if len(members) != 1:
        names = ", ".join(repr(each.filename[:40]) for each in members[:6]) or "none"
        raise InputError(f"{source}: a zip must hold one table, and this has {names}. Unpack the right one.")
    return members[0]


def unpacked(raw: bytes, source: str) -> bytes:
    """The bytes of the table in a zip or a compressed file.

    Any other file, a workbook too, is returned as it is. No more than the limit is ever unpacked.
    """
    try:
        if openers := [opener for mark, opener in COMPRESSED.items() if re.match(mark, raw)]:
            raw = openers[0](io.BytesIO(raw)).read(MAX_BYTES + 1)
            size = len(raw)
        elif raw.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(raw)) as packed:
                if WORKBOOK_PARTS & set(packed.namelist()):
                    return raw
                member = _member(packed, source)
                with packed.open(member) as file:
                    size = member.file_size
                    raw = file.read(size) if size <= MAX_BYTES else b""
        else:
            return raw
    except FAULTS as error:
        raise InputError(
            f"{source}: cannot be opened as a workbook, or unpacked ({error}). "
            "Save it again, with no password."
        ) from None
    if size > MAX_BYTES:
        raise InputError(
            f"{source}: unpacks to over {MAX_BYTES // 10**6} MB, the limit. Download less at once."
        )
    return raw


def unpacked_start(path: Path) -> bytes:
    """The first bytes of a regular file, after any compression is undone. Empty if it cannot be read."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            start = file.read(64)
            file.seek(0)
            openers = [opener for mark, opener in COMPRESSED.items() if re.match(mark, start)]
            return bytes(openers[0](file).read(64)) if openers else start
    except (*FAULTS, ValueError):
        return b""

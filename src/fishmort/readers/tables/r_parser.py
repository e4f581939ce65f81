"""Parses a file that R saved into `rdata`'s tree of plain values, within limits. Nothing in it is run."""

import io
import struct
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from fishmort.errors import InputError
from fishmort.readers.tables.grid import MAX_ROWS

MAX_OBJECTS = 200_000  # vectors, lists and the like, which are slow to parse
MAX_ASCII_BYTES = 2_000_000  # of a file saved with ascii = TRUE or xdr = FALSE, whose objects are not counted
MAX_SEQUENCES = 2 * MAX_ROWS  # values in all the sequences, such as 1:n, that R saves by their ends alone
# R's codes for the kinds of object that are parsed here, and not by `rdata`.
CHAR, BYTECODE, WEAK_REFERENCE, RAW, PACKAGE, BASE_NAMESPACE, UNBOUND = 9, 21, 23, 24, 248, 250, 252
NULL, REFERENCE, HAS_ATTRIBUTES = 254, 255, 0x200
# Within compiled code: calls and pairlists, those that have attributes, and those that are shared.
CALLS, WITH_ATTRIBUTES, FIRST_USE, LATER_USE = (2, 6), (239, 240), 244, 243
NOTHING = RObject(RObjectInfo(RObjectType.NILVALUE, False, False, False, 0, 0), None, None)


class LimitedParser(ParserXDR):
    """The parser of R's usual format, made to count its objects, and to share the texts that recur.

    It passes over compiled code and the like, which hold no data, and some of which `rdata` cannot parse.
    """

    def __init__(self, data: memoryview, source: str) -> None:
        super().__init__(data, expand_altrep=True, altrep_constructor_dict=_expanders(source))
        self.source, self.objects = source, 0.0
        self.texts: dict[bytes, RObject] = {}

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> RObject:
        start = self.file.tell()
        head = self.file.read(8)
        flags, length = struct.unpack(">ii", head.ljust(8, b"\0"))
        if info_int is None and flags & 0xFFF == CHAR:
            whole = head + self.file.read(max(length, 0))
            if whole not in self.texts:
                info = RObjectInfo(RObjectType.CHAR, False, False, False, flags >> 12, 0)
                self.texts[whole] = RObject(info, None if length < 0 else whole[8:], None)
            return self.texts[whole]
        self._count(0.1 if flags & 0xFF in (NULL, REFERENCE) else 1)
        self.file.seek(start + 4)
        if info_int is None and self._passed_over(flags, reference_list):
            return NOTHING
        self.file.seek(start)
        return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

    def parse_int(self) -> int:
        return int(struct.unpack(">i", self.file.read(4))[0])

    def _count(self, objects: float) -> None:
        self.objects += objects
        if self.objects > MAX_OBJECTS or len(self.texts) > MAX_ROWS / 2:
            raise InputError(
                f"{self.source}: holds over {MAX_OBJECTS:,} objects or {MAX_ROWS // 2:,} different texts, "
                "the limit. In R, save the table alone, with saveRDS or write.csv."
            )

    def _passed_over(self, flags: int, references: Any) -> bool:
        """Read past the object that these flags begin, if it is of a kind that holds no data."""
        kind = flags & 0xFF
        if kind == RAW:
            self.file.seek(max(self.parse_int(), 0), io.SEEK_CUR)
        elif kind == BYTECODE:
            self.parse_int()  # how many of its calls are shared
            self._pass_over_code(references)
        elif kind == PACKAGE:
            self.parse_int()
            self._parse_vector_value(references)
        elif kind not in (NULL, UNBOUND, BASE_NAMESPACE, WEAK_REFERENCE):
            return False
        if kind in (PACKAGE, WEAK_REFERENCE):
            references.append(NOTHING)
        if flags & HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return True

    def _pass_over_code(self, references: Any) -> None:
        """Read past a compiled function. Its names are still parsed, since later objects refer to them."""
        self.parse_R_object(references)
        left = self.parse_int()  # its constants, and then the two halves of each call among them
        while left > 0:
            self._count(0.1)
            kind, left = self.parse_int(), left - 1
            if kind == FIRST_USE:
                _, kind = self.parse_int(), self.parse_int()
            if kind == BYTECODE:
                self._pass_over_code(references)
            elif kind == LATER_USE:
                self.parse_int()
            else:
                if kind in WITH_ATTRIBUTES:
                    self.parse_R_object(references)
                self.parse_R_object(references)  # a call's tag, or else the constant itself
                left += 2 if kind in CALLS + WITH_ATTRIBUTES else 0


def _expanders(source: str) -> dict[bytes, Any]:
    """Wrap `rdata`'s expanders of R's compact vectors, such as 1:n, so that each checks the size first."""
    left = MAX_SEQUENCES

    def checked(name: bytes, expand: Callable[[RObject], Any], state: RObject) -> Any:
        nonlocal left
        if name.startswith(b"compact"):
            left -= abs(state.value[0])
        elif name == b"deferred_string":  # numbers that are yet to be made texts, which is slow
            left -= 10 * len(state.value[0].value)
        if not left >= 0:
            raise InputError(
                f"{source}: holds sequences past the limit of {MAX_SEQUENCES:,} values. In R, save the table "
                "alone, with saveRDS or write.csv."
            )
        return expand(state)

    return {name: partial(checked, name, expand) for name, expand in DEFAULT_ALTREP_MAP.items()}


def parsed(raw: bytes, source: str) -> RObject:
    """The object in an unpacked .rds file, or the pairlist of those in an .RData file."""
    with warnings.catch_warnings(action="ignore"):
        if raw.startswith((b"X\n", b"RDX")):
            return LimitedParser(memoryview(raw)[raw.index(b"X\n") + 2 :], source).parse_all().object
        if len(raw) > MAX_ASCII_BYTES:
            raise InputError(f"{source}: is past the limit for this format. Save it with R's usual settings.")
        return parse_data(raw, altrep_constructor_dict=_expanders(source)).object

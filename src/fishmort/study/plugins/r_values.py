"""Values in the format of R's `serialize` and `readRDS`, which keeps every bit of a number.

This is version 2 of the format (R Internals, section 1.8), for the few types that pass between Python and R.
Each value is a word for its type, its length, its elements, and then its attributes.
"""

import struct
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)  # the format, its writer and its oldest reader
SYMBOL, PAIR, CHARACTERS, LOGICAL, INTEGER, REAL, TEXT, LIST, NULL = 1, 2, 9, 10, 13, 14, 16, 19, 254
HAS_ATTRIBUTES, HAS_TAG, IS_LATIN1 = 1 << 9, 1 << 10, 1 << 14
NA_BITS = 0x7FF00000000007A2


def _words(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)


def _characters(text: str) -> bytes:
    encoded = text.encode(errors="surrogateescape")  # as a file's name is
    return _words(CHARACTERS, len(encoded)) + encoded


def _vector(kind: int, length: int, elements: bytes, **attributes: bytes) -> bytes:
    if not attributes:
        return _words(kind, length) + elements
    pairs = (_words(PAIR | HAS_TAG, SYMBOL) + _characters(name) + each for name, each in attributes.items())
    return b"".join([_words(kind | HAS_ATTRIBUTES, length), elements, *pairs, _words(NULL)])


def _encoded(value: Any) -> bytes:
    if value is None:
        return _words(NULL)
    if isinstance(value, str):
        return _vector(TEXT, 1, _characters(value))
    if isinstance(value, Mapping):
        names = _vector(TEXT, len(value), b"".join(map(_characters, value)))
        return _vector(LIST, len(value), b"".join(map(_encoded, value.values())), names=names)
    if isinstance(value, list):
        return _vector(LIST, len(value), b"".join(map(_encoded, value)))
    array = np.asarray(value)
    if array.dtype.kind == "U":
        return _vector(TEXT, array.size, b"".join(map(_characters, array.tolist())))
    if array.dtype == bool:
        kind, elements = LOGICAL, array.astype(">i4").ravel(order="F")
    else:
        kind, elements = REAL, array.astype(">f8").ravel(order="F")
        elements.view(">u8")[np.isnan(elements)] = NA_BITS
    shape = {"dim": _vector(INTEGER, array.ndim, _words(*array.shape))} if array.ndim > 1 else {}
    return _vector(kind, array.size, elements.tobytes(), **shape)


def as_vectors(value: Any) -> Any:
    """A study file's value as R would have it: a list of numbers, of texts or of flags becomes a vector."""
    if isinstance(value, dict):
        return {key: as_vectors(each) for key, each in value.items()}
    if not isinstance(value, list):
        return value
    kinds = set(map(type, value))
    is_vector = kinds <= {int, float} or kinds in ({str}, {bool})
    return np.array(value) if is_vector else list(map(as_vectors, value))


def serialize(value: Any) -> bytes:
    """The bytes from which R makes this value: a dict as a named list, and NaN as NA.

    An array keeps the order of its dimensions.
    """
    return HEADER + _encoded(value)


def _decoded(read: Callable[[int], bytes]) -> Any:
    (flags,) = struct.unpack(">i", read(4))
    if (kind := flags & 0xFF) == NULL:
        return None
    (length,) = struct.unpack(">i", read(4))
    if kind == CHARACTERS:
        encoding = "latin-1" if flags & IS_LATIN1 else "utf-8"
        return None if length < 0 else read(length).decode(encoding, "replace")
    if kind == REAL:
        numbers = np.frombuffer(read(8 * length), ">f8").astype(float)
        numbers[np.isnan(numbers)] = np.nan  # NA is a NaN with other bits
        return numbers
    return [_decoded(read) for _ in range(length)]


def unserialize(read: Callable[[int], bytes]) -> Any:
    """Read nested lists of numbers and text that have no attributes. `read(n)` gives the next n bytes.

    Numbers come as an array, with NaN for NA, and text as a list, with None for NA.
    """
    read(len(HEADER))
    return _decoded(read)

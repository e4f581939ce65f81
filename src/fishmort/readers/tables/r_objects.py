"""Looks into the objects of a parsed file of R's: their parts, attributes, texts and numbers."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from rdata.parser import CharFlags, RObject, RObjectType

from fishmort.errors import InputError
from fishmort.numerics.arrays import Floats

NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
# The parser has no error of its own for a damaged file.
FAULTS = (
    AssertionError,
    AttributeError,
    LookupError,
    OverflowError,
    RuntimeError,
    TypeError,
    ValueError,
    struct.error,
)


def _text(letters: RObject) -> str:
    if letters.value is None:
        return "NA"
    try:
        return str(letters.value.decode("cp1252" if letters.info.gp & CharFlags.LATIN1 else "utf-8"))
    except UnicodeDecodeError:
        return str(letters.value.decode("cp1252", errors="replace"))


def pairs(node: RObject | None) -> dict[str, RObject]:
    """The named items of a pairlist, such as an object's attributes or the objects of a workspace."""
    found = {}
    while node is not None and node.info.type is RObjectType.LIST:
        if node.tag is not None:
            found[_text((node.tag.referenced_object or node.tag).value)] = node.value[0]
        node = node.value[1]
    return found


def texts_of(node: RObject | None) -> list[str]:
    """A vector of texts. Any other object has none."""
    return list(map(_text, node.value)) if node is not None and node.info.type is RObjectType.STR else []


def attribute(node: RObject, name: str) -> list[str]:
    """The texts of one of an object's attributes, such as its `class`."""
    return texts_of(pairs(node.attributes).get(name))


def numbers_of(node: RObject | None) -> Floats:
    """A vector or an array of numbers, in its own shape and with NaN for NA. Any other object has none."""
    if node is None or node.info.type not in NUMBERS:
        return np.empty(0)
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    shape = pairs(node.attributes).get("dim")
    return np.asarray(values if shape is None else values.reshape(shape.value.tolist(), order="F"))


def labels_of(array: RObject) -> list[list[str]]:
    """The names along each dimension of an array, if it has any."""
    dimnames = pairs(array.attributes).get("dimnames")
    return list(map(texts_of, dimnames.value)) if dimnames else []


def parts_of(node: RObject) -> dict[str, RObject]:
    """The items of a list, the slots of an object, or the objects of a workspace, by name or by place."""
    if node.info.type is not RObjectType.VEC:
        return pairs(node.attributes if node.info.type is RObjectType.S4 else node)
    names, parts = attribute(node, "names"), dict[str, RObject]()
    for k, part in enumerate(node.value):
        parts[names[k] if names and names[k] and names[k] not in parts else str(k + 1)] = part
    return parts


def found_in(
    node: RObject, wanted: Callable[[RObject], bool], name: str = ""
) -> Iterator[tuple[str, RObject]]:
    """The `wanted` objects in another, through its lists and slots, each named as in `stock$catch.n`."""
    if wanted(node):
        yield name, node
        return
    for key, part in parts_of(node).items():
        yield from found_in(part, wanted, f"{name}${key}" if name else key)


@contextmanager
def refusing_damage(source: str) -> Iterator[None]:
    """Within this block, an object that is not as R writes it is an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except FAULTS as error:
        raise InputError(
            f"{source}: is damaged, or holds something that only R can read ({str(error)[:60] or 'bad data'})"
            ". In R, save the table alone, with saveRDS or write.csv."
        ) from None

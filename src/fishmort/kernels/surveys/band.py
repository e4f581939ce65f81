"""Symmetric band matrices: the factor `L D L^T`, solves, and the part of the inverse inside the band.

A matrix that reaches `reach` places from its diagonal is kept as `band[i, k] = H[i, i + k]`. A row is
`reach + PAIR` wide or more and ends in zeros, so that `PAIR` entries can be read from any place in the band.
"""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic

from fishmort.numerics.arrays import Floats
from fishmort.numerics.compiled import inlined
from fishmort.numerics.vectors.lanes import LANES, load, spread, store

PAIR = 2 * LANES  # the loops keep two sums going at once, since one would leave the processor waiting
SINGULAR = 1e-13  # the least share of a diagonal entry that its pivot may keep


def padded(width: int) -> int:
    """The least multiple of `PAIR` that is no less than `width`."""
    return -(-width // PAIR) * PAIR


def _view_from(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """`matrix[row, column:]` for `load` and `store`, without the range checks that a slice would make."""
    view_type = matrix.copy(ndim=1)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = context.make_array(matrix)(context, builder, values[0])
        place = builder.add(builder.mul(values[1], builder.extract_value(whole.shape, 1)), values[2])
        view = context.make_array(view_type)(context, builder)
        view.data = builder.gep(whole.data, [place])
        return view._getvalue()

    return view_type(matrix, row, column), lower


_from = intrinsic(_view_from)


@inlined
def entry(matrix: Floats, row: int, column: int) -> Any:
    """`matrix[row, column]`. The indices are unsigned, since one that could be negative is tested."""
    return matrix[np.uint64(row), np.uint64(column)]


@inlined
def factorise(band: Floats, reach: int, scratch: Floats) -> bool:
    """Overwrite the band with `1 / D[i]` on the diagonal and `L[i + k, i]` beside it.

    False if the matrix is not positive definite. `scratch` holds a multiplier for each place within reach,
    and then D.
    """
    for i in range(band.shape[0]):
        above, diagonal = min(reach, i), entry(band, i, 0)
        for k in range(1, above + 1):
            scratch[np.uint64(k)] = entry(band, i - k, k) * scratch[np.uint64(reach + 1 + i - k)]
        for first in range(0, reach + 1, PAIR):
            left, right = load(_from(band, i, first)), load(_from(band, i, first + LANES))
            for k in range(min(above, reach - first), 0, -1):
                multiplier = scratch[np.uint64(k)]
                left -= multiplier * load(_from(band, i - k, first + k))
                right -= multiplier * load(_from(band, i - k, first + LANES + k))
            store(_from(band, i, first), left)
            store(_from(band, i, first + LANES), right)
        pivot = entry(band, i, 0)
        if not pivot > SINGULAR * abs(diagonal):
            return False
        scratch[np.uint64(reach + 1 + i)] = pivot
        per_pivot = 1.0 / pivot
        for first in range(0, reach + 1, LANES):
            store(_from(band, i, first), per_pivot * load(_from(band, i, first)))
        band[i, 0] = per_pivot
    return True


@inlined
def log_determinant(factor: Floats) -> float:
    """The logarithm of the determinant of the matrix that was factorised."""
    total = 0.0
    for i in range(factor.shape[0]):
        total -= math.log(factor[i, 0])
    return total


@inlined
def solve(factor: Floats, reach: int, vector: Floats) -> None:
    """Overwrite `vector` with `H^-1 vector`. Each sum ends with its newest term, so that rows overlap."""
    size = vector.size
    for i in range(size):
        rest = vector[i]
        for k in range(min(reach, i), 0, -1):
            rest -= entry(factor, i - k, k) * vector[np.uint64(i - k)]
        vector[i] = rest
    for i in range(size - 1, -1, -1):
        rest = vector[i] * factor[i, 0]
        for k in range(min(reach, size - 1 - i), 0, -1):
            rest -= entry(factor, i, k) * vector[np.uint64(i + k)]
        vector[i] = rest


@inlined
def whiten(factor: Floats, reach: int, columns: Floats) -> None:
    """Overwrite B, whose width is `padded`, with `X = D^-1/2 L^-1 B`, so that `X^T X = B^T H^-1 B`."""
    size, width = columns.shape
    for i in range(size):
        for first in range(0, width, PAIR):
            left, right = load(_from(columns, i, first)), load(_from(columns, i, first + LANES))
            for k in range(min(reach, i), 0, -1):
                multiplier = entry(factor, i - k, k)
                left -= multiplier * load(_from(columns, i - k, first))
                right -= multiplier * load(_from(columns, i - k, first + LANES))
            store(_from(columns, i, first), left)
            store(_from(columns, i, first + LANES), right)
    for i in range(size):
        scale = math.sqrt(factor[i, 0])
        for first in range(0, width, LANES):
            store(_from(columns, i, first), scale * load(_from(columns, i, first)))


@inlined
def invert(factor: Floats, reach: int, inverse: Floats) -> None:
    """Fill `inverse[i, reach + k] = H^-1[i, i + k]` for k within reach, by Takahashi's recurrence."""
    size = factor.shape[0]
    for i in range(size - 1, -1, -1):
        below = min(reach, size - 1 - i)
        for first in range(1, below + 1, PAIR):
            left, right = spread(0.0), spread(0.0)
            for k in range(below, 0, -1):
                multiplier = entry(factor, i, k)
                left -= multiplier * load(_from(inverse, i + k, reach + first - k))
                right -= multiplier * load(_from(inverse, i + k, reach + first + LANES - k))
            store(_from(inverse, i, reach + first), left)
            store(_from(inverse, i, reach + first + LANES), right)
        diagonal = factor[i, 0]
        for k in range(1, below + 1):
            beside = entry(inverse, i, reach + k)
            inverse[np.uint64(i + k), np.uint64(reach - k)] = beside
            diagonal -= entry(factor, i, k) * beside
        inverse[i, reach] = diagonal

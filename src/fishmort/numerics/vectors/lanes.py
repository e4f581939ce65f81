"""Four floats that compiled code treats as one number.

Numba does not vectorise `exp` and `log`, nor loops as short as a cohort's life. A kernel written in `Lanes`
reads like scalar code, and each of its operations is one vector instruction, whatever the array's size.
`load` and `store` move lanes from and to an array whose last axis has the length `LANES`.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 4
Lanes: TypeAlias = Any  # exists only inside compiled code

_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_TWO_52 = 2.0**52  # in a float this large, the low bits of the mantissa are an integer


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_lanes = _LanesType()


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _lanes:
        return value
    vector = ir.Constant(_FLOATS, ir.Undefined)
    scalar = context.cast(builder, value, kind, types.float64)
    for lane in range(LANES):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap `emit(builder, *operands)` for Numba, spreading any scalar operand over the lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_lanes(context, builder, value, kind) for value, kind in pairs))

    return lower


def _unary(emit: Callable[..., Any], result: Any = _lanes) -> Any:
    return intrinsic(lambda _, x: (result(x), _lowering(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x, y: (_lanes(x, y), _lowering(emit)))


def _define_arithmetic(name: str, instruction: str) -> None:
    apply = _binary(lambda builder, x, y: getattr(builder, instruction)(x, y, flags=["contract"]))
    for function in getattr(operator, name), getattr(operator, f"i{name}"):
        overload(function)(lambda x, y: (lambda x, y: apply(x, y)) if _lanes in (x, y) else None)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_arithmetic(_name, _instruction)


def _all(vector_type: Any, value: float) -> Any:
    return ir.Constant(vector_type, [value] * LANES)


def _emit_total(builder: Any, x: Any) -> Any:
    a, b, c, d = (builder.extract_element(x, ir.IntType(32)(lane)) for lane in range(LANES))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


def _emit_round(builder: Any, x: Any) -> Any:
    name, signature = "llvm.rint.v4f64", ir.FunctionType(_FLOATS, [_FLOATS])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, signature, name), [x])


def _emit_power_of_two(builder: Any, n: Any) -> Any:
    biased = builder.bitcast(builder.fadd(n, _all(_FLOATS, _TWO_52 + 1023)), _BITS)
    return builder.bitcast(builder.shl(biased, _all(_BITS, 52)), _FLOATS)


def _emit_exponent(builder: Any, x: Any) -> Any:
    biased = builder.lshr(builder.bitcast(x, _BITS), _all(_BITS, 52))
    shifted = builder.or_(biased, builder.bitcast(_all(_FLOATS, _TWO_52), _BITS))
    return builder.fsub(builder.bitcast(shifted, _FLOATS), _all(_FLOATS, _TWO_52 + 1023))


spread = _unary(lambda _, x: x)  # a scalar in every lane
total = _unary(_emit_total, types.float64)  # the sum over the lanes
rounded = _unary(_emit_round)
power_of_two = _unary(_emit_power_of_two)  # of a whole number from -1022 to 1023
exponent = _unary(_emit_exponent)  # floor(log2(x)) of a positive number
at_least = _binary(lambda builder, x, floor: builder.select(builder.fcmp_ordered("<", x, floor), floor, x))


def _address(context: Any, builder: Any, array: Any, kind: Any) -> Any:
    return builder.bitcast(context.make_array(kind)(context, builder, array).data, _FLOATS.as_pointer())


def _is_row(kind: Any) -> bool:
    return isinstance(kind, types.Array) and (kind.dtype, kind.ndim, kind.layout) == (types.float64, 1, "C")


def _load(_: Any, row: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, values[0], row), align=8, typ=_FLOATS)

    return (_lanes(row), lower) if _is_row(row) else None


def _store(_: Any, row: Any, x: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[1], _address(context, builder, values[0], row), align=8)

    return (types.void(row, _lanes), lower) if _is_row(row) else None


load = intrinsic(_load)
store = intrinsic(_store)

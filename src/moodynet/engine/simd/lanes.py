"""Sixteen values at a time: explicit SIMD values for numba kernels.

LLVM's vectorizer gives up on any loop that follows indices. A `Lanes` value is an LLVM vector, which it maps onto
whatever registers the machine has. Arithmetic, comparisons and bit operations work lane by lane, as in NumPy; a scalar
takes the type of the lanes it meets. Nothing is bounds-checked, and nothing is reordered, so every CPU rounds alike.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
INDEX, WORD = ir.IntType(32), ir.IntType(64)


class Lanes(types.Type):
    """numba's type of LANES values of one `dtype`."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), LANES))


MASK = Lanes(types.boolean)


def _constant(numbers: Any) -> Any:
    return ir.Constant(ir.VectorType(INDEX, LANES), list(numbers))


def _broadcast(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    return builder.shuffle_vector(builder.insert_element(empty, scalar, INDEX(0)), empty, _constant([0] * LANES))


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, wanted: Lanes) -> Any:
    return value if isinstance(given, Lanes) else _broadcast(builder, context.cast(builder, value, given, wanted.dtype))


def _common(*operands: Any) -> Lanes | None:
    """The one lanes type among the operands. Two different ones need an explicit `convert`."""
    kinds = {operand for operand in operands if isinstance(operand, Lanes)}
    return kinds.pop() if len(kinds) == 1 else None


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _llvm(builder: Any, name: str, result: Any, value: Any) -> Any:
    element = value.type.element
    suffix = {"float": "f32", "double": "f64"}.get(str(element), str(element))
    signature = ir.FunctionType(result, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"{name}.v{LANES}{suffix}"), [value])


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """array[start : start + LANES]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1, typ=context.get_value_type(result))

    result = Lanes(array.dtype)
    return result(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    """array[start : start + LANES] = value"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _as_lanes(context, builder, values[2], value, Lanes(array.dtype))
        address = _address(context, builder, array, *values[:2])
        builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=1)

    return (types.none(array, types.intp, value), emit) if _common(value, Lanes(array.dtype)) else None


def _collect(context: Any, builder: Any, lanes: Lanes, base: Any, indices: Iterable[Any]) -> Any:
    # Scalar loads: the hardware's gather instruction is slower on most CPUs.
    vector = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    for lane, index in enumerate(indices):
        element = builder.load(builder.gep(base, [builder.zext(index, cgutils.intp_t)]))
        vector = builder.insert_element(vector, element, INDEX(lane))
    return vector


@intrinsic
def gather(_: Any, array: Any, indices: Any, start: Any) -> Any:
    """array[indices[start : start + LANES]]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = _address(context, builder, indices, *values[1:])
        # Loads are the limit, so take the 32-bit indices two at a time. All of numba's platforms are little-endian.
        pairs = (builder.load(builder.gep(first, [INDEX(lane)]), align=4, typ=WORD) for lane in range(0, LANES, 2))
        chosen = (builder.trunc(builder.lshr(pair, WORD(shift)), INDEX) for pair in pairs for shift in (0, 32))
        return _collect(context, builder, result, _address(context, builder, array, values[0], INDEX(0)), chosen)

    result = Lanes(array.dtype)
    return result(array, indices, types.intp), emit


@intrinsic
def load_two(_: Any, indices: Any, start: Any) -> Any:
    """indices[start] and indices[start + 1], of 32 bits each, in one load."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pair = builder.load(_address(context, builder, indices, *values), align=4, typ=WORD)
        return context.make_tuple(builder, result, [builder.and_(pair, WORD(2**32 - 1)), builder.lshr(pair, WORD(32))])

    result = types.UniTuple(types.uint64, 2)
    return result(indices, types.intp), emit


@intrinsic
def gather_at(_: Any, array: Any, start: Any, offsets: Any) -> Any:
    """array[start + offsets]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        chosen = [builder.extract_element(values[2], INDEX(lane)) for lane in range(LANES)]
        return _collect(context, builder, result, _address(context, builder, array, *values[:2]), chosen)

    result = Lanes(array.dtype)
    return result(array, types.intp, offsets), emit


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, …, LANES − 1"""
    return Lanes(types.int32)(), lambda *_: _constant(range(LANES))


@intrinsic
def convert(_: Any, value: Any, dtype: Any) -> Any:
    """As `astype`; a scalar fills all the lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(value, Lanes) or value == result:
            return _as_lanes(context, builder, values[0], value, result)
        old, new = value.dtype, result.dtype
        signed, widens = getattr(old, "signed", False), getattr(old, "bitwidth", 1) < new.bitwidth
        if isinstance(old, types.Float):
            name = ("fpext" if widens else "fptrunc") if isinstance(new, types.Float) else "fptosi"
        elif isinstance(new, types.Float):
            name = "sitofp" if signed else "uitofp"
        else:
            name = ("sext" if signed else "zext") if widens else "trunc"
            if getattr(old, "bitwidth", 1) == new.bitwidth:
                return values[0]
        return getattr(builder, name)(values[0], context.get_value_type(result))

    result = Lanes(dtype.instance_type)
    return result(value, dtype), emit


@intrinsic
def reinterpret(_: Any, value: Any, dtype: Any) -> Any:
    """As `view`: the same bits, as another type of the same size."""
    result = Lanes(dtype.instance_type)
    return result(value, dtype), lambda context, builder, _, v: builder.bitcast(v[0], context.get_value_type(result))


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """As `numpy.where`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = (_as_lanes(context, builder, values[k], signature.args[k], signature.return_type) for k in (1, 2))
        return builder.select(values[0], *both)

    result = _common(chosen, otherwise)
    return (result(mask, chosen, otherwise), emit) if result else None


@intrinsic
def bits_of(_: Any, mask: Any) -> Any:
    """A mask as a 16-bit number, lane 0 lowest."""
    return types.uint16(mask), lambda context, builder, _, values: builder.bitcast(values[0], ir.IntType(LANES))


@intrinsic
def count_ones(_: Any, number: Any) -> Any:
    """How many bits of a scalar are set."""
    return number(number), lambda context, builder, _, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    """The position of the lowest set bit of a scalar that is not 0."""
    return number(number), lambda context, builder, _, values: builder.cttz(values[0], cgutils.true_bit)


def _reduction(name: str) -> Any:
    @intrinsic
    def reduce(_: Any, value: Any) -> Any:
        return value.dtype(value), lambda context, builder, _, v: _llvm(builder, name, v[0].type.element, v[0])

    return reduce


# The sum and the largest of the lanes of whole numbers, as a scalar.
total = _reduction("llvm.vector.reduce.add")
largest = _reduction("llvm.vector.reduce.smax")


@intrinsic
def running_total(_: Any, value: Any) -> Any:
    """As `cumsum`, for integers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, zeros = values[0], ir.Constant(values[0].type, None)
        for shift in (1, 2, 4, 8):
            moved = builder.shuffle_vector(zeros, vector, _constant(range(LANES - shift, 2 * LANES - shift)))
            vector = builder.add(vector, moved)
        return vector

    return value(value), emit


@intrinsic
def last_lane(_: Any, value: Any) -> Any:
    """The value in the last lane."""
    return value.dtype(value), lambda context, builder, _, v: builder.extract_element(v[0], INDEX(LANES - 1))


def _define(operators: tuple[Any, ...], instruction: Callable[..., Any], *, compares: bool = False) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            both = (_as_lanes(context, builder, values[k], signature.args[k], kind) for k in (0, 1))
            return instruction(builder, kind.dtype, *both)

        kind: Any = _common(left, right)
        return (MASK if compares else kind)(left, right), emit

    for function in operators:
        overload(function)(
            lambda left, right: (lambda left, right: apply(left, right)) if _common(left, right) else None
        )


def _arithmetic(on_floats: str, on_integers: str) -> Callable[..., Any]:
    return lambda builder, dtype, *both: getattr(builder, on_floats if dtype in types.real_domain else on_integers)(
        *both
    )


def _comparison(symbol: str) -> Callable[..., Any]:
    def compare(builder: Any, dtype: Any, *both: Any) -> Any:
        if dtype in types.real_domain:
            return builder.fcmp_ordered(symbol, *both)
        return (builder.icmp_signed if dtype in types.signed_domain else builder.icmp_unsigned)(symbol, *both)

    return compare


def _extreme(symbol: str) -> Callable[..., Any]:
    return lambda builder, dtype, *both: builder.select(_comparison(symbol)(builder, dtype, *both), *both)


def minimum(left: Any, right: Any) -> Any:
    """As `numpy.minimum`, inside kernels."""
    raise TypeError("minimum works only inside kernels")


def maximum(left: Any, right: Any) -> Any:
    """As `numpy.maximum`, inside kernels."""
    raise TypeError("maximum works only inside kernels")


_define((operator.add, operator.iadd), _arithmetic("fadd", "add"))
_define((operator.sub, operator.isub), _arithmetic("fsub", "sub"))
_define((operator.mul,), _arithmetic("fmul", "mul"))
_define((operator.truediv,), _arithmetic("fdiv", ""))
_define((operator.and_,), _arithmetic("", "and_"))
_define((operator.or_,), _arithmetic("", "or_"))
_define((operator.xor,), _arithmetic("", "xor"))
_define((operator.rshift,), _arithmetic("", "lshr"))
_define((minimum,), _extreme("<"))
_define((maximum,), _extreme(">"))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define((getattr(operator, _name),), _comparison(_symbol), compares=True)

"""Hand a named tuple to kernels by address. By value, copying a state's arrays costs a quarter of a round."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)


class Pointer(types.Type):
    """In a kernel, it has the fields of the tuple that it points to. From Python, it is the address."""

    def __init__(self, target: Any, *, is_local: bool = False) -> None:
        self.target, self.is_local = target, is_local
        super().__init__(name=f"{'Local' * is_local}Pointer({target})")


@register_model(Pointer)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pointer: Pointer) -> None:
        super().__init__(manager, pointer, manager.lookup(pointer.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Pointer

    def generic_resolve(self, pointer: Pointer, name: str) -> Any:
        return dict(zip(pointer.target.fields, pointer.target.types, strict=True)).get(name)


@lower_getattr_generic(Pointer)
def _read_field(context: Any, builder: Any, pointer: Pointer, address: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, address, 0, pointer.target.fields.index(name)))
    # The tuple never changes, so LLVM may keep its fields in registers across the stores of a loop.
    # It may not be told so of a local one, which the kernel itself has written.
    if not pointer.is_local:
        field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


@intrinsic
def by_address(_: Any, named_tuple: Any) -> Any:
    """In a kernel: a pointer to a tuple that came by value. Helpers that take it compile several times faster."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Pointer(named_tuple, is_local=True)(named_tuple), generate


@unbox(Pointer)
def _from_address(pointer: Pointer, number: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.long_as_voidptr(number)
    return NativeValue(unboxer.builder.bitcast(address, unboxer.context.get_value_type(pointer)))


@intrinsic
def write(_: Any, pointer: Any, fields: Any) -> Any:
    """Copy the tuple to where the pointer points."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[1], values[0])

    return types.none(pointer, fields), emit


@intrinsic
def call(_: Any, function_address: Any, pointer: Any, first: Any, second: Any) -> Any:
    """Call the kernel at the address that `address_of` gave."""

    return types.none(types.intp, pointer, types.intp, types.intp), _emit_call


@intrinsic
def call_with_record(_: Any, function_address: Any, pointer: Any, first: Any, second: Any, record: Any) -> Any:
    """As `call`, for a kernel that also takes a NumPy record. numba passes a record as its address."""
    return types.none(types.intp, pointer, types.intp, types.intp, types.intp), _emit_call


def _emit_call(context: Any, builder: Any, signature: Any, values: Any) -> None:
    c_signature = ir.FunctionType(cgutils.voidptr_t, [value.type for value in values[1:]])
    builder.call(builder.inttoptr(values[0], c_signature.as_pointer()), values[1:])


def address_of(dispatcher: Any, arguments: tuple[Any, ...]) -> int:
    """The address of a compiled function's version for these types of arguments."""
    return types.CompileResultWAP(dispatcher.overloads[arguments]).__wrapper_address__()


def room_for(fields: tuple[Any, ...]) -> Any:
    """Memory enough to `write` the tuple to: a field takes at most the nine words of a two-dimensional array."""
    return np.zeros(9 * len(fields), np.int64)

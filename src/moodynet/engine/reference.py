"""Hand a named tuple to kernels by address. By value, copying its thirty arrays costs a quarter of a round."""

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


class Reference(types.Type):
    """In a kernel, it has the fields of the tuple that it points to. From Python, it is the address."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name)))
    # The tuple never changes, so LLVM may keep its fields in registers across the stores of a loop.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


@unbox(Reference)
def _from_address(reference: Reference, number: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.long_as_voidptr(number)
    return NativeValue(unboxer.builder.bitcast(address, unboxer.context.get_value_type(reference)))


@intrinsic
def write(_: Any, reference: Any, fields: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[1], values[0])

    return types.none(reference, fields), emit


@intrinsic
def call(_: Any, function_address: Any, reference: Any, first: Any, second: Any) -> Any:
    """Call the kernel at the address that `address_of` gave."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        c_signature = ir.FunctionType(cgutils.voidptr_t, [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], c_signature.as_pointer()), values[1:])

    return types.none(types.intp, reference, types.intp, types.intp), emit


def address_of(dispatcher: Any, arguments: tuple[Any, ...]) -> int:
    return types.CompileResultWAP(dispatcher.overloads[arguments]).__wrapper_address__()


def room_for(fields: tuple[Any, ...]) -> Any:
    """Memory enough to `write` the tuple to: a field takes at most the nine words of a two-dimensional array."""
    return np.zeros(9 * len(fields), np.int64)

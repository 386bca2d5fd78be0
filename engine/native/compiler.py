# pyright: reportAttributeAccessIssue=false, reportPrivateImportUsage=false
"""Teaches numba our structs and arrays, and compiles a kernel to one object file.

Only this module and pipeline.py import numba, and they lean on numba's internals.

numba would optimise and assemble every function, and again in each of its callers. Here it only
translates each function to LLVM's language, and a kernel is optimised once, as a whole. Every
load and store names its alias class, so LLVM knows that a store to an array leaves the struct's
fields alone, and keeps them in registers.
"""

import gc
import operator
from functools import cache, partial
from typing import Any, get_args

import numba
from llvmlite import binding, ir
from numba.core import cgutils, compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import intrinsic, models, register_model, typeof_impl

from . import machine
from .cache import CHECK_BOUNDS
from .pipeline import Pipeline, remember_signatures
from .routines import Overlay, Prefetch, Routine
from .structs import Struct, dtype_of, i32, is_array, is_struct

_BYTE, _WORD, _LONG = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_ADDRESS = _BYTE.as_pointer()
_ARRAY = ir.LiteralStructType([_ADDRESS, _LONG])
_WIDEST = {"i": types.int64, "u": types.int64, "f": types.float64, "b": types.boolean}


class StructType(types.Type):
    """numba's type for a struct, whose value is its address."""

    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__name__}")


class ArrayType(types.Type):
    """numba's type for an array, whose value is its address and its length."""

    def __init__(self, element: Any) -> None:
        self.element = element
        # numba takes two types of one name for the same.
        self.alias = StructType(element).name if is_struct(element) else dtype_of(element).name
        super().__init__(f"Array[{self.alias}]")


register_model(StructType)(partial(models.PrimitiveModel, be_type=_ADDRESS))
register_model(ArrayType)(partial(models.PrimitiveModel, be_type=_ARRAY))


def _type_of(annotation: Any) -> Any:
    """The numba type of a value, once it is out of memory."""
    if annotation is None:
        return types.none
    if is_array(annotation):
        return ArrayType(get_args(annotation)[0])
    if is_struct(annotation):
        return StructType(annotation)
    return _WIDEST[dtype_of(annotation).kind]


# Loads and stores


def _with_alias(builder: Any, instruction: Any, alias: str) -> Any:
    node, zero = builder.module.add_metadata, _LONG(0)
    kind = node([alias, node(["satd"]), zero])
    instruction.set_metadata("tbaa", node([kind, kind, zero]))
    return instruction


def _offset(builder: Any, address: Any, distance: Any) -> Any:
    return builder.gep(address, [distance], inbounds=True)


def _load_raw(builder: Any, address: Any, kind: Any, alias: str) -> Any:
    return _with_alias(builder, builder.load(builder.bitcast(address, kind.as_pointer())), alias)


def _load(context: Any, builder: Any, address: Any, annotation: Any, alias: str) -> Any:
    if is_struct(annotation):
        return address
    if is_array(annotation):
        start = _load_raw(builder, address, _ADDRESS, "array slot")
        length = _load_raw(builder, _offset(builder, address, _LONG(8)), _LONG, "array slot")
        return cgutils.make_anonymous_struct(builder, [start, length])
    stored = numba.from_dtype(dtype_of(annotation))
    model = context.data_model_manager[stored]
    value = model.from_data(builder, _load_raw(builder, address, model.get_data_type(), alias))
    return context.cast(builder, value, stored, _type_of(annotation))


def _store(
    context: Any, builder: Any, address: Any, annotation: Any, alias: str, value: Any, given: Any
) -> None:
    stored = numba.from_dtype(dtype_of(annotation))
    value = context.cast(builder, value, given, stored)
    value = context.data_model_manager[stored].as_data(builder, value)
    pointer = builder.bitcast(address, value.type.as_pointer())
    _with_alias(builder, builder.store(value, pointer), alias)


# Fields


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    """Tells numba the types of a struct's fields."""

    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return _type_of(kind.struct.fields[name]) if name in kind.struct.fields else None


def _field(builder: Any, kind: StructType, address: Any, name: str) -> tuple[Any, Any, str]:
    layout: Any = kind.struct.dtype.fields
    _, distance = layout[name]
    alias = ArrayType(i32).alias if kind.struct.is_overlay else f"{kind.name}.{name}"
    return _offset(builder, address, _LONG(distance)), kind.struct.fields[name], alias


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, address: Any, name: str) -> Any:
    return _load(context, builder, *_field(builder, kind, address, name))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind, given = signature.args
    _store(context, builder, *_field(builder, kind, values[0], name), values[1], given)


# Arrays


def _element(context: Any, builder: Any, kind: ArrayType, array: Any, index: Any) -> Any:
    if CHECK_BOUNDS:
        outside = builder.icmp_unsigned(">=", index, builder.extract_value(array, 1))
        with cgutils.if_unlikely(builder, outside):
            context.call_conv.return_user_exc(builder, IndexError, ())
    return _unchecked_element(builder, kind, array, index)


def _unchecked_element(builder: Any, kind: ArrayType, array: Any, index: Any) -> Any:
    distance = builder.mul(index, _LONG(dtype_of(kind.element).itemsize), flags=["nsw"])
    return builder.gep(builder.extract_value(array, 0), [distance])


def _array_operation(operation: Any, signature_for: Any) -> None:
    def generic(self: Any, arguments: Any, keywords: Any) -> Any:
        array = arguments[0]
        if isinstance(array, ArrayType):
            return signature_for(array, _type_of(array.element))

    template = type("ArrayOperation", (templates.AbstractTemplate,), {"generic": generic})
    register: Any = templates.infer_global(operation)
    register(template)


_array_operation(len, lambda array, item: types.int64(array))
_array_operation(operator.getitem, lambda array, item: item(array, types.int64))
_array_operation(operator.setitem, lambda array, item: types.none(array, types.int64, item))


@lower_builtin(len, ArrayType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@lower_builtin(operator.getitem, ArrayType, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    address = _element(context, builder, kind, *values)
    return _load(context, builder, address, kind.element, kind.alias)


@lower_builtin(operator.setitem, ArrayType, types.int64, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, _, given = signature.args
    array, index, value = values
    address = _element(context, builder, kind, array, index)
    _store(context, builder, address, kind.element, kind.alias, value, given)
    return context.get_dummy_value()


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [_ADDRESS, _WORD, _WORD, _WORD])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading = _WORD(0)
        into_all_caches = _WORD(3)
        of_data = _WORD(1)
        address = _unchecked_element(builder, array, *values)
        builder.call(function, [address, for_reading, into_all_caches, of_data])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


@cache
def _overlay(struct: type[Struct]) -> Any:
    words = ArrayType(i32)

    @intrinsic
    def view(typing_context: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _element(context, builder, words, *values)

        return StructType(struct)(words, types.int64), generate

    return view


# Functions


class _Unoptimised(JITCodeLibrary):
    """Holds one function as numba translated it, with no optimisation."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


@cache
def _translate(routine: Routine) -> Any:
    flags = compiler.Flags()
    flags.nrt = False
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = True
    flags.error_model = "numpy"
    flags.forceinline = routine.inline
    context = cpu_target.target_context
    return compiler.compile_extra(
        cpu_target.typing_context,
        context,
        routine.function,
        tuple(_type_of(parameter) for parameter in routine.parameters),
        _type_of(routine.returns),
        flags,
        locals={},
        library=_Unoptimised(context.codegen(), routine.function.__name__),
        pipeline_class=Pipeline,
    )


@cache
def _callable(routine: Routine) -> Any:
    result = _translate(routine)
    cpu_target.target_context.insert_user_function(routine, result.fndesc, [result.library])
    template = templates.make_concrete_template(result.fndesc.qualname, routine, [result.signature])
    return types.Function(template)


remember_signatures()
typeof_impl.register(Routine)(lambda routine, _: _callable(routine))
typeof_impl.register(Prefetch)(lambda *_: _intrinsic_type(_prefetch))
typeof_impl.register(Overlay)(lambda overlay, _: _intrinsic_type(_overlay(overlay.struct)))


def _intrinsic_type(function: Any) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(function)


def _libraries(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """`library` and all that it calls, each once."""
    if library not in found:
        found[library] = None
        for callee in library._linking_libraries:
            _libraries(callee, found)
    return found


def compile_kernel(kernel: Routine) -> bytes:
    was_collecting = gc.isenabled()
    gc.disable()  # numba makes millions of objects, and frees few.
    try:
        result = _translate(kernel)
    finally:
        if was_collecting:
            gc.enable()
    own, *callees = _libraries(result.library, {})
    module: binding.ModuleRef = own._final_module.clone()
    for callee in callees:
        module.link_in(callee._get_module_for_linking(), preserve=True)
    return machine.emit(module, result.fndesc.llvm_func_name)

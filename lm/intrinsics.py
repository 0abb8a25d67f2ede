"""Processor instructions that numba does not offer, as LLVM intrinsics.

They work only inside kernels, and check no bounds. The first half of the file gives their signatures for type checkers
and readers; the second half generates their code.
"""

from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

if TYPE_CHECKING:

    def load(array: NDArray[Any], index: int) -> int:
        """Read the eight bytes from `array[index]` on as a little-endian signed integer. They need no alignment."""

    def store(array: NDArray[Any], index: int, value: int) -> None:
        """Write `value` to the eight bytes from `array[index]` on, as `load` would read it."""

    def prefetch(array: NDArray[Any], index: int) -> None:
        """Start fetching `array[index]` into the cache, without waiting for it. Any index is safe."""

    def choose(condition: bool, if_true: int, if_false: int) -> int:
        """Return `if_true if condition else if_false`, without a branch that the processor could mispredict."""

else:
    _INT8 = ir.IntType(8)
    _INT32 = ir.IntType(32)
    _INT64 = ir.IntType(64)

    def _element_pointer(context, builder, signature, arguments, pointee_type):
        """Emit the address of `array[index]`, for an intrinsic whose first two arguments are those."""
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.bitcast(builder.gep(data, [arguments[1]]), pointee_type.as_pointer())

    @intrinsic
    def load(_, array, index):
        def emit(context, builder, signature, arguments):
            pointer = _element_pointer(context, builder, signature, arguments, _INT64)
            return builder.load(pointer, align=1)

        return types.int64(array, types.int64), emit

    @intrinsic
    def store(_, array, index, value):
        def emit(context, builder, signature, arguments):
            pointer = _element_pointer(context, builder, signature, arguments, _INT64)
            builder.store(arguments[2], pointer, align=1)

        return types.void(array, types.int64, types.int64), emit

    @intrinsic
    def prefetch(_, array, index):
        def emit(context, builder, signature, arguments):
            function_type = ir.FunctionType(ir.VoidType(), [_INT8.as_pointer(), _INT32, _INT32, _INT32])
            function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
            for_reading = _INT32(0)
            every_cache_level = _INT32(3)
            data_cache = _INT32(1)
            pointer = _element_pointer(context, builder, signature, arguments, _INT8)
            builder.call(function, [pointer, for_reading, every_cache_level, data_cache])

        return types.void(array, types.int64), emit

    @intrinsic
    def choose(_, condition, if_true, if_false):
        def emit(context, builder, signature, arguments):
            chosen = builder.select(*arguments)
            chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
            return chosen

        return types.int64(types.boolean, types.int64, types.int64), emit

"""Processor instructions that numba does not offer. They work only inside kernels, and check no bounds."""

from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

if TYPE_CHECKING:

    def load(array: NDArray[Any], index: int) -> int:
        """The eight bytes from `array[index]` on, as a little-endian signed integer."""

    def store(array: NDArray[Any], index: int, value: int) -> None:
        """The reverse of `load`."""

    def prefetch(array: NDArray[Any], index: int) -> None:
        """Start fetching `array[index]` from memory, and go on. Any index is safe."""

    def choose(condition: bool, one: int, other: int) -> int:
        """`one if condition else other`, without the branch that the compiler would gamble on."""

else:
    _BYTE = ir.IntType(8)
    _INT = ir.IntType(32)
    _LONG = ir.IntType(64)

    def _address(context, builder, signature, arguments, kind):
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.bitcast(builder.gep(data, [arguments[1]]), kind.as_pointer())

    @intrinsic
    def load(_, array, index):
        def emit(context, builder, signature, arguments):
            return builder.load(_address(context, builder, signature, arguments, _LONG), align=1)

        return types.int64(array, types.int64), emit

    @intrinsic
    def store(_, array, index, value):
        def emit(context, builder, signature, arguments):
            builder.store(arguments[2], _address(context, builder, signature, arguments, _LONG), align=1)

        return types.void(array, types.int64, types.int64), emit

    @intrinsic
    def prefetch(_, array, index):
        def emit(context, builder, signature, arguments):
            kind = ir.FunctionType(ir.VoidType(), [_BYTE.as_pointer(), _INT, _INT, _INT])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            for_reading = _INT(0)
            every_cache = _INT(3)
            data = _INT(1)
            address = _address(context, builder, signature, arguments, _BYTE)
            builder.call(function, [address, for_reading, every_cache, data])

        return types.void(array, types.int64), emit

    @intrinsic
    def choose(_, condition, one, other):
        def emit(context, builder, signature, arguments):
            chosen = builder.select(*arguments)
            chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
            return chosen

        return types.int64(types.boolean, types.int64, types.int64), emit

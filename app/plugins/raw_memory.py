"""Pointers for kernels, as LLVM intrinsics. `numba.carray` makes arrays of them, which need no reference counts.

They work only inside kernels, and check nothing: the caller keeps the memory alive, and stays within it.
"""

from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

STACK_BUFFER_BYTES = 4096

if TYPE_CHECKING:

    def pointer_to(address: int) -> Any:
        """Return a pointer to the memory at an address."""

    def stack_buffer() -> Any:
        """Return a pointer to STACK_BUFFER_BYTES of uninitialised memory, which lasts until the kernel returns."""

else:
    _BYTE_POINTER = ir.IntType(8).as_pointer()
    _INT64 = ir.IntType(64)

    @intrinsic
    def pointer_to(_, address):
        def emit(context, builder, signature, arguments):
            return builder.inttoptr(arguments[0], _BYTE_POINTER)

        return types.voidptr(types.int64), emit

    @intrinsic
    def stack_buffer(_):
        def emit(context, builder, signature, arguments):
            return builder.bitcast(cgutils.alloca_once(builder, _INT64, size=STACK_BUFFER_BYTES // 8), _BYTE_POINTER)

        return types.voidptr(), emit

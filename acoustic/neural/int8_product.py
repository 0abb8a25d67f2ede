"""The product of a few float32 rows and an int8 matrix, which is nearly all that a decoder step does.

Weights are widened to float32 in registers, so memory traffic is that of int8 while activations are never rounded:
outliers do no harm, nothing saturates, and a row's result does not depend on the other rows.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils as untyped_cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from relisten.common.compiling import kernel

Floats = NDArray[np.float32]
cgutils: Any = untyped_cgutils

# A panel is this many columns of a matrix, stored row after row so that a product reads it front to back.
PANEL_COLUMNS = 16
# The widest tile takes this many panels at once, so matrices are padded to a multiple of it.
PANELS_PER_GROUP = 4
GROUP_COLUMNS = PANEL_COLUMNS * PANELS_PER_GROUP

# Six rows of one panel fill twelve of AVX2's sixteen registers with sums.
_TILE_ROWS = 6
# So many input rows stay in the second-level cache while the matrix streams past.
_BLOCK_ROWS = 48
_UNROLLED_STEPS = 4


def padded(columns: int) -> int:
    """The number of columns that a packed matrix has."""
    return -(-columns // GROUP_COLUMNS) * GROUP_COLUMNS


@kernel(nogil=True, fastmath=True, error_model="numpy")
def quantise(matrix: Floats, panels: NDArray[np.int8], scales: Floats) -> None:
    """Round `matrix` (depth x columns) to int8, with a scale for each column.

    It fills `panels` (panels x depth x PANEL_COLUMNS) and `scales` (columns), which may be larger and start as zeros.
    """
    depth, columns = matrix.shape
    for row in range(depth):
        for column in range(columns):
            scales[column] = max(scales[column], abs(matrix[row, column]) * np.float32(1 / 127))
    inverses = np.empty(columns, np.float32)
    for column in range(columns):
        inverses[column] = np.float32(1) / max(scales[column], np.float32(1e-30))
    rounded = np.zeros(len(panels) * PANEL_COLUMNS, np.int8)
    for row in range(depth):
        for column in range(columns):
            rounded[column] = np.int32(np.rint(matrix[row, column] * inverses[column]))
        for panel in range(len(panels)):
            for lane in range(PANEL_COLUMNS):
                panels[panel, row, lane] = rounded[np.uint64(panel * PANEL_COLUMNS + lane)]


@kernel(nogil=True)
def multiply(
    inputs: Floats, panels: NDArray[np.int8], scales: Floats, biases: Floats, outputs: Floats, first: int, last: int
) -> None:
    """Set `outputs` to `inputs @ matrix * scales + biases`, in the columns of panels `first` to `last` (exclusive).

    All arrays are C-contiguous. `inputs` is rows x depth, with a depth that is a multiple of four, and `outputs` is
    rows x padded columns. `first` and `last` are multiples of PANELS_PER_GROUP.
    """
    for block in range(0, len(inputs), _BLOCK_ROWS):
        block_end = min(block + _BLOCK_ROWS, len(inputs))
        for group in range(first, last, PANELS_PER_GROUP):
            for row in range(block, block_end, _TILE_ROWS):
                rows = min(_TILE_ROWS, block_end - row)
                _multiply_group(inputs, panels, scales, biases, outputs, row, group, rows)  # type: ignore[call-arg]


@intrinsic
def _multiply_group(
    context: Any, inputs: Any, panels: Any, scales: Any, biases: Any, outputs: Any, row: Any, group: Any, rows: Any
) -> Any:
    """Multiply `rows` rows, from `row` on, by one group of panels.

    numba cannot keep a tile of sums in vector registers, so this emits portable LLVM vector code for each row count.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = [context.make_array(signature.args[at])(context, builder, arguments[at]) for at in range(5)]
        first_row, first_panel, row_count = arguments[5:]
        emitter = _TileEmitter(builder, *arrays)
        for height in range(1, _TILE_ROWS + 1):
            # Fewer rows take more panels, for enough independent sums to hide the latency of a multiply-add.
            width = {1: 4, 2: 2}.get(height, 1)
            with (
                builder.if_then(builder.icmp_signed("==", row_count, _index(height))),
                cgutils.for_range(builder, _index(PANELS_PER_GROUP // width)) as tiles,
            ):
                panel = builder.add(first_panel, builder.mul(tiles.index, _index(width)))
                emitter.tile(first_row, height, panel, width)

    return types.void(inputs, panels, scales, biases, outputs, types.int64, types.int64, types.int64), generate


def _index(value: int) -> Any:
    return ir.Constant(ir.IntType(64), value)


class _TileEmitter:
    """Writes the LLVM instructions for one tile of the product: a few rows by a few panels."""

    def __init__(self, builder: Any, inputs: Any, panels: Any, scales: Any, biases: Any, outputs: Any) -> None:
        self._builder = builder
        self._inputs = inputs.data
        self._panels = panels.data
        self._scales = scales.data
        self._biases = biases.data
        self._outputs = outputs.data
        self._depth = builder.extract_value(inputs.shape, 1)
        self._output_columns = builder.extract_value(outputs.shape, 1)
        self._floats = ir.VectorType(ir.FloatType(), PANEL_COLUMNS)
        self._bytes = ir.VectorType(ir.IntType(8), PANEL_COLUMNS)

    def tile(self, first_row: Any, height: int, first_panel: Any, width: int) -> None:
        builder = self._builder
        rows = [builder.add(first_row, _index(offset)) for offset in range(height)]
        panels = [builder.add(first_panel, _index(offset)) for offset in range(width)]
        panel_bytes = builder.mul(self._depth, _index(PANEL_COLUMNS))
        group_bytes = builder.mul(self._depth, _index(GROUP_COLUMNS))
        row_starts = [builder.gep(self._inputs, [builder.mul(row, self._depth)]) for row in rows]
        panel_starts = [builder.gep(self._panels, [builder.mul(panel, panel_bytes)]) for panel in panels]
        sums = [[cgutils.alloca_once_value(builder, self._floats(None)) for _ in panels] for _ in rows]
        with cgutils.for_range(builder, builder.udiv(self._depth, _index(_UNROLLED_STEPS))) as loop:
            first_step = builder.mul(loop.index, _index(_UNROLLED_STEPS))
            # The same place in the next group is fetched meanwhile; past the end, a prefetch does nothing.
            ahead = builder.add(builder.mul(first_step, _index(PANEL_COLUMNS)), group_bytes)
            for start in panel_starts:
                self._prefetch(builder.gep(start, [ahead]))
            for offset in range(_UNROLLED_STEPS):
                self._accumulate(builder.add(first_step, _index(offset)), row_starts, panel_starts, sums)
        for row, row_sums in zip(rows, sums, strict=True):
            for panel, total in zip(panels, row_sums, strict=True):
                self._store(row, builder.mul(panel, _index(PANEL_COLUMNS)), builder.load(total))

    def _accumulate(self, step: Any, row_starts: list[Any], panel_starts: list[Any], sums: list[list[Any]]) -> None:
        builder = self._builder
        offset = builder.mul(step, _index(PANEL_COLUMNS))
        weights = [builder.sitofp(self._load(start, offset, self._bytes), self._floats) for start in panel_starts]
        for start, row_sums in zip(row_starts, sums, strict=True):
            activation = self._broadcast(builder.load(builder.gep(start, [step])))
            for weight, total in zip(weights, row_sums, strict=True):
                builder.store(self._multiply_add(activation, weight, builder.load(total)), total)

    def _store(self, row: Any, column: Any, total: Any) -> None:
        builder = self._builder
        scale = self._load(self._scales, column, self._floats)
        bias = self._load(self._biases, column, self._floats)
        target = builder.gep(self._outputs, [builder.add(builder.mul(row, self._output_columns), column)])
        builder.store(self._multiply_add(total, scale, bias), builder.bitcast(target, self._floats.as_pointer()), 1)

    def _load(self, start: Any, offset: Any, vector: Any) -> Any:
        builder = self._builder
        return builder.load(builder.bitcast(builder.gep(start, [offset]), vector.as_pointer()), align=1)

    def _broadcast(self, value: Any) -> Any:
        single = self._builder.insert_element(self._floats(None), value, ir.IntType(32)(0))
        return self._builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), PANEL_COLUMNS)(None))

    def _multiply_add(self, left: Any, right: Any, addend: Any) -> Any:
        signature = ir.FunctionType(self._floats, [self._floats] * 3)
        function = cgutils.get_or_insert_function(self._builder.module, signature, f"llvm.fmuladd.v{PANEL_COLUMNS}f32")
        return self._builder.call(function, [left, right, addend])

    def _prefetch(self, address: Any) -> None:
        builder = self._builder
        word = ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        read, keep_near, data = word(0), word(3), word(1)
        builder.call(function, [address, read, keep_near, data])

"""Writing an ONNX graph node by node. Weights go straight to a file beside it, so a model of any size fits."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import helper, numpy_helper

RUNTIME_DOMAIN = "com.microsoft"

_OPSET = 17
_IR_VERSION = 8
# ONNX Runtime maps a tensor into memory only if it starts on a page.
_PAGE_BYTES = 4096


class GraphWriter:
    """Collects the nodes of one graph. Every value is known by the name that a method returns."""

    def __init__(self, weights: BinaryIO) -> None:
        self._weights = weights
        self.graph = onnx.GraphProto(name="network")

    def input(self, name: str, dtype: type[np.generic], *shape: int | str) -> str:
        """Declare an input. A string stands for a size that varies."""
        element_type = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self.graph.input.append(helper.make_tensor_value_info(name, element_type, shape))
        return name

    def output(self, name: str, value: str) -> None:
        """Make `value` a float32 output."""
        self.graph.node.append(helper.make_node("Identity", [value], [name]))
        self.graph.output.append(helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None))

    def node(self, operator: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        """Add a node with one output. Arrays among its inputs become constants."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = f"{operator}_{len(self.graph.node)}"
        self.graph.node.append(helper.make_node(operator, names, [output], name=output, **attributes))
        return output

    def _constant(self, array: NDArray[Any]) -> str:
        name = f"constant_{len(self.graph.initializer)}"
        if array.nbytes < _PAGE_BYTES:
            self.graph.initializer.append(numpy_helper.from_array(array, name))
            return name
        self._weights.write(bytes(-self._weights.tell() % _PAGE_BYTES))
        tensor = self.graph.initializer.add(name=name, dims=array.shape, data_location=onnx.TensorProto.EXTERNAL)
        tensor.data_type = helper.np_dtype_to_tensor_dtype(array.dtype)
        place = {"location": Path(self._weights.name).name, "offset": self._weights.tell(), "length": array.nbytes}
        for key, value in place.items():
            tensor.external_data.add(key=key, value=str(value))
        self._weights.write(np.ascontiguousarray(array).data)
        return name


@contextmanager
def writing_graph(path: Path) -> Iterator[GraphWriter]:
    """Yield a writer, and save its graph to `path` at the end."""
    with path.with_suffix(".weights").open("wb") as weights:
        writer = GraphWriter(weights)
        yield writer
    opsets = [helper.make_opsetid("", _OPSET), helper.make_opsetid(RUNTIME_DOMAIN, 1)]
    path.write_bytes(helper.make_model(writer.graph, opset_imports=opsets, ir_version=_IR_VERSION).SerializeToString())

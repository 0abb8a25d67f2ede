"""Opening a graph in ONNX Runtime so that it uses the threads that it is given, and no CPU while idle."""

from pathlib import Path
from typing import Any

_ERRORS_ONLY = 3


def open_session(graph: Path, threads: int) -> Any:
    """An `onnxruntime.InferenceSession` on the CPU."""
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.inter_op_num_threads = 1
    options.log_severity_level = _ERRORS_ONLY
    # Memory patterns are planned and kept for each input length, and ours all differ.
    options.enable_mem_pattern = False
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    # Without VNNI, the instruction for signed weights saturates. This makes such processors use unsigned ones.
    options.add_session_config_entry("session.x64quantprecision", "1")
    return onnxruntime.InferenceSession(str(graph), options, providers=["CPUExecutionProvider"])

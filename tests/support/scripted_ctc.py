"""CTC scores that say what a test wants, and an ONNX export of a network that gives them whatever it hears."""

import json
import re
import string

import numpy as np
import onnx
from onnx import helper, numpy_helper

from support.random_wav2vec2 import CONFIG
from support.random_whisper import log_softmax

LABELS = ["<pad>", "|", *string.ascii_letters, *"'.,?\""]
_FRAME_SAMPLES = 320
_SPAN_SAMPLES = 420
_MOST_FRAMES = 1000


def scripted_scores(script, doubt=2.0):
    """A frame for each character, and a blank after it. In `[ab]`, b is less likely than a by `doubt`; `_` is blank."""
    frames = []
    for choices in re.findall(r"\[.+?\]|.", script):
        frames += [choices.strip("[]"), "_"]
    logits = np.full((len(frames), len(LABELS)), -30.0)
    for frame, choices in enumerate(frames):
        for rank, character in enumerate(choices):
            logits[frame, LABELS.index({" ": "|", "_": "<pad>"}.get(character, character))] = -doubt * rank
    return log_softmax(logits).astype(np.float32)


def write_export(folder, script, file="model.onnx"):
    """Every utterance starts with the script, and goes on with blanks."""
    scores = scripted_scores(script + "_" * _MOST_FRAMES)[None]
    constants = {"scores": scores, "zero": np.array([0]), "one": np.array([1])}
    nodes = [
        helper.make_node("Unsqueeze", ["input_values", "one"], ["channel"]),
        helper.make_node("MaxPool", ["channel"], ["pooled"], kernel_shape=[_SPAN_SAMPLES], strides=[_FRAME_SAMPLES]),
        helper.make_node("Shape", ["pooled"], ["frames"], start=2),
        helper.make_node("Slice", ["scores", "zero", "frames", "one"], ["logits"]),
    ]
    graph = helper.make_graph(
        nodes,
        "scripted",
        [helper.make_tensor_value_info("input_values", onnx.TensorProto.FLOAT, [1, "samples"])],
        [helper.make_tensor_value_info("logits", onnx.TensorProto.FLOAT, None)],
        [numpy_helper.from_array(array, name) for name, array in constants.items()],
    )
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), folder / file)
    (folder / "config.json").write_text(json.dumps(CONFIG | {"vocab_size": len(LABELS)}))
    (folder / "vocab.json").write_text(json.dumps({label: column for column, label in enumerate(LABELS)}))
    return folder

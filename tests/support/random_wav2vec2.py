"""A tiny wav2vec2 checkpoint with random weights, and the same network in plain float64 to check ours against."""

import json

import numpy as np

from support.random_whisper import gelu, log_softmax, write_safetensors

LABELS = ["<pad>", "<s>", "</s>", "<unk>", "|", *"ETAONIHSR'"]
CONFIG = {
    "model_type": "wav2vec2",
    "conv_dim": [8, 12, 16],
    "conv_kernel": [20, 9, 5],
    "conv_stride": [10, 8, 4],
    "conv_bias": False,
    "feat_extract_norm": "group",
    "do_stable_layer_norm": False,
    "hidden_size": 32,
    "intermediate_size": 48,
    "num_hidden_layers": 2,
    "num_attention_heads": 2,
    "num_conv_pos_embeddings": 6,
    "num_conv_pos_embedding_groups": 4,
    "layer_norm_eps": 1e-5,
    "vocab_size": len(LABELS),
    "pad_token_id": 0,
}
_LARGE = {"conv_bias": True, "feat_extract_norm": "layer", "do_stable_layer_norm": True}
VARIANTS = {"base": {}, "large": _LARGE | {"num_conv_pos_embeddings": 7}, "mms": _LARGE | {"adapter_attn_dim": 8}}
_POSITIONS = "wav2vec2.encoder.pos_conv_embed.conv"
_NEW_KEYS = {"weight_g": "parametrizations.weight.original0", "weight_v": "parametrizations.weight.original1"}


def random_weights(config):
    random = np.random.default_rng(0)
    weights = {}

    def layer(name, *shape, bias=True):
        weights[f"{name}.weight"] = random.normal(0, np.prod(shape[1:]) ** -0.5, shape)
        if bias:
            weights[f"{name}.bias"] = random.normal(0, 0.2, shape[0])

    def norm(name, width):
        weights[f"{name}.weight"] = random.normal(1, 0.5, width)
        weights[f"{name}.bias"] = random.normal(0, 0.2, width)

    width = config["hidden_size"]
    inputs = 1
    for index, (channels, kernel) in enumerate(zip(config["conv_dim"], config["conv_kernel"], strict=True)):
        name = f"wav2vec2.feature_extractor.conv_layers.{index}"
        layer(f"{name}.conv", channels, inputs, kernel, bias=config["conv_bias"])
        if index == 0 or config["feat_extract_norm"] == "layer":
            norm(f"{name}.layer_norm", channels)
        inputs = channels
    norm("wav2vec2.feature_projection.layer_norm", inputs)
    layer("wav2vec2.feature_projection.projection", width, inputs)
    kernel = config["num_conv_pos_embeddings"]
    layer(_POSITIONS, width, width // config["num_conv_pos_embedding_groups"], kernel)
    weights[f"{_POSITIONS}.weight_v"] = weights.pop(f"{_POSITIONS}.weight")
    weights[f"{_POSITIONS}.weight_g"] = random.uniform(1, 3, (1, 1, kernel))
    norm("wav2vec2.encoder.layer_norm", width)
    for index in range(config["num_hidden_layers"]):
        name = f"wav2vec2.encoder.layers.{index}"
        for part in ("q", "k", "v", "out"):
            layer(f"{name}.attention.{part}_proj", width, width)
        layer(f"{name}.feed_forward.intermediate_dense", config["intermediate_size"], width)
        layer(f"{name}.feed_forward.output_dense", width, config["intermediate_size"])
        norm(f"{name}.layer_norm", width)
        norm(f"{name}.final_layer_norm", width)
        if "adapter_attn_dim" in config:
            norm(f"{name}.adapter_layer.norm", width)
            layer(f"{name}.adapter_layer.linear_1", config["adapter_attn_dim"], width)
            layer(f"{name}.adapter_layer.linear_2", width, config["adapter_attn_dim"])
    layer("lm_head", config["vocab_size"], width)
    weights["lm_head.weight"] *= 4
    weights["lm_head.bias"][LABELS.index("|")] += 4
    return {name: array.astype(np.float32) for name, array in weights.items()}


def write_checkpoint(folder, *, new_keys=False, **config_changes):
    folder.mkdir(parents=True, exist_ok=True)
    config = CONFIG | config_changes
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "vocab.json").write_text(json.dumps({label: column for column, label in enumerate(LABELS)}))
    weights = random_weights(config)
    for old, new in _NEW_KEYS.items() if new_keys else ():
        weights[f"{_POSITIONS}.{new}"] = weights.pop(f"{_POSITIONS}.{old}")
    write_safetensors(folder / "model.safetensors", weights, "F32")
    return folder


class PlainWav2Vec2:
    def __init__(self, **config_changes):
        self.config = CONFIG | config_changes
        self.weights = {name.removeprefix("wav2vec2."): array for name, array in random_weights(self.config).items()}

    def log_probabilities(self, samples):
        rows = samples.astype(np.float64)[:, None]
        for index, stride in enumerate(self.config["conv_stride"]):
            name = f"feature_extractor.conv_layers.{index}"
            rows = convolve(rows, self.weights[f"{name}.conv.weight"], stride) + self.weights.get(
                f"{name}.conv.bias", 0
            )
            if f"{name}.layer_norm.weight" in self.weights:
                rows = self._norm(rows, f"{name}.layer_norm", axis=int(self.config["feat_extract_norm"] == "layer"))
            rows = gelu(rows)
        rows = self._linear(self._norm(rows, "feature_projection.layer_norm"), "feature_projection.projection")
        rows = rows + self._positions(rows)
        layers = [f"encoder.layers.{index}" for index in range(self.config["num_hidden_layers"])]
        if self.config["do_stable_layer_norm"]:
            for name in layers:
                rows = rows + self._attend(self._norm(rows, f"{name}.layer_norm"), name)
                rows = rows + self._feed_forward(self._norm(rows, f"{name}.final_layer_norm"), name)
                if "adapter_attn_dim" in self.config:
                    adapter = f"{name}.adapter_layer"
                    hidden = self._linear(self._norm(rows, f"{adapter}.norm"), f"{adapter}.linear_1")
                    rows = rows + self._linear(np.maximum(hidden, 0), f"{adapter}.linear_2")
            rows = self._norm(rows, "encoder.layer_norm")
        else:
            rows = self._norm(rows, "encoder.layer_norm")
            for name in layers:
                rows = self._norm(rows + self._attend(rows, name), f"{name}.layer_norm")
                rows = self._norm(rows + self._feed_forward(rows, name), f"{name}.final_layer_norm")
        return log_softmax(self._linear(rows, "lm_head"))

    def _positions(self, rows):
        name = "encoder.pos_conv_embed.conv"
        direction = self.weights[f"{name}.weight_v"]
        weight = self.weights[f"{name}.weight_g"] * direction / np.sqrt(np.square(direction).sum(axis=(0, 1)))
        padded = np.pad(rows, [(weight.shape[2] // 2,) * 2, (0, 0)])
        groups = self.config["num_conv_pos_embedding_groups"]
        outputs = map(convolve, np.split(padded, groups, axis=1), np.split(weight, groups))
        return gelu(np.hstack(list(outputs))[: len(rows)] + self.weights[f"{name}.bias"])

    def _attend(self, rows, layer):
        shape = (len(rows), self.config["num_attention_heads"], -1)
        queries, keys, values = (
            self._linear(rows, f"{layer}.attention.{part}_proj").reshape(shape).swapaxes(0, 1) for part in "qkv"
        )
        attention = np.exp(log_softmax(queries @ keys.swapaxes(1, 2) / np.sqrt(queries.shape[2])))
        return self._linear((attention @ values).swapaxes(0, 1).reshape(rows.shape), f"{layer}.attention.out_proj")

    def _feed_forward(self, rows, layer):
        hidden = gelu(self._linear(rows, f"{layer}.feed_forward.intermediate_dense"))
        return self._linear(hidden, f"{layer}.feed_forward.output_dense")

    def _linear(self, rows, name):
        return rows @ self.weights[f"{name}.weight"].T + self.weights[f"{name}.bias"]

    def _norm(self, rows, name, axis=1):
        standard = (rows - rows.mean(axis, keepdims=True)) / np.sqrt(rows.var(axis, keepdims=True) + 1e-5)
        return standard * self.weights[f"{name}.weight"] + self.weights[f"{name}.bias"]


def convolve(rows, weight, stride=1):
    patches = np.lib.stride_tricks.sliding_window_view(rows, weight.shape[2], axis=0)[::stride]
    return np.einsum("tik,oik->to", patches, weight)

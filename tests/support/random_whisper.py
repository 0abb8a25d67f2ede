"""A small Whisper checkpoint with random weights, and the network written plainly in numpy as an oracle."""

import json
import math

import numpy as np

WIDTH = 128
HEADS = 2
MEL_BANDS = 80
AUDIO_POSITIONS = 150
TEXT_POSITIONS = 40
ALIGNMENT_HEADS = [[1, 0], [0, 1]]
MERGED_TOKENS = ["Ġt", "he", "Ġthe"]
SPECIAL_NAMES = (
    "endoftext startoftranscript en vi translate transcribe startoflm startofprev nocaptions notimestamps".split()
)
END_OF_TEXT = 256 + len(MERGED_TOKENS)
VOCABULARY_SIZE = END_OF_TEXT + len(SPECIAL_NAMES) + 20
CONFIG = {
    "model_type": "whisper",
    "num_mel_bins": MEL_BANDS,
    "d_model": WIDTH,
    "encoder_layers": 1,
    "encoder_attention_heads": HEADS,
    "encoder_ffn_dim": 256,
    "decoder_layers": 2,
    "decoder_attention_heads": HEADS,
    "decoder_ffn_dim": 192,
    "max_source_positions": AUDIO_POSITIONS,
    "max_target_positions": TEXT_POSITIONS,
    "vocab_size": VOCABULARY_SIZE,
    "suppress_tokens": [1, 2],
    "begin_suppress_tokens": [32, END_OF_TEXT],
}


def random_weights(seed=0):
    generator = np.random.default_rng(seed)
    weights = {}

    def add(name, *shape, spread, mean=0):
        weights[name] = generator.normal(mean, spread, shape).astype(np.float32)

    def add_linear(name, outputs, *inputs):
        add(f"{name}.weight", outputs, *inputs, spread=math.prod(inputs) ** -0.5)
        if not name.endswith("k_proj"):
            add(f"{name}.bias", outputs, spread=0.2)

    def add_norm(name):
        add(f"{name}.weight", WIDTH, spread=0.2, mean=1)
        add(f"{name}.bias", WIDTH, spread=0.2)

    add_linear("encoder.conv1", WIDTH, MEL_BANDS, 3)
    add_linear("encoder.conv2", WIDTH, WIDTH, 3)
    add("encoder.embed_positions.weight", AUDIO_POSITIONS, WIDTH, spread=0.5)
    add("decoder.embed_positions.weight", TEXT_POSITIONS, WIDTH, spread=0.2)
    add("decoder.embed_tokens.weight", VOCABULARY_SIZE, WIDTH, spread=0.2)
    for side, attentions in {"encoder": ["self_attn"], "decoder": ["self_attn", "encoder_attn"]}.items():
        add_norm(f"{side}.layer_norm")
        for number in range(CONFIG[f"{side}_layers"]):
            layer = f"{side}.layers.{number}"
            add_norm(f"{layer}.final_layer_norm")
            add_linear(f"{layer}.fc1", CONFIG[f"{side}_ffn_dim"], WIDTH)
            add_linear(f"{layer}.fc2", WIDTH, CONFIG[f"{side}_ffn_dim"])
            for attention in attentions:
                add_norm(f"{layer}.{attention}_layer_norm")
                for projection in ("q", "k", "v", "out"):
                    add_linear(f"{layer}.{attention}.{projection}_proj", WIDTH, WIDTH)
    return weights


def write_checkpoint(folder, weights, element_type="F32", shards=1, **config_changes):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps(CONFIG | config_changes))
    (folder / "generation_config.json").write_text(json.dumps({"alignment_heads": ALIGNMENT_HEADS}))
    added = [{"content": f"<|{name}|>", "id": number} for number, name in enumerate(SPECIAL_NAMES, END_OF_TEXT)]
    (folder / "tokenizer.json").write_text(json.dumps({"model": {"vocab": text_vocabulary()}, "added_tokens": added}))
    stored = {name if name.startswith("proj_out") else f"model.{name}": array for name, array in weights.items()}
    if shards == 1:
        write_safetensors(folder / "model.safetensors", stored, element_type)
        return folder
    files = {name: f"model-{number % shards}.safetensors" for number, name in enumerate(stored)}
    (folder / "model.safetensors.index.json").write_text(json.dumps({"weight_map": files}))
    for file in set(files.values()):
        write_safetensors(folder / file, {name: stored[name] for name in stored if files[name] == file}, element_type)
    return folder


def text_vocabulary():
    """Each byte's id is its value."""
    stand_ins = map(chr, range(256, 512))
    spellings = [chr(byte) if chr(byte).isprintable() and byte != 32 else next(stand_ins) for byte in range(256)]
    return {token: number for number, token in enumerate(spellings + MERGED_TOKENS)}


def write_safetensors(path, tensors, element_type):
    header = {"__metadata__": {"format": "pt"}}
    content = b""
    for name, array in tensors.items():
        if element_type == "BF16":
            raw = ((array.view("<u4") + 0x8000) >> 16).astype("<u2").tobytes()
        else:
            raw = array.astype({"F32": "<f4", "F16": "<f2", "I8": "i1"}[element_type]).tobytes()
        offsets = [len(content), len(content) + len(raw)]
        header[name] = {"dtype": element_type, "shape": array.shape, "data_offsets": offsets}
        content += raw
    encoded = json.dumps(header).encode()
    path.write_bytes(len(encoded).to_bytes(8, "little") + encoded + content)


def log_softmax(scores):
    shifted = scores - scores.max(axis=-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


class PlainWhisper:
    """No quantisation and no cache. `attention` keeps the latest weights of each attention layer, by name."""

    def __init__(self, weights):
        self.weights = {name: array.astype(np.float64) for name, array in weights.items()}
        self.attention = {}

    def encode(self, features):
        states = self._convolve(self._convolve(features, "encoder.conv1"), "encoder.conv2")[::2]
        states = states + self.weights["encoder.embed_positions.weight"]
        for number in range(CONFIG["encoder_layers"]):
            states = states + self._attend(states, f"encoder.layers.{number}.self_attn")
            states = states + self._feed_forward(states, f"encoder.layers.{number}")
        return self._norm(states, "encoder.layer_norm")

    def log_probabilities(self, features, tokens):
        audio = self.encode(features)
        embeddings = self.weights["decoder.embed_tokens.weight"]
        states = embeddings[tokens] + self.weights["decoder.embed_positions.weight"][: len(tokens)]
        future = np.triu(np.full((len(tokens), len(tokens)), -np.inf), 1)
        for number in range(CONFIG["decoder_layers"]):
            states = states + self._attend(states, f"decoder.layers.{number}.self_attn", mask=future)
            states = states + self._attend(states, f"decoder.layers.{number}.encoder_attn", memory=audio)
            states = states + self._feed_forward(states, f"decoder.layers.{number}")
        return log_softmax(self._norm(states, "decoder.layer_norm") @ self.weights.get("proj_out.weight", embeddings).T)

    def _convolve(self, frames, name):
        padded = np.pad(frames, ((1, 1), (0, 0)))
        taps = [padded[tap : tap + len(frames)] @ self.weights[f"{name}.weight"][:, :, tap].T for tap in range(3)]
        return gelu(sum(taps) + self.weights[f"{name}.bias"])

    def _attend(self, states, name, memory=None, mask=0):
        def heads(rows, projection):
            return self._linear(rows, f"{name}.{projection}_proj").reshape(len(rows), HEADS, -1).swapaxes(0, 1)

        normalised = self._norm(states, f"{name}_layer_norm")
        memory = normalised if memory is None else memory
        scores = heads(normalised, "q") @ heads(memory, "k").swapaxes(1, 2) / math.sqrt(WIDTH / HEADS)
        self.attention[name] = np.exp(log_softmax(scores + mask))
        attended = (self.attention[name] @ heads(memory, "v")).swapaxes(0, 1).reshape(-1, WIDTH)
        return self._linear(attended, f"{name}.out_proj")

    def _feed_forward(self, states, layer):
        hidden = self._linear(self._norm(states, f"{layer}.final_layer_norm"), f"{layer}.fc1")
        return self._linear(gelu(hidden), f"{layer}.fc2")

    def _linear(self, rows, name):
        return rows @ self.weights[f"{name}.weight"].T + self.weights.get(f"{name}.bias", 0)

    def _norm(self, rows, name):
        standard = (rows - rows.mean(axis=1, keepdims=True)) / np.sqrt(rows.var(axis=1, keepdims=True) + 1e-5)
        return standard * self.weights[f"{name}.weight"] + self.weights[f"{name}.bias"]


def gelu(values):
    return values * (1 + np.vectorize(math.erf)(values / math.sqrt(2))) / 2

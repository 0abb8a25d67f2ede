"""The converted network against a plain one, on a small random checkpoint."""

import json

import numpy as np
import pytest

from relisten.acoustic.neural.whisper.features import log_mel
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.common.errors import InputError
from support import random_whisper
from support.random_whisper import END_OF_TEXT, PlainWhisper, log_softmax, random_weights, write_checkpoint

SAMPLES = np.random.default_rng(0).normal(0, 0.1, 16_000).astype(np.float32)
FEATURES = log_mel(SAMPLES, random_whisper.MEL_BANDS, 2 * random_whisper.AUDIO_POSITIONS)
TOKENS = [260, 261, 264, 5, 77, 258, 5, 200, 13]
# The log probabilities have a spread of about 2, and int8 weights move each by about 0.02.
ROUNDING_TOLERANCE = 0.15


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RELISTEN_CACHE", str(tmp_path_factory.mktemp("cache")))
        return WhisperNetwork.open(write_checkpoint(tmp_path_factory.mktemp("checkpoint"), random_weights()))


@pytest.fixture(scope="module")
def encoded(network):
    return network.encode(SAMPLES)


def chain_logits(network, encoded, tokens):
    return network.token_tree(encoded).extend(tokens, np.arange(len(tokens)) - 1)


def assert_matches_plain(network, weights, crop=False):
    expected = PlainWhisper(weights).log_probabilities(FEATURES, TOKENS)
    found = log_softmax(chain_logits(network, network.encode(SAMPLES, crop=crop), TOKENS))
    np.testing.assert_allclose(found, expected, atol=ROUNDING_TOLERANCE)


@pytest.mark.parametrize(("element_type", "shards"), [("F32", 1), ("F16", 1), ("BF16", 3)])
def test_logits_match_the_plain_network(tmp_path, cache, element_type, shards):
    weights = random_weights()
    assert_matches_plain(WhisperNetwork.open(write_checkpoint(tmp_path / "m", weights, element_type, shards)), weights)


def test_an_output_matrix_of_its_own_is_used(tmp_path, cache):
    weights = random_weights() | {"proj_out.weight": random_weights(1)["decoder.embed_tokens.weight"]}
    assert_matches_plain(WhisperNetwork.open(write_checkpoint(tmp_path / "m", weights), threads=2), weights)


def test_cropping_changes_nothing_where_silent_positions_are_alike(tmp_path, cache):
    weights = random_weights()
    weights["encoder.embed_positions.weight"][60:] = weights["encoder.embed_positions.weight"][60]
    network = WhisperNetwork.open(write_checkpoint(tmp_path / "m", weights))
    assert_matches_plain(network, weights, crop=True)
    assert network.encode(SAMPLES, crop=True).layers[0].keys.size < network.encode(SAMPLES).layers[0].keys.size


@pytest.mark.parametrize("length", [0, 1, 39_700, 47_999, 48_000])
def test_any_length_up_to_a_window_is_encoded(network, length):
    cropped = network.encode(np.resize(SAMPLES, length), crop=True)
    assert np.isfinite(chain_logits(network, cropped, TOKENS)).all()


def test_more_than_a_window_is_refused(network):
    with pytest.raises(ValueError, match="at most 48000 samples"):
        network.encode(np.zeros(48_001, np.float32))


def test_every_node_of_a_tree_scores_as_its_own_chain(network, encoded):
    generator = np.random.default_rng(1)
    tokens = generator.integers(0, END_OF_TEXT, 2500)
    parents = np.array([generator.integers(-1, node) for node in range(len(tokens))])
    tree = network.token_tree(encoded)
    calls = np.split(np.arange(len(tokens)), [1, 3, 8, 15, 2000])
    logits = np.concatenate([tree.extend(tokens[nodes], parents[nodes]) for nodes in calls])
    assert len(tree) == len(tokens)
    for node in [*range(20), *range(1990, 2500, 50)]:
        path = [node]
        while parents[path[0]] >= 0:
            path.insert(0, parents[path[0]])
        assert np.array_equal(logits[node], chain_logits(network, encoded, tokens[path])[-1])
    assert np.array_equal(tree.logits([7, 2]), logits[[7, 2]])
    assert [tree.logit(7, token) for token in range(logits.shape[1])] == logits[7].tolist()


def test_scored_picks_rows_and_truncate_forgets(network, encoded):
    expected = chain_logits(network, encoded, TOKENS)
    tree = network.token_tree(encoded)
    assert len(tree.extend([*TOKENS[:4], 9, 9], range(-1, 5), scored=[])) == 0
    tree.truncate(4)
    assert np.array_equal(tree.extend(TOKENS[4:], range(3, 8), scored=[-1, 0]), expected[[8, 4]])


def test_alignment_is_the_listed_heads_attention(network, encoded):
    plain = PlainWhisper(random_weights())
    plain.log_probabilities(FEATURES, TOKENS)
    heads = random_whisper.ALIGNMENT_HEADS
    expected = np.stack([plain.attention[f"decoder.layers.{layer}.encoder_attn"][head] for layer, head in heads])
    expected = expected[:, [8, 2], :50]
    tree = network.token_tree(encoded)
    tree.extend(TOKENS, range(-1, 8))
    np.testing.assert_allclose(tree.alignment([8, 2]), expected / expected.sum(axis=2, keepdims=True), rtol=0.1)


@pytest.mark.parametrize(
    ("tokens", "parents", "message"),
    [
        ([1], [0], "must be an earlier node"),
        ([1], [-2], "must be an earlier node"),
        ([1, 2], [-1], "needs one parent"),
        ([-1], [-1], "not in the vocabulary"),
        ([1] * 41, range(-1, 40), "longer than 40 tokens"),
    ],
)
def test_a_malformed_tree_is_refused(network, encoded, tokens, parents, message):
    tree = network.token_tree(encoded)
    with pytest.raises(ValueError, match=message):
        tree.extend(tokens, parents)
    assert len(tree) == 0


def test_tokeniser(network):
    tokeniser = network.tokeniser
    assert tokeniser.encode(" the he") == [258, 32, 257]
    assert tokeniser.decode([260, *tokeniser.encode("tiếng <|endoftext|>"), 280]) == "tiếng <|endoftext|>"
    assert tokeniser.token_bytes[:257] == [*(bytes([byte]) for byte in range(256)), b" t"]
    assert tokeniser.language_tokens == {"en": 261, "vi": 262}
    assert tokeniser.start_sequence("vi") == [260, 262, 264]
    assert (tokeniser.no_speech, tokeniser.first_timestamp) == (267, 269)
    assert (tokeniser.suppress_tokens, tokeniser.begin_suppress_tokens) == ((1, 2), (32, END_OF_TEXT))


def test_an_english_distilled_model_with_the_older_tokeniser_files(checkpoint, cache):
    added = {
        token["content"]: token["id"]
        for token in json.loads((checkpoint / "tokenizer.json").read_text())["added_tokens"]
    }
    (checkpoint / "tokenizer.json").unlink()
    (checkpoint / "vocab.json").write_text(json.dumps(random_whisper.text_vocabulary()))
    (checkpoint / "added_tokens.json").write_text(json.dumps(added))
    (checkpoint / "generation_config.json").write_text('{"is_multilingual": false, "alignment_heads": [[9, 0]]}')
    network = WhisperNetwork.open(checkpoint)
    assert network.tokeniser.encode(" the") == [258]
    assert network.tokeniser.start_sequence() == [260]
    assert list(network.tokeniser.language_tokens) == ["en"]
    assert network.alignment_heads == [(1, 0), (1, 1)]


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("config.json", "{", "is not a JSON object"),
        ("config.json", '{"model_type": "whisper"}', "num_mel_bins is not a positive whole number"),
        ("model.safetensors", None, "pickles can run code"),
        ("model.safetensors", "version 1 of a git-lfs pointer", "is not a safetensors file"),
        ("tokenizer.json", None, "has no tokenizer.json"),
        ("tokenizer.json", '{"model": {"vocab": {}}, "added_tokens": []}', "its tokeniser is not Whisper's"),
    ],
)
def test_a_bad_file_gets_one_line(checkpoint, cache, file, content, message):
    (checkpoint / file).unlink()
    if content:
        (checkpoint / file).write_text(content)
    with pytest.raises(InputError, match=rf"^[^\n]*{message}[^\n]*$"):
        WhisperNetwork.open(checkpoint)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"decoder_layers": 3}, "decoder.layers.2.self_attn_layer_norm.weight is missing"),
        ({"num_mel_bins": 128}, "conv1.weight has the shape"),
        ({"decoder_attention_heads": 4}, "heads 64 wide"),
        ({"activation_function": "relu"}, "is not gelu"),
        ({"element_type": "I8"}, "use the unquantised model"),
    ],
)
def test_an_unusable_variant_is_refused(tmp_path, cache, changes, message):
    with pytest.raises(InputError, match=message):
        WhisperNetwork.open(write_checkpoint(tmp_path / "m", random_weights(), **changes))


def test_incomplete_shards_are_refused(tmp_path, cache):
    folder = write_checkpoint(tmp_path / "m", random_weights(), shards=2)
    shard = folder / "model-1.safetensors"
    shard.write_bytes(shard.read_bytes()[:-5])
    with pytest.raises(InputError, match="is cut short"):
        WhisperNetwork.open(folder)
    shard.unlink()
    with pytest.raises(InputError, match=r"model-1\.safetensors is missing"):
        WhisperNetwork.open(folder)
    (folder / "model.safetensors.index.json").write_text('{"weight_map": {"a": "../other.safetensors"}}')
    with pytest.raises(InputError, match="does not list safetensors files beside it"):
        WhisperNetwork.open(folder)

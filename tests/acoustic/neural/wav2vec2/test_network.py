"""The converted network against plain references, and what a user is told of a model that cannot be run."""

import json

import numpy as np
import pytest

from relisten import InputError
from relisten.acoustic.neural.wav2vec2.network import Wav2Vec2Network
from support import scripted_ctc
from support.random_wav2vec2 import LABELS, VARIANTS, PlainWav2Vec2, write_checkpoint
from support.sailing import SAMPLES

pytestmark = pytest.mark.usefixtures("cache")

# More than one run of the front end, and no whole number of frames.
CLIP = SAMPLES[8000:23_777] + np.float32(0.01)
STANDARDISED = (CLIP - CLIP.mean()) / CLIP.std()


def divergence(expected, found):
    assert found.shape == expected.shape
    return (np.exp(expected) * (expected - found)).sum(axis=1).mean()


def edit_json(path, **changes):
    path.write_text(json.dumps((json.loads(path.read_text()) if path.exists() else {}) | changes))


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_matches_plain_arithmetic(tmp_path, variant):
    network = Wav2Vec2Network.open(write_checkpoint(tmp_path / "net", new_keys=variant != "base", **VARIANTS[variant]))
    expected = PlainWav2Vec2(**VARIANTS[variant]).log_probabilities(STANDARDISED)
    assert divergence(expected, network.log_probabilities(CLIP)) < 0.002
    assert network.labels == ("<blank>", *LABELS[1:4], " ", *LABELS[5:])
    assert network.frame_s == 0.02
    assert [len(network.log_probabilities(CLIP[:length])) for length in (0, 419, 420, 740)] == [0, 0, 1, 2]


def test_samples_stay_as_they_are_if_the_model_says_so(tmp_path):
    folder = write_checkpoint(tmp_path / "net", **VARIANTS["large"])
    edit_json(folder / "preprocessor_config.json", do_normalize=False)
    expected = PlainWav2Vec2(**VARIANTS["large"]).log_probabilities(CLIP)
    assert divergence(expected, Wav2Vec2Network.open(folder).log_probabilities(CLIP)) < 0.002


def test_the_tokenizer_names_the_language_the_blank_and_the_delimiter(tmp_path):
    folder = write_checkpoint(tmp_path / "net")
    names = [*"abcdefghijk", "/", "[PAD]"]
    (folder / "vocab.json").write_text(json.dumps({"eng": {}, "por": {name: at for at, name in enumerate(names)}}))
    edit_json(folder / "added_tokens.json", **{"<s>": 13, "</s>": 14})
    edit_json(folder / "tokenizer_config.json", target_lang="por", word_delimiter_token="/")
    edit_json(folder / "special_tokens_map.json", pad_token={"content": "[PAD]"})
    assert Wav2Vec2Network.open(folder).labels == (*"abcdefghijk", " ", "<blank>", "<s>", "</s>")


def test_an_export_is_run_as_it_is(tmp_path):
    network = Wav2Vec2Network.open(scripted_ctc.write_export(tmp_path / "net", "Hi"))
    np.testing.assert_allclose(network.log_probabilities(CLIP)[:4], scripted_ctc.scripted_scores("Hi"), atol=1e-5)


@pytest.mark.parametrize(
    ("file", "changes", "message"),
    [
        ("config.json", {"hidden_act": "relu"}, "hidden_act is not gelu"),
        ("config.json", {"conv_stride": [5]}, "conv_stride lacks a number"),
        ("config.json", {"hidden_size": 64}, "has the shape"),
        ("config.json", {"vocab_size": 40}, "use the tokenizer that the model was trained with"),
        ("preprocessor_config.json", {"sampling_rate": 8000}, "takes audio at 8000 Hz"),
        ("vocab.json", None, "fine-tuned for recognition"),
    ],
)
def test_a_model_that_cannot_be_run_is_refused(tmp_path, file, changes, message):
    folder = write_checkpoint(tmp_path / "net")
    if changes:
        edit_json(folder / file, **changes)
    else:
        (folder / file).unlink()
    with pytest.raises(InputError, match=message):
        Wav2Vec2Network.open(folder)


def test_an_export_that_does_not_fit_is_refused(tmp_path):
    folder = scripted_ctc.write_export(tmp_path / "net", "Hi")
    edit_json(folder / "config.json", vocab_size=len(scripted_ctc.LABELS) + 1)
    with pytest.raises(InputError, match="does not give a score for each"):
        Wav2Vec2Network.open(folder)
    (folder / "model.onnx").write_text("no graph")
    with pytest.raises(InputError, match="does not run as an ONNX graph"):
        Wav2Vec2Network.open(folder)


@pytest.mark.parametrize("variant", [*VARIANTS, "facebook/wav2vec2-base-960h"])
def test_logits_match_transformers(tmp_path, variant):
    torch = pytest.importorskip("torch", reason="optional: needs torch and transformers")
    transformers = pytest.importorskip("transformers", reason="optional: needs torch and transformers")
    name = write_checkpoint(tmp_path / "net", **VARIANTS[variant]) if variant in VARIANTS else variant
    standardised = transformers.Wav2Vec2FeatureExtractor()(SAMPLES, sampling_rate=16_000, return_tensors="pt")
    with torch.no_grad():
        logits = transformers.Wav2Vec2ForCTC.from_pretrained(name).eval()(**standardised).logits[0]
    found = Wav2Vec2Network.open(name).log_probabilities(SAMPLES)
    assert divergence(logits.log_softmax(-1).numpy(), found) < (0.002 if variant in VARIANTS else 0.03)

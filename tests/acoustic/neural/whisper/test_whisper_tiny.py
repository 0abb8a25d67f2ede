"""The published tiny model, on real speech."""

import numpy as np
import pytest

from relisten.acoustic.neural.whisper.encoder import POSITION_S
from relisten.acoustic.neural.whisper.features import log_mel
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.common.errors import InputError
from support.outside import require
from support.random_whisper import log_softmax

TEXT = " Mr. Quilter is the apostle of the middle classes and we are glad to welcome his gospel."


@pytest.fixture(scope="module")
def network():
    try:
        return WhisperNetwork.open("whisper-tiny")
    except InputError as error:
        require(False, f"whisper-tiny ({error})")


def prompt(tokeniser):
    return [*tokeniser.start_sequence("en"), tokeniser.no_timestamps]


@pytest.mark.parametrize("crop", [False, True])
def test_greedy_text_and_its_times(network, speech, crop):
    tokeniser = network.tokeniser
    tree = network.token_tree(network.encode(speech, crop=crop))
    logits = tree.extend(prompt(tokeniser), range(-1, 3), scored=[-1])
    tokens = []
    while logits.argmax() != tokeniser.end_of_text:
        token = int(logits.argmax())
        tokens.append(token)
        logits = tree.extend([token], [len(tree) - 1])
    assert tokeniser.decode(tokens).replace(",", "") == TEXT
    assert tokeniser.encode(tokeniser.decode(tokens)) == tokens
    words = [3 + tokens.index(tokeniser.encode(word)[0]) for word in (" is", " middle", " glad", " gospel")]
    # The product finds where the heads agree: one of them often rests on the first frame.
    times_s = np.log(tree.alignment(words)).sum(axis=0).argmax(axis=1) * POSITION_S
    assert times_s == pytest.approx([1.4, 2.5, 3.9, 5.1], abs=0.3)


def test_features_tokens_and_logits_match_transformers(network, speech):
    torch = pytest.importorskip("torch", reason="optional: needs torch and transformers")
    transformers = pytest.importorskip("transformers", reason="optional: needs torch and transformers")
    processor = transformers.WhisperProcessor.from_pretrained("openai/whisper-tiny")
    model = transformers.WhisperForConditionalGeneration.from_pretrained("openai/whisper-tiny")

    awkward_text = " Ur-Quan's gRPC v2.10 costs $1,500...  I'LL say\n“tiếng Việt”, 日本語 🙂 "
    assert network.tokeniser.encode(awkward_text) == processor.tokenizer.encode(awkward_text, add_special_tokens=False)

    features = processor.feature_extractor(speech, sampling_rate=16_000, return_tensors="pt").input_features
    np.testing.assert_allclose(log_mel(speech, 80, 3000), features[0].numpy().T, atol=1e-3)

    tokens = prompt(network.tokeniser) + network.tokeniser.encode(TEXT)
    with torch.no_grad():
        logits = model(input_features=features, decoder_input_ids=torch.tensor([tokens])).logits[0].numpy()
    expected = log_softmax(logits)
    found = log_softmax(network.token_tree(network.encode(speech)).extend(tokens, np.arange(len(tokens)) - 1))
    assert (np.exp(expected) * (expected - found)).sum(axis=1).mean() < 0.005

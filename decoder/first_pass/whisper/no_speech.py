"""Telling when Whisper has written words for music or noise that the VAD let through."""

import numpy as np

from relisten.acoustic.neural.whisper.token_tree import TokenTree
from relisten.decoder.first_pass.whisper.anchor import Anchor

# There is no speech if Whisper gives that a probability over the first figure, while its tokens' mean log probability
# is under the second. The first pair is Whisper's own rule. What it invents for noise is nearly always a word or two,
# so those meet a stricter one, which was chosen on the dev clips of music and weather.
_LIMITS = (0.6, -1.0)
_LIMITS_FOR_FEW_WORDS = (0.4, -0.9)
_FEW_TOKENS = 5
# The node of the token that starts the transcript, after which Whisper predicts its no-speech token.
_FIRST_NODE = 0


def is_no_speech(anchor: Anchor, tree: TokenTree, no_speech_token: int) -> bool:
    """Whether the anchor, which was the first thing to be decoded in the `tree`, is to be dropped."""
    if not any(map(str.isalnum, "".join(anchor.words))):
        return True
    least_probability, unsure = _LIMITS_FOR_FEW_WORDS if len(anchor.tokens) <= _FEW_TOKENS else _LIMITS
    if anchor.log_probability(0, len(anchor.tokens)) / len(anchor.tokens) > unsure:
        return False
    (logits,) = tree.logits([_FIRST_NODE])
    probabilities = np.exp(logits - logits.max())
    return bool(probabilities[no_speech_token] / probabilities.sum() > least_probability)

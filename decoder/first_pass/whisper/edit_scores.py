"""How the evidence for an edit adds up.

`recipes/fields/fitting.py` fits the English weights on dev, and `recipes/languages/fitting.py` the others.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relisten.decoder.lattice.weights import RescoringWeights

# For pass 2, whose language model is the field's log ratio. A sentence ends where Whisper's punctuation says.
WHISPER_WEIGHTS = RescoringWeights(language=0.44, word=-0.41, sentence_break=None, unknown=-0.36)
# The same for a ratio to the text's own unigrams, in a language with no weights of its own. English stood in for those.
OTHER_LANGUAGE_WEIGHTS = replace(WHISPER_WEIGHTS, language=0.25, word=0.0)
# The same after a guided search in Vietnamese, where Whisper is weak. They overrule it too often where it is strong.
VIETNAMESE_WEIGHTS = RescoringWeights(language=0.9, word=-1.5, sentence_break=None, unknown=-2.5)
# In that search itself, a greater language weight fills the beam with fluent text. It was tried on dev, not fitted.
GUIDED_SEARCH_WEIGHTS = replace(VIETNAMESE_WEIGHTS, language=0.75)
# Where a segment's words are much less likely in the field than in general, the text is of another subject.
_LANGUAGE_SCALE_BY_LOG_RATIO = {-12.0: 0.2, -2.0: 1.0}


class Evidence(NamedTuple):
    """What pass 1 knows about one edit."""

    # The network's log odds of the new words against the anchor's.
    log_odds: float
    # How far those rise when the network is prompted with the new term, if it was.
    prompt_gain: float
    # 1 if it was. Any prompted word gains something, whether or not it was said.
    prompted: float
    # The edit distance between the sounds of the old words and the new. With no general model, it is how much further
    # the new words take the anchor from the sounds of the unbiased transcript. A guided anchor's may be negative.
    sound_distance: float


EVIDENCE_WEIGHTS = Evidence(log_odds=1.0, prompt_gain=0.84, prompted=-1.27, sound_distance=-0.1)
# The guided search weighs the sounds alike. That weight too was tried on dev, not fitted.
GUIDED_EVIDENCE_WEIGHTS = EVIDENCE_WEIGHTS._replace(sound_distance=-1.0)


def language_scale(log_ratio: float) -> float:
    """How much say the text has in a segment whose words have this summed log ratio."""
    return float(np.interp(log_ratio, list(_LANGUAGE_SCALE_BY_LOG_RATIO), list(_LANGUAGE_SCALE_BY_LOG_RATIO.values())))


def edit_score(evidence: Evidence, weights: Evidence = EVIDENCE_WEIGHTS) -> float:
    """The acoustic score of an edit's words, less that of the anchor's."""
    return sum(weight * value for weight, value in zip(weights, evidence, strict=True))

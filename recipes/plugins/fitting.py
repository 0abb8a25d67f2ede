"""Fits the weights of the edits to a finished transcript, for `decoder/external/text_edits.py`, on English dev speech.

    python -m relisten.recipes.plugins.fitting MODEL REFERENCES DECODINGS [MODEL REFERENCES DECODINGS ...]

DECODINGS is a host's JSON file from `recipe plugins --part dev`. Pair a model with another field's speech too, so that
the weights learn what a text that does not fit can cost.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from relisten.corpora.transcript_lists import read_transcripts
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.external.text_edits import CONTEXT_WORDS, TextEvidence
from relisten.decoder.first_pass.whisper.terms.vocabulary import spoken_form
from relisten.evaluation.normalisers import find_normaliser
from relisten.lm.arrays import Doubles
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.lm.perplexity import score_sentences
from relisten.recipes.harness.logistic import fit_logistic
from relisten.recipes.plugins.decodings import Decoded

# The evidence, then what pass 2 weighs: the log ratio, and the numbers of words and of unknown words.
_FEATURES = (*TextEvidence._fields, "language", "word", "unknown")
# The precision of a Gaussian prior on each weight.
_PRIOR_PRECISION = 0.1


def _examples(adapter: ExternalAdapter, reference: str, decoded: Decoded) -> Iterator[tuple[list[float], bool]]:
    """The features of each edit to one recording's transcript, and whether that edit alone saves errors."""
    scorer = adapter.second_pass_for("transcript").scorer
    assert scorer
    normalise = find_normaliser("whisper", "en")
    expected = normalise(reference)
    words = decoded["first"].split()
    errors = Levenshtein.distance(expected, normalise(decoded["first"]))
    for edit, evidence in adapter.corrector.edits(words, decoded["second"].split()):
        before = words[: edit.first]
        after = words[edit.end :]
        new, old = (
            _language_features([*before[-CONTEXT_WORDS:], *middle, *after[:CONTEXT_WORDS]], scorer.search.model)
            for middle in (edit.words, words[edit.first : edit.end])
        )
        edited = normalise(" ".join([*before, *edit.words, *after]))
        yield [*evidence, *(new - old)], Levenshtein.distance(expected, edited) < errors


def _language_features(written: Sequence[str], model: LanguageModel) -> Doubles:
    ids = model.word_ids([word for one in written for word in spoken_form(one, "en")])
    scores, _ = score_sentences(model, np.append(ids, END).astype(np.int32))
    return np.array([scores.sum(), len(ids), np.count_nonzero(ids == UNKNOWN)])


def _main(paths: Sequence[Path]) -> None:
    examples: list[tuple[list[float], bool]] = []
    for model, references, decodings in zip(paths[::3], paths[1::3], paths[2::3], strict=True):
        adapter = ExternalAdapter(RescoringOptions(model=model))
        utterances = read_transcripts(references)
        for name, decoded in json.loads(decodings.read_bytes()).items():
            examples += _examples(adapter, utterances[name].text, decoded)
    features, is_right = map(np.array, zip(*examples, strict=True))
    print(f"{len(examples):,} edits, of which {is_right.sum():,} save errors")
    print(dict(zip(_FEATURES, fit_logistic(features, is_right, _PRIOR_PRECISION).round(2).tolist(), strict=True)))


if __name__ == "__main__":
    _main(list(map(Path, sys.argv[1:])))

"""The edits that compete with the words of a finished transcript, and the evidence for them that needs no audio."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import LCSseq

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.terms.general_model import general_model
from relisten.decoder.first_pass.whisper.terms.sound_alikes import sound_distance
from relisten.decoder.first_pass.whisper.terms.vocabulary import spoken_form, word_sound_keys
from relisten.decoder.first_pass.whisper.written_word import bare
from relisten.decoder.lattice.weights import RescoringWeights
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY

# A longer difference between two transcripts is a loop or a skipped passage, not a misheard term.
_MOST_CHANGED_WORDS = 4
# An edit whose sound differs by more than this is never taken, whatever the language model says.
_MOST_EDITS_PER_SOUND = 0.6
# The words on either side of an edit that bear on its score in a trigram model.
CONTEXT_WORDS = 2


class TextEvidence(NamedTuple):
    """What is known about one edit to a transcript."""

    constant: float
    # The edit distance between the sounds of the old words and the new, and the same for each sound.
    sound_distance: float
    edits_per_sound: float
    # The general model's log odds of the new words against the old. It stands in for the recogniser's own.
    general_log_odds: float
    # 1 if a second, biased transcript has the new words in that place.
    confirmed: float
    confirmed_edits_per_sound: float

    @property
    def is_plausible(self) -> bool:
        """Whether the new words sound at all like the old."""
        return self.edits_per_sound <= _MOST_EDITS_PER_SOUND

    @property
    def log_odds(self) -> float:
        """The log odds that the edit is right, before pass 2 adds the field's part."""
        return sum(weight * value for weight, value in zip(_EVIDENCE_WEIGHTS, self, strict=True))


# `recipes/plugins/fitting.py` fits both on dev. Pass 2's language model is the field's log ratio.
_EVIDENCE_WEIGHTS = TextEvidence(
    constant=-3.96,
    sound_distance=-0.5,
    edits_per_sound=-1.59,
    general_log_odds=0.19,
    confirmed=2.23,
    confirmed_edits_per_sound=3.46,
)
TRANSCRIPT_WEIGHTS = RescoringWeights(language=0.37, word=-1.09, sentence_break=None, unknown=-1.46)


def text_evidence(
    edit: Edit, words: Sequence[str], language: str, *, is_confirmed: bool, sound_keys: Sequence[str] = ()
) -> TextEvidence:
    """Weigh up one edit to a transcript's written `words`. `sound_keys` are further ways to say the new words."""
    old_words = words[edit.first : edit.end]
    old_key, spelled_key = word_sound_keys([" ".join(old_words), " ".join(edit.words)], language)
    distance, new_key = min((sound_distance(old_key, key), key) for key in {spelled_key, *sound_keys})
    edits_per_sound = distance / max(len(old_key), len(new_key), 1)
    general_log_odds = 0.0
    general = general_model(language)
    if general:
        before = words[max(edit.first - CONTEXT_WORDS, 0) : edit.first]
        after = words[edit.end : edit.end + CONTEXT_WORDS]
        new_score = _log_probability([*before, *edit.words, *after], general, language)
        general_log_odds = new_score - _log_probability([*before, *old_words, *after], general, language)
    return TextEvidence(
        constant=1.0,
        sound_distance=distance,
        edits_per_sound=edits_per_sound,
        general_log_odds=general_log_odds,
        confirmed=1.0 if is_confirmed else 0.0,
        confirmed_edits_per_sound=edits_per_sound if is_confirmed else 0.0,
    )


def substitutions(first: Sequence[str], second: Sequence[str]) -> Iterator[Edit]:
    """Each stretch of the `first` transcript in place of which the `second` has other words, however many."""
    ids: dict[str, int] = {}
    first_ids = [ids.setdefault(bare(word), len(ids)) for word in first]
    second_ids = [ids.setdefault(bare(word), len(ids)) for word in second]
    first_start = 0
    second_start = 0
    for block in LCSseq.opcodes(first_ids, second_ids).as_matching_blocks():  # the last is empty, at both ends
        if block.a > first_start and block.b > second_start:
            yield Edit(first_start, block.a, tuple(second[second_start : block.b]), log_odds=0.0)
        first_start = block.a + block.size
        second_start = block.b + block.size


def is_local(edit: Edit) -> bool:
    """Whether an edit puts a few words in place of a few."""
    return max(edit.end - edit.first, len(edit.words)) <= _MOST_CHANGED_WORDS


def _log_probability(written: Sequence[str], model: HashedTable, language: str) -> float:
    ids = model.word_ids([word for one in written for word in spoken_form(one, language)])
    scores, _ = model.score_text(ids)
    return float(np.where(ids == UNKNOWN, GENERAL_OOV_LOG_PROBABILITY, scores).sum())

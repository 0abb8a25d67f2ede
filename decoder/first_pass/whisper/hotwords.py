"""Hotwords for Whisper. They join the field's vocabulary, and an edit gains by each one that it puts in."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.edit_scores import WHISPER_WEIGHTS
from relisten.decoder.first_pass.whisper.vocabulary import Entry, make_entries
from relisten.decoder.first_pass.whisper.written_word import bare, without_possessive
from relisten.lexicon.pronunciation.sound_keys import sound_key_of_phones, sound_keys
from relisten.lexicon.terms.term_lists import Term
from relisten.lexicon.terms.written_forms import spelling_key
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable

# The probability that each hotword gains, and that all together may. They were checked on dev, not fitted.
_PROBABILITY_OF_EACH = 2e-3
_PROBABILITY_OF_ALL = 0.04
# What a suppressed word loses, in nats, at a weight of -1. It grows with the log of the weight.
_SUPPRESSION_NATS = 10.0

Phrase = tuple[str, ...]


class Hotwords:
    """The `entries` of some terms, and what each of them adds to the score of a path that has it.

    `in_text` has the probabilities of the text's words by their spelling keys, since pass 2 rewards those already.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        *,
        boost: float,
        in_text: Mapping[str, float],
        general: HashedTable | None,
        language: str,
    ) -> None:
        # Of two terms with the same words, the one that is weighted more strongly comes last, and so counts.
        weighted = sorted((term for term in terms if term.weight), key=lambda term: abs(term.weight))
        terms = [replace(term, written=without_possessive(term.written)) for term in weighted]
        boosted = [term for term in terms if term.weight > 0]
        probability = boost * min(_PROBABILITY_OF_EACH, _PROBABILITY_OF_ALL / max(len(boosted), 1))
        by_spelling = make_entries({term.written: probability * term.weight for term in boosted}, general, language)
        spelled = {entry.written: entry for entry in by_spelling}
        self.entries = [*by_spelling, *_pronounced_entries(boosted, spelled)]
        # By the phrase's first word.
        self._gains: defaultdict[str, dict[Phrase, float]] = defaultdict(dict)
        for term in terms:
            phrase = _phrase(term.written.split())
            if term.weight > 0:
                gain = _gain(term, spelled[term.written], in_text.get("".join(phrase), 0.0), general)
            else:
                gain = -_SUPPRESSION_NATS * math.log2(1 - term.weight)
            self._gains[phrase[0]][phrase] = gain
        self._longest = max((len(term.written.split()) for term in terms), default=0)

    def word_gains(self, words: Sequence[str]) -> list[float]:
        """For each written word, the gain of the hotwords that begin there."""
        keys = _phrase(words)
        return [
            sum(gain for phrase, gain in self._gains.get(key, {}).items() if keys[at : at + len(phrase)] == phrase)
            for at, key in enumerate(keys)
        ]

    def edit_gain(self, edit: Edit, words: Sequence[str]) -> float:
        """The gain of the hotwords that an edit makes, less that of those it breaks."""
        if not self._longest:
            return 0.0
        before = words[max(edit.first - self._longest + 1, 0) : edit.first]
        after = words[edit.end : edit.end + self._longest - 1]
        new = self.word_gains([*before, *edit.words, *after])
        old = self.word_gains([*before, *words[edit.first : edit.end], *after])
        return sum(new) - sum(old)


def _phrase(words: Sequence[str]) -> Phrase:
    return tuple(spelling_key(without_possessive(bare(word))) for word in words)


def _gain(term: Term, entry: Entry, text_probability: float, general: HashedTable | None) -> float:
    """What pass 2 would add if the hotword's probability were in its model. There it may even count as unknown."""
    log_ratio = math.log1p(entry.probability / (entry.general_probability + text_probability))
    if general and not text_probability:
        log_ratio -= WHISPER_WEIGHTS.unknown * int((general.word_ids(term.words) == UNKNOWN).sum())
    return WHISPER_WEIGHTS.language * log_ratio


def _pronounced_entries(terms: Sequence[Term], spelled: Mapping[str, Entry]) -> list[Entry]:
    """A second entry for each term that comes with a pronunciation."""
    entries = []
    for term in terms:
        if term.phones or term.sounds_like:
            key = sound_key_of_phones(term.phones) or "".join(sound_keys(term.sounds_like))
            entries.append(replace(spelled[term.written], sound_key=key, is_pronounced=True))
    return entries

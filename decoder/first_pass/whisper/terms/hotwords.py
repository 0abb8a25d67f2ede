"""Hotwords for Whisper. They join the field's vocabulary, and an edit gains by each one that it puts in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.edit_scores import WHISPER_WEIGHTS
from relisten.decoder.first_pass.whisper.terms.vocabulary import Entry, make_entries
from relisten.decoder.first_pass.whisper.written_word import WrittenWord, bare, without_possessive
from relisten.lexicon.pronunciation.language_keys import language_keys
from relisten.lexicon.pronunciation.sound_keys import sound_key_of_phones
from relisten.lexicon.terms.term_lists import Term
from relisten.lexicon.terms.written_forms import spelling_key
from relisten.lm.ngram.corpus import UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.phrase_gains import PhraseFinder

# The probability that each hotword gains, and that all together may. They were checked on dev, not fitted.
_PROBABILITY_OF_EACH = 2e-3
_PROBABILITY_OF_ALL = 0.04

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
        self.entries = [*by_spelling, *_pronounced_entries(boosted, spelled, language)]
        self._gains: dict[Phrase, float] = {}
        for term in terms:
            phrase = _phrase(term.written.split())
            if term.weight > 0:
                self._gains[phrase] = _gain(term, spelled[term.written], in_text.get("".join(phrase), 0.0), general)
            else:
                self._gains[phrase] = -term.penalty_nats
        self._finder = PhraseFinder(self._gains)
        self._longest = max(map(len, self._gains), default=0)
        counted = {_phrase(term.written.split()): term for term in terms}
        self._cased_phrases = {
            phrase: term.written.split()
            for phrase, term in counted.items()
            if term.weight > 0 and len(phrase) > 1 and term.written != term.written.lower()
        }

    @property
    def has_cased_phrases(self) -> bool:
        """Whether `recase` can change anything."""
        return bool(self._cased_phrases)

    def recase(self, words: Sequence[str]) -> list[str]:
        """The written words, with each boosted phrase that has capitals in its own letter case.

        Where phrases overlap, the longer one counts. Words with other punctuation between them are not the phrase.
        """
        recased = list(words)
        for first, phrase in sorted(self._finder.find(_phrase(words)), key=lambda found: len(found[1])):
            spellings = self._cased_phrases.get(phrase)
            found = words[first : first + len(phrase)]
            if spellings and _is_unbroken(found, spellings):
                recased[first : first + len(phrase)] = _spelled_as(found, spellings)
        return recased

    def word_gains(self, words: Sequence[str]) -> list[float]:
        """For each written word, the gain of the hotwords that begin there."""
        gains = [0.0] * len(words)
        for first, phrase in self._finder.find(_phrase(words)):
            gains[first] += self._gains[phrase]
        return gains

    def edit_gain(self, edit: Edit, words: Sequence[str]) -> float:
        """The gain of the hotwords that an edit makes, less that of those it breaks."""
        if not self._longest:
            return 0.0
        before = words[max(edit.first - self._longest + 1, 0) : edit.first]
        after = words[edit.end : edit.end + self._longest - 1]
        new = self.word_gains([*before, *edit.words, *after])
        old = self.word_gains([*before, *words[edit.first : edit.end], *after])
        return sum(new) - sum(old)


def matching_key(word: str) -> str:
    """A written word as hotwords match it: without its case, hyphens, outer punctuation or possessive."""
    return spelling_key(without_possessive(bare(word)))


def _phrase(words: Sequence[str]) -> Phrase:
    return tuple(map(matching_key, words))


def _is_unbroken(words: Sequence[str], spellings: Sequence[str]) -> bool:
    """Whether any punctuation between the words is the phrase's own, as in "St. Jude"."""
    return all(
        WrittenWord.parse(word).suffix in ("", WrittenWord.parse(spelling).suffix)
        for word, spelling in zip(words[:-1], spellings, strict=False)
    )


def _spelled_as(words: Sequence[str], spellings: Sequence[str]) -> list[str]:
    """The `spellings` with the words' punctuation and possessives. A first capital stays, as it may open a sentence."""
    spelled = []
    for position, (word, spelling) in enumerate(zip(words, spellings, strict=True)):
        prefix, core, suffix = WrittenWord.parse(word)
        stem = without_possessive(WrittenWord.parse(spelling).core)
        if position == 0 and stem.islower() and core[:1].isupper():
            stem = stem[0].upper() + stem[1:]
        possessive = core.removeprefix(without_possessive(core))
        spelled.append(prefix + stem + possessive + suffix)
    return spelled


def _gain(term: Term, entry: Entry, text_probability: float, general: HashedTable | None) -> float:
    """What pass 2 would add if the hotword's probability were in its model. There it may even count as unknown."""
    log_ratio = math.log1p(entry.probability / (entry.general_probability + text_probability))
    if general and not text_probability:
        log_ratio -= WHISPER_WEIGHTS.unknown * int((general.word_ids(term.words) == UNKNOWN).sum())
    return WHISPER_WEIGHTS.language * log_ratio


def _pronounced_entries(terms: Sequence[Term], spelled: Mapping[str, Entry], language: str) -> list[Entry]:
    """A second entry for each term that comes with a pronunciation."""
    entries = []
    for term in terms:
        if term.phones or term.sounds_like:
            key = sound_key_of_phones(term.phones) or "".join(
                language_keys([[word] for word in term.sounds_like], language)
            )
            entries.append(replace(spelled[term.written], sound_key=key, is_pronounced=True))
    return entries

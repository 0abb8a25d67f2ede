"""Sound-alike proposals: the field's terms in place of words that sound like them.

They reach spellings that Whisper finds too unlikely for any search to try.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.terms.sound_alikes import Match, SoundIndex
from relisten.decoder.first_pass.whisper.terms.vocabulary import Entry, word_sound_keys
from relisten.decoder.first_pass.whisper.written_word import (
    POSSESSIVE,
    WrittenWord,
    bare,
    in_place_of,
    without_possessive,
)
from relisten.lexicon.pronunciation.sound_keys import spell_out_acronyms

_LEAST_LOG_RATIO = 2.0
_FEWEST_SOUNDS = 3
_MISPRINT_RARITY = 100
_MOST_ENTRIES = 15_000
# A match's promise is its entry's log ratio, less this much for each edit per sound.
_DISTANCE_PENALTY = 25.0
_LEAST_PROMISE = -1.0


@dataclass(frozen=True)
class Proposal:
    """An `edit` that puts in an `entry`, whose sound is `distance` edits from that of the words which it replaces."""

    edit: Edit
    entry: Entry
    distance: float


class Proposer:
    """Proposes those of the `entries` that the field favours, or the most favoured if there are very many."""

    def __init__(self, entries: Sequence[Entry], language: str) -> None:
        worthwhile = filter(_is_worth_proposing, [*_without_misprints(entries), *_acronym_entries(entries, language)])
        self._entries = sorted(worthwhile, key=lambda entry: (not entry.is_pronounced, -entry.log_ratio))[
            :_MOST_ENTRIES
        ]
        self._index = SoundIndex([entry.sound_key for entry in self._entries])
        self._language = language
        self._has_capitals = any(entry.written != entry.written.lower() for entry in entries)

    def propose(self, words: Sequence[str], most: int) -> list[Proposal]:
        """The `most` promising edits to a transcript's written words, best first. Their `log_odds` are still zero."""
        if not self._entries:
            return []
        stems = [without_possessive(bare(word)) for word in words]
        keys = word_sound_keys(stems, self._language)
        matches = [
            match
            for match in self._index.matches(keys)
            if self._promise(match) >= _LEAST_PROMISE and keys[match.first] and not self._is_there(match, stems)
        ]
        return [self._proposal(match, words) for match in sorted(matches, key=self._promise, reverse=True)[:most]]

    def _promise(self, match: Match) -> float:
        entry = self._entries[match.term]
        return entry.log_ratio - _DISTANCE_PENALTY * match.distance / len(entry.sound_key)

    def _is_there(self, match: Match, stems: Sequence[str]) -> bool:
        """Whether the matched words already hold the entry."""
        return f" {self._entries[match.term].written.lower()} " in f" {' '.join(stems[match.first : match.end])} "

    def _proposal(self, match: Match, words: Sequence[str]) -> Proposal:
        entry = self._entries[match.term]
        phrase = entry.written
        if bare(words[match.end - 1]).endswith(POSSESSIVE):
            phrase += POSSESSIVE
        # A text with no capitals cannot say that a word is no name.
        if not self._has_capitals and WrittenWord.parse(words[match.first]).core[:1].isupper():
            phrase = phrase[0].upper() + phrase[1:]
        edit = Edit(match.first, match.end, in_place_of(words, match.first, match.end, phrase), log_odds=0.0)
        return Proposal(edit, entry, match.distance)


def _without_misprints(entries: Sequence[Entry]) -> list[Entry]:
    """The entries but those that sound just like a far commoner word of the same field, as "dont" does."""
    commonest: defaultdict[str, float] = defaultdict(float)
    for entry in entries:
        commonest[entry.sound_key] = max(commonest[entry.sound_key], entry.probability)
    return [
        entry
        for entry in entries
        if entry.is_pronounced or entry.probability * _MISPRINT_RARITY > commonest[entry.sound_key]
    ]


def _acronym_entries(entries: Sequence[Entry], language: str) -> list[Entry]:
    """A second entry for each one with an English acronym, which sounds as it does when said letter by letter."""
    if language != "en":
        return []
    capitalised = (entry for entry in entries if not entry.written.islower())
    acronyms = [entry for entry in capitalised if spell_out_acronyms(entry.written) != entry.written]
    keys = word_sound_keys([spell_out_acronyms(entry.written) for entry in acronyms], language)
    return [replace(entry, sound_key=key, is_pronounced=False) for entry, key in zip(acronyms, keys, strict=True)]


def _is_worth_proposing(entry: Entry) -> bool:
    if entry.is_pronounced:
        return bool(entry.sound_key)
    is_favoured = entry.log_ratio >= _LEAST_LOG_RATIO
    return is_favoured and len(entry.sound_key) >= _FEWEST_SOUNDS and not entry.written.endswith(POSSESSIVE)

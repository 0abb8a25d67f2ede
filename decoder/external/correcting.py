"""Turns another recogniser's finished transcript into a lattice in which the field's terms compete with its words.

The transcript is the anchor. An edit can only replace a few of its words by others that sound alike, so nothing that a
biased decoding skipped, repeated or made up gets in.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

from relisten.decoder.external.text_edits import (
    TRANSCRIPT_WEIGHTS,
    TextEvidence,
    is_local,
    substitutions,
    text_evidence,
)
from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.candidates import Candidate
from relisten.decoder.first_pass.whisper.draft_lattice import draft_lattice
from relisten.decoder.first_pass.whisper.edit_scores import Evidence
from relisten.decoder.first_pass.whisper.edits import change_of, distinct_edits
from relisten.decoder.first_pass.whisper.terms.field import Field, read_text_entries
from relisten.decoder.first_pass.whisper.terms.phrase_case import with_phrase_case
from relisten.decoder.first_pass.whisper.terms.proposals import Proposal
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.decoder.first_pass.whisper.word_times import Span
from relisten.decoder.first_pass.whisper.written_word import bare
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.graph import ASSUMED_WORD_S, Lattice
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Word
from relisten.lexicon.punctuation import ends_sentence

# No term is spoken with a longer pause inside it.
_LONGEST_PAUSE_IN_TERM_S = 1.0
_MOST_PROPOSALS_PER_WORD = 2
# A term is worth a place in a prompt if its log odds of having been said are at least this.
_LEAST_PROMISE_TO_PROMPT = -4.0
# The recogniser knows a common word, so that is prompted only if the field favours it by this much.
_LEAST_LOG_RATIO_TO_PROMPT = 5.0
_NO_EVIDENCE = Evidence._make([0.0] * len(Evidence._fields))


class Corrector:
    """Finds the edits for transcripts in one field: that of the model and the hotwords in `options`."""

    def __init__(self, options: RecognitionOptions) -> None:
        self._options = options
        self._text_entries = read_text_entries(options)

    @cached_property
    def field(self) -> Field:
        """The field's terms and hotwords, for no tokeniser in particular."""
        return self.field_for(token_bytes=())

    def field_for(self, token_bytes: Sequence[bytes]) -> Field:
        """The same, with a look-ahead for the tokens that have these spellings."""
        return Field(self._text_entries, self._options, token_bytes)

    def likely_terms(self, words: Sequence[str]) -> list[str]:
        """The field's terms that sound like some of the written `words`, the likeliest to have been misheard first."""
        promises: dict[str, float] = {}
        for proposal in self._propose(words):
            if not proposal.entry.is_term and proposal.entry.log_ratio < _LEAST_LOG_RATIO_TO_PROMPT:
                continue
            edit = proposal.edit
            keys = [proposal.entry.sound_key]
            evidence = text_evidence(edit, words, self._options.language, is_confirmed=False, sound_keys=keys)
            added_words = len(edit.words) - (edit.end - edit.first)
            promise = evidence.log_odds + TRANSCRIPT_WEIGHTS.language * proposal.entry.log_ratio
            promise += TRANSCRIPT_WEIGHTS.word * added_words
            if promise >= promises.get(proposal.entry.written, _LEAST_PROMISE_TO_PROMPT):
                promises[proposal.entry.written] = promise
        return sorted(promises, key=promises.__getitem__, reverse=True)

    def edits(self, words: Sequence[str], second: Sequence[str] = ()) -> list[tuple[Edit, TextEvidence]]:
        """The sound-alike terms for the written `words`, and what a `second` transcript has in their place."""
        proposals = self._propose(words)
        proposed = [proposal.edit for proposal in proposals]
        sound_keys = defaultdict(list)
        for proposal in proposals:
            sound_keys[_as_phrase(proposal.edit.words)].append(proposal.entry.sound_key)
        differences = list(substitutions(words, second))
        local = list(filter(is_local, differences))
        from_second = distinct_edits([*local, *(edit for edit in proposed if _is_among(edit, differences))], words)
        confirmed = set(map(change_of, from_second))
        weighed = []
        for edit in distinct_edits([*proposed, *local], words):
            is_confirmed = change_of(edit) in confirmed
            keys = sound_keys[_as_phrase(edit.words)]
            evidence = text_evidence(edit, words, self._options.language, is_confirmed=is_confirmed, sound_keys=keys)
            if evidence.is_plausible:
                weighed.append((edit, evidence))
        return weighed

    def source(self, name: str, words: Sequence[Word]) -> Source:
        """A transcript with times, as pass 2 takes it."""
        lattice = self.lattice([word.text for word in words], [(word.start, word.end) for word in words])
        return Source(name, "transcript", lattice, restore=partial(_with_own_confidences, own=words))

    def lattice(self, words: Sequence[str], spans: Sequence[Span] = (), second: Sequence[str] = ()) -> Lattice:
        """The lattice of a transcript and its edits. Without `spans`, the words' times are made up."""
        spans = spans or [(index * ASSUMED_WORD_S, (index + 1) * ASSUMED_WORD_S) for index in range(len(words))]
        candidates = [
            Candidate(
                edit=edit,
                evidence=_NO_EVIDENCE._replace(log_odds=evidence.log_odds),
                hotword_gain=self.field.hotwords.edit_gain(edit, words),
            )
            for edit, evidence in self.edits(words, second)
            if _is_unbroken(words[edit.first : edit.end], spans[edit.first : edit.end])
        ]
        draft = Draft(words=list(words), spans=list(spans), log_probabilities=[0.0] * len(words), candidates=candidates)
        return draft_lattice(with_phrase_case(draft, self.field.hotwords), self.field.respeller.respell)

    def _propose(self, words: Sequence[str]) -> list[Proposal]:
        """Where a term fits several stretches that overlap, only the closest counts. Others would swallow a word."""
        proposals = self.field.proposer.propose(words, _MOST_PROPOSALS_PER_WORD * len(words))
        taken: set[tuple[str, int]] = set()
        closest = []
        for proposal in sorted(proposals, key=lambda proposal: proposal.distance):
            places = {(proposal.entry.written, place) for place in range(proposal.edit.first, proposal.edit.end)}
            if taken.isdisjoint(places):
                closest.append(proposal)
            taken |= places
        return closest


def _with_own_confidences(chosen: Sequence[Word], own: Sequence[Word]) -> list[Word]:
    """Multiply each chosen word's posterior by the recogniser's confidence in its own word at that time."""
    starts_s = [word.start for word in own]
    places = [max(bisect_right(starts_s, (word.start + word.end) / 2) - 1, 0) for word in chosen]
    return [
        replace(word, confidence=round(word.confidence * own[place].confidence, 3))
        for word, place in zip(chosen, places, strict=True)
    ]


def _is_among(edit: Edit, differences: Sequence[Edit]) -> bool:
    """Whether one of the `differences` overlaps the edit and has its words."""
    phrase = _as_phrase(edit.words)
    overlapping = (other for other in differences if other.first < edit.end and edit.first < other.end)
    return any(phrase in _as_phrase(other.words) for other in overlapping)


def _as_phrase(words: Sequence[str]) -> str:
    return f" {' '.join(map(bare, words))} "


def _is_unbroken(words: Sequence[str], spans: Sequence[Span]) -> bool:
    """Whether no sentence ends among the words, and no long pause falls between them."""
    pauses_s = (start - end for (_, end), (start, _) in pairwise(spans))
    return not any(map(ends_sentence, words[:-1])) and max(pauses_s, default=0) <= _LONGEST_PAUSE_IN_TERM_S

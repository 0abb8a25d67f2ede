"""The fused search: short detours from the anchor, steered by the field's text.

A search that is biased from start to end loops and skips sentences. Here each detour leaves the anchor at one token,
and must rejoin it within a few. All the detours of a segment advance together, as the rows of one call to the network.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser
from relisten.decoder.first_pass.whisper.anchor import Anchor, Edit, has_letters, starts_word, text_of
from relisten.decoder.first_pass.whisper.beam_search import Beam
from relisten.decoder.first_pass.whisper.terms.field import Field
from relisten.decoder.first_pass.whisper.token_scores import Prediction, Predictor
from relisten.lm.arrays import Ints

_FUSION_WEIGHT = 0.6
_MOST_DETOUR_GAIN = 10.0
_MOST_DETOUR_TOKENS = 6
_MOST_REPLACED_WORDS = 4
_MOST_DETOURS_PER_TOKEN = 3
# The new words' length in bytes may differ from the old ones' by this much.
_MOST_LENGTH_CHANGE = 7


@dataclass(frozen=True, eq=False)
class _Detour:
    """`tokens` in place of the anchor's from `start` on.

    `parent` is the node that predicted the last of them. `gain` is their fusion gain, and `state` the look-ahead's.
    """

    start: int
    tokens: tuple[int, ...]
    parent: int
    log_probability: float
    gain: float
    state: Ints


class FusedSearch:
    """Finds the edits to one anchor that the network and the text together find plausible."""

    def __init__(
        self, anchor: Anchor, predictor: Predictor, field: Field, tokeniser: WhisperTokeniser, beam: Beam
    ) -> None:
        self._anchor = anchor
        self._predictor = predictor
        self._lookahead = field.lookahead
        self._token_bytes = tokeniser.token_bytes
        self._beam = beam
        # Before each of the anchor's tokens: the look-ahead's state, and the gain so far.
        self._states = [self._lookahead.start()]
        self._gains = [0.0]
        # A suppressed word's loss counts from its first token, so that detours around it stay in the beam.
        losses = dict(zip(anchor.word_starts, np.minimum(field.hotwords.word_gains(anchor.words), 0), strict=False))
        for position, token in enumerate(anchor.tokens):
            gain, state = self._lookahead.advance(self._states[-1][None], np.array([token], np.int32))
            self._states.append(state[0])
            self._gains.append(self._gains[-1] + float(gain[0]) + losses.get(position, 0.0) / _FUSION_WEIGHT)

    def edits(self) -> list[Edit]:
        """Run the search. The same edit may come more than once, by different tokens."""
        live = [
            _Detour(start, (), prediction.node, 0.0, 0.0, self._states[start])
            for start, prediction in enumerate(self._anchor.predictions[:-1])
        ]
        predictions = self._anchor.predictions[:-1]
        edits = []
        for length in range(1, _MOST_DETOUR_TOKENS + 1):
            open_detours = []
            for detour in self._extend(live, predictions):
                edit = self._rejoined(detour)
                if edit:
                    edits.append(edit)
                elif detour.tokens[-1] != self._anchor.tokens[-1]:
                    open_detours.append(detour)
            live = self._prune(open_detours)
            if not live or length == _MOST_DETOUR_TOKENS:
                break
            last_tokens = [detour.tokens[-1] for detour in live]
            predictions = tuple(self._predictor.predict(last_tokens, [detour.parent for detour in live]))
        return edits

    def _extend(self, live: list[_Detour], predictions: Sequence[Prediction]) -> Iterator[_Detour]:
        """Each detour with each next token that keeps it within the beam's margin of the anchor."""
        if not live:
            return
        owners = np.repeat(np.arange(len(live)), [len(prediction.tokens) for prediction in predictions])
        tokens = np.concatenate([prediction.tokens for prediction in predictions]).astype(np.int32)
        log_probabilities = np.concatenate([prediction.log_probabilities for prediction in predictions])
        gains, states = self._lookahead.advance(np.stack([detour.state for detour in live])[owners], tokens)
        leads = np.array([self._lead(detour, len(detour.tokens) + 1) for detour in live])[owners]
        # However many favoured words a detour strings together, it gains no more than one term could.
        gains = np.minimum(gains, _MOST_DETOUR_GAIN - np.array([detour.gain for detour in live])[owners])
        for row in np.flatnonzero(leads + log_probabilities + _FUSION_WEIGHT * gains > -self._beam.margin):
            detour = live[owners[row]]
            token = int(tokens[row])
            if detour.tokens or self._changes_a_word(detour.start, token):
                yield _Detour(
                    start=detour.start,
                    tokens=(*detour.tokens, token),
                    parent=predictions[owners[row]].node,
                    log_probability=detour.log_probability + float(log_probabilities[row]),
                    gain=detour.gain + float(gains[row]),
                    state=states[row],
                )

    def _lead(self, detour: _Detour, anchor_tokens: int) -> float:
        """The detour's fused score less that of so many of the anchor's tokens from the same start."""
        end = min(detour.start + anchor_tokens, len(self._anchor.tokens))
        log_odds = detour.log_probability - self._anchor.log_probability(detour.start, end)
        return log_odds + _FUSION_WEIGHT * (detour.gain - (self._gains[end] - self._gains[detour.start]))

    def _changes_a_word(self, start: int, token: int) -> bool:
        """Whether a detour that begins with this token differs by more than punctuation and letter case."""
        new = self._token_bytes[token].lower()
        old = self._token_bytes[self._anchor.tokens[start]].lower()
        if new == old:
            return False
        if has_letters(new):
            following = self._token_bytes[self._anchor.tokens[start + 1]].lower()
            return has_letters(old) or new != following
        return new == b"-" or (has_letters(old) and not starts_word(old))

    def _prune(self, detours: list[_Detour]) -> list[_Detour]:
        """The best detours, with a limit on how many may leave the anchor at one token."""
        kept: list[_Detour] = []
        for detour in sorted(detours, key=lambda detour: -self._lead(detour, len(detour.tokens))):
            if len(kept) == self._beam.width:
                break
            if sum(other.start == detour.start for other in kept) < _MOST_DETOURS_PER_TOKEN:
                kept.append(detour)
        return kept

    def _rejoined(self, detour: _Detour) -> Edit | None:
        """The detour as an edit, if its last token begins a later word of the anchor at about the same place."""
        anchor = self._anchor
        first = bisect_right(anchor.word_starts, detour.start) - 1
        if first and anchor.word_starts[first] == detour.start and not starts_word(self._token_bytes[detour.tokens[0]]):
            first -= 1  # the detour carries on the word before
        new_tokens = (*anchor.tokens[anchor.word_starts[first] : detour.start], *detour.tokens[:-1])
        new_text = text_of([self._token_bytes[token] for token in new_tokens])
        ends = [
            end
            for end in range(first, min(first + _MOST_REPLACED_WORDS, len(anchor.words)) + 1)
            if anchor.word_starts[end] >= detour.start and anchor.tokens[anchor.word_starts[end]] == detour.tokens[-1]
        ]
        changes = {end: abs(len(" ".join(anchor.words[first:end])) - len(new_text)) for end in ends}
        end = min(changes, key=changes.__getitem__, default=None)
        if end is None or changes[end] > _MOST_LENGTH_CHANGE:
            return None
        log_odds = detour.log_probability - anchor.log_probability(detour.start, anchor.word_starts[end] + 1)
        return Edit(first, end, tuple(new_text.split()), log_odds)

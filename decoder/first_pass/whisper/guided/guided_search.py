"""The guided search: a beam search with shallow fusion of the field's n-grams, for languages where Whisper is weak.

Fusion alone lets Whisper drift into fluent text that nobody said. Its unbiased transcript is often misspelled, but
sounds like the speech. So a hypothesis pays for each sound by which it departs from that, which also rules out loops,
insertions and skips.

The search is synchronous by words, not tokens. A syllable takes one to four tokens, so hypotheses of equally many
tokens have reached different places in the audio, and the one that is furthest on would be pruned for that alone.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, pairwise

from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser
from relisten.decoder.first_pass.whisper.anchor import Anchor, Edit, has_letters, starts_word, text_of
from relisten.decoder.first_pass.whisper.beam_search import Beam, TokenPath
from relisten.decoder.first_pass.whisper.edit_scores import GUIDED_EVIDENCE_WEIGHTS
from relisten.decoder.first_pass.whisper.guided.departure import Departure, Progress, final_departure
from relisten.decoder.first_pass.whisper.guided.guide import Guide, State
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.decoder.first_pass.whisper.token_scores import Prediction, Predictor
from relisten.decoder.first_pass.whisper.written_word import bare
from relisten.lexicon.normalise import spoken_words

# Hypotheses recombine when they end in this many equal words, and have begun the next alike.
_RECOMBINING_WORDS = 2
# The guide is not asked about a token that is this far below the beam's margin.
_MOST_TOKEN_GAIN = 3.0
# A word may take this many more tokens than the unbiased transcript's longest.
_SPARE_TOKENS = 3
# A hypothesis has at most so many times that transcript's words, and a few more.
_MOST_WORD_GROWTH = 1.25
_SPARE_WORDS = 3
# So many words after an edit, its alignment with the unbiased transcript is taken to be the anchor's again.
_REALIGNING_WORDS = 3


@dataclass(frozen=True, eq=False)
class _Finished:
    """A hypothesis's finished `words`, with the guide's `state`, their `progress` in sound, and the text's `gain`."""

    words: tuple[str, ...]
    state: State
    progress: Progress
    gain: float


@dataclass(frozen=True, eq=False)
class _Hypothesis:
    """The path `before`, and one more `token` from a `prediction`. `begun` has the bytes of its unfinished word."""

    before: TokenPath
    token: int
    prediction: Prediction
    finished: _Finished
    begun: bytes
    score: float

    @cached_property
    def path(self) -> TokenPath:
        return self.before.extended(self.token, self.prediction)


class GuidedAnchor:
    """A guided search's best transcript, the `anchor`, and the edits that make its `rivals`.

    With no such search, the anchor is the unbiased transcript itself, and has no rivals.
    """

    def __init__(self, anchor: Anchor, rivals: list[Edit], departure: Departure) -> None:
        self.anchor = anchor
        self.rivals = rivals
        self._departure = departure
        self._progress = list(accumulate(anchor.words, departure.after_word, initial=departure.start))

    def added_departure(self, edit: Edit) -> float:
        """How much further an edit takes the anchor from the sounds of the unbiased transcript."""
        end = min(edit.end + _REALIGNING_WORDS, len(self.anchor.words))
        words = [*edit.words, *self.anchor.words[edit.end : end]]
        edited = reduce(self._departure.after_word, words, self._progress[edit.first])
        if end == len(self.anchor.words):
            return final_departure(edited) - final_departure(self._progress[end])
        return edited.departure - self._progress[end].departure


class GuidedSearch:
    """Searches one window again, in the `predictor`'s tree, in which the `unbiased` transcript was decoded.

    Any `known` words come before that transcript, and are its context.
    """

    def __init__(
        self,
        unbiased: Anchor,
        predictor: Predictor,
        *,
        guide: Guide,
        hotwords: Hotwords,
        tokeniser: WhisperTokeniser,
        beam: Beam,
        known: Sequence[str] = (),
    ) -> None:
        self._unbiased = unbiased
        self._predictor = predictor
        self._guide = guide
        self._hotwords = hotwords
        self._token_bytes = tokeniser.token_bytes
        self._end_token = tokeniser.end_of_text
        self._beam = beam
        self._start = guide.start
        for word in known:
            _, self._start = guide.after_word(self._start, word)
        self._departure = Departure(unbiased.words, guide.language)
        longest = max((end - start for start, end in pairwise(unbiased.word_starts)), default=0)
        self._most_word_tokens = longest + _SPARE_TOKENS
        # Each hypothesis that lost in recombination, with the one that it lost to.
        self._recombined: list[tuple[_Hypothesis, _Hypothesis]] = []

    def run(self, most_tokens: int) -> GuidedAnchor:
        """Search. If no hypothesis ends in time, the unbiased transcript stands."""
        ended = self._ended_hypotheses(most_tokens) if self._unbiased.words else []
        best = max(ended, key=lambda one: one.score, default=None)
        if not best:
            return GuidedAnchor(self._unbiased, [], self._departure)
        contests = [*self._recombined, *((one, best) for one in ended)]
        rivals = [_edit(loser, winner) for loser, winner in contests if best.path.starts_with(winner.path)]
        return GuidedAnchor(Anchor(best.path, self._token_bytes), rivals, self._departure)

    def _ended_hypotheses(self, most_tokens: int) -> list[_Hypothesis]:
        nothing = _Finished((), self._start, self._departure.start, gain=0.0)
        first_tokens = self._extensions(TokenPath(), nothing, b"", self._unbiased.predictions[0], -math.inf)
        live = self._pruned(list(first_tokens))
        ended: list[_Hypothesis] = []
        # Digits may be said as many words, so the limit is on those.
        spoken = spoken_words(" ".join(self._unbiased.words), self._guide.language)
        for _ in range(round(_MOST_WORD_GROWTH * max(len(spoken), len(self._unbiased.words))) + _SPARE_WORDS):
            stack = self._finish_word(live, most_tokens)
            ended += [one for one in stack if one.token == self._end_token]
            floor = max((one.score for one in ended), default=-math.inf) - self._beam.margin
            live = [one for one in stack if one.token != self._end_token and one.score > floor]
        return ended

    def _finish_word(self, live: list[_Hypothesis], most_tokens: int) -> list[_Hypothesis]:
        """Extend hypotheses that have begun a word until each has begun the next, or has ended."""
        done: list[_Hypothesis] = []
        for _ in range(self._most_word_tokens):
            live = [one for one in live if len(one.path.tokens) < most_tokens]
            if not live:
                break
            predictions = self._predictor.predict([one.token for one in live], [one.prediction.node for one in live])
            pool = done
            for one, prediction in zip(live, predictions, strict=True):
                best = max((other.score for other in pool), default=one.score + prediction.log_probabilities[0])
                floor = best - self._beam.margin - _MOST_TOKEN_GAIN - one.score
                pool += self._extensions(one.path, one.finished, one.begun, prediction, floor)
            kept = self._pruned(pool)
            word_count = len(live[0].finished.words)
            live = [one for one in kept if len(one.finished.words) == word_count]
            done = [one for one in kept if len(one.finished.words) > word_count]
        return done

    def _extensions(
        self, path: TokenPath, finished: _Finished, begun: bytes, prediction: Prediction, floor: float
    ) -> Iterator[_Hypothesis]:
        """The path with each next token whose log probability is above the `floor`."""
        word = text_of([begun])
        with_begun = self._with_word(finished, word)
        # A mark between spaces would count as a word, and let its hypothesis lag behind the others at no cost.
        can_finish = has_letters(begun) or word in self._unbiased.words
        for token, log_probability in zip(prediction.tokens, prediction.log_probabilities, strict=True):
            if log_probability < floor:
                break
            spelling = self._token_bytes[token]
            is_end = token == self._end_token
            finishes = is_end or (starts_word(spelling) and bool(begun))
            if finishes and not can_finish:
                continue
            words, letters = (with_begun, spelling) if finishes else (finished, begun + spelling)
            if is_end:
                departure = final_departure(words.progress)
                gain = self._guide.ending_gain(words.state)
            else:
                departure = words.progress.departure
                gain = self._guide.expected_gain(words.state, letters)
            gain += words.gain + GUIDED_EVIDENCE_WEIGHTS.sound_distance * departure
            score = path.log_probability + log_probability + gain
            yield _Hypothesis(path, token, prediction, words, letters, score)

    def _with_word(self, finished: _Finished, word: str) -> _Finished:
        gain, state = self._guide.after_word(finished.state, word)
        count = len(finished.words)
        gain += self._guide.hotword_weight * self._hotwords.edit_gain(Edit(count, count, (word,), 0.0), finished.words)
        progress = self._departure.after_word(finished.progress, word)
        return _Finished((*finished.words, word), state, progress, finished.gain + gain)

    def _pruned(self, pool: list[_Hypothesis]) -> list[_Hypothesis]:
        """The hypotheses within the beam, best first. Of those that end alike, only the best is kept."""
        pool.sort(key=lambda one: -one.score)
        kept: dict[object, _Hypothesis] = {}
        for one in pool:
            if one.score < pool[0].score - self._beam.margin or len(kept) == self._beam.width:
                break
            words = one.finished.words
            begun = one.begun.decode(errors="surrogateescape").lower()
            winner = kept.setdefault((len(words), *map(bare, words[-_RECOMBINING_WORDS:]), begun), one)
            if winner is not one:
                self._recombined.append((one, winner))
        return list(kept.values())


def _edit(loser: _Hypothesis, winner: _Hypothesis) -> Edit:
    """The edit that turns the winner's finished words into the loser's."""
    log_odds = loser.path.log_probability - winner.path.log_probability
    return Edit(0, len(winner.finished.words), loser.finished.words, log_odds)

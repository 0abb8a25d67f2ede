"""A passage: bursts in a row, which are searched as one, so that a command may have pauses in it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relisten.decoder.grammar.bursts import Burst
from relisten.decoder.grammar.evidence import Evidence, weigh
from relisten.decoder.grammar.graph import NO_ARC, SearchGraph
from relisten.decoder.grammar.scorer import CommandScorer, FrameScores
from relisten.decoder.grammar.viterbi import BestPath
from relisten.decoder.output.transcript import Word

# So much of the pause on either side of a command is judged with it, as it may hide a further word.
_FLANK_S = 0.3
# The gap between bursts that ends a passage. A longer passage ends at a shorter gap, which bounds its memory.
_ENDING_GAP_S_BY_LENGTH_S = {10: 1.5, 30: 0.4, 45: 0.0}

# A word's arc in the grammar, its first frame, and the frame after its last.
_WordSpan = tuple[int, int, int]


def group_bursts(bursts: Iterable[Burst], rate: int) -> Iterator[list[Burst]]:
    """Yield the bursts of each passage."""
    group: list[Burst] = []
    for burst in bursts:
        if group and ends_passage(group, burst, rate):
            yield group
            group = []
        if len(burst.samples):
            group.append(burst)
    if group:
        yield group


def ends_passage(group: Sequence[Burst], later: Burst, rate: int) -> bool:
    """Whether a later burst, which may be an empty one, lies beyond the passage that began with `group`."""
    length_s = sum(len(burst.samples) for burst in group) / rate
    ending_gap_s = np.interp(length_s, list(_ENDING_GAP_S_BY_LENGTH_S), list(_ENDING_GAP_S_BY_LENGTH_S.values()))
    return bool((later.start - group[-1].end) / rate >= ending_gap_s)


class ScoredBurst(NamedTuple):
    """A burst and its scores. Each burst is normalised by itself, as the next may be another speaker's."""

    burst: Burst
    frames: FrameScores


def score_bursts(bursts: Iterable[Burst], scorer: CommandScorer) -> list[ScoredBurst]:
    """Score the bursts that may hold speech, and leave out the others."""
    scored = ((burst, scorer.score(burst.samples)) for burst in bursts)
    return [ScoredBurst(burst, frames) for burst, frames in scored if frames]


@dataclass(frozen=True)
class Candidate:
    """A command that the search proposes, with times from the start of the recording, and the evidence on it."""

    words: tuple[Word, ...]
    evidence: Evidence


class Passage:
    """The scores of some bursts, joined. `scores` is what to search."""

    def __init__(self, bursts: Sequence[ScoredBurst], scorer: CommandScorer, rate: int) -> None:
        self._scorer = scorer
        self.scores = np.concatenate([frames.scores for _, frames in bursts])
        self._free = np.concatenate([frames.free for _, frames in bursts])
        self._times_s = np.concatenate(
            [burst.start / rate + scorer.frame_s * np.arange(len(frames.free)) for burst, frames in bursts]
        )

    def words(self, graph: SearchGraph, path: BestPath) -> tuple[Word, ...]:
        """All the words on a path, unjudged."""
        return self._words(graph, _word_spans(graph, path.states, 0, len(path.states)))

    def candidates(self, graph: SearchGraph, path: BestPath) -> Iterator[Candidate]:
        """Yield the commands on a path."""
        is_inside = path.states >= graph.outer_count
        flank = round(_FLANK_S / self._scorer.frame_s)
        for start, end in np.flatnonzero(np.diff(is_inside, prepend=False, append=False)).reshape(-1, 2).tolist():
            spans = _word_spans(graph, path.states, start, end)
            judged = slice(max(start - flank, 0), min(end + flank, len(is_inside)))
            frames = FrameScores(self.scores[judged], self._free[judged])
            words = [slice(first - judged.start, after - judged.start) for _, first, after in spans]
            evidence = weigh(frames, path.scores[judged], words, self._scorer)
            yield Candidate(self._words(graph, spans), evidence)

    def _words(self, graph: SearchGraph, spans: list[_WordSpan]) -> tuple[Word, ...]:
        times_s = self._times_s
        return tuple(
            Word(graph.grammar.arcs[arc].word, float(times_s[first]), float(times_s[after - 1]) + self._scorer.frame_s)
            for arc, first, after in spans
        )


def _word_spans(graph: SearchGraph, states: NDArray[np.int32], start: int, end: int) -> list[_WordSpan]:
    """The words on a path between two frames."""
    states = states[start:end]
    firsts = np.flatnonzero(graph.begins_word[states] & (np.diff(states, prepend=-1) != 0))
    lengths = np.add.reduceat((graph.arcs[states] != NO_ARC).astype(np.int64), firsts)
    arcs = graph.arcs[states[firsts]]
    return list(zip(arcs.tolist(), (start + firsts).tolist(), (start + firsts + lengths).tolist(), strict=True))

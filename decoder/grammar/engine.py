"""The engine that finds a grammar's commands in speech, and gives nothing for any other sound."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relisten.acoustic.audio import Samples, until_failure
from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import Decider, Engine, EngineSpec, Segment
from relisten.decoder.grammar.automaton import Grammar
from relisten.decoder.grammar.bursts import Burst, find_bursts
from relisten.decoder.grammar.passage import Passage, ScoredBurst, ends_passage, group_bursts, score_bursts
from relisten.decoder.grammar.scorer import CommandScorer
from relisten.decoder.grammar.viterbi import BestPath, best_path
from relisten.decoder.output.transcript import Decision, Hypothesis, Line, Word, shift_times

_WARM_UP_NOISE_LEVEL = 0.05


@dataclass(frozen=True)
class _PassageSegment(Segment):
    """The samples are those of the bursts, without the gaps between them."""

    bursts: list[Burst]


class CommandEngine(Engine):
    """Searches each passage for commands, and keeps those whose confidence is high enough. It carries no context."""

    def __init__(self, spec: EngineSpec, scorer: CommandScorer, grammar: Grammar) -> None:
        super().__init__(spec)
        self._scorer = scorer
        self._graph = scorer.graph(grammar)
        chosen = self.options.min_confidence
        self._min_confidence = scorer.calibration.threshold if chosen is None else chosen

    def segments(self, blocks: Iterable[Samples]) -> Iterator[Segment]:
        for bursts in group_bursts(find_bursts(blocks, self.sample_rate), self.sample_rate):
            yield _PassageSegment(bursts[0].start, np.concatenate([burst.samples for burst in bursts]), bursts)

    def decode(self, segment: Segment, second_pass: Decider, count: int) -> Decision:
        assert isinstance(segment, _PassageSegment)
        bursts = score_bursts(segment.bursts, self._scorer)
        words = [word for command in self._accepted(*self._search(bursts)) for word in command] if bursts else []
        return Decision([Hypothesis(shift_times(words, -segment.start / self.sample_rate), score=0.0)])

    def prepare_stream(self, second_pass: Decider) -> None:
        """Take a second of noise through the search, which loads its kernels."""
        noise = np.random.default_rng(0).normal(0, _WARM_UP_NOISE_LEVEL, self.sample_rate).astype(np.float32)
        for scored in score_bursts([Burst(0, noise)], self._scorer):
            self._search([scored])

    def stream(self, blocks: Iterable[Samples], second_pass: Decider) -> Iterator[Line]:
        """Yield a final line for each command, at the pause after it. There are no partial lines to act on by mistake.

        Where speech pauses in the middle of a command, the search waits for the rest until the passage ends.
        """
        failures: list[InputError] = []
        waiting: list[ScoredBurst] = []
        for burst in find_bursts(until_failure(blocks, failures), self.sample_rate):
            if waiting and ends_passage([scored.burst for scored in waiting], burst, self.sample_rate):
                yield from self._lines(*self._search(waiting))
                waiting = []
            new = score_bursts([burst], self._scorer) if len(burst.samples) else []
            if new:
                waiting += new
                passage, path = self._search(waiting)
                if not (path.is_unfinished or burst.is_cut):
                    yield from self._lines(passage, path)
                    waiting = []
        if waiting:
            yield from self._lines(*self._search(waiting))
        if failures:
            raise failures[0]

    def _search(self, bursts: Sequence[ScoredBurst]) -> tuple[Passage, BestPath]:
        passage = Passage(bursts, self._scorer, self.sample_rate)
        return passage, best_path(self._graph, passage.scores)

    def _accepted(self, passage: Passage, path: BestPath) -> Iterator[list[Word]]:
        """Yield each accepted command. Its words all have its confidence."""
        for candidate in passage.candidates(self._graph, path):
            confidence = self._scorer.calibration.confidence(candidate.evidence)
            if confidence >= self._min_confidence:
                yield [replace(word, confidence=round(confidence, 3)) for word in candidate.words]

    def _lines(self, passage: Passage, path: BestPath) -> Iterator[Line]:
        for command in self._accepted(passage, path):
            words = shift_times(command, 0.0)
            yield Line(words, final=True, start=words[0].start, end=words[-1].end)

    def latest_lattice(self) -> None:
        """The search makes no lattice."""

    def forget(self) -> None:
        """There is no context to drop."""

    def replay(self, segment: Segment, decision: Decision) -> None:
        """There is no context to restore."""

    def lm_source(self) -> None:
        """The grammar takes the place of any language model."""

"""The pipeline from audio to a transcript: segmenter, engine (pass 1), pass 2, and the joining of the segments.

Files, batches, live speech and `tune` all go through `Pipeline`. What follows the engine is `SecondPass`, where
`rescore` enters with another recogniser's lattices. Nothing here depends on which engine runs.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from relisten.acoustic.audio import Samples
from relisten.common.errors import InputError
from relisten.decoder.batch.journal import Journal
from relisten.decoder.first_pass.engine import EngineSpec, Segment
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.options import check_alternatives
from relisten.decoder.output.joining import DecodedSegment, join_recording
from relisten.decoder.output.transcript import Decision, Line, Transcript, Word
from relisten.decoder.second_pass.lm_search import open_models
from relisten.decoder.second_pass.rescoring import FirstPassLattice, SecondPass
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.transforms.case_folding import fold_upper_case


class Pipeline:
    """Runs both passes over a recording's segments, and carries the speaker and topic from one to the next.

    It is also the `Decider` through which its engine reaches pass 2. It serves one recording or stream at a time.
    """

    def __init__(self, spec: EngineSpec) -> None:
        self.spec = spec
        self.engine = spec.load()
        self._weights = spec.weights
        self._open_models = lru_cache(1)(open_models)  # new hotwords do not open the language model again
        self.second_pass = self._open_second_pass()
        self._uses = UseCount()
        # The hotwords that are loaded. None after a change that failed halfway.
        self._hotwords: tuple[Term, ...] | None = spec.options.hotwords

    def transcribe(
        self,
        blocks: Iterable[Samples],
        *,
        alternatives: int = 0,
        continuous: bool = False,
        journal: Journal | None = None,
        on_progress: Callable[[float], None] | None = None,
        on_lattice: Callable[[Lattice, float], None] | None = None,
    ) -> Transcript:
        """Transcribe one recording, given as blocks of mono samples at the engine's rate.

        A `continuous` recording keeps the context of the one before. Each decision is added to the `journal`, and a
        segment that it already holds is not decoded again, unless its lattice is wanted. `on_progress` is told the
        seconds that are done before each segment after the first. `on_lattice` gets each first-pass lattice with
        its segment's start in seconds.
        """
        check_alternatives(alternatives, available=self.spec.gives_alternatives)
        self._begin(continuous=continuous)
        journal = journal or Journal(None)
        audio = _CountedAudio(blocks)
        decoded: list[DecodedSegment] = []

        def stored_decision(segment: Segment) -> Decision | None:
            return None if on_lattice else journal.find(segment.start, len(segment.samples))

        segments = self.engine.segments(audio)
        for segment in self.engine.work_ahead(segments, is_wanted=lambda one: not stored_decision(one)):
            start_s = segment.start / self.spec.sample_rate
            if decoded and on_progress:
                on_progress(start_s)
            decision = self._decode(segment, 1 + alternatives, journal, stored_decision(segment))
            decoded.append(DecodedSegment(segment.start, len(segment.samples), decision))
            if on_lattice:
                lattice = self.engine.latest_lattice()
                if lattice:
                    on_lattice(lattice, start_s)
        length = audio.total_length()
        journal.finish(decoded, length)
        return join_recording(decoded, length=length, sample_rate=self.spec.sample_rate, alternatives=alternatives)

    def prepare_stream(self) -> None:
        """Let the engine get ready for live audio, so that the first line does not wait for that."""
        self.engine.prepare_stream(self)

    def stream(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        """Recognise live audio line by line. Any other use of the pipeline meanwhile ends the stream with an error."""
        self._begin(continuous=False)
        yield from self._uses.until_next_use(self.engine.stream(blocks, self))

    def set_hotwords(self, hotwords: tuple[Term, ...]) -> None:
        """Replace the hotwords for the recordings that follow, if they differ. The topic history is kept."""
        if hotwords == self._hotwords:
            return
        self._uses.add()
        self._hotwords = None
        self.engine.set_hotwords(replace(self.engine.options, hotwords=hotwords))
        self.spec.options = self.engine.options
        history = self.second_pass.history
        self.second_pass = self._open_second_pass()
        self.second_pass.history = history
        self._hotwords = hotwords

    def decide(self, lattice: Lattice, count: int = 1) -> Decision:
        """Run pass 2 over one of the engine's lattices, and return the `count` best hypotheses."""
        return self.second_pass.decide(FirstPassLattice(lattice, self.spec.traits, self._weights), count)

    def remember(self, words: Sequence[Word]) -> None:
        """Add a segment's final words to the topic history."""
        self.second_pass.remember(words)

    def warm_up(self) -> None:
        """Load or compile the kernels of pass 2 now, rather than when the first lattice waits."""
        self.second_pass.warm_up(self.spec.traits)

    def _begin(self, *, continuous: bool) -> None:
        self._uses.add()
        if not continuous:
            self.engine.forget()
            self.second_pass.forget()

    def _decode(self, segment: Segment, count: int, journal: Journal, decision: Decision | None) -> Decision:
        """Decode a segment, unless an earlier run's `decision` is given. Either way the context moves on."""
        if decision:
            self.engine.replay(segment, decision)
        else:
            decision = self.engine.decode(segment, self, count)
            journal.add(segment.start, len(segment.samples), decision)
        self.remember(decision.words)
        return decision

    def _open_second_pass(self) -> SecondPass:
        source = self.engine.lm_source()
        model = None
        individual = None
        if source:
            model, individual = self._open_models(source)
            model = fold_upper_case(model)
            self.engine.check_lm(model)
        return SecondPass(
            model,
            individual,
            language=self.engine.options.language,
            wrap_lm=self.engine.wrap_lm,
            split_word=self.engine.word_splitter(),
        )


class UseCount:
    """Counts the uses of a recogniser, so that a stream can tell that it was interrupted."""

    def __init__(self) -> None:
        self._count = 0

    def add(self) -> None:
        """Count a use."""
        self._count += 1

    def until_next_use(self, lines: Iterable[Line]) -> Iterator[Line]:
        """Pass a stream's lines on, and raise `InputError` if there has been another use in between."""
        count = self._count
        for line in lines:
            yield line
            if self._count != count:
                raise InputError("the recogniser was used for another recording meanwhile; give each stream its own")


class _CountedAudio:
    """Passes blocks of audio on and counts their samples, since an engine's segments need not cover a recording."""

    def __init__(self, blocks: Iterable[Samples]) -> None:
        self._blocks = iter(blocks)
        self._length = 0

    def __iter__(self) -> Iterator[Samples]:
        return self

    def __next__(self) -> Samples:
        block = next(self._blocks)
        self._length += len(block)
        return block

    def total_length(self) -> int:
        """The recording's length in samples. Any blocks that are left are read now."""
        return self._length + sum(map(len, self._blocks))

"""A CTC network as a first pass: windows of speech in, lattices of lower-case words out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import SpeechWindow, speech_windows
from relisten.acoustic.neural.wav2vec2.network import Wav2Vec2Network
from relisten.common.side_by_side import map_side_by_side
from relisten.decoder.first_pass.ctc.presets import CTC_PRESETS, PRESET_WITHOUT_MODEL
from relisten.decoder.first_pass.ctc.spec import CtcSpec
from relisten.decoder.first_pass.ctc.streaming import CtcStream, warm_up
from relisten.decoder.first_pass.ctc.utterance_decoder import UtteranceDecoder
from relisten.decoder.first_pass.ctc.vocabulary import ngram_table
from relisten.decoder.first_pass.ctc.window_times import decision_in_recording, lattice_in_recording
from relisten.decoder.first_pass.engine import Decider, Engine, Segment
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Decision, Line, Word
from relisten.decoder.second_pass.lm_search import open_models
from relisten.lm.arrays import Floats
from relisten.lm.interface import LanguageModel
from relisten.lm.transforms.case_folding import fold_upper_case

# About the length of the utterances that wav2vec2 was trained on. Attention makes a longer window dearer.
_LONGEST_WINDOW_S = 16.0


@dataclass(frozen=True)
class CtcSegment(Segment):
    """A segment from which long silences were dropped. Its `window` knows where they were."""

    window: SpeechWindow
    # The network's output, if it was computed ahead.
    logp: Floats | None = None


class CtcEngine(Engine):
    """Decodes each window of speech by itself."""

    def __init__(self, spec: CtcSpec) -> None:
        super().__init__(spec)
        self._threads = spec.options.threads_for_each()
        self.network = Wav2Vec2Network(spec.network_files, self._threads)
        self._one_thread_network = Wav2Vec2Network(spec.network_files)
        self._table = ngram_table(fold_upper_case(open_models(spec.search_lm)[0])) if spec.search_lm else None
        self._weights = spec.weights
        self._preset = CTC_PRESETS[spec.options.preset] if self._table else PRESET_WITHOUT_MODEL
        self._latest: tuple[Lattice, SpeechWindow] | None = None
        self._is_warm = False
        self.set_hotwords(spec.options)

    def set_hotwords(self, options: RecognitionOptions) -> None:
        super().set_hotwords(options)
        terms = (*(options.model.listed_terms() if options.model else ()), *options.hotwords)
        network = self.network
        self._decoder = UtteranceDecoder(network.labels, network.frame_s, self._table, terms=terms, boost=options.boost)

    def segments(self, blocks: Iterable[Samples]) -> Iterator[CtcSegment]:
        """The speech that the VAD finds, packed into windows."""
        for window in speech_windows(blocks, _LONGEST_WINDOW_S):
            yield CtcSegment(round(window.start_s * self.sample_rate), window.samples, window)

    def work_ahead(self, segments: Iterable[Segment], is_wanted: Callable[[Segment], bool]) -> Iterator[Segment]:
        """Run the network over a window on each thread. An only window has them all."""

        def with_scores(network: Wav2Vec2Network, segment: Segment) -> Segment:
            assert isinstance(segment, CtcSegment)
            return replace(segment, logp=network.log_probabilities(segment.samples)) if is_wanted(segment) else segment

        if self._threads == 1:
            return iter(segments)
        return map_side_by_side(
            partial(with_scores, self._one_thread_network),
            segments,
            threads=self._threads,
            if_alone=partial(with_scores, self.network),
        )

    def decode(self, segment: Segment, second_pass: Decider, count: int) -> Decision:
        assert isinstance(segment, CtcSegment)
        logp = self.network.log_probabilities(segment.samples) if segment.logp is None else segment.logp
        lattice = self.lattice_of(logp)
        self._latest = (lattice, segment.window)
        return decision_in_recording(self._decoder.decide(logp, lattice, second_pass, count), segment.window)

    def latest_lattice(self) -> Lattice | None:
        return lattice_in_recording(*self._latest) if self._latest else None

    def forget(self) -> None:
        """There is no context to drop."""

    def replay(self, segment: Segment, decision: Decision) -> None:
        """There is no context to restore."""

    def wrap_lm(self, model: LanguageModel) -> LanguageModel:
        return self._decoder.with_hotwords(model)

    def prepare_stream(self, second_pass: Decider) -> None:
        if not self._is_warm:
            warm_up(self.network, partial(self._words_of, second_pass))
            self._is_warm = True

    def stream(self, blocks: Iterable[Samples], second_pass: Decider) -> Iterator[Line]:
        self.prepare_stream(second_pass)
        return CtcStream(self.network, partial(self._words_of, second_pass), second_pass).lines(blocks)

    def _words_of(self, second_pass: Decider, logp: Floats) -> tuple[Word, ...]:
        return self._decoder.decide(logp, self.lattice_of(logp), second_pass, 1).words

    def lattice_of(self, logp: Floats) -> Lattice:
        """Pass 1's lattice for the network's output, with that output's times."""
        return self._decoder.lattice(logp, self._weights, self._preset)

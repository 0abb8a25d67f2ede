"""Whisper as a first pass: windows of speech in, lattices of written words out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import SpeechWindow, speech_windows
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.common.side_by_side import map_side_by_side
from relisten.decoder.first_pass.engine import Decider, Engine, Segment
from relisten.decoder.first_pass.whisper.draft_lattice import draft_lattice
from relisten.decoder.first_pass.whisper.live.partials import PartialDecoder
from relisten.decoder.first_pass.whisper.live.rolling_window import LiveWindow
from relisten.decoder.first_pass.whisper.live.streaming import WhisperStream, warm_up
from relisten.decoder.first_pass.whisper.presets import WHISPER_PRESETS
from relisten.decoder.first_pass.whisper.spec import WhisperSpec
from relisten.decoder.first_pass.whisper.terms.field import Field, background_model, read_text_entries
from relisten.decoder.first_pass.whisper.terms.general_model import general_model_file, ratio_to_general
from relisten.decoder.first_pass.whisper.terms.phrase_case import with_phrase_case
from relisten.decoder.first_pass.whisper.window_decoder import Draft, WindowDecoder
from relisten.decoder.lattice.formats.saving import write_weighted_lattices
from relisten.decoder.lattice.formats.slf import WHISPER_COMMENT
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Decision, Line, Word
from relisten.lm.interface import LanguageModel


@dataclass(frozen=True)
class WindowSegment(Segment):
    """A segment from which long silences were dropped. Its `window` knows where they were."""

    window: SpeechWindow
    # Pass 1's result, if it was made ahead.
    draft: Draft | None = None


class WhisperEngine(Engine):
    """Decodes each window of speech by itself. With no previous text as a prompt, no error can spread to the next."""

    def __init__(self, spec: WhisperSpec) -> None:
        super().__init__(spec)
        self._threads = spec.options.threads_for_each()
        self._network = WhisperNetwork(spec.network_files, self._threads)
        self._one_thread_network = self._network.on_one_thread()
        self._text_entries = read_text_entries(spec.options)
        self._lattice: Lattice | None = None
        self._is_warm = False
        self.set_hotwords(spec.options)

    def set_hotwords(self, options: RecognitionOptions) -> None:
        super().set_hotwords(options)
        self._field = Field(self._text_entries, options, self._network.tokeniser.token_bytes)
        preset = WHISPER_PRESETS[options.preset]
        self._decoder = WindowDecoder(self._network, self._field, preset, options.language)
        self._one_thread_decoder = WindowDecoder(self._one_thread_network, self._field, preset, options.language)

    def segments(self, blocks: Iterable[Samples]) -> Iterator[WindowSegment]:
        """The speech that the VAD finds, packed into windows as long as the network takes."""
        for window in speech_windows(blocks, self._network.window_samples / self.sample_rate):
            yield WindowSegment(round(window.start_s * self.sample_rate), window.samples, window)

    def work_ahead(self, segments: Iterable[Segment], is_wanted: Callable[[Segment], bool]) -> Iterator[Segment]:
        """Draft a window on each thread, which is faster than sharing out each product. An only window has them all."""

        def with_draft(decoder: WindowDecoder, segment: Segment) -> Segment:
            assert isinstance(segment, WindowSegment)
            return replace(segment, draft=_draft_of(segment.window, decoder)) if is_wanted(segment) else segment

        if self._threads == 1:
            return iter(segments)
        return map_side_by_side(
            partial(with_draft, self._one_thread_decoder),
            segments,
            threads=self._threads,
            if_alone=partial(with_draft, self._decoder),
        )

    def decode(self, segment: Segment, second_pass: Decider, count: int) -> Decision:
        self._lattice = self.lattice_of(self.draft(segment))
        return second_pass.decide(self._lattice, count)

    def prepare_stream(self, second_pass: Decider) -> None:
        if not self._is_warm:
            warm_up(partial(self._decode_live, second_pass), PartialDecoder(self._network, self.options.language))
            self._is_warm = True

    def stream(self, blocks: Iterable[Samples], second_pass: Decider) -> Iterator[Line]:
        self.prepare_stream(second_pass)
        partial_decoder = PartialDecoder(self._network, self.options.language)
        return WhisperStream(partial(self._decode_live, second_pass), partial_decoder, second_pass).lines(blocks)

    def _decode_live(self, second_pass: Decider, window: LiveWindow) -> tuple[Word, ...]:
        """The words that follow the window's known ones. Pass 2 has those as its history."""
        draft = self._decoder.decode_after(window.known, window.audio.samples, window.audio.is_speech)
        return second_pass.decide(self.lattice_of(draft)).words[len(window.known) :]

    def draft(self, segment: Segment) -> Draft:
        """Pass 1's result for one of this engine's segments, with times from the segment's start in the recording."""
        assert isinstance(segment, WindowSegment)
        return segment.draft or _draft_of(segment.window, self._decoder)

    def lattice_of(self, draft: Draft) -> Lattice:
        """A draft's lattice, with the terms spelled as the user spells them."""
        return draft_lattice(with_phrase_case(draft, self._field.hotwords), self._field.respeller.respell)

    def latest_lattice(self) -> Lattice | None:
        return self._lattice

    def forget(self) -> None:
        """There is no context to drop."""

    def replay(self, segment: Segment, decision: Decision) -> None:
        """There is no context to restore."""

    def lm_source(self) -> Path | None:
        """The user's model. With only hotwords, the general model serves, as it tells real words from misspellings."""
        if self.options.hotwords and self.options.rescore and not self.options.lm_source:
            return general_model_file(self.options.language)
        return self.options.lm_source

    def wrap_lm(self, model: LanguageModel) -> LanguageModel:
        return ratio_to_general(model, self.options.language, background_model(self.options))

    def write_lattices(self, lattices: Sequence[Lattice], weights: Weights, path: Path) -> None:
        """The file says whose scores it has, so that `rescore` treats them as pass 2 does here."""
        write_weighted_lattices(lattices, weights, path, WHISPER_COMMENT)


def _draft_of(window: SpeechWindow, decoder: WindowDecoder) -> Draft:
    """The window's draft, with the silences that were dropped put back into its times."""
    draft = decoder.decode(window.samples, window.is_speech)
    spans = [
        (window.recording_time(start) - window.start_s, window.recording_time(end, is_end=True) - window.start_s)
        for start, end in draft.spans
    ]
    return replace(draft, spans=spans)

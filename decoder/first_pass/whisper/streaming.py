"""Live recognition with Whisper: partial lines while the user speaks, and both passes over each line at its pause.

A final line depends only on the audio. The clock decides only how many partial lines there are, and whether a line is
decoded speculatively, early in the pause that may end it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from importlib.resources import as_file, files
from itertools import islice
from threading import Event

from relisten.acoustic.audio import Samples, read_audio
from relisten.acoustic.neural.segmenting import FRAME_S, SAMPLE_RATE, SpeechWindow, VadFrame, classified_frames
from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import Decider
from relisten.decoder.first_pass.whisper.endpointing import Endpointer, LineAudio
from relisten.decoder.first_pass.whisper.left_context import LeftContext
from relisten.decoder.first_pass.whisper.pacing import Pace
from relisten.decoder.first_pass.whisper.partials import BackgroundPartials, PartialDecoder
from relisten.decoder.output.transcript import Decision, Line, shift_times

# Both passes over a window, with times from its start. It must keep nothing from one call to the next.
DecodeWindow = Callable[[SpeechWindow], Decision]

_WARM_UP_FRAMES = round(2.0 / FRAME_S)


class WhisperStream:
    """Recognises one stream of 16 kHz samples. The size of its blocks has no effect on the final lines."""

    def __init__(self, decode: DecodeWindow, partial_decoder: PartialDecoder, second_pass: Decider) -> None:
        self._decode_window = decode
        self._second_pass = second_pass
        self._partials = BackgroundPartials(partial_decoder)
        self._endpointer = Endpointer()
        self._context = LeftContext()
        self._pace = Pace()
        # The extent of the audio that was decoded last, and its line.
        self._decoded: tuple[tuple[int, int], Line] | None = None
        self._shown_text = ""

    def lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        """Yield partial and final lines. If the source fails, the open line is finished before the error is raised."""
        with closing(self._partials):
            try:
                for frame in classified_frames(self._pace.timed(blocks)):
                    yield from self._advance(frame)
            except InputError:
                yield from self._finish(self._endpointer.end_line())
                raise
            yield from self._finish(self._endpointer.end_line())

    def _advance(self, frame: VadFrame) -> Iterator[Line]:
        self._context.add_frame(frame)
        yield from self._finish(self._endpointer.add(frame))
        if not self._endpointer.has_speech:
            self._partials.forget()
            return
        yield from self._show(self._partials.collect())
        if not self._pace.is_caught_up:
            return
        if self._endpointer.is_pausing:
            yield from self._show(replace(self._decode(self._endpointer.open_line()), final=False))
        elif self._endpointer.is_speaking and self._partials.is_ready:
            self._partials.start(self._endpointer.open_line().window())

    def _show(self, partial: Line | None) -> Iterator[Line]:
        if partial and partial.words and partial.text != self._shown_text:
            self._shown_text = partial.text
            yield partial

    def _finish(self, audio: LineAudio | None) -> Iterator[Line]:
        """Yield the final line of the audio. One without words is needed only to replace a partial line."""
        if not audio:
            return
        self._partials.forget()
        line = self._decode(audio)
        self._context.add_words(line.words)
        self._second_pass.remember(line.words)
        if line.words or self._shown_text:
            self._shown_text = ""
            yield line

    def _decode(self, audio: LineAudio) -> Line:
        """The audio's final line. If it was decoded speculatively, it is not decoded again."""
        if not self._decoded or self._decoded[0] != audio.extent:
            self._partials.cancel()
            window = self._context.prepend_audio(audio).window()
            with self._pace.decoding():
                words = shift_times(self._decode_window(window).words, window.start_s)
            line = Line(self._context.drop_words(words, audio), final=True, start=audio.start_s, end=audio.end_s)
            self._decoded = (audio.extent, line)
        return self._decoded[1]


def warm_up(decode: DecodeWindow, partial_decoder: PartialDecoder) -> None:
    """Load or compile all that a line needs, by decoding the first words of the demo's clip."""
    with as_file(files("relisten.assets") / "demo-clip.flac") as clip:
        frames = tuple(islice(classified_frames(list(read_audio(clip, SAMPLE_RATE))), _WARM_UP_FRAMES))
    window = LineAudio(frames).window()
    decode(window)
    partial_decoder.decode(window, (), Event())

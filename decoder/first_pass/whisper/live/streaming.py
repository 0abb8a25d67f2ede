"""Live recognition with Whisper: partial lines while the user speaks, and a final line at each pause.

Every few seconds of speech, both passes settle the words that are no longer at the window's edge. So at a pause only
the last few words are left to decode, however long the line is.

A final line depends only on the audio. The clock decides only how many partial lines there are, and whether a line is
decoded speculatively, early in the pause that may end it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from importlib.resources import as_file, files
from itertools import islice, takewhile
from threading import Event

from relisten.acoustic.audio import Samples, read_audio, until_failure
from relisten.acoustic.neural.segmenting import FRAME_S, SAMPLE_RATE, VadFrame, classified_frames
from relisten.common.errors import InputError
from relisten.decoder.first_pass.endpointing import Endpointer
from relisten.decoder.first_pass.engine import Decider
from relisten.decoder.first_pass.pacing import Pace
from relisten.decoder.first_pass.shown_lines import ShownLines
from relisten.decoder.first_pass.whisper.live.partials import BackgroundPartials, PartialDecoder
from relisten.decoder.first_pass.whisper.live.rolling_window import LEAD_S, LiveWindow, RollingWindow
from relisten.decoder.output.transcript import Line, Word

# Both passes over a window. It gives the words after the known ones, with times from the window's start, and must
# keep nothing from one call to the next.
DecodeWindow = Callable[[LiveWindow], tuple[Word, ...]]

_SETTLING_INTERVAL_FRAMES = round(4.0 / FRAME_S)
# A word is settled only if Whisper has heard this much after it.
_RIGHT_CONTEXT_S = 1.0
# In a script with no spaces, one word may reach to the edge for ever. It is then settled at this length.
_LONGEST_UNSETTLED_S = 10.0
# Speech with no pause at all becomes a final line when this much of it is settled.
_LONGEST_LINE_S = 25.0
_WARM_UP_FRAMES = round(2.0 / FRAME_S)


class WhisperStream:
    """Recognises one stream of 16 kHz samples. The size of its blocks has no effect on the final lines."""

    def __init__(self, decode: DecodeWindow, partial_decoder: PartialDecoder, second_pass: Decider) -> None:
        self._decode_window = decode
        self._second_pass = second_pass
        self._partials = BackgroundPartials(partial_decoder)
        self._endpointer = Endpointer()
        self._window = RollingWindow()
        self._pace = Pace()
        self._line_words: list[Word] = []
        self._last_line_end_s = 0.0
        # Where the audio of the last settling pass ended.
        self._settling_frame = 0
        # Where that of the last pass ended, in frames and in seconds, and the unsettled words that it found.
        self._decoded: tuple[int, float, tuple[Word, ...]] | None = None
        self._shown = ShownLines()

    def lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        """Yield partial and final lines. If the source fails, the open line is finished before the error is raised."""
        failures: list[InputError] = []
        with closing(self._partials):
            for frame in classified_frames(self._pace.timed(until_failure(blocks, failures))):
                yield from self._advance(frame)
            yield from self._end_line()
        if failures:
            raise failures[0]

    def _advance(self, frame: VadFrame) -> Iterator[Line]:
        self._window.add_frame(frame)
        self._endpointer.add(frame)
        if not self._endpointer.is_open:
            self._window.skip_silence()
        elif self._endpointer.is_at_end:
            yield from self._end_line()
        elif self._is_time_to_settle:
            yield from self._settle()
        elif self._endpointer.has_speech:
            yield from self._preview()

    @property
    def _is_time_to_settle(self) -> bool:
        since = max(self._settling_frame, self._endpointer.speech_start)
        return self._endpointer.is_speaking and self._endpointer.audio_end - since >= _SETTLING_INTERVAL_FRAMES

    def _settle(self) -> Iterator[Line]:
        """Settle the open line's words, but for those near the window's edge."""
        self._settling_frame = self._endpointer.audio_end
        end_s, words = self._decode()
        edge_s = end_s - _RIGHT_CONTEXT_S
        settled = tuple(takewhile(lambda word: word.end <= edge_s, words))
        if not words:
            self._commit(words, edge_s)
        elif settled:
            self._commit(settled, settled[-1].end)
        elif end_s - self._window.settled_until_s >= _LONGEST_UNSETTLED_S:
            settled = words
            self._commit(words, end_s)
        if self._window.settled_until_s - self._line_start_s() >= _LONGEST_LINE_S:
            yield from self._final_line(self._window.settled_until_s)
        yield from self._show(words[len(settled) : -1])

    def _preview(self) -> Iterator[Line]:
        """Show any partial that is ready, and use spare time for the next, or to decode the line early in a pause."""
        partial = self._partials.collect()
        if partial:
            yield from self._show(self._window.placed(partial.words, partial.window))
        if not self._pace.is_caught_up:
            return
        if self._endpointer.is_pausing:
            yield from self._show(self._decode()[1])
        elif self._endpointer.is_speaking and self._partials.is_ready:
            self._partials.start(self._window.up_to(self._endpointer.audio_end))

    def _end_line(self) -> Iterator[Line]:
        """End the open line now. It is dropped if it had too little speech."""
        if self._endpointer.has_speech:
            end_s, words = self._decode()
            self._commit(words, end_s)
            yield from self._final_line(end_s)
        self._endpointer.close_line()

    def _decode(self) -> tuple[float, tuple[Word, ...]]:
        """The end of the open line's audio, and its unsettled words. The same audio is not decoded twice."""
        end_frame = self._endpointer.audio_end
        if not self._decoded or self._decoded[0] != end_frame:
            self._partials.cancel()
            window = self._window.up_to(end_frame)
            with self._pace.decoding():
                words = self._window.placed(self._decode_window(window), window)
            self._decoded = (end_frame, window.audio.end_s, words)
        return self._decoded[1:]

    def _commit(self, words: tuple[Word, ...], until_s: float) -> None:
        """Add words to the open line for good. Any pass that began before them is then out of date."""
        self._window.settle(words, until_s)
        self._line_words += words
        self._decoded = None
        self._partials.forget()

    def _show(self, unsettled: tuple[Word, ...]) -> Iterator[Line]:
        end_s = round(self._endpointer.audio_end * FRAME_S, 3)
        line = self._line((*self._line_words, *unsettled), end_s, final=False)
        yield from self._shown.if_new(line)

    def _final_line(self, end_s: float) -> Iterator[Line]:
        """Yield the settled words as a line."""
        line = self._line(tuple(self._line_words), end_s, final=True)
        self._second_pass.remember(line.words)
        self._line_words = []
        self._last_line_end_s = end_s
        yield from self._shown.if_new(line)

    def _line(self, words: tuple[Word, ...], end_s: float, *, final: bool) -> Line:
        start_s = min(self._line_start_s(), words[0].start) if words else self._line_start_s()
        return Line(words, final=final, start=round(start_s, 3), end=round(end_s, 3))

    def _line_start_s(self) -> float:
        return max(self._endpointer.speech_start * FRAME_S - LEAD_S, self._last_line_end_s)


def warm_up(decode: DecodeWindow, partial_decoder: PartialDecoder) -> None:
    """Load or compile all that a line needs, by decoding the first words of the demo's clip."""
    rolling = RollingWindow()
    with as_file(files("relisten.assets") / "demo-clip.flac") as clip:
        for frame in islice(classified_frames(list(read_audio(clip, SAMPLE_RATE))), _WARM_UP_FRAMES):
            rolling.add_frame(frame)
    window = rolling.up_to(_WARM_UP_FRAMES)
    decode(window)
    partial_decoder.decode(window, (), Event())

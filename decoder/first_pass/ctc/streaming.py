"""Live recognition with a CTC network: partial lines while the user speaks, and a final line at each pause.

The network needs audio on both sides of a frame. So every few seconds it runs over the latest audio, and the scores of
the frames that had enough on their right are kept for good. At a pause only the last few seconds are left to score,
however long the line is.

A final line depends only on the audio. The clock decides only how many partial lines there are, and whether a line is
decoded early in the pause that may end it.
"""

from collections.abc import Callable, Iterable, Iterator
from importlib.resources import as_file, files

import numpy as np

from relisten.acoustic.audio import Samples, read_audio
from relisten.acoustic.neural.segmenting import FRAME_S, SAMPLE_RATE, VadFrame, classified_frames
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.acoustic.neural.wav2vec2.network import Wav2Vec2Network
from relisten.common.errors import InputError
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.line_scores import LineScores
from relisten.decoder.first_pass.ctc.settling import best_cut
from relisten.decoder.first_pass.endpointing import Endpointer
from relisten.decoder.first_pass.engine import Decider
from relisten.decoder.first_pass.pacing import Pace
from relisten.decoder.first_pass.shown_lines import ShownLines
from relisten.decoder.output.transcript import Line, Word, shift_times
from relisten.lm.arrays import Floats

# Both passes over frames x labels of log probabilities. It must keep nothing from one call to the next.
DecodeScores = Callable[[Floats], tuple[Word, ...]]

# How much audio before its speech a line has.
_LEAD_SAMPLES = round(0.3 * SAMPLE_RATE)
# Speech with no pause at all gives a final line when this much of it is scored for good.
_LONGEST_LINE_S = 25.0
_FEWEST_FRAMES_BETWEEN_PARTIALS = round(0.5 / FRAME_S)
_WARM_UP_SAMPLES = SAMPLE_RATE


class CtcStream:
    """Recognises one stream of 16 kHz samples. The size of its blocks has no effect on the final lines."""

    def __init__(self, network: Wav2Vec2Network, decode: DecodeScores, second_pass: Decider) -> None:
        self._labels = Labels.of(network.labels, len(network.labels))
        self._frame_s = network.frame_s
        self._decode_scores = decode
        self._second_pass = second_pass
        self._scores = LineScores(network)
        self._endpointer = Endpointer()
        self._pace = Pace()
        # The VAD frame at which the audio of the last decoding ended, and the words of the whole line up to there.
        self._decoded: tuple[int, tuple[Word, ...]] | None = None
        self._last_partial_frame = 0
        self._shown = ShownLines()

    def lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        """Yield partial and final lines. If the source fails, the open line is finished before the error is raised."""
        try:
            for frame in classified_frames(self._pace.timed(blocks)):
                yield from self._advance(frame)
        except InputError:
            yield from self._end_line()
            raise
        yield from self._end_line()

    def _advance(self, frame: VadFrame) -> Iterator[Line]:
        self._scores.add(frame.samples)
        self._endpointer.add(frame)
        if not self._endpointer.is_open:
            self._scores.start_line((frame.number + 1) * FRAME_SAMPLES - _LEAD_SAMPLES)
        elif self._endpointer.is_at_end:
            yield from self._end_line()
        elif self._endpointer.is_speaking and self._scores.is_time_to_settle:
            yield from self._settle()
        elif self._pace.is_caught_up and self._endpointer.is_pausing:
            yield from self._show(self._line_words())
        elif self._pace.is_caught_up and self._is_time_for_partial:
            with self._pace.decoding():
                words = self._words(self._scores.rough(self._audio_end))
            yield from self._show(words[:-1])

    @property
    def _audio_end(self) -> int:
        return self._endpointer.audio_end * FRAME_SAMPLES

    @property
    def _is_time_for_partial(self) -> bool:
        since = max(self._last_partial_frame, self._endpointer.speech_start)
        return self._endpointer.is_speaking and self._endpointer.audio_end - since >= _FEWEST_FRAMES_BETWEEN_PARTIALS

    def _settle(self) -> Iterator[Line]:
        """Score more of the line for good. If that makes it too long, its first part becomes a final line."""
        with self._pace.decoding():
            logp = self._scores.settle()
        settled = self._scores.settled
        if len(settled) * self._frame_s >= _LONGEST_LINE_S:
            cut = best_cut(settled.argmax(axis=1), self._labels)
            yield from self._final_line(self._words(settled[:cut]), self._scores.start_s + cut * self._frame_s)
            self._scores.drop_frames(cut)
            logp = logp[cut:]
        yield from self._show(self._words(logp)[:-1])

    def _end_line(self) -> Iterator[Line]:
        """End the open line now. It is dropped if it had too little speech."""
        end = self._audio_end
        if self._endpointer.has_speech:
            yield from self._final_line(self._line_words(), min(end / SAMPLE_RATE, self._scores.end_s))
        self._endpointer.close_line()
        self._scores.start_line(end)

    def _line_words(self) -> tuple[Word, ...]:
        """The words of the open line if it ends now. The same audio is not decoded twice."""
        end_frame = self._endpointer.audio_end
        if not self._decoded or self._decoded[0] != end_frame:
            with self._pace.decoding():
                self._decoded = (end_frame, self._words(self._scores.up_to(self._audio_end)))
        return self._decoded[1]

    def _words(self, logp: Floats) -> tuple[Word, ...]:
        return shift_times(self._decode_scores(logp), self._scores.start_s)

    def _show(self, words: tuple[Word, ...]) -> Iterator[Line]:
        self._last_partial_frame = self._endpointer.audio_end
        line = self._line(words, self._audio_end / SAMPLE_RATE, final=False)
        yield from self._shown.if_new(line)

    def _final_line(self, words: tuple[Word, ...], end_s: float) -> Iterator[Line]:
        self._second_pass.remember(words)
        yield from self._shown.if_new(self._line(words, end_s, final=True))

    def _line(self, words: tuple[Word, ...], end_s: float, *, final: bool) -> Line:
        return Line(words, final=final, start=round(self._scores.start_s, 3), end=round(end_s, 3))


def warm_up(network: Wav2Vec2Network, decode: DecodeScores) -> None:
    """Load or compile all that a line needs, by decoding the first words of the demo's clip."""
    with as_file(files("relisten.assets") / "demo-clip.flac") as clip:
        frames = list(classified_frames(read_audio(clip, SAMPLE_RATE)))
    decode(network.log_probabilities(np.concatenate([frame.samples for frame in frames])[:_WARM_UP_SAMPLES]))

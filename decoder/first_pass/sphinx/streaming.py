"""Live recognition with PocketSphinx: pass 1 follows the speaker, and pass 2 makes a final line at each pause.

The lengths of time below were chosen on dev.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from relisten.acoustic.audio import Samples, until_failure
from relisten.acoustic.endpointing import ONSET_FRAMES, vad_frames
from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import Decider
from relisten.decoder.first_pass.sphinx.decoder import SphinxDecoder
from relisten.decoder.first_pass.sphinx.results import ResultReader
from relisten.decoder.first_pass.sphinx.speaker import SpeakerAdaptation
from relisten.decoder.output.transcript import Line, Word, shift_times
from relisten.lm.arrays import Doubles

_RATE = stock.SAMPLE_RATE
_BYTES_PER_SAMPLE = 2
# A line begins this long before the VAD is sure of its speech.
_LEAD_S = 0.36
# The pause that ends a line. A longer line ends at a shorter pause, as finishing it takes longer.
_PAUSE_S_BY_LINE_LENGTH_S = {0: 0.4, 3: 0.26, 6: 0.16, 10: 0.1}
# In noise the VAD may never find a pause, so a line is also cut when pass 1 has found no word for so long.
_WORDLESS_S = 1.0
# Unbroken speech is cut at this length.
_LONGEST_LINE_S = 15.0
# The words that end this near a cut are decoded again in the next line, though no more than so much audio is.
_UNSETTLED_S = 0.5
_MOST_REPEATED_S = 3.0
# Pass 1 gets the audio in portions of this length.
_PORTION_S = 0.1
# The cepstral mean follows about this much speech.
_MEAN_WINDOW_S = 5.0
# The first line waits for this much audio, to have a first estimate of the mean.
_FIRST_ESTIMATE_S = 0.6
# It is searched again from its start once the mean rests on this much.
_RELIABLE_MEAN_S = 2.0
# Pass 2 is made ready once the first words show, or after this much audio without any.
_WARM_UP_AFTER_S = 3.0


@dataclass(frozen=True)
class RunningMean:
    """A running cepstral mean, and the seconds of audio that it stands for."""

    cepstra: Doubles
    weight_s: float = 0.0

    def after(self, portion_mean: Doubles, portion_s: float) -> "RunningMean":
        """The mean once a further portion of audio is taken in."""
        cepstra = self.cepstra + (portion_mean - self.cepstra) * portion_s / (self.weight_s + portion_s)
        return RunningMean(cepstra, min(self.weight_s + portion_s, _MEAN_WINDOW_S))


class StreamRecogniser:
    """Recognises one stream of mono samples at the acoustic model's rate. The size of its blocks has no effect."""

    def __init__(
        self, decoder: SphinxDecoder, results: ResultReader, speaker: SpeakerAdaptation | None, second_pass: Decider
    ) -> None:
        self._decoder = decoder
        self._results = results
        self._speaker = speaker
        self._second_pass = second_pass
        self._mean = RunningMean(np.zeros(0))
        self._mean_before_line = self._mean
        self._line_is_open = False
        # The audio of the open line, or else the lead of the next, and the index of its first sample in the stream.
        self._audio = np.empty(0, np.float32)
        self._audio_start = 0
        # How much of that audio pass 1 has had, and the words of the latest partial line.
        self._fed_samples = 0
        self._partial_words: tuple[Word, ...] = ()

    def lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        """Yield partial and final lines. If the source fails, the open line is finished before the error is raised."""
        speech_frames = 0
        pause_samples = 0
        warmed_up = False
        failures: list[InputError] = []
        for frame, is_speech in vad_frames(until_failure(blocks, failures), _RATE):
            speech_frames = speech_frames + 1 if is_speech else 0
            pause_samples = 0 if is_speech else pause_samples + len(frame)
            self._audio = np.concatenate((self._audio, frame))
            if self._line_is_open:
                yield from self._continue_line(pause_samples)
            else:
                self._keep_last(round(_LEAD_S * _RATE))
                self._line_is_open = speech_frames >= ONSET_FRAMES
            if not warmed_up and (self._partial_words or self._audio_start > _WARM_UP_AFTER_S * _RATE):
                self._second_pass.warm_up()
                warmed_up = True
        if self._line_is_open:
            yield from self._finish_at_pause(pause_samples)
        if failures:
            raise failures[0]

    @property
    def _audio_s(self) -> float:
        return len(self._audio) / _RATE

    def _continue_line(self, pause_samples: int) -> Iterator[Line]:
        """After a new VAD frame: finish the line at a pause, or search on and show any change in its words."""
        length_s = self._audio_s
        ending_pause_s = np.interp(length_s, list(_PAUSE_S_BY_LINE_LENGTH_S), list(_PAUSE_S_BY_LINE_LENGTH_S.values()))
        if pause_samples / _RATE >= ending_pause_s:
            yield from self._finish_at_pause(pause_samples)
            return
        portion_s = _PORTION_S if self._mean.weight_s else _FIRST_ESTIMATE_S
        if len(self._audio) - self._fed_samples < portion_s * _RATE:
            return
        self._feed_decoder(last=False)
        words = self._results.first_pass_words(self._decoder)
        if [word.text for word in words] != [word.text for word in self._partial_words]:
            self._partial_words = words
            yield self._line(words, length_s, final=False)
        wordless_s = length_s - (words[-1].end if words else _LEAD_S)
        if length_s >= _LONGEST_LINE_S or wordless_s >= _WORDLESS_S:
            yield from self._finish_at_cut()

    def _feed_decoder(self, *, last: bool) -> None:
        """Give pass 1 the audio that it has not had. A whole segment has its own cepstral mean; here it must run."""
        if not self._mean.weight_s:
            self._mean = RunningMean(self._decoder.mean_of(self._audio))
        elif self._should_search_again(last=last):
            self._decoder.end()
            self._fed_samples = 0
            self._mean = RunningMean(self._mean.cepstra)
        portion = self._audio[self._fed_samples :]
        if not self._fed_samples:
            self._decoder.begin()
        if len(portion):
            portion_mean = self._decoder.feed(portion, self._mean.cepstra)
            self._mean = self._mean.after(portion_mean, len(portion) / _RATE)
            self._fed_samples = len(self._audio)

    def _should_search_again(self, *, last: bool) -> bool:
        """Whether this is the first line, and its mean has just become as reliable as it needs to be or will get."""
        reliable_samples = _RELIABLE_MEAN_S * _RATE
        if self._mean_before_line.weight_s or self._fed_samples >= reliable_samples:
            return False
        return last or len(self._audio) >= reliable_samples

    def _finish_at_pause(self, pause_samples: int) -> Iterator[Line]:
        """End the line with all of its words. The next line may have half of the pause as its lead."""
        words = self._final_words()
        end_s = self._audio_s
        yield from self._close_line(words, end_s)
        self._line_is_open = False
        self._drop_until(max([end_s - pause_samples / 2 / _RATE, *(word.end for word in words)]))

    def _finish_at_cut(self) -> Iterator[Line]:
        """End the line where there is no pause, perhaps within a word. Its last words are left to the next line."""
        words = self._final_words()
        length_s = self._audio_s
        earliest_s = max(length_s - _MOST_REPEATED_S, length_s / 2)
        unsettled = [word.start for word in words if word.end > length_s - _UNSETTLED_S and word.start >= earliest_s]
        latest_s = max([length_s - _LEAD_S, *(word.end for word in words)])
        end_s = min([*unsettled, latest_s])
        yield from self._close_line(tuple(word for word in words if word.start < end_s), end_s)
        self._drop_until(end_s)

    def _final_words(self) -> tuple[Word, ...]:
        self._feed_decoder(last=True)
        self._decoder.end()
        return self._results.decide(self._decoder, self._second_pass).words

    def _close_line(self, words: tuple[Word, ...], end_s: float) -> Iterator[Line]:
        """Yield the final line, and only then learn from it, so that the user does not wait for that."""
        if words or self._partial_words:
            yield self._line(words, end_s, final=True)
        if self._speaker:
            self._speaker.learn(self._decoder.pcm[: _BYTES_PER_SAMPLE * round(end_s * _RATE)], words)
            self._speaker.update_model()
        self._second_pass.remember(words)
        if not words:  # noise says nothing of the voice
            self._mean = self._mean_before_line
        self._mean_before_line = self._mean
        self._fed_samples = 0
        self._partial_words = ()

    def _drop_until(self, time_s: float) -> None:
        self._keep_last(max(len(self._audio) - round(time_s * _RATE), 0))

    def _keep_last(self, sample_count: int) -> None:
        dropped = max(len(self._audio) - sample_count, 0)
        self._audio_start += dropped
        self._audio = self._audio[dropped:]

    def _line(self, words: tuple[Word, ...], length_s: float, *, final: bool) -> Line:
        start_s = self._audio_start / _RATE
        return Line(shift_times(words, start_s), final=final, start=round(start_s, 3), end=round(start_s + length_s, 3))

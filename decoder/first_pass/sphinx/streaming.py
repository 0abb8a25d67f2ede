"""Recognition as the audio arrives: pass 1 follows the speaker, and pass 2 settles a line at each pause."""

from collections.abc import Iterable, Iterator

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.endpointing import ONSET_FRAMES, vad_frames
from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.decoder.output.transcript import Line, Word, shifted
from relisten.decoder.pipeline import Passes

_RATE = stock.SAMPLE_RATE
# All in seconds, and chosen on dev. A line begins this long before its speech is sure.
_LEAD = 0.36
# A longer line ends at a shorter pause, as finishing it takes longer.
_LENGTHS = (0, 3, 6, 10)
_PAUSES = (0.4, 0.26, 0.16, 0.1)
# In noise the loudness may never fall, so a line is also cut when pass 1 has heard no word for so long.
_WORDLESS = 1.0
# Unbroken speech is cut at this length. The words near a cut are heard again in the next line.
_LONGEST = 15.0
_UNSETTLED = 0.5
_MOST_HEARD_AGAIN = 3.0
# Pass 1 gets the audio in portions of this length.
_PORTION = 0.1
# The cepstral mean follows about this much speech. The first line waits for a little to have an estimate, and is
# searched again from its start once that is sure.
_MEAN_OVER = 5.0
_PRIMER = 0.6
_SURE = 2.0
# Pass 2 is made ready once the first words show, or after this much audio without any.
_WARM_AFTER = 3.0


class Listener:
    """One stream, of mono samples at the acoustic model's rate. The result does not depend on the size of blocks."""

    def __init__(self, passes: Passes) -> None:
        self._passes = passes
        self._first_pass = passes.first_pass
        # The cepstral mean and the seconds that it stands for: now, and before the open line.
        self._mean, self._weight = self._before = np.zeros(0), 0.0
        # The open line, or else the lead of the next: its place in the stream, and its audio.
        self._open = False
        self._start = 0
        self._audio = np.empty(0, np.float32)
        self._fed = 0
        self._shown: tuple[Word, ...] = ()

    def lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        """If the source fails, the open line is settled before the error is raised."""
        self._passes.forget()
        turn = self._passes.turn
        for line in self._lines(blocks):
            yield line
            if self._passes.turn != turn:
                raise InputError("the recogniser was used for another recording meanwhile; give each stream its own")

    def _lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        loud_steps = 0
        quiet = 0
        warm = False
        failures: list[InputError] = []
        for step, loud in vad_frames(_until_failure(blocks, failures), _RATE):
            loud_steps, quiet = (loud_steps + 1, 0) if loud else (0, quiet + len(step))
            self._audio = np.concatenate((self._audio, step))
            if self._open:
                yield from self._follow(quiet)
            else:
                self._keep(round(_LEAD * _RATE))
                self._open = loud_steps >= ONSET_FRAMES
            if not warm and (warm := bool(self._shown) or self._start > _WARM_AFTER * _RATE):
                self._passes.warm_up()
        if self._open:
            yield from self._finish(quiet)
        if failures:
            raise failures[0]

    def _follow(self, quiet: int) -> Iterator[Line]:
        length = len(self._audio) / _RATE
        if quiet / _RATE >= np.interp(length, _LENGTHS, _PAUSES):
            yield from self._finish(quiet)
        elif len(self._audio) - self._fed >= (_PORTION if self._weight else _PRIMER) * _RATE:
            self._feed()
            words = self._passes.guess(self._first_pass)
            if [word.text for word in words] != [word.text for word in self._shown]:
                self._shown = words
                yield self._line(words, length, final=False)
            if length >= _LONGEST or length - (words[-1].end if words else _LEAD) >= _WORDLESS:
                yield from self._finish(None)

    def _feed(self, last: bool = False) -> None:
        """A whole piece has its own mean taken off its cepstra. Here a running one must do."""
        if not self._weight:
            self._mean = self._first_pass.mean_of(self._audio)
        elif not self._before[1] and self._fed < _SURE * _RATE and (last or len(self._audio) >= _SURE * _RATE):
            self._first_pass.end()
            self._fed = 0
            self._weight = 0.0
        new = self._audio[self._fed :]
        if not self._fed:
            self._first_pass.begin()
        if len(new):
            own = self._first_pass.hear(new, self._mean)
            seconds = len(new) / _RATE
            self._mean = self._mean + (own - self._mean) * seconds / (self._weight + seconds)
            self._weight = min(self._weight + seconds, _MEAN_OVER)
            self._fed = len(self._audio)

    def _finish(self, quiet: int | None) -> Iterator[Line]:
        """After so many `quiet` samples, of which the next line may have half. None is a cut, perhaps within a word."""
        self._feed(last=True)
        self._first_pass.end()
        words = self._passes.decide(self._first_pass).words
        end = len(self._audio) / _RATE
        if quiet is None:
            earliest = max(end - _MOST_HEARD_AGAIN, end / 2)
            unsettled = [word.start for word in words if word.end > end - _UNSETTLED and word.start >= earliest]
            end = min([*unsettled, max([end - _LEAD, *(word.end for word in words)])])
            words = tuple(word for word in words if word.start < end)
        if words or self._shown:
            yield self._line(words, end, final=True)
        self._passes.learn(self._first_pass.pcm[: 2 * round(end * _RATE)], words)
        self._passes.prepare()
        if not words:  # noise says nothing of the voice
            self._mean, self._weight = self._before
        self._open = quiet is None
        self._fed = 0
        self._shown = ()
        self._before = (self._mean, self._weight)
        used = end if quiet is None else max([end - quiet / 2 / _RATE, *(word.end for word in words)])
        self._keep(max(len(self._audio) - round(used * _RATE), 0))

    def _keep(self, samples: int) -> None:
        dropped = max(len(self._audio) - samples, 0)
        self._start = self._start + dropped
        self._audio = self._audio[dropped:]

    def _line(self, words: tuple[Word, ...], length: float, final: bool) -> Line:
        start = self._start / _RATE
        return Line(shifted(words, start), final, round(start, 3), round(start + length, 3))


def _until_failure(blocks: Iterable[Samples], failures: list[InputError]) -> Iterator[Samples]:
    try:
        yield from blocks
    except InputError as error:
        failures.append(error)

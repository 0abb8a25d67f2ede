"""Recognition as the audio arrives: pass 1 follows the speaker, and pass 2 settles a line at each pause."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from relisten.acoustic import stock
from relisten.acoustic.audio import Samples
from relisten.acoustic.endpointing import STEPS_PER_SECOND, steps
from relisten.decoder.passes import Passes
from relisten.decoder.transcript import Line, Word, later

_RATE = stock.SAMPLE_RATE
_STEP = _RATE // STEPS_PER_SECOND
# All in seconds. Speech must last this long to start a line, which then begins a little earlier.
_ONSET, _LEAD = 0.06, 0.3
# A longer line ends at a shorter pause, as finishing it takes longer.
_LENGTHS, _PAUSES = (0, 3, 8, 12), (0.5, 0.34, 0.24, 0.14)
# In noise the loudness may never fall, so a line also ends when pass 1 has heard no word for so long.
_WORDLESS = 1.0
# Unbroken speech is cut here, and its last words are heard again in the next line.
_LONGEST, _UNSETTLED, _MOST_HEARD_AGAIN = 15.0, 0.5, 3.0
# Pass 1 gets the audio in portions of this length.
_PORTION = 0.1
# The cepstral mean is over about this much speech. The first line waits for a little, to estimate it.
_MEAN_OVER, _PRIMER = 5.0, 0.6
_USUAL_MEAN = np.array([40.0, 3, -1, *[0] * 10])
CARRY = 5.0


class Listener:
    """One stream, of mono samples at the acoustic model's rate. The result does not depend on the size of blocks."""

    def __init__(self, passes: Passes) -> None:
        self._passes, self._first_pass = passes, passes.first_pass
        self._mean, self._weight = _USUAL_MEAN, 0.0
        # The open line: its first sample's place in the stream, its audio, and how much of that pass 1 has had.
        self._start, self._audio, self._fed = 0, np.empty(0, np.float32), 0
        self._shown: tuple[Word, ...] = ()
        self._settled = 0.0

    def lines(self, blocks: Iterable[Samples]) -> Iterator[Line]:
        self._passes.forget()
        self._passes.warm_up()
        lead: deque[Samples] = deque(maxlen=round((_LEAD + _ONSET) * STEPS_PER_SECOND))
        clock = loud = quiet = 0
        try:
            for step, speech in steps(blocks, _RATE):
                clock += len(step)
                loud, quiet = (loud + len(step), 0) if speech else (0, quiet + len(step))
                lead.append(step)
                if len(self._audio):
                    self._audio = np.concatenate((self._audio, step))
                    yield from self._follow(quiet)
                    if not len(self._audio):
                        lead, loud = (
                            deque(list(lead)[len(lead) - min(len(lead), quiet // 2 // _STEP) :], lead.maxlen),
                            0,
                        )
                elif loud >= _ONSET * _RATE:
                    self._audio = np.concatenate(lead)
                    self._start = clock - len(self._audio)
            if len(self._audio):
                yield from self._finish()
        finally:
            self._first_pass.end()

    def _follow(self, quiet: int) -> Iterator[Line]:
        length = len(self._audio) / _RATE
        if quiet / _RATE >= np.interp(length, _LENGTHS, _PAUSES):
            yield from self._finish()
        elif length >= _LONGEST:
            yield from self._finish(cut=True)
        elif len(self._audio) - self._fed >= (_PORTION if self._weight else _PRIMER) * _RATE:
            self._feed()
            words = self._passes.guess(self._first_pass)
            if [word.text for word in words] != [word.text for word in self._shown]:
                self._shown = words
                yield self._line(words, final=False)
            if length - (words[-1].end if words else _LEAD) >= _WORDLESS:
                yield from self._finish(cut=True)

    def _feed(self) -> None:
        new = self._audio[self._fed :]
        if not self._weight:
            self._first_pass.begin()
            self._mean, self._weight = self._first_pass.hear(new, self._mean), 0.01
            self._first_pass.end()
        if not self._fed:
            self._first_pass.begin()
            self._weight = min(self._weight, CARRY)
        if len(new):
            own, seconds = self._first_pass.hear(new, self._mean), len(new) / _RATE
            self._mean = self._mean + (own - self._mean) * seconds / (self._weight + seconds)
            self._weight, self._fed = min(self._weight + seconds, _MEAN_OVER), len(self._audio)

    def _finish(self, cut: bool = False) -> Iterator[Line]:
        """A `cut` may be in the middle of a word, so what follows the last settled one opens the next line."""
        self._feed()
        self._first_pass.end()
        words, length = self._passes.decide(self._first_pass).words, len(self._audio) / _RATE
        rest = self._audio[:0]
        if cut:
            unsettled = [word.start for word in words if word.end > length - _UNSETTLED]
            edge = max(min([*unsettled, length - _LEAD]), length - _MOST_HEARD_AGAIN, length / 2)
            words = tuple(word for word in words if word.start < edge)
            self._audio, rest = np.split(self._audio, [round(edge * _RATE)])
        if words or self._shown:
            yield self._line(words, final=True)
        self._passes.learn(self._first_pass.pcm[: 2 * len(self._audio)], words)
        self._passes.prepare()
        self._start, self._audio, self._fed, self._shown = self._start + len(self._audio), rest, 0, ()

    def _line(self, words: tuple[Word, ...], final: bool) -> Line:
        start, end = self._start / _RATE, (self._start + len(self._audio)) / _RATE
        return Line(later(words, start), final, round(start, 3), round(end, 3))

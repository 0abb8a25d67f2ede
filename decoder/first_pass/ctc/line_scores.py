"""The CTC scores of a live line, which are computed piece by piece as its audio comes."""

import numpy as np

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import SAMPLE_RATE
from relisten.acoustic.neural.wav2vec2.network import Wav2Vec2Network
from relisten.lm.arrays import Floats

# A frame's scores are kept for good only if the network heard this much before and after it, within the line.
_LEFT_CONTEXT_S = 2.0
_RIGHT_CONTEXT_S = 1.0
_SETTLING_INTERVAL_S = 3.0
_ROUGH_LEFT_CONTEXT_S = 0.5


class LineScores:
    """Holds the `settled` scores of a stream's open line, and the audio that the rest needs.

    Positions are sample numbers in the stream. The network's frames are counted from the line's start.
    """

    def __init__(self, network: Wav2Vec2Network) -> None:
        self._network = network
        self._samples = np.zeros(0, np.float32)
        self._first_sample = 0
        self._line_start = 0
        self.settled: Floats = np.zeros((0, len(network.labels)), np.float32)

    @property
    def start_s(self) -> float:
        """The time of the line's first frame."""
        return self._line_start / SAMPLE_RATE

    @property
    def end_s(self) -> float:
        """The time at which the audio so far ends."""
        return self._end / SAMPLE_RATE

    @property
    def is_time_to_settle(self) -> bool:
        """Whether enough audio has come for `settle`."""
        return self._end - self._settled_end >= (_SETTLING_INTERVAL_S + _RIGHT_CONTEXT_S) * SAMPLE_RATE

    def add(self, samples: Samples) -> None:
        """Take the stream's next samples."""
        self._samples = np.concatenate([self._samples, samples])

    def start_line(self, start: int) -> None:
        """Begin a line at `start`, or as soon after it as there is audio left."""
        self._forget_before(min(start, self._end))
        self._line_start = self._first_sample
        self.settled = self.settled[:0]

    def settle(self) -> Floats:
        """Keep the scores of all but the latest frames for good. Returns those of all the line's frames."""
        logp = self.up_to(self._end)
        self.settled = logp[: -self._frames(_RIGHT_CONTEXT_S)]
        self._forget_before(self._settled_end - self._frames(_LEFT_CONTEXT_S) * self._network.frame_samples)
        return logp

    def drop_frames(self, count: int) -> None:
        """Let the line begin after its first `count` settled frames."""
        self._line_start += count * self._network.frame_samples
        self.settled = self.settled[count:]

    def up_to(self, end: int) -> Floats:
        """The scores of the line if it ends at `end`."""
        return self._scores(end, _LEFT_CONTEXT_S)

    def rough(self, end: int) -> Floats:
        """As `up_to`, with less context and so sooner, for a partial line."""
        return self._scores(end, _ROUGH_LEFT_CONTEXT_S)

    @property
    def _end(self) -> int:
        return self._first_sample + len(self._samples)

    @property
    def _settled_end(self) -> int:
        return self._line_start + len(self.settled) * self._network.frame_samples

    def _scores(self, end: int, left_context_s: float) -> Floats:
        frame_samples = self._network.frame_samples
        unsettled_start = self._settled_end - self._first_sample
        context_frames = min(self._frames(left_context_s), unsettled_start // frame_samples)
        samples = self._samples[unsettled_start - context_frames * frame_samples : end - self._first_sample]
        return np.concatenate([self.settled, self._network.log_probabilities(samples)[context_frames:]])

    def _frames(self, seconds: float) -> int:
        return round(seconds / self._network.frame_s)

    def _forget_before(self, position: int) -> None:
        dropped = max(position - self._first_sample, 0)
        self._samples = self._samples[dropped:]
        self._first_sample += dropped

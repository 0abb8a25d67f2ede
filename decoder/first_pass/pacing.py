"""Whether live recognition keeps up with its audio, and so has time for work that it could do without."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import SAMPLE_RATE
from relisten.common.progress import log

# A block that comes sooner than this was already queued.
_SHORTEST_WAIT_S = 0.002
# The queue is taken to be empty once the source has been waited for this long.
_CAUGHT_UP_WAIT_S = 0.04
_WARN_OF_BACKLOG_S = 5.0


class Pace:
    """Times one stream's decoding and its waits for audio. A backlog or a file never makes it wait."""

    def __init__(self) -> None:
        self._waited_s = 0.0
        # How far behind a source that runs in real time would have left the decoding.
        self._backlog_s = 0.0
        self._has_warned = False

    @property
    def is_caught_up(self) -> bool:
        """Whether all the audio that came during the last decoding has been read."""
        return self._waited_s >= _CAUGHT_UP_WAIT_S

    def timed(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        """Pass the blocks on, noting how long each is waited for."""
        asked = time.monotonic()
        for block in blocks:
            wait_s = time.monotonic() - asked
            if wait_s >= _SHORTEST_WAIT_S:
                self._waited_s += wait_s
            self._backlog_s = max(self._backlog_s - len(block) / SAMPLE_RATE, 0.0)
            yield block
            asked = time.monotonic()

    @contextmanager
    def decoding(self) -> Iterator[None]:
        """Time a decoding, during which audio queues up. Warns once if the machine is too slow."""
        started = time.monotonic()
        yield
        self._waited_s = 0.0
        self._backlog_s += time.monotonic() - started
        if self._backlog_s > _WARN_OF_BACKLOG_S and not self._has_warned:
            self._has_warned = True
            log.warning(
                "this machine is too slow to keep up with speech, so lines will be late; "
                "use a smaller --engine, --preset fast or more --threads"
            )

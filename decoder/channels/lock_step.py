"""Feeds one live source to several streams, each of which pulls its own audio."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from queue import SimpleQueue

from relisten.acoustic.audio_files import Block
from relisten.common.errors import InputError
from relisten.decoder.output.transcript import Line

Stream = Callable[[Iterable[Block]], Iterable[Line]]


class _AbandonedError(Exception):
    """Nobody wants a stream's lines any more."""


def in_lock_step(streams: Sequence[Stream], blocks: Iterable[Block]) -> Iterator[Line]:
    """Yield the lines of all streams. Each block goes to one after the other, so the order is the same on every run.

    If the source fails, the streams finish their open lines before the error is raised.
    """
    runners = [_Runner(stream) for stream in streams]
    failure = None
    try:
        for runner in runners:
            yield from runner.start()
        remaining = iter(blocks)
        while True:
            try:
                block = next(remaining, None)
            except InputError as error:
                failure = error
                block = None
            for runner in runners:
                yield from runner.feed(block)
            if block is None:
                break
    finally:
        for runner in runners:
            runner.abandon()
    if failure:
        raise failure


class _Runner:
    """Runs a stream on a thread, which serves as a coroutine: it works only while its caller waits."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._blocks: SimpleQueue[Block | _AbandonedError | None] = SimpleQueue()
        # Lines, an error, or None when the stream waits for a block or has ended.
        self._results: SimpleQueue[Line | BaseException | None] = SimpleQueue()
        self._has_ended = False

    def start(self) -> list[Line]:
        """Run until the stream asks for its first block."""
        threading.Thread(target=self._run, daemon=True).start()
        return self._lines()

    def feed(self, block: Block | None) -> list[Line]:
        """Give the stream a block, or with None its end, and return the lines that follow from it."""
        if self._has_ended:
            return []
        self._blocks.put(block)
        return self._lines()

    def abandon(self) -> None:
        """End the thread, with no further decoding."""
        self._blocks.put(_AbandonedError())

    def _lines(self) -> list[Line]:
        lines = []
        for result in iter(self._results.get, None):
            if isinstance(result, BaseException):
                raise result
            lines.append(result)
        return lines

    def _run(self) -> None:
        try:
            for line in self._stream(self._fed_blocks()):
                self._results.put(line)
        except BaseException as error:
            self._results.put(error)
        self._has_ended = True
        self._results.put(None)

    def _fed_blocks(self) -> Iterator[Block]:
        while True:
            self._results.put(None)
            block = self._blocks.get()
            if block is None:
                return
            if isinstance(block, _AbandonedError):
                raise block
            yield block

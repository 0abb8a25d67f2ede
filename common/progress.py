"""Progress and warnings. They go to the `relisten` logger, so a library user sees only warnings by default."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

T = TypeVar("T")

_SECONDS_BETWEEN_LINES = 30

log = logging.getLogger("relisten")
# The log level before each `muted` block that is under way, outermost first.
_levels_before_muting: list[int] = []


def track(items: Sequence[T], description: str) -> Iterable[T]:
    """Yield `items`, with a bar on stderr if that is a terminal and progress is wanted."""
    bars = _make_bars() if len(items) > 1 else None
    if not bars:
        yield from items
        return
    with bars:
        yield from bars.track(items, description=description)


class ProgressMeters:
    """Shows the progress of several tasks, from any thread: as bars on a terminal, else as a line now and then."""

    def __init__(self, seconds_between_lines: float | None = None) -> None:
        self._seconds_between_lines = seconds_between_lines or _SECONDS_BETWEEN_LINES
        self._bars = _make_bars()
        self._last_line_time = time.monotonic()
        self._tasks: dict[object, TaskID] = {}

    def show(self, key: object, description: str, done: float, total: float | None) -> None:
        """Update the bar of the task `key`, which is added if it is new. `total` is None if it is not known."""
        if self._bars:
            self._bars.start()
            if key not in self._tasks:
                self._tasks[key] = self._bars.add_task("", total=total)
            self._bars.update(self._tasks[key], description=description, completed=done)
        elif time.monotonic() > self._last_line_time + self._seconds_between_lines:
            self._last_line_time = time.monotonic()
            log.info("%s", description)

    def remove(self, key: object) -> None:
        """Take away a finished task's bar."""
        if self._bars and key in self._tasks:
            self._bars.remove_task(self._tasks.pop(key))

    def close(self) -> None:
        """Take away all bars."""
        if self._bars:
            self._bars.stop()


def _make_bars() -> "Progress | None":
    """Return a display of progress bars, or None if stderr is no terminal or progress is not wanted."""
    if not sys.stderr.isatty() or not log.isEnabledFor(logging.INFO):
        return None
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    # Results may be printed while the bars are up; they must reach a redirected stdout untouched.
    return Progress(
        TextColumn("{task.description}", markup=False),
        *Progress.get_default_columns()[1:],
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        speed_estimate_period=120,
    )


@contextmanager
def muted() -> Iterator[None]:
    """Drop progress and warnings within the block."""
    level = log.level
    _levels_before_muting.append(log.getEffectiveLevel())
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
        _levels_before_muting.pop()


def topic_of(record: logging.LogRecord) -> str:
    """What a message is about: its `topic`, if it was logged with one as an extra, and otherwise its whole text."""
    return getattr(record, "topic", record.getMessage())


@contextmanager
def without_repeats() -> Iterator[None]:
    """Within the block, log only the first message on each topic."""
    topics = set()

    def is_new(record: logging.LogRecord) -> bool:
        topic = topic_of(record)
        is_repeat = topic in topics
        topics.add(topic)
        return not is_repeat

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)


def announce(message: str) -> None:
    """Log a line of progress, even within a `muted` block."""
    users_level = _levels_before_muting[0] if _levels_before_muting else log.getEffectiveLevel()
    if users_level <= logging.INFO:
        log.handle(log.makeRecord(log.name, logging.INFO, "", 0, message, (), None))


def first_few(names: Sequence[str], most: int = 5) -> str:
    """List the first few names for a message, as in "a, b and 7 more"."""
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed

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
_unmuted: list[int] = []


def track(items: Sequence[T], description: str) -> Iterable[T]:
    """Yield `items`, with a bar on stderr if that is a terminal and progress is wanted."""
    if len(items) < 2 or not (bars := _bars()):
        yield from items
        return
    with bars:
        yield from bars.track(items, description=description)


class Meters:
    """The progress of several things at once, from any thread: bars on a terminal, else a line now and then."""

    def __init__(self) -> None:
        self._bars = _bars()
        self._logged = time.monotonic()
        self._tasks: dict[object, TaskID] = {}

    def show(self, key: object, description: str, done: float, total: float | None) -> None:
        if self._bars:
            self._bars.start()
            if key not in self._tasks:
                self._tasks[key] = self._bars.add_task("", total=total)
            self._bars.update(self._tasks[key], description=description, completed=done)
        elif time.monotonic() > self._logged + _SECONDS_BETWEEN_LINES:
            self._logged = time.monotonic()
            log.info("%s", description)

    def remove(self, key: object) -> None:
        if self._bars and key in self._tasks:
            self._bars.remove_task(self._tasks.pop(key))

    def close(self) -> None:
        if self._bars:
            self._bars.stop()


def _bars() -> "Progress | None":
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
    """Hold back progress and warnings for a while."""
    level = log.level
    _unmuted.append(log.getEffectiveLevel())
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
        _unmuted.pop()


def announce(message: str) -> None:
    """Progress that `muted` does not hold back."""
    if [*_unmuted, log.getEffectiveLevel()][0] <= logging.INFO:
        log.handle(log.makeRecord(log.name, logging.INFO, "", 0, message, (), None))


def first_few(names: Sequence[str], most: int = 5) -> str:
    """The first few names, for a message."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")

"""Progress and warnings. They go to the `relisten` logger, so a library user sees only warnings by default."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

log = logging.getLogger("relisten")


def track(items: Sequence[T], description: str) -> Iterable[T]:
    """Yield `items`, with a bar on stderr if that is a terminal and progress is wanted."""
    if len(items) < 2 or not sys.stderr.isatty() or not log.isEnabledFor(logging.INFO):
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    # Results may be printed while the bar is up; they must reach a redirected stdout untouched.
    with Progress(
        console=Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        yield from bar.track(items, description=description)


@contextmanager
def muted() -> Iterator[None]:
    """Hold back progress and warnings for a while."""
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, for a message."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")

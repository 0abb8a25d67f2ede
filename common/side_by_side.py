"""Mapping a function over a stream on several threads, in order and in bounded memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from relisten.common.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

# With spare items, a thread need not wait for a slower one before it.
_ITEMS_PER_THREAD = 2


def map_side_by_side(
    function: Callable[[Item], Result], items: Iterable[Item], *, threads: int, if_alone: Callable[[Item], Result]
) -> Generator[Result]:
    """Yield each item's result in order. An only item goes to `if_alone` instead, which may use the threads itself.

    If the `items` end in bad input, the results of those before come first, as they would on one thread.
    """
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    # The first item waits here until it is known whether there is a second.
    held: list[Item] = []
    failure = None
    try:
        try:
            for number, item in enumerate(items):
                held.append(item)
                if number > 0:
                    pending.extend(pool.submit(function, one) for one in held)
                    held.clear()
                while pending and (pending[0].done() or len(pending) >= _ITEMS_PER_THREAD * threads):
                    yield pending.popleft().result()
        except InputError as error:
            failure = error
        yield from map(if_alone, held)
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if failure:
        raise failure

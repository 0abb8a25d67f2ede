"""numba kernels that are compiled once, and say so while they keep the user waiting."""

import time
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

from relisten.common.progress import announce, log

Function = TypeVar("Function", bound=Callable[..., Any])

_SECONDS_BETWEEN_NOTICES = 120


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`njit`, cached beside the source or else in the user's cache folder, if either can be written."""

    def decorate(function: Function) -> Function:
        dispatcher: Any = njit(**options)(function)
        try:
            dispatcher.enable_caching()
        except RuntimeError:
            _warn_of_no_cache()
        return cast(Function, dispatcher)

    return decorate


@cache
def _warn_of_no_cache() -> None:
    log.warning("no folder can hold compiled code, so every run is slow to start; set NUMBA_CACHE_DIR to one")


class _Notice(event.Listener):
    _due = 0.0

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("relisten.") and time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_NOTICES
            announce("compiling code for its first use, which may take a minute")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())  # type: ignore[no-untyped-call]

"""The decorator that makes a function a numba kernel: compiled on first use, with a notice, and cached on disk."""

import os
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import config, event
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.environment import Environment
from numba.core.runtime.nrt import rtsys

from relisten.common.progress import announce, log

Function = TypeVar("Function", bound=Callable[..., Any])

_NOTICE_INTERVAL_S = 120


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Return `njit(**options)`, cached beside the source or else in the user's cache folder, if either is writable."""

    def decorate(function: Function) -> Function:
        dispatcher: Any = njit(**options)(function)
        try:
            dispatcher._cache = _QuickCache(function)  # type: ignore[no-untyped-call]
        except RuntimeError:
            _warn_of_no_cache()
        return cast(Function, dispatcher)

    return decorate


class _LeanEntries(CompileResultCacheImpl):
    """Writes cache entries that do not name numba's modules for numpy, so that loading a kernel imports none.

    An entry lists the Python environment of every function that was linked in. One with no constants serves only
    object mode, which those functions do not use.
    """

    def reduce(self, compiled: Any) -> Any:
        parts = super().reduce(compiled)  # type: ignore[no-untyped-call]
        return tuple(tuple(filter(_is_needed, part)) if type(part) is tuple else part for part in parts)


def _is_needed(item: Any) -> bool:
    if not isinstance(item, Environment):
        return True
    return bool(item.consts) or not item.globals["__name__"].startswith("numba.np.")


class _QuickCache(FunctionCache):
    """numba's cache of one kernel, which loads machine code without first setting up the compiler.

    That setup imports all of numba's library, and SciPy if it is there, which takes longer than a short clip does.
    Cached code needs only the runtime. On a miss, the compiler sets itself up.
    """

    _impl_class = _LeanEntries

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        untyped_self: Any = self
        with untyped_self._guard_against_spurious_io_errors():
            return untyped_self._load_overload(signature, target_context)


def cache_folder() -> Path | None:
    """Return the folder under which compiled kernels are kept, or None if there is no writable one."""
    probe: Any = kernel()(lambda: None)
    if not probe.stats.cache_path:
        return None
    folder = Path(probe.stats.cache_path)
    return folder.parents[1] if folder.name == "__pycache__" else folder.parent


@cache
def _warn_of_no_cache() -> None:
    log.warning("no folder can hold compiled code, so every run is slow to start; set NUMBA_CACHE_DIR to one")


def _require_jit() -> None:
    """Undo NUMBA_DISABLE_JIT, for this process and its workers.

    Kernels cannot run as plain Python: they use processor instructions, and integers that wrap around. numba has only
    the one global switch, which its own library code obeys too.
    """
    settings: Any = config
    if settings.DISABLE_JIT:
        log.warning("NUMBA_DISABLE_JIT is ignored from here on, since relisten's kernels work only when compiled")
        os.environ["NUMBA_DISABLE_JIT"] = "0"
        settings.reload_config()


class _Notice(event.Listener):
    """Tells the user why they are waiting when numba starts to compile one of our kernels, but not for each one."""

    _next_notice_time = 0.0

    def on_start(self, compilation: Any) -> None:
        is_ours = compilation.data["dispatcher"].py_func.__module__.startswith("relisten.")
        if is_ours and time.monotonic() >= self._next_notice_time:
            self._next_notice_time = time.monotonic() + _NOTICE_INTERVAL_S
            announce("compiling code for its first use, which may take a minute")

    def on_end(self, compilation: Any) -> None:
        pass


_require_jit()
event.register("numba:compile", _Notice())  # type: ignore[no-untyped-call]

"""What works on this machine, and the remedy for what does not."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from relisten.common.errors import InputError

_LEAST_FREE_BYTES = 1 << 30
_REINSTALL = "install relisten again, in a new venv"


class Finding(NamedTuple):
    """Without what is `needed`, nothing can be transcribed. `detail` has the remedy if it is not `ok`."""

    subject: str
    ok: bool
    needed: bool
    detail: str


def findings() -> Iterator[Finding]:
    checks: list[tuple[str, bool, Callable[[], str]]] = [
        ("recogniser", True, _recogniser),
        ("audio files", True, partial(_modules, ("soundfile", "soxr", "av"), _REINSTALL)),
        ("compiled code", False, _compiled_code),
        ("temporary folder", False, _temporary_folder),
        ("microphone", False, _microphone),
        ("acoustic training", False, _sphinxtrain),
        ("KenLM binaries", False, partial(_modules, ("kenlm",), "run `pip install kenlm`, which needs CMake and C++")),
        ("Dask clusters", False, partial(_modules, ("distributed",), "run `pip install distributed`")),
    ]
    for subject, needed, check in checks:
        try:
            yield Finding(subject, True, needed, check())
        except (InputError, OSError) as error:
            yield Finding(subject, False, needed, str(error))


def _modules(names: tuple[str, ...], remedy: str) -> str:
    from importlib.metadata import version

    for name in names:
        try:
            import_module(name)
        except (ImportError, OSError) as error:
            raise InputError(f"{str(error).splitlines()[0]}; {remedy}") from None
    return ", ".join(f"{name} {version(name)}" for name in names)


def _recogniser() -> str:
    versions = _modules(("pocketsphinx", "numpy", "numba"), _REINSTALL)
    from relisten.acoustic.sphinx import stock

    for path in (stock.ACOUSTIC_MODEL, stock.DICTIONARY, stock.LANGUAGE_MODEL):
        if not path.exists():
            raise InputError(f"{path} is missing; {_REINSTALL}")
    return versions


def _compiled_code() -> str:
    _modules(("numba",), _REINSTALL)
    from relisten.lm.table.probing import score

    if not (folder := score.stats.cache_path):  # type: ignore[attr-defined]
        raise InputError("no folder can hold it, so every run compiles anew; set NUMBA_CACHE_DIR to one")
    return f"kept under {Path(folder).parents[1] if folder.endswith('__pycache__') else Path(folder).parent}"


def _temporary_folder() -> str:
    free = shutil.disk_usage(folder := tempfile.gettempdir()).free
    if free < _LEAST_FREE_BYTES or not os.access(folder, os.W_OK):
        raise InputError(f"{folder} has only {free / 1e6:,.0f} MB free; set TMPDIR to a larger one")
    return f"{folder}, with {free / 1e9:,.1f} GB free"


def _microphone() -> str:
    from relisten.acoustic.devices import choose, microphones

    device = choose(devices := microphones(), None)
    return f"{device.name}, at {device.rate} Hz" + f", and {len(devices) - 1} more" * (len(devices) > 1)


def _sphinxtrain() -> str:
    _modules(("numpy",), _REINSTALL)
    from relisten.acoustic.training.sphinxtrain import find_sphinxtrain

    return f"sphinxtrain is in {find_sphinxtrain()}"

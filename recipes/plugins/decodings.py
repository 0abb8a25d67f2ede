"""Runs a host over some recordings twice, and keeps each transcript so that a rerun goes on where it stopped."""

import json
import time
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import TypedDict

from relisten.common.atomic import write_text
from relisten.common.progress import track
from relisten.recipes.plugins.hosts import Host


class Decoded(TypedDict):
    """One recording's unbiased and biased transcripts, and the CPU time of the second."""

    first: str
    second: str
    second_cpu_seconds: float


def decode_twice(
    load_host: Callable[[], Host], audio: Mapping[str, Path], saved: Path, firsts: Mapping[str, str]
) -> dict[str, Decoded]:
    """Return the transcripts by id. The JSON file `saved` keeps them. `firsts` are unbiased ones that are ready."""
    host = cache(load_host)
    decoded: dict[str, Decoded] = json.loads(saved.read_bytes()) if saved.is_file() else {}
    for name in track([name for name in audio if name not in decoded], "Decoding"):
        recogniser = host()
        first = firsts[name] if name in firsts else recogniser.first(audio[name])
        started = time.process_time()
        second = recogniser.second(audio[name], first)
        decoded[name] = Decoded(first=first, second=second, second_cpu_seconds=time.process_time() - started)
        write_text(saved, json.dumps(decoded, indent=1))
    return {name: decoded[name] for name in audio}

"""Decodes a speech corpus in a child process, whose CPU time counts start-up, loading and decoding and nothing else.

The child is this module, run as a program. It reads its task as JSON from stdin and prints the result as JSON. The
module must not import numba, or the stock PocketSphinx baseline would be charged for that.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from relisten.common.atomic import atomic_folder, write_text
from relisten.common.errors import InputError, last_error_line
from relisten.common.streams import digest_of
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.model.folder import MANIFEST
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.systems import System, load_system
from relisten.recipes.harness.timed_commands import PYTHON_MODULE


@dataclass(frozen=True)
class DecodingTask:
    """A system, the corpus that it is to decode, and the folder for its `hyp.tsv` and any lattices."""

    system: System
    corpus: SpeechCorpus
    folder: Path


@dataclass(frozen=True)
class Decoding:
    """The result of a `DecodingTask`. The dictionaries are keyed by utterance id."""

    cpu_seconds: float
    texts: dict[str, str]
    confidences: dict[str, list[float]]  # one for each word
    lattices: dict[str, list[Path]]  # one for each segment, if the system keeps them


def decode_with_each(systems: dict[str, System], corpus: SpeechCorpus, folder: Path, jobs: int) -> dict[str, Decoding]:
    """Decode one corpus with each of the named systems, into a subfolder of the same name."""
    tasks = [DecodingTask(system, corpus, folder / name) for name, system in systems.items()]
    return dict(zip(systems, decode_in_parallel(tasks, jobs), strict=True))


def decode_in_parallel(tasks: Sequence[DecodingTask], jobs: int) -> list[Decoding]:
    """Run the tasks in order, `jobs` at a time. Each is a resumable step."""
    pool = ThreadPoolExecutor(jobs)
    try:
        return list(pool.map(partial(_decode_once, jobs=jobs), tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def _decode_once(task: DecodingTask, jobs: int) -> Decoding:
    """Run a task unless an earlier run has. `jobs` is among its inputs because the other jobs affect its timing."""
    files = list(task.corpus.audio.values())
    if task.system.model:
        files.append(Path(task.system.model, MANIFEST))
    # The model counts by its manifest rather than by its path, so that the output folder can be moved.
    settings = asdict(task.system) | {"model": bool(task.system.model)}
    inputs = [settings, list(task.corpus.audio), digest_of(files), jobs]
    result = run_once(task.folder, inputs, partial(_run_child, task))
    return Decoding(
        cpu_seconds=result["cpu_seconds"],
        texts=result["texts"],
        confidences=result["confidences"],
        lattices={name: [task.folder / file for file in segments] for name, segments in result["lattices"].items()},
    )


def _run_child(task: DecodingTask) -> object:
    """Fill the task's folder by way of a child process, and return what the child printed."""
    with atomic_folder(task.folder) as scratch:
        request = {
            "system": asdict(task.system),
            "audio": {name: str(file) for name, file in task.corpus.audio.items()},
            "folder": str(scratch),
        }
        child = subprocess.run(
            [*PYTHON_MODULE, __name__],
            input=json.dumps(request).encode(),
            capture_output=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        if child.returncode != 0:
            cause = last_error_line(child.stderr)
            raise InputError(f"{task.folder}: the decoder stopped ({cause}); run the recipe again to resume")
        result = json.loads(child.stdout)
        write_text(scratch / "hyp.tsv", "".join(f"{name}\t{text}\n" for name, text in result["texts"].items()))
    return result


def _child_main() -> None:
    request = json.load(sys.stdin)
    transcribe = load_system(System(**request["system"]), Path(request["folder"]))
    outputs = {name: transcribe(Path(file)) for name, file in request["audio"].items()}
    result = {
        "cpu_seconds": time.process_time(),
        "texts": {name: " ".join(word.text for word in output.words) for name, output in outputs.items()},
        "confidences": {name: [word.confidence for word in output.words] for name, output in outputs.items()},
        "lattices": {name: output.lattices for name, output in outputs.items()},
    }
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    _child_main()

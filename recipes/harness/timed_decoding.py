"""Decode a corpus in a process of its own, so that its CPU time counts start-up and loading and nothing else."""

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
from relisten.recipes.harness.resuming import once
from relisten.tuning.systems import System, transcriber


@dataclass(frozen=True)
class Decoding:
    """By utterance id: the text, the confidence of each word, and the lattice of each piece if they were kept."""

    cpu_seconds: float
    texts: dict[str, str]
    confidences: dict[str, list[float]]
    lattices: dict[str, list[Path]]


def _decode(system: System, corpus: SpeechCorpus, folder: Path, jobs: int) -> Decoding:
    """Fill `folder` with `hyp.tsv` and any lattices, unless an earlier run has, timed among as many `jobs`."""

    def work() -> object:
        with atomic_folder(folder) as scratch:
            job = [asdict(system), {name: str(file) for name, file in corpus.audio.items()}, str(scratch)]
            child = subprocess.run(
                [sys.executable, "-P", "-m", __name__],
                input=json.dumps(job).encode(),
                capture_output=True,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
            if child.returncode:
                cause = last_error_line(child.stderr)
                raise InputError(f"{folder}: the decoder stopped ({cause}); run the recipe again to resume")
            result = json.loads(child.stdout)
            write_text(scratch / "hyp.tsv", "".join(f"{name}\t{text}\n" for name, text in result["texts"].items()))
        return result

    files = [*corpus.audio.values(), *([Path(system.model, MANIFEST)] if system.model else [])]
    inputs = [asdict(system) | {"model": bool(system.model)}, list(corpus.audio), digest_of(files), jobs]
    done = once(folder, inputs, work)
    lattices = {name: [folder / file for file in files] for name, files in done["lattices"].items()}
    return Decoding(done["cpu_seconds"], done["texts"], done["confidences"], lattices)


def decode_all(systems: dict[str, System], corpus: SpeechCorpus, folder: Path, jobs: int) -> dict[str, Decoding]:
    tasks = [(system, corpus, folder / name) for name, system in systems.items()]
    return dict(zip(systems, decode_each(tasks, jobs), strict=True))


def decode_each(tasks: Sequence[tuple[System, SpeechCorpus, Path]], jobs: int) -> list[Decoding]:
    pool = ThreadPoolExecutor(jobs)
    try:
        return list(pool.map(partial(_decode, jobs=jobs), *zip(*tasks, strict=True)))
    finally:
        pool.shutdown(cancel_futures=True)


def _main() -> None:
    system, audio, folder = json.load(sys.stdin)
    transcribe = transcriber(System(**system), Path(folder))
    heard = {name: transcribe(Path(file)) for name, file in audio.items()}
    result = {
        "cpu_seconds": time.process_time(),
        "texts": {name: " ".join(word.text for word in one.words) for name, one in heard.items()},
        "confidences": {name: [word.confidence for word in one.words] for name, one in heard.items()},
        "lattices": {name: one.lattices for name, one in heard.items()},
    }
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    _main()

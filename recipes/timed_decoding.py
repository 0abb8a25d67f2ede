"""Decode a corpus in a process of its own, so that its CPU time counts start-up and loading and nothing else."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from relisten.acoustic import stock
from relisten.acoustic.audio import read_audio
from relisten.acoustic.pieces import cut_at_pauses
from relisten.common.atomic import atomic_folder, write_text
from relisten.common.errors import InputError
from relisten.decoder.first_pass import FirstPass
from relisten.decoder.model_folder import MANIFEST, ModelFolder
from relisten.decoder.presets import Settings
from relisten.recipes.resuming import digest_of, once
from relisten.recipes.speech_corpus import SpeechCorpus


@dataclass(frozen=True)
class System:
    """With a `preset`, the recogniser as users run it; without, PocketSphinx alone. No `model` means the stock one."""

    model: str | None
    settings: Settings
    preset: str | None = None
    keep_lattices: bool = False


@dataclass(frozen=True)
class Decoding:
    """By utterance id: the text, and the lattice of each piece if they were kept."""

    cpu_seconds: float
    texts: dict[str, str]
    lattices: dict[str, list[Path]]


def decode(system: System, corpus: SpeechCorpus, folder: Path, jobs: int) -> Decoding:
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
                cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it was killed"
                raise InputError(f"{folder}: the decoder stopped ({cause}); run the recipe again to resume")
            result = json.loads(child.stdout)
            write_text(scratch / "hyp.tsv", "".join(f"{name}\t{text}\n" for name, text in result["texts"].items()))
        return result

    files = [*corpus.audio.values(), *([Path(system.model, MANIFEST)] if system.model else [])]
    inputs = [asdict(system) | {"model": bool(system.model)}, list(corpus.audio), digest_of(files), jobs]
    done = once(folder, inputs, work)
    lattices = {name: [folder / file for file in files] for name, files in done["lattices"].items()}
    return Decoding(done["cpu_seconds"], done["texts"], lattices)


def _transcriber(system: System, folder: Path) -> Callable[[Path], tuple[str, list[str]]]:
    """From a recording to its text and the names of the lattices written for it."""
    if system.preset:
        from relisten.decoder.recogniser import Recogniser  # the baseline must not pay for importing numba

        recogniser = Recogniser(system.model, preset=system.preset)
        return lambda audio: (recogniser.transcribe(audio).text, [])
    first_pass = FirstPass(ModelFolder.open(Path(system.model)) if system.model else None, system.settings)

    def transcribe(audio: Path) -> tuple[str, list[str]]:
        words, lattices = [], []
        for index, piece in enumerate(cut_at_pauses(read_audio(audio, stock.SAMPLE_RATE), stock.SAMPLE_RATE)):
            first_pass.decode(piece)
            words += [word.text for word in first_pass.words()]
            lattice = folder / f"{audio.stem}.{index}.lat"
            if system.keep_lattices and first_pass.write_lattice(lattice):
                lattices.append(lattice.name)
        return " ".join(words), lattices

    return transcribe


def _main() -> None:
    system, audio, folder = json.load(sys.stdin)
    transcribe = _transcriber(System(**system), Path(folder))
    texts, lattices = {}, {}
    for name, file in audio.items():
        texts[name], lattices[name] = transcribe(Path(file))
    json.dump({"cpu_seconds": time.process_time(), "texts": texts, "lattices": lattices}, sys.stdout)


if __name__ == "__main__":
    _main()

"""Decodes a speech corpus with any engine, once, and keeps its first-pass lattices for experiments on pass 2."""

import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from relisten.acoustic.audio import read_audio
from relisten.common.atomic import atomic_file
from relisten.common.progress import track, without_repeats
from relisten.common.streams import digest_of
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.pipeline import Pipeline
from relisten.recipes.harness.resuming import run_once

# The lattices of each recording's segments, by the recording's id.
Lattices = Mapping[str, Sequence[Lattice]]

_FILE = "lattices.json.gz"
_ARRAY_TYPES = {
    "times": np.float64,
    "source": np.int32,
    "target": np.int32,
    "word": np.int32,
    "acoustic": np.float64,
    "language": np.float64,
}


@dataclass(frozen=True)
class DecodedSpeech:
    """A corpus's references and first-pass lattices, by id. The `digest` changes when the lattices do."""

    references: Mapping[str, str]
    lattices: Lattices
    seconds: float
    digest: str


def decode_once(spec: EngineSpec, speech: SpeechCorpus, folder: Path, model_inputs: object) -> DecodedSpeech:
    """Decode each recording by itself, as the resumable step `folder`. `model_inputs` are what the model depends on."""
    inputs = [spec.fingerprint, spec.options.preset, model_inputs, list(speech.audio), digest_of(speech.audio.values())]
    file = folder / _FILE
    run_once(folder, inputs, lambda: _write_lattices(_decode(spec, speech), file))
    stored = json.loads(gzip.decompress(file.read_bytes()))
    lattices = {name: list(map(_lattice_from_json, segments)) for name, segments in stored.items()}
    return DecodedSpeech(speech.texts, lattices, speech.seconds, digest_of([file]))


def _decode(spec: EngineSpec, speech: SpeechCorpus) -> Lattices:
    pipeline = Pipeline(spec)
    lattices: dict[str, list[Lattice]] = {name: [] for name in speech.audio}

    def keep(name: str, lattice: Lattice, _start_s: float) -> None:
        lattices[name].append(lattice)

    with without_repeats():
        for name in track(list(speech.audio), "Decoding"):
            pipeline.transcribe(read_audio(speech.audio[name], spec.sample_rate), on_lattice=partial(keep, name))
    return lattices


def _write_lattices(lattices: Lattices, file: Path) -> None:
    """Store the arrays as they are. SLF would round the scores, and its reader interprets the words."""
    stored = {name: list(map(_lattice_as_json, segments)) for name, segments in lattices.items()}
    with atomic_file(file) as scratch:
        scratch.write_bytes(gzip.compress(json.dumps(stored).encode(), compresslevel=1, mtime=0))


def _lattice_as_json(lattice: Lattice) -> dict[str, Any]:
    return {"words": lattice.words, **{name: getattr(lattice, name).tolist() for name in _ARRAY_TYPES}}


def _lattice_from_json(stored: dict[str, Any]) -> Lattice:
    arrays: dict[str, Any] = {name: np.array(stored[name], kind) for name, kind in _ARRAY_TYPES.items()}
    return Lattice(words=tuple(stored["words"]), **arrays)

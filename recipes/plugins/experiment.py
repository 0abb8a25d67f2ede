"""The plugins recipe: what `Plugin` gains in other recognisers, and how fast `SentenceScorer` is."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from relisten.building.build import build
from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.corpora.transcript_lists import read_transcripts
from relisten.evaluation.normalisers import find_normaliser
from relisten.evaluation.term_sources import load_terms
from relisten.language_models.training import train_lm
from relisten.lexicon.normalise import read_tokenised
from relisten.plugins.plugin import Plugin
from relisten.recipes.fields.figures import compare, score_system
from relisten.recipes.fields.layout import PARTS, find_fields
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.recipes.plugins.decodings import Decoded, decode_twice
from relisten.recipes.plugins.hosts import FasterWhisper, Host, Transformers
from relisten.recipes.plugins.scoring_speed import time_scoring
from relisten.reports.pages import Results

HOST_ALONE = "the host alone"
# One sentence in so many is scored, and the others train the LM that scores it.
_HELD_OUT_STRIDE = 5
_MOST_SCORED_SENTENCES = 50_000


def run(
    data: PathLike,
    output: PathLike,
    *,
    part: str = "test",
    faster_whisper: str | None = None,
    transformers: str | None = None,
    first: PathLike | None = None,
    every: int = 1,
) -> Results:
    """Measure the plugins on one field. The options are those of the command."""
    if part not in PARTS:
        raise InputError(f"there is no part {part!r}; choose from: {', '.join(PARTS)}")
    if every < 1:
        raise InputError(f"--every {every} is out of range; choose 1 or more")
    field, *others = find_fields(Path(data))
    if others or not field.text:
        raise InputError(f"{data}: holds several fields; give --data the folder of one")
    folder = Path(output)
    claim_folder(folder)
    results: Results = {"field": field.name, "part": part, "scoring": _time_scoring_of(field.text, folder), "hosts": {}}
    if not (faster_whisper or transformers):
        return results
    speech = field.read_speech(part)
    audio = dict(list(speech.audio.items())[::every])
    model = folder / "model"
    run_once(model, str(field.text.resolve()), partial(_build, field.text, model))
    plugin = Plugin(model)
    ready = {name: one.text for name, one in read_transcripts(Path(first)).items()} if first else {}
    hosts: dict[str, tuple[Callable[[str, Plugin], Host], str | None, Mapping[str, str]]] = {
        "faster-whisper": (FasterWhisper, faster_whisper, ready),
        "transformers": (Transformers, transformers, {}),
    }
    for name, (host, network, firsts) in hosts.items():
        if network:
            label = f"{name} {Path(network).name}"
            saved = folder / f"{re.sub(r'[^A-Za-z0-9.]+', '-', label)}-{part}.json"
            decoded = decode_twice(partial(host, network, plugin), audio, saved, firsts)
            results["hosts"][label] = _score_host(decoded, speech.texts, plugin, model)
    return results


def _build(text: Path, model: Path) -> int:
    return build(text, model, engine="whisper-base").words


def _time_scoring_of(text: Path, folder: Path) -> Results:
    sentences = list(filter(None, "\n".join(read_tokenised([text], "en")).splitlines()))
    if len(sentences) < 2:
        raise InputError(f"{text}: has too few sentences to hold one out; add more text")
    training = (sentence for index, sentence in enumerate(sentences) if index % _HELD_OUT_STRIDE)
    write_text(folder / "training.txt", "".join(f"{sentence}\n" for sentence in training))
    train_lm(folder / "training.txt", folder / "scoring.arpa", language=None)
    return time_scoring(folder / "scoring.arpa", sentences[::_HELD_OUT_STRIDE][:_MOST_SCORED_SENTENCES])


def _score_host(decoded: Mapping[str, Decoded], texts: Mapping[str, str], plugin: Plugin, model: Path) -> Results:
    hypotheses = {
        HOST_ALONE: {name: one["first"] for name, one in decoded.items()},
        "the biased decoding alone": {name: one["second"] for name, one in decoded.items()},
        "merged with no second decoding": {name: plugin.merge(one["first"]) for name, one in decoded.items()},
        "merged with the biased decoding": {
            name: plugin.merge(one["first"], one["second"]) for name, one in decoded.items()
        },
    }
    normalise = find_normaliser("whisper", "en")
    terms = load_terms(model, normalise, language="en", encoding=None)
    references = {name: texts[name] for name in decoded}
    scored = {system: score_system(references, by_id, normalise, terms) for system, by_id in hypotheses.items()}
    return {
        "recordings": len(decoded),
        "reference_words": sum(scored[HOST_ALONE].words),
        "second_cpu_seconds": sum(one["second_cpu_seconds"] for one in decoded.values()),
        "systems": {
            system: one.as_json() | {"against": compare([(one, scored[HOST_ALONE])])} for system, one in scored.items()
        },
    }

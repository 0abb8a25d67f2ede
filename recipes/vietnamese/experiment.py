"""The Vietnamese experiment: trains several acoustic models, and compares second passes on the best one's lattices.

Error rates are by syllable. The second passes are those of Table 17 of Ha et al.
"""

import shutil
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from relisten.acoustic.training.sphinxtrain import find_sphinxtrain
from relisten.acoustic_training import default_state_count, train_acoustic
from relisten.building.build import build
from relisten.common.atomic import atomic_folder, write_text
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.corpora.training_text import read_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lm.ngram.corpus import Corpus
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.second_passes import RescoringTrial
from relisten.recipes.harness.table_17 import table_17_models
from relisten.recipes.harness.vietnamese_data import (
    describe_sources,
    find_speech,
    prepare_vietnamese_text,
    read_held_out_speech,
    spoken_sentences,
)

_LM_ORDER = 4


@dataclass(frozen=True)
class AcousticSetup:
    """The settings of one acoustic model."""

    units: str  # the phone set
    states_factor: float = 1.0  # scales the usual number of tied states
    speeds: tuple[float, ...] = (1.0,)  # for speed perturbation of the training speech


# The others are compared with the first.
_ACOUSTIC_SETUPS = {
    "tonal": AcousticSetup("tonal"),
    "vniph": AcousticSetup("vniph"),
    "tonal-half-the-states": AcousticSetup("tonal", states_factor=0.5),
    "tonal-three-speeds": AcousticSetup("tonal", speeds=(0.9, 1.0, 1.1)),
}


@dataclass(frozen=True)
class _TrainingData:
    """The speech and the texts that every model is trained on."""

    speech_path: Path
    speech: SpeechCorpus
    sentences: list[str]  # the speech's transcripts, in spoken form
    large_text: Path
    transcripts_text: Path  # `sentences` as a file

    @property
    def texts(self) -> list[Path]:
        return [self.large_text, self.transcripts_text]

    @cached_property
    def text_digest(self) -> str:
        return digest_of(self.texts)

    @cached_property
    def audio_digest(self) -> str:
        return digest_of(list(self.speech.audio.values()))


def run(data: PathLike, output: PathLike, *, jobs: int = 2) -> dict[str, Any]:
    """Train and score every system, and leave the one that is best on dev in `output/model/`.

    `data` is the public set, or holds text in `train/`, `dev/` and `test/`, and the same three in `speech/`. A rerun
    skips the steps that are done.
    """
    check_jobs(jobs)
    find_sphinxtrain()
    root = Path(data)
    folder = Path(output)
    (speech_path,) = find_speech(root, "train").values()
    held_out = read_held_out_speech(root)
    speech = read_speech_corpus(speech_path)
    text = prepare_vietnamese_text(root, folder)
    training = _TrainingData(
        speech_path=speech_path,
        speech=speech,
        sentences=spoken_sentences(speech),
        large_text=text.train,
        transcripts_text=folder / "transcripts.txt",
    )
    write_text(training.transcripts_text, "\n\n".join(training.sentences) + "\n")
    best, trial, acoustic_rows = _compare_acoustic_models(training, held_out, folder, jobs)
    language_rows = _compare_second_passes(trial, training, folder / best)
    return {
        "sources": describe_sources(text),
        "training_hours": speech.seconds / 3600,
        "corpora": _describe_corpora(trial, set(training.sentences)),
        "best": best,
        "acoustic": trial.compare(acoustic_rows),
        "language": trial.compare(language_rows),
    }


def _compare_acoustic_models(
    training: _TrainingData, held_out: dict[str, SpeechCorpus], folder: Path, jobs: int
) -> tuple[str, RescoringTrial, dict[str, Any]]:
    """Train and score each set-up, save the best on dev, and score that one again under the accurate preset.

    Returns the best one's name and lattices, and the results of all.
    """
    rows: dict[str, dict[str, Any]] = {}
    trials = {}
    for name, setup in _ACOUSTIC_SETUPS.items():
        work = folder / name
        states = _train_model(setup, training, work, jobs)
        trials[name] = RescoringTrial.decode(work / "model", held_out, work, jobs=jobs)
        rows[name] = _score_both_passes(trials[name], work, training.text_digest) | {"states": states}
    best = min(rows, key=lambda name: rows[name]["wer"][0])  # dev is the first corpus
    _save_model(trials[best].model, Weights(**rows[best]["weights"]), folder / "model")

    work = folder / "accurate"
    accurate = RescoringTrial.decode(folder / best / "model", held_out, work, jobs=jobs, preset="accurate")
    rows[f"{best}, accurate preset"] = rows[best] | _score_both_passes(accurate, work, training.text_digest)
    return best, trials[best], rows


def _train_model(setup: AcousticSetup, training: _TrainingData, work: Path, jobs: int) -> int:
    """Train an acoustic model, build `work/model/` on it, and return the number of tied states that it has."""
    states = max(round(setup.states_factor * default_state_count(training.speech.seconds)), 1)

    def train() -> int:
        summary = train_acoustic(
            training.speech_path,
            work / "acoustic",
            language="vi",
            units=setup.units,
            states=states,
            speeds=setup.speeds,
            jobs=jobs,
        )
        return summary.states

    inputs = [training.audio_digest, training.sentences, states, setup.speeds]
    trained_states: int = run_once(work / "acoustic", inputs, train)
    run_once(work / "model", [inputs, training.text_digest], partial(_build_model, training, work))
    return trained_states


def _build_model(training: _TrainingData, work: Path) -> float:
    """Build a model of the transcripts on a base of the large text, and return the transcripts' interpolation weight.

    G2P is off, because the large text's foreign names would only be confused with syllables.
    """
    build_vietnamese = partial(build, language="vi", order=_LM_ORDER, guess=False)
    build_vietnamese(training.large_text, work / "base", acoustic=work / "acoustic")
    return build_vietnamese(training.transcripts_text, work / "model", base=work / "base").weight


def _score_both_passes(trial: RescoringTrial, work: Path, text_digest: str) -> dict[str, Any]:
    """Evaluate the model's own second pass, adding the time of pass 1 and the oracle error rate on dev."""
    result = trial.evaluate_own_second_pass(work / "rescored", text_digest)
    return result | {
        "cpu_per_second": result["cpu_per_second"] + trial.cpu_per_second,
        "oracle": trial.lattices[0].oracle_wer(),
    }


def _save_model(model: ModelFolder, weights: Weights, folder: Path) -> None:
    """Copy a model to `folder`, with the tuned weights in its manifest."""
    with atomic_folder(folder) as scratch:
        shutil.copytree(model.folder, scratch, dirs_exist_ok=True)
        replace(ModelFolder.open(scratch), weights=weights).write_manifest()


def _compare_second_passes(trial: RescoringTrial, training: _TrainingData, work: Path) -> dict[str, Any]:
    def pooled_text() -> Corpus:
        """The paper trains on a single text, so ours are pooled rather than interpolated."""
        return read_corpus(training.texts, None, None).limited_to(read_dictionary(trial.model.lexicon))

    def second_pass(name: str) -> SecondPass:
        return SecondPass(*systems[name]())

    systems = table_17_models(pooled_text, spoken_sentences(trial.corpora[0]))
    rows = {}
    for number, name in enumerate(systems):
        rows[name] = trial.evaluate(partial(second_pass, name), work / f"system-{number}", training.text_digest)
    rows[f"{_LM_ORDER}-gram, mixed"] = trial.evaluate_own_second_pass(work / "rescored", training.text_digest)
    return rows


def _describe_corpora(trial: RescoringTrial, training_sentences: set[str]) -> dict[str, Any]:
    """Return each held-out corpus's size, and the fraction of its sentences that are also in the training speech."""
    descriptions = {}
    for name, corpus, lattices in zip(trial.names, trial.corpora, trial.lattices, strict=True):
        repeats = sum(sentence in training_sentences for sentence in spoken_sentences(corpus))
        descriptions[name] = {"syllables": lattices.reference_words, "repeats": repeats / len(corpus.texts)}
    return descriptions

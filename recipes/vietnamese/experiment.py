"""The Vietnamese experiment: train acoustic models, and rescore with the models of Table 17 of Ha et al."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from relisten.acoustic.training.sphinxtrain import find_sphinxtrain
from relisten.acoustic_training import states_for, train_acoustic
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
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lexicon.stop_words import bundled_stop_words
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import Parameters, with_defaults
from relisten.lm.individual.search import sampled_evidence, search_paper
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.smoothing.methods import DEFAULT, Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.second_passes import Trial
from relisten.recipes.harness.vietnamese_data import find_speech, find_text, held_out_speech, sources
from relisten.recipes.individual_word.speech import NO_CUES, POSTERIOR
from relisten.recipes.individual_word.text import LONG, SHORT

_ORDER = 4
# The units, the share of the usual number of states, and the speeds. The first is what the others are compared with.
_ACOUSTIC_MODELS = {
    "tonal": ("tonal", 1.0, (1.0,)),
    "vniph": ("vniph", 1.0, (1.0,)),
    "tonal-half-the-states": ("tonal", 0.5, (1.0,)),
    "tonal-three-speeds": ("tonal", 1.0, (0.9, 1.0, 1.1)),
}


def run(data: PathLike, output: PathLike, *, jobs: int = 2) -> dict[str, Any]:
    """Also leaves the best `model/` in `output`.

    `data` is the public set, or holds text in `train/`, `dev/` and `test/`, and the same three in `speech/`. A rerun
    skips the steps that are done.
    """
    check_jobs(jobs)
    find_sphinxtrain()
    root = Path(data)
    folder = Path(output)
    (training,) = find_speech(root, "train").values()
    corpora = held_out_speech(root)
    speech = read_speech_corpus(training)
    text = find_text(root, folder)
    texts = [text.files[0], folder / "transcripts.txt"]
    write_text(texts[1], "\n\n".join(said := _sentences(speech)) + "\n")
    digest = digest_of(texts)
    sounds: dict[str, dict[str, Any]] = {}
    trials = {}
    recordings = digest_of(list(speech.audio.values()))
    for name, (units, share, speeds) in _ACOUSTIC_MODELS.items():
        work = folder / name
        states = max(round(share * states_for(speech.seconds)), 1)
        train = partial(train_acoustic, training, work / "acoustic", language="vi", units=units, jobs=jobs)
        inputs = [recordings, said, states, speeds]
        made = once(work / "acoustic", inputs, lambda: train(states=states, speeds=speeds).states)  # noqa: B023
        once(work / "model", [inputs, digest], partial(_build, texts, work))
        trials[name] = Trial.decoded(work / "model", corpora, work, jobs)
        sounds[name] = _both_passes(trials[name], work, digest) | {"states": made}
    best = min(sounds, key=lambda name: sounds[name]["wer"][0])
    _keep(trials[best].model, Weights(**sounds[best]["weights"]), folder / "model")
    thorough = Trial.decoded(folder / best / "model", corpora, folder / "accurate", jobs, "accurate")
    sounds[f"{best}, accurate preset"] = sounds[best] | _both_passes(thorough, folder / "accurate", digest)
    grammars = {
        name: trials[best].heard_once(make, folder / best / f"system-{number}", digest)
        for number, (name, make) in enumerate(_second_passes(trials[best], texts).items())
    }
    known = set(said)
    return {
        "sources": sources(text),
        "training_hours": speech.seconds / 3600,
        "corpora": {
            name: {"syllables": saved.words, "repeats": sum(map(known.__contains__, _sentences(one))) / len(one.texts)}
            for (name, one), saved in zip(corpora.items(), trials[best].lattices, strict=True)
        },
        "best": best,
        "acoustic": trials[best].compared(sounds),
        "language": trials[best].compared(
            grammars | {f"{_ORDER}-gram, mixed": _own(trials[best], folder / best, digest)}
        ),
    }


def _sentences(speech: SpeechCorpus) -> list[str]:
    return [" ".join(spoken_words(text, "vi")) for text in speech.texts.values()]


def _build(texts: list[Path], work: Path) -> float:
    """The transcripts on a base of the large text. Its foreign names would only be confused with syllables."""
    make = partial(build, language="vi", order=_ORDER, guess=False)
    make(texts[0], work / "base", acoustic=work / "acoustic")
    return make(texts[1], work / "model", base=work / "base").weight


def _own(trial: Trial, work: Path, digest: str) -> dict[str, Any]:
    return trial.heard_once(partial(SecondPass.open, trial.model, trial.model.rescorer), work / "rescored", digest)


def _both_passes(trial: Trial, work: Path, digest: str) -> dict[str, Any]:
    own = _own(trial, work, digest)
    return own | {
        "cpu_per_second": own["cpu_per_second"] + trial.cpu_per_second,
        "oracle": trial.lattices[0].oracle_wer(),
    }


def _keep(model: ModelFolder, weights: Weights, folder: Path) -> None:
    with atomic_folder(folder) as scratch:
        shutil.copytree(model.folder, scratch, dirs_exist_ok=True)
        replace(ModelFolder.open(scratch), weights=weights).write_manifest()


def _second_passes(trial: Trial, texts: list[Path]) -> dict[str, Callable[[], SecondPass]]:
    """As in the paper, these are of one text, and so the transcripts are pooled with the rest."""

    @cache
    def pooled() -> Corpus:
        return read_corpus(texts, None, None).limited_to(read_dictionary(trial.model.lexicon))

    @cache
    def trigram(smoothing: str) -> HashedTable:
        return HashedTable.from_model(Smoothing(smoothing)(count_ngrams(pooled(), SHORT)))

    @cache
    def index() -> TextIndex:
        return TextIndex.of(pooled(), bundled_stop_words("vi"))

    @cache
    def tuned(name: str) -> Parameters:
        if name == NO_CUES:
            return Parameters("linear", order=LONG, cache=1)
        models = WordModels(index())
        start = with_defaults(name, order=LONG)
        dev = Corpus.from_tokenised(_sentences(trial.corpora[0]))
        return search_paper(models, start, sampled_evidence(models, start, dev))

    def paper(name: str) -> SecondPass:
        return SecondPass(trigram("good-turing"), PaperModel(WordModels(index()), tuned(name)))

    return {
        "katz": lambda: SecondPass(trigram("good-turing")),
        "kneser-ney": lambda: SecondPass(trigram(DEFAULT)),
        **{name: partial(paper, name) for name in (NO_CUES, *POSTERIOR)},
    }
